"""A rotor's thrust in von Karman turbulence, sampled by its rotating blades (Tatsis and Lourens 2016, section 4)."""

from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import gamma, kv

from vsense.loads.base import Signal
from vsense.settings import NonNegative, Positive, Unit
from vsense.statespace.arrays import Array
from vsense.statespace.random import random_phases


class Thrust(Signal):
    """An actuator disc in the wind that its blades see, averaged over rings by their area. In N.

    The defaults are the 5 MW reference turbine's.
    """

    wind_speed: Annotated[Positive, Unit("m/s")]
    """The mean."""
    turbulence_intensity: NonNegative = 0.1
    """The wind's standard deviation over its mean."""
    length_scale: Annotated[Positive, Unit("m")] = 150.0
    """The turbulence's integral scale."""
    radius: Annotated[Positive, Unit("m")] = 63.0
    """The rotor's radius."""
    rotor_frequency: Annotated[NonNegative, Unit("Hz")] = 12.1 / 60
    """The rotor's revolutions per second."""
    blades: Annotated[int, Field(ge=1, le=12)] = 3
    """The thrust peaks at multiples of this times `rotor_frequency`."""
    rings: Annotated[int, Field(ge=1, le=50)] = 10
    """Of equal width."""
    thrust_coefficient: Positive = 0.55
    """4 a (1 - a), for an axial induction a."""
    air_density: Annotated[Positive, Unit("kg/m3")] = 1.225
    """The air's density."""

    keep_mean: bool = True
    """With false, the expected thrust is subtracted."""

    def covariance(self, lags: Array) -> Array:
        """Of the averaged wind, from the isotropic correlation between points on the blades, in frozen turbulence."""
        radii = self.radius * (np.arange(self.rings) + 0.5) / self.rings
        weights, scale = radii / radii.sum(), self.length_scale * gamma(1 / 3) / (np.sqrt(np.pi) * gamma(5 / 6))
        table = np.geomspace(1e-9, 50, 4000)
        lengthwise = 2 / gamma(1 / 3) * np.cbrt(table / 2) * kv(1 / 3, table)
        crosswise = 2 / gamma(1 / 3) * np.cbrt(table / 2) * table / 2 * kv(2 / 3, table)
        total = np.zeros(len(lags))
        near = lags * self.wind_speed < table[-1] * scale
        for blade in range(self.blades):
            cosine = np.cos(2 * np.pi * (self.rotor_frequency * lags[near] + blade / self.blades))
            for i, j in zip(*np.triu_indices(self.rings), strict=True):
                across = np.abs(radii[i] ** 2 + radii[j] ** 2 - 2 * radii[i] * radii[j] * cosine)
                square = np.maximum(across + (self.wind_speed * lags[near]) ** 2, (table[0] * scale) ** 2)
                f, g = (np.interp(np.sqrt(square) / scale, table, part) for part in (lengthwise, crosswise))
                total[near] += (1 + (i != j)) * weights[i] * weights[j] * (f - g * across / square)
        return total / self.blades * (self.turbulence_intensity * self.wind_speed) ** 2

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        half = next_fast_len(max(count, round(20 * self.length_scale / self.wind_speed / dt)), real=True)
        covariance = self.covariance(dt * np.arange(half + 1))
        density = 2 * dt * np.maximum(rfft(np.concatenate([covariance, covariance[-2:0:-1]])).real, 0)
        density[0] = 0.0
        wind = self.wind_speed + irfft(random_phases(density, 2 * half, dt, random))[:count]
        square = wind * np.abs(wind) - (0 if self.keep_mean else self.wind_speed**2 + covariance[0])
        return np.asarray(self.air_density / 2 * np.pi * self.radius**2 * self.thrust_coefficient * square)
