"""A channel on its own clock, and the few statistics that all searches for faults share."""

from typing import NamedTuple

import numpy as np

from vsense.quality.settings import ScreeningLimits
from vsense.statespace.arrays import Array


class Timeline(NamedTuple):
    """A channel's `values`, with NaN in gaps, every `dt` seconds from the time `start`."""

    values: Array
    dt: float
    start: float

    def time(self, row: int) -> float:
        return self.start + self.dt * row

    def row(self, time: float) -> int:
        """The nearest sample's index, which may lie outside the channel."""
        return round((time - self.start) / self.dt)

    def between(self, begin: float, end: float) -> Array:
        """The values from one time up to another."""
        return self.values[max(self.row(begin), 0) : max(self.row(end), 0)]


def present(values: Array) -> Array:
    """The values that are not NaN."""
    gaps = np.isnan(values)
    return values[~gaps] if gaps.any() else values


def typical(values: Array) -> float:
    """The median of the values that are not NaN, or 0 if there is none."""
    values = present(values)
    middle = len(values) // 2
    return float(np.partition(values, middle)[middle]) if values.size else 0.0


def resolution(steps: Array) -> float:
    """The smallest change that a channel makes, given the magnitudes of all its changes; 0 if it makes none."""
    changes = steps[steps > 0]
    return float(changes.min()) if changes.size else 0.0


def grain(values: Array, limits: ScreeningLimits) -> float:
    """The largest change that is no evidence of a fault: a few counts, or a trifle beside the channel's motion.

    The second covers a recorder's single counts after a filter has blurred them.
    """
    values = present(values)
    if not values.size:
        return 0.0
    low, high = np.quantile(values, [0.01, 0.99], method="nearest")
    return float(max(limits.flicker * resolution(np.abs(np.diff(values))), limits.negligible * (high - low)))
