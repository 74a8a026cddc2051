"""Damage-equivalent loads, and Miner's sum on an S-N curve."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.fatigue.rainflow import count_cycles
from vsense.settings import Positive, Settings, Unit
from vsense.statespace.arrays import Array

Slope = Annotated[float, Field(gt=0, le=20)]


class Curve(Settings):
    """An S-N curve of stress ranges: N = cycles (stress_range / S)^slope, with no correction for the mean."""

    stress_range: Annotated[Positive, Unit("Pa")]
    """The range that lasts `cycles`; a detail category, for the default."""
    cycles: Positive = 2e6
    """Of that point of the curve."""
    slope: Slope = 3.0
    """Up to the knee."""
    knee_cycles: Positive | None = None
    """Where the second slope begins."""
    second_slope: Slope | None = None
    """Beyond the knee."""

    @model_validator(mode="after")
    def _whole_knee(self) -> Self:
        if (self.knee_cycles is None) != (self.second_slope is None):
            raise InputError("knee_cycles and second_slope go together", "knee_cycles")
        return self

    def damage(self, ranges: Array) -> Array:
        """Of one cycle of each range."""
        first = (ranges / self.stress_range) ** self.slope / self.cycles
        if not (self.knee_cycles and self.second_slope):
            return first
        share = first * self.knee_cycles
        return np.where(share >= 1, first, share ** (self.second_slope / self.slope) / self.knee_cycles)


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

    def factor(self, name: str, unit: str) -> float:
        return self.stress_factors.get(name, 1.0 if unit == "Pa" else np.nan) if self.curve else np.nan


class Tally:
    """The fatigue of one history that arrives in parts. After a gap it is NaN: nothing is counted through one."""

    def __init__(self, fatigue: Fatigue, stress_factor: float = np.nan) -> None:
        self.fatigue, self.factor = fatigue, stress_factor
        self.closed, self.duration, self.residual = np.zeros(2), 0.0, np.zeros(0)

    def _sums(self, ranges: Array) -> Array:
        curve = self.fatigue.curve
        damage = curve.damage(self.factor * ranges).sum() + 0 * self.factor if curve else np.nan
        return np.array([np.sum(ranges**self.fatigue.exponent), damage])

    def add(self, history: Array, duration: float) -> None:
        self.duration += duration
        if np.isnan(history).any():
            self.closed += np.nan
        else:
            ranges, _, self.residual = count_cycles(history, self.residual)
            self.closed += self._sums(ranges)

    def state(self) -> list[Any]:
        return [self.closed.tolist(), self.duration, self.residual.tolist()]

    def follow_with(self, state: list[Any]) -> None:
        """Add a later record by its `state`. This gives exactly what counting both in one piece would."""
        self.closed += state[0]
        self.add(np.array(state[2]), state[1])

    def totals(self) -> tuple[float, float]:
        """The damage-equivalent range, and the damage."""
        power, damage = self.closed + self._sums(np.abs(np.diff(self.residual))) / 2
        if not self.duration:
            return np.nan, np.nan
        return float((power / (self.fatigue.frequency * self.duration)) ** (1 / self.fatigue.exponent)), float(damage)
