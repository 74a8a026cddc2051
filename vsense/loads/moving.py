"""One vehicle, or one force, that crosses a deck."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.loads.crossing import Crossing, Passage
from vsense.settings import Positive, Settings, Unit
from vsense.statespace.arrays import Array


class Axles(Settings):
    """A row of axles."""

    axles: Annotated[list[Positive], Unit("N")] = Field(default_factory=list)
    """The weight on each axle, from the front."""
    spacings: Annotated[list[Positive], Unit("m")] = Field(default_factory=list)
    """The distance from each axle to the next."""

    @model_validator(mode="after")
    def _one_spacing_between_two_axles(self) -> Self:
        needed = max(len(self.axles) - 1, 0)
        if len(self.spacings) != needed:
            raise InputError(f"{len(self.axles)} axles need {needed} spacings, not {len(self.spacings)}", "spacings")
        return self

    @property
    def behind(self) -> Array:
        """How far each axle is behind the first, in m."""
        return np.cumsum([0.0, *self.spacings])


class Moving(Crossing, Axles):
    """A vehicle or a train that crosses a deck once. For `loads` only.

    Give its `axles`, or a `signal`, which is then the downward force of one axle in N at each time of the record.
    """

    takes_signal = True

    speed: Annotated[Positive, Unit("m/s")]
    """Its steady speed."""
    reverse: bool = False
    """It comes from the far end."""

    @model_validator(mode="after")
    def _has_one_weight(self) -> Self:
        if bool(self.axles) == bool(self.signal):
            raise InputError("give either `axles`, with their weights in N, or a `signal`")
        return self

    def passages(self, count: int, dt: float, random: np.random.Generator) -> Iterator[Passage]:
        if self.signal:
            history = self.signal.sample(count, dt, random)
            times = dt * np.arange(count)
            yield Passage(self.start, self.speed, self.reverse, lambda time: np.interp(time, times, history))
            return
        for axle, behind in zip(self.axles, self.behind, strict=True):
            steady = partial(np.full_like, fill_value=axle)
            yield Passage(self.start + behind / self.speed, self.speed, self.reverse, steady)
