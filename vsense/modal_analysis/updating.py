"""Pair a model's modes with identified ones, and fit its parameters to them."""

from collections.abc import Callable

import numpy as np

from vsense.statespace.arrays import Array, nonzero

LEAST_ASSURANCE = 0.7
FARTHEST = 1.5
"""A peak is no partner for a mode whose frequency differs by more than this factor."""
SHAPE_WEIGHT = 0.1
"""Shapes are measured less exactly than frequencies."""
PRIOR_WEIGHT = 0.003
"""Holds near their first values the parameters that the modes leave open."""

Modal = tuple[Array, Array]
"""Frequencies (modes,) and shapes (channels, modes)."""


def _unit(shapes: Array) -> Array:
    return np.asarray(shapes / nonzero(np.linalg.norm(shapes, axis=0)))


def pair(model: Modal, found: Modal) -> tuple[Array, Array, Array]:
    """The indices of the modes and of their peaks, and each pair's modal assurance criterion."""
    from scipy.optimize import linear_sum_assignment

    assurance = (_unit(model[1]).T @ _unit(found[1])) ** 2
    distance = np.abs(np.log(np.maximum(model[0], 1e-300)[:, None] / found[0]))
    allowed = (assurance > LEAST_ASSURANCE) & (distance < np.log(FARTHEST))
    modes, peaks = linear_sum_assignment(np.where(allowed, distance + 1 - assurance, 1e3))
    modes, peaks = modes[allowed[modes, peaks]], peaks[allowed[modes, peaks]]
    return modes, peaks, assurance[modes, peaks]


def fit(model: Callable[[Array], Modal], count: int, found: Modal) -> Array:
    """The factors on `count` parameters that bring the model's modes nearest to their peaks, in least squares."""
    from scipy.optimize import least_squares

    def misfit(logarithms: Array) -> Array:
        frequencies, shapes = model(np.exp(logarithms))
        shapes, wanted = _unit(shapes), _unit(found[1])
        apart = shapes * np.sign(np.sum(shapes * wanted, axis=0)) - wanted
        return np.concatenate([np.log(frequencies / found[0]), SHAPE_WEIGHT * apart.ravel(), PRIOR_WEIGHT * logarithms])

    return np.asarray(np.exp(least_squares(misfit, np.zeros(count), bounds=(-np.log(10), np.log(10))).x))
