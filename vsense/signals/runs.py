"""Runs of samples that share a property."""

import numpy as np

from vsense.statespace.arrays import Array


def stretches(rows: Array) -> Array:
    """The first index of each run of True, and the index after its last: (runs, 2)."""
    padded = np.concatenate([[False], rows, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def longest_stretch(rows: Array) -> slice:
    """The longest run of True: the first of several, and an empty one if there is none."""
    first, stop = max(stretches(rows).tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    return slice(first, stop)
