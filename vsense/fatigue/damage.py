"""Damage-equivalent loads, and Miner's sum on an S-N curve."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from vsense.errors import InputError, nearest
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
LEAST_CURVE_RANGE = 1e5
"""In Pa. No material's S-N curve passes through a smaller range, and none written in MPa through a larger one."""
PLAUSIBLE_FACTORS = {"Pa": (1e-4, 1e4), "m/m": (1e7, np.inf)}
"""By a target's unit, the stress factors that are not plainly in MPa: a concentration factor, and a modulus."""

POWER, DAMAGE, SLOPED_DAMAGE = range(3)
"""Where a counter's sums hold range^m, the damage, and the damage times the curve's slope."""
FURTHER_POWERS = slice(3, None)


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

    def factor(self, name: str, unit: str, section: str | None = None) -> float:
        """The stress per unit of a target, which may go round a `section`; NaN if the target has no damage."""
        if not self.curve:
            return np.nan
        if section in self.stress_factors:
            return self.stress_factors[section]
        return self.stress_factors.get(name, 1.0 if unit == "Pa" else np.nan)

    def check(self, units: Mapping[str, str]) -> None:
        """Raise `InputError` for an unknown target, or a stress that is plainly in MPa. `units` are the targets'."""
        stress_range = self.curve.stress_range if self.curve else None
        if stress_range and stress_range < LEAST_CURVE_RANGE:
            advice = f"stresses are in Pa, so write {stress_range:g}e6 for {stress_range:g} MPa"
            raise InputError(f"{stress_range:g} Pa is too small for an S-N curve; {advice}", "curve", "stress_range")
        for name, factor in sorted(self.stress_factors.items()):
            if name not in units:
                raise InputError(f"unknown target; {nearest(name, units)}", "stress_factors", name)
            low, high = PLAUSIBLE_FACTORS.get(units[name], (0, np.inf))
            if not low < factor < high:
                advice = f"give the stress in Pa, not MPa, for each unit of the target, which is in {units[name]}"
                raise InputError(f"a factor of {factor:g} is unlikely; {advice}", "stress_factors", name)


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
        fatigue: The S-N curve, and the exponent of the damage-equivalent load.
        stress_factor: The stress in Pa per unit of the history; NaN if it has no damage.
        histogram: Also sort the ranges into bins.
        exponents: Further exponents m, for each of which range^m is summed.
    """

    def __init__(
        self, fatigue: Fatigue, stress_factor: float = np.nan, histogram: bool = False, exponents: Sequence[float] = ()
    ) -> None:
        self.fatigue = fatigue
        self.stress_factor = stress_factor
        self.exponents = exponents
        self.duration = 0.0
        self.missing = 0.0
        """The part of the duration that lies in gaps."""
        self.residual = np.zeros(0)
        self.closed = np.zeros(FURTHER_POWERS.start + len(exponents))
        """The `sums` over the closed cycles alone."""
        self.histogram = RangeHistogram() if histogram else None

    def empty(self) -> "FatigueCounter":
        """A new counter with the same settings."""
        return FatigueCounter(self.fatigue, self.stress_factor, self.histogram is not None, self.exponents)

    def add(self, history: Array, duration: float) -> None:
        """Count the next part of the history, which lasts `duration` seconds."""
        self.duration += duration
        gaps = np.isnan(history)
        if gaps.any():
            self.missing += duration * float(gaps.mean())
            history = history[~gaps]
        if history.size:
            cycles = count_cycles(history, self.residual)
            self.residual = cycles.residual
            self.add_closed(cycles.ranges, np.ones(len(cycles.ranges)))

    def add_closed(self, ranges: Array, counts: Array) -> None:
        """Add so many cycles of each range, which were counted elsewhere."""
        self.closed += self._sums(ranges, counts)
        if self.histogram and ranges.size:
            self.histogram.add(ranges, counts)

    def follow_with(self, later: "FatigueCounter") -> None:
        """Append a later history. This gives exactly what counting both in one piece would."""
        self.closed += later.closed
        self.missing += later.missing
        if self.histogram and later.histogram:
            self.histogram.merge(later.histogram)
        self.add(later.residual, later.duration)

    def end(self) -> None:
        """Count the residual as half cycles, so that no cycle joins this history with another."""
        self.add_closed(*self._half_cycles())
        self.residual = np.zeros(0)

    @property
    def trusted(self) -> bool:
        """Whether enough of the history is there to count its cycles."""
        return self.missing <= MOST_MISSING * self.duration

    @property
    def is_spoilt(self) -> bool:
        """Whether some part could not be counted, so that all sums are NaN whatever follows."""
        return math.isnan(self.closed[POWER])

    def sums(self) -> Array:
        """Over all cycles so far, with the residual as half cycles. `POWER` and the constants after it index them."""
        if not self.trusted:
            return np.full_like(self.closed, np.nan)
        return self.closed + self._sums(*self._half_cycles())

    def totals(self) -> Totals:
        """The fatigue so far, with the residual as half cycles."""
        if not self.duration:
            return Totals(np.nan, np.nan, np.nan)
        power, damage, sloped = self.sums()[[POWER, DAMAGE, SLOPED_DAMAGE]].tolist()
        equivalent_cycles = self.fatigue.frequency * self.duration
        equivalent_range = (power / equivalent_cycles) ** (1 / self.fatigue.exponent)
        return Totals(equivalent_range, damage, sloped / damage if damage else 0.0)

    def _half_cycles(self) -> tuple[Array, Array]:
        ranges = np.abs(np.diff(self.residual))
        return ranges, np.full(len(ranges), 0.5)

    def _sums(self, ranges: Array, counts: Array) -> Array:
        sums = np.zeros(len(self.closed))
        if ranges.size:
            sums[POWER] = counts @ ranges**self.fatigue.exponent
            sums[FURTHER_POWERS] = [counts @ ranges**exponent for exponent in self.exponents]
        if not self.fatigue.curve or math.isnan(self.stress_factor):
            sums[DAMAGE] = sums[SLOPED_DAMAGE] = np.nan
        elif ranges.size:
            damage, slope = self.fatigue.curve.damage_and_slope(self.stress_factor * ranges)
            sums[DAMAGE] = counts @ damage
            sums[SLOPED_DAMAGE] = counts @ (damage * slope)
        return sums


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
