"""One pass over some studies: plan them, hold the results folder while their jobs run, and say what came of it."""

import shutil
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from vsense.cache.store import Store
from vsense.pipeline.lock import lock
from vsense.pipeline.plan import StudyPlan, plan_studies
from vsense.pipeline.schedule import case_log, extend_schedule
from vsense.pipeline.status import Status, study_status
from vsense.pipeline.tasks import (
    BEGAN,
    SCHEDULE,
    SCRATCH,
    Options,
    Schedule,
    StudyJobs,
    began,
    plan_file,
    read_pickle,
    write_pickle,
)
from vsense.report.terminal import paragraph
from vsense.studies.study import Study


class Run:
    """Call `add` for the studies, then `begin`, have Snakemake run the `schedule`, and call `end`."""

    def __init__(self, store: Store, options: Options) -> None:
        self.store = store
        self.schedule = Schedule(options)
        self.plans: dict[str, StudyPlan] = {}
        self.has_begun = False
        self._written: set[str] = set()
        self._held = ExitStack()

    def add(self, studies: Sequence[Study]) -> list[StudyJobs]:
        """Plan some more studies, and return their jobs."""
        plans = plan_studies(studies, self.store, storing=True)
        self.plans |= {plan.study.name: plan for plan in plans}
        return extend_schedule(self.schedule, plans, self.store)

    def begin(self) -> None:
        """Take the results folder, and leave there the plans that the jobs read. Call it again after `add`."""
        root = self.store.root
        if not self.has_begun:
            self._held.enter_context(lock(root))
            self.has_begun = True
            shutil.rmtree(root / SCRATCH, ignore_errors=True)
            (root / SCRATCH).mkdir(parents=True, exist_ok=True)
            (root / BEGAN).touch()
        new = [name for name in self.plans if name not in self._written]
        for name in new:
            plan = self.plans[name]
            plan.expansion.save(self.store.study(name))
            write_pickle(root / plan_file(self.schedule.studies[name].cube.scratch), plan)
            logs = self.store.case_logs()
            for position in plan.missing if logs else ():
                if case_log(plan, position) in logs:
                    (root / case_log(plan, position)).unlink(missing_ok=True)
        if new:
            self._written.update(new)
            write_pickle(root / SCHEDULE, self.schedule)

    def end(self) -> list[Status]:
        """Give the results folder back, and return the state of each study."""
        from vsense.report.index import write_index

        root = self.store.root
        with self._held:
            with suppress(OSError):  # Snakemake's process has changed it if the user gave arguments such as -F.
                self.schedule = read_pickle(root / SCHEDULE)
            statuses = self.statuses(self.plans)
            if not any(log.is_relative_to(root / SCRATCH) for status in statuses for log in status.logs):
                shutil.rmtree(root / SCRATCH, ignore_errors=True)
            with suppress(OSError):  # A full disk has been reported by then.
                write_index(root)
            return statuses

    def statuses(self, names: Iterable[str]) -> list[Status]:
        start = began(self.store.root) if self.has_begun else 0
        store = Store(self.store.root, cases_since=start if self.schedule.options.force_cases else 0)
        ran = self.schedule.studies if self.has_begun and not self.schedule.options.displaying else {}
        return [study_status(self.plans[name], store, ran.get(name), start) for name in names]


def summary(statuses: Sequence[Status], wrapped: bool = False) -> str:
    """What a run prints at its end.

    Args:
        statuses: The state of each study.
        wrapped: Break sentences at the terminal's width. Otherwise each keeps to one line, as a script needs.
    """

    def fitted(line: str) -> str:
        text = line.lstrip()
        return paragraph(text, indent=line.removesuffix(text)) if wrapped else line

    lines: list[str] = []
    for status in statuses:
        if wrapped and lines:
            lines.append("")
        counts = [f"{status.computed} computed", f"{status.cached} cached", f"{status.failed} failed"]
        if status.missing:
            counts.append(f"{status.missing} not run")
        counts.append(f"{status.flagged} flagged")
        # Scripts take each line that is not indented for a study's counts.
        lines.append(f"{status.name}: {', '.join(counts)}")
        lines += [fitted(f"  {sentence}") for sentence in [status.recommendation, *status.remarks] if sentence]
        lines += map(fitted, status.reasons(brief=True))
        if status.page:
            shown = status.page.relative_to(Path.cwd()) if status.page.is_relative_to(Path.cwd()) else status.page
            lines.append(f"  report: {shown}")
    return "\n".join(lines)
