"""The settings of a source, and the files that they name."""

import glob
import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, partial
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import SerializationInfo, ValidationInfo, field_serializer, field_validator

from vsense.errors import InputError, nearest
from vsense.files import companions_of, first_digest, locate, matching_data, portable, require_data
from vsense.formats.records.suffixes import companions
from vsense.records.sources.file import SourceFile
from vsense.records.sources.mixing import listed
from vsense.records.sources.options import TableOptions
from vsense.records.sources.table import SourceTable
from vsense.settings import Unit
from vsense.snapshot import once

NO_ROWS = "found no rows of numbers"
LONGEST_HEADER = 2**16
"""Bytes. A smaller file without rows is one that has only just been begun."""

_noted: ContextVar[set[str] | None] = ContextVar("source_files", default=None)


class _Listing(NamedTuple):
    """The files of a source at one moment."""

    versions: tuple[tuple[str, str], ...]
    """Each file's path, and a digest of its content and its suffix."""
    read: frozenset[str]
    """Those paths, and the files that they lead to."""
    digest: str
    """Of all contents, whatever the files' names and order."""


class Source(TableOptions):
    """A further table, at its own rate. It may cover far more than the record, and may have holes."""

    file: str | list[str]
    """Relative to the study file. A pattern such as `scada/*.csv`, or a list, gives a table in several files."""
    lag: Annotated[float, Unit("s")] = 0.0
    """How far its clock is ahead of the record's: with a lag of 20, a row stamped 12:00:20 belongs to 12:00:00."""

    @field_validator("file")
    @classmethod
    def _located(cls, file: str | list[str], info: ValidationInfo) -> str | list[str]:
        context = info.context or {}
        names = [file] if isinstance(file, str) else file
        if not names:
            raise InputError("this must name at least one file")
        paths = [str(locate(name, context.get("folder"))) for name in names]
        noted = _noted.get()
        (context.get("files", set()) if noted is None else noted).update(_listing(paths).read)
        return paths[0] if isinstance(file, str) else paths

    @field_serializer("file")
    def _portable(self, file: str | list[str], info: SerializationInfo) -> str | list[str]:
        """A key holds the files' contents, which a record narrows to its own rows. A stored study holds the names."""
        context = info.context or {}
        if context.get("contents"):
            return self.digest()
        names = [portable(path, context.get("folder")) for path in self._paths]
        return names[0] if isinstance(file, str) else names

    @field_serializer("start")
    def _with_the_name(self, start: str | None, info: SerializationInfo) -> str | None:
        """The names from which `start` takes dates are in `digest`."""
        return start

    @property
    def _paths(self) -> list[str]:
        return [self.file] if isinstance(self.file, str) else self.file

    def files(self) -> list[str]:
        """All that reading it may open."""
        return sorted(_listing(self._paths).read)

    def digest(self) -> str:
        """Changes with anything in any of its files."""
        listing = _listing(self._paths)
        if self.start and "%" in self.start:
            return _hash(sorted((Path(path).name, version) for path, version in listing.versions))
        return listing.digest

    def table(self) -> SourceTable:
        """The last few are kept, as long as their files do not change."""
        options = self.model_dump_json(include=set(TableOptions.model_fields))
        name = listed([Path(path).name for path in self._paths]) if len(self._paths) > 1 else self._paths[0]
        return _table(name, _listing(self._paths).versions, options)


@contextmanager
def noting_source_files() -> Iterator[set[str]]:
    """Collects the files of the sources that are validated within the block, in place of validation's own `files`."""
    noted: set[str] = set()
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def _listing(paths: list[str]) -> _Listing:
    matches = [_matches(path) for path in paths]  # Every time, so that the patterns are noted as inputs.
    return once(("source", *paths), partial(_listed, matches))


def _matches(path: str) -> list[str]:
    if os.path.exists(path) or not set("*?[") & set(path):
        return [path]
    matches = matching_data(_literal_start(path), None)
    if not matches:
        raise InputError(f"no file matches {path}")
    return matches


def _literal_start(pattern: str) -> str:
    """The pattern, with the folders at its start taken as they are written, even if they have brackets."""
    folder = next(parent for parent in Path(pattern).parents if parent.is_dir())
    return os.path.join(glob.escape(str(folder)), Path(pattern).relative_to(folder))


def _listed(matches: list[list[str]]) -> _Listing:
    versions = []
    read = set()
    for path in sorted({path for paths in matches for path in paths}):
        require_data(Path(path))
        with_others = [path, *companions_of(path, companions)]
        read.update(with_others)
        versions.append((path, " ".join(map(first_digest, with_others)) + Path(path).suffix.lower()))
    return _Listing(tuple(versions), frozenset(read), _hash(sorted(version for _, version in versions)))


def _hash(listing: object) -> str:
    return hashlib.sha256(repr(listing).encode()).hexdigest()


@lru_cache(maxsize=8)
def _table(name: str, versions: tuple[tuple[str, str], ...], options_as_json: str) -> SourceTable:
    options = TableOptions.model_validate_json(options_as_json)
    files = []
    begun = []
    for path, _ in versions:
        try:
            files.append(SourceFile(path, options))
        except InputError as error:
            if NO_ROWS not in str(error) or os.path.getsize(path) > LONGEST_HEADER:
                raise
            begun.append(error)
    if not files:
        raise begun[0]
    picked = [file for file in files if not file.is_empty]
    if not picked:
        raise InputError(f"{name} has no such row; {_choices(files)}", "where")
    table = SourceTable(name, picked, options)
    for label in options.units:
        if not any(file.has_column(label) for file in picked):
            raise InputError(f"{name} has no channel '{label}'; {nearest(label, table.channels)}", "units")
    return table


def _choices(files: list[SourceFile]) -> str:
    """What the columns hold by which `where` picks."""
    held = []
    for column in files[0].picking:
        labels = {cell for file in files for cell in file.cells.get(column, ())}
        held.append(f"its column '{column}' holds {listed(sorted(labels - {''}))}")
    return ", and ".join(held)
