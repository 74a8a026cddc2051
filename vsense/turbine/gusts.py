"""How well a sensor's slow motion in one record follows the gusts that the SCADA log shows.

The logged loads predict the sensor's two axes. The readings are taken to be that prediction times a gain, shifted in
time and turned about the vertical, plus a noise of any smooth spectrum. Histories are complex: x + iy.
"""

from typing import NamedTuple

import numpy as np
from scipy.fft import dct, idct
from scipy.ndimage import uniform_filter1d

from vsense.statespace.arrays import Array

SLOWEST = 0.004
"""In Hz. Slower swings are too few in a file to count, and may be a sensor's drift."""
STEPS_PER_CYCLE = 10
"""Histories are compared at this many instants in a period of the band's upper edge."""
SMOOTHING = 21
"""A spectrum is averaged over this many cosine terms."""
LONGEST_LAG = 120.0
"""In seconds, and at most a third of the record."""


class Value(NamedTuple):
    """A value with its standard error."""

    value: float = np.nan
    error: float = np.inf


class GustFit(NamedTuple):
    """What one record says. The defaults stand for a record that says nothing."""

    gain: Value = Value()
    """Of the readings over the prediction, in any direction, on the clocks as they are: 1 if the log fits."""
    explained: float = np.nan
    """The share of the readings' slow variance that the prediction accounts for in that way."""
    unexplained: float = np.nan
    """The standard deviation of the rest, in the sensor's unit."""
    best_gain: Value = Value()
    """The gain at `lag`."""
    lag: Value = Value()
    """In s: how much later a gust comes in the log than in the readings."""
    turn: Value = Value()
    """In degrees: how far anticlockwise of the prediction the readings point. A yaw that is too large does that."""


def fit_gusts(readings: Array, predicted: Array, dt: float, fastest: float) -> GustFit:
    """Compare two histories without gaps, (samples,) each, between `SLOWEST` and `fastest` Hz. A lone axis is real."""
    from scipy.signal import correlate, correlation_lags

    duration = len(readings) * dt
    count = min(len(readings), round(STEPS_PER_CYCLE * fastest * duration))
    step = duration / count
    found, wanted = (_slow(history, count, step, fastest) for history in (readings, predicted))
    if not (found.any() and wanted.any()):
        return GustFit(unexplained=float(found.std()))

    # The slowest gusts are much the largest, but the many quicker ones tell more of the time.
    weights = _whitening(found, step, fastest)
    overlaps = correlate(*(idct(weights * dct(history)) for history in (wanted, found)))
    shifts = correlation_lags(count, count)
    within_reach = np.abs(shifts) * step <= min(LONGEST_LAG, duration / 3)
    shift = int(shifts[np.argmax(np.abs(overlaps) * within_reach)])
    common = slice(max(-shift, 0), count - max(shift, 0))
    best_gain, delay, turn = _regression(found[common], np.roll(wanted, -shift)[common], step, fastest)

    gain, _, _ = _regression(found, wanted, step, fastest)
    explained = abs(np.vdot(wanted, found)) ** 2 / (np.vdot(found, found) * np.vdot(wanted, wanted)).real
    unexplained = found.std() * np.sqrt(max(1 - explained, 0))
    lag = Value(shift * step + delay.value, delay.error)
    return GustFit(gain, float(explained), float(unexplained), best_gain, lag, turn)


def _in_band(count: int, step: float, fastest: float) -> Array:
    """Which of the cosine terms of `count` samples `step` apart lie in the band."""
    frequencies = np.arange(count) / (2 * count * step)
    return np.asarray((frequencies >= SLOWEST) & (frequencies <= fastest))


def _slow(history: Array, count: int, step: float, fastest: float) -> Array:
    """The band's part of a history, at `count` instants `step` apart."""
    terms = dct(history - history[0], norm="forward")[:count]
    return np.asarray(idct(terms * _in_band(count, step, fastest), norm="forward"))


def _whitening(noise: Array, step: float, fastest: float) -> Array:
    """The factors that give each cosine term of `noise` a variance of about 1 in the band, and 0 outside it."""
    band = _in_band(len(noise), step, fastest)
    power = uniform_filter1d(np.abs(dct(noise)[band]) ** 2, SMOOTHING)
    weights = np.zeros(len(noise))
    weights[band] = 1 / np.sqrt(np.where(power > 0, power, np.inf))
    return weights


def _regression(found: Array, wanted: Array, step: float, fastest: float) -> tuple[Value, Value, Value]:
    """The gain, a small further lag and the turn, by least squares that weight each axis by its own misfit."""
    weights = _whitening(found, step, fastest) ** 2
    plain = np.vdot(dct(wanted), weights * dct(found)) / np.vdot(dct(wanted), weights * dct(wanted))
    found = found * np.exp(-1j * np.angle(plain))
    misfit = found - abs(plain) * wanted
    has_two_axes = np.iscomplexobj(wanted)
    changes = np.array([wanted, np.gradient(wanted, step), 1j * wanted][: 2 + has_two_axes])

    rows = []
    for part in [np.real, np.imag][: 1 + has_two_axes]:
        rows.append(_whitening(part(misfit), step, fastest) * dct(part(np.vstack([changes, found]))))
    *design, values = np.hstack(rows)
    inverse = np.linalg.pinv(np.transpose(design))
    gain, delay, *sideways = inverse @ values
    gain_error, delay_error, *sideways_error = np.linalg.norm(inverse, axis=1)
    if gain <= 0:
        return Value(0.0, float(gain_error)), Value(), Value()
    turn = Value()
    if has_two_axes:
        angle = np.angle(plain * (gain + 1j * sideways[0]), deg=True)
        turn = Value(float(angle), float(np.degrees(sideways_error[0] / gain)))
    return Value(float(gain), float(gain_error)), Value(float(delay / gain), float(delay_error / gain)), turn
