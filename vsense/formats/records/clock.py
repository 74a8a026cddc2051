"""Fit an even clock to a file's times, which may be rounded, jitter, or skip lost samples."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vsense.quality.findings import Finding
from vsense.statespace.arrays import Array

JUMP = 0.6
"""A step that differs from the usual one by more than this share of it is not jitter."""
JITTER_WINDOW = 24
"""Samples within which a late clock has caught up."""
OVERLAP = 10_000
"""Samples of the block before, with which each block is fitted."""
WINDOWS_TICK = 1 / 64
"""s. The resolution of the system time with which many PC loggers stamp their samples."""
PLAUSIBLE_STEPS = (1.001e-5, 1.001 * 86400)
"""s. A structure is not logged at 100 kHz, nor less than daily."""

_MOST_PLACES = 2.0**53
"""Above this, a float no longer counts whole steps."""
_RATES = np.concatenate(
    [
        [1, 1.2, 1.25, 1.5, 2, 2.4, 2.5, 3, 4, 4.8, 5, 6, 6.25, 7.5, 8, 10],
        [1.024, 1.28, 1.6, 1.92, 2.048, 2.56, 3.2, 4.096, 5.12, 6.4, 8.192],
        [10 / 6, 10 / 3],
    ]
)
"""The rates that loggers offer, each times any power of ten."""


class ClockError(Exception):
    """The times fit no even clock. `row` is where that shows."""

    def __init__(self, cause: str, row: int) -> None:
        super().__init__(cause)
        self.row = row


class Fit(NamedTuple):
    """Row i was sampled at `start` + `dt` x `places[i]`."""

    places: Array
    dt: float
    start: float
    doubt: Finding | None = None


def is_implausible(step: float) -> bool:
    """Whether a step in s more likely comes of a wrong unit than of a logger."""
    return not PLAUSIBLE_STEPS[0] < step < PLAUSIBLE_STEPS[1]


def standard_step(step: float) -> float:
    """The step of the loggers' rate that is nearest to 1 / `step`."""
    decade = 10.0 ** np.floor(np.log10(1 / step))
    rates = _RATES * decade
    return float(f"{1 / rates[np.argmin(np.abs(rates * step - 1))]:.12g}")


def fit_clock(time: Array, given: float | None, gaps: bool) -> Fit:
    """Fit at least two times, in s. `given` is a step that the user states, and `gaps` allows lost samples."""
    if np.isnan(time).any():
        raise ClockError("the clock has no value", int(np.argmax(np.isnan(time))))
    steps = np.diff(time)
    if (steps < 0).any():
        row = int(np.argmax(steps < 0))
        raise ClockError(f"the clock runs backwards by {-steps[row]:.6g} s", row + 1)
    rows = np.arange(len(time))
    fit = _fit_places(time, rows, float(np.median(steps))) or _fit_coarse(time, given)
    if fit:
        return fit
    fit = _fit_with_losses(time, given)
    if fit and gaps:
        return fit
    jittered = None if fit else _fit_jittered(time, given)
    if jittered:
        return jittered
    raise _diagnosis(time, fit)


class ClockFollower:
    """Fits a clock block by block, so that a long file never has to be in memory."""

    def __init__(self, given: float | None, gaps: bool) -> None:
        self.given = given
        self.gaps = gaps
        self.count = 0
        self.first: Fit | None = None
        self.doubt: Finding | None = None
        self._tail = np.zeros(0)
        self._one_step = True
        self._end = 0.0

    def feed(self, time: Array) -> Array:
        """Each row's place in the block. A `ClockError` counts its row from the block's start."""
        known = len(self._tail)
        joined = np.concatenate([self._tail, time])
        self._tail = joined[-OVERLAP:]
        if len(joined) < 2:
            self.count += len(time)
            return np.arange(len(time))
        try:
            fit = fit_clock(joined, self.given, self.gaps)
        except ClockError as error:
            raise ClockError(str(error), max(error.row - known, 0)) from None
        self.first = self.first or fit
        self.doubt = self.doubt or fit.doubt
        self._one_step &= fit.dt == self.first.dt
        if abs(fit.dt / self.first.dt - 1) * min(fit.places[-1], self.first.places[-1]) > 2:
            raise ClockError("the sampling rate changes: the clock drifts off an even one", 0)
        places = fit.places[known:] - (fit.places[known - 1] + 1 if known else 0)
        self.count += int(places[-1]) + 1
        self._end = fit.start + fit.dt * fit.places[-1]
        return places

    @property
    def dt(self) -> float:
        assert self.first is not None
        if self._one_step:
            return self.first.dt
        return float(f"{(self._end - self.first.start) / (self.count - 1):.12g}")


def _fit_places(time: Array, places: Array, usual: float) -> Fit | None:
    """The clock through given places, if no time is off it by more than half a step."""
    steps = np.diff(time)
    if (steps <= 0).any() or (np.abs(steps - usual * np.diff(places)) > JUMP * usual).any():
        return None
    mean = (time[-1] - time[0]) / places[-1]
    off = time - time[0] - mean * places
    if np.abs(off).max() > mean / 2:
        return None
    return Fit(places, _simplest_step(time, places, mean, float(np.ptp(off))), float(time[0]))


def _simplest_step(time: Array, places: Array, mean: float, scatter: float) -> float:
    """Times rounded to 0.0063, 0.0125, ... 1.2438 have the step 0.00625, which fits them as well as their `mean`."""
    candidates = [standard_step(mean)]
    for digits in range(1, 5):
        candidates += [float(f"{mean:.{digits}g}"), 1 / float(f"{1 / mean:.{digits}g}")]
    for step in candidates:
        if abs(step - mean) * places[-1] <= 2 * scatter and np.ptp(time - step * places) <= 1.25 * scatter:
            return float(f"{step:.12g}")
    return float(f"{mean:.12g}")


def _fit_coarse(time: Array, given: float | None) -> Fit | None:
    """The clock of stamps whose resolution is near the step or above it, if no sample is lost.

    Such stamps could also be those of a faster clock with regular losses. So only a stated step, one of the loggers'
    rates, or a steady count of samples per stamp is accepted.
    """
    steps = np.diff(time)
    changes = np.flatnonzero(steps > 0) + 1
    if steps.min() > 0:
        mean = float(steps.mean())
        candidates = [standard_step(mean)] if _is_resolution(float(np.ptp(steps))) else []
    elif len(changes) >= 2:
        mean = float((time[changes[-1]] - time[changes[0]]) / (changes[-1] - changes[0]))
        steady = np.ptp(np.diff(changes)) == 0 and len(changes) > 2
        candidates = [float(f"{mean:.7g}")] if steady and abs(standard_step(mean) / mean - 1) > 1e-3 else []
        candidates = candidates or [standard_step(mean)]
    else:
        candidates = []
    rows = np.arange(len(time))
    for step in [given] if given else candidates:
        if _rounds_to(time, step, stated=bool(given)):
            # A stamp that repeats was cut off, so the sample that brings a new one is the nearest to it.
            return Fit(rows, step, float(time[0] if steps.min() > 0 else np.max(time - step * rows)))
    return None


def _is_resolution(seconds: float) -> bool:
    """Whether stamps may be cut to this: a power of ten, a minute, or the tick of Windows."""
    if seconds <= 0 or seconds == 60:
        return seconds == 60
    return bool(abs(np.log10(seconds) - np.round(np.log10(seconds))) < 0.01 or abs(seconds / WINDOWS_TICK - 1) < 0.1)


def _rounds_to(time: Array, step: float, stated: bool) -> bool:
    """Whether rounding alone turns an even clock into these times."""
    steps = np.diff(time)
    resolution = float(np.ptp(steps))
    if resolution == 0:
        return stated and step * len(steps) < 60  # One stamp for all: it counts minutes at most.
    # Rounding gives two lengths of step, each again and again. A lost or doubled row gives a single odd one.
    slack = min(0.2 * resolution, 0.5 * step)
    long = np.count_nonzero(steps > steps.max() - max(slack, 0.07 * resolution))
    short = np.count_nonzero(steps < steps.min() + slack)
    least = 3
    if resolution >= 2 * step and steps.min() == 0:  # Such stamps change only a few times in a short record.
        least = 1 if stated and _is_resolution(resolution) else 2
    if long + short < len(steps) or min(long, short) < least:
        return False
    if np.ptp(time - step * np.arange(len(time))) > resolution + min(0.1 * resolution, 0.5 * step):
        return False
    if steps.min() > 0:
        return True
    per_stamp = resolution / step
    counts = np.diff(np.flatnonzero(steps > 0))
    if abs(per_stamp - round(per_stamp)) < 1e-3:
        # A lost sample leaves one stamp short for good, whereas jitter moves a sample to the next stamp.
        return bool((counts < round(per_stamp)).any() == (counts > round(per_stamp)).any())
    return stated or bool(min(np.count_nonzero(counts < per_stamp), np.count_nonzero(counts > per_stamp)) >= 3)


def _fit_jittered(time: Array, given: float | None) -> Fit | None:
    """The clock of a PC that stamps some samples late. It catches up again, whereas a loss shifts all that follow."""
    rows = np.arange(len(time))
    if len(time) < 4 * JITTER_WINDOW or np.diff(time).min() <= 0:
        return None
    step = given or standard_step((time[-1] - time[0]) / rows[-1])
    off = (time - step * rows) / step
    levels = np.median(sliding_window_view(off, JITTER_WINDOW)[:: JITTER_WINDOW // 2], axis=1)
    level = float(np.median(levels))
    if np.ptp(levels) > 0.5 or np.abs(off[[0, -1]] - level).max() > 0.5 or np.abs(off - level).max() > 3:
        return None
    return Fit(rows, step, level * step)


def _fit_with_losses(time: Array, given: float | None) -> Fit | None:
    steps = np.diff(time)
    moving = steps[steps > 0]
    if not moving.size:
        return None
    tick = float(np.quantile(moving, 0.5, method="lower"))
    if steps.min() == 0:
        return _fit_coarse_pieces(time, steps > 1.5 * tick, given)
    doubled = np.count_nonzero(np.abs(steps / tick - 2) < 0.5)
    maybe_rounded = _is_resolution(tick) and doubled >= max(3, 0.01 * len(steps))
    if maybe_rounded and not (given and abs(given / tick - 1) < 0.01):
        fit = _fit_coarse_pieces(time, steps > 2.5 * tick, given)
        if fit:
            return fit
        if any(len(part) > 10 and _fit_coarse(part, given) for part in np.array_split(time, 8)):
            return None
    regular = steps[np.abs(steps - tick) <= JUMP * tick]
    usual = float(regular.mean())
    if abs(standard_step(usual) - usual) * len(regular) <= np.ptp(regular) * (len(steps) - len(regular) + 1):
        usual = standard_step(usual)
    advances = np.maximum(np.round(steps / usual), 1)
    if advances.sum() > _MOST_PLACES:
        return None
    fit = _fit_places(time, np.append(0, np.cumsum(advances)).astype(int), usual)
    if fit and maybe_rounded and not given:
        true_step = float(steps[steps < 2.5 * tick].mean())
        values = {"count": int(doubled), "tick": float(tick), "true_step": true_step, "step": float(fit.dt)}
        return fit._replace(doubt=Finding("samples_lost", values=values))
    return fit


def _fit_coarse_pieces(time: Array, jumps: Array, given: float | None) -> Fit | None:
    """Coarse stamps with samples lost at the steps marked in `jumps`. The longest piece gives the rate."""
    edges = [0, *(np.flatnonzero(jumps) + 1).tolist(), len(time)]
    pieces = [time[low:high] for low, high in pairwise(edges)]
    longest = max(pieces, key=len)
    whole = _fit_coarse(longest, given) if len(longest) > 2 else None
    if whole is None:
        return None
    resolution = np.ptp(np.diff(longest))
    starts = []
    for piece in pieces:
        off = piece - whole.dt * np.arange(len(piece))
        # Only a piece that shows the whole pattern of the rounding can be placed to the sample.
        if abs(np.ptp(off) - np.ptp(longest - whole.dt * np.arange(len(longest)))) > min(resolution, whole.dt) / 3:
            return None
        starts.append(float(off.max()))
    firsts = (np.array(starts) - starts[0]) / whole.dt
    if firsts[-1] > _MOST_PLACES:
        return None
    places = np.concatenate([round(first) + np.arange(len(piece)) for first, piece in zip(firsts, pieces, strict=True)])
    if np.abs(firsts - np.round(firsts)).max() > 0.35 or (np.diff(places) < 1).any():
        return None
    return Fit(places, whole.dt, starts[0] if np.diff(longest).min() == 0 else float(time[0]))


def _diagnosis(time: Array, with_losses: Fit | None) -> ClockError:
    """Why the times were refused. It suggests `lost_samples: gaps` only where that was found to work."""
    steps = np.diff(time)
    if with_losses and (np.diff(with_losses.places) > 1).any():
        row = int(np.argmax(np.diff(with_losses.places) > 1))
        remedy = "record.lost_samples: gaps takes what is missing for gaps"
        if with_losses.doubt:
            remedy = str(with_losses.doubt)
        return ClockError(f"the clock jumps by {steps[row]:.6g} s, not {with_losses.dt:.6g} s; {remedy}", row + 1)
    if (steps == 0).any():
        cause = "the clock repeats a time, and no even rate explains its stamps, so rows may be doubled or lost"
        if (steps == 0).mean() > 0.1:
            cause += "; if the stamps are only too coarse, give the logger's step as record.dt"
        return ClockError(cause, int(np.argmax(steps == 0)) + 1)
    usual = float(np.median(steps))
    if (np.abs(steps - usual) > JUMP * usual).any():
        row = int(np.argmax(np.abs(steps - usual)))
        return ClockError(f"the clock jumps by {steps[row]:.6g} s, not {usual:.6g} s, and fits no even rate", row + 1)
    off = time - np.linspace(time[0], time[-1], len(time))
    return ClockError("the sampling rate changes: the clock drifts off an even one", int(np.argmax(np.abs(off))))
