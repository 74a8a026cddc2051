"""The workflow that vsense's rules are part of. No other module touches Snakemake's objects.

This holds vsense's one patch of another library, for which Snakemake's version is capped. An included file or a module
has no public way to act once the user's whole Snakefile is read, so `Workflow.check`, which comes then, is replaced on
the one workflow at hand. Two things need that moment:

- `all_studies` is the default target only if the user has no rule. `include` discards any default that it sets.
- A run begins and ends with `onstart`, `onsuccess` and `onerror`. There is one of each, so the user's must be joined.

Two settings are changed too, for which Snakemake has no option:

- The job of a `run:` rule starts Snakemake anew, unless the rule has a shell command, so ours get a comment as one.
  `--force-use-threads` would move the user's own rules into threads as well.
- The default limit on jobs a second is lifted from a local run. Under any limit, Snakemake's timers pile up.
"""

import atexit
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import IO, Any, NoReturn, Protocol
from weakref import WeakValueDictionary

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from vsense.errors import InputError
from vsense.pipeline.config import snakefile
from vsense.pipeline.failures import Failure
from vsense.pipeline.profiles import require_plain_files
from vsense.pipeline.tasks import SCRATCH, Options

DEFAULT_RATE = (100, 1)
"""Snakemake's limit on its command line, in jobs and s."""
QUICK_SCHEDULERS = ("vsense", "greedy")


class Participant(Protocol):
    """The jobs of one results folder."""

    def begin(self) -> None: ...

    def end(self) -> None: ...


def kind_of(rule: Any) -> str | None:
    """The name of a rule in vsense's workflow, whatever a module calls it. None for a user's own."""
    code = getattr(rule.run_func, "__code__", None)
    return code.co_name.removeprefix("__rule_") if code and _is_own_file(code.co_filename) else None


@cache
def _is_own_file(path: str) -> bool:
    return Path(path).resolve().is_relative_to(Path(snakefile()).resolve().parent)


def stop(error: InputError) -> NoReturn:
    """End Snakemake with a message. Any other exception would be shown with a traceback."""
    print(f"vsense: {error}", file=sys.stderr)
    raise SystemExit(2) from None


_hosts: "WeakValueDictionary[int, Host]" = WeakValueDictionary()
"""By the `id` of their workflows."""


class Host:
    """What Snakemake was asked for, and the beginning and the end of its run."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.participants: dict[Path, Participant] = {}
        self.has_started = False
        self.has_run = False
        self._has_prefix = False
        self._stamp: IO[bytes] | None = None
        self._check = workflow.check
        workflow.check = self._rules_are_read  # The patch.

    @classmethod
    def of(cls, workflow: Any) -> "Host":
        host = _hosts.get(id(workflow)) or cls(workflow)
        _hosts[id(workflow)] = host
        return host

    def _rules_are_read(self) -> None:
        workflow = self._workflow
        own = [rule for rule in workflow.rules if kind_of(rule)]
        users = [rule.name for rule in workflow.rules if rule not in own and rule.snakefile == workflow.main_snakefile]
        if workflow.default_target is None:
            workflow.default_target = next((rule.name for rule in own if kind_of(rule) == "all_studies"), None)
        elif users and workflow.get_rule(workflow.default_target) in own:
            workflow.default_target = users[0]
        workflow.onstart(_in_turn(workflow._onstart, self._start))
        workflow.onsuccess(_in_turn(self._end, workflow._onsuccess))
        workflow.onerror(_in_turn(self._end, workflow._onerror))
        logger.addHandler(_ClusterFailures())
        atexit.register(self._end)
        self._check()

    def _start(self, log: object = None) -> None:
        self.has_started = True
        try:
            for participant in self.participants.values():
                participant.begin()
        except InputError as error:
            stop(error)

    def _end(self, log: object = None) -> None:
        if self.has_started:
            self._forget_jobs()
        for participant in self.participants.values():
            participant.end()
        if self._stamp:
            self._stamp.close()
        self._stamp = None
        self.has_started = False
        self.has_run = True

    def _forget_jobs(self) -> None:
        """vsense's jobs have other inputs next time, for which Snakemake would run them again if it remembered."""
        for job in self._workflow.dag.needrun_jobs(exclude_finished=False):
            for output in job.output if kind_of(job.rule) else ():
                self._workflow.persistence.cleanup_metadata(output)

    def remove_backups(self, folder: Path) -> None:
        """Snakemake copies an output before it is updated, and stumbles over a copy that a killed run has left."""
        self._workflow.persistence.cleanup_backup(folder)

    def before_planning(self) -> None:
        """Refuse what cannot work, and see to it that a local job costs milliseconds."""
        require_plain_files(self._workflow.storage_settings.default_storage_provider)
        for rule in self._workflow.rules:
            if kind_of(rule) and not rule.norun:
                rule.shellcmd = "# in a worker of vsense"
        scheduling = self._workflow.scheduling_settings
        limit = scheduling and scheduling.max_jobs_per_timespan
        if limit and self._workflow.local_exec and (limit.max_jobs, limit.timespan) == DEFAULT_RATE:
            scheduling.max_jobs_per_timespan = None

    def after_planning(self) -> None:
        """Begin studies that `onstart` does not see: those asked for after a checkpoint, or under `--no-hooks`."""
        if self.has_started or (self.executes and self._workflow.execution_settings.no_hooks):
            self._start()

    def newer_than(self, output: Path) -> str:
        """An input that has Snakemake make an output again, whose content is out of date though no time shows it."""
        if self._stamp is None:
            self._stamp = tempfile.NamedTemporaryFile(prefix="out-of-date-", dir=".snakemake")  # noqa: SIM115
        now = os.stat(self._stamp.name).st_mtime
        for path in output, output / ".snakemake_timestamp":
            if self.executes and path.exists() and path.stat().st_mtime >= now:  # Another machine's clock is ahead.
                os.utime(path, (now - 1, now - 1))
        # A module's prefix is put before a relative path, and an absolute one may hold braces.
        return self._stamp.name if self._has_prefix else os.path.relpath(self._stamp.name)

    def placed(self, path: str) -> str:
        """A path with the `prefix` of the module that is being read."""
        placed = str(self._workflow.modifier.path_modifier.replace_prefix(path, "output"))
        self._has_prefix |= placed != path
        return placed

    def is_free(self, name: str) -> bool:
        """Whether a rule of this name cannot clash with a user's, as the workflow is vsense's or renames its rules."""
        return len(self._workflow.included_stack) == 1 or self._workflow.modifier.modify_rulename(name) != name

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
            quick_scheduler=scheduling is None or scheduling.scheduler in QUICK_SCHEDULERS,
            displaying=workflow.execution_settings is None or self.has_run,
            cores=workflow.resource_settings.cores or 1,
        )


def _in_turn(first: Callable[[Any], None], second: Callable[[Any], None]) -> Callable[[Any], None]:
    def hook(log: Any) -> None:
        first(log)
        second(log)

    return hook


class _ClusterFailures(logging.Handler):
    """A job that a cluster refuses or kills writes no log. This puts the cluster's reason there, for the summary."""

    def emit(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        if fields.get("event") == LogEvent.JOB_ERROR and fields["rule_msg"]:
            reason = " ".join(fields["rule_msg"].partition("sbatch call:")[0].split())
            for log in map(Path, fields["log"][:1]):
                if SCRATCH in log.as_posix() and Failure.read(log) is None:
                    Failure(reason).write(log)
