"""The mean of the estimated quantities given the sensors, line by line: z = S_zy S_yy^-1 y.

The record is taken as a part of a longer, periodic one. The rest of that, and any gaps, are first filled with their own
conditional mean, which makes the estimate exact at the ends and around gaps too.
"""

from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq

from vsense.signals.runs import stretches
from vsense.statespace.arrays import Array
from vsense.unnamed_loads.spectrum import gram
from vsense.unnamed_loads.tuning import LEAST_MISMATCH, Tuned

PADDING = 0.25
"""The period is longer than the record by this share."""
PAIRS_AT_ONCE = 2**19
"""Lines times the square of the number of outputs, which bounds the memory."""
MOST_STEPS = 1000
CONVERGED = 0.02
PATIENCE = 8
"""Filling ends when this many steps together gain less log-probability than that."""
MOST_PATTERNS = 5
"""Of sensors that are missing together, the sets that get a preconditioner of their own."""


class Lines(NamedTuple):
    """The model at each line of the transform, for m sensors and c estimated columns. Densities are per Hz."""

    spectrum: Array
    """The sensors', (lines, m, m)."""
    inverse: Array
    gain: Array
    """From the sensors to the columns, (lines, c, m)."""
    explained: Array
    """The density of the estimate, (lines, c)."""
    error: Array
    """The density of the error that loads and the sensors' errors are expected to cause, (lines, c)."""
    mismatch: Array
    """The typical sensor's, as a share of its variance, (lines,)."""


class Smoothed(NamedTuple):
    """The estimate of one record, and what its band is made from."""

    mean: Array
    """(samples, c)"""
    innovations: Array
    """The readings, whitened: (samples, m), with NaN in gaps."""
    misfit: Array
    """(m,): by how much more than expected the other sensors fail to predict each, as a share of its variance."""
    in_gaps: Array
    """The variance that gaps add to the error, (samples, c)."""
    lines: Lines
    weights: Array
    """Turn a density at the lines into its variance, (lines,)."""


def smooth(tuned: Tuned, y: Array, cutoff: float | None = None) -> Smoothed:
    """The estimate from the readings (samples, m), with NaN in gaps, less what is slower than `cutoff` Hz."""
    count = len(y)
    dt = tuned.spectrum.model.dt
    size = next_fast_len(count + int(PADDING * count), real=True)
    frequencies = rfftfreq(size, dt)
    at_once = int(np.clip(PAIRS_AT_ONCE // len(tuned.spectrum.accelerates) ** 2, 16, 4096))
    chunks = np.split(frequencies, range(at_once, len(frequencies), at_once))
    lines = Lines(*map(np.concatenate, zip(*(_lines(tuned, chunk, size * dt) for chunk in chunks), strict=True)))
    if cutoff:
        lines = _high_passed(lines, frequencies, cutoff)
    weights = np.append(1.0, np.full(len(frequencies) - 1, 2.0)) / (size * dt)

    filled = _filled(y, size, lines, dt)
    missing = np.isnan(y)
    whitening = np.linalg.cholesky(lines.inverse).conj().swapaxes(1, 2)
    innovations = np.where(missing, np.nan, np.sqrt(dt) * _filtered(whitening, filled)[:count])
    # Each sensor less its estimate from all the others is (S^-1 y)[j] / S^-1[j, j].
    precision = lines.inverse.diagonal(0, 1, 2).real
    residuals = _filtered(lines.inverse / precision[:, :, None], filled)[:count]
    found = np.ma.masked_array(residuals, missing).var(axis=0).filled(0.0)
    misfit = np.maximum(found - weights[1:] @ (1 / precision[1:]), 0) / tuned.spectrum.std**2
    in_gaps = _variance_in_gaps(missing, lines, weights, size)
    return Smoothed(_filtered(lines.gain, filled)[:count], innovations, misfit, in_gaps, lines, weights)


def _variance_in_gaps(missing: Array, lines: Lines, weights: Array, size: int) -> Array:
    """What the estimate loses without the sensors that are missing, at the lines too quick to be bridged."""
    added = np.zeros((len(missing), lines.gain.shape[1]))
    if not missing.any():
        return added
    patterns, which = np.unique(missing, axis=0, return_inverse=True)
    for index, absent in enumerate(patterns):
        if not absent.any():
            continue
        # The absent sensors' error, given the others, has the inverse of their block of S^-1 as its density.
        gain = lines.gain[:, :, absent]
        lost = _diagonal(gain @ np.linalg.inv(lines.inverse[:, absent][:, :, absent]), gain)
        from_line_on = np.cumsum((weights[:, None] * lost)[::-1], axis=0)[::-1]
        for first, stop in stretches(which == index):
            slowest = min(size // (4 * (stop - first)), len(lost) - 1)
            added[first:stop] = from_line_on[slowest]
    return added


def _lines(tuned: Tuned, frequencies: Array, duration: float) -> Lines:
    spectrum = tuned.spectrum
    m = spectrum.model.sensor_count
    sizes = tuned.at(frequencies, duration)
    stated = gram(spectrum.disturbances(frequencies))
    by_load = np.array([gram(response) for response in spectrum.loads(frequencies)]) * spectrum.coherence
    signal = stated + np.einsum("fl,lfij->fij", sizes.loads, by_load)
    expected = stated + np.einsum("fl,lfij->fij", sizes.expected_loads * spectrum.real_shares(frequencies), by_load)

    shapes = spectrum.sensor_parts(frequencies, sizes.power)
    own = sum(size * shape for size, shape in zip(sizes.errors, shapes, strict=True)) + LEAST_MISMATCH * sizes.power
    noise = spectrum.stated_noise(frequencies) + own[:, :, None] * np.eye(m)
    of_sensors = signal[:, :m, :m] + noise
    scale = np.sqrt(of_sensors.diagonal(0, 1, 2).real)
    pairs = scale[:, :, None] * scale[:, None, :]
    # Rounding must not let a sensor seem to be known exactly from the others.
    of_sensors = of_sensors + 1e-12 * pairs * np.eye(m)
    inverse = np.linalg.inv(of_sensors / pairs) / pairs
    inverse = (inverse + inverse.conj().swapaxes(1, 2)) / 2
    gain = signal[:, m:, :m] @ inverse
    explained = _diagonal(gain, signal[:, m:, :m])
    # The error is z - gain y. The gain suits the most probable loads, and is judged under the expected ones.
    left = np.concatenate([-gain, np.broadcast_to(np.eye(gain.shape[1]), (len(gain), gain.shape[1], gain.shape[1]))], 2)
    error = np.maximum(_diagonal(left @ expected, left), 0) + _diagonal(gain @ noise, gain)
    mismatch = np.exp(np.log(sizes.errors.mismatch).mean(axis=1))
    return Lines(of_sensors, inverse, gain, explained, error, mismatch)


def _diagonal(first: Array, second: Array) -> Array:
    """The diagonal of `first` times the adjoint of `second`, at each line."""
    return np.asarray(np.einsum("fci,fci->fc", first, second.conj()).real)


def _high_passed(lines: Lines, frequencies: Array, cutoff: float) -> Lines:
    """Only the motion is wanted, so the mean is no error. What the filter takes of the slow motion is."""
    ratio = (frequencies[:, None] / cutoff) ** 8
    passed = ratio / (1 + ratio)
    moving = frequencies[:, None] > 0
    return lines._replace(
        gain=lines.gain * passed[:, :, None],
        explained=lines.explained * passed**2,
        error=(lines.error + lines.explained * (1 - passed) ** 2) * moving,
    )


def _filtered(matrices: Array, values: Array) -> Array:
    """One period of values (samples, m), with each line multiplied by its matrix."""
    return np.asarray(irfft((matrices @ rfft(values, axis=0)[:, :, None])[:, :, 0], len(values), axis=0))


def _filled(y: Array, size: int, lines: Lines, dt: float) -> Array:
    """One period, whose missing values minimise y' S^-1 y: by preconditioned conjugate gradients."""
    values = np.pad(y, ((0, size - len(y)), (0, 0)), constant_values=np.nan)
    missing = np.isnan(values)
    values = np.where(missing, np.ma.masked_invalid(y).mean(axis=0).filled(0.0), values)
    residual = -_filtered(lines.inverse, values) * missing
    direction = np.zeros_like(values)
    previous = np.inf
    gains = []
    preconditioners = _preconditioners(missing, lines.inverse)
    for _ in range(MOST_STEPS):
        preconditioned = sum(_filtered(density, residual * where) * where for density, where in preconditioners)
        product = np.vdot(residual, preconditioned)
        if not product > 0:
            break
        direction = preconditioned + product / previous * direction
        change = _filtered(lines.inverse, direction) * missing
        length = product / np.vdot(direction, change)
        values += length * direction
        residual -= length * change
        previous = product
        gains.append(length * product * dt)
        if len(gains) >= PATIENCE and sum(gains[-PATIENCE:]) < CONVERGED:
            break
    return values


def _preconditioners(missing: Array, inverse: Array) -> list[tuple[Array, Array]]:
    """For each set of sensors that is often missing: their density given the others, and where they are missing.

    Within a long gap that density solves the problem outright. The sensors of rarer sets are taken one by one.
    """
    patterns, which, counts = np.unique(missing, axis=0, return_inverse=True, return_counts=True)
    counts[~patterns.any(axis=1)] = 0
    rest = missing.copy()
    found = []
    for index in np.argsort(-counts)[: min(MOST_PATTERNS, np.count_nonzero(counts))]:
        absent = np.flatnonzero(patterns[index])
        density = np.zeros_like(inverse)
        density[:, absent[:, None], absent] = np.linalg.inv(inverse[:, absent[:, None], absent])
        found.append((density, missing & (which == index)[:, None]))
        rest[which == index] = False
    if rest.any():
        found.append((np.eye(inverse.shape[1]) / inverse.diagonal(0, 1, 2).real[:, None], rest))
    return found
