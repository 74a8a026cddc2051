"""A rotor's thrust in von Karman turbulence, sampled by its rotating blades (Tatsis and Lourens 2016, section 4)."""

from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import gamma, kv

from vsense import limits
from vsense.loads.base import Signal, Weather
from vsense.loads.wind import von_karman
from vsense.settings import NonNegative, Positive, Unit
from vsense.statespace.arrays import Array
from vsense.statespace.random import random_phases

SEPARATIONS = np.geomspace(1e-9, 50, 4000)
"""At which the correlation functions are tabulated, in units of von Karman's length. Beyond them there is none."""
EDDIES_PER_RECORD = 20
"""The periodic wind that is drawn is at least this many integral scales long."""


class Thrust(Signal):
    """An actuator disc in the wind that its blades see, averaged over rings by their area. In N.

    The defaults are the 5 MW reference turbine's.
    """

    wind_speed: Annotated[Positive, Unit("m/s")]
    """The mean wind speed."""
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
    """How many rings of equal width the disc is divided into."""
    thrust_coefficient: Positive = 0.55
    """4 a (1 - a), for an axial induction a."""
    air_density: Annotated[Positive, Unit("kg/m3")] = 1.225
    """The air's density."""
    keep_mean: bool = True
    """With false, the expected thrust is subtracted."""

    def weather(self, frequency: Array) -> Weather:
        """Von Karman's spectrum of the wind at a fixed point."""
        std = self.turbulence_intensity * self.wind_speed
        density = von_karman(frequency, std, self.length_scale / self.wind_speed)
        return Weather("wind speed", "(m/s)²/Hz", density)

    def covariance(self, lags: Array) -> Array:
        """The averaged wind's covariance at `lags` seconds, in m2/s2.

        It follows from the isotropic correlation between pairs of points on the blades, in frozen turbulence.
        """
        radii = self.radius * (np.arange(self.rings) + 0.5) / self.rings
        weights = radii / radii.sum()
        length = self.length_scale * gamma(1 / 3) / (np.sqrt(np.pi) * gamma(5 / 6))
        envelope = 2 / gamma(1 / 3) * np.cbrt(SEPARATIONS / 2)
        longitudinal = envelope * kv(1 / 3, SEPARATIONS)
        lateral_loss = envelope * SEPARATIONS / 2 * kv(2 / 3, SEPARATIONS)

        total = np.zeros(len(lags))
        near = lags * self.wind_speed < SEPARATIONS[-1] * length
        along_squared = (self.wind_speed * lags[near]) ** 2
        for blade in range(self.blades):
            cosine = np.cos(2 * np.pi * (self.rotor_frequency * lags[near] + blade / self.blades))
            for i, j in zip(*np.triu_indices(self.rings), strict=True):
                across_squared = np.abs(radii[i] ** 2 + radii[j] ** 2 - 2 * radii[i] * radii[j] * cosine)
                distance_squared = np.maximum(across_squared + along_squared, (SEPARATIONS[0] * length) ** 2)
                separation = np.sqrt(distance_squared) / length
                loss = np.interp(separation, SEPARATIONS, lateral_loss) * across_squared / distance_squared
                correlation = np.interp(separation, SEPARATIONS, longitudinal) - loss
                pairs = 1 if i == j else 2
                total[near] += pairs * weights[i] * weights[j] * correlation
        return total / self.blades * (self.turbulence_intensity * self.wind_speed) ** 2

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        shortest = EDDIES_PER_RECORD * self.length_scale / self.wind_speed / dt
        limits.require("samples", shortest, "record", "dt")
        half = next_fast_len(max(count, round(shortest)), real=True)
        covariance = self.covariance(dt * np.arange(half + 1))
        mirrored = np.concatenate([covariance, covariance[-2:0:-1]])
        density = 2 * dt * np.maximum(rfft(mirrored).real, 0)
        density[0] = 0.0
        wind = self.wind_speed + irfft(random_phases(density, 2 * half, dt, random))[:count]
        square = wind * np.abs(wind)
        if not self.keep_mean:
            square -= self.wind_speed**2 + covariance[0]
        return np.asarray(self.air_density / 2 * np.pi * self.radius**2 * self.thrust_coefficient * square)
