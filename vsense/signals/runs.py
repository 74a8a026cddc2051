"""Runs of samples that share a property."""

import numpy as np

from vsense.statespace.arrays import Array


def stretches(rows: Array) -> Array:
    """The first index of each run of True, and the index after its last: (runs, 2)."""
    padded = np.concatenate([[False], rows, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
