"""Where sensors may go."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from vsense import limits
from vsense.errors import InputError
from vsense.records.setup import Sensor
from vsense.settings import Count, Positive, Settings, Unit, UnitOf
from vsense.structures.base import Structure
from vsense.structures.point import Directed, Location, Quantity


class Candidates(Directed):
    """Sensors of one type: at listed places, along a span, or with neither, all over a solid's surface."""

    kind: Quantity
    """What they measure."""
    at: Annotated[list[Location], Field(min_length=1)] | None = None
    """A list of places."""
    span: Annotated[Annotated[list[float], Field(min_length=2, max_length=2)] | None, Unit("m")] = None
    """The first and last of evenly spaced places on a beam or a member."""
    count: Count = 20
    """How many places the span has."""
    noise: Annotated[Positive, UnitOf("sensor")]
    """Standard deviation."""
    cost: Positive = 1.0
    """Of one such sensor, in any unit."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.at and self.span:
            raise InputError("give at or span, not both", "span")
        limits.require("elements", self.count, "count")
        return self

    def listed(self) -> list[Any]:
        return self.at or (np.linspace(self.span[0], self.span[1], self.count).tolist() if self.span else [])

    def sensor(self, at: Any, direction: Any = None) -> Sensor:
        return Sensor(
            kind=self.kind, at=at, member=self.member, direction=direction or self.direction, noise=self.noise
        )

    def sensors(self, structure: Structure) -> list[Sensor]:
        if places := self.listed():
            return [self.sensor(at) for at in places]
        return [self.sensor(at.round(9).tolist(), way.round(9).tolist()) for at, way in structure.surface_points()]


class Zone(Settings):
    """A part of space. Each key that is given bounds one coordinate."""

    x: Annotated[Annotated[list[float], Field(min_length=2, max_length=2)] | None, Unit("m")] = None
    """From and to."""
    y: Annotated[Annotated[list[float], Field(min_length=2, max_length=2)] | None, Unit("m")] = None
    """From and to."""
    z: Annotated[Annotated[list[float], Field(min_length=2, max_length=2)] | None, Unit("m")] = None
    """From and to."""

    def holds(self, position: Any) -> bool:
        bounds = zip((self.x, self.y, self.z), position, strict=True)
        return all(ends is None or min(ends) <= value <= max(ends) for ends, value in bounds)
