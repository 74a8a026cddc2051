"""How an estimate compares with its reference, and whether its innovations look as they should."""

import math

import numpy as np
from scipy.fft import next_fast_len
from scipy.special import chdtrc, ndtri

from vsense.statespace.arrays import Array

BAND = float(ndtri(0.975))
"""Standard deviations to either side that hold 95 %."""
WHITENESS_LAGS = 20
NEAR_TOP = 0.9
"""A peak of the cross-correlation counts if it reaches this share of the highest."""


def rms(values: Array) -> float:
    """The root mean square of the values that are not NaN."""
    gaps = np.isnan(values)
    known = values[~gaps] if gaps.any() else values.ravel()
    return math.sqrt(np.add.reduce(known * known) / known.size) if known.size else np.nan


def compare(estimate: Array, std: Array, reference: Array, dt: float) -> dict[str, float]:
    """The scores of one history, over the samples where both it and its reference exist."""
    scores = {"predicted_std": rms(std)}
    both = ~np.isnan(estimate + reference)
    count = np.count_nonzero(both)
    if not count:
        return scores
    has_gaps = count < len(both)
    guess, truth, band = (values[both] if has_gaps else values for values in (estimate, reference, BAND * std))
    error = guess - truth
    scores["rmse"] = rms(error)
    scores["mse"] = scores["rmse"] ** 2
    if not np.isnan(band).all():
        scores["coverage"] = np.count_nonzero(np.abs(error) <= band) / count
    lowest = truth.min()
    highest = truth.max()
    if lowest or highest:
        scores["peak_error"] = np.abs(guess).max() / max(highest, -lowest) - 1
    if lowest == highest:
        return scores
    centred_guess = np.where(both, estimate - guess.sum() / count, 0)
    centred_truth = np.where(both, reference - truth.sum() / count, 0)
    truth_norm = math.sqrt(centred_truth @ centred_truth)
    scores["nrmse"] = scores["rmse"] * math.sqrt(count) / truth_norm
    if guess.min() < guess.max():
        guess_norm = math.sqrt(centred_guess @ centred_guess)
        scores["correlation"] = float(centred_guess @ centred_truth / (guess_norm * truth_norm))
        scores["lag"] = dt * _lag(centred_guess, centred_truth)
    return scores


def _lag(late: Array, early: Array) -> float:
    """In samples: the peak of the cross-correlation that is nearest to zero lag, refined by a parabola."""
    size = next_fast_len(len(late) + len(late) // 4, real=True)  # Lags up to a quarter of the record are exact.
    padded = np.zeros((2, size))
    padded[:, : len(late)] = late, early
    late_spectrum, early_spectrum = np.fft.rfft(padded)
    correlation = np.fft.irfft(late_spectrum * early_spectrum.conj(), size)

    def at(lags: Array) -> Array:
        return correlation[lags % size]

    high = np.flatnonzero(correlation >= NEAR_TOP * correlation.max())
    high = np.sort(np.where(high > size // 2, high - size, high))
    # Noise ripples a broad peak, so climb to the top of the nearest hill, not to its first ripple.
    hills = high - np.arange(len(high))  # It is constant along a run of neighbours.
    is_peak = (at(high) >= at(high - 1)) & (at(high) >= at(high + 1))
    distances = np.where(is_peak, np.abs(high - 0.25), np.inf)  # Of two equally near, the positive lag wins.
    hill = high[hills == hills[distances.argmin()]]
    lag = int(hill[at(hill).argmax()])
    before, top, after = at(np.arange(lag - 1, lag + 2)).tolist()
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
    gaps = np.isnan(innovations)
    white = np.where(gaps, 0.0, innovations) if gaps.any() else innovations
    scores = {"innovation_size": float(np.vdot(white, white)) / count}

    # Unknown inputs use up some directions of the innovation; the principal ones that remain are tested.
    observed_samples = len(white) - (np.count_nonzero(gaps.all(axis=1)) if gaps.any() else 0)
    rank = max(1, round(count / max(1, observed_samples)))
    directions = np.linalg.eigh(white.T @ white)[1][:, -rank:]
    series = np.ascontiguousarray((white @ directions).T)
    length = len(white)
    if length > 2 * WHITENESS_LAGS and series.any(axis=1).all():
        lags = np.arange(1, WHITENESS_LAGS + 1)
        covariances = np.array([np.correlate(np.append(row[1:], np.zeros(len(lags))), row) for row in series])
        correlations = covariances / (series**2).sum(axis=1, keepdims=True)
        statistic = length * (length + 2) * (correlations**2 / (length - lags)).sum()
        scores["whiteness"] = float(chdtrc(correlations.size, statistic))
    return scores
