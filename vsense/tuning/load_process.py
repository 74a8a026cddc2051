"""One unknown input of a latent force model, as a Gaussian process: its state-space form and its spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from vsense.statespace import process
from vsense.statespace.arrays import Array

ProcessKind = Literal["matern", "band_pass"]
MATERN_AREA = {1: 2.0, 2: 4.0, 3: 16 / 3}
"""By the number of states: the factor that gives a Matern density a unit variance."""


@dataclass(frozen=True)
class LoadProcess:
    """A constant, plus a Matern or band-pass process, plus wandering harmonics. Sizes are in the input's unit."""

    kind: ProcessKind = "matern"
    smoothness: process.Smoothness = "3/2"
    std: float = 1.0
    time_scale: float = 1.0
    """The Matern process's correlation time, s."""
    frequency: float = 1.0
    """The centre of the band-pass process, Hz."""
    bandwidth: float = 1.0
    """The width of the band-pass process, as a share of `frequency`."""
    rough_std: float | None = None
    """The size of a further part that is nearly white, if there is one."""
    rough_time_scale: float = 1.0
    """The correlation time of that part, s."""
    mean: float = 0.0
    mean_std: float = 0.0
    fundamental: float | None = None
    """The first harmonic, Hz."""
    harmonics: int = 0
    harmonic_std: float = 1.0
    harmonic_time_scale: float = 1.0

    @property
    def spectral_keys(self) -> tuple[str, ...]:
        """The fields that shape its spectrum, and that tuning can choose."""
        broad: tuple[str, ...] = ("std", "time_scale") if self.kind == "matern" else ("std", "frequency", "bandwidth")
        if self.rough_std is not None:
            broad = (*broad, "rough_std")
        return (*broad, "harmonic_std", "harmonic_time_scale") if self.fundamental else broad

    @property
    def tones(self) -> list[float]:
        """The harmonics' frequencies, Hz."""
        return [order * self.fundamental for order in range(1, self.harmonics + 1)] if self.fundamental else []

    def state_space(self) -> process.Process:
        """The process without its mean. The j-th harmonic has 1/j of the first one's size."""
        if self.kind == "matern":
            broad = process.matern(self.smoothness, self.std, self.time_scale)
        else:
            broad = process.band_pass(self.frequency, self.bandwidth, self.std)
        harmonics = [
            process.resonator(tone, self.harmonic_std / order, self.harmonic_time_scale)
            for order, tone in enumerate(self.tones, 1)
        ]
        rough = [process.matern("1/2", self.rough_std, self.rough_time_scale)] if self.rough_std else []
        return process.summed([broad, *rough, *harmonics]) if rough or harmonics else broad

    def density(self, frequencies: Array, duration: float = np.inf) -> tuple[Array, list[Array]]:
        """The two-sided density per Hz, and its derivatives by the logarithm of each of `spectral_keys`.

        A record of a finite `duration`, in s, widens the harmonics' lines. No frequency may be zero.
        """
        omega = 2 * np.pi * frequencies
        density, slopes = self._matern(omega) if self.kind == "matern" else self._band_pass(omega)
        if self.rough_std is not None:
            rough = 2 * self.rough_std**2 * self.rough_time_scale / (1 + (omega * self.rough_time_scale) ** 2)
            density = density + rough
            slopes.append(2 * rough)
        if not self.fundamental:
            return density, slopes
        lines, by_time_scale = self._lines(omega, 2 * np.pi / duration)
        return density + lines, [*slopes, 2 * lines, by_time_scale]

    def _lines(self, omega: Array, resolution: float) -> tuple[Array, Array]:
        """The harmonics' density, and its derivative by the logarithm of their time scale.

        Each line is a Lorentzian. What of it is narrower than the `resolution`, in rad/s, takes the taper's shape.
        """
        decay = 1 / self.harmonic_time_scale
        width = decay + resolution / 2
        lines = np.zeros_like(omega)
        by_decay = np.zeros_like(omega)
        for order, tone in enumerate(self.tones, 1):
            variance = (self.harmonic_std / order) ** 2
            for offset in omega - 2 * np.pi * tone, omega + 2 * np.pi * tone:
                lorentzian = 1 / (width**2 + offset**2)
                core = 4 / 3 / width * (1 + (offset / resolution) ** 2) ** -3 if resolution else 0.0
                lines += variance * (decay * lorentzian + core)
                by_decay += variance * (lorentzian - 2 * decay * width * lorentzian**2 - core / width)
        return lines, -decay * by_decay

    def _matern(self, omega: Array) -> tuple[Array, list[Array]]:
        order = process.MATERN_ORDER[self.smoothness]
        rate = np.sqrt(2 * order - 1) / self.time_scale
        low_pass = rate**2 / (rate**2 + omega**2)
        density = self.std**2 * MATERN_AREA[order] / rate * low_pass**order
        return density, [2 * density, density * (1 - 2 * order * (1 - low_pass))]

    def _band_pass(self, omega: Array) -> tuple[Array, list[Array]]:
        centre = 2 * np.pi * self.frequency
        ratio = omega / centre
        detuning = (ratio - 1 / ratio) / self.bandwidth
        gain = 1 / (1 + detuning**2)
        density = self.std**2 * 4 / (self.bandwidth * centre) * gain**2
        by_frequency = 4 * detuning * gain * (ratio + 1 / ratio) / self.bandwidth - 1
        by_bandwidth = 4 * detuning**2 * gain - 1
        return density, [2 * density, density * by_frequency, density * by_bandwidth]


def with_values(loads: Sequence[LoadProcess], values: Array) -> list[LoadProcess]:
    """The loads with the first of these values as their `spectral_keys`, in order."""
    remaining = iter(values.tolist())
    return [replace(load, **{key: next(remaining) for key in load.spectral_keys}) for load in loads]
