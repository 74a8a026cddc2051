"""The object that the Snakemake rules talk to. It names their files, and hands each job to a worker."""

import hashlib
import os
import re
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from vsense.errors import InputError
from vsense.files import write_text
from vsense.pipeline.config import workflow_config
from vsense.pipeline.failures import Failure
from vsense.pipeline.host import Host, stop
from vsense.pipeline.planners import OwnPlanner, Planner, PreparedPlanner
from vsense.pipeline.tasks import (
    SCRATCH,
    CaseTask,
    CubeTask,
    JobError,
    Order,
    PageTask,
    StageTask,
    StudyJobs,
    Task,
    ViewTask,
)
from vsense.pipeline.workers import WorkerDiedError

LEAST_MINUTES = 10
SLOWNESS = 2
"""A cluster job asks for this many times the guess of its run time, beyond the least."""
FEW_VIEWS = 6
"""One worker draws so many sooner than a second one imports the libraries."""
STEPS = (CaseTask, StageTask, CubeTask, ViewTask, PageTask)
"""Within a study, a later one of these goes first."""
SHOWN_SUFFIXES = (".png", ".csv")
"""Of the formats of each figure and table, those that --dag, --summary and --report show."""
_SNAKEMAKES_OWN = re.compile(r"[{}]|<\w+>")
"""Snakemake takes these for wildcards and path variables, wherever they stand in a path."""

Wildcards = Any


def _visible(name: str) -> str:
    """A study's folder as Snakemake sees it. If its name cannot be in a path, empty files elsewhere stand in."""
    if _SNAKEMAKES_OWN.search(name):
        return f"{SCRATCH}/stand-ins/{hashlib.sha256(os.fsencode(name)).hexdigest()[:8]}"
    return name


class Jobs:
    """The jobs of one results folder. A study is planned when Snakemake first asks for one of its files."""

    def __init__(self, host: Host, results: str, planner: Callable[[Path], Planner]) -> None:
        self._host = host
        self._results = Path(results)
        self._placed = Path(host.placed(self._results.as_posix() + "/"))
        self.root = self._placed.absolute()
        self._planner = planner(self.root)
        self._listed: dict[str, str] = {}
        self._known: dict[str, str] = {}
        self._studies: dict[str, StudyJobs] = {}
        self._by_scratch: dict[str, StudyJobs] = {}
        self._drawing: dict[tuple[str, str], threading.Lock] = defaultdict(threading.Lock)
        self._stages: dict[str, StageTask] = {}
        """By their marks."""
        self._is_warm = False
        self._turn_to_draw: AbstractContextManager[object] = nullcontext()
        self._begun: set[str] = set()
        self._drawn: set[tuple[str, str]] = set()

    @classmethod
    def of(cls, workflow: Any, config: Mapping[str, Any]) -> "Jobs":
        """The jobs that a config asks for. Snakemake reads a module once for each `use rule`, and they share these."""
        host = Host.of(workflow)
        try:
            settings = workflow_config(config)
            listed = settings.listed()
            if _SNAKEMAKES_OWN.search(settings.results):
                raise InputError(f"results: Snakemake cannot name files in '{settings.results}'; use `vsense run`")
        except InputError as error:
            stop(error)
        planner: Callable[[Path], Planner] = PreparedPlanner
        if not (settings.prepared or host.is_job):
            planner = partial(OwnPlanner, trust_cache=settings.trust_cache)
        jobs = cls(host, os.path.expanduser(settings.results), planner)
        shared = host.participants.setdefault(jobs.root, jobs)
        assert isinstance(shared, cls)
        shared._listed |= listed
        shared._known |= settings.nearby() | shared._listed
        return shared

    # What the rules are made of.

    def path(self, *parts: str) -> str:
        """A file or a pattern within the results folder."""
        return self._results.joinpath(*parts).as_posix()

    @property
    def study_pattern(self) -> str:
        """Matches the names of the studies alone, so that users' rules can write beside them."""
        return "|".join(re.escape(_visible(name)) for name in self._known) or "(?!)"

    @property
    def has_odd_names(self) -> bool:
        """Whether a study's name is more than a plain word. It then stays out of the commands sent to a cluster."""
        return not all(re.fullmatch(r"\w[\w.-]*", name, re.ASCII) for name in self._known)

    def may_name(self, rule: str) -> bool:
        return self._host.is_free(rule)

    def priority(self, task: Callable[[Wildcards], Task]) -> Callable[[Wildcards], int]:
        """The `priority` of a rule. Studies are finished in turn, and a later one takes the cores that are left."""

        def of_job(wildcards: Wildcards) -> int:
            own = task(wildcards)
            later_studies = len(self._by_scratch) - list(self._by_scratch).index(Path(own.scratch).name)
            return len(STEPS) * later_studies + STEPS.index(type(own))

        return of_job

    def memory(self, task: Callable[[Wildcards], Task]) -> Callable[..., int]:
        """The `mem_mb` of a rule, which doubles with each try."""
        return lambda wildcards, attempt: int(task(wildcards).memory_mb * 2 ** (attempt - 1))

    def minutes(self, task: Callable[[Wildcards], Task]) -> Callable[..., int]:
        """The `runtime` of a rule, which doubles with each try."""
        return lambda wildcards, attempt: int(
            (LEAST_MINUTES + SLOWNESS * task(wildcards).seconds / 60) * 2 ** (attempt - 1)
        )

    # The tasks, by a job's wildcards.

    def stage(self, wildcards: Wildcards) -> Task:
        return self._scratch_owner(wildcards.study).stages[wildcards.stage]

    def case(self, wildcards: Wildcards) -> Task:
        return self._scratch_owner(wildcards.study).cases[wildcards.case]

    def cube(self, wildcards: Wildcards) -> Task:
        return self._study(wildcards.study).cube

    def view(self, wildcards: Wildcards) -> Task:
        return self._study(wildcards.study).views[wildcards.view]

    def page(self, wildcards: Wildcards) -> Task:
        return self._study(wildcards.study).page

    # The rules' inputs.

    def pages(self, wildcards: Wildcards) -> list[str]:
        if not self._listed:
            stop(InputError("no study is listed; name one under `studies` in the config"))
        self._plan(self._listed)
        if self._host.executes:
            self._warm_workers()  # While Snakemake builds its graph.
        return [self.path(_visible(name), "report.html") for name in self._listed]

    def needs(self, task: Callable[[Wildcards], Task]) -> Callable[[Wildcards], list[str]]:
        """The inputs of a stage or a case: the marks of the jobs that it waits for."""

        def inputs(wildcards: Wildcards) -> list[str]:
            own = task(wildcards)
            is_left_over = (self._placed / own.mark).exists()  # From a run that was killed.
            # Snakemake looks at every input of every waiting job whenever one ends, so there should be few.
            implied = {mark for need in own.needs for mark in self._stages[need].needs}
            marks = [self.path(mark) for mark in own.needs if mark not in implied]
            return [*marks, *self._again_if(is_left_over, own.mark)]

        return inputs

    def cases(self, wildcards: Wildcards) -> list[str]:
        """The inputs of a cube."""
        study = self._study(wildcards.study)
        again = self._again_if(study.cube_is_stale, wildcards.study, "cube.zarr")
        return [*map(self.path, study.cube.needs), *again]

    def cube_of_view(self, wildcards: Wildcards) -> list[str]:
        view = self._study(wildcards.study).views.get(wildcards.view)
        if view is None:
            return [f"a view named {wildcards.view}"]
        return self.cube_file(wildcards) + self._again_if(view.stale, wildcards.study, f".views/{view.stem}.json")

    def cube_file(self, wildcards: Wildcards) -> list[str]:
        study = self._study(wildcards.study)
        return self._unless_settled([self.path(wildcards.study, "cube.zarr")], study.cube_is_stale)

    def views(self, wildcards: Wildcards) -> list[str]:
        study = self._study(wildcards.study)
        names = [f".views/{stem}.json" for stem in study.views]
        if self._host.options().displaying and wildcards.study == study.name:
            names += [name for view in study.views.values() for name in view.files if name.endswith(SHOWN_SUFFIXES)]
        files = self._unless_settled([self.path(wildcards.study, name) for name in names], study.page_is_stale)
        return files + self._again_if(study.page_is_stale, wildcards.study, "report.html")

    def cube_behind(self, folder: str) -> Callable[[Wildcards], list[str]]:
        """The input of one figure or table. If no view draws it, that is missing, and a user's rule can step in."""

        def inputs(wildcards: Wildcards) -> list[str]:
            study = self._study(wildcards.study)
            name = f"{folder}/{wildcards.file}"
            view = _view_of(study, name)
            if view is None:
                return [f"a view that draws {name} (the study has: {', '.join(study.views)})"]
            return self.cube_file(wildcards) + self._again_if(view.stale, wildcards.study, name)

        return inputs

    def _again_if(self, stale: bool, *output: str) -> list[str]:
        """The further input of an output that vsense knows to be out of date by its content."""
        return [self._host.newer_than(self._placed.joinpath(*output))] if stale and not self._host.is_job else []

    def _unless_settled(self, files: list[str], stale: bool) -> list[str]:
        """Where vsense knows an output to be current by its content, the times of its inputs do not count."""
        return files if stale or self._host.forces_any else list(map(ancient, files))

    # Planning.

    def _study(self, folder: str) -> StudyJobs:
        name = folder if folder in self._known else next(name for name in self._known if _visible(name) == folder)
        if name not in self._studies:
            self._plan([name])
        return self._studies[name]

    def _scratch_owner(self, scratch: str) -> StudyJobs:
        if scratch not in self._by_scratch:  # This job was asked for by itself, as on a cluster's node.
            self._plan(self._known if self._host.is_job else self._listed)
        return self._by_scratch[scratch]

    def _plan(self, names: Iterable[str]) -> None:
        wanted = {name: self._known[name] for name in names if name not in self._studies}
        if not wanted:
            return
        try:
            self._host.before_planning()
            options = None if self._host.is_job else self._host.options()
            planned = self._planner.plan(wanted, options, executes=self._host.executes)
        except InputError as error:
            stop(error)
        for study in planned:
            self._studies[study.name] = study
            self._by_scratch[Path(study.cube.scratch).name] = study
            self._stages |= {task.mark: task for task in study.stages.values()}
        self._host.after_planning()

    # Running.

    def begin(self) -> None:
        """Called before Snakemake starts its first job."""
        self._planner.begin()
        for name in self._studies.keys() - self._begun:
            self._host.remove_backups(self._placed / _visible(name))
            self._begun.add(name)
        self._warm_workers()

    def _warm_workers(self) -> None:
        studies = [study for study in self._studies.values() if study.page_is_stale]
        if not studies or self._host.is_job or self._is_warm:
            return
        self._is_warm = True
        options = self._planner.options
        cases = 0 if options.cluster else sum(len(study.cases) for study in studies)
        self._planner.workers.warm(min(max(cases, 1), options.cores))
        views = [view for study in studies for view in study.views.values() if view.stale]
        if any(view.has_figures for view in views):
            self._planner.workers.prepare_first("vsense.pipeline.work:load_figures", self.root)
        if len(views) <= FEW_VIEWS:
            self._turn_to_draw = threading.Lock()

    def end(self) -> None:
        """Called when Snakemake has no more jobs to run. What it asks for afterwards is planned afresh."""
        self._planner.workers.close()
        self._planner.end()
        self._studies.clear()
        self._begun.clear()
        self._by_scratch.clear()

    def run(self, task: Task) -> None:
        """Do a task in a worker, and raise `JobError` if it fails."""
        reporting = not isinstance(task, CaseTask | StageTask)
        options = self._planner.options
        redraw = options.force_cases or (self._host.forces_any and not self._host.is_job)
        order = Order(self.root, task, options.force_cases, options.force_stages, redraw)
        try:
            error = self._planner.workers.call("vsense.pipeline.work:perform", order, reporting=reporting)
        except WorkerDiedError as death:
            error = str(death)
            Failure(error).write(self.root / task.log)
            if isinstance(task, CaseTask) and task.case_log:
                Failure(error).write(self.root / task.case_log)
        if error:
            raise JobError(error)
        self._leave_stand_in(task)

    def _leave_stand_in(self, task: Task) -> None:
        name = self._by_scratch[Path(task.scratch).name].name
        if _visible(name) == name:
            return
        folder = self.root / _visible(name)
        if isinstance(task, CubeTask):
            (folder / "cube.zarr").mkdir(parents=True, exist_ok=True)
        elif isinstance(task, ViewTask):
            write_text(folder / ".views" / f"{task.stem}.json", "")
        elif isinstance(task, PageTask):
            write_text(folder / "report.html", "")

    def draw(self, study: str, stem: str) -> None:
        """Draw a view once, however many of its files are asked for."""
        with self._drawing[study, stem], self._turn_to_draw:
            if (study, stem) not in self._drawn:
                self.run(self._study(study).views[stem])
                self._drawn.add((study, stem))

    def draw_file(self, study: str, folder: str, file: str) -> None:
        """Draw the view behind one figure or table."""
        name = f"{folder}/{file}"
        view = _view_of(self._study(study), name)
        assert view
        self.draw(study, view.stem)
        if not (self.root / study / name).exists():
            drawn = sorted(path.name for path in (self.root / study).glob(f"*/{view.stem}*") if path.suffix != ".json")
            raise JobError(f"the view '{view.stem}' does not draw {name}; there are: {', '.join(drawn)}")


def _view_of(study: StudyJobs, name: str) -> ViewTask | None:
    """The view that drew a file last time, or else the one with the longest name that the file's starts with."""
    file = Path(name).name
    views = sorted(study.views.values(), key=lambda view: (name in view.files, len(view.stem)), reverse=True)
    return next((view for view in views if file.startswith((f"{view.stem}.", f"{view.stem}-"))), None)
