"""One channel of a source in the order of time, with the interval that each row stands for."""

from typing import Literal, NamedTuple

import numpy as np

from vsense.records.sources.excerpt import FILTER_REACH, HOLE, ON_EDGE, SMOOTH_BELOW, RowKind, is_long_mean
from vsense.signals.runs import stretches
from vsense.statespace.arrays import Array

Stamps = Literal["instant", "start", "middle", "end", "change"]

PER_SECOND = 10_000_000
"""Times are whole numbers of such ticks, so that a row's time does not depend on which row leads its file."""
STEADY_RUN = 4
"""So many spacings in a row that are alike are the table's step there, and no holes."""
ALIKE = 0.2
"""The share by which two spacings may differ and still be alike."""


def in_ticks(seconds: float) -> int:
    whole = int(seconds // 1)
    return whole * PER_SECOND + round((seconds - whole) * PER_SECOND)


class Timeline(NamedTuple):
    """Times and steps are in ticks."""

    middles: Array
    """The middle of each row's interval, or its instant. They rise."""
    steps: Array
    values: Array
    kind: RowKind

    def around(self, low: int, high: int, dt: float) -> slice:
        """The rows that bear on samples `dt` seconds apart, from the time `low` up to `high`.

        Keys rely on this: a longer stretch, or a larger `dt`, never gives fewer rows.
        """
        first, stop = np.searchsorted(self.middles, [low, high]).tolist()
        before = self._beyond(first - 1, -1, low, dt)
        after = self._beyond(stop, 1, high, dt)
        return slice(first - before, stop + after)

    def _beyond(self, row: int, direction: int, edge: int, dt: float) -> int:
        """How many rows past an edge of the record bear on it, from the nearest `row` on."""
        if not 0 <= row < len(self.middles):
            return 0
        step = self.steps[row]
        distance = abs(self.middles[row] - edge)
        if self.kind != "change" and step < SMOOTH_BELOW * dt * PER_SECOND:
            reach = int(2 * step + FILTER_REACH * dt * PER_SECOND)
            end = int(np.searchsorted(self.middles, edge + direction * reach))
            return max(end - row if direction > 0 else row + 1 - end, 0)
        if self.kind == "change" or is_long_mean(self.kind, step / PER_SECOND):
            return int(distance < step / 2 - ON_EDGE * PER_SECOND)
        inner = self.steps[np.clip(row - direction, 0, len(self.steps) - 1)]
        return int(distance < HOLE * max(step, inner))


def timeline(times: Array, values: Array, stamps: Stamps, step: int | None) -> Timeline:
    """Give each row its interval.

    Args:
        times: The rows' stamps in ticks, which rise. There are at least two, unless `step` is given.
        values: Their values.
        stamps: What the stamps mark; not `change`.
        step: The table's step in ticks, if the study states it.
    """
    spacings = np.diff(times)
    usual = np.full(max(len(spacings), 1), step) if step else _usual_steps(spacings)
    if stamps in ("start", "end") and len(spacings):
        usual = np.minimum(usual, spacings)
    # A row takes the step of the spacing that its interval lies in.
    steps = np.append(usual[0], usual) if stamps == "end" else np.append(usual, usual[-1])
    steps = steps[: len(times)]
    to_middle = {"start": 1, "end": -1}.get(stamps, 0)
    return Timeline(times + to_middle * (steps // 2), steps, values, "instant" if stamps == "instant" else "mean")


def between(starts: Array, ends: Array, values: Array, kind: RowKind) -> Timeline:
    """Of rows that each hold from a start to an end, or to the next row if that comes sooner."""
    steps = np.minimum(ends, np.append(starts[1:], ends[-1])) - starts
    return Timeline(starts + steps // 2, steps, values, kind)


def _usual_steps(spacings: Array) -> Array:
    """The table's step at each spacing: the spacing itself in a steady run, and else that of the run before."""
    alike = np.abs(np.diff(spacings)) <= ALIKE * spacings[1:]
    steady = np.zeros(len(spacings), bool)
    runs = stretches(alike)
    for first, stop in runs[runs[:, 1] - runs[:, 0] >= STEADY_RUN - 1]:
        steady[first : stop + 1] = True
    if 2 * steady.sum() < len(spacings):
        # Rounded, so that it stays the same as the table grows.
        typical = float(f"{np.quantile(spacings, 0.5, method='lower'):.3g}")
        return np.full(len(spacings), int(typical))
    latest = np.maximum.accumulate(np.where(steady, np.arange(len(spacings)), np.argmax(steady)))
    return spacings[latest]
