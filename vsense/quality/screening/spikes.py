"""Spikes, which leave a channel's course for a few samples, and lasting jumps. `blows` tells those that are real."""

import numpy as np

from vsense.quality.screening.timeline import grain, resolution, typical
from vsense.quality.settings import ScreeningLimits
from vsense.signals.runs import stretches
from vsense.statespace.arrays import Array

WINDOW = 32
"""Samples over which the usual steps are measured."""
CROWDED = 2.5
"""Their upper quartile is taken as at most this many times the median, since many spikes would raise it."""


def find_spikes(values: Array, limits: ScreeningLimits) -> Array:
    """True where the channel jumps far beyond its steps nearby and soon jumps back. Gaps are skipped."""
    spikes = np.zeros(len(values), bool)
    seen = ~np.isnan(values)
    series = values if seen.all() else values[seen]
    if len(series) < WINDOW:
        return spikes
    # Repeating an ordinary value beyond each end lets a spike in the first or last samples jump twice as well.
    ends = 2 * limits.longest_spike + 1
    series = np.concatenate([[typical(series[:ends])], series, [typical(series[-ends:])]])
    steps = np.abs(np.diff(series))
    jumps = np.flatnonzero(steps > limits.sudden_step * _usual_steps(steps))
    if len(jumps) < 2:
        return spikes
    found = _excursions(series, jumps, limits.longest_spike)
    ordinary = np.where(found[1:] | found[:-1], 0.0, steps)
    ordinary[jumps] = np.where(_are_apart(jumps, limits.longest_spike), 0.0, ordinary[jumps])
    # What the channel does as a matter of course when it is lively is no fault when it is quiet.
    least_height = max(grain(series[~found], limits), np.quantile(ordinary, 0.99))
    span = np.ptp(series[~found])
    for first, stop in stretches(found):
        height = np.abs(series[first:stop] - (series[first - 1] + series[stop]) / 2).max()
        # At an end only one side is known, and filters leave their start-up there, so more is asked.
        at_an_end = first == 1 or stop == len(series) - 1
        around = ordinary if at_an_end else ordinary[max(first - WINDOW, 0) : stop + WINDOW]
        is_pulse = height < span and min(steps[first - 1], steps[stop - 1]) < limits.sheer * height
        if is_pulse or height < max(limits.stands_out * around.max(), least_height):
            found[first:stop] = False
    spikes[seen] = found[1:-1]
    return spikes


def find_jumps(values: Array, limits: ScreeningLimits) -> Array:
    """The rows at which the channel has jumped far beyond its steps nearby, and does not jump back."""
    steps = np.nan_to_num(np.abs(np.diff(values)))  # Across a gap nothing is known of the course.
    if len(steps) < WINDOW or not steps.any() or steps.max() <= limits.least_jump * np.nanstd(values):
        return np.array([], int)
    jumps = np.flatnonzero(steps > limits.sudden_step * _usual_steps(steps))
    jumps = jumps[_are_apart(jumps, limits.longest_spike) & (steps[jumps] > limits.least_jump * np.nanstd(values))]
    return np.asarray(1 + jumps[(jumps >= WINDOW) & (jumps < len(steps) - WINDOW)])


def _usual_steps(steps: Array) -> Array:
    """At each step, the upper quartile of the steps in its window or in one next to it, whichever is largest."""
    count = len(steps) // WINDOW
    ranked = np.sort(steps[: count * WINDOW].reshape(count, WINDOW))
    medians = ranked[:, WINDOW // 2]
    quartiles = ranked[:, 3 * WINDOW // 4]
    quartiles = np.where(medians > 0, np.minimum(quartiles, CROWDED * medians), quartiles)
    if not quartiles.all():
        quartiles = np.maximum(quartiles, resolution(steps))
    padded = np.concatenate([quartiles[:1], quartiles, quartiles[-1:], quartiles[-1:]])
    largest = np.maximum(padded[1:-1], np.maximum(padded[:-2], padded[2:]))
    return np.repeat(largest, WINDOW)[: len(steps)]


def _are_apart(jumps: Array, longest: int) -> Array:
    """Which jumps have no other within `longest` samples, as at a gap's edge. Those say nothing of roughness."""
    distances = np.diff(jumps, prepend=-np.inf, append=np.inf)
    return np.asarray(np.minimum(distances[:-1], distances[1:]) > longest)


def _excursions(series: Array, jumps: Array, longest: int) -> Array:
    """True between each jump and the first later one, within `longest` samples, that brings the channel back."""
    found = np.zeros(len(series), bool)
    back = -1
    for position, out in enumerate(jumps):
        if out <= back:
            continue
        for later in jumps[position + 1 : position + 1 + longest]:
            if later - out > longest:
                break
            away = np.abs(series[out + 1 : later + 1] - series[out])
            if abs(series[later + 1] - series[out]) < 0.5 * away.min():
                found[out + 1 : later + 1] = True
                back = later
                break
    return found
