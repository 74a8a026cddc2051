"""Run planned studies through Snakemake, and say what came of it."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from loky import cpu_count
from tqdm.auto import tqdm

from vsense.cache.store import Store
from vsense.errors import InputError
from vsense.files import SHIPPED, write_text
from vsense.pipeline.config import read_config, read_studies, results_store
from vsense.pipeline.jobs import PARENT, PLAN
from vsense.pipeline.plan import StudyPlan, job_graph, plan_studies
from vsense.pipeline.profiles import on_cluster, profile_options
from vsense.pipeline.status import Status, study_status
from vsense.pipeline.workers import ONE_THREAD
from vsense.report import manifest
from vsense.report.index import write_index
from vsense.studies.study import Study

SCRATCH = ".cache/runs"
SNAKEMAKE_LOG = ".cache/snakemake.log"


@contextmanager
def lock(store: Store) -> Iterator[None]:
    """The system releases it when the process ends, so nothing ever needs unlocking."""
    try:
        (store.root / ".cache").mkdir(parents=True, exist_ok=True)
        held = FileLock(store.root / ".cache" / "lock", thread_local=False)
        held.acquire(timeout=2)
    except Timeout:
        raise InputError(f"{store.root}: another run is using these results; wait for it, or use --results") from None
    except OSError as error:
        raise InputError(f"{store.root}: cannot write results here: {error.strerror}") from None
    try:
        yield
    finally:
        held.release()


class Run:
    """One pass over some studies. `force` computes every case again, and a `cluster` gets packed jobs."""

    def __init__(self, studies: Sequence[Study], store: Store, force: bool = False, cluster: bool = False) -> None:
        self.store, self.plans = store, plan_studies(studies, store, force)
        if force and store.archived.keys() & {file for plan in self.plans for file in plan.files}:
            raise InputError(f"consolidated cases cannot be forced; delete {store.archives} instead")
        self.graph = job_graph(self.plans, store, f"{SCRATCH}/{uuid.uuid4().hex[:12]}", force, cluster)
        self._held, self._force, self._home = ExitStack(), force, Path.cwd()  # A bare Snakemake will leave it.

    def begin(self) -> None:
        self._held.enter_context(lock(self.store))
        root = self.store.root
        shutil.rmtree(root / SCRATCH, ignore_errors=True)
        (root / self.graph["scratch"]).mkdir(parents=True)
        for plan in self.plans:
            plan.expansion.save(self.store.study(plan.study.name))
        outputs = {*self.graph["tasks"], *(plan.files[position] for plan in self.plans for position in plan.missing)}
        for output in outputs:  # Snakemake would take a truncated file for a result.
            if os.path.exists(root / output) and not self.store.whole(output):
                os.remove(root / output)
            (root / self.store.log(output)).unlink(missing_ok=True)

    def end(self) -> list[Status]:
        with self._held:
            statuses = [self._status(number, plan) for number, plan in enumerate(self.plans)]
            for log in (self.store.root / self.store.log(output) for output in self.graph["tasks"]):
                if log.exists() and not log.stat().st_size:  # Snakemake leaves one for every job.
                    log.unlink()
            if not any(status.logs for status in statuses):
                shutil.rmtree(self.store.root / SCRATCH, ignore_errors=True)
            with suppress(OSError):  # A full disk has been reported by then.
                write_index(self.store.root)
            return statuses

    def write_plan(self) -> Path:
        write_text(path := self.store.root / self.graph["scratch"] / "plan.json", json.dumps(self.graph))
        return path

    def _status(self, number: int, plan: StudyPlan) -> Status:
        tasks = {output: task for output, task in self.graph["tasks"].items() if task["study"] == number}
        status = study_status(
            plan, self.store, {output: task["cases"] for output, task in tasks.items() if "cases" in task}
        )
        for output in tasks:
            if output.endswith((".cube", ".view", ".page")):
                log, first = self.store.root / self.store.log(output), (0,) * len(plan.study.axes)
                status.note_failure(plan, log, f"the {output.rpartition('.')[2]}", first)
        return status

    def summary(self, statuses: Sequence[Status]) -> str:
        lines = []
        for plan, status in zip(self.plans, statuses, strict=True):
            counts = f"{status.name}: {status.computed} computed, {status.cached} cached, {status.failed} failed"
            lines += [counts + (f", {status.missing} not run" if status.missing else ""), *status.reasons()]
            if manifest.is_current(folder := self.store.study(status.name), plan.report_fingerprint):
                shown = folder.relative_to(self._home) if folder.is_relative_to(self._home) else folder
                lines.append(f"  report: {shown / 'report.html'}")
        return "\n".join(lines)

    def snakemake(self, cores: int | None, profile: str | None, arguments: Sequence[str], progress: bool) -> int:
        """Returns its exit status. Its output goes to a log, unless the user gave it arguments of their own."""
        if not self.graph["targets"] and not arguments:
            return 0
        plan = self.write_plan()
        write_text(config := plan.with_name("config.json"), json.dumps({"plan": str(plan)}))
        command = [sys.executable, "-m", "snakemake", "--snakefile", str(SHIPPED / "workflow" / "Snakefile")]
        command += ["--directory", str(self.store.root), "--configfile", str(config)]
        command += profile_options(profile)
        command += ["--workflow-profile", str(SHIPPED / "profiles" / "default")]
        command += ["--local-cores" if on_cluster(profile) else "--cores", str(cores or cpu_count())]
        environment = os.environ | ONE_THREAD | {PARENT: str(os.getpid())}
        environment["PYTHONPATH"] = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        with (self.store.root / SNAKEMAKE_LOG).open("w") as log:
            output = None if arguments else log
            child = subprocess.Popen([*command, *arguments], env=environment, stdout=output, stderr=output)
        try:
            self._watch(child, progress and not arguments)
        finally:
            if child.poll() is None:  # Results are renamed into place, so only cluster jobs need time to be cancelled.
                child.send_signal(signal.SIGINT)
                with suppress(subprocess.TimeoutExpired):
                    child.wait(60 if profile else 0.5)
                child.kill()
        return child.wait()

    def _watch(self, child: "subprocess.Popen[bytes]", progress: bool) -> None:
        """Progress is read off the results folder, so it works wherever the jobs run."""
        pending = {plan.files[position] for plan in self.plans for position in plan.missing}
        with tqdm(total=len(pending), unit="case", leave=False, disable=None if progress and pending else True) as bar:
            pause = 0.2
            while child.poll() is None:
                with suppress(subprocess.TimeoutExpired):
                    child.wait(pause)
                if not bar.disable and not self._force:
                    began = time.perf_counter()
                    pending = {file for file in pending if not os.path.exists(f"{self.store.root}/{file}")}
                    bar.set_description("cases" if pending else "cubes and figures", refresh=False)
                    bar.update(bar.total - len(pending) - bar.n)
                    pause = max(0.2, 50 * (time.perf_counter() - began))


def forces_all(arguments: Sequence[str]) -> bool:
    """Snakemake sees only the missing cases, so the plan has to honour this flag."""
    return bool({"-F", "--forceall"} & set(arguments))


def bare_run(config: Mapping[str, Any]) -> tuple[dict[str, Any], Callable[[], None], Callable[[], None]]:
    """The job graph for a bare `snakemake`, and what to call as it starts and ends."""
    settings = read_config(
        {key: [value] if key == "studies" and isinstance(value, str) else value for key, value in config.items()}
    )
    run = Run(
        read_studies(settings.studies),
        results_store(settings.results),
        forces_all(sys.argv),
        on_cluster(None, sys.argv),
    )
    if not run.graph["targets"]:
        print(run.summary([study_status(plan, run.store) for plan in run.plans]), file=sys.stderr)

    def begin() -> None:
        run.begin()
        os.environ[PLAN] = str(run.write_plan())

    return run.graph, begin, lambda: print(run.summary(run.end()))
