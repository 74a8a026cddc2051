"""A load that rises and falls linearly."""

from typing import Annotated

import numpy as np

from vsense.errors import InputError
from vsense.loads.base import Signal
from vsense.settings import Positive, Unit, UnitOf
from vsense.statespace.arrays import Array


class Triangle(Signal):
    """A triangle wave that rises from zero to `amplitude` and returns in each period."""

    amplitude: Annotated[float, UnitOf("load")]
    """The largest value."""
    period: Annotated[Positive, Unit("s")]
    """The time of one cycle."""

    def check(self, dt: float) -> None:
        if self.period < 2 * dt:
            raise InputError(f"a period of {self.period:g} s is too short for samples {dt:g} s apart", "period")

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        phase = dt * np.arange(count) / self.period % 1
        return self.amplitude * (1 - np.abs(2 * phase - 1))
