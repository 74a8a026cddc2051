"""Frequency-domain decomposition: the peaks of the spectral matrix's first singular value."""

from typing import NamedTuple

import numpy as np

from vsense.modal_analysis.peaks import Peak, assurance
from vsense.signals.runs import stretches
from vsense.signals.spectra import cross_density
from vsense.statespace.arrays import Array

BELL_ASSURANCE = 0.8
BELL_DEPTH = 20
BELL_WIDTH = 0.3
"""A peak's bell holds the lines that share its shape, lie less than that factor below it, and within this share."""


class Decomposition(NamedTuple):
    """The singular value decomposition of the spectral matrix at each line."""

    frequency: Array
    """(lines,), in Hz."""
    values: Array
    """Singular values, falling: (lines, channels)."""
    vectors: Array
    """The first singular vector: (lines, channels)."""


def decompose(signals: Array, dt: float, segment: int) -> Decomposition:
    """Decompose (samples, channels) by Welch's method, with overlapping Hann windows of `segment` samples."""
    frequency, density = cross_density(signals, dt, segment)
    values, vectors = np.linalg.eigh(density)
    return Decomposition(frequency, np.abs(values[:, ::-1]), vectors[:, :, -1])


def pick_peaks(found: Decomposition, prominence: float) -> list[Peak]:
    """The peaks that stand `prominence` dB above their surroundings, each fitted with one mode's spectrum."""
    from scipy.signal import find_peaks

    decibels = 10 * np.log10(found.values[:, 0] + np.finfo(float).tiny)
    tops, _ = find_peaks(decibels, prominence=prominence)
    return [_fitted_peak(found, top) for top in tops[tops > 2]]


def _bell(found: Decomposition, top: int) -> Array:
    """The unbroken run of lines about a peak in which its mode dominates."""
    first = found.values[:, 0]
    alike = assurance(found.vectors, found.vectors[top]) > BELL_ASSURANCE
    alike &= (first > first[top] / BELL_DEPTH) & (first <= first[top])
    alike &= np.abs(found.frequency / found.frequency[top] - 1) < BELL_WIDTH
    alike[top - 1 : top + 2] = True
    first_line, stop = next(run for run in stretches(alike) if run[1] > top)
    return np.arange(first_line, stop)


def _fitted_peak(found: Decomposition, top: int) -> Peak:
    from scipy.optimize import least_squares

    bell = _bell(found, top)
    lines = found.frequency[bell]

    def misfit(guess: Array) -> Array:
        natural, damping = guess
        ratio = lines / natural
        residual = np.log(found.values[bell, 0] * ((1 - ratio**2) ** 2 + (2 * damping * ratio) ** 2) / ratio**2)
        return np.asarray(residual - residual.mean())

    bounds = [lines[0], 1e-5], [lines[-1], 0.5]
    at_top = found.frequency[top]
    natural, damping = least_squares(misfit, [at_top, 0.02], bounds=bounds, x_scale=[at_top, 0.1]).x
    return Peak(natural, damping, found.vectors[top])
