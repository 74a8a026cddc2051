"""What all loads that travel over a deck share."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from vsense import limits
from vsense.errors import InputError
from vsense.loads.base import Load
from vsense.settings import Count, Name, NonNegative, Positive, Unit, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure

STATIONS = np.linspace(0, 1, 4)
"""Fractions of an element. Its deflection is a cubic, so forces at these four can stand for one anywhere on it."""
_LAGRANGE = np.linalg.inv(np.vander(STATIONS))


class Passage(NamedTuple):
    """One force that crosses at a steady speed, such as an axle or a person."""

    entry: float
    """When it comes on, in s."""
    speed: float
    """In m/s."""
    reverse: bool
    """It comes from the far end."""
    weight: Callable[[Array], Array]
    """Its downward force in N, at the record's times in s."""


class Crossing(Load):
    """Downward forces that travel. The structure does not act back on them, and they add no mass to it."""

    unit = "N"
    self_driven = True

    members: list[Name] = Field(default_factory=list)
    """On a frame, the members that it travels along, in order. Each begins where the last one ends."""
    start: Annotated[NonNegative, Unit("s")] = 0.0
    """When the first one comes on."""

    @abstractmethod
    def passages(self, count: int, dt: float, random: np.random.Generator) -> Iterator[Passage]:
        """Every force that comes on within `count` samples, `dt` seconds apart."""

    def vector(self, structure: Structure) -> Array:
        raise InputError("a load that travels has no single pattern, so it belongs under `loads`")

    def patterns(self, structure: Structure) -> Array:
        return _downward_forces(structure, tuple(self.members))

    def total_weights(self, structure: Structure) -> Array:
        return np.ones(self.patterns(structure).shape[1])

    def histories(self, structure: Structure, count: int, dt: float, random: np.random.Generator) -> Array:
        """The force on each of the lane's `STATIONS`, in N: (count, stations)."""
        edges = structure.lane_along(self.members).edges
        stations = self.patterns(structure).shape[1]
        limits.require("samples", count * stations, "record", "duration")
        forces = np.zeros((count, stations))
        for entry, speed, reverse, weight in self.passages(count, dt, random):
            leaving = entry + edges[-1] / speed
            samples = np.arange(int(np.ceil(entry / dt)), min(int(leaving / dt) + 1, count))
            travelled = speed * (dt * samples - entry)
            columns, shares = _shared_out(edges, edges[-1] - travelled if reverse else travelled)
            forces[samples[:, None], columns] += weight(dt * samples)[:, None] * shares
        return forces


class Stream(Crossing):
    """Arrivals at random times."""

    per_hour: Annotated[Positive, Unit("1/h")]
    """How many come in an hour on average, in both directions together."""
    count: Count | None = None
    """No more come after this many."""
    reverse_share: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The share that comes from the far end."""

    def arrivals(self, end: float, headway: float, random: np.random.Generator) -> Iterator[float]:
        """The times until `end`, in s. Each gap is `headway` plus an exponential wait, which gives `per_hour`."""
        limits.require("samples", min(self.per_hour * end / 3600, self.count or np.inf), "per_hour")
        time = self.start
        arrived = 0
        while time < end and arrived != self.count:
            yield time
            arrived += 1
            time += headway + random.exponential(3600 / self.per_hour - headway)


def scatter(spread: float, random: np.random.Generator) -> float:
    """A log-normal factor with a mean of one, whose standard deviation is `spread`."""
    variance = np.log1p(spread**2)
    return float(random.lognormal(-variance / 2, np.sqrt(variance)))


def _shared_out(edges: Array, distances: Array) -> tuple[Array, Array]:
    """For a force at each distance, the stations of its element and their shares of it: (distances, 4) each."""
    element = np.clip(np.searchsorted(edges, distances) - 1, 0, len(edges) - 2)
    fraction = (distances - edges[element]) / np.diff(edges)[element]
    columns = (len(STATIONS) - 1) * element[:, None] + np.arange(len(STATIONS))
    return columns, np.vander(fraction, len(STATIONS)) @ _LAGRANGE


@remembered
def _downward_forces(structure: Structure, members: tuple[str, ...]) -> Array:
    """The load vectors of 1 N at each station: (degrees of freedom, stations). Neighbours share their end."""
    edges, place_at = structure.lane_along(list(members))
    inner = edges[:-1, None] + np.diff(edges)[:, None] * STATIONS[:-1]
    places = [place_at(distance) for distance in [*inner.ravel(), edges[-1]]]
    upwards = [place.point("displacement").model_copy(update={"direction": "z"}) for place in places]
    return -np.column_stack([structure.row(point) for point in upwards])
