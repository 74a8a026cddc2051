"""`vsense run`: plan the studies here, and have Snakemake run their jobs in a process of its own."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from vsense.cache.store import Store
from vsense.files import SHIPPED, write_text
from vsense.pipeline.config import SECTION, snakefile
from vsense.pipeline.coordinator import Coordinator
from vsense.pipeline.profiles import Site
from vsense.pipeline.run import Run
from vsense.pipeline.status import Status
from vsense.pipeline.tasks import SCRATCH, SPARE_CACHE, Options
from vsense.pipeline.workers import core_count
from vsense.studies.study import Study

SNAKEMAKE_LOG = ".cache/snakemake.log"
LEAST_PAUSE = 0.2
"""s between two looks at the progress."""
PAUSE_PER_LOOK = 50
"""The pause is at least this many times as long as a look takes."""


@dataclass(frozen=True)
class Outcome:
    statuses: list[Status]
    exit_status: int
    """Snakemake's."""
    log: Path
    only_displayed: bool
    """Snakemake has printed a graph or a table in place of running jobs."""


def launch(
    studies: Sequence[Study],
    store: Store,
    coordinator: Coordinator,
    cores: int | None = None,
    profile: str | None = None,
    arguments: Sequence[str] = (),
    progress: bool = True,
) -> Outcome:
    """Bring the studies' results up to date.

    Args:
        studies: They are finished in this order.
        store: The results folder.
        coordinator: Snakemake's process, which may have been started early.
        cores: How many jobs run at once here; by default as the profile says, or one for each core.
        profile: A Snakemake profile, by its name or folder.
        arguments: Further ones for Snakemake. With any, its output is shown in place of a progress bar.
        progress: Whether a terminal or a notebook shows that bar.
    """
    site = Site.of(profile, arguments)
    run = Run(store, Options(cluster=site.is_cluster, cores=cores or core_count()))
    run.add(studies)
    has_work = run.schedule.has_work or bool(arguments)
    command = _command(run, cores, site, arguments) if has_work else []
    exit_status = 0
    try:
        run.begin()
        if has_work:
            _write_config(run)
            log = None if arguments else store.root / SNAKEMAKE_LOG
            snakemake = coordinator.run(command, store.root / SPARE_CACHE, log, site.is_cluster)
            if progress and not arguments:
                _show_progress(run, snakemake)
            exit_status = snakemake.wait()
    finally:
        coordinator.close()
        statuses = run.end() if run.has_begun else []
    return Outcome(statuses, exit_status, store.root / SNAKEMAKE_LOG, run.schedule.options.displaying)


def _config_file(run: Run) -> Path:
    return run.store.root / SCRATCH / "config.json"


def _write_config(run: Run) -> None:
    config = {SECTION: {"studies": list(run.plans), "results": ".", "prepared": True}}
    write_text(_config_file(run), json.dumps(config))


def _command(run: Run, cores: int | None, site: Site, arguments: Sequence[str]) -> list[str]:
    """Snakemake works in the results folder, and so leaves nothing anywhere else."""
    command = ["--snakefile", snakefile(), "--directory", str(run.store.root)]
    command += ["--configfile", str(_config_file(run))]
    # Of several profiles the later wins, so a site's limits hold over ours.
    command += ["--workflow-profile", "none", "--profile", str(SHIPPED / "profiles" / "default")]
    command += site.options()
    if not (arguments or site.is_cluster):
        command += ["--quiet", "rules", "progress", "host"]
    option = "local-cores" if site.is_cluster else "cores"
    if cores or option not in site.settings:
        command += [f"--{option}", str(cores or core_count())]
    for before, word in zip(["", *arguments], arguments, strict=False):
        if before == "--report" and not word.startswith("-"):
            command.append(os.path.abspath(word))
        elif "--profile" not in (before, word.partition("=")[0]):  # Those are among the site's options.
            command.append(word)
    return command


def _show_progress(run: Run, snakemake: "subprocess.Popen[bytes]") -> None:
    """Progress is read off the results folder, so it works wherever the jobs run."""
    pending = [(plan, position) for plan in run.plans.values() for position in plan.missing]
    if not pending or not (sys.stderr.isatty() or "ipykernel" in sys.modules):
        return
    from tqdm.auto import tqdm

    with tqdm(total=len(pending), unit="case", leave=False) as bar:
        pause = LEAST_PAUSE
        while snakemake.poll() is None:
            with suppress(subprocess.TimeoutExpired):
                snakemake.wait(pause)
            began = time.perf_counter()
            store = Store(run.store.root)
            pending = [(plan, position) for plan, position in pending if not plan.find(position, store)]
            bar.set_description("cases" if pending else "cubes and figures", refresh=False)
            bar.update(bar.total - len(pending) - bar.n)
            pause = max(LEAST_PAUSE, PAUSE_PER_LOOK * (time.perf_counter() - began))
