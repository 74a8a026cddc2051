"""A load that acts once, for a while."""

from typing import Annotated, Literal

import numpy as np

from vsense.errors import InputError
from vsense.loads.base import Signal
from vsense.settings import NonNegative, Positive, Unit, UnitOf
from vsense.statespace.arrays import Array


class Pulse(Signal):
    """One pulse."""

    amplitude: Annotated[float, UnitOf("load")]
    """The pulse's peak."""
    start: Annotated[NonNegative, Unit("s")] = 0.0
    """When the pulse begins."""
    duration: Annotated[Positive, Unit("s")]
    """How long the pulse lasts."""
    shape: Literal["rectangle", "half_sine", "triangle"] = "rectangle"
    """The pulse's outline in time."""

    def check(self, dt: float) -> None:
        fewest_steps = 1 if self.shape == "rectangle" else 2
        if self.duration < fewest_steps * dt * (1 - 1e-9):
            raise InputError(f"a pulse of {self.duration:g} s is too short for samples {dt:g} s apart", "duration")

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        # Rounded, so that an edge that lies on a sample does not fall to either side by chance.
        phase = np.round((dt * np.arange(count) - self.start) / self.duration, 9)
        outline = {
            "rectangle": np.ones(count),
            "half_sine": np.sin(np.pi * phase),
            "triangle": 1 - np.abs(2 * phase - 1),
        }
        return np.where((phase >= 0) & (phase < 1), self.amplitude * outline[self.shape], 0.0)
