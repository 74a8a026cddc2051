"""The natural frequency behind a peak in a spectrum that also holds a rotor's harmonics.

Near a mode of frequency f0 and damping ratio z, the spectrum of an acceleration is

    S(f) = r^4 / ((1 - r^2)^2 + (2 z r)^2) x (broad load + harmonics) + floor,    r = f / f0.

The broad load may slope, as a sea's does. The harmonics lie where the logged rotor speed puts them. For each f0 and z
of a grid, the sizes of these parts are fitted; Whittle's likelihood then gives the mean and the spread of f0.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array, nonzero

ROTOR_ORDERS = (1, 3, 6, 9, 12)
"""The multiples of the rotor's speed at which an imbalance and three blades shake the tower."""
HARMONIC_WIDTH = 0.01
"""Turbulence spreads a harmonic by about this share of its frequency."""
BAND_WIDTH = 0.004
"""Spectral lines are averaged in bands of this share of their frequency."""
SEARCH_WIDTH = 0.02
"""The spectrum is smoothed over this share of the frequency to find the highest peak."""
LEAST_PROMINENCE = 3.0
"""A peak stands at least so many times higher than the valleys beside it."""
FITTED_REACH = 0.25
"""The fit takes the spectrum this far to either side of that peak, as a logarithm."""
TRIED_SHIFTS = np.linspace(-0.06, 0.06, 49)
"""The natural frequencies that it tries, as logarithms of their ratio to the peak's."""
TRIED_DAMPING = np.array([0.005, 0.012, 0.03, 0.08])
FEWEST_BANDS = 8
SIZING_STEPS = 12
LEAST_GAIN = 6.0
"""A peak counts only if a resonance explains it better than a load alone, by this much log-likelihood."""


class Spectrum(NamedTuple):
    """The periodogram of an acceleration, (lines,) each."""

    frequencies: Array
    """In Hz, evenly spaced."""
    power: Array


class Resonance(NamedTuple):
    frequency: float
    """In Hz."""
    error: float
    """Its relative standard deviation."""


class Peak(NamedTuple):
    at: float
    """Where the spectrum is highest, in Hz."""
    resonance: Resonance | None
    """None if a load alone explains the peak, as a harmonic does that lies right on the mode."""


def strongest_peak(spectrum: Spectrum, between: Sequence[float], rotor_speeds: Array) -> Peak | None:
    """The peak that is likeliest to be a mode's, or None if the spectrum has no peak in this range.

    Args:
        spectrum: Of one record.
        between: The lowest and the highest frequency at which to look, in Hz.
        rotor_speeds: In revolutions per second, at even steps through the record. It may be empty.
    """
    harmonics = _harmonics(spectrum.frequencies, rotor_speeds)
    peak = _highest_peak(spectrum, harmonics, between)
    return None if peak is None else Peak(peak, _resonance(spectrum, harmonics, peak))


def _resonance(spectrum: Spectrum, harmonics: list[Array], peak: float) -> Resonance | None:
    near = np.abs(np.log(spectrum.frequencies / peak)) < FITTED_REACH
    frequencies = spectrum.frequencies[near]
    bands = np.unique(np.log(frequencies / peak) // BAND_WIDTH, return_inverse=True)[1]
    counts = np.bincount(bands)
    if len(counts) < FEWEST_BANDS:
        return None

    def averaged(values: Array) -> Array:
        return np.asarray(np.bincount(bands, values) / counts)

    middles = averaged(frequencies)
    power = averaged(spectrum.power[near])
    present = [averaged(each[near]) for each in harmonics if each[near].max() > 0.1]
    ratio = middles / peak
    loads = np.array([ratio**-6, np.ones_like(ratio), ratio**6, *present])

    # A record of finite length cannot show a peak that is narrower than its lines are apart.
    damping = np.hypot(TRIED_DAMPING, (frequencies[1] - frequencies[0]) / (4 * peak))
    r = ratio / np.exp(TRIED_SHIFTS)[:, None, None]
    gain = r**4 / ((1 - r**2) ** 2 + (2 * damping[:, None] * r) ** 2)
    floor = np.ones((*gain.shape[:2], 1, len(ratio)))
    likelihood = _log_likelihood(np.concatenate([gain[:, :, None] * loads, floor], axis=2), power, counts)
    if likelihood.max() - _log_likelihood(loads, power, counts) < LEAST_GAIN:
        return None

    weights = np.exp(likelihood - likelihood.max()).sum(axis=1)
    shift = np.average(TRIED_SHIFTS, weights=weights)
    spread = np.sqrt(np.average((TRIED_SHIFTS - shift) ** 2, weights=weights))
    step = TRIED_SHIFTS[1] - TRIED_SHIFTS[0]
    return Resonance(float(peak * np.exp(shift)), float(np.hypot(spread, step / 2)))


def _harmonics(frequencies: Array, rotor_speeds: Array) -> list[Array]:
    """The spectrum of each of the `ROTOR_ORDERS`, with a height of 1: how long it dwells at each line."""
    spacing = frequencies[1] - frequencies[0]
    edges = np.append(frequencies - spacing / 2, frequencies[-1] + spacing / 2)
    found = []
    for order in ROTOR_ORDERS:
        dwell = np.histogram(order * rotor_speeds, edges)[0].astype(float)
        if dwell.any():
            width = max(1.0, HARMONIC_WIDTH * order * rotor_speeds.mean() / spacing)
            spread = _smoothed(dwell, width)
            found.append(spread / spread.max())
    return found


def _highest_peak(spectrum: Spectrum, harmonics: list[Array], between: Sequence[float]) -> float | None:
    """Its frequency. A harmonic counts a hundredth, so that it is taken only where it sits on a resonance."""
    from scipy.signal import find_peaks

    frequencies, power = spectrum
    low, high = between
    middle = np.sqrt(low * high) / (frequencies[1] - frequencies[0])
    smooth = _smoothed(power, SEARCH_WIDTH * middle)
    discounted = _smoothed(power * 0.01 ** np.max([0 * power, *harmonics], axis=0), SEARCH_WIDTH * middle)
    reach = max(3, 2 * FITTED_REACH * middle)
    peaks, _ = find_peaks(np.log(nonzero(smooth)), prominence=np.log(LEAST_PROMINENCE), wlen=reach)
    peaks = peaks[(frequencies[peaks] >= low) & (frequencies[peaks] <= high)]
    return float(frequencies[peaks[np.argmax(discounted[peaks])]]) if peaks.size else None


def _smoothed(values: Array, lines: float) -> Array:
    from scipy.ndimage import gaussian_filter1d

    return np.asarray(gaussian_filter1d(values, lines))


def _log_likelihood(parts: Array, power: Array, counts: Array) -> Array:
    """Whittle's, of the best sum of some spectra with sizes that are not negative (Lee and Seung's updates).

    Args:
        parts: The spectra, (..., parts, bands).
        power: The mean of the periodogram in each band.
        counts: How many lines each band has.
    """
    sizes = np.median(power) / np.median(parts.sum(axis=-2), axis=-1)[..., None, None] * np.ones(parts.shape[-2])
    transposed = parts.swapaxes(-1, -2)
    for _ in range(SIZING_STEPS):
        expected = sizes @ parts
        sizes = sizes * ((counts * power / expected**2) @ transposed) / ((counts / expected) @ transposed)
    expected = (sizes @ parts)[..., 0, :]
    return np.asarray(-(np.log(expected) + power / expected) @ counts)
