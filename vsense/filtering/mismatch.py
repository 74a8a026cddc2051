"""The model's own error: how large the sensors show it to be, and the band that allows for it.

Each sensor is estimated from all the others, as a target would be. Whatever of that error the filter did not predict
is the model's, and a target is taken to suffer the same share of it as the typical sensor. A model
that the filter's innovations bear out has no such error, so a simulation with a right model keeps the filter's band.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from vsense.filtering.residuals import leave_one_out
from vsense.filtering.results import Estimate, SteadyState
from vsense.signals.periodogram import working_sets
from vsense.signals.spectra import windowed_spectrum
from vsense.statespace.arrays import Array, nonzero

DEFAULT_MISMATCH = 0.05
"""The model's error, as a share of each signal's fluctuation, where the sensors cannot check each other."""
LEAST_MISMATCH = 0.02
"""What remains however well they agree, such as an error in the stiffness that is common to all."""
STATIC_MISMATCH = 0.01
"""The model's error as a share of a signal's mean."""
CHECKED = 0.5
"""The other sensors check a sensor if they are expected to give it within this share of its size."""
FEWEST_SAMPLES = 200
MOST_SAMPLES = 100_000
"""Of a longer record, the liveliest part of this length is used, since that is where the model's error shows."""
EDGE_SHARE = 0.05
"""This share at each end is not counted: there the estimates lack one side, and a filtered record is distorted."""
TARGET_SHARE = 0.9
"""A target has one sensor more than a sensor that is left out, so its error is smaller. Set on the public records."""
FALSE_ALARMS = 1e-4
"""How often, in one octave, chance may take a right model's innovations for too large."""
LINES_PER_VALUE = 35 / 18
"""Under a Hann window, this many neighbouring lines of a spectrum are worth one independent line."""


class Disagreement(NamedTuple):
    """What the sensors say of a filter's band."""

    mismatch: float
    """The error that the filter does not predict, as a share of each signal's fluctuation."""
    ratio: float = 1.0
    """The largest ratio of a checked sensor's error to its predicted error."""


def bears_out(estimate: Estimate) -> bool:
    """Whether in no octave the innovations have more power than the filter expects, beyond what chance gives.

    A filter that has no innovations, or too few, is not borne out.
    """
    if estimate.innovations is None or estimate.innovation_count < FEWEST_SAMPLES:
        return False
    innovations = estimate.innovations
    if not np.isfinite(innovations).all():
        innovations = np.nan_to_num(innovations)
    per_sample = estimate.innovation_count / len(innovations)
    start, stop = _liveliest(innovations, 0, len(innovations))
    power = np.sum(np.abs(windowed_spectrum(innovations[start:stop])) ** 2, axis=1)
    edges = np.append(0, 2 ** np.arange(2, int(np.log2(len(power)))))
    lines = np.diff(edges, append=len(power))
    found = np.add.reduceat(power, edges) / (lines * per_sample)
    freedom = 2 * lines * per_sample / LINES_PER_VALUE
    return bool((found <= chdtri(freedom, FALSE_ALARMS) / freedom).all())


def disagreement(steady: SteadyState | None, y: Array, u: Array) -> Disagreement:
    """Leave each sensor out in turn, over the longest part of the record in which all of them work."""
    runs = [run for seen, runs in working_sets(np.isnan(y)) if seen.all() for run in runs]
    start, stop = max(runs, key=lambda run: run[1] - run[0], default=(0, 0))
    if steady is None or y.shape[1] < 2 or stop - start < FEWEST_SAMPLES:
        return Disagreement(DEFAULT_MISMATCH)
    start, stop = _liveliest(y, start, stop)
    residuals = leave_one_out(steady, y[start:stop], u[start:stop], without_drift=True)
    edge = round(EDGE_SHARE * (stop - start))
    size = np.nanstd(y[start + edge : stop - edge], axis=0)
    checked = residuals.std < CHECKED * size
    if not checked.any():
        return Disagreement(DEFAULT_MISMATCH)
    found = np.nanvar(residuals.values[edge:-edge, checked], axis=0)
    predicted = (residuals.std**2 - residuals.drift_std**2)[checked]
    excess = np.maximum(found - predicted, 0)
    share = TARGET_SHARE * np.sqrt(np.median(excess / size[checked] ** 2))
    return Disagreement(max(LEAST_MISMATCH, float(share)), float(np.sqrt(np.max(found / nonzero(predicted)))))


def _liveliest(y: Array, start: int, stop: int) -> tuple[int, int]:
    """The first and the end of at most `MOST_SAMPLES` rows within these, where the sensors move most."""
    if stop - start <= MOST_SAMPLES:
        return start, stop
    firsts = [*range(start, stop - MOST_SAMPLES, MOST_SAMPLES), stop - MOST_SAMPLES]
    # numpy sums along a contiguous axis several times as fast.
    variances = np.array([np.asfortranarray(y[first : first + MOST_SAMPLES]).var(axis=0) for first in firsts])
    first = firsts[np.argmax((variances / nonzero(variances.mean(axis=0))).sum(axis=1))]
    return first, first + MOST_SAMPLES


def with_model_error(estimate: Estimate, mismatch: float, scale: float = 1.0) -> Estimate:
    """The estimate with its deviations times `scale`, and a further error of a share `mismatch` of each column."""
    if not mismatch:
        return estimate
    known = np.isfinite(estimate.mean)
    count = np.maximum(known.sum(axis=0), 1)
    mean = estimate.mean.sum(axis=0, where=known) / count
    variance = np.sum((estimate.mean - mean) ** 2, axis=0, where=known) / count
    added = mismatch**2 * variance + (min(mismatch, STATIC_MISMATCH) * mean) ** 2
    covariance = None if estimate.covariance is None else scale**2 * estimate.covariance + np.diag(added)
    return replace(estimate, std=np.sqrt((scale * estimate.std) ** 2 + added), covariance=covariance, mismatch=mismatch)
