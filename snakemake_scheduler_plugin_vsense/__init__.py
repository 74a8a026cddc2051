"""`snakemake --scheduler vsense`: start jobs in the order of their priority, as far as the resources go.

Snakemake's own schedulers weigh every waiting job whenever one ends, which takes longer than a small case.
Snakemake imports this package at every start, so it imports nothing of vsense.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from snakemake_interface_scheduler_plugins.base import SchedulerBase

SLOTS = ("_cores", "_nodes", "_job_count")
"""Snakemake's names for what every job takes some of."""


class Scheduler(SchedulerBase):  # type: ignore[misc]
    def select_jobs(
        self,
        selectable_jobs: Sequence[Any],
        remaining_jobs: Sequence[Any],
        available_resources: Mapping[str, int | str],
        input_sizes: object,
    ) -> list[Any]:
        """The jobs to start now."""
        free = {name: amount for name, amount in available_resources.items() if not isinstance(amount, str)}
        selected = []
        for job in sorted(selectable_jobs, key=lambda job: job.priority, reverse=True):
            if any(free.get(name) == 0 for name in SLOTS):
                break
            left = {name: amount - job.scheduler_resources.get(name, 0) for name, amount in free.items()}
            if min(left.values()) >= 0:
                selected.append(job)
                free = left
        return selected
