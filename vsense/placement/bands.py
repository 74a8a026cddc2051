"""The loads of a record as a spectrum in bands, which are narrow at the structure's resonances."""

from typing import NamedTuple

import numpy as np
from scipy.fft import rfft, rfftfreq

from vsense.statespace.arrays import Array

ABOUT_A_PEAK = np.array([-3.0, -1.0, -0.3, 0.3, 1.0, 3.0])
"""Further edges of bands, in half-widths of a resonance from its middle."""


class Resolution(NamedTuple):
    relative_width: float
    """Of a band, as a share of its frequency."""
    resolves_peaks: bool


FINE = Resolution(0.04, resolves_peaks=True)
COARSE = Resolution(0.6, resolves_peaks=False)
"""For thousands of candidates at once."""


class Bands(NamedTuple):
    """The first band holds the loads' means."""

    frequencies: Array
    """Where each band's energy lies, in Hz: (bands,)."""
    widths: Array
    """They turn a two-sided density into a variance, in Hz: (bands,)."""
    loads: Array
    """F, such that F F^H is the loads' covariance within each band: (bands, loads, independent parts)."""


def load_bands(histories: Array, dt: float, energies: Array, poles: Array, resolution: Resolution) -> Bands:
    """Gather the lines of the histories' Fourier transform in bands.

    Args:
        histories: (samples, loads)
        dt: The step, in s.
        energies: The strain energy of a unit of each load, by which unlike loads are weighed: (loads,).
        poles: The structure's, in rad/s.
        resolution: How narrow the bands are.
    """
    count, size = histories.shape
    lines = rfftfreq(count, dt)
    sides = np.where(lines > 0, 2.0, 1.0)
    amplitudes = rfft(histories, axis=0) * np.sqrt(sides)[:, None] / count
    power = np.abs(amplitudes) ** 2 @ energies

    edges = np.exp(np.arange(np.log(lines[1] / 2), np.log(lines[-1]), resolution.relative_width))
    if resolution.resolves_peaks:
        about_peaks = np.abs(poles.imag) + np.outer(ABOUT_A_PEAK, poles.real)
        edges = np.append(edges, about_peaks[about_peaks > 0] / (2 * np.pi))
    _, firsts = np.unique(np.searchsorted(np.sort(edges), lines), return_index=True)
    groups = np.split(np.arange(len(lines)), firsts[1:])

    factors = np.zeros((len(groups), size, min(size, max(map(len, groups)))), complex)
    frequencies = np.zeros(len(groups))
    for band, group in enumerate(groups):
        triangle = np.asarray(np.linalg.qr(amplitudes[group], mode="r"))
        factors[band, :, : len(triangle)] = triangle.T
        frequencies[band] = np.average(lines[group], weights=power[group] if power[group].any() else None)
    return Bands(frequencies, np.add.reduceat(sides, firsts) / (count * dt), factors)
