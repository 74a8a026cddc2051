"""Choose the step of a random-walk filter from the sensors alone."""

from collections.abc import Callable
from typing import Literal, NamedTuple, assert_never

import numpy as np

from vsense.errors import UnworkableError
from vsense.filtering.results import LCurve
from vsense.filtering.stream import Stream
from vsense.signals.gaps import interpolate_gaps
from vsense.signals.periodogram import FEWEST_SAMPLES, check_length
from vsense.signals.spectra import power_density
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.model import Model
from vsense.statespace.response import frequency_response
from vsense.statespace.simulate import recur

Method = Literal["likelihood", "l_curve", "total_least_squares", "rule_of_thumb"]

PIECE_SAMPLES = 50_000
PIECES = 8
"""A record that is longer than this many pieces is tuned on that many, chosen to stand for all of it."""
DECADES = 6
"""How far a search goes to either side of the first guess."""
RESTARTS = 4
LEVEL = 0.05
"""The L-curve's corner is where its slope has dropped to this share of the steepest."""


class Guess(NamedTuple):
    """The amplitude (inputs,) at which each input alone would explain the sensors, at their strongest frequency."""

    amplitude: Array
    frequency: float


def guess(model: Model, y: Array) -> Guess:
    """The inputs' rough size and frequency (Hz), from the readings (samples, m)."""
    check_length(y)
    seen = ~np.isnan(y)
    means = np.nansum(y, axis=0) / np.maximum(seen.sum(axis=0), 1)
    filled = np.where(seen, y, means) / model.sensor_noise
    segment = max(FEWEST_SAMPLES, min(len(y) // 2, PIECE_SAMPLES))
    frequencies, power = power_density(filled, model.dt, segment)
    frequency = float(frequencies[1 + np.argmax(power[1:].sum(axis=1))])
    response = frequency_response(model, np.array([frequency]))[0, : model.sensor_count]
    gain = np.linalg.norm(response / model.sensor_noise[:, None], axis=0)
    return Guess(np.sqrt(2 * max(1.0, filled.var(axis=0).sum())) / nonzero(gain), frequency)


class Trials:
    """A filter's fit to a record, or to pieces that stand for a long one, at any step of its inputs.

    Args:
        open_filter: Gives the filter for the steps' standard deviations (inputs,), and whether it must start steady.
        sensor_noise: The standard deviation of each sensor's noise, (m,).
        y: The readings (samples, m), with NaN in gaps.
        u: The known inputs (samples, known).
    """

    def __init__(self, open_filter: Callable[[Array, bool], Stream], sensor_noise: Array, y: Array, u: Array) -> None:
        self.open_filter = open_filter
        self.sensor_noise = sensor_noise
        self.pieces = [(y[rows], u[rows], weight) for rows, weight in representative_pieces(y)]
        self.reading_count = y.size

    def log_likelihood(self, step: Array) -> float:
        """The exact log-likelihood of the readings."""
        return sum(weight * self.open_filter(step, False).process(y, u).log_likelihood for y, u, weight in self.pieces)

    def misfit(self, step: Array) -> float:
        """The mean square of the innovations before whitening, in units of the sensors' noise."""
        m = len(self.sensor_noise)
        steady = self.open_filter(step, True).steady_state()
        whitening = steady.step[-m:, steady.states : steady.states + m] * self.sensor_noise
        total = 0.0
        for y, u, weight in self.pieces:
            whitened = self.open_filter(step, True).process(y, u).innovations
            assert whitened is not None
            total += weight * np.sum(np.linalg.solve(whitening, np.nan_to_num(whitened).T) ** 2)
        return total / self.reading_count

    def total_misfit(self, step: Array, coefficient_error: float) -> float:
        """As `misfit`, if each coefficient by which the filter predicts a reading may be off by this share too."""
        m = len(self.sensor_noise)
        steady = self.open_filter(step, True).steady_state()
        n = steady.states
        readings = np.s_[n : n + m]
        # An innovation is the reading, less these coefficients times the filter's state and the known inputs.
        innovation = np.linalg.solve(steady.step[-m:, readings], steady.step[-m:])
        coefficients = -np.delete(innovation, readings, axis=1)
        total = 0.0
        for y, u, weight in self.pieces:
            history = recur(steady.step[:n], np.zeros(n), np.hstack([interpolate_gaps(y), u]))[:-1]
            regressors = np.delete(history, readings, axis=1)
            changes = least_changes(y, coefficients, regressors, self.sensor_noise, coefficient_error)
            total += weight * np.nansum(changes)
        return total / self.reading_count


def least_changes(y: Array, coefficients: Array, x: Array, noise: Array, coefficient_error: float) -> Array:
    """The misfit of total least squares: the least change of the readings y and of C that makes y = C x hold.

    Each change is squared in units of its own standard deviation, and C may change anew at every sample.

    Args:
        y: (samples, m).
        coefficients: C, (m, n).
        x: (samples, n).
        noise: The standard deviation of each reading, (m,).
        coefficient_error: That of each coefficient, as a share of it.

    Returns:
        The sum of those squares for each reading, (samples, m).
    """
    residuals = y - x @ coefficients.T
    return residuals**2 / (noise**2 + coefficient_error**2 * x**2 @ coefficients.T**2)


def tune_step(method: Method, trials: Trials, first: Array, coefficient_error: float) -> tuple[Array, LCurve | None]:
    """Each input's step (inputs,), and the L-curve if the method uses one.

    Args:
        method: How to choose.
        trials: The filter on its record.
        first: The rule of thumb's steps.
        coefficient_error: The model's relative error, for total least squares.
    """
    match method:
        case "likelihood":
            return maximise_likelihood(trials.log_likelihood, first), None
        case "l_curve":
            return l_curve(trials.misfit, first)
        case "total_least_squares":
            return l_curve(lambda step: trials.total_misfit(step, coefficient_error), first)
        case "rule_of_thumb":
            return first, None
        case _:
            assert_never(method)


def representative_pieces(y: Array) -> list[tuple[slice, float]]:
    """Rows of a record, with weights, whose weighted sum of squared changes is about that of the whole.

    A record of up to 400,000 samples stands for itself. Of a longer one, pieces are drawn systematically, each with a
    probability in proportion to its share of those squares, so that no storm is missed. The rest then counts as quiet.
    """
    if len(y) <= PIECES * PIECE_SAMPLES:
        return [(slice(None), 1.0)]
    count = len(y) // PIECE_SAMPLES
    edges = np.linspace(0, len(y), count + 1).astype(int)
    squares = np.add.reduceat(np.nan_to_num(np.diff(y, axis=0)) ** 2, edges[:-1])
    activity = (squares / nonzero(squares.sum(axis=0))).sum(axis=1)
    # Half of the draws follow the activity and half are even, so that quiet pieces stand for their time.
    chance = (activity / (activity.sum() or 1.0) + 1 / count) / 2
    chance /= chance.sum()
    order = np.argsort(chance, kind="stable")
    drawn = order[np.searchsorted(np.cumsum(chance[order]), (np.arange(PIECES) + 0.5) / PIECES)]
    pieces, times = np.unique(drawn, return_counts=True)
    weights = times / (PIECES * chance[pieces])
    return [(slice(edges[i], edges[i + 1]), float(weight)) for i, weight in zip(pieces, weights, strict=True)]


def rule_of_thumb(amplitude: Array, frequency: Array | float, dt: float) -> Array:
    """The largest step of a sine (Cottone 2022, eq. 1.40)."""
    return dt * 2 * np.pi * frequency * amplitude


def maximise_likelihood(log_likelihood: Callable[[Array], float], first: Array) -> Array:
    """The positive sizes under which the sensors are most probable.

    The search runs on logarithms relative to `first` and only ever compares two likelihoods, so that its
    path is the same in any units.
    """
    from scipy.optimize import minimize

    size = len(first)
    reasons: list[UnworkableError] = []

    def cost(logarithms: Array) -> float:
        if np.abs(logarithms).max() > (DECADES + 2) * np.log(10):
            return np.inf
        try:
            return -log_likelihood(first * np.exp(logarithms))
        except UnworkableError as reason:
            reasons.append(reason)
            return np.inf

    scan = [np.full(size, decade * np.log(10)) for decade in range(-DECADES, DECADES + 1)]
    costs = [cost(point) for point in scan]
    if not np.isfinite(costs).any():
        raise reasons[len(reasons) // 2]
    best = scan[int(np.argmin(costs))]
    lowest = min(costs)
    options = {"xatol": 1e-2 if size == 1 else np.inf, "fatol": 1e-2, "adaptive": size > 2}
    for _ in range(1 if size == 1 else RESTARTS):  # A simplex can collapse early, so restart it.
        simplex = best + np.vstack([np.zeros(size), np.eye(size)])
        found = minimize(cost, best, method="Nelder-Mead", options=options | {"initial_simplex": simplex})
        gained = lowest - found.fun
        best = found.x
        lowest = found.fun
        if gained < 0.5:
            break
    return np.asarray(first * np.exp(best))


def l_curve(residual: Callable[[Array], float], first: Array) -> tuple[Array, LCurve]:
    """The corner of the misfit against the inputs' step (Tatsis and Lourens 2016, Fig. 8).

    On log-log axes the misfit falls as the inputs get freer, and then levels off. The corner is the first
    point past the steepest fall where the slope has dropped to `LEVEL` of it.
    """
    ratios = np.logspace(-DECADES, DECADES, 8 * DECADES + 1)
    misfit = np.full(len(ratios), np.nan)
    reason = UnworkableError("no L-curve: the sensors read zero")
    for i, ratio in enumerate(ratios):
        try:
            misfit[i] = residual(first * ratio)
        except UnworkableError as error:
            reason = error
    worked = misfit > 0
    if worked.sum() < 3:
        raise reason
    ratios = ratios[worked]
    misfit = misfit[worked]
    falls = np.diff(np.log(misfit))
    slopes = falls / np.diff(np.log(ratios))
    steepest = int(np.argmin(falls))
    level = np.flatnonzero(slopes[steepest:] > LEVEL * slopes[steepest])
    corner = steepest + int(level[0]) if level.size else len(ratios) - 1
    return first * ratios[corner], LCurve(first[0] * ratios, misfit, corner)
