"""Windows, the windowed spectrum, and Welch's averages of it."""

from math import ceil

import numpy as np
from scipy.fft import rfft, rfftfreq

from vsense.statespace.arrays import Array


def tukey(count: int, ramp: float) -> Array:
    """A window of ones that rises and falls as a raised cosine over `ramp` samples at each end.

    It is taken at the middle of each sample, so that no sample has zero weight.
    """
    window = np.ones(count)
    if not ramp:
        return window
    middles = np.arange(ceil(min(ramp, count / 2))) + 0.5
    rise = np.sin(np.pi / 2 * np.minimum(middles / ramp, 1.0)) ** 2
    window[: len(rise)] = rise
    window[count - len(rise) :] = rise[::-1]
    return window


def windowed_spectrum(values: Array, window: Array | None = None, size: int | None = None) -> Array:
    """Fourier coefficients at `rfftfreq(size, dt)`, scaled so that white noise has its variance at every line.

    Args:
        values: (samples,) or (samples, channels), without gaps. Their mean is not removed.
        window: (samples,); Hann's by default.
        size: The length to which the windowed values are padded with zeros; their own by default.
    """
    if window is None:
        window = np.hanning(len(values))
    return np.asarray(rfft(values.T * (window / np.linalg.norm(window)), size).T)


def power_density(values: Array, dt: float, segment: int, window: str = "hann") -> tuple[Array, Array]:
    """The frequencies in Hz, and each channel's one-sided density per Hz there, by Welch's method.

    Args:
        values: (samples,) or (samples, channels), without gaps.
        dt: The time between samples, s.
        segment: The samples in a segment. Segments overlap by half, and each loses its mean.
        window: Its name in `scipy.signal`; `boxcar` for none.
    """
    from scipy.signal import welch

    frequencies, density = welch(values, 1 / dt, window, segment, axis=0)
    return frequencies, density


def cross_density(values: Array, dt: float, segment: int) -> tuple[Array, Array]:
    """The frequencies in Hz, and the one-sided densities E[y y*] per Hz there: (lines, channels, channels).

    `scipy.signal.csd` would hold all segments of all pairs of channels in memory at once.

    Args:
        values: (samples, channels), without gaps or means.
        dt: The time between samples, s.
        segment: The samples in a segment. Segments overlap by three quarters, under Hann windows.
    """
    from scipy.signal import get_window

    window = get_window("hann", segment)
    starts = range(0, len(values) - segment + 1, segment // 4)
    total = np.zeros(1, complex)
    for start in starts:
        spectrum = windowed_spectrum(values[start : start + segment], window)
        total = total + spectrum[:, :, None] * spectrum[:, None].conj()
    return rfftfreq(segment, dt), total * 2 * dt / len(starts)
