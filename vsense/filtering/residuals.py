"""How far each sensor is from what all the other sensors make of it."""

from typing import NamedTuple

import numpy as np

from vsense.filtering.fixed import FixedFilter
from vsense.filtering.results import SteadyState
from vsense.signals.gaps import interpolate_gaps
from vsense.signals.spectra import windowed_spectrum
from vsense.statespace.arrays import Array
from vsense.statespace.response import transfer
from vsense.statespace.simulate import recur

GRID_POINTS = 400


class Residuals(NamedTuple):
    """The result of `leave_one_out`."""

    values: Array
    """(samples, m), in the sensors' units, with NaN in gaps."""
    std: Array
    """(m,): their standard deviation if the model is right."""
    drift_std: Array
    """(m,): the part of `std` that has been taken out of the values as drift."""


def whitening_filter(steady: SteadyState, sensors: int, cycles: Array) -> Array:
    """From the sensors to the whitened innovations, at frequencies in cycles per sample: (frequencies, m, m).

    With W this response, the inverse of the sensors' spectral matrix is W^H W, per sample.
    """
    n = steady.states
    rows = steady.step[-sensors:]
    points = np.exp(2j * np.pi * cycles)
    response = transfer(steady.step[:n, :n], steady.step[:n, n : n + sensors], rows[:, :n], points)
    return response + rows[:, n : n + sensors]


def steady_innovations(steady: SteadyState, y: Array, u: Array) -> Array:
    """The whitened innovations (samples, m) of the converged filter, on readings less their means.

    Gaps are interpolated. The first state is the one that makes the first innovations smallest.
    """
    m = y.shape[1]
    n = steady.states
    data = interpolate_gaps(np.hstack([y, u]))
    data -= data.mean(axis=0)
    step = np.vstack([steady.step[:n], steady.step[-m:]])
    innovations = np.empty(y.shape)
    nothing = np.empty((len(y), 0))
    fixed = FixedFilter(step, n, 0)
    fixed.run(np.zeros(n), data, nothing, nothing, innovations)

    rows = [step[n:, :n]]
    for _ in range(min(len(y), GRID_POINTS) - 1):
        rows.append(rows[-1] @ step[:n, :n])
    effect = np.vstack(rows)
    scale = np.linalg.norm(effect, axis=0)
    scale[scale == 0] = 1.0
    first = np.linalg.lstsq(effect / scale, -innovations[: len(rows)].ravel(), rcond=1e-6)[0] / scale
    fixed.run(first, data, nothing, nothing, innovations)
    return innovations


def leave_one_out(steady: SteadyState, y: Array, u: Array, without_drift: bool = False) -> Residuals:
    """Each sensor's readings, less their best estimate from the whole record of all the other sensors.

    With S the sensors' spectral matrix, that residual is (S^-1 y)[j] / S^-1[j, j] at each frequency. Means are left
    out, so a constant bias does not show.

    Args:
        steady: A converged Kalman filter or smoother.
        y: The readings (samples, m), with NaN in gaps. These are interpolated, so a long one spoils its rows.
        u: The known inputs (samples, known).
        without_drift: Take out the slowest lines, as long as the other sensors are expected to miss a sensor by more
            than it reads. Accelerometers tell a gauge only by integration, and what that makes of the record's ends
            says nothing of the model.
    """
    from scipy.fft import irfft, next_fast_len, rfft

    count, m = y.shape
    n = steady.states
    innovations = steady_innovations(steady, y, u)
    # The filter's transpose, run backwards over the innovations, gives S^-1 y.
    transposed = np.vstack([steady.step[:n, : n + m], steady.step[-m:, : n + m]]).T
    weighted = (recur(transposed[:n], np.zeros(n), innovations[::-1])[:-1] @ transposed[n:].T)[::-1]

    size = next_fast_len(count + count // 4, real=True)
    cycles = np.maximum(np.fft.rfftfreq(size), 0.5 / size)
    grid = cycles[np.unique(np.geomspace(1, len(cycles), 4 * GRID_POINTS).astype(int) - 1)]
    precision = (np.abs(whitening_filter(steady, m, grid)) ** 2).sum(axis=1)
    precision = np.column_stack([np.interp(cycles, grid, column) for column in precision.T])
    variance = 1 / np.where(precision > 0, precision, np.nan)
    drift = np.zeros_like(variance)
    if without_drift:
        readings = interpolate_gaps(y)
        power = np.abs(windowed_spectrum(readings - readings.mean(axis=0), size=size)) ** 2
        drift = variance * np.logical_and.accumulate(variance > power)
    values = irfft(rfft(weighted, size, axis=0) * (variance - drift), size, axis=0)[:count]
    return Residuals(np.where(np.isnan(y), np.nan, values), np.sqrt(variance.mean(axis=0)), np.sqrt(drift.mean(axis=0)))
