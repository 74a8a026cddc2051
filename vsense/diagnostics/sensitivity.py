"""Which uncertain keys decide a score: Sobol's and Morris's indices, with bootstrapped 95 % intervals."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array
from vsense.statespace.random import random_stream

BOUNDS = ("estimate", "low", "high")
"""The last axis of every index."""
RESAMPLES = 500
USUAL_SCORES = ("nrmse", "rmse", "predicted_std", "del", "del_error", "damage")
"""The scores that get indices unless a study names its own."""


class Sobol(NamedTuple):
    """Shares of each output's variance, (outputs, keys, 3)."""

    first_order: Array
    """What a key explains alone."""
    total_order: Array
    """What it explains alone and together with others."""


class Morris(NamedTuple):
    """Statistics of the elementary effects, (outputs, keys, 3), in the output's unit per whole range of quantiles."""

    mean_size: Array
    """Morris's mu*: how much a key matters."""
    std: Array
    """Morris's sigma: how nonlinear its effect is, or how much it depends on other keys."""


def sobol_indices(outputs: Array, keys: int) -> Sobol:
    """The indices by scipy's estimators.

    Args:
        outputs: (outputs, cases). For each of 2^n draws the cases are A, B, and then for each key, A with
            that key's value from B.
    """
    from scipy import stats

    def indices(draws: Array) -> Array:
        # scipy squeezes its results, and centres the arrays that it is given in place.
        evaluated = {"f_A": draws[..., 0].copy(), "f_B": draws[..., 1].copy()}
        evaluated["f_AB"] = np.moveaxis(draws[..., 2:], -1, 0).copy()
        found = stats.sobol_indices(func=evaluated, n=draws.shape[1])
        return np.reshape([found.first_order, found.total_order], (2, len(draws), keys))

    by_draw = outputs.reshape(len(outputs), -1, keys + 2)
    usable = np.isfinite(outputs).all(axis=1) & (outputs != outputs[:, :1]).any(axis=1)
    return Sobol(*_with_intervals(indices, by_draw, usable, keys))


def morris_indices(outputs: Array, quantiles: Array) -> Morris:
    """The indices from trajectories along which one key changes at a time.

    Args:
        outputs: (outputs, cases), trajectory after trajectory, each of keys + 1 cases.
        quantiles: (cases, keys), where each case lies in the keys' distributions.
    """
    keys = quantiles.shape[1]
    steps = np.diff(quantiles.reshape(-1, keys + 1, keys), axis=1)
    changes = np.diff(outputs.reshape(len(outputs), -1, keys + 1), axis=2)
    step_of_key = np.argmax(np.abs(steps), axis=1)
    effects = np.take_along_axis(changes, step_of_key[None], axis=2) / steps.sum(axis=1)

    def indices(drawn: Array) -> Array:
        return np.array([np.abs(drawn).mean(axis=1), drawn.std(axis=1, ddof=1)])

    return Morris(*_with_intervals(indices, effects, np.asarray(np.isfinite(outputs).all(axis=1)), keys))


def _with_intervals(indices: Callable[[Array], Array], by_draw: Array, usable: Array, keys: int) -> Array:
    """Two indices of each usable output and key, with percentile intervals from resampling the draws."""
    found = np.full((2, len(by_draw), keys, len(BOUNDS)), np.nan)
    if usable.any():
        draws = by_draw[usable]
        count = draws.shape[1]
        picks = random_stream(0, "bootstrap").integers(count, size=(RESAMPLES, count))
        low, high = np.quantile([indices(draws[:, pick]) for pick in picks], [0.025, 0.975], axis=0)
        found[:, usable] = np.stack([indices(draws), low, high], axis=-1)
    return found
