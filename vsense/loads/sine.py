"""A harmonic load."""

from typing import Annotated

import numpy as np

from vsense.loads.base import Signal, Spectrum, require_resolved
from vsense.settings import Positive, Unit, UnitOf
from vsense.statespace.arrays import Array


class Sine(Signal):
    """mean + amplitude sin(2 pi frequency t + phase)"""

    amplitude: Annotated[float, UnitOf("load")]
    """Half the range from trough to crest."""
    frequency: Annotated[Positive, Unit("Hz")]
    """Cycles per second."""
    phase: Annotated[float, Unit("rad")] = 0.0
    """The phase at time zero."""
    mean: Annotated[float, UnitOf("load")] = 0.0
    """The value about which it swings."""

    def check(self, dt: float) -> None:
        require_resolved(self.frequency, dt)

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        return self.mean + self.amplitude * np.sin(2 * np.pi * self.frequency * dt * np.arange(count) + self.phase)

    def spectrum(self, dt: float) -> Spectrum:
        phasor = -1j * self.amplitude * np.exp(1j * self.phase)
        return Spectrum(tones=((0.0, self.mean), (self.frequency, phasor)))
