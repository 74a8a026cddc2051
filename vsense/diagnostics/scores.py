"""How an estimate compares with its reference, and whether its innovations look as they should."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import chdtrc, ndtri

from vsense.statespace.arrays import Array

BAND = float(ndtri(0.975))
"""Standard deviations to either side that hold 95 %."""
WHITENESS_LAGS = 20


def rms(values: Array) -> float:
    """Of the values that are not NaN."""
    values = values[~np.isnan(values)]
    return float(np.sqrt(np.mean(values**2))) if values.size else np.nan


def compare(estimate: Array, std: Array, reference: Array, dt: float) -> dict[str, float]:
    """The scores of one history, over the samples where both it and its reference exist."""
    scores, both = {"predicted_std": rms(std)}, ~np.isnan(estimate + reference)
    if not both.any():
        return scores
    guess, truth = (estimate, reference) if both.all() else (estimate[both], reference[both])
    error = guess - truth
    scores["rmse"] = rms(error)
    scores["mse"] = scores["rmse"] ** 2
    if not np.isnan(std[both]).all():
        scores["coverage"] = float(np.mean(np.abs(error) <= BAND * std[both]))
    if peak := np.abs(truth).max():
        scores["peak_error"] = np.abs(guess).max() / peak - 1
    if np.ptp(truth):
        scores["nrmse"] = scores["rmse"] / truth.std()
        if np.ptp(guess):
            a, b = np.where(both, estimate - guess.mean(), 0), np.where(both, reference - truth.mean(), 0)
            scores["correlation"] = float(a @ b / np.sqrt((a @ a) * (b @ b)))
            scores["lag"] = dt * _lag(a, b)
    return scores


def _lag(late: Array, early: Array) -> float:
    """In samples: the peak of the cross-correlation that is nearest to zero lag, refined by a parabola."""
    size = next_fast_len(len(late) + len(late) // 4, real=True)  # Lags up to a quarter of the record are exact.
    correlation = irfft(rfft(late, size) * rfft(early, size).conj(), size)
    high = correlation >= 0.9 * correlation.max()
    peaks = np.flatnonzero(high & (correlation >= np.roll(correlation, 1)) & (correlation >= np.roll(correlation, -1)))
    lags = np.where(peaks > size // 2, peaks - size, peaks)
    # Noise ripples a broad peak, so climb to the top of the nearest hill, not to its first ripple.
    hills = np.cumsum(~np.roll(high, size // 2))[(lags + size // 2) % size]
    lags = lags[hills == hills[np.argmin(np.abs(lags))]]
    lag = int(lags[np.argmax(correlation[lags])])
    before, top, after = correlation[[lag - 1, lag, (lag + 1) % size]]
    return lag + (float((before - after) / (2 * (before - 2 * top + after))) if before + after < 2 * top else 0.0)


def innovation_scores(innovations: Array, count: int) -> dict[str, float]:
    """`innovation_size` is 1 and `whiteness`, a Ljung-Box p-value, is uniform on 0 to 1 if the model is right."""
    if count <= 0:
        return {}
    white = np.nan_to_num(innovations)
    scores = {"innovation_size": float(np.vdot(white, white)) / count}
    # Unknown inputs use up some directions of the innovation; the principal ones that remain are tested.
    rank = round(count / max(1, int((~np.isnan(innovations)).any(axis=1).sum())))
    series = (white @ np.linalg.eigh(white.T @ white)[1][:, -max(rank, 1) :]).T.copy()
    length, lags = len(white), np.arange(1, WHITENESS_LAGS + 1)
    if length > 2 * WHITENESS_LAGS and series.any(axis=1).all():
        correlations = np.array([[row[lag:] @ row[:-lag] / (row @ row) for lag in lags] for row in series])
        statistic = length * (length + 2) * (correlations**2 / (length - lags)).sum()
        scores["whiteness"] = float(chdtrc(correlations.size, statistic))
    return scores
