"""Validate every case of some studies, and work out which jobs are left to do. Planning writes nothing."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import ValidationError

from vsense.errors import InputError
from vsense.files import data_folder
from vsense.report import manifest
from vsense.report.views import checked_views
from vsense.studies.axis_units import unit_of
from vsense.studies.case import Case
from vsense.studies.keys import code_key, content_key
from vsense.studies.outline import Outline, stored_attributes
from vsense.studies.run import case_key, case_stages
from vsense.studies.stages import Stage
from vsense.studies.store import Store
from vsense.studies.study import Study

MOST_JOBS = 2000
"""Snakemake's cost per job grows with their number, so a study with more missing cases than this packs them."""

Task = dict[str, Any]
"""What a worker needs for one job, in plain JSON. `needs` lists the files that must exist first."""


@dataclass
class StudyPlan:
    study: Study
    outline: Outline
    keys: list[str]
    files: list[str]
    """Per case, in the cube's order."""
    missing: dict[int, list[str]]
    """The cases to compute, by position, with the keys of their stages."""
    views: list[tuple[str, dict[str, Any]]]
    report_fingerprint: str
    stages: dict[str, Task] = field(default_factory=dict)


def plan_study(study: Study, store: Store, force: bool = False) -> StudyPlan:
    keys, files, missing, stages = [], [], {}, dict[str, Task]()
    targets = dict.fromkeys(name for group in ("targets", "inputs") for name in _written(study, group))
    estimated, units, first = dict[str, None](), {axis.name: set[str]() for axis in study.axes}, None
    for position, index in enumerate(study.indices()):
        case = study.case(index)
        first = first or case
        estimated |= dict.fromkeys(case.estimated)
        if sum(map(bool, index)) <= 1:
            for axis in study.axes:
                units[axis.name] |= {unit_of(case, path) for path in axis.paths}
        keys.append(case_key(case))
        found = None if force else store.find_case(keys[-1], study.keep)
        files.append(found or store.case(keys[-1], study.keep))
        if not found:
            try:
                case.record.check_data(case)
            except (InputError, ValidationError) as error:
                raise study.explain(error, index) from None
            missing[position] = _note_stages(case_stages(case), position, stages)
    assert first is not None
    outline = _outline(study, first, [name for name in targets | estimated if name in estimated], units, keys)
    try:
        views = checked_views(study.header.report, outline, str(study.folder))
    except InputError as error:
        raise study.document.explain(error) from None
    listed = [(stem, view.model_dump(exclude_unset=True)) for stem, view in views]
    fingerprint = report_fingerprint(outline.fingerprint, outline.study, [view for _, view in views])
    return StudyPlan(study, outline, keys, files, missing, listed, fingerprint, stages)


def report_fingerprint(cube: str, heading: dict[str, Any], views: Sequence[Any]) -> str:
    return content_key([cube, heading.get("title"), heading.get("question"), list(views)], "vsense.report.page")


def _written(study: Study, group: str) -> list[str]:
    return list(members) if isinstance(members := study.base.get(group), dict) else []


def _note_stages(found: Sequence[Stage], position: int, stages: dict[str, Task]) -> list[str]:
    for stage in found:
        if stage.key not in stages:
            stages[stage.key] = {"case": position, "after": _note_stages(stage.needs, position, stages)}
    return list(dict.fromkeys(key for stage in found for key in [stage.key, *stages[stage.key]["after"]]))


def _outline(study: Study, first: Case, targets: list[str], units: dict[str, set[str]], keys: list[str]) -> Outline:
    axes = [
        {
            "name": axis.name,
            "labels": axis.labels,
            "unit": min(units[axis.name]) if len(units[axis.name]) == 1 and not isinstance(axis.labels[0], str) else "",
            "random": axis.random,
        }
        for axis in study.axes
    ]
    case = first.model_dump(mode="json", exclude_none=True, context={"folder": study.folder})
    if "baseline" in case:
        case["baseline"] = study.base.get("baseline", case["baseline"])
    header = study.header.model_dump(exclude_none=True, exclude={"cases_per_job"})
    outline = Outline(study.name, axes, targets, study.keep, header | case)
    text = json.dumps([vars(outline), keys, code_key(frozenset(["vsense.studies.cube"]))])
    return replace(outline, fingerprint=hashlib.sha256(text.encode()).hexdigest()[:32])


def plan_studies(studies: Sequence[Study], store: Store, force: bool = False) -> list[StudyPlan]:
    for name, count in Counter(study.name.lower() for study in studies).items():
        if count > 1:
            raise InputError(f"two studies are named '{name}', so they would share their results; rename one")
    return [plan_study(study, store, force) for study in studies]


def job_graph(plans: Sequence[StudyPlan], store: Store, scratch: str, force: bool = False) -> dict[str, Any]:
    """The tasks by output file. Jobs without a result file of their own leave a mark in `scratch`."""
    tasks, targets, studies = dict[str, Task](), [], []
    users = Counter(key for plan in plans for stages in plan.missing.values() for key in stages)
    shared = {key for key, count in users.items() if count > 1 and (force or not store.whole(store.stage(key)))}

    def staged(keys: Sequence[str]) -> list[str]:
        return [store.stage(key) for key in dict.fromkeys(keys) if key in shared]

    for number, plan in enumerate(plans):
        study, results, mark = plan.study, dict[str, None](), f"{scratch}/{number}"
        for key in shared & plan.stages.keys():
            stage = plan.stages[key]
            tasks[store.stage(key)] = {"study": number, "case": stage["case"], "needs": staged(stage["after"])}
        todo = list({plan.files[position]: position for position in plan.missing}.values())
        size = study.header.cases_per_job or math.ceil(len(todo) / MOST_JOBS) or 1
        for start in range(0, len(todo), size):
            pack = todo[start : start + size]
            output = plan.files[pack[0]] if size == 1 else f"{mark}-{start}.pack"
            needs = staged([key for position in pack for key in plan.missing[position]])
            tasks[output], results[output] = {"study": number, "cases": pack, "needs": needs}, None
        cube = []
        if todo or stored_attributes(store.cube(study.name)).get("fingerprint") != plan.outline.fingerprint:
            cube, tasks[f"{mark}.cube"] = [f"{mark}.cube"], {"study": number, "needs": list(results)}
        if cube or not manifest.is_current(store.study(study.name), plan.report_fingerprint):
            views = {f"{mark}-{i}.view": {"study": number, "view": i, "needs": cube} for i in range(len(plan.views))}
            tasks |= views | {f"{mark}.page": {"study": number, "needs": [*cube, *views]}}
            targets.append(f"{mark}.page")
        studies.append(
            {
                "folder": str(study.folder),
                "base": study.base,
                "axes": [axis.settings for axis in study.axes],
                "outline": vars(plan.outline),
                "files": plan.files,
                "views": plan.views,
                "report_fingerprint": plan.report_fingerprint,
            }
        )
    shared_state = {"root": str(store.root), "scratch": scratch, "data": str(data_folder())}
    return shared_state | {"studies": studies, "tasks": tasks, "targets": targets}
