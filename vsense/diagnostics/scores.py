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


class Comparison:
    """The scores of a history that arrives in blocks, over the samples where both it and its reference exist.

    The lag is that of the first block in which both vary.
    """

    def __init__(self) -> None:
        self._variance = 0.0  # The sum of the predicted variances,
        self._with_variance = 0  # and how many there are.
        self._count = 0
        self._squared_error = 0.0
        self._covered: int | None = None
        self._lag = np.nan
        # Each of these is of the estimate, and then of the reference.
        self._lowest = np.full(2, np.inf)
        self._highest = np.full(2, -np.inf)
        self._mean = np.zeros(2)
        self._scatter = np.zeros((2, 2))

    def add(self, estimate: Array, std: Array, reference: Array, dt: float) -> None:
        """Take in a block: the estimate, its standard deviation and the reference, (samples,) each, `dt` s apart."""
        with_band = std[~np.isnan(std)]
        self._variance += with_band @ with_band
        self._with_variance += len(with_band)
        pair = np.array([estimate, reference])
        both = ~np.isnan(estimate + reference)
        count = np.count_nonzero(both)
        if not count:
            return
        paired, band = (pair, BAND * std) if both.all() else (pair[:, both], BAND * std[both])
        error = paired[0] - paired[1]
        self._squared_error += error @ error
        if not np.isnan(band).all():
            self._covered = (self._covered or 0) + int(np.count_nonzero(np.abs(error) <= band))
        self._lowest = np.minimum(self._lowest, paired.min(axis=1))
        self._highest = np.maximum(self._highest, paired.max(axis=1))

        # Deviations from the block's mean are summed, and not squares, which a large mean would drown.
        mean = paired.mean(axis=1)
        centred = np.where(both, pair - mean[:, None], 0.0)
        shift = mean - self._mean
        share = count / (self._count + count)
        self._scatter += centred @ centred.T + np.outer(shift, shift) * self._count * share
        self._mean += shift * share
        self._count += int(count)
        if np.isnan(self._lag) and np.ptp(paired, axis=1).all():
            self._lag = dt * _lag(*centred)

    def scores(self) -> dict[str, float]:
        """Those that are defined: a constant reference has no `nrmse`, for instance."""
        scores = {"predicted_std": math.sqrt(self._variance / self._with_variance) if self._with_variance else np.nan}
        if not self._count:
            return scores
        scores["mse"] = self._squared_error / self._count
        scores["rmse"] = math.sqrt(scores["mse"])
        if self._covered is not None:
            scores["coverage"] = self._covered / self._count
        estimate_peak, reference_peak = np.maximum(self._highest, -self._lowest)
        if reference_peak:
            scores["peak_error"] = estimate_peak / reference_peak - 1
        estimate_varies, reference_varies = self._lowest < self._highest
        estimate_norm, reference_norm = np.sqrt(self._scatter.diagonal())
        if reference_varies:
            scores["nrmse"] = math.sqrt(self._squared_error) / reference_norm
        if reference_varies and estimate_varies:
            scores["correlation"] = self._scatter[0, 1] / (estimate_norm * reference_norm)
            scores["lag"] = self._lag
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
