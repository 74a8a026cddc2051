"""A study's cases as keys. The last run's expansion is kept, which spares a rerun from validating every case again."""

import json
import os
import re
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from vsense import plugins
from vsense.cache.code import all_code
from vsense.cache.keys import case_key, hash_of
from vsense.cache.physics import modes_stage
from vsense.cache.stages import Stage
from vsense.cache.store import Store
from vsense.case.run import case_stages
from vsense.case.survey import Changes
from vsense.errors import InputError
from vsense.files import data_folder, digest, first_digest, matching_data, write_text
from vsense.pipeline.recall import Planned, Reads, origin_of, recall, remember
from vsense.pipeline.surveys import settled_case, survey_study
from vsense.pipeline.workers import Workers, core_count
from vsense.snapshot import Snapshot, brought_back, elsewhere
from vsense.studies.axis_units import unit_of
from vsense.studies.case import Case
from vsense.studies.study import Index, Study
from vsense.studies.sweep import Axis

NAME = ".cases.json"
CASES_PER_PROCESS = 2000
"""Fewer are validated sooner than another process starts."""
SOLVED_EARLY = 20
"""How many of a study's structures are solved while planning, to refuse a mechanism before anything runs."""


class Needs(NamedTuple):
    """What a case takes. Most cases of a study take the same."""

    stages: tuple[str, ...]
    seconds: float
    memory_mb: float
    fatigue: str = "{}"
    """Its settings of that name as JSON, by which the cube scores the cycles that it has kept."""


class StageUse(NamedTuple):
    name: str
    position: int
    """The first case that has the stage."""
    after: tuple[str, ...]
    """The keys of the stages that it needs."""


@dataclass
class Expansion:
    identity: str
    """A hash of the settings and of vsense's code; empty if the study brings code of its own."""
    files: dict[str, str] = field(default_factory=dict)
    """The digest of each file that the cases name."""
    patterns: dict[str, list[str]] = field(default_factory=dict)
    """The matches of each pattern that they name."""
    keys: list[str] = field(default_factory=list)
    """Per case, in the cube's order."""
    kinds: list[int] = field(default_factory=list)
    """Per case, its index in `needs`."""
    needs: list[Needs] = field(default_factory=list)
    stages: dict[str, StageUse] = field(default_factory=dict)
    """By key."""
    targets: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    """By the name of an axis, or by a path that it sets."""
    keep: list[str] = field(default_factory=list)
    plugin_folder: str | None = None
    """The study's folder, if it has plug-ins."""
    changes: list[Changes] = field(default_factory=list)
    """Per case, what the surveys of its campaign have set in it. Empty if the study has no surveys."""
    surveys: list[str] = field(default_factory=list)
    """The keys of those surveys' stages."""
    facts: dict[str, Any] = field(default_factory=dict)
    """What spares the next plan from reading a campaign's files again: the time that each covers, and its case."""
    code: str = ""
    """The hash of the code that found it."""

    @classmethod
    def stored(cls, folder: Path) -> "Expansion | None":
        """The one that the last run left in a study's folder of results."""
        try:
            found = cls(**json.loads((folder / NAME).read_text(encoding="utf-8")))
            found.needs = [Needs._make([tuple(stages), *others]) for stages, *others in found.needs]
            found.stages = {key: _stage_use(use) for key, use in found.stages.items()}
        except (OSError, ValueError, TypeError):
            return None
        return found

    def save(self, folder: Path) -> None:
        write_text(folder / NAME, json.dumps(vars(self)))

    def has_same_inputs(self) -> bool:
        """Whether every file is unchanged, and every pattern matches what it did."""
        if any(matching_data(pattern, None) != matches for pattern, matches in self.patterns.items()):
            return False
        return all(digest(path) == content for path, content in self.files.items())

    def needs_of(self, position: int) -> Needs:
        return self.needs[self.kinds[position]]

    def changes_of(self, position: int) -> Changes:
        return self.changes[position] if self.changes else {}

    def note_case(self, planned: Planned, reads: Reads, position: int) -> None:
        """Enter all of the next case but its needs."""
        self.keys.append(planned.key)
        self.patterns |= reads.patterns
        self.files |= {path: first_digest(path) for path in (reads.files | reads.source_files) - self.files.keys()}
        for key, (name, after) in planned.stages.items():
            self.stages.setdefault(key, StageUse(name, position, tuple(after)))
        for name, unit in planned.units:
            self.note_unit(name, unit)

    def note_unit(self, name: str, unit: str) -> None:
        """An axis that sets keys of different units has none."""
        self.units[name] = unit if self.units.get(name, unit) == unit else ""


def _stage_use(stored: Any) -> StageUse:
    if isinstance(stored, dict):  # As version 0.1 wrote it.
        return StageUse("stage", stored["case"], tuple(stored["after"]))
    name, position, after = stored
    return StageUse(name, position, tuple(after))


def identity_of(study: Study) -> str:
    """The `identity` of its expansion."""
    axes = [(axis.name, axis.labels, axis.paths, axis.settings) for axis in study.axes]
    text = json.dumps([study.base, axes, study.header.exclude, study.keep])
    if re.search(r'kind": "[^"]+:', text):
        return ""
    starts_of_paths = [str(study.folder), str(data_folder()), os.path.expanduser("~")]
    return hash_of([text, all_code(), starts_of_paths])


def expand(study: Study, store: Store, storing: bool = False) -> Expansion:
    """Survey the campaigns, validate every case and find its key. With `storing`, the store keeps the surveys."""
    plugins.refresh()
    identity = identity_of(study)
    last = Expansion.stored(store.study(study.name))
    if identity and last and last.identity == identity and last.has_same_inputs():
        return last
    snapshot = Snapshot(earlier=last.facts if last and last.code == all_code() else {})
    plugin_folder = None if identity else str(study.folder)
    with snapshot.in_use():
        surveyed = survey_study(study, store, storing)
        whole = _joined(_parts(study, store, plugin_folder, surveyed.changes), study, identity)
        whole.files |= {path: first_digest(path) for path in surveyed.files - whole.files.keys()}
    whole.facts = snapshot.facts
    whole.code = all_code()
    whole.changes = surveyed.changes
    whole.surveys = sorted(surveyed.stages)
    whole.patterns |= surveyed.patterns
    return whole


def _parts(study: Study, store: Store, plugin_folder: str | None, changes: list[Changes]) -> list[Expansion]:
    """A large study is shared among workers."""
    processes = max(1, min(core_count(), study.count // CASES_PER_PROCESS))
    edges = [study.count * part // processes for part in range(processes + 1)]
    first, *others = [(study, store.root, plugin_folder, changes, *ends) for ends in pairwise(edges)]
    if not others:
        return [expand_part(*first)]
    helpers = Workers()
    with ThreadPoolExecutor(len(others)) as threads:
        try:
            calls = [threads.submit(helpers.call, *elsewhere(expand_part, *part)) for part in others]
            return [expand_part(*first), *(brought_back(call.result()) for call in calls)]
        finally:
            helpers.close()


def _joined(parts: list[Expansion], study: Study, identity: str) -> Expansion:
    whole = Expansion(identity, keep=study.keep, plugin_folder=parts[0].plugin_folder)
    numbers: dict[Needs, int] = {}
    for part in parts:
        renumbered = [numbers.setdefault(needs, len(numbers)) for needs in part.needs]
        whole.keys += part.keys
        whole.kinds += [renumbered[kind] for kind in part.kinds]
        whole.stages = part.stages | whole.stages
        whole.files |= part.files
        whole.patterns |= part.patterns
        for name, unit in part.units.items():
            whole.note_unit(name, unit)
    whole.needs = list(numbers)
    estimated = dict.fromkeys(name for part in parts for name in part.targets)
    groups = [study.base[group] for group in ("targets", "inputs") if isinstance(study.base.get(group), dict)]
    as_written = dict.fromkeys(name for group in groups for name in group)
    whole.targets = [name for name in as_written | estimated if name in estimated]
    return whole


def expand_part(
    study: Study, root: Path, plugin_folder: str | None, changes: list[Changes], start: int, stop: int
) -> Expansion:
    """The expansion of the cases from position `start` up to `stop`. `changes` are those of all cases."""
    part = Expansion("", plugin_folder=plugin_folder)
    store = Store(root)
    estimated: dict[str, None] = {}
    numbers: dict[Needs, int] = {}
    checked: set[Needs] = set()
    solved: set[str] = set()
    recalls = plugin_folder is None and any(axis.holds_records for axis in study.axes)
    first = study.first
    for position, index in enumerate(islice(study.indices(), start, stop), start):
        own_changes = changes[position] if changes else {}
        origin = origin_of(study, index, own_changes) if recalls else ""
        reads = Reads()
        planned = recall(origin, reads) if recalls else None
        if planned is None or not store.find_case(planned.key, study.keep):
            reads = Reads()
            # The cases on the axes through the first show all units. One that is recalled may come to lie there.
            shows_units = recalls or sum(here != there for here, there in zip(index, first, strict=True)) <= 1
            with reads.noting():
                case = settled_case(study, index, own_changes, reads.files)
                for path in reads.files:  # Before the key, so that a change in between shows in the next run.
                    first_digest(path)
                planned = _planned(case, study.axes if shows_units else [])
            if recalls:
                remember(origin, planned, reads)
            if _needs(planned) not in checked and not store.find_case(planned.key, study.keep, plugin_folder):
                checked.add(_needs(planned))
                _check_data(study, index, case, solved)
        part.note_case(planned, reads, position)
        part.kinds.append(numbers.setdefault(_needs(planned), len(numbers)))
        estimated |= dict.fromkeys(planned.targets)
    part.needs = list(numbers)
    part.targets = list(estimated)
    return part


def _planned(case: Case, axes: Sequence[Axis]) -> Planned:
    """With the units that the case gives to these axes."""
    key = case_key(case)
    stages: dict[str, tuple[str, Sequence[str]]] = {}
    needs = Needs(_note_stages(case_stages(case), stages), *case.effort(), case.fatigue.model_dump_json())
    units = []
    for axis in axes:
        units += [(axis.name, unit_of(case, path)) for path in axis.paths]
        units += [(path, unit_of(case, path)) for path in axis.columns]
    return Planned(key, needs, stages, list(case.estimated), units)


def _needs(planned: Planned) -> Needs:
    stages, *others = planned.needs
    return Needs._make([tuple(stages), *others])


def _note_stages(stages: Iterable[Stage], noted: dict[str, tuple[str, Sequence[str]]]) -> tuple[str, ...]:
    """Enter some stages in `noted`, and return their keys with those of all that they need."""
    keys = []
    for stage in stages:
        if stage.key not in noted:
            noted[stage.key] = stage.name, _note_stages(stage.needs, noted)
        keys += [stage.key, *noted[stage.key][1]]
    return tuple(dict.fromkeys(keys))


def _check_data(study: Study, index: Index, case: Case, solved: set[str]) -> None:
    try:
        study.check_files(index, case)
        if len(solved) < SOLVED_EARLY and case.structure.has_matrices:
            stage = modes_stage(case.structure, case.model_error)
            if not stage.needs and stage.key not in solved:
                solved.add(stage.key)
                stage.compute(None)
    except (InputError, ValidationError) as error:
        raise study.explain(error, index) from None
