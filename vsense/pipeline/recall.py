"""What planning finds of one case. A campaign's are recalled from its last run, so that only new ones take time."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vsense.cache.keys import hash_of
from vsense.case.survey import Changes
from vsense.files import data_folder, first_digest, matching_data, noting_patterns
from vsense.records.dependence import RowsUsed, noting_rows
from vsense.records.sources.source import noting_source_files
from vsense.snapshot import keep, kept
from vsense.studies.study import Index, Study


class Inputs(NamedTuple):
    """All that a case's key rests on, beside its settings and the code."""

    files: dict[str, str]
    """The digest of each file that counts as a whole."""
    patterns: dict[str, str]
    """A hash of the matches of each pattern that finds such files."""
    rows: Sequence[RowsUsed]
    """What it takes from its sources."""

    def are_unchanged(self) -> bool:
        return (
            all(first_digest(path) == content for path, content in self.files.items())
            and all(hash_of(matching_data(pattern, None)) == found for pattern, found in self.patterns.items())
            and all(RowsUsed(*each).are_unchanged() for each in self.rows)
        )


class Planned(NamedTuple):
    """What a plan needs of a case, as values that JSON can hold."""

    key: str
    needs: Sequence[Any]
    """The fields of its `Needs`, of which the first is the keys of its stages."""
    stages: dict[str, tuple[str, Sequence[str]]]
    """By key, each stage's name and the keys of those that it needs."""
    targets: list[str]
    units: list[tuple[str, str]]
    """The unit that it gives to an axis, or to a path that one sets."""


@dataclass
class Reads:
    """What validating a case and finding its key has read."""

    files: set[str] = field(default_factory=set)
    """For validation to fill. It does not get those that are only sources."""
    source_files: set[str] = field(default_factory=set)
    patterns: dict[str, list[str]] = field(default_factory=dict)
    rows: list[RowsUsed] = field(default_factory=list)

    @contextmanager
    def noting(self) -> Iterator[None]:
        with noting_patterns() as self.patterns, noting_source_files() as self.source_files, noting_rows() as self.rows:
            yield

    def inputs(self) -> Inputs:
        only_sources = self.source_files - self.files
        patterns = {pattern: found for pattern, found in self.patterns.items() if not _are_among(found, only_sources)}
        return Inputs(
            {path: first_digest(path) for path in self.files},
            {pattern: hash_of(found) for pattern, found in patterns.items()},
            list(dict.fromkeys(self.rows)),
        )


def _are_among(paths: Iterable[str], others: set[str]) -> bool:
    return bool(paths) and others.issuperset(paths)


def origin_of(study: Study, index: Index, changes: Changes) -> str:
    """Stands for a case as it is written, wherever it lies in its study."""
    axes = [(axis.name, axis.paths, list(axis.columns)) for axis in study.axes]
    starts_of_paths = [str(study.folder), str(data_folder()), os.path.expanduser("~")]
    return hash_of(json.dumps([study.settings(index), changes, axes, starts_of_paths]))  # As text, since order counts.


def remember(origin: str, planned: Planned, reads: Reads) -> None:
    """Keep a case for the next run."""
    keep(origin, (planned, reads.inputs()))


def recall(origin: str, reads: Reads) -> Planned | None:
    """A case as the last run planned it, if nothing that it rests on has changed. `reads` gets what that is."""
    found = kept(origin)
    if found is None:
        return None
    inputs = Inputs(*found[1])
    try:
        with reads.noting():
            if not inputs.are_unchanged():
                return None
    except ValueError:  # Planning it afresh names the key and the line.
        return None
    reads.files.update(inputs.files)
    return Planned(*found[0])
