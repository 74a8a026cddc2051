"""Frequency-domain decomposition: the peaks of the spectral matrix's first singular value."""

from typing import NamedTuple

import numpy as np

from vsense.modal_analysis.peaks import Peak, assurance
from vsense.statespace.arrays import Array


class Decomposition(NamedTuple):
    frequency: Array
    values: Array
    """Singular values, falling: (lines, channels)."""
    vectors: Array
    """The first singular vector: (lines, channels)."""


def decompose(signals: Array, dt: float, segment: int) -> Decomposition:
    """By Welch's method, with Hann windows of `segment` samples that overlap by three quarters."""
    window = np.hanning(segment + 1)[:-1]
    starts, matrix = range(0, len(signals) - segment + 1, segment // 4), np.zeros(1, complex)
    for start in starts:
        spectrum = np.fft.rfft(signals[start : start + segment] * window[:, None], axis=0)
        matrix = matrix + spectrum[:, :, None] * spectrum[:, None].conj()
    values, vectors = np.linalg.eigh(matrix * 2 * dt / (len(starts) * window @ window))
    return Decomposition(np.fft.rfftfreq(segment, dt), np.abs(values[:, ::-1]), vectors[:, :, -1])


def pick_peaks(found: Decomposition, prominence: float) -> list[Peak]:
    """Those that stand `prominence` dB above their surroundings, each fitted with one mode's spectrum."""
    from scipy.optimize import least_squares
    from scipy.signal import find_peaks

    frequency, first, peaks = found.frequency, found.values[:, 0], []
    tops = find_peaks(10 * np.log10(first + np.finfo(float).tiny), prominence=prominence)[0]
    for top in tops[tops > 2]:
        alike = (assurance(found.vectors, found.vectors[top]) > 0.8) & (first > first[top] / 20) & (first <= first[top])
        alike &= np.abs(frequency / frequency[top] - 1) < 0.3
        alike[top - 1 : top + 2] = True
        runs = np.cumsum(~alike)
        bell = np.flatnonzero(alike & (runs == runs[top]))

        def misfit(guess: Array, bell: Array = bell) -> Array:
            ratio = frequency[bell] / guess[0]
            residual = np.log(first[bell] * ((1 - ratio**2) ** 2 + (2 * guess[1] * ratio) ** 2) / ratio**2)
            return np.asarray(residual - residual.mean())

        bounds = [frequency[bell[0]], 1e-5], [frequency[bell[-1]], 0.5]
        natural, damping = least_squares(misfit, [frequency[top], 0.02], bounds=bounds, x_scale=[frequency[top], 0.1]).x
        peaks.append(Peak(natural, damping, found.vectors[top]))
    return peaks
