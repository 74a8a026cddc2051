"""Blows of an impact hammer."""

from typing import Annotated

import numpy as np
from pydantic import Field

from vsense.loads.base import Signal
from vsense.loads.pulse import Pulse
from vsense.settings import NonNegative, Positive, Unit, UnitOf
from vsense.statespace.arrays import Array


class Hammer(Signal):
    """Impacts, each a half sine."""

    amplitude: Annotated[float, UnitOf("load")]
    """The peak of each impact."""
    duration: Annotated[Positive, Unit("s")]
    """How long each contact lasts."""
    times: Annotated[list[NonNegative], Field(min_length=1), Unit("s")]
    """When each impact begins."""

    def _impact(self, start: float) -> Pulse:
        return Pulse(amplitude=self.amplitude, start=start, duration=self.duration, shape="half_sine")

    def check(self, dt: float) -> None:
        self._impact(0.0).check(dt)

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        return np.sum([self._impact(start).sample(count, dt, random) for start in self.times], axis=0)
