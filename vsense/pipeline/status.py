"""Which cases are cached, missing, failed or flagged, and why."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from vsense.cache.store import Store
from vsense.errors import InputError
from vsense.pipeline.display import Displayed
from vsense.pipeline.failures import Failure
from vsense.pipeline.plan import CaseFiles, StudyPlan
from vsense.pipeline.schedule import case_log
from vsense.pipeline.tasks import StudyJobs, Task
from vsense.quality.tally import Tally, expected_line, flagged_lines
from vsense.report import manifest
from vsense.report.text import one_line
from vsense.studies.study import Index

MOST_REASONS = 8


@dataclass
class Status(Displayed):
    """The state of a study's cases. `computed`, `cached`, `missing` and `failed` add up to their number.

    A case that cannot work, or that is `flagged` with warnings, counts as a result and not as a failure.
    """

    name: str
    """The study's."""
    computed: int = 0
    """How many cases this run computed."""
    cached: int = 0
    """How many had a result already."""
    missing: int = 0
    """How many are still to be computed."""
    failed: int = 0
    """How many crashed, or met bad input."""
    ruled_out: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The labels of the cases that cannot work, by reason."""
    failures: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Those of the failed cases, by message."""
    logs: list[Path] = field(default_factory=list)
    """The logs that hold a traceback."""
    bad_input: InputError | None = None
    """The first error in the study or its files that a job met."""
    flagged: int = 0
    """How many cases have warnings."""
    warnings: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Their labels, by warning."""
    page: Path | None = None
    """The study's page, if it shows these very cases."""
    tally: Tally[str] = field(default_factory=Tally, repr=False, compare=False)
    """The flagged cases' labels by the codes of their warnings."""
    trusted: int = 0
    """How many of the cached cases another version of vsense has computed."""
    trustable: int = 0
    """How many of the missing cases `trust_cache` would keep."""
    recommendation: str = ""
    """The sentences that open the `page`, if the study has choices or uncertain axes."""
    remarks: list[str] = field(default_factory=list)
    """What else the page says of how far its errors can be trusted."""
    expected_warnings: str = ""
    """Why the study is meant to have flagged cases, if it is."""

    def __str__(self) -> str:
        counts = f"{self.cached} cached, {self.missing} missing, {self.failed} failed, {self.flagged} flagged"
        return "\n".join([f"{self.name}: {counts}", *self.reasons()])

    def reasons(self, brief: bool = False) -> list[str]:
        """A line for each reason that cases failed or were ruled out, and for each kind of warning.

        If `brief`, the warnings of a study that expects some share one line.
        """
        lines = []
        if self.trusted:
            lines.append(f"  {self.trusted} cached by another version of vsense; see the cube's computed_by")
        if self.trustable:
            lines.append(f"  {self.trustable} computed by another version of vsense; --trust-cache would keep them")
        lines += reason_lines("failed", self.failures)
        lines += reason_lines("ruled out", self.ruled_out)
        if brief and self.flagged and self.expected_warnings:
            lines.append(expected_line(self.tally, one_line(self.expected_warnings.strip())))
        else:
            lines += flagged_lines(self.tally)
        return lines + [f"  traceback: {log}" for log in self.logs[:1]]

    def note_failure(self, plan: StudyPlan, log: Path, label: str, index: Index) -> bool:
        """Enter the failure that a log holds, and say whether there is one."""
        failure = Failure.read(log)
        if failure is None:
            return False
        self.failures[failure.message].append(label)
        if failure.key is not None:
            self.bad_input = self.bad_input or plan.study.explain(InputError(failure.message, *failure.key), index)
        elif failure.details:
            self.logs.append(log)
        return True


def reason_lines(outcome: str, labels_by_reason: dict[str, list[str]]) -> list[str]:
    """A line for each of the commonest reasons that cases had this outcome, and one for the rest."""
    commonest = sorted(labels_by_reason.items(), key=lambda group: -len(group[1]))
    lines = []
    for reason, labels in commonest[:MOST_REASONS]:
        example = f"such as {labels[0]}" if len(labels) > 1 else labels[0]
        which = f" ({example})" if labels[0] else ""
        lines.append(f"  {len(labels)} {outcome}{which}: {reason}")
    rest = commonest[MOST_REASONS:]
    if rest:
        cases = {label for _, labels in rest for label in labels}
        lines.append(f"  {len(cases)} more {outcome}, for {len(rest)} other reasons")
    return lines


def study_status(plan: StudyPlan, store: Store, jobs: StudyJobs | None = None, began: int = 0) -> Status:
    """The state of a study as it was planned, or after the `jobs` of the run that `began` at that time."""
    status = Status(plan.study.name, expected_warnings=plan.study.header.expected_warnings or "")
    keys = plan.expansion.keys
    case_tasks = jobs.cases.values() if jobs else ()
    tasks = {Store.content(keys[position]): task for task in case_tasks for position in task.positions}
    files = CaseFiles(keys, plan.study.keep)
    of_jobs = {log for task in case_tasks for log in _logs_up_to(task) if (store.root / log).exists()}
    written_logs = store.case_logs() | of_jobs
    trusting = replace(store, trusting=True)
    for position, index in enumerate(plan.study.indices()):
        task = tasks.get(Store.content(keys[position]))
        found = None if position in plan.missing else plan.files[position]
        if task:
            found = plan.find_computed(position, store, began)
        if found is None:
            logs = filter(written_logs.__contains__, [case_log(plan, position), *_logs_up_to(task)])
            if any(status.note_failure(plan, store.root / log, plan.study.label(index), index) for log in logs):
                status.failed += 1
            else:
                status.missing += 1
                status.trustable += jobs is None and plan.find(position, trusting) is not None
            continue
        files.note(position, found)
        if task:
            status.computed += 1
        else:
            status.cached += 1
            status.trusted += Store.code(found) != Store.code(keys[position])
        if not store.is_plain(found):
            _note_outcome(status, store.header(found), plan, index)
    if jobs:
        _note_report_failures(status, plan, store, jobs)
    folder = store.study(status.name)
    if not (status.missing or status.failed) and plan.report.has_page(folder, plan.cube_fingerprint(files)):
        status.page = folder / "report.html"
        status.recommendation, status.remarks = manifest.verdict(folder)
    return status


def _logs_up_to(task: Task | None) -> list[str]:
    """The log of a job, and those of the jobs that it waits for."""
    return [task.log, *(mark.removesuffix(".done") + ".log" for mark in task.needs)] if task else []


def _note_outcome(status: Status, header: dict[str, Any], plan: StudyPlan, index: Index) -> None:
    if header["status"] != "ok":
        status.ruled_out[str(header["status"])].append(plan.study.label(index))
    if header["warnings"]:
        label = plan.study.label(index)
        status.flagged += 1
        status.tally.add(label, header["warnings"], [finding["code"] for finding in header["findings"]])
        for warning in header["warnings"]:
            status.warnings[warning].append(label)


def _note_report_failures(status: Status, plan: StudyPlan, store: Store, jobs: StudyJobs) -> None:
    views = {f"the view {stem}": task for stem, task in jobs.views.items()}
    tasks: dict[str, Task] = {"the cube": jobs.cube, **views, "the page": jobs.page}
    for label, task in tasks.items():
        status.note_failure(plan, store.root / task.log, label, plan.study.first)
