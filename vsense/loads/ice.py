"""The load of drifting ice that crushes against a structure."""

from typing import Annotated

import numpy as np
from pydantic import Field

from vsense.loads.base import Signal, require_resolved
from vsense.settings import Positive, Unit
from vsense.statespace.arrays import Array

Share = Annotated[float, Field(gt=0, le=1)]
ASPECT_EXPONENT = -0.16
"""How the pressure falls with the width over the thickness."""


class Ice(Signal):
    """The sawtooth of ISO 19906 for frequency lock-in, in N (Petersen 2014, appendix C)."""

    width: Annotated[Positive, Unit("m")]
    """The structure's width at the ice."""
    thickness: Annotated[Positive, Unit("m")]
    """The ice's thickness."""
    frequency: Annotated[Positive, Unit("Hz")]
    """How often the ice fails, which is usually the structure's first natural frequency."""
    strength: Annotated[Positive, Unit("Pa")] = 2.8e6
    """The ice strength coefficient."""
    drop: Share = 0.5
    """The share of the peak that is lost at each failure."""
    rise: Share = 1.0
    """The share of the period in which the load builds up."""

    @property
    def peak(self) -> float:
        """The crushing force, in N: the global ice pressure times the area of contact."""
        thickness_exponent = self.thickness / 5 - 0.5 if self.thickness < 1 else -0.3
        aspect_ratio = self.width / self.thickness
        pressure = self.strength * self.thickness**thickness_exponent * aspect_ratio**ASPECT_EXPONENT
        return float(pressure * self.thickness * self.width)

    def check(self, dt: float) -> None:
        require_resolved(self.frequency, dt)

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        phase = np.round(self.frequency * dt * np.arange(count), 9) % 1
        return self.peak * np.interp(phase, [0, self.rise, 1 + 1e-12], [1 - self.drop, 1, 1 - self.drop])
