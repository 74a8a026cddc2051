"""The rows of a source's channel around one record, and their values on its clock."""

from typing import Literal, NamedTuple

import numpy as np

from vsense import limits
from vsense.quality.findings import Finding
from vsense.signals.resampling import resampled
from vsense.statespace.arrays import Array

LONG_MEAN = 60.0
"""s. A mean over this long is held through its interval, since a line to the next would mix two records."""
HOLE = 1.5
"""Rows that are more steps apart than this have a hole between them."""
FILTER_REACH = 20
"""Samples of the record by which the filter against aliasing looks past each end."""
SPLINE_DEGREE = 5
SMOOTH_BELOW = 2.001
"""Rows that are fewer of the record's steps apart than this may hold its vibrations."""
SAME_STEP = 1e-4
"""Steps that differ by less than this share are the same, since stamps are rounded."""
ON_EDGE = 1e-5
"""s. A sample this near to the edge of two intervals belongs to the later one."""

RowKind = Literal["instant", "mean", "change"]
"""A row is a value at one moment, a mean over an interval, or a value that holds until the next row."""


class Excerpt(NamedTuple):
    """The rows of one channel around a record."""

    time: Array
    """Seconds after the record's first sample. That of an interval is its middle."""
    values: Array
    steps: Array
    """The length of each row's interval in s; for an instant, the table's step there."""
    kind: RowKind
    findings: tuple[Finding, ...] = ()
    """What is doubtful about the files that the rows come from."""

    @property
    def step(self) -> float:
        """The typical step; infinite without any rows."""
        return float(np.median(self.steps)) if len(self.steps) else np.inf

    def with_values(self, values: Array) -> "Excerpt":
        """With other values, of which a NaN leaves a hole."""
        seen = ~np.isnan(values)
        return self._replace(time=self.time[seen], values=values[seen], steps=self.steps[seen])

    def held(self, time: Array) -> Array:
        """The nearest row's value at each time; NaN in a hole."""
        if not len(self.time):
            return np.full(len(time), np.nan)
        edges = (self.time[1:] + self.time[:-1]) / 2
        reach = self.steps
        if self.kind != "instant":
            edges -= np.diff(self.steps) / 4
            reach = self.steps / 2
        nudged = time + min(ON_EDGE, self.step / 1000)
        nearest = np.searchsorted(edges, nudged)
        covered = np.abs(nudged - self.time[nearest]) < reach[nearest]
        return np.where(covered | self._between_rows(time, self._joined()), self.values[nearest], np.nan)

    def sampled(self, dt: float, count: int, vibrates: bool) -> Array:
        """The values at 0, dt, and so on. A channel that `vibrates` and is faster is filtered against aliasing."""
        time = dt * np.arange(count)
        if self.step > dt * (1 - SAME_STEP) or not vibrates or self.kind == "change":
            smooth = vibrates and self.kind == "instant" and self.step < SMOOTH_BELOW * dt
            return self._interpolated(time, smooth)
        finer = int(np.ceil(dt / self.step * (1 - SAME_STEP)))
        limits.require("samples", (count + 2 * FILTER_REACH) * finer)
        fine = np.arange(-FILTER_REACH * finer, (count + FILTER_REACH) * finer) * dt / finer
        values, _ = resampled(self._interpolated(fine, smooth=True), dt / finer, dt)
        values = values[FILTER_REACH:-FILTER_REACH]
        return np.where(np.isnan(values), self.held(time), values)

    def _joined(self) -> Array:
        """Whether each row and the next have no hole between them."""
        match self.kind:
            case "instant":
                step = np.maximum(self.steps[1:], self.steps[:-1])
            case "mean":
                step = (self.steps[1:] + self.steps[:-1]) / 2
            case "change":
                step = np.zeros(len(self.steps) - 1)
        return np.diff(self.time) < HOLE * step

    def _between_rows(self, time: Array, pairs: Array) -> Array:
        """Whether each time lies between a row and the next, of those `pairs` that are true."""
        return np.concatenate([[False], pairs, [False]])[np.searchsorted(self.time, time)]

    def _interpolated(self, time: Array, smooth: bool) -> Array:
        """Straight lines would flatten a vibration near the source's own rate, so that takes a `smooth` spline."""
        values = self.held(time)
        if len(self.time) < 2:
            return values
        is_held = is_long_mean(self.kind, self.steps)
        inside = self._between_rows(time, self._joined() & ~is_held[1:] & ~is_held[:-1])
        if smooth and len(self.time) > SPLINE_DEGREE:
            from scipy.interpolate import make_interp_spline

            values[inside] = make_interp_spline(self.time, self.values, SPLINE_DEGREE)(time[inside])
        else:
            values[inside] = np.interp(time[inside], self.time, self.values)
        return values


def is_long_mean(kind: RowKind, steps: Array) -> Array:
    """Whether each row is a mean of a minute or more, by stamps that may be a little off."""
    return (steps >= 0.95 * LONG_MEAN) & (kind == "mean")
