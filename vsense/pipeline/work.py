"""What a worker does for each kind of task."""

import json
import os
import platform
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import ValidationError

from vsense import __version__
from vsense.cache.code import all_code, computing_code
from vsense.cache.keys import case_key, hash_of, hash_of_each
from vsense.cache.stages import Stage
from vsense.cache.store import Store
from vsense.cache.variants import Variant
from vsense.case.result import Result
from vsense.case.run import case_stages, run_case
from vsense.errors import InputError
from vsense.files import stamp, use_writable_caches
from vsense.paths import with_values
from vsense.pipeline.failures import Failure
from vsense.pipeline.plan import CaseFiles, StudyPlan
from vsense.pipeline.reporting import forget_views
from vsense.pipeline.schedule import case_log
from vsense.pipeline.tasks import (
    SPARE_CACHE,
    CaseTask,
    CubeTask,
    Order,
    StageTask,
    ViewTask,
    began,
    plan_file,
    read_pickle,
)
from vsense.pipeline.unfinished import open_result, unfinished_name, unfinished_result
from vsense.plugins import reads
from vsense.snapshot import Snapshot
from vsense.studies.case import Case
from vsense.studies.document import cause

if TYPE_CHECKING:
    import xarray as xr

CHANGED = "a data file or the code changed during the run; run it again"
LEAST_ARCHIVED = 50
"""A job of so many cases stores them in one file. A smaller one keeps each case, even if it is killed."""
ONLY_ON_THE_PAGE = ("title", "question", "data_source", "report", "sweep")
"""Keys of a study that no view of vsense shows."""


def perform(order: Order) -> str | None:
    """Do a task. If it fails, write its log and return one line on what went wrong."""
    failure = _attempt(partial(_perform, order))
    if failure:
        failure.write(order.root / order.task.log)
    return failure.message if failure else None


def compute_case(plan: StudyPlan, position: int, store: Store) -> None:
    """Put one case into the cache, in this process and outside any run."""
    _Job(plan, store.root, began=0)._case(position, store)


def load_figures(root: Path) -> None:
    """Import what figures need, which takes longer than drawing a few."""
    use_writable_caches(root / SPARE_CACHE)
    for module in "seaborn", "matplotlib.backends.backend_pdf":
        import_module(module)


def _attempt(work: Callable[[], Failure | None]) -> Failure | None:
    try:
        return work()
    except Exception as error:
        return Failure.of(error)


def _perform(order: Order) -> Failure | None:
    task = order.task
    path = order.root / plan_file(task.scratch)
    job = _Job(_plan(path, stamp(path)), order.root, began(order.root))
    _enter(job.plan)
    store = Store(order.root, job.began if order.force_cases else 0, job.began if order.force_stages else 0)
    if isinstance(task, CaseTask):
        with _snapshot(path, stamp(path)).in_use():
            return job.cases(task.positions, store)
    if isinstance(task, StageTask):
        with _snapshot(path, stamp(path)).in_use():
            job.stage(task, store)
    elif isinstance(task, CubeTask):
        job.cube(order.redraw)
    elif isinstance(task, ViewTask):
        use_writable_caches(order.root / SPARE_CACHE)
        job.plan.report.draw(job.folder, task.stem, job.open_cube(), job.part_hash, order.redraw)
    else:
        job.plan.report.write_page(job.folder, job.open_cube())
    return None


@lru_cache(maxsize=64)
def _plan(path: Path, version: object) -> StudyPlan:
    return read_pickle(path)


@lru_cache(maxsize=8)
def _snapshot(path: Path, version: object) -> Snapshot:
    """A worker reads a plan's sources once, however they grow during the run."""
    return Snapshot(earlier=_plan(path, version).expansion.facts)


def _enter(plan: StudyPlan) -> None:
    """Work where the study was planned, and with the same data, even on another machine."""
    os.environ["VSENSE_DATA"] = plan.data_folder
    if os.path.isdir(plan.working_folder):
        os.chdir(plan.working_folder)


_confirmed: set[str] = set()
"""The plans of which a case has had its planned key here. That shows the code to be the same."""


@dataclass(frozen=True)
class _Job:
    plan: StudyPlan
    root: Path
    began: int

    @property
    def folder(self) -> Path:
        return Store(self.root).study(self.plan.study.name)

    def cases(self, positions: Sequence[int], store: Store) -> Failure | None:
        """A failure does not stop the rest, and another try skips what is done."""
        first_failure = None
        with store.archiving() if len(positions) >= LEAST_ARCHIVED else nullcontext(store) as store:
            for position in positions:
                failure = _attempt(partial(self._case, position, store))
                if failure:
                    failure.write(self.root / case_log(self.plan, position))
                    first_failure = first_failure or failure
        return first_failure

    def _validated(self, position: int, files: set[str]) -> Case:
        study = self.plan.study
        context = {"folder": str(study.folder), "files": files}
        settings = with_values(study.settings(study.index_at(position)), self.plan.expansion.changes_of(position))
        try:
            return Case.model_validate(settings, context=context)
        except ValidationError as error:
            key, message = cause(error)
            raise InputError(message, *key) from None

    def _case(self, position: int, store: Store) -> None:
        plan = self.plan
        key = plan.expansion.keys[position]
        name = store.case(key, plan.study.keep)
        has_plugins = plan.expansion.plugin_folder is not None
        is_done = plan.find(position, store) if has_plugins or store.writer else store.whole(name, store.cases_since)
        if is_done:
            return
        files: set[str] = set()
        with reads.watching() as since:
            case = self._validated(position, files)
            try:
                result = run_case(case, plan.study.keep, store)
            except Exception:
                if files and case_key(case) != key:  # Half a file may fail in any way.
                    return self._leave(case, name, store)
                raise
        if files or has_plugins or plan.outline.fingerprint not in _confirmed:
            if case_key(case) != key:
                return self._leave(case, name, store)
            _confirmed.add(plan.outline.fingerprint)
        is_in_run = self.began > 0  # A case that is asked for by itself is shown as its file stands.
        if is_in_run and result.status == "ok" and (stand_in := open_result(case, plan.open_files)):
            return store.put(unfinished_name(name), stand_in.arrays, _header(stand_in))
        variant = Variant.of(case, since, [self.root / ".cache"]) if has_plugins else None
        store.put(name, result.arrays, _header(result), variant)

    def _leave(self, case: Case, name: str, store: Store) -> None:
        """Leave for the next run a case that no longer has its planned key. Only a campaign can do without it."""
        result = unfinished_result(case, self.plan.expansion.files)
        if result is None:
            raise InputError(CHANGED) from None
        store.put(unfinished_name(name), result.arrays, _header(result))

    def stage(self, task: StageTask, store: Store) -> None:
        case = self._validated(task.position, set())
        found = next((stage for stage in _with_their_needs(case_stages(case)) if stage.key == task.key), None)
        if found:
            found.fetch(store, keep=True)
        elif unfinished_result(case, self.plan.expansion.files) is None:
            raise InputError(CHANGED)

    def cube(self, redraw: bool) -> None:
        from vsense.studies.cube import write_cube

        plan = self.plan
        store = Store(self.root, trusting=plan.trusting)
        files = CaseFiles(plan.expansion.keys, plan.study.keep)
        for position in range(len(files)):
            found = plan.find_computed(position, store, self.began)
            if not found:
                raise InputError(CHANGED)
            files.note(position, found)
        if redraw:  # The cases may have been computed again, under the same keys.
            forget_views(self.folder)
        write_cube(replace(plan.outline, fingerprint=plan.cube_fingerprint(files)), files, store)

    def open_cube(self) -> "xr.Dataset":
        path = self.folder / "cube.zarr"
        return _opened(path, stamp(path / ".zmetadata")).copy()

    def part_hash(self, selected: "xr.Dataset") -> str:
        """Changes whenever anything does that a view could show of this part of the cube."""
        plan = self.plan
        kept = {axis.name: set(selected[axis.name].values.tolist()) for axis in plan.study.axes}
        narrowed = {
            number: axis for number, axis in enumerate(plan.study.axes) if len(kept[axis.name]) < len(axis.labels)
        }
        keys = plan.expansion.keys
        # A variable without one of these axes is a total over it, so it depends on the other cases too.
        if narrowed and all(axis.name in values.dims for axis in narrowed.values() for values in selected.values()):
            keys = [
                key
                for key, index in zip(keys, plan.study.indices(), strict=True)
                if all(axis.labels[index[number]] in kept[axis.name] for number, axis in narrowed.items())
            ]
        attributes = dict(selected.attrs)
        attributes["study"] = {key: value for key, value in plan.outline.study.items() if key not in ONLY_ON_THE_PAGE}
        attributes["fingerprint"] = attributes["fingerprint"].partition("+")[2]
        coordinates = {
            name: (values.values.tolist(), values.attrs) for name, values in selected.coords.items() if name != "time"
        }
        layout = {name: values.shape for name, values in selected.variables.items()}
        return hash_of(json.dumps([hash_of_each(keys), attributes, coordinates, layout, all_code()], default=str))


@lru_cache(maxsize=2)
def _opened(path: Path, version: object) -> "xr.Dataset":
    """Without dask, whose graphs take longer than reading a small cube. Values are still read only when needed."""
    import xarray as xr

    return xr.open_dataset(path, engine="zarr", consolidated=True, cache=False)


def _header(result: Result) -> dict[str, object]:
    """All of a result but its arrays."""
    return {
        "status": result.status,
        "warnings": result.warnings,
        "findings": [finding.stored() for finding in result.findings],
        "labels": result.labels,
        "units": result.units,
        "scores": result.scores,
        "shapes": {array: values.shape for array, values in result.arrays.items()},
        "versions": _versions(),
    }


def _with_their_needs(stages: Sequence[Stage]) -> Iterator[Stage]:
    for stage in stages:
        yield stage
        yield from _with_their_needs(stage.needs)


@cache
def _versions() -> dict[str, str]:
    own = {"python": platform.python_version(), "vsense": __version__, "code": computing_code()}
    packages = "numpy", "scipy", "numba", "xarray", "zarr", "snakemake"
    return own | {name: version(name) for name in packages}
