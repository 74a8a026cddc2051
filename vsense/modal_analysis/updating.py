"""Pair a model's modes with identified ones, and fit its parameters to them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array, nonzero

LEAST_ASSURANCE = 0.7
FARTHEST = 1.5
"""A peak is no partner for a mode whose frequency differs by more than this factor."""
FORBIDDEN_COST = 1e3
SHAPE_WEIGHT = 0.1
"""Shapes are measured less exactly than frequencies."""
PRIOR_WEIGHT = 0.003
"""Holds near their first values the parameters that the modes leave open."""
MOST_CHANGE = 10
"""No parameter is changed by more than this factor."""


class ModeSet(NamedTuple):
    """Modes as the channels see them."""

    frequencies: Array
    """(modes,), in Hz."""
    shapes: Array
    """(channels, modes)."""

    @property
    def unit_shapes(self) -> Array:
        return np.asarray(self.shapes / nonzero(np.linalg.norm(self.shapes, axis=0)))


def pair(model: ModeSet, measured: ModeSet) -> tuple[Array, Array, Array]:
    """The indices of the paired modes and of their peaks, and each pair's modal assurance criterion."""
    from scipy.optimize import linear_sum_assignment

    assurance = (model.unit_shapes.T @ measured.unit_shapes) ** 2
    distance = np.abs(np.log(np.maximum(model.frequencies, 1e-300)[:, None] / measured.frequencies))
    allowed = (assurance > LEAST_ASSURANCE) & (distance < np.log(FARTHEST))
    modes, peaks = linear_sum_assignment(np.where(allowed, distance + 1 - assurance, FORBIDDEN_COST))
    kept = allowed[modes, peaks]
    return modes[kept], peaks[kept], assurance[modes, peaks][kept]


def fit(model: Callable[[Array], ModeSet], count: int, measured: ModeSet) -> Array:
    """The factors on `count` parameters that bring the model's modes nearest to their peaks, in least squares."""
    from scipy.optimize import least_squares

    def misfit(logarithms: Array) -> Array:
        trial = model(np.exp(logarithms))
        signs = np.sign(np.sum(trial.unit_shapes * measured.unit_shapes, axis=0))
        shape_errors = (signs * trial.unit_shapes - measured.unit_shapes).ravel()
        frequency_errors = np.log(trial.frequencies / measured.frequencies)
        return np.concatenate([frequency_errors, SHAPE_WEIGHT * shape_errors, PRIOR_WEIGHT * logarithms])

    reach = np.log(MOST_CHANGE)
    return np.asarray(np.exp(least_squares(misfit, np.zeros(count), bounds=(-reach, reach)).x))
