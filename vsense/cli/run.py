"""The command `run`. It stands apart from the others, since it starts Snakemake before it imports anything heavy."""

import shutil
import sys
from argparse import Namespace
from pathlib import Path

from vsense.pipeline import collect_garbage_seldom
from vsense.pipeline.coordinator import Coordinator

LOG_LINES = 8
"""How much of Snakemake's log is shown if no job is at fault."""
FULL_DISK_BYTES = 2**20
"""With less than this free, the log is cut short too, and cannot tell the cause."""


def run(arguments: Namespace) -> int:
    with Coordinator() as coordinator:
        if "numpy" not in sys.modules:  # Snakemake and the workers load while this process does.
            coordinator.start()
            collect_garbage_seldom()
        from vsense.cli.overrides import overrides_of
        from vsense.pipeline.config import read_studies, results_store
        from vsense.pipeline.launch import launch
        from vsense.pipeline.run import summary

        studies = read_studies(arguments.studies, overrides_of(arguments.set))
        store = results_store(arguments.results, arguments.trust_cache)
        outcome = launch(studies, store, coordinator, arguments.cores, arguments.profile, arguments.snakemake)
    for status in outcome.statuses:
        if status.bad_input:
            raise status.bad_input
    stream = sys.stderr if outcome.only_displayed else sys.stdout
    print(summary(outcome.statuses, wrapped=stream.isatty()), file=stream)
    if outcome.exit_status and not arguments.snakemake and not any(status.failures for status in outcome.statuses):
        print(f"vsense: {_why_snakemake_stopped(outcome.log)}", file=sys.stderr)
    return outcome.exit_status if outcome.exit_status in (0, 2) else 1


def _why_snakemake_stopped(log: Path) -> str:
    if shutil.disk_usage(log.parent).free < FULL_DISK_BYTES:
        return f"{log.parent}: No space left on device"
    last = log.read_text(errors="replace").strip().splitlines()[-LOG_LINES:] if log.exists() else []
    return "\n".join([f"Snakemake stopped; its log, {log}, ends with:", *last])
