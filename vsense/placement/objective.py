"""The steady-state error of a set of sensors, from the continuous Riccati equation (Cottone 2022, eq. 5.14).

    F P + P F' + Q - P I P = 0        I = the sum over the sensors of H' H

The objective is the trace of W P. It is convex in the information I, so its tangent plane at any set of sensors
bounds its value at every other set from below.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space
from scipy.linalg.lapack import dgees, dtrsyl

from vsense.statespace.arrays import Array, nonzero

BLIND = 1e-12
"""A static motion is unseen if the set has less than this share of all candidates' information on it."""
NEWTON_STEPS = 20
NEWTON_TOLERANCE = 1e-8
"""Newton's method stops when a step changes the objective by less than this share."""
BALANCING_SWEEPS = 60


class Problem(NamedTuple):
    """A continuous system with its candidate sensors."""

    dynamics: Array
    """State matrix F, (states, states)."""
    intensity: Array
    """Intensity Q of the process noise, (states, states)."""
    rows: Array
    """Each candidate's output rows H over the root of its noise intensity, (candidates, rows, states)."""
    weights: Array
    """Weights W on the state's error covariance, (states, states)."""

    def in_units(self, scale: Array) -> "Problem":
        """The same problem with each state measured in units of its `scale`."""
        both = np.outer(scale, scale)
        return Problem(
            dynamics=self.dynamics * scale / scale[:, None],
            intensity=self.intensity / both,
            rows=self.rows * scale,
            weights=self.weights * both,
        )

    def among(self, candidates: Sequence[int]) -> "Problem":
        """The same problem with only these candidates."""
        return self._replace(rows=self.rows[list(candidates)])


class Error(NamedTuple):
    value: float
    """The trace of W P; infinite for a set that cannot detect everything."""
    gains: Array
    """How fast the value falls as each candidate is added, (candidates,)."""


class Objective:
    """The sum of the errors of independent problems that share their candidates."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.parts = [_Riccati(problem) for problem in problems]
        self.size = len(problems[0].rows)

    def __call__(self, chosen: Sequence[int] | Array) -> Error:
        """The error with the sensors of these indices."""
        return self.relaxed(np.bincount(np.asarray(chosen, int), minlength=self.size).astype(float))

    def relaxed(self, amounts: Array) -> Error:
        """The error with any amount of each candidate, (candidates,). Half a sensor gives half its information."""
        errors = [part.error(amounts) for part in self.parts]
        return Error(sum(error.value for error in errors), np.sum([error.gains for error in errors], axis=0))


class _Riccati:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem.in_units(_balancing_scale(problem))
        F = self.problem.dynamics
        static_motions = null_space(F / nonzero(np.linalg.norm(F, axis=1, keepdims=True)), 1e-13)
        readings = self.problem.rows @ static_motions
        total = np.linalg.norm(readings, axis=(0, 1))
        above_rounding = total > 1e-10 * np.linalg.norm(self.problem.rows)
        self.static_readings = readings / np.where(above_rounding, total, np.inf)

    def error(self, amounts: Array) -> Error:
        F, Q, rows, W = self.problem
        failed = Error(np.inf, np.zeros(len(rows)))
        static = _stacked(self.static_readings, amounts)
        if np.linalg.eigvalsh(static.T @ static).min(initial=1) < BLIND:
            return failed

        H = _stacked(rows, amounts)
        information = H.T @ H
        P = _schur_solution(F, Q, information)
        if P is None:
            return failed

        # Newton's method restores the digits that a stiff problem costs the Schur form.
        for _ in range(NEWTON_STEPS):
            P = (P + P.T) / 2
            T, _, real_parts, _, U, _, fault = dgees(lambda real, _: False, F - P @ information)
            if fault or real_parts.max() > -1e-13 * np.abs(T).max():
                return failed
            read = H @ P
            residual = F @ P + P @ F.T + Q - read.T @ read
            change = U @ dtrsyl(T, T, -U.T @ residual @ U, tranb="T")[0] @ U.T
            P = P + change
            if abs(np.vdot(W, change)) <= NEWTON_TOLERANCE * np.vdot(W, P):
                adjoint = U @ dtrsyl(T, T, -U.T @ W @ U, trana="T")[0] @ U.T
                return Error(float(np.vdot(W, P)), _quadratic_forms(rows, P @ adjoint @ P))
        return failed


def _stacked(rows: Array, amounts: Array) -> Array:
    """The rows of the candidates in use as one matrix H, weighted so that H' H is their information."""
    used = np.flatnonzero(amounts)
    weighted = rows[used] * np.sqrt(amounts[used])[:, None, None]
    return weighted.reshape(len(used) * rows.shape[1], rows.shape[2])


def _quadratic_forms(rows: Array, matrix: Array) -> Array:
    """The trace of H `matrix` H' for each candidate's rows H."""
    flat = rows.reshape(-1, len(matrix))
    per_row = np.einsum("ij,ij->i", flat @ matrix, flat)
    return np.asarray(per_row.reshape(len(rows), -1).sum(axis=1))


def _schur_solution(F: Array, Q: Array, information: Array) -> Array | None:
    """The stabilising solution, from the Hamiltonian's stable invariant subspace; None if there is none."""
    n = len(F)
    hamiltonian = np.block([[F.T, -information], [-Q, -F]])
    _, stable, _, _, vectors, _, fault = dgees(lambda real, _: real < 0, hamiltonian, sort_t=1)
    if fault or stable != n:
        return None
    try:
        return np.linalg.solve(vectors[:n, :n].T, vectors[n:, :n].T)
    except np.linalg.LinAlgError:
        return None


def _balancing_scale(problem: Problem) -> Array:
    """Units in which the Hamiltonian's rows and columns are of like size, by Osborne's iteration."""
    F = np.abs(problem.dynamics)
    np.fill_diagonal(F, 0.0)
    Q = np.abs(problem.intensity)
    flat = problem.rows.reshape(-1, len(F))
    information = np.abs(flat.T @ flat)
    scale = np.ones(len(F))
    for _ in range(BALANCING_SWEEPS):
        row_sums = (F @ scale + Q @ (1 / scale)) / scale
        column_sums = (F.T @ (1 / scale) + information @ scale) * scale
        scale *= np.where(row_sums * column_sums > 0, row_sums / nonzero(column_sums), 1.0) ** 0.2
    return scale
