"""Survey the campaigns of a study while it is planned, and find the changes that this makes to its cases."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store
from vsense.case.survey import Changes
from vsense.errors import InputError
from vsense.files import noting_patterns
from vsense.paths import parts, with_values
from vsense.pipeline.workers import Workers, core_count
from vsense.snapshot import brought_back, elsewhere
from vsense.studies.case import Case, surveying_keys
from vsense.studies.study import Index, Study

FILES_PER_PROCESS = 40
"""Fewer are surveyed sooner than another process starts."""


@dataclass
class Surveyed:
    """The outcome of a study's surveys, and all that it rests on."""

    changes: list[Changes] = field(default_factory=list)
    """Per case, in the cube's order. Empty if the study has no surveys."""
    stages: set[str] = field(default_factory=set)
    """The keys of the files' stages."""
    files: set[str] = field(default_factory=set)
    patterns: dict[str, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class _Place:
    """Where a study's paths start, and where its stages lie."""

    folder: Path
    root: Path
    storing: bool

    def case(self, settings: dict[str, Any], files: set[str]) -> Case:
        return Case.model_validate(settings, context={"folder": str(self.folder), "files": files})


def survey_study(study: Study, store: Store, storing: bool) -> Surveyed:
    """Run the surveys of each campaign.

    Args:
        study: Raises `InputError` if the first case of a campaign is not valid.
        store: Holds the files that were surveyed before.
        storing: Whether it gets the others.
    """
    found = Surveyed()
    swept = {parts(path)[0] for axis in study.axes for settings in axis.settings for path in settings}
    if not surveying_keys() & (study.base.keys() | swept):
        return found
    place = _Place(study.folder, store.root, storing)
    changes: dict[Index, Changes] = {}
    helpers = Workers()
    try:
        with noting_patterns() as found.patterns:
            for indices in _campaigns(study):
                campaign = _Campaign([study.settings(index) for index in indices], place, found, helpers)
                try:
                    changes |= zip(indices, campaign.settle(), strict=True)
                except (InputError, ValidationError) as error:
                    raise study.explain(error, indices[0]) from None
    finally:
        helpers.close()
    found.changes = [changes[index] for index in study.indices()]
    return found


def settled_case(study: Study, index: Index, changes: Changes, files: set[str] | None = None) -> Case:
    """As `Study.case`, with the changes that the surveys have made to it."""
    if not changes:
        return study.case(index, files)
    context = {"folder": str(study.folder), "files": set() if files is None else files}
    try:
        return Case.model_validate(with_values(study.settings(index), changes), context=context)
    except (InputError, ValidationError) as error:
        raise study.explain(error, index) from None


def _campaigns(study: Study) -> list[list[Index]]:
    """The study's cases, grouped by all axes but that of the files."""
    others = [number for number, axis in enumerate(study.axes) if not axis.holds_records]
    groups = defaultdict(list)
    for index in study.indices():
        groups[tuple(index[number] for number in others)].append(index)
    return list(groups.values())


@dataclass
class _Campaign:
    """See `vsense.case.survey.Campaign`."""

    settings: Sequence[dict[str, Any]]
    place: _Place
    surveyed: Surveyed
    helpers: Workers

    def settle(self) -> list[Changes]:
        """Run the surveys in their order, each on the cases as those before it left them. Return all changes."""
        first = self.case()
        totals: list[Changes] = [{} for _ in self.settings]
        for analysis in first.analyses.values():
            for survey in analysis.surveys(first):
                changes = survey(self)
                self.settings = [with_values(*pair) for pair in zip(self.settings, changes, strict=True)]
                totals = [total | further for total, further in zip(totals, changes, strict=True)]
        return totals

    def case(self, number: int = 0) -> Case:
        return self.place.case(self.settings[number], self.surveyed.files)

    def survey(self, stage_of: Callable[[Case], Stage]) -> list[Arrays | None]:
        count = len(self.settings)
        processes = max(1, min(core_count(), count // FILES_PER_PROCESS))
        edges = [count * part // processes for part in range(processes + 1)]
        first, *others = [(self.settings[edges[i] : edges[i + 1]], stage_of, self.place) for i in range(processes)]
        with ThreadPoolExecutor(processes) as threads:
            calls = [threads.submit(self.helpers.call, *elsewhere(survey_part, *part)) for part in others]
            outcomes = [survey_part(*first), *(brought_back(call.result()) for call in calls)]
        found: list[Arrays | None] = []
        for arrays, read in outcomes:
            found += arrays
            self.surveyed.stages |= read.stages
            self.surveyed.files |= read.files
            self.surveyed.patterns.update(read.patterns)
        return found

    def other(self, settings: Sequence[dict[str, Any]]) -> "_Campaign":
        campaign = replace(self, settings=settings)
        campaign.settle()
        return campaign


def survey_part(
    settings: Sequence[dict[str, Any]], stage_of: Callable[[Case], Stage], place: _Place
) -> tuple[list[Arrays | None], Surveyed]:
    """The stages of some cases, and what was read for them."""
    store = Store(place.root)
    read = Surveyed()
    found: list[Arrays | None] = []
    with noting_patterns() as read.patterns:
        for each in settings:
            try:
                stage = stage_of(place.case(each, read.files))
                read.stages.add(stage.key)
                uses_store = place.storing or store.find_stage(stage.key)
                arrays = stage.fetch(store if uses_store else None, keep=place.storing)
            except (InputError, ValidationError):  # The case's own checks report it, with its line in the study.
                found.append(None)
            else:
                found.append(None if "unworkable" in arrays else arrays)
    return found, read
