"""Missing samples: how gaps are bridged, and which are too long for that."""

import numpy as np

from vsense.signals.runs import stretches
from vsense.statespace.arrays import Array

SHORT_GAP = 8
"""Samples. A spectrum is taken across a gap of up to this length, and around a longer one."""


def interpolate_gaps(values: Array) -> Array:
    """Histories, (samples,) or (samples, channels), with straight lines across their gaps.

    A gap at an end holds the nearest value, and a channel without any value becomes zero.
    """
    if values.ndim == 2:
        return np.column_stack([interpolate_gaps(column) for column in values.T])
    seen = ~np.isnan(values)
    if seen.all() or not seen.any():
        return np.nan_to_num(values)
    return np.interp(np.arange(len(values)), np.flatnonzero(seen), values[seen])


def long_gaps(missing: Array, longest_short: int = SHORT_GAP) -> Array:
    """Which of the `missing` samples (samples, channels) lie in a gap of more than `longest_short` samples."""
    in_long_gap = np.zeros(missing.shape, bool)
    for channel in np.flatnonzero(missing.any(axis=0)):
        for first, stop in stretches(missing[:, channel]):
            in_long_gap[first:stop, channel] = stop - first > longest_short
    return in_long_gap


def gap_patterns(readings: Array) -> list[tuple[Array, Array]]:
    """Each set of channels that have values together, as a mask, with the indices of the samples at which they do."""
    seen = ~np.isnan(readings)
    if seen.all():
        return [(seen[0], np.arange(len(seen)))]
    masks, which = np.unique(seen, axis=0, return_inverse=True)
    return [(mask, np.flatnonzero(which == i)) for i, mask in enumerate(masks)]
