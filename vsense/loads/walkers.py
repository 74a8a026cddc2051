"""People who walk over a footbridge."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from vsense.errors import InputError
from vsense.loads.crossing import Passage, Stream, scatter
from vsense.settings import NonNegative, Positive, Unit
from vsense.statespace.arrays import Array


class Walkers(Stream):
    """People who cross a deck at random times, each at a steady pace of their own. For `loads` only.

    A person's downward force is their weight times 1 + sum of a_k sin(2 pi k pace t + a random phase).
    """

    weight: Annotated[Positive, Unit("N")] = 750.0
    """A person's mean weight."""
    weight_spread: NonNegative = 0.15
    """The standard deviation of the weight, as a share of the mean."""
    pace: Annotated[Positive, Unit("Hz")] = 1.9
    """The mean number of steps in a second."""
    pace_spread: NonNegative = 0.09
    """The standard deviation of the pace between people, as a share of the mean."""
    step_length: Annotated[Positive, Unit("m")] = 0.72
    """Times the pace, this is a person's speed."""
    harmonics: list[NonNegative] = Field(default=[0.4, 0.1, 0.06])
    """The amplitudes a_k at the pace, at twice the pace and so on, as shares of the weight."""
    reverse_share: Annotated[float, Field(ge=0, le=1)] = 0.5
    """The share that comes from the far end."""

    def check_step(self, dt: float) -> None:
        highest = len(self.harmonics) * self.pace * (1 + 3 * self.pace_spread)
        if highest >= 0.5 / dt:
            raise InputError(f"they reach {highest:.3g} Hz, above half the sampling rate of {1 / dt:g} Hz", "harmonics")

    def passages(self, count: int, dt: float, random: np.random.Generator) -> Iterator[Passage]:
        for arrival in self.arrivals(count * dt, 0.0, random):
            weight = self.weight * scatter(self.weight_spread, random)
            pace = self.pace * scatter(self.pace_spread, random)
            phases = random.uniform(0, 2 * np.pi, len(self.harmonics))
            reverse = random.random() < self.reverse_share
            yield Passage(arrival, pace * self.step_length, reverse, partial(self._footfall, weight, pace, phases))

    def _footfall(self, weight: float, pace: float, phases: Array, time: Array) -> Array:
        frequencies = pace * np.arange(1, len(phases) + 1)
        return weight * (1 + np.sin(2 * np.pi * np.outer(time, frequencies) + phases) @ self.harmonics)
