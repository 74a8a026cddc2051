"""The jobs of a run, as Snakemake's process knows them. Nothing here imports the numerics."""

import pickle
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vsense.files import replacing, stamp

SCRATCH = ".cache/runs"
"""What one run leaves for its own jobs: plans, logs, and the marks of finished jobs. The next run removes it."""
SCHEDULE = f"{SCRATCH}/schedule.pickle"
BEGAN = f"{SCRATCH}/began"
"""Its time is the start of the run, by the file system's own clock."""
SPARE_CACHE = ".cache/libraries"
"""Where Snakemake and matplotlib keep their caches if the home folder cannot be written."""


class JobError(RuntimeError):
    """A job crashed, because of a bug or a fault of the machine. The message names the logs.

    Example:
        >>> def run_or_report(study):
        ...     try:
        ...         return vsense.run(study)
        ...     except vsense.JobError as error:
        ...         print(error)  # The finished cases are kept, so a second run does only the rest.
    """


@dataclass(frozen=True)
class Options:
    """What Snakemake was asked for, as far as it decides which jobs there are."""

    force_cases: bool = False
    force_stages: bool = False
    cluster: bool = False
    """Jobs wait in a queue, so each should be long."""
    quick_scheduler: bool = True
    """A job costs milliseconds, as it does with vsense's profile."""
    displaying: bool = False
    """Snakemake only draws or lists the jobs, so those of a finished study are wanted too."""
    cores: int = field(default=1, compare=False)


@dataclass(frozen=True, kw_only=True)
class Task:
    """The work of one job."""

    scratch: str
    """The study's folder in `SCRATCH`, which holds its plan."""
    log: str
    """Where a failure is written. Like every path here, it is relative to the results folder."""
    needs: tuple[str, ...] = ()
    """The marks of the jobs that must finish first."""
    seconds: float = 0
    memory_mb: float = 1500

    @property
    def mark(self) -> str:
        """What the job of a stage or a case leaves for Snakemake to see."""
        return self.log.removesuffix(".log") + ".done"


@dataclass(frozen=True, kw_only=True)
class StageTask(Task):
    key: str
    position: int
    """A case that has this stage, by its place in the study."""


@dataclass(frozen=True, kw_only=True)
class CaseTask(Task):
    positions: tuple[int, ...]
    case_log: str | None
    """For a single case, the log that `vsense status` reads after the run."""


@dataclass(frozen=True, kw_only=True)
class CubeTask(Task):
    pass


@dataclass(frozen=True, kw_only=True)
class ViewTask(Task):
    stem: str
    files: tuple[str, ...]
    """What it drew last time, relative to the study's folder."""
    stale: bool
    has_figures: bool


@dataclass(frozen=True, kw_only=True)
class PageTask(Task):
    pass


@dataclass
class StudyJobs:
    """The jobs of one study. A case that is cached has none."""

    name: str
    cube: CubeTask
    page: PageTask
    cube_is_stale: bool
    page_is_stale: bool
    stages: dict[str, StageTask] = field(default_factory=dict)
    cases: dict[str, CaseTask] = field(default_factory=dict)
    views: dict[str, ViewTask] = field(default_factory=dict)
    """Each of these three is by the job's wildcard."""

    @classmethod
    def none(cls, name: str) -> "StudyJobs":
        """Those of a study that is left as it is."""
        return cls(name, CubeTask(scratch="", log=""), PageTask(scratch="", log=""), False, False)


@dataclass
class Schedule:
    """The jobs of some studies."""

    options: Options
    studies: dict[str, StudyJobs] = field(default_factory=dict)

    @property
    def has_work(self) -> bool:
        return any(jobs.page_is_stale for jobs in self.studies.values())


@dataclass(frozen=True)
class Order:
    """All that a worker is told."""

    root: Path
    task: Task
    force_cases: bool
    force_stages: bool
    redraw: bool
    """Views are drawn even if their part of the cube is the same as last time."""


def began(root: Path) -> int:
    """The start of the run that holds a results folder, in ns since 1970."""
    version = stamp(root / BEGAN)
    return version[0] if version else 0


def plan_file(scratch: str) -> str:
    return f"{scratch}/plan.pickle"


def write_pickle(path: Path, value: object) -> None:
    """Hand a value to the jobs of this run. No later run reads it."""
    with replacing(path) as temporary:
        temporary.write_bytes(pickle.dumps(value))


def read_pickle(path: Path) -> Any:
    return pickle.loads(path.read_bytes())
