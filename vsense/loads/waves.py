"""An irregular sea, through linear wave theory and Morison's equation."""

from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.fft import irfft, next_fast_len, rfftfreq

from vsense import limits
from vsense.errors import InputError
from vsense.loads.base import Load, Weather
from vsense.settings import NonNegative, Positive, Unit, remembered
from vsense.statespace.arrays import Array
from vsense.statespace.random import random_phases
from vsense.structures.base import Structure
from vsense.structures.point import GRAVITY, Heading, Point, compass_vector

STRIPS_PER_DEPTH = 20
SHORTEST_SEA = 600.0
"""s. A sea is made at least this long, to resolve its spectrum's peak."""


class Flow(NamedTuple):
    """All that the force on a metre of a tube depends on."""

    x: float
    """How far it lies along the waves' heading, in m."""
    z: float
    """Its height above the still surface, in m."""
    diameter: float
    across: float
    """The share of the water's horizontal motion that is across the tube."""


class Waves(Load):
    """Long-crested waves on every tube between the seabed and the still surface. For `loads` only.

    Only the water's horizontal motion counts, and the structure is taken to stand still in it.
    """

    unit = "N"
    self_driven = True

    depth: Annotated[Positive, Unit("m")]
    """The depth of the still water."""
    level: Annotated[float, Unit("m")] = 0.0
    """The height of the still surface."""
    heading: Annotated[Heading, Unit("deg")] = 90.0
    """The compass heading towards which they run, clockwise from north; by default east, which is along x."""
    wind_speed: Annotated[Positive | None, Unit("m/s")] = None
    """The wind that has fully developed a Pierson-Moskowitz sea."""
    significant_height: Annotated[Positive | None, Unit("m")] = None
    """The significant wave height of a JONSWAP sea, which also needs `peak_period`."""
    peak_period: Annotated[Positive | None, Unit("s")] = None
    """The period at the peak of the wave spectrum."""
    peak_enhancement: Annotated[float, Field(ge=1, le=20)] = 3.3
    """JONSWAP's gamma; 1 gives the Pierson-Moskowitz shape."""
    cutoff: Annotated[Positive, Unit("Hz")] = 3.0
    """The frequency of the shortest waves."""
    inertia_coefficient: NonNegative = 2.0
    """Morison's Cm."""
    drag_coefficient: NonNegative = 1.0
    """Morison's Cd."""
    maccamy_fuchs: bool = False
    """Correct the inertia force for diffraction, which matters for a pile wider than a fifth of a wavelength."""
    water_density: Annotated[Positive, Unit("kg/m3")] = 1025.0
    """The water's density."""

    @model_validator(mode="after")
    def _one_sea(self) -> Self:
        given = [value is not None for value in (self.wind_speed, self.significant_height, self.peak_period)]
        if given not in ([True, False, False], [False, True, True]):
            raise InputError("give wind_speed, or significant_height and peak_period")
        return self

    def density(self, frequency: Array) -> Array:
        """The spectral density of the surface's elevation in m2/Hz, at frequencies in Hz."""
        f = np.maximum(frequency, 1e-6)
        if self.wind_speed:
            omega = 2 * np.pi * f
            return np.asarray(
                2 * np.pi * 0.0081 * GRAVITY**2 / omega**5 * np.exp(-0.74 * (GRAVITY / (omega * self.wind_speed)) ** 4)
            )
        assert self.significant_height
        assert self.peak_period

        def shape(x: Array) -> Array:
            peak = np.exp(-0.5 * ((x - 1) / np.where(x < 1, 0.07, 0.09)) ** 2)
            return np.asarray(x**-5 * np.exp(-1.25 * x**-4) * self.peak_enhancement**peak)

        grid = np.geomspace(0.2, 100, 4000)
        area = np.trapezoid(shape(grid), grid) / self.peak_period
        return np.asarray(self.significant_height**2 / 16 * shape(f * self.peak_period) / area)

    def weather(self, frequency: Array) -> Weather:
        return Weather("surface elevation", "m²/Hz", np.where(frequency < self.cutoff, self.density(frequency), 0.0))

    def vector(self, structure: Structure) -> Array:
        raise InputError("waves have no single pattern, so they belong under `loads`; estimate a `distributed` load")

    def patterns(self, structure: Structure) -> Array:
        return np.column_stack(list(_patterns(self, structure).values()))

    def histories(self, structure: Structure, count: int, dt: float, random: np.random.Generator) -> Array:
        """Morison's force in N/m on each group of strips: (count, groups)."""
        limits.require("samples", SHORTEST_SEA / dt, "record", "dt")
        size = next_fast_len(max(count, round(SHORTEST_SEA / dt)), real=True)
        frequency = rfftfreq(size, dt)
        band = (frequency > 0) & (frequency < min(self.cutoff, 0.5 / dt))
        elevation = random_phases(self.density(frequency), size, dt, random)[band]
        omega = 2 * np.pi * frequency[band]
        k = wave_number(omega, self.depth)

        spectra = np.zeros((2, len(frequency)), complex)
        columns = []
        for x, z, diameter, across in _patterns(self, structure):
            # cosh k (z + depth) / sinh k depth, in a form that does not overflow.
            decay = (np.exp(k * z) + np.exp(-k * (z + 2 * self.depth))) / -np.expm1(-2 * k * self.depth)
            spectra[0, band] = across * omega * decay * elevation * np.exp(-1j * k * x)
            spectra[1, band] = 1j * omega * spectra[0, band]
            if self.maccamy_fuchs:
                spectra[1, band] *= diffraction_factor(k * diameter / 2)
            velocity, acceleration = irfft(spectra, size)[:, :count]
            inertia = self.inertia_coefficient * np.pi / 4 * diameter**2 * acceleration
            drag = self.drag_coefficient / 2 * diameter * velocity * np.abs(velocity)
            columns.append(self.water_density * (inertia + drag))
        return np.column_stack(columns)


def diffraction_factor(ka: Array) -> Array:
    """MacCamy and Fuchs's force on an upright cylinder over Morison's with Cm = 2, for a wave exp(i omega t).

    `ka` is the wave number times the radius. The factor tends to 1 for long waves.
    """
    from scipy.special import h2vp

    return np.asarray(-2j / (np.pi * ka**2 * h2vp(1, ka)))


def wave_number(omega: Array, depth: float) -> Array:
    """The root of omega^2 = g k tanh(k depth), by Newton's method from Eckart's estimate."""
    deep = omega**2 * depth / GRAVITY
    kh = deep / np.sqrt(np.tanh(deep))
    for _ in range(5):
        kh = kh - (kh * np.tanh(kh) - deep) / (np.tanh(kh) + kh * (1 - np.tanh(kh) ** 2))
    return np.asarray(kh / depth)


@remembered
def _patterns(waves: Waves, structure: Structure) -> dict[Flow, Array]:
    """The load vector of 1 N/m on each group of strips that feel the same flow."""
    seabed = waves.level - waves.depth
    patterns: dict[Flow, Array] = {}
    onwards = compass_vector(waves.heading)
    for strip in structure.strips(seabed, waves.level, waves.depth / STRIPS_PER_DEPTH):
        normal = onwards - (onwards @ strip.axis) * strip.axis
        across = np.linalg.norm(normal)
        if across <= 1e-6:
            continue
        flow = Flow(*np.round([strip.centre @ onwards, strip.centre[2] - waves.level, strip.diameter, across], 6))
        direction = "x" if normal[0] > 1 - 1e-12 else normal.tolist()
        point = Point.model_validate({**dict(strip.place), "kind": "displacement", "direction": direction})
        patterns[flow] = patterns.get(flow, 0) + strip.length * structure.row(point)
    if not patterns:
        raise InputError(f"no tube lies in the water, between {seabed:g} and {waves.level:g} m", "level")
    return patterns
