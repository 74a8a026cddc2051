"""Damage-equivalent loads, and Miner's sum on an S-N curve."""

from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from vsense.fatigue.curve import Curve, Slope
from vsense.fatigue.histogram import RangeHistogram
from vsense.fatigue.rainflow import count_cycles
from vsense.settings import Positive, Settings, Unit
from vsense.signals.gaps import interpolate_gaps
from vsense.statespace.arrays import Array

MOST_MISSING = 0.02
"""Cycles are counted across gaps that make up no more than this share of a history."""
MOST_HIDDEN = 0.1
"""Gaps that may hide more than this share of the damage spoil the count, however short they are."""
SWING_SAMPLES = 33
"""The swing about a sample is the history's range over this many."""


class Fatigue(Settings):
    """Ranges, not amplitudes; no bins; and what is left at the end counts as half cycles."""

    exponent: Slope = 4.0
    """The Woehler exponent m of the damage-equivalent load."""
    frequency: Annotated[Positive, Unit("Hz")] = 1.0
    """The rate of its equivalent cycles."""
    curve: Curve | None = None
    """Gives `damage`, for every stress and each target in `stress_factors`."""
    stress_factors: dict[str, Positive] = Field(default_factory=dict)
    """By target, the stress in Pa per unit of it: a concentration factor, or one over a section modulus."""
    count_unseen: bool = False
    """Count the cycles of a random history that the sensors allow, and not those of the estimate, which lacks what no
    sensor sees and so does too little damage. It applies to `latent_force` and `kalman`, which run once more."""
    spectral: bool = False
    """On a `stationary` record, give `del` and `del_error` from the spectra of the estimate and the truth."""

    def factor(self, name: str, unit: str) -> float:
        """The stress per unit of a target; NaN if the target has no damage."""
        if not self.curve:
            return np.nan
        return self.stress_factors.get(name, 1.0 if unit == "Pa" else np.nan)


class Totals(NamedTuple):
    """The fatigue of a history."""

    equivalent_range: float
    """The damage-equivalent load."""
    damage: float
    slope: float
    """By how many per cent the damage grows when all ranges grow by one per cent."""

    def relative_error(self, reference: "Totals") -> float:
        """The damage-equivalent load over the reference's, minus one."""
        return self.equivalent_range / reference.equivalent_range - 1 if reference.equivalent_range else np.nan


class FatigueCounter:
    """The fatigue of one history that arrives in parts.

    The ends of a gap are joined, which loses only the cycles within it. If more than `MOST_MISSING` of the history is
    missing, its fatigue is NaN.

    Args:
        stress_factor: The stress in Pa per unit of the history; NaN if it has no damage.
        histogram: Also sort the ranges into bins.
    """

    def __init__(self, fatigue: Fatigue, stress_factor: float = np.nan, histogram: bool = False) -> None:
        self.fatigue = fatigue
        self.stress_factor = stress_factor
        self.duration = 0.0
        self.missing = 0.0
        """The part of the duration that lies in gaps."""
        self.residual = np.zeros(0)
        self.closed = np.zeros(3)
        """Over the closed cycles, the sums of range^m, of the damage, and of the damage times the curve's slope."""
        self.histogram = RangeHistogram() if histogram else None

    def add(self, history: Array, duration: float) -> None:
        """Count the next part of the history, which lasts `duration` seconds."""
        self.duration += duration
        gaps = np.isnan(history)
        if gaps.any():
            self.missing += duration * float(gaps.mean())
            history = history[~gaps]
        cycles = count_cycles(history, self.residual)
        self.residual = cycles.residual
        self.closed += self._sums(cycles.ranges)
        if self.histogram:
            self.histogram.add(cycles.ranges)

    def follow_with(self, later: "FatigueCounter") -> None:
        """Append a later history. This gives exactly what counting both in one piece would."""
        self.closed += later.closed
        self.missing += later.missing
        if self.histogram and later.histogram:
            self.histogram.merge(later.histogram)
        self.add(later.residual, later.duration)

    def half_cycles(self) -> Array:
        """The ranges that have not closed."""
        return np.abs(np.diff(self.residual))

    def trusted_sums(self) -> Array:
        """The sums over the closed cycles, or NaN if too much of the history is missing."""
        if self.missing > MOST_MISSING * self.duration:
            return np.full_like(self.closed, np.nan)
        return self.closed

    def totals(self) -> Totals:
        """The fatigue so far, with the residual as half cycles."""
        if not self.duration:
            return Totals(np.nan, np.nan, np.nan)
        power, damage, sloped = (self.trusted_sums() + self._sums(self.half_cycles()) / 2).tolist()
        equivalent_cycles = self.fatigue.frequency * self.duration
        equivalent_range = (power / equivalent_cycles) ** (1 / self.fatigue.exponent)
        return Totals(equivalent_range, damage, sloped / damage if damage else 0.0)

    def _sums(self, ranges: Array) -> Array:
        power = np.sum(ranges**self.fatigue.exponent)
        if not self.fatigue.curve or np.isnan(self.stress_factor):
            return np.array([power, np.nan, np.nan])
        damage, slope = self.fatigue.curve.damage_and_slope(self.stress_factor * ranges)
        return np.array([power, damage.sum(), damage @ slope])


def gaps_spoil_count(history: Array) -> bool:
    """Whether too much of a history (samples,) is missing, or its gaps lie among the cycles that do the damage."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    gaps = np.isnan(history)
    if not gaps.any():
        return False
    if gaps.mean() > MOST_MISSING:
        return True
    joined_up = history[~gaps]
    swing = np.full(len(history), np.nan)
    swing[~gaps] = maximum_filter1d(joined_up, SWING_SAMPLES) - minimum_filter1d(joined_up, SWING_SAMPLES)
    damage = interpolate_gaps(swing) ** Fatigue().exponent
    return bool(damage[gaps].sum() > MOST_HIDDEN * damage.sum())


def packed(counters: Sequence[FatigueCounter]) -> dict[str, Array]:
    """Counters as arrays with one row each, to be stored with a case."""
    residuals = np.full((len(counters), max(len(counter.residual) for counter in counters)), np.nan)
    for row, counter in zip(residuals, counters, strict=True):
        row[: len(counter.residual)] = counter.residual
    histograms = [counter.histogram or RangeHistogram() for counter in counters]
    return {
        "counter_sums": np.array([[each.stress_factor, each.duration, *each.trusted_sums()] for each in counters]),
        "counter_residuals": residuals,
        "counter_histograms": np.array([[histogram.top, *histogram.counts] for histogram in histograms]),
    }


PACKED = ("counter_sums", "counter_residuals", "counter_histograms")


def unpacked(fatigue: Fatigue, arrays: Mapping[str, Array]) -> list[FatigueCounter]:
    """The counters that `packed` stored."""
    counters = []
    for sums, residual, histogram in zip(*(arrays[name] for name in PACKED), strict=True):
        counter = FatigueCounter(fatigue, stress_factor=sums[0])
        counter.duration = sums[1]
        counter.closed = sums[2:].copy()
        counter.residual = residual[~np.isnan(residual)]
        counter.histogram = RangeHistogram(int(histogram[0]), histogram[1:].copy())
        counters.append(counter)
    return counters
