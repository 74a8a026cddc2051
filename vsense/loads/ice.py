from typing import Annotated

import numpy as np
from pydantic import Field

from vsense.errors import InputError
from vsense.loads.base import Signal
from vsense.settings import Positive, Unit
from vsense.statespace.arrays import Array

Share = Annotated[float, Field(gt=0, le=1)]


class Ice(Signal):
    """The sawtooth of ISO 19906 for frequency lock-in, in N (Petersen 2014, appendix C)."""

    width: Annotated[Positive, Unit("m")]
    """Of the structure at the ice."""
    thickness: Annotated[Positive, Unit("m")]
    """Of the ice."""
    frequency: Annotated[Positive, Unit("Hz")]
    """Usually the structure's first."""
    strength: Annotated[Positive, Unit("Pa")] = 2.8e6
    """The ice strength coefficient."""
    drop: Share = 0.5
    """The share of the peak that is lost at each failure."""
    rise: Share = 1.0
    """The share of the period in which the load builds up."""

    @property
    def peak(self) -> float:
        h = self.thickness
        return float(self.strength * h ** (h / 5 - 0.5 if h < 1 else -0.3) * (self.width / h) ** -0.16 * h * self.width)

    def check(self, dt: float) -> None:
        if self.frequency >= 0.5 / dt:
            raise InputError(f"{self.frequency:g} Hz is not below half the sampling rate of {1 / dt:g} Hz", "frequency")

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        phase = np.round(self.frequency * dt * np.arange(count), 9) % 1
        return self.peak * np.interp(phase, [0, self.rise, 1 + 1e-12], [1 - self.drop, 1, 1 - self.drop])
