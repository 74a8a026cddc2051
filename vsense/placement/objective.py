"""The steady-state error of a set of sensors, from the continuous Riccati equation (Cottone 2022, eq. 5.14).

    F P + P F' + Q - P I P = 0        I = the sum over the sensors of H' H

The trace of W P is convex in I, so its tangent plane at any set bounds its value at every other from below.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space
from scipy.linalg.lapack import dgees, dtrsyl

from vsense.statespace.arrays import Array, nonzero

BLIND = 1e-12
"""A static motion is unseen if the set has less than this share of the whole pool's information on it."""


class Problem(NamedTuple):
    dynamics: Array
    intensity: Array
    """Q."""
    rows: Array
    """Each candidate's, over the root of its noise intensity: (candidates, rows, states)."""
    weights: Array
    """W."""

    def in_units(self, scale: Array) -> "Problem":
        both = np.outer(scale, scale)
        return Problem(
            self.dynamics * scale / scale[:, None], self.intensity / both, self.rows * scale, self.weights * both
        )


class Error(NamedTuple):
    value: float
    """Infinite for a set that cannot detect everything."""
    gains: Array
    """How fast the value falls as each candidate is added."""


class Objective:
    """The sum of the errors of independent problems that share their candidates."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.parts, self.solves = [_Riccati(problem) for problem in problems], 0
        self.size = len(problems[0].rows)

    def __call__(self, chosen: Sequence[int] | Array) -> Error:
        self.solves += 1
        errors = [part.error(np.asarray(chosen, int)) for part in self.parts]
        return Error(sum(error.value for error in errors), np.sum([error.gains for error in errors], axis=0))

    def least(self) -> int:
        """How many sensors it takes at the least to see every static motion."""
        return max(-(-part.static.shape[1] // part.problem.rows.shape[1]) for part in self.parts)


class _Riccati:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem = problem.in_units(_scale(problem))
        F = problem.dynamics
        self.static = null_space(F / nonzero(np.linalg.norm(F, axis=1, keepdims=True)), 1e-13)
        self.seen = problem.rows @ self.static
        size = np.linalg.norm(self.seen, axis=(0, 1))
        self.seen = self.seen / np.where(size > 1e-10 * np.linalg.norm(problem.rows), size, np.inf)

    def error(self, chosen: Array) -> Error:
        F, Q, rows, W = self.problem
        n, failed = len(F), Error(np.inf, np.zeros(len(rows)))
        seen, H = (
            self.seen[chosen].reshape(len(chosen) * rows.shape[1], self.static.shape[1]),
            rows[chosen].reshape(-1, n),
        )
        if np.linalg.eigvalsh(seen.T @ seen).min(initial=1) < BLIND:
            return failed
        information = H.T @ H
        _, stable, _, _, vectors, _, fault = dgees(
            lambda real, _: real < 0, np.block([[F.T, -information], [-Q, -F]]), sort_t=1
        )
        if fault or stable != n:
            return failed
        try:
            P = np.linalg.solve(vectors[:n, :n].T, vectors[n:, :n].T)
        except np.linalg.LinAlgError:
            return failed
        for _ in range(20):  # Newton's method restores the digits that a stiff problem costs the Schur form.
            P = (P + P.T) / 2
            T, _, real, _, U, _, fault = dgees(lambda real, _: False, F - P @ information)
            if fault or real.max() > -1e-13 * np.abs(T).max():
                return failed
            read = H @ P
            change = U @ dtrsyl(T, T, -U.T @ (F @ P + P @ F.T + Q - read.T @ read) @ U, tranb="T")[0] @ U.T
            P = P + change
            if abs(np.vdot(W, change)) <= 1e-8 * np.vdot(W, P):
                adjoint = U @ dtrsyl(T, T, -U.T @ W @ U, trana="T")[0] @ U.T
                flat = rows.reshape(-1, n)
                return Error(
                    float(np.vdot(W, P)),
                    np.sum(flat @ (P @ adjoint @ P) * flat, axis=1).reshape(len(rows), -1).sum(axis=1),
                )
        return failed


def _scale(problem: Problem) -> Array:
    """Units in which the Hamiltonian's rows and columns are of like size, by Osborne's iteration."""
    F, Q, flat = np.abs(problem.dynamics), np.abs(problem.intensity), problem.rows.reshape(-1, len(problem.dynamics))
    F, information, scale = F - np.diag(F.diagonal()), np.abs(flat.T @ flat), np.ones(len(F))
    for _ in range(60):
        into, out = (F @ scale + Q @ (1 / scale)) / scale, (F.T @ (1 / scale) + information @ scale) * scale
        scale *= np.where(into * out > 0, into / nonzero(out), 1.0) ** 0.2
    return scale


def condition_at_rest(problem: Problem, chosen: Sequence[int]) -> float:
    """Of the Popov-Belevitch-Hautus matrix at 0 Hz, with unit rows and then columns (Cottone 2022, eq. 6.1)."""
    matrix = np.vstack([problem.dynamics, *problem.rows[list(chosen)]])
    for axis in 1, 0:
        matrix = matrix / nonzero(np.linalg.norm(matrix, axis=axis, keepdims=True))
    values = np.linalg.svd(matrix, compute_uv=False)
    return float(values[0] / max(values[-1], np.finfo(float).eps * values[0]))
