"""Gusty wind on the floors of a building."""

from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.fft import irfft, next_fast_len, rfftfreq

from vsense import limits
from vsense.errors import InputError
from vsense.loads.base import Load, Weather
from vsense.settings import NonNegative, Positive, Unit
from vsense.statespace.arrays import Array
from vsense.statespace.random import random_phases
from vsense.structures.base import Structure
from vsense.structures.point import Directed, Location, Point

EDDIES_PER_RECORD = 20
"""The periodic wind that is drawn is at least this many integral scales long."""


class Wind(Load, Directed):
    """The drag of turbulent wind at several heights, whose gusts are partly independent. For `loads` only.

    Each place's force is air_density / 2 times `drag_area` times the square of the wind speed there. The gusts have
    von Karman's spectrum. The structure is taken to stand still in them, and sheds no vortices.
    """

    unit = "N"
    self_driven = True

    at: Annotated[list[Location], Field(min_length=1)]
    """The places on which it acts, such as a building's floors, from the lowest up."""
    heights: Annotated[list[Positive], Unit("m")]
    """Each place's height above the ground."""
    drag_area: Annotated[Positive, Unit("m2")]
    """The area that each place offers to the wind, times its drag coefficient."""
    speed: Annotated[Positive, Unit("m/s")]
    """The mean wind speed at the highest place."""
    shear_exponent: NonNegative = 0.22
    """The mean speed grows with this power of the height."""
    turbulence_intensity: NonNegative = 0.2
    """The standard deviation of the speed, which is the same at all heights, over `speed`."""
    length_scale: Annotated[Positive, Unit("m")] = 100.0
    """The turbulence's integral scale."""
    coherence_decay: Positive = 10.0
    """The coherence of two places is exp(-this x frequency x their difference in height / `speed`)."""
    air_density: Annotated[Positive, Unit("kg/m3")] = 1.225
    """The air's density."""
    keep_mean: bool = True
    """With false, the expected force is subtracted. No accelerometer can see it."""

    def check(self, structure: Structure) -> None:
        if len(self.heights) != len(self.at):
            raise InputError(f"there are {len(self.heights)} heights for {len(self.at)} places", "heights")
        if (np.diff(self.heights) < 0).any():
            raise InputError("list the places from the lowest up", "heights")
        super().check(structure)

    def density(self, frequency: Array) -> Array:
        """The spectral density of the wind speed in (m/s)2/Hz, at frequencies in Hz."""
        return von_karman(frequency, self.turbulence_intensity * self.speed, self.length_scale / self.speed)

    def weather(self, frequency: Array) -> Weather:
        return Weather("wind speed", "(m/s)²/Hz", self.density(frequency))

    def vector(self, structure: Structure) -> Array:
        raise InputError("wind has no single pattern, so it belongs under `loads`")

    def patterns(self, structure: Structure) -> Array:
        rows = []
        for at in self.at:
            point = Point(kind="displacement", at=at, member=self.member, direction=self.plain_direction())
            rows.append(structure.row(point))
        return np.column_stack(rows)

    def total_weights(self, structure: Structure) -> Array:
        return np.ones(len(self.at))

    def histories(self, structure: Structure, count: int, dt: float, random: np.random.Generator) -> Array:
        """The force at each place, in N: (count, places)."""
        shortest = EDDIES_PER_RECORD * self.length_scale / self.speed / dt
        limits.require("samples", shortest, "record", "dt")
        size = next_fast_len(max(count, round(shortest)), real=True)
        frequency = rfftfreq(size, dt)
        density = np.where(frequency > 0, self.density(frequency), 0.0)

        # With an exponential coherence, each place's gusts are a share of those below plus a part of their own.
        spectra = [random_phases(density, size, dt, random)]
        for rise in np.diff(self.heights):
            coherence = np.exp(-self.coherence_decay * frequency * rise / self.speed)
            own = random_phases(density, size, dt, random)
            spectra.append(coherence * spectra[-1] + np.sqrt(1 - coherence**2) * own)
        gusts = irfft(spectra, size).T

        mean = self.speed * (np.array(self.heights) / self.heights[-1]) ** self.shear_exponent
        square = (mean + gusts) * np.abs(mean + gusts)
        if not self.keep_mean:
            square -= square.mean(axis=0)
        return np.asarray(self.air_density / 2 * self.drag_area * square[:count])


def von_karman(frequency: Array, std: float, time_scale: float) -> Array:
    """The one-sided spectral density of the wind speed at a point, given its integral time scale in s."""
    return np.asarray(4 * std**2 * time_scale / (1 + 70.8 * (frequency * time_scale) ** 2) ** (5 / 6))
