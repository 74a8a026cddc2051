"""Validate every case of some studies, and find which are cached. Planning writes nothing but a run's surveys."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from vsense.cache.checksums import damaged_file
from vsense.cache.code import all_code, computing_code
from vsense.cache.keys import hash_of, hash_of_each
from vsense.cache.store import Store
from vsense.errors import InputError
from vsense.files import data_folder
from vsense.pipeline.expansion import Expansion, expand
from vsense.pipeline.reporting import Report
from vsense.pipeline.unfinished import seemingly_open, unfinished_name
from vsense.studies.outline import Outline, stored_attributes
from vsense.studies.study import Study


class CaseFiles(Sequence[str]):
    """Per case, its file in the cache, or where that will be. Only the names that do not follow from the key are held.

    Args:
        keys: The cases'.
        keep: What the study stores beside the scores.
    """

    def __init__(self, keys: Sequence[str], keep: Sequence[str]) -> None:
        self._keys = keys
        self._keep = keep
        self.unusual: dict[int, str] = {}

    def __len__(self) -> int:
        return len(self._keys)

    def __getitem__(self, position: Any) -> Any:
        return self.unusual.get(position) or Store.case(self._keys[position], self._keep)

    def note(self, position: int, name: str) -> None:
        """Enter the file that was found for a case."""
        self.unusual.pop(position, None)
        if name != self[position]:
            self.unusual[position] = name


@dataclass
class StudyPlan:
    """A study, and how much of it the cache holds. A case is known by its position in the study's order."""

    study: Study
    outline: Outline
    expansion: Expansion
    files: CaseFiles
    missing: set[int]
    report: Report
    trusting: bool
    """Whether cases that another version computed count as cached."""
    working_folder: str = field(default_factory=os.getcwd)
    data_folder: str = field(default_factory=lambda: str(data_folder()))

    @cached_property
    def open_files(self) -> set[str]:
        """The data files that seem still to be written."""
        return seemingly_open(self.expansion.files)

    def find(self, position: int, store: Store) -> str | None:
        """The file of a case, as the store is now."""
        return store.find_case(self.expansion.keys[position], self.study.keep, self.expansion.plugin_folder)

    def find_computed(self, position: int, store: Store, began: int) -> str | None:
        """The file of a case, even if what a plug-in read has changed since the run `began` and computed it.

        For a case that this run has left for the next, it is the file that says so.
        """
        key = self.expansion.keys[position]
        found = self.find(position, store)
        if found:
            return found
        names = [unfinished_name(store.case(key, self.study.keep))]
        if self.expansion.plugin_folder:
            names = store.files_of(key)
        return next((name for name in names if store.has(name, began)), None)

    def cube_fingerprint(self, files: CaseFiles) -> str:
        """Of the cube that these files of the cases give. The keys say all, but for variants and other versions."""
        own = ("", computing_code())
        origins = {position: (Store.tag(name), Store.code(name)) for position, name in files.unusual.items()}
        foreign = sorted((position, origin) for position, origin in origins.items() if origin != own)
        return f"{self.outline.fingerprint}+{hash_of(foreign)}" if foreign else self.outline.fingerprint

    def has_cube(self, store: Store, files: CaseFiles) -> bool:
        """Whether the stored cube is whole, and the one that these files give."""
        cube = store.cube(self.study.name)
        return stored_attributes(cube).get("fingerprint") == self.cube_fingerprint(files) and not damaged_file(cube)


def plan_study(study: Study, store: Store, storing: bool = False) -> StudyPlan:
    """Raises `InputError` if any case or view is not valid. With `storing`, the store keeps the files' surveys."""
    expansion = expand(study, store, storing)
    files = CaseFiles(expansion.keys, study.keep)
    missing = set()
    for position, key in enumerate(expansion.keys):
        found = store.find_case(key, study.keep, expansion.plugin_folder)
        if found:
            files.note(position, found)
        else:
            missing.add(position)
    outline = _outline(study, expansion)
    try:
        report = Report.of(outline.study, study.header.report, outline, str(study.folder), study.narrowed)
    except InputError as error:
        raise study.document.explain(error) from None
    return StudyPlan(study, outline, expansion, files, missing, report, store.trusting)


def plan_studies(studies: Sequence[Study], store: Store, storing: bool = False) -> list[StudyPlan]:
    for name, count in Counter(study.name.lower() for study in studies).items():
        if count > 1:
            raise InputError(f"two studies are named '{name}', so they would share their results; rename one")
    return [plan_study(study, store, storing) for study in studies]


def _outline(study: Study, expansion: Expansion) -> Outline:
    axes = [axis.described(expansion.units) for axis in study.axes]
    first = study.case(study.first).model_dump(mode="json", exclude_none=True, context={"folder": study.folder})
    if "baseline" in first:
        first["baseline"] = study.base.get("baseline", first["baseline"])
    header = study.header.model_dump(exclude_none=True, exclude={"cases_per_job"})
    outline = Outline(study.name, axes, expansion.targets, study.keep, header | first)
    if len({needs.fatigue for needs in expansion.needs}) > 1:
        outline = replace(outline, fatigues=[expansion.needs[kind].fatigue for kind in expansion.kinds])
    # As text, since the order of sensors and targets shows in the cube.
    return replace(outline, fingerprint=hash_of([repr(outline), hash_of_each(expansion.keys), all_code()]))
