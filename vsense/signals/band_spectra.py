"""The spectra of a record's channels in bands of equal relative width, for comparing the channels."""

from typing import NamedTuple, Self

import numpy as np
from scipy.fft import next_fast_len

from vsense.signals.gaps import interpolate_gaps, long_gaps
from vsense.signals.runs import stretches
from vsense.signals.spectra import tukey, windowed_spectrum
from vsense.statespace.arrays import Array

FIRST_LINE = 3
"""The lines below this one hold the channels' offsets and drifts."""
FEWEST_LINES = 4
"""In a band."""
BAND_RATIO = 2 ** (1 / 4)
HIGHEST = 0.3
"""Of the sampling rate. Above it, aliasing and the loggers' filters set channels apart."""
TAPER = 0.1
"""The share of a stretch that fades in, and out."""
TREND_DEGREE = 3
"""Of the polynomial that is taken from each stretch. An accelerometer's drift integrates to a cubic."""
SHORTEST = 100
"""Samples in a stretch that is used."""
LEAST_SHARED = 0.25
"""The channels with the most gaps are left out until the others share this much of the record."""


class Spectra(NamedTuple):
    """Fourier coefficients, scaled so that white noise has its variance at every line.

    Those of velocities and accelerations are then divided by the frequency and by its square, so that the ratio of
    two channels hardly changes within a band.
    """

    lines: Array
    """(lines, channels), complex."""
    frequencies: Array
    """(lines,), Hz, evenly spaced."""
    edges: Array
    """(bands + 1,): the index of each band's first line, and the number of lines."""
    channels: Array
    """Which columns of the record these are."""
    std: Array
    """(channels,): the standard deviation of each, as it was measured."""
    derivative: Array
    """(channels,): 1 for a velocity, 2 for an acceleration, else 0."""

    def band_means(self, values: Array) -> Array:
        """From one row per line to one per band."""
        return np.asarray((np.add.reduceat(values, self.edges[:-1]).T / np.diff(self.edges)).T)

    def without(self, channel: int) -> Self:
        kept = np.arange(len(self.channels)) != channel
        return self._replace(
            lines=self.lines[:, kept],
            channels=self.channels[kept],
            std=self.std[kept],
            derivative=self.derivative[kept],
        )

    def cross(self) -> Array:
        """The cross-spectral matrices E[y y*]: (bands, channels, channels)."""
        bands = np.split(self.lines, self.edges[1:-1])
        return np.array([band.T @ band.conj() / len(band) for band in bands])


def band_spectra(record: Array, dt: float, derivative: Array) -> Spectra | None:
    """The spectra of a record's channels, or None if no two of them share enough of it.

    A long gap in one channel is cut from all.

    Args:
        record: (samples, channels), with NaN in gaps.
        dt: The time between samples, in s.
        derivative: (channels,): 1 for a velocity, 2 for an acceleration, else 0.
    """
    missing = long_gaps(np.isnan(record)).T
    channels = sorted(range(len(missing)), key=lambda channel: missing[channel].sum())
    while len(channels) >= 2:
        shared = stretches(np.logical_not(missing[channels].any(axis=0)))
        shared = shared[shared[:, 1] - shared[:, 0] >= SHORTEST]
        if np.diff(shared).sum() >= LEAST_SHARED * len(record):
            break
        channels.pop()
    else:
        return None
    channels.sort()
    derivative = derivative[channels].astype(int)

    size = next_fast_len(len(record), real=True)
    window = np.zeros(size)
    for first, stop in shared:
        window[first:stop] = tukey(stop - first, TAPER * (stop - first))
    trends = [_Trends(stop - first) for first, stop in shared]
    used = slice(FIRST_LINE, int(HIGHEST * size))
    frequencies = np.arange(used.start, used.stop) / (size * dt)
    # A running sum divides by 1 - 1/z; undo that, and divide by the frequency instead.
    exact = (1 - np.exp(-2j * np.pi * frequencies * dt)) / frequencies

    # One channel at a time, so that a long block is never copied as a whole.
    lines = np.empty((len(channels), len(frequencies)), complex)
    std = np.empty(len(channels))
    for i, channel in enumerate(channels):
        filled = interpolate_gaps(record[:, channel])
        integrated = np.zeros(size)
        for (first, stop), trend in zip(shared, trends, strict=True):
            integrated[first:stop] = trend.removed_from(_integrated(filled[first:stop], derivative[i]))
        lines[i] = windowed_spectrum(integrated, window)[used] * exact ** int(derivative[i])
        std[i] = filled.std()
    edges = _band_edges(len(frequencies))
    return Spectra(np.ascontiguousarray(lines.T), frequencies, edges, np.array(channels), std, derivative)


def _integrated(values: Array, times: int) -> Array:
    """The running sum of a channel's deviations from its mean, taken so many `times`.

    This comes before the window, so that a resonance leaks into the bands beside it alike in all channels.
    """
    values = values - values.mean()
    for _ in range(times):
        values = np.cumsum(values)
    return values


class _Trends:
    """The polynomials of `TREND_DEGREE` over a stretch of `count` samples."""

    def __init__(self, count: int) -> None:
        self._basis = np.polynomial.legendre.legvander(np.linspace(-1, 1, count), TREND_DEGREE)
        self._normal = self._basis.T @ self._basis

    def removed_from(self, values: Array) -> Array:
        """A channel less the one that fits it best."""
        return np.asarray(values - self._basis @ np.linalg.solve(self._normal, values @ self._basis))


def _band_edges(count: int) -> Array:
    edges = [0]
    while edges[-1] + 2 * FEWEST_LINES <= count:
        width = max(FEWEST_LINES, round((edges[-1] + FIRST_LINE) * (BAND_RATIO - 1)))
        if edges[-1] + width + FEWEST_LINES > count:
            break
        edges.append(edges[-1] + width)
    return np.array([*edges, count])
