"""Where the rules get their jobs from: a plan that `vsense run` has made, or one that Snakemake's process makes."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from vsense.pipeline import workers
from vsense.pipeline.config import read_studies
from vsense.pipeline.tasks import SCHEDULE, Options, Schedule, StudyJobs, plan_file, read_pickle, write_pickle
from vsense.pipeline.workers import Workers

if TYPE_CHECKING:
    from vsense.pipeline.run import Run


class Planner(ABC):
    def __init__(self, root: Path, pool: Workers) -> None:
        self.root = root
        self.workers = pool
        self.options = Options()
        """Those of the jobs that `plan` has given."""

    @abstractmethod
    def plan(self, studies: Mapping[str, str], options: Options | None, executes: bool) -> list[StudyJobs]:
        """The jobs of at least these studies, which are given as their files by name.

        Without `options`, they are the jobs that another Snakemake has decided on.
        """

    def begin(self) -> None:  # noqa: B027
        """Get ready for the jobs that are planned so far."""

    def end(self) -> None:  # noqa: B027
        """Clear up after the last job."""


class PreparedPlanner(Planner):
    """Another process holds the results folder and has left its plans there."""

    def __init__(self, root: Path) -> None:
        super().__init__(root, workers.shared())

    def plan(self, studies: Mapping[str, str], options: Options | None, executes: bool) -> list[StudyJobs]:
        path = self.root / SCHEDULE
        schedule: Schedule = read_pickle(path) if path.exists() else Schedule(options or Options())
        if options and options != schedule.options:  # The user has given Snakemake arguments such as -F.
            from vsense.cache.store import Store
            from vsense.pipeline.schedule import extend_schedule

            plans = [read_pickle(self.root / plan_file(jobs.cube.scratch)) for jobs in schedule.studies.values()]
            schedule = Schedule(options)
            extend_schedule(schedule, plans, Store(self.root))
            write_pickle(self.root / SCHEDULE, schedule)
        self.options = schedule.options
        # The job of a user's rule may look at studies for which nothing runs.
        return [
            *schedule.studies.values(),
            *(StudyJobs.none(name) for name in studies.keys() - schedule.studies.keys()),
        ]


class OwnPlanner(Planner):
    """Under a bare `snakemake`, this process plans, holds the results folder, and prints the summary."""

    def __init__(self, root: Path, trust_cache: bool) -> None:
        super().__init__(root, Workers())
        self._trust_cache = trust_cache
        self._run: Run | None = None

    def plan(self, studies: Mapping[str, str], options: Options | None, executes: bool) -> list[StudyJobs]:
        from vsense.cache.store import Store
        from vsense.pipeline.run import Run, summary

        if self._run is None:
            self.options = options or Options()
            self._run = Run(Store(self.root, trusting=self._trust_cache), self.options)
        added = self._run.add(read_studies(list(studies.values())))
        if executes and not self._run.schedule.has_work:
            print(summary(self._run.statuses([jobs.name for jobs in added])), file=sys.stderr)
        return added

    def begin(self) -> None:
        if self._run:
            self._run.begin()

    def end(self) -> None:
        from vsense.pipeline.run import summary

        if self._run and self._run.has_begun:
            print(summary(self._run.end()))
        self._run = None
        self.workers = Workers()  # Snakemake's API can run a workflow again.
