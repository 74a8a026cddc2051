"""All that vsense needs of Snakemake beyond its rules. No other module touches Snakemake's inner parts.

Rules alone cannot say that a job runs in a thread, that an output is stale by its content, or what a module must do as
the workflow starts and ends. A user's own rules keep their ways.
"""

import sys
import threading
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import snakemake.workflow
from snakemake.logging import logger
from snakemake.scheduling.job_scheduler import JobScheduler

from vsense.errors import InputError
from vsense.pipeline.config import snakefile
from vsense.pipeline.failures import Failure
from vsense.pipeline.tasks import Options

DEFAULT_RATE = (100, 1)
"""Snakemake's limit on its command line, in jobs and s."""


class Participant(Protocol):
    """The jobs of one results folder."""

    bad_input: InputError | None

    def begin(self) -> None: ...

    def cancel(self) -> None: ...

    def end(self) -> None: ...


def kind_of(rule: Any) -> str | None:
    """The name of a rule in vsense's workflow, whatever a module calls it. None for a user's own."""
    code = getattr(rule.run_func, "__code__", None)
    return code.co_name.removeprefix("__rule_") if code and _is_own_file(code.co_filename) else None


@cache
def _is_own_file(path: str) -> bool:
    return Path(path).resolve().is_relative_to(Path(snakefile()).resolve().parent)


def _is_own_job(job: Any) -> bool:
    """Whether a job, or one of its group, hands work to vsense."""
    return any(kind_of(each.rule) and not each.rule.norun for each in (job if job.is_group() else [job]))


class Host:
    """The workflow that vsense's rules are part of."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.participants: dict[Path, Participant] = {}
        self.atomic_outputs: set[Path] = set()
        """Outputs that are replaced in one step, of which Snakemake need not keep a copy."""
        self.has_run = False
        self._users_default = workflow.default_target
        _wrap(workflow, "_prepare_dag", self._prepare_dag)
        _wrap(workflow, "_build_dag", self._build_dag)
        snakemake.workflow.JobScheduler = _Scheduler

    @classmethod
    def of(cls, workflow: Any) -> "Host":
        if not hasattr(workflow, "vsense"):
            workflow.vsense = cls(workflow)
        return workflow.vsense

    def placed(self, path: str) -> str:
        """A path with the `prefix` of the module that is being read."""
        return str(self._workflow.modifier.path_modifier.replace_prefix(path, "output"))

    def is_free(self, name: str) -> bool:
        """Whether a rule of this name cannot clash with a user's, as the workflow is vsense's or renames its rules."""
        return len(self._workflow.included_stack) == 1 or self._workflow.modifier.modify_rulename(name) != name

    def leave_default_target(self) -> None:
        """Let the user's first rule be the default target, even if it follows vsense's module."""
        if self._users_default is None and self._workflow.modifier.base_snakefile is not None:
            target = self._workflow.default_target
            if target and kind_of(self._workflow.get_rule(target)):
                self._workflow.default_target = None

    @property
    def is_job(self) -> bool:
        """Whether this Snakemake runs one job for another, on a cluster's node for instance."""
        return not self._workflow.is_main_process

    @property
    def executes(self) -> bool:
        return not (self.options().displaying or self._workflow.dryrun or self._workflow.touch)

    @property
    def forces_any(self) -> bool:
        """Whether the user has given -F, -R or -f."""
        asked = self._workflow.dag_settings
        return bool(asked.forceall or asked.forcerun or asked.forcetargets)

    def options(self) -> Options:
        workflow = self._workflow
        forced = set() if self.has_run else {kind_of(rule) for rule in workflow.dag.forcerules}
        scheduling = workflow.scheduling_settings
        return Options(
            force_cases=bool(forced & {"stage", "case"}),
            force_stages="stage" in forced,
            cluster=not workflow.local_exec or workflow.resource_settings.nodes is not None,
            quick_scheduler=scheduling is None or scheduling.scheduler == "greedy",
            displaying=workflow.execution_settings is None or self.has_run,
            cores=workflow.resource_settings.cores or 1,
        )

    def force(self, outputs: Iterable[str]) -> None:
        """Have these files made again. Their content is out of date, which no time stamp need show."""
        self._workflow.dag.forcefiles.update(outputs)

    def _prepare_dag(self, prepare: Callable[..., None], *arguments: Any, **keywords: Any) -> None:
        workflow = self._workflow
        if workflow.default_target is None:
            workflow.default_target = next(
                (rule.name for rule in workflow.rules if kind_of(rule) == "all_studies"), None
            )
        prepare(*arguments, **keywords)

        def input_changed(changed: Callable[..., Any], job: Any, file: Any = None) -> Any:
            """A cube's inputs are the cases that were missing at the time, so they say nothing about its content."""
            if kind_of(job.rule):
                return False if file else []
            return changed(job, file)

        def unless_atomic(method: Callable[[Path], Any], path: Path) -> Any:
            return path.exists() if path in self.atomic_outputs else method(path)

        _wrap(workflow.persistence, "input_changed", input_changed)
        for name in "backup_output", "restore_output", "cleanup_backup":
            _wrap(workflow.persistence, name, unless_atomic)

    def _build_dag(self, build: Callable[[], None]) -> None:
        try:
            build()
        finally:
            for participant in self.participants.values():
                if participant.bad_input:
                    _stop(participant.bad_input)


def _wrap(owner: Any, name: str, wrapper: Callable[..., Any]) -> None:
    """Replace a method of one object by `wrapper`, which gets the method as its first argument."""
    method = getattr(owner, name)
    setattr(owner, name, lambda *arguments, **keywords: wrapper(method, *arguments, **keywords))


def _stop(error: InputError) -> None:
    print(f"vsense: {error}", file=sys.stderr)
    raise SystemExit(2) from None


class _Scheduler(JobScheduler):  # type: ignore[misc]
    """Snakemake's scheduler, which also begins and ends vsense's runs."""

    job_rate_limiter: Any
    subsample: int | None

    def __init__(self, workflow: Any, *arguments: Any, **keywords: Any) -> None:
        super().__init__(workflow, *arguments, **keywords)
        self._host = Host.of(workflow)
        self._timer: threading.Timer | None = None
        limiter = self.job_rate_limiter
        if workflow.local_exec and limiter and (limiter.max_jobs, limiter.timespan) == DEFAULT_RATE:
            self.job_rate_limiter = None  # It is meant to spare a cluster's queue.
        if self.subsample:  # No more jobs start at once than are sampled.
            self.subsample = max(
                self.subsample, workflow.resource_settings.nodes or workflow.resource_settings.cores or 1
            )
        if not workflow.local_exec:
            _wrap(self._executor, "report_job_error", _report_job_error)
        _wrap(self._executor, "cancel", self._cancel)

    def _cancel(self, cancel: Callable[[], None]) -> None:
        for participant in self._host.participants.values():
            participant.cancel()
        cancel()

    def schedule(self) -> bool:
        try:
            return bool(super().schedule())
        except InputError as error:
            _stop(error)
            raise
        finally:
            for participant in self._host.participants.values():
                participant.end()
            self._host.has_run = True

    def run(self, jobs: Any, executor: Any = None) -> None:
        """Snakemake starts itself anew for each job of a `run:` rule. Ours only wait for a worker, in a thread."""
        executor = executor or self._executor
        own = [] if self.dryrun or self.touch else list(filter(_is_own_job, jobs))
        others = [job for job in jobs if job not in own]
        if own:
            for participant in self._host.participants.values():
                participant.begin()
            as_asked = getattr(executor, "use_threads", None)
            executor.use_threads = True
            try:
                super().run(own, executor)
            finally:
                executor.use_threads = as_asked
        if others:
            super().run(others, executor)

    def _schedule_reevalutation(self, delay: int) -> None:
        """Keep one timer. Snakemake starts one at each pass, and each causes a pass, so they would pile up."""
        if self._timer is None:
            self._timer = threading.Timer(min(delay, 1), self._wake)
            self._timer.daemon = True
            self._timer.start()

    def _wake(self) -> None:
        self._timer = None
        self._open_jobs.release()


def _report_job_error(report: Callable[..., None], info: Any, msg: str | None = None, **keywords: Any) -> None:
    """More memory and time cure neither a request that the cluster has refused nor bad input, so those are final."""
    job = info.job
    if not job.is_group() and kind_of(job.rule):
        log = Path(job.log[0])
        refused = info.external_jobid is None
        reason = " ".join((msg or "").partition("sbatch call:")[0].split())
        if refused:
            logger.error(reason)
        failure = None if refused else Failure.read(log)
        if failure is None and reason:
            Failure(reason).write(log)
        if refused or (failure and failure.key is not None):
            job.attempt = job.restart_times + 1
    report(info, msg, **keywords)
