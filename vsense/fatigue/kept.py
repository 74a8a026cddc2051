"""A history's cycles in a form that is small, and yet serves any S-N curve or exponent and any part of its time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from vsense.fatigue.damage import FatigueCounter
from vsense.fatigue.rainflow import close_cycles
from vsense.statespace.arrays import Array

SMALL_RANGE = 0.05
"""Cycles below this share of the history's whole range are kept without their times."""
MOST_TIMED_CYCLES = 2000
"""Nor do more than these keep their times, so that a long record takes no more room than a short one."""
GROUPS_PER_DECADE = 50
DECADES = 3
"""Small cycles are grouped this finely, down to so many decades below the largest of them."""

PACKED = ("cycle_signals", "cycle_points", "cycle_groups")
"""The arrays in which a case stores its cycles."""


def _nothing() -> Array:
    return np.zeros(0)


@dataclass
class KeptCycles:
    """The large cycles as turning points with their times, and the small ones by their ranges alone."""

    duration: float = 0.0
    """In s."""
    missing: float = 0.0
    """The part of the duration that lies in gaps."""
    times: Array = field(default_factory=_nothing)
    """Of the turning points, in s from the start of the history."""
    values: Array = field(default_factory=_nothing)
    small_ranges: Array = field(default_factory=_nothing)
    small_counts: Array = field(default_factory=_nothing)

    def add(self, history: Array, dt: float) -> None:
        """Keep the next part of the history, (samples,), which may have gaps."""
        seen = np.flatnonzero(~np.isnan(history))
        times = np.concatenate([self.times, self.duration + dt * seen])
        values = np.concatenate([self.values, history[seen]])
        self.duration += dt * len(history)
        self.missing += dt * (len(history) - len(seen))
        if not seen.size:
            return
        small, _, left = close_cycles(values, SMALL_RANGE * np.ptp(values))
        if len(left) > 2 * MOST_TIMED_CYCLES:
            ranges, _, _ = close_cycles(values[left])
            small, _, left = close_cycles(values, np.sort(ranges)[-MOST_TIMED_CYCLES:].min(initial=np.inf))
        self.times = times[left]
        self.values = values[left]
        ranges = np.concatenate([self.small_ranges, small])
        counts = np.concatenate([self.small_counts, np.ones(len(small))])
        self.small_ranges, self.small_counts = _grouped(ranges, counts)

    def count(self, counter: FatigueCounter, skipped: float = 0.0) -> FatigueCounter:
        """Put the cycles into an empty counter, and return it.

        Args:
            counter: It has the curve and the exponents.
            skipped: The seconds at the start to leave out. The small cycles are taken to be spread evenly in time.
        """
        share = max(1 - skipped / self.duration, 0.0) if self.duration else 0.0
        counter.duration = share * self.duration
        counter.missing = share * self.missing
        values = self.values[self.times >= skipped]
        large, _, left = close_cycles(values)
        counter.residual = values[left]
        counts = np.concatenate([np.ones(len(large)), share * self.small_counts])
        counter.add_closed(np.concatenate([large, self.small_ranges]), counts)
        if not counter.trusted:  # Other files must not make up for it.
            counter.closed[:] = np.nan
        return counter


def _grouped(ranges: Array, counts: Array) -> tuple[Array, Array]:
    """Two ranges for each narrow group, which keep its count and the mean and the variance of its logarithms.

    A sum of range^m then changes by less than 1e-4 for any m from 3 to 12.
    """
    if not ranges.size:
        return ranges, counts
    logs = np.log10(ranges)
    levels = np.floor(GROUPS_PER_DECADE * np.maximum(logs, logs.max() - DECADES))
    _, group = np.unique(levels, return_inverse=True)
    total = np.bincount(group, counts)
    mean = np.bincount(group, counts * logs) / total
    std = np.sqrt(np.bincount(group, counts * (logs - mean[group]) ** 2) / total)
    return 10 ** np.concatenate([mean - std, mean + std]), np.tile(total / 2, 2)


def packed(signals: Sequence[KeptCycles]) -> dict[str, Array]:
    """The cycles of several signals, one after another, as the arrays `PACKED`."""
    rows, points, groups = [], [], []
    for kept in signals:
        # Single precision is enough for values about their middle, in units of their range.
        middle = kept.values.mean() if kept.values.size else 0.0
        size = np.abs(kept.values - middle).max(initial=0.0) or 1.0
        rows.append([kept.duration, kept.missing, middle, size, len(kept.values), len(kept.small_ranges)])
        points.append([kept.times, (kept.values - middle) / size])
        groups.append([kept.small_counts, kept.small_ranges / size])
    arrays = np.array(rows), np.hstack(points).astype(np.float32), np.hstack(groups).astype(np.float32)
    return dict(zip(PACKED, arrays, strict=True))


def unpacked(arrays: Mapping[str, Array]) -> list[KeptCycles]:
    """The signals that `packed` stored."""
    rows, points, groups = (arrays[name].astype(float) for name in PACKED)
    signals = []
    for duration, missing, middle, size, point_count, group_count in rows.tolist():
        times, values = points[:, : int(point_count)]
        counts, ranges = groups[:, : int(group_count)]
        points = points[:, len(times) :]
        groups = groups[:, len(counts) :]
        signals.append(KeptCycles(duration, missing, times, middle + size * values, size * ranges, counts))
    return signals
