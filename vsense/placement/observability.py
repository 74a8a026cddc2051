"""The Popov-Belevitch-Hautus (PBH) test at 0 Hz and one instant (Cottone 2022, eq. 6.1)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vsense.placement.problems import Training, linearised
from vsense.statespace.arrays import Array, nonzero


class Conditions(NamedTuple):
    """Condition numbers of the matrix [F; H]. It loses rank if some constant change shows in no sensor."""

    scaled: float
    """With rows and then columns of unit length. It stops at 4.5e15, where the rank is lost to rounding."""
    unscaled: float
    """In SI units and mass-normalised modal coordinates, as in the thesis. It depends on those units."""


def pbh_conditions(training: Training, sample: int, chosen: Sequence[int]) -> Conditions:
    """The test for the `chosen` sensors, with the model linearised at one `sample` of the training record."""
    model = training.model
    F, sensors, _ = linearised(training, sample)
    H = sensors[list(chosen)]

    scaled = np.vstack([F, H])
    for axis in 1, 0:
        scaled = scaled / nonzero(np.linalg.norm(scaled, axis=axis, keepdims=True))

    # The model's states are each coordinate times its frequency, and each parameter's logarithm.
    per_si_unit = np.ones(len(F))
    per_si_unit[: len(model.omega)] = model.omega
    per_si_unit[len(F) - len(model.parameters) :] = 1 / model.parameters
    unscaled = np.vstack([F / per_si_unit[:, None], H]) * per_si_unit
    return Conditions(min(graded_condition(scaled), 1 / np.finfo(float).eps), graded_condition(unscaled))


def graded_condition(matrix: Array) -> float:
    """The condition number of a tall matrix, even if its rows and columns differ in size by many decades.

    A plain SVD loses every singular value below 1e-16 of the largest. Jacobi's method with full pivoting keeps them.
    """
    from scipy.linalg.lapack import dgejsv

    values, *_ = dgejsv(matrix, joba=2, jobu=3, jobv=3, jobr=0, jobt=0, jobp=1)
    return float(values.max() / values.min()) if values.min() > 0 else np.inf
