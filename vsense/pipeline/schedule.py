"""From the plans of studies to the jobs that are left to do."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from vsense.cache.store import Store
from vsense.pipeline.plan import StudyPlan
from vsense.pipeline.reporting import Listing
from vsense.pipeline.tasks import (
    SCRATCH,
    CaseTask,
    CubeTask,
    Options,
    PageTask,
    Schedule,
    StageTask,
    StudyJobs,
    ViewTask,
)

MOST_JOBS = 2000
"""Snakemake's cost per job grows with their number, so a run with more missing cases than this packs them."""
PACKED_JOBS = 100
"""How many jobs a study then has at most."""
MOST_SLOW_JOBS = 32
"""The same limit under Snakemake's default scheduler, which solves a linear program for each job."""
CLUSTER_SECONDS = 600
"""How long a cluster job should be, so that queueing and starting count for little."""
LEAST_CLUSTER_JOBS = 4
HEAVY_SECONDS = 10
HEAVY_MEMORY_MB = 4000
"""Where jobs are dear, only the stages of cases that take more than one of these get a job of their own."""
CUBE_SECONDS_PER_CASE = 2e-3
CUBE_MEMORY_MB = 1500
CUBE_MEMORY_MB_PER_CASE = 0.0005
LONGEST_NAME = 100
ONLY_TABLES = ("table", "export", "published")


def extend_schedule(schedule: Schedule, plans: Sequence[StudyPlan], store: Store) -> list[StudyJobs]:
    """Add the jobs of some studies, and return them."""
    options = schedule.options
    wanted = [_wanted_cases(plan, store, options) for plan in plans]
    total = sum(map(len, wanted))
    shared = _shared_stages(plans, wanted, store, options)
    # By key, the stages that have a job, whichever study it belongs to.
    marks = {task.key: task.mark for jobs in schedule.studies.values() for task in jobs.stages.values()}
    added = []
    for plan, positions in zip(plans, wanted, strict=True):
        taken = {jobs.cube.scratch.lower() for jobs in schedule.studies.values()}
        scratch = _free_name(f"{SCRATCH}/{_plain(plan.study.name) or 'study'}", taken | {f"{SCRATCH}/logs"})
        jobs = _report_jobs(plan, store, scratch, options)
        jobs.stages = _stage_jobs(plan, shared, marks, scratch)
        jobs.cases = _case_jobs(plan, positions, marks, scratch, _pack_size(plan, positions, total, options))
        jobs.cube = replace(jobs.cube, needs=tuple(task.mark for task in jobs.cases.values()))
        schedule.studies[jobs.name] = jobs
        added.append(jobs)
    return added


def _wanted_cases(plan: StudyPlan, store: Store, options: Options) -> list[int]:
    """The cases that get a job. Of several with the same content, that is one."""
    shows_all = options.displaying and not plan.missing and plan.has_cube(store, plan.files)
    positions = range(len(plan.files)) if options.force_cases or shows_all else sorted(plan.missing)
    contents = np.array([plan.expansion.keys[position] for position in positions], f"S{Store.CONTENT_LETTERS}")
    _, firsts = np.unique(contents, return_index=True)
    return [positions[first] for first in np.sort(firsts)]


def _shared_stages(plans: Sequence[StudyPlan], wanted: list[list[int]], store: Store, options: Options) -> set[str]:
    """The keys of the stages that are worth a job: several cases need them, and they are not stored."""
    users = Counter(
        key
        for plan, positions in zip(plans, wanted, strict=True)
        for position in positions
        for key in plan.expansion.needs_of(position).stages
    )
    shared = set[str]()
    heavy = set[str]()
    for plan in plans:
        is_shown = options.displaying and not plan.missing
        for key, use in plan.expansion.stages.items():
            if users[key] < 2:
                continue
            if options.force_stages or is_shown or not store.find_stage(key, plan.expansion.plugin_folder):
                shared.add(key)
                needs = plan.expansion.needs_of(use.position)
                if needs.seconds > HEAVY_SECONDS or needs.memory_mb > HEAVY_MEMORY_MB:
                    heavy.add(key)
    most = MOST_JOBS if options.quick_scheduler else MOST_SLOW_JOBS
    return heavy if options.cluster or len(shared) > most / 2 else shared


def _stage_jobs(plan: StudyPlan, shared: set[str], marks: dict[str, str], scratch: str) -> dict[str, StageTask]:
    """The jobs of the shared stages that no other study has. Their marks are added to `marks`."""
    uses = {key: use for key, use in plan.expansion.stages.items() if key in shared and key not in marks}
    counts = Counter[str]()
    names = {}
    for key, use in uses.items():
        counts[use.name] += 1
        names[key] = f"{_plain(use.name)}-{counts[use.name]}"
        marks[key] = f"{scratch}/stages/{names[key]}.done"
    return {
        names[key]: StageTask(
            scratch=scratch,
            log=f"{scratch}/stages/{names[key]}.log",
            needs=_marks_of(use.after, marks),
            seconds=plan.expansion.needs_of(use.position).seconds,
            memory_mb=plan.expansion.needs_of(use.position).memory_mb,
            key=key,
            position=use.position,
        )
        for key, use in uses.items()
    }


def _case_jobs(
    plan: StudyPlan, positions: list[int], marks: dict[str, str], scratch: str, size: int
) -> dict[str, CaseTask]:
    jobs = {}
    for start in range(0, len(positions), size):
        pack = tuple(positions[start : start + size])
        needs = list(map(plan.expansion.needs_of, pack))
        name = _job_name(plan, pack)
        jobs[name] = CaseTask(
            scratch=scratch,
            log=f"{scratch}/cases/{name}.log",
            needs=_marks_of((key for each in dict.fromkeys(needs) for key in each.stages), marks),
            seconds=sum(each.seconds for each in needs),
            memory_mb=max(each.memory_mb for each in needs),
            positions=pack,
            case_log=case_log(plan, pack[0]) if len(pack) == 1 else None,
        )
    return jobs


def case_log(plan: StudyPlan, position: int) -> str:
    """Where the failure of a case is kept, for any study that has the case."""
    return Store.log(Store.case(plan.expansion.keys[position], plan.study.keep))


def _pack_size(plan: StudyPlan, positions: list[int], total: int, options: Options) -> int:
    """How many of these cases make a job, in a run that computes a `total` of cases."""
    if plan.study.header.cases_per_job:
        return plan.study.header.cases_per_job
    if options.cluster:
        seconds = sum(plan.expansion.needs_of(position).seconds for position in positions)
        jobs = min(max(seconds / CLUSTER_SECONDS, LEAST_CLUSTER_JOBS), MOST_JOBS)
    elif not options.quick_scheduler:
        jobs = max(MOST_SLOW_JOBS, 4 * options.cores)
    else:
        jobs = MOST_JOBS if total <= MOST_JOBS else max(PACKED_JOBS, 4 * options.cores)
    return max(1, math.ceil(len(positions) / jobs))


def _job_name(plan: StudyPlan, pack: tuple[int, ...]) -> str:
    """The numbers of the cases, and for a single one its values, in characters that need no quoting."""
    if len(pack) > 1:
        return f"{pack[0] + 1}-to-{pack[-1] + 1}"
    index = plan.study.index_at(pack[0])
    values = [_plain(f"{axis.name} {axis.labels[i]}") for axis, i in zip(plan.study.axes, index, strict=True)]
    return "--".join([str(pack[0] + 1), *values])[:LONGEST_NAME]


def _report_jobs(plan: StudyPlan, store: Store, scratch: str, options: Options) -> StudyJobs:
    """The jobs from the cube on."""
    name = plan.study.name
    folder = store.study(name)
    logs = f"{SCRATCH}/logs/{name}"
    cube_is_stale = bool(plan.missing) or options.force_cases or not plan.has_cube(store, plan.files)
    fingerprint = plan.cube_fingerprint(plan.files)
    views = {}
    for stem in plan.report.keys:
        listing = Listing.read(folder, stem)
        views[stem] = ViewTask(
            scratch=scratch,
            log=f"{logs}/views/{stem}.log",
            stem=stem,
            files=tuple(listing.files if listing else ()),
            stale=cube_is_stale or not plan.report.has_view(folder, stem, fingerprint),
            has_figures=plan.report.settings[stem]["kind"] not in ONLY_TABLES,
        )
    page_is_stale = cube_is_stale or any(view.stale for view in views.values())
    cube = CubeTask(
        scratch=scratch,
        log=f"{logs}/cube.log",
        seconds=CUBE_SECONDS_PER_CASE * len(plan.files),
        memory_mb=CUBE_MEMORY_MB + CUBE_MEMORY_MB_PER_CASE * len(plan.files),
    )
    return StudyJobs(
        name,
        cube,
        PageTask(scratch=scratch, log=f"{logs}/page.log"),
        cube_is_stale,
        page_is_stale or not plan.report.has_page(folder, fingerprint),
        views=views,
    )


def _marks_of(keys: Iterable[str], marks: dict[str, str]) -> tuple[str, ...]:
    return tuple(marks[key] for key in dict.fromkeys(keys) if key in marks)


def _plain(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9.-]+", "_", text).strip("_.")


def _free_name(name: str, taken: set[str]) -> str:
    while name.lower() in taken:
        name += "_"
    return name
