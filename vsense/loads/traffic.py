"""A random stream of vehicles."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.loads.crossing import Passage, Stream, scatter
from vsense.loads.moving import Axles
from vsense.settings import NonNegative, Positive, Unit
from vsense.statespace.arrays import Array

BOUNCE_FREQUENCIES = (1.5, 4.0)
"""Hz. Each vehicle's body bounces on its suspension at one frequency within this range."""


class Vehicle(Axles):
    """A type of vehicle."""

    axles: Annotated[list[Positive], Field(min_length=1), Unit("N")]
    """The mean weight on each axle, from the front."""
    share: Positive = 1.0
    """How often it comes, against the shares of the other types."""


LORRIES = {
    "rigid": Vehicle(axles=[60e3, 110e3], spacings=[4.5], share=0.3),
    "articulated": Vehicle(axles=[70e3, 110e3, 70e3, 70e3, 70e3], spacings=[3.6, 5.6, 1.3, 1.3], share=0.7),
}


class Traffic(Stream):
    """Vehicles that cross a deck at random times, with random weights and speeds. For `loads` only."""

    vehicles: Annotated[dict[str, Vehicle], Field(min_length=1)] | None = None
    """The types, by name. By default 30 % are lorries of 17 t on two axles, and 70 % of 40 t on five."""
    speed: Annotated[Positive, Unit("m/s")] = 22.0
    """The mean speed."""
    speed_spread: NonNegative = 0.1
    """The standard deviation of a vehicle's speed, as a share of the mean."""
    weight_spread: NonNegative = 0.2
    """The standard deviation of a vehicle's weight, as a share of its type's mean."""
    headway: Annotated[NonNegative, Unit("s")] = 1.5
    """The least time from one arrival to the next. For several lanes, give each its own load."""
    bounce: Annotated[float, Field(ge=0, le=1)] = 0.05
    """The amplitude by which a vehicle's axle loads swing, as a share of them, at between 1.5 and 4 Hz."""

    @model_validator(mode="after")
    def _leaves_the_headway(self) -> Self:
        if self.per_hour * self.headway > 3600:
            raise InputError(f"a headway of {self.headway:g} s allows {3600 / self.headway:g} at most", "per_hour")
        return self

    def check_step(self, dt: float) -> None:
        if self.bounce and BOUNCE_FREQUENCIES[1] >= 0.5 / dt:
            raise InputError(f"samples {dt:g} s apart miss a bounce at {BOUNCE_FREQUENCIES[1]:g} Hz", "bounce")

    def passages(self, count: int, dt: float, random: np.random.Generator) -> Iterator[Passage]:
        types = [vehicle for _, vehicle in sorted((self.vehicles or LORRIES).items())]
        shares = np.array([vehicle.share for vehicle in types])
        for arrival in self.arrivals(count * dt, self.headway, random):
            vehicle = types[random.choice(len(types), p=shares / shares.sum())]
            speed = self.speed * scatter(self.speed_spread, random)
            loading = scatter(self.weight_spread, random)
            reverse = random.random() < self.reverse_share
            frequency = random.uniform(*BOUNCE_FREQUENCIES)
            phase = random.uniform(0, 2 * np.pi)
            for axle, behind in zip(vehicle.axles, vehicle.behind, strict=True):
                weight = partial(self._bouncing, loading * axle, frequency, phase)
                yield Passage(arrival + behind / speed, speed, reverse, weight)

    def _bouncing(self, weight: float, frequency: float, phase: float, time: Array) -> Array:
        return weight * (1 + self.bounce * np.sin(2 * np.pi * frequency * time + phase))
