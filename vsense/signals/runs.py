"""Runs of samples that share a property."""

import numpy as np

from vsense.statespace.arrays import Array


def stretches(rows: Array) -> Array:
    """The first index of each run of True, and the index after its last: (runs, 2)."""
    padded = np.concatenate([[False], rows, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def within_stretches(runs: Array, count: int) -> Array:
    """The inverse of `stretches`: True for those of `count` rows that lie in the `runs`, (runs, 2)."""
    lengths = np.diff(runs.ravel(), prepend=0, append=count)
    return np.repeat(np.arange(len(lengths)) % 2 == 1, lengths)


def longest_stretch(rows: Array) -> slice:
    """The longest run of True: the first of several, and an empty one if there is none."""
    first, stop = max(stretches(rows).tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    return slice(first, stop)
