"""A study's cases as keys. The last run's expansion is kept, which spares a rerun from validating every case again."""

import hashlib
import json
import math
import os
import re
from dataclasses import dataclass, field
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from loky import ProcessPoolExecutor, cpu_count
from pydantic import ValidationError

from vsense.cache.physics import modes_stage
from vsense.cache.stages import Stage
from vsense.cache.store import Store
from vsense.errors import InputError
from vsense.files import data_folder, digest, write_text
from vsense.pipeline.workers import ONE_THREAD, exit_with
from vsense.studies.axis_units import unit_of
from vsense.studies.case import Case
from vsense.studies.run import case_key, case_stages
from vsense.studies.study import Study

NAME = ".cases.json"
CASES_PER_PROCESS = 3000
"""Fewer are validated sooner than another process starts."""
SOLVED_EARLY = 20
"""How many of a study's structures are solved while planning, to refuse a mechanism before anything runs."""


@dataclass
class Expansion:
    identity: str
    """A hash of the settings and of vsense's code; empty if the study brings code of its own."""
    files: dict[str, str] = field(default_factory=dict)
    """The digest of each file that the cases read."""
    keys: list[str] = field(default_factory=list)
    """Per case, in the cube's order."""
    kinds: list[int] = field(default_factory=list)
    """Per case, its index in `needs`."""
    needs: list[tuple[list[str], float, float]] = field(default_factory=list)
    """The keys of a case's stages, and its time and memory."""
    stages: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By key, the first `case` that has the stage, and the stages that it comes `after`."""
    targets: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    """By axis."""
    keep: list[str] = field(default_factory=list)

    @classmethod
    def stored(cls, folder: Path) -> "Expansion | None":
        try:
            return cls(**json.loads((folder / NAME).read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            return None

    def save(self, folder: Path) -> None:
        write_text(folder / NAME, json.dumps(vars(self)))

    def note_stages(self, found: list[Stage], position: int) -> list[str]:
        for stage in found:
            if stage.key not in self.stages:
                self.stages[stage.key] = {"case": position, "after": self.note_stages(list(stage.needs), position)}
        return list(dict.fromkeys(key for stage in found for key in [stage.key, *self.stages[stage.key]["after"]]))


def _identity(study: Study) -> str:
    text = json.dumps([study.base, [(axis.name, axis.paths, axis.settings) for axis in study.axes], study.keep])
    if re.search(r'kind": "[\w.]+:', text):
        return ""
    code = [digest(path) for path in sorted(Path(__file__).parent.parent.rglob("*.py"))]
    return hashlib.sha256(json.dumps([text, code, str(study.folder), str(data_folder())]).encode()).hexdigest()


def expand(study: Study, store: Store) -> Expansion:
    identity, last = _identity(study), Expansion.stored(store.study(study.name))
    if identity and last and last.identity == identity and all(digest(f) == d for f, d in last.files.items()):
        return last
    count, found, kinds = math.prod(len(axis.labels) for axis in study.axes), Expansion(identity), dict[str, int]()
    if (size := min(cpu_count(), count // CASES_PER_PROCESS)) < 2:
        parts = [_expand_part(study, store.root, 0, count)]
    else:
        edges = [count * i // size for i in range(size + 1)]
        with ProcessPoolExecutor(size - 1, initializer=exit_with, initargs=(os.getpid(),), env=ONE_THREAD) as pool:
            others = [pool.submit(_expand_part, study, store.root, *ends) for ends in pairwise(edges[1:])]
            try:
                parts = [_expand_part(study, store.root, *edges[:2]), *(other.result() for other in others)]
            except BaseException:
                pool.shutdown(kill_workers=True)
                raise
    for part in parts:
        numbers = [kinds.setdefault(json.dumps(needs), len(kinds)) for needs in part.needs]
        found.keys += part.keys
        found.kinds += [numbers[kind] for kind in part.kinds]
        found.stages, found.files = part.stages | found.stages, found.files | part.files
    estimated = dict.fromkeys(name for part in parts for name in part.targets)
    written = [
        name for group in ("targets", "inputs") if isinstance(study.base.get(group), dict) for name in study.base[group]
    ]
    found.targets = [name for name in dict.fromkeys(written) | estimated if name in estimated]
    found.needs, found.keep = list(map(json.loads, kinds)), study.keep
    for axis in study.axes:
        units = {part.units[axis.name] for part in parts if axis.name in part.units}
        found.units[axis.name] = units.pop() if len(units) == 1 else ""
    return found


def _expand_part(study: Study, root: Path, start: int, stop: int) -> Expansion:
    found, store, files, kinds, solved = Expansion(""), Store(root), set[str](), dict[Any, int](), set[str]()
    estimated, checked = dict[str, None](), set[Any]()
    for position, index in enumerate(islice(study.indices(), start, stop), start):
        case = study.case(index, files)
        estimated |= dict.fromkeys(case.estimated)
        for axis in study.axes if sum(map(bool, index)) <= 1 else ():
            for unit in (unit_of(case, path) for path in axis.paths):
                found.units[axis.name] = unit if found.units.get(axis.name, unit) == unit else ""
        found.keys.append(case_key(case))
        needs = tuple(found.note_stages(case_stages(case), position)), *case.effort()
        if needs not in checked and not store.find_case(found.keys[-1], study.keep):
            checked.add(needs)
            try:
                _check_data(case, solved)
            except (InputError, ValidationError) as error:
                raise study.explain(error, index) from None
        found.kinds.append(kinds.setdefault(needs, len(kinds)))
    found.targets, found.files = list(estimated), {path: digest(path) for path in files}
    found.needs = [(list(stages), seconds, memory) for stages, seconds, memory in kinds]
    return found


def _check_data(case: Case, solved: set[str]) -> None:
    case.check_files()
    if len(solved) < SOLVED_EARLY and case.structure.has_matrices:
        stage = modes_stage(case.structure, case.model_error)
        if not stage.needs and stage.key not in solved:
            solved.add(stage.key)
            stage.compute(None)
