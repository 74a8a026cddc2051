"""Spikes: a few samples that leave a channel's course and return to it, with no effect on the structure.

A hammer blow can look the same in an accelerometer next to it, but it changes the motion that follows.
"""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vsense.diagnostics.stretches import stretches
from vsense.records.screening.timeline import Timeline, resolution, typical
from vsense.statespace.arrays import Array

LONGEST_SPIKE = 8
"""Samples."""
WINDOW = 32
"""Samples over which the usual step is measured."""
JUMP = 6.0
"""A jump is this many times the upper quartile of the steps around it: 7 standard deviations if they are Gaussian."""
ALONE = 2.5
"""A spike is this many times as high as the largest step around it that belongs to no spike."""
ORDER = 8
"""How many earlier samples a forecast uses."""
HORIZONS = np.array([2, 3, 4, 6, 9, 13, 19, 28])
"""How many samples ahead the forecasts reach."""
FITTED = 2000
"""At most this many samples, spread over the channel, fit the forecasts."""
SURPRISE = 9.0
"""A forecast has failed at this many times its median error: 6 standard deviations if that is Gaussian."""


def find_spikes(values: Array) -> Array:
    """True where the channel jumps far beyond its steps nearby and soon jumps back. Gaps are skipped."""
    spikes = np.zeros(len(values), bool)
    seen = ~np.isnan(values)
    series = values if seen.all() else values[seen]
    if len(series) < WINDOW:
        return spikes
    # Repeating an ordinary value beyond each end lets a spike in the first or last samples jump twice as well.
    ends = 2 * LONGEST_SPIKE + 1
    series = np.concatenate([[typical(series[:ends])], series, [typical(series[-ends:])]])
    steps = np.abs(np.diff(series))
    jumps = np.flatnonzero(steps > JUMP * _usual_steps(steps))
    if len(jumps) < 2:
        return spikes
    found = _excursions(series, jumps)
    ordinary = np.where(found[1:] | found[:-1], 0.0, steps)
    ordinary[jumps] = np.where(_are_apart(jumps), 0.0, ordinary[jumps])
    for first, stop in stretches(found):
        height = np.abs(series[first:stop] - (series[first - 1] + series[stop]) / 2).max()
        # At an end only one side is known, and filters leave their start-up there, so more is asked.
        at_an_end = first == 1 or stop == len(series) - 1
        around = ordinary if at_an_end else ordinary[max(first - WINDOW, 0) : stop + WINDOW]
        if height < ALONE * around.max():
            found[first:stop] = False
    spikes[seen] = found[1:-1]
    return spikes


def _usual_steps(steps: Array) -> Array:
    """At each step, the upper quartile of the steps in its window or in one next to it, whichever is largest."""
    count = len(steps) // WINDOW
    quartiles = np.sort(steps[: count * WINDOW].reshape(count, WINDOW))[:, 3 * WINDOW // 4]
    if not quartiles.all():
        quartiles = np.maximum(quartiles, resolution(steps))
    padded = np.concatenate([quartiles[:1], quartiles, quartiles[-1:], quartiles[-1:]])
    largest = np.maximum(padded[1:-1], np.maximum(padded[:-2], padded[2:]))
    return np.repeat(largest, WINDOW)[: len(steps)]


def _are_apart(jumps: Array) -> Array:
    """Which jumps have no other near them, as at the edge of a gap. Those say nothing on how rough a channel is."""
    distances = np.diff(jumps, prepend=-np.inf, append=np.inf)
    return np.asarray(np.minimum(distances[:-1], distances[1:]) > LONGEST_SPIKE)


def _excursions(series: Array, jumps: Array) -> Array:
    """True between each jump and the first later one that brings the channel back to where it was."""
    found = np.zeros(len(series), bool)
    back = -1
    for position, out in enumerate(jumps):
        if out <= back:
            continue
        for later in jumps[position + 1 : position + 1 + LONGEST_SPIKE]:
            if later - out > LONGEST_SPIKE:
                break
            away = np.abs(series[out + 1 : later + 1] - series[out])
            if abs(series[later + 1] - series[out]) < 0.5 * away.min():
                found[out + 1 : later + 1] = True
                back = later
                break
    return found


class Witness:
    """A sensor, asked whether the structure was struck at some time: whether it then left its forecast course.

    The forecasts are linear in the samples before that time, and fitted to the whole channel by least squares.
    """

    def __init__(self, line: Timeline, suspect: Array) -> None:
        """`suspect` is True for the samples that may be spikes. They are no evidence either way."""
        self.line = line._replace(values=np.where(suspect, np.nan, line.values - typical(line.values)))

    @cached_property
    def errors(self) -> Array:
        """The magnitude of each forecast's error, by the last sample that it uses: (samples, horizons)."""
        values = np.pad(self.line.values, (ORDER - 1, HORIZONS[-1]), constant_values=np.nan)
        windows = sliding_window_view(values, ORDER + HORIZONS[-1])
        past = windows[:, :ORDER]
        future = windows[:, ORDER - 1 + HORIZONS]
        fitted = np.arange(0, len(windows), 1 + len(windows) // FITTED)
        fitted = fitted[~np.isnan(past[fitted].sum(axis=1) + future[fitted].sum(axis=1))]
        if len(fitted) < 4 * ORDER:
            return np.full(future.shape, np.nan)
        weights = np.linalg.lstsq(past[fitted], future[fitted])[0]
        return np.asarray(np.abs(future - past @ weights))

    @cached_property
    def usual_errors(self) -> Array:
        """The median error at each horizon, but no less than rounding makes."""
        medians = [typical(column) for column in self.errors[:: 1 + len(self.errors) // FITTED].T]
        return np.maximum(medians, resolution(np.abs(np.diff(self.line.values))) / 2)

    def is_struck(self, begin: float, end: float) -> bool:
        """Whether forecasts made just before the time `begin` fail after the time `end`."""
        origin = self.line.row(begin) - 2
        if origin >= len(self.errors) or not self.usual_errors.all():
            return False
        if origin < ORDER:
            return self._starts_ringing(self.line.row(end) + 1)
        failed = self.errors[origin] > SURPRISE * self.usual_errors
        for column in np.flatnonzero(failed):
            # In a lively part of the record, all forecasts are poor.
            known = max(origin - HORIZONS[column], 0)
            recent = typical(self.errors[max(known - WINDOW, 0) : known + 1, column])
            if self.errors[origin, column] > SURPRISE * recent:
                return True
        return False

    def _starts_ringing(self, row: int) -> bool:
        """At the start of a record nothing can be forecast, so the motion is compared with that of the rest."""
        steps = np.abs(np.diff(self.line.values))
        return row >= 0 and typical(steps[row : row + WINDOW]) > ALONE * typical(steps)
