"""Where sensors may go."""

from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from vsense import limits
from vsense.errors import InputError
from vsense.records.setup import Sensor
from vsense.settings import Count, Pair, Positive, Settings, Unit, UnitOf, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure
from vsense.structures.point import Directed, Location
from vsense.structures.quantities import PointKind


class Candidates(Directed):
    """Sensors of one type: at listed places, along a span, or with neither, all over a solid's surface."""

    kind: PointKind
    """What they measure."""
    at: Annotated[list[Location], Field(min_length=1)] | None = None
    """A list of places."""
    span: Annotated[Pair | None, Unit("m")] = None
    """The first and last of evenly spaced places on a beam or a member."""
    count: Count = 20
    """How many places the span has."""
    fibre: Annotated[float | None, Unit("m")] = None
    """As for a sensor: how far from a beam's neutral axis a strain or a stress is read."""
    noise: Annotated[Positive, UnitOf("sensor")]
    """The standard deviation of each one's noise."""
    cost: Positive = 1.0
    """The cost of one such sensor, in any unit."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.at and self.span:
            raise InputError("give at or span, not both", "span")
        limits.require("elements", self.count, "count")
        return self

    def listed(self) -> list[Any]:
        """The places that the study gives; none if the candidates cover a surface."""
        if self.span:
            return list(np.linspace(self.span[0], self.span[1], self.count).tolist())
        return self.at or []

    def sensor(self, at: Any, direction: Any = None) -> Sensor:
        """The one at a place. A `direction` along a surface takes the place of the stated one."""
        way = {"direction": direction} if direction else {"direction": self.direction, "heading": self.heading}
        return Sensor(kind=self.kind, at=at, member=self.member, fibre=self.fibre, noise=self.noise, **way)

    def sensors(self, structure: Structure) -> list[Sensor]:
        places = self.listed()
        if places:
            return [self.sensor(at) for at in places]
        return [self.sensor(at.round(9).tolist(), way.round(9).tolist()) for at, way in structure.surface_points()]


class Zone(Settings):
    """A part of space. Each key that is given bounds one coordinate."""

    x: Annotated[Pair | None, Unit("m")] = None
    """The lowest and the highest x."""
    y: Annotated[Pair | None, Unit("m")] = None
    """The lowest and the highest y."""
    z: Annotated[Pair | None, Unit("m")] = None
    """The lowest and the highest z."""

    def holds(self, position: Array) -> bool:
        bounds = zip((self.x, self.y, self.z), position, strict=True)
        return all(ends is None or min(ends) <= value <= max(ends) for ends, value in bounds)


class Offer(NamedTuple):
    """Every candidate outside the forbidden zones."""

    sensors: list[Sensor]
    types: list[str]
    """The name of each one's type."""
    costs: Array
    positions: Array
    """In m, (candidates, 3); NaN on a structure without geometry."""

    @property
    def kinds(self) -> Array:
        """A number for each one's type."""
        return np.unique(self.types, return_inverse=True)[1]


class Choices(Settings):
    """The part of a placement that says what is on offer."""

    candidates: dict[str, Candidates]
    forbidden: list[Zone]


@remembered
def offer(choices: Choices, structure: Structure) -> Offer:
    sensors = []
    types = []
    positions = []
    for name in sorted(choices.candidates):
        for sensor in choices.candidates[name].sensors(structure):
            position = structure.position(sensor)
            if position is None:
                if choices.forbidden:
                    raise InputError(f"a {structure.kind} has no geometry", "forbidden")
                position = np.full(3, np.nan)
            if not any(zone.holds(position) for zone in choices.forbidden):
                sensors.append(sensor)
                types.append(name)
                positions.append(position)
    costs = np.array([choices.candidates[name].cost for name in types])
    return Offer(sensors, types, costs, np.reshape(positions, (-1, 3)))
