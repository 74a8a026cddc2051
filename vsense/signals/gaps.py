"""Missing samples: how gaps are bridged, and which are too long for that."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vsense.signals.runs import stretches
from vsense.statespace.arrays import Array, nonzero

SHORT_GAP = 8
"""Samples. A spectrum is taken across a gap of up to this length, and around a longer one."""
LONGEST_BRIDGE = 16
"""Samples. A gap of up to this length is filled from the samples about it."""
BRIDGE_WINDOW = 3 * LONGEST_BRIDGE
COMPANIONS = 4
"""How many other channels help to fill a gap."""
LEARNT_WINDOWS = 4000
"""At most about this many windows, spread over the record, tell how the samples go together."""
JITTER = 1e-8
"""A share of each channel's variance, which keeps the covariance of a noiseless record invertible."""


class Bridged(NamedTuple):
    """Histories with their short gaps filled, (samples, channels) each."""

    values: Array
    """NaN in the gaps that stay."""
    variance: Array
    """Of each filled sample's error, and zero elsewhere."""


def interpolate_gaps(values: Array) -> Array:
    """Histories, (samples,) or (samples, channels), with straight lines across their gaps.

    A gap at an end holds the nearest value, and a channel without any value becomes zero.
    """
    if values.ndim == 2:
        return np.column_stack([interpolate_gaps(column) for column in values.T])
    if np.isfinite(values).all():
        return values.copy()
    seen = ~np.isnan(values)
    if seen.all() or not seen.any():
        return np.nan_to_num(values)
    return np.interp(np.arange(len(values)), np.flatnonzero(seen), values[seen])


def long_gaps(missing: Array, longest_short: int = SHORT_GAP) -> Array:
    """Which of the `missing` samples (samples, channels) lie in a gap of more than `longest_short` samples."""
    in_long_gap = np.zeros_like(missing, bool)
    for channel in np.flatnonzero(missing.any(axis=0)):
        for first, stop in stretches(missing[:, channel]):
            in_long_gap[first:stop, channel] = stop - first > longest_short
    return in_long_gap


def gap_patterns(readings: Array) -> list[tuple[Array, Array]]:
    """Each set of channels that have values together, as a mask, with the indices of the samples at which they do."""
    seen = ~np.isnan(readings)
    if seen.all():
        return [(seen[0], np.arange(len(seen)))]
    is_complete = seen.all(axis=1)
    with_gaps = np.flatnonzero(~is_complete)  # Sorting rows is slow, and most have no gap.
    masks, which = np.unique(seen[with_gaps], axis=0, return_inverse=True)
    patterns = [(mask, with_gaps[which == i]) for i, mask in enumerate(masks)]
    if is_complete.any():
        patterns.append((np.ones(seen.shape[1], bool), np.flatnonzero(is_complete)))
    return patterns


def bridge_gaps(values: Array) -> Bridged:
    """Fill the short gaps of histories (samples, channels) with the likeliest values, given the samples about them.

    The record itself tells how neighbouring samples and channels go together. So a vibration carries on through the
    gap, where a straight line would cut off its peaks.
    """
    missing = np.isnan(values)
    bridged = Bridged(values.copy(), np.zeros(values.shape))
    if not missing.any() or len(values) < 3 * BRIDGE_WINDOW:
        return bridged
    short = missing & ~long_gaps(missing, LONGEST_BRIDGE)
    lines = interpolate_gaps(values)
    centre = lines.mean(axis=0)
    size = nonzero(lines.std(axis=0))
    scaled = (lines - centre) / size
    # Each weight needs several samples to be learnt from.
    companions = min(COMPANIONS, max(len(values) // (8 * BRIDGE_WINDOW) - 1, 0))
    for channel in np.flatnonzero(short.any(axis=0)):
        by_likeness = np.argsort(-np.abs(scaled[:, channel] @ scaled))
        group = np.append(channel, by_likeness[by_likeness != channel][:companions])
        windows = sliding_window_view(scaled[:, group], BRIDGE_WINDOW, axis=0)
        unknown = sliding_window_view(missing[:, group], BRIDGE_WINDOW, axis=0)
        precision = _window_precision(windows, unknown)
        for first, stop in stretches(short[:, channel]):
            start = int(np.clip((first + stop - BRIDGE_WINDOW) // 2, 0, len(windows) - 1))
            mean, variance = _conditional(precision, windows[start].ravel(), unknown[start].ravel())
            gap = slice(first - start, stop - start)
            bridged.values[first:stop, channel] = centre[channel] + size[channel] * mean[gap]
            bridged.variance[first:stop, channel] = size[channel] ** 2 * variance[gap]
    return bridged


def _window_precision(windows: Array, unknown: Array) -> Array:
    """The inverse covariance of the samples in a window, from (windows, channels, samples); whole ones if enough."""
    size = windows[0].size
    rows = np.arange(0, len(windows), 1 + len(windows) // LEARNT_WINDOWS)
    whole = rows[~unknown[rows].any(axis=(1, 2))]
    if len(whole) > 2 * size:
        rows = whole
    learnt = windows[rows].reshape(len(rows), size)
    return np.linalg.inv(learnt.T @ learnt / len(rows) + JITTER * np.eye(size))


def _conditional(precision: Array, window: Array, unknown: Array) -> tuple[Array, Array]:
    """The mean and the variance of a Gaussian window's samples, given those that are not `unknown`."""
    covariance = np.linalg.inv(precision[np.ix_(unknown, unknown)])
    mean = np.where(unknown, 0.0, window)
    mean[unknown] = -covariance @ (precision[unknown] @ mean)
    # In a burst the error is larger than over the whole record, as the known samples show.
    surprise = mean @ precision @ mean / max(np.count_nonzero(~unknown), 1)
    variance = np.zeros(len(window))
    variance[unknown] = max(surprise, 1.0) * covariance.diagonal()
    return mean, variance
