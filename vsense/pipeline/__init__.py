"""What the Snakemake rules call: the plan, the jobs and the workers."""

import gc


def collect_garbage_seldom() -> None:
    """Python's default spends a fifth of the time of large imports on looking for garbage among the modules."""
    gc.set_threshold(100_000, 20, 20)
