"""Linear recursions: the inner loop of simulation, and of every filter once its gain has converged."""

import numpy as np

from vsense.statespace.arrays import Array, dense
from vsense.statespace.compiled import kernel
from vsense.statespace.discrete import Step


def recur(step: Array, first: Array, drive: Array) -> Array:
    """Run x[0] = first and x[k+1] = step [x[k]; drive[k]].

    Args:
        step: (n, n + d).
        first: (n,).
        drive: (samples, d).

    Returns:
        The rows [x[k]; drive[k]], and then one with the last x and zeros: (samples + 1, n + d).
    """
    n, width = step.shape
    history = np.empty((len(drive) + 1, width))
    history[0, :n] = first
    history[-1, n:] = 0.0
    _recur(dense(step), dense(drive), history)
    return history


def simulate(step: Step, loads: Array, first: Array | None = None) -> Array:
    """The states (samples, n) under `loads` (samples, p), from the state `first` (n,) or else from rest."""
    n = len(step.transition)
    matrix = np.hstack([step.transition, step.held - step.ramp, step.ramp])
    return recur(matrix, np.zeros(n) if first is None else first, np.hstack([loads[:-1], loads[1:]]))[:, :n]


@kernel
def _recur(step: Array, drive: Array, history: Array) -> None:
    """Fill `history` as `recur` says. Four states are summed at once, which hides the latency of each sum."""
    n, width = step.shape
    for k in range(len(drive)):
        for j in range(drive.shape[1]):
            history[k, n + j] = drive[k, j]
        for first in range(0, n, 4):
            second = min(first + 1, n - 1)
            third = min(first + 2, n - 1)
            fourth = min(first + 3, n - 1)
            a = b = c = d = 0.0
            for j in range(width):
                a += step[first, j] * history[k, j]
                b += step[second, j] * history[k, j]
                c += step[third, j] * history[k, j]
                d += step[fourth, j] * history[k, j]
            history[k + 1, first] = a
            history[k + 1, second] = b
            history[k + 1, third] = c
            history[k + 1, fourth] = d
