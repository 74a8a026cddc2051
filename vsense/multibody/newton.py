"""The linear algebra of Newton's method for one implicit step, and the derivatives that it gives."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from vsense.multibody.equations import Linearisation
from vsense.statespace.arrays import Array


class Factorisation:
    """The LU factors of Newton's matrix for a step of h seconds, with each row scaled to a largest entry of one.

    The first equation gives the velocities in terms of the other unknowns, so only those are solved for.
    """

    def __init__(self, linearisation: Linearisation, h: float) -> None:
        self.linearisation = linearisation
        self.h = h
        self._substitution = linearisation.by_velocities / h
        matrix = linearisation.by_others + self._substitution.dot(linearisation.kinematics)
        self._scale = 1 / np.abs(matrix).max(axis=1)
        self._factors, self._pivots, self.singular = dgetrf(matrix * self._scale[:, None], overwrite_a=True)

    def solve(self, residual: Array) -> Array:
        """The change of [q, v, lambda, mu] that changes the equations by this residual."""
        n = len(self.linearisation.mass)
        others = self._solve_others(residual[n:] + self._substitution.dot(residual[:n]))
        velocities = (self.linearisation.kinematics.dot(others) - residual[:n]) / self.h
        return np.concatenate([others[:n], velocities, others[n:]])

    def derivatives(self) -> tuple[Array, Array]:
        """The state's derivatives by the state before the step, and by the values."""
        mass = self.linearisation.mass
        by_values = self.linearisation.by_values
        n = len(mass)
        right = np.zeros((len(self._scale), 2 * n + by_values.shape[1]), order="F")
        right[:, :n] = self._substitution
        right[:n, n : 2 * n] = mass / self.h
        right[:n, 2 * n :] = -by_values
        others = self._solve_others(right)
        moves = self.linearisation.kinematics.dot(others)
        moves[:, :n] -= np.eye(n)
        both = np.concatenate([others[:n], moves / self.h])
        return both[:, : 2 * n], both[:, 2 * n :]

    def _solve_others(self, right: Array) -> Array:
        return np.asarray(dgetrs(self._factors, self._pivots, (right.T * self._scale).T, overwrite_b=True)[0])


class Solution(NamedTuple):
    """A step that has converged, with Newton's last matrix."""

    unknowns: Array
    """[q, v, lambda, mu] at the end of the step."""
    previous: Array
    """[q, v] at its start."""
    values: Array
    factorisation: Factorisation

    @property
    def state(self) -> Array:
        """[q, v] at the end of the step."""
        return self.unknowns[: len(self.previous)]

    def extrapolated(self, previous: Array, values: Array) -> Array:
        """The unknowns of a step from another state and under other values, to first order."""
        linearisation = self.factorisation.linearisation
        n = len(linearisation.mass)
        moved = previous - self.previous
        push = linearisation.mass.dot(moved[n:]) / self.factorisation.h
        right = np.zeros(len(self.unknowns))
        right[:n] = moved[:n]
        right[n : 2 * n] = push - linearisation.by_values.dot(values - self.values)
        return np.asarray(self.unknowns + self.factorisation.solve(right))
