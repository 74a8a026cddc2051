"""Choose an estimator's settings from the sensors alone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vsense.errors import UnworkableError
from vsense.filtering.results import Estimate, LCurve
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.model import Model
from vsense.statespace.response import frequency_response

TUNING_SAMPLES = 100_000
"""Tuning reads at most this many samples from the start of a record."""
DECADES = 6
"""How far a search goes to either side of the first guess."""
LEVEL = 0.05

Trial = Callable[[Array], Estimate]


class Guess(NamedTuple):
    amplitude: Array
    frequency: float


def guess(model: Model, y: Array) -> Guess:
    """The sensors' strongest frequency (Hz), and the amplitude at which each input alone would explain them."""
    from scipy.signal import welch

    seen = ~np.isnan(y)
    if seen.any(axis=1).sum() < 16:
        raise UnworkableError("too short: tuning needs at least 16 samples")
    filled = np.where(seen, y, np.nansum(y, axis=0) / np.maximum(seen.sum(axis=0), 1)) / model.sensor_noise
    frequencies, power = welch(filled, 1 / model.dt, nperseg=max(16, len(y) // 2), axis=0)
    frequency = float(frequencies[1 + np.argmax(power[1:].sum(axis=1))])
    response = frequency_response(model, np.array([frequency]))[0, : model.sensor_count]
    gain = np.linalg.norm(response / model.sensor_noise[:, None], axis=0)
    return Guess(np.sqrt(2 * max(1.0, filled.var(axis=0).sum())) / nonzero(gain), frequency)


def rule_of_thumb(amplitude: Array, frequency: Array | float, dt: float) -> Array:
    """The largest step of a sine (Cottone 2022, eq. 1.40)."""
    return dt * 2 * np.pi * frequency * amplitude


def maximise_likelihood(trial: Trial, first: Array, scaled: Array) -> Array:
    """The positive settings under which the sensors are most probable. `scaled` marks those that are sizes.

    The search runs on logarithms relative to `first` and only ever compares two likelihoods, so that its
    path is the same in any units.
    """
    from scipy.optimize import minimize

    reasons: list[UnworkableError] = []

    def cost(logarithms: Array) -> float:
        if np.abs(logarithms).max() > (DECADES + 2) * np.log(10):
            return np.inf
        try:
            return -trial(first * np.exp(logarithms)).log_likelihood
        except UnworkableError as reason:
            reasons.append(reason)
            return np.inf

    scan = [scaled * decade * np.log(10) for decade in range(-DECADES, DECADES + 1)]
    costs = [cost(point) for point in scan]
    if not np.isfinite(costs).any():
        raise reasons[len(reasons) // 2]
    best, lowest = scan[int(np.argmin(costs))], min(costs)
    for _ in range(1 if len(first) == 1 else 4):  # A simplex can collapse early, so restart it.
        simplex = best + np.vstack([np.zeros(len(best)), np.eye(len(best))])
        options = {"initial_simplex": simplex, "xatol": np.inf, "fatol": 1e-2, "adaptive": len(best) > 2}
        if len(first) == 1:
            options["xatol"] = 1e-2
        found = minimize(cost, best, method="Nelder-Mead", options=options)
        best, lowest, gained = found.x, found.fun, lowest - found.fun
        if gained < 0.5:
            break
    return np.asarray(first * np.exp(best))


def l_curve(residual: Callable[[Array], float], first: Array) -> tuple[Array, LCurve]:
    """The corner of the misfit against the inputs' step (Tatsis and Lourens 2016, Fig. 8).

    On log-log axes the misfit falls as the inputs get freer, and then levels off. The corner is the first
    point past the steepest fall where the slope has dropped to `LEVEL` of it.
    """
    ratios = np.logspace(-DECADES, DECADES, 8 * DECADES + 1)
    misfit, reason = np.full(len(ratios), np.nan), UnworkableError()
    for i, ratio in enumerate(ratios):
        try:
            misfit[i] = residual(first * ratio)
        except UnworkableError as error:
            reason = error
    worked = misfit > 0
    if worked.sum() < 3:
        raise reason if reason.args else UnworkableError("no L-curve: the sensors read zero")
    ratios, misfit = ratios[worked], misfit[worked]
    x, y = np.log(ratios), np.log(misfit)
    steepest = int(np.argmin(np.diff(y)))
    slope = (y[steepest + 1] - y[steepest]) / (x[steepest + 1] - x[steepest])
    level = np.flatnonzero(np.diff(y[steepest:]) / np.diff(x[steepest:]) > LEVEL * slope)
    corner = steepest + int(level[0]) if level.size else len(x) - 1
    return first * ratios[corner], LCurve(first[0] * ratios, misfit, corner)
