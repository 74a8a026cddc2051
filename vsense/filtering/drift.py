"""Drift removal for estimates from accelerometers alone (Million 2018, section 1.3.2)."""

import numpy as np

from vsense.errors import InputError
from vsense.filtering.results import Estimate

ROLL_OFF = 8
"""Below the cutoff, the gain falls with this power of the frequency."""


def require_cutoff(cutoff: float | None, count: int, dt: float) -> None:
    """Raise `InputError` if a record of `count` samples, `dt` s apart, cannot be filtered at this frequency."""
    if cutoff and not 1 / (count * dt) <= cutoff < 0.5 / dt:
        limits = f"one over the record's length ({1 / (count * dt):.3g} Hz) and half the sampling rate"
        raise InputError(f"drift_cutoff must lie between {limits}", "drift_cutoff")


def remove_drift(estimate: Estimate, cutoff: float, dt: float) -> Estimate:
    """Subtract what is slower than `cutoff` Hz, with no phase shift. The static part is lost, and so is the band."""
    from scipy.fft import dct, idct

    count = len(estimate.mean)
    require_cutoff(cutoff, count, dt)
    known = np.isfinite(estimate.mean).all(axis=1)
    signal = estimate.mean[known]
    # A cubic takes the bulk of the drift, so that the cosine transform's mirrored ends have little kink.
    trend = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(signal)), 3)
    window = np.sqrt(np.hanning(len(signal) + 2)[1:-1, None])
    signal = signal - trend @ np.linalg.lstsq(trend * window, signal * window)[0]
    frequencies = np.arange(len(signal))[:, None] / (2 * len(signal) * dt)
    ratio = (frequencies / cutoff) ** ROLL_OFF
    mean = estimate.mean.copy()
    mean[known] = idct(dct(signal, axis=0) * ratio / (1 + ratio), axis=0)
    return estimate.changed(mean=mean, std=np.full_like(mean, np.nan), covariance=None)
