"""How an estimate compares with its reference, and whether its innovations look as they should."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import chdtrc, ndtri

from vsense.statespace.arrays import Array

BAND = float(ndtri(0.975))
"""Standard deviations to either side that hold 95 %."""
WHITENESS_LAGS = 20
NEAR_TOP = 0.9
"""A peak of the cross-correlation counts if it reaches this share of the highest."""


def rms(values: Array) -> float:
    """The root mean square of the values that are not NaN."""
    values = values[~np.isnan(values)]
    return float(np.sqrt(np.mean(values**2))) if values.size else np.nan


def compare(estimate: Array, std: Array, reference: Array, dt: float) -> dict[str, float]:
    """The scores of one history, over the samples where both it and its reference exist."""
    scores = {"predicted_std": rms(std)}
    both = ~np.isnan(estimate + reference)
    if not both.any():
        return scores
    guess = estimate[both]
    truth = reference[both]
    error = guess - truth
    scores["rmse"] = rms(error)
    scores["mse"] = scores["rmse"] ** 2
    if not np.isnan(std[both]).all():
        scores["coverage"] = float(np.mean(np.abs(error) <= BAND * std[both]))
    if truth.any():
        scores["peak_error"] = np.abs(guess).max() / np.abs(truth).max() - 1
    if not np.ptp(truth):
        return scores
    scores["nrmse"] = scores["rmse"] / truth.std()
    if np.ptp(guess):
        centred_guess = np.where(both, estimate - guess.mean(), 0)
        centred_truth = np.where(both, reference - truth.mean(), 0)
        norms = np.linalg.norm(centred_guess) * np.linalg.norm(centred_truth)
        scores["correlation"] = float(centred_guess @ centred_truth / norms)
        scores["lag"] = dt * _lag(centred_guess, centred_truth)
    return scores


def _lag(late: Array, early: Array) -> float:
    """In samples: the peak of the cross-correlation that is nearest to zero lag, refined by a parabola."""
    size = next_fast_len(len(late) + len(late) // 4, real=True)  # Lags up to a quarter of the record are exact.
    correlation = irfft(rfft(late, size) * rfft(early, size).conj(), size)
    high = correlation >= NEAR_TOP * correlation.max()
    peaks = np.flatnonzero(high & (correlation >= np.roll(correlation, 1)) & (correlation >= np.roll(correlation, -1)))
    lags = np.where(peaks > size // 2, peaks - size, peaks)
    # Noise ripples a broad peak, so climb to the top of the nearest hill, not to its first ripple.
    hills = np.cumsum(~np.roll(high, size // 2))[(lags + size // 2) % size]
    lags = lags[hills == hills[np.argmin(np.abs(lags))]]
    lag = int(lags[np.argmax(correlation[lags])])
    before, top, after = correlation[[lag - 1, lag, (lag + 1) % size]]
    curvature = before - 2 * top + after
    return lag + float((before - after) / (2 * curvature)) if curvature < 0 else float(lag)


def innovation_scores(innovations: Array, count: int) -> dict[str, float]:
    """`innovation_size` is 1 and `whiteness`, a Ljung-Box p-value, is uniform on 0 to 1 if the model is right.

    Args:
        innovations: Whitened, (samples, sensors), with NaN in gaps.
        count: The number of independent values among them.
    """
    if count <= 0:
        return {}
    white = np.nan_to_num(innovations)
    scores = {"innovation_size": float(np.vdot(white, white)) / count}

    # Unknown inputs use up some directions of the innovation; the principal ones that remain are tested.
    observed_samples = int((~np.isnan(innovations)).any(axis=1).sum())
    rank = max(1, round(count / max(1, observed_samples)))
    directions = np.linalg.eigh(white.T @ white)[1][:, -rank:]
    series = np.ascontiguousarray((white @ directions).T)
    length = len(white)
    if length > 2 * WHITENESS_LAGS and series.any(axis=1).all():
        lags = np.arange(1, WHITENESS_LAGS + 1)
        covariances = np.array([[row[lag:] @ row[:-lag] for lag in lags] for row in series])
        correlations = covariances / (series**2).sum(axis=1, keepdims=True)
        statistic = length * (length + 2) * (correlations**2 / (length - lags)).sum()
        scores["whiteness"] = float(chdtrc(correlations.size, statistic))
    return scores
