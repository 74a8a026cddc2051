"""Filtering and resampling of one channel. Gaps stay gaps."""

from fractions import Fraction

import numpy as np
from scipy.fft import dct, idct

from vsense import limits
from vsense.errors import InputError
from vsense.signals.gaps import interpolate_gaps
from vsense.statespace.arrays import Array

BAND_ORDER = 4
PADDING_PERIODS = 3
"""A record is extended at each end by this many periods of the lowest edge, in which the filter settles."""
TAPS_PER_PHASE = 20
"""`resample_poly` designs a filter of this many samples for each unit of its larger factor."""


def band_passed(values: Array, dt: float, low: float, high: float | None) -> Array:
    """A history between `low` and `high` Hz, by a Butterworth filter run both ways, so that nothing is delayed."""
    from scipy.signal import butter, sosfiltfilt

    if max(low, high or 0) >= 0.5 / dt:
        raise InputError(f"the band must lie below half the sampling rate, {0.5 / dt:g} Hz", "record", "band")
    if low and high:
        sections = butter(BAND_ORDER, [low, high], "bandpass", fs=1 / dt, output="sos")
    else:
        sections = butter(BAND_ORDER, low or high, "highpass" if low else "lowpass", fs=1 / dt, output="sos")
    padding = min(len(values) - 1, round(PADDING_PERIODS / (dt * (low or high or 1))))
    ends = "even" if low else "odd"  # An odd extension shifts the mean, which would ring in a high-pass filter.
    filtered = sosfiltfilt(sections, interpolate_gaps(values), padtype=ends, padlen=padding)
    return np.where(np.isnan(values), np.nan, filtered)


def low_passed(values: Array, dt: float, cutoff: float) -> Array:
    """The slow part of `values`, which have no gaps, with no delay and half the amplitude at `cutoff` Hz.

    The record is mirrored at its ends, so a steady value stays as it is.
    """
    frequencies = np.arange(len(values)) / (2 * len(values) * dt)
    return np.asarray(idct(dct(values) / (1 + (frequencies / cutoff) ** 6)))


def rate_ratio(dt: float, wanted: float) -> Fraction:
    """New samples per old one, or `InputError` if the filter from one step to the other would be too long."""
    limits.require("samples", TAPS_PER_PHASE * max(dt / wanted, wanted / dt))
    ratio = Fraction(dt / wanted).limit_denominator(max(1000, round(10 * wanted / dt)))
    limits.require("samples", TAPS_PER_PHASE * max(ratio.numerator, ratio.denominator))
    return ratio


def resampled(values: Array, dt: float, wanted: float) -> tuple[Array, float]:
    """A history at the step nearest to `wanted` that a ratio of integers gives, and that step. Nothing is aliased."""
    from scipy.signal import resample_poly

    ratio = rate_ratio(dt, wanted)
    if ratio == 1:
        return values, dt
    found = resample_poly(
        interpolate_gaps(values), ratio.numerator, ratio.denominator, window=("kaiser", 8.0), padtype="line"
    )
    gaps = np.isnan(values)
    if gaps.any():
        # A new sample is lost if any old one within half a step of either clock is.
        centres = np.arange(len(found)) / float(ratio)
        reach = max(1, 0.5 / float(ratio))
        lost = np.flatnonzero(gaps)
        found[np.searchsorted(lost, centres + reach) > np.searchsorted(lost, centres - reach, "right")] = np.nan
    return found, dt / float(ratio)
