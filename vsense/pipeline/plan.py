"""Validate every case of some studies, and work out which jobs are left to do. Planning writes nothing."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from vsense.cache.keys import code_key, content_key
from vsense.cache.store import Store
from vsense.errors import InputError
from vsense.files import data_folder, digest
from vsense.pipeline.expansion import Expansion, expand
from vsense.report import manifest
from vsense.report.selection import checked_views
from vsense.studies.outline import Outline, stored_attributes
from vsense.studies.study import Study

MOST_JOBS = 2000
"""Snakemake's cost per job grows with their number, so a study with more missing cases than this packs them."""
PACKED_JOBS = 100
CLUSTER_SECONDS = 600
"""How long a cluster job should be, so that queueing and starting count for little."""
LEAST_CLUSTER_JOBS = 4

Task = dict[str, Any]
"""What a worker needs for one job, in plain JSON. `needs` lists the files that must exist first."""


@dataclass
class StudyPlan:
    study: Study
    outline: Outline
    expansion: Expansion
    files: list[str]
    """Per case, in the cube's order."""
    missing: dict[int, list[str]]
    """The cases to compute, by position, with the keys of their stages."""
    views: list[tuple[str, dict[str, Any]]]
    report_fingerprint: str

    def effort(self, positions: Sequence[int]) -> dict[str, float]:
        needs = [self.expansion.needs[self.expansion.kinds[position]] for position in positions]
        return {"seconds": sum(need[1] for need in needs), "memory": max((need[2] for need in needs), default=0)}

    def is_heavy(self, stage: str) -> bool:
        effort = self.effort([self.expansion.stages[stage]["case"]])
        return effort["seconds"] > 10 or effort["memory"] > 4000

    def pack_size(self, todo: Sequence[int], cluster: bool) -> int:
        if size := self.study.header.cases_per_job:
            return size
        if cluster and todo:
            jobs = np.clip(self.effort(todo)["seconds"] / CLUSTER_SECONDS, LEAST_CLUSTER_JOBS, MOST_JOBS)
            return math.ceil(len(todo) / jobs)
        return 1 if len(todo) <= MOST_JOBS else math.ceil(len(todo) / PACKED_JOBS)


def plan_study(study: Study, store: Store, force: bool = False) -> StudyPlan:
    expansion, files, missing = expand(study, store), [], {}
    for position, key in enumerate(expansion.keys):
        found = None if force else store.find_case(key, study.keep)
        files.append(found or store.case(key, study.keep))
        if not found:
            missing[position] = expansion.needs[expansion.kinds[position]][0]
    outline = _outline(study, expansion)
    try:
        views = checked_views(study.header.report, outline, str(study.folder), study.narrowed)
    except InputError as error:
        raise study.document.explain(error) from None
    listed = [(stem, view.model_dump(exclude_unset=True)) for stem, view in views]
    fingerprint = report_fingerprint(outline.fingerprint, outline.study, [view for _, view in views])
    return StudyPlan(study, outline, expansion, files, missing, listed, fingerprint)


def report_fingerprint(cube: str, heading: dict[str, Any], views: Sequence[Any]) -> str:
    templates = digest(Path(manifest.__file__).with_name("templates"))
    return content_key(
        [cube, templates, heading.get("title"), heading.get("question"), list(views)], "vsense.report.page"
    )


def _outline(study: Study, expansion: Expansion) -> Outline:
    axes = [
        {
            "name": axis.name,
            "labels": axis.labels,
            "unit": "" if isinstance(axis.labels[0], str) else expansion.units[axis.name],
            "random": axis.random,
            "files": "record.file" in axis.paths,
        }
        for axis in study.axes
    ]
    case = study.case((0,) * len(axes)).model_dump(mode="json", exclude_none=True, context={"folder": study.folder})
    if "baseline" in case:
        case["baseline"] = study.base.get("baseline", case["baseline"])
    header = study.header.model_dump(exclude_none=True, exclude={"cases_per_job"})
    outline = Outline(study.name, axes, expansion.targets, study.keep, header | case)
    text = json.dumps([vars(outline), expansion.keys, code_key(frozenset(["vsense.studies.cube"]))])
    return replace(outline, fingerprint=hashlib.sha256(text.encode()).hexdigest()[:32])


def plan_studies(studies: Sequence[Study], store: Store, force: bool = False) -> list[StudyPlan]:
    for name, count in Counter(study.name.lower() for study in studies).items():
        if count > 1:
            raise InputError(f"two studies are named '{name}', so they would share their results; rename one")
    return [plan_study(study, store, force) for study in studies]


def job_graph(plans: Sequence[StudyPlan], store: Store, scratch: str, force: bool, cluster: bool) -> dict[str, Any]:
    """The tasks by output file. Jobs without a result file of their own leave a mark in `scratch`."""
    tasks, targets, studies = dict[str, Task](), [], []
    users = Counter(key for plan in plans for stages in plan.missing.values() for key in stages)
    shared = {key for key, count in users.items() if count > 1 and (force or not store.whole(store.stage(key)))}

    if cluster or len(shared) > MOST_JOBS / 2:  # A light stage is then quicker to repeat than to schedule.
        shared &= {key for plan in plans for key in plan.expansion.stages if plan.is_heavy(key)}

    def staged(keys: Sequence[str]) -> list[str]:
        return [store.stage(key) for key in dict.fromkeys(keys) if key in shared]

    for number, plan in enumerate(plans):
        study, results, mark = plan.study, dict[str, None](), f"{scratch}/{number}"
        for key in shared & plan.expansion.stages.keys():
            stage = plan.expansion.stages[key]
            tasks[store.stage(key)] = {
                "study": number,
                "case": stage["case"],
                "needs": staged(stage["after"]),
            } | plan.effort([stage["case"]])
        todo = list({plan.files[position]: position for position in plan.missing}.values())
        size = plan.pack_size(todo, cluster)
        for start in range(0, len(todo), size):
            pack = todo[start : start + size]
            output = plan.files[pack[0]] if size == 1 else f"{mark}-{start}.pack"
            needs = staged([key for position in pack for key in plan.missing[position]])
            tasks[output], results[output] = {"study": number, "cases": pack, "needs": needs} | plan.effort(pack), None
        cube = []
        if todo or stored_attributes(store.cube(study.name)).get("fingerprint") != plan.outline.fingerprint:
            effort = {"seconds": 2e-3 * len(plan.files), "memory": 1500 + 0.01 * len(plan.files)}
            cube, tasks[f"{mark}.cube"] = [f"{mark}.cube"], {"study": number, "needs": list(results)} | effort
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
    shared_state = {"root": str(store.root), "scratch": scratch, "data": str(data_folder()), "force": force}
    return shared_state | {"studies": studies, "tasks": tasks, "targets": targets}
