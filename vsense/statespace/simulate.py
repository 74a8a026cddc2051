"""Linear recursions: the inner loop of simulation, and of every filter once its gain has converged."""

import numpy as np

from vsense.statespace.arrays import Array, dense
from vsense.statespace.compiled import kernel
from vsense.statespace.discrete import Step


@kernel
def _recur(step: Array, drive: Array, history: Array) -> None:
    n, width = step.shape
    last = n - 1
    for k in range(len(drive)):
        for j in range(n, width):
            history[k, j] = drive[k, j - n]
        for first in range(0, n, 4):  # Four sums at once hide the latency of each.
            second, third, fourth = min(first + 1, last), min(first + 2, last), min(first + 3, last)
            a = b = c = d = 0.0
            for j in range(width):
                a += step[first, j] * history[k, j]
                b += step[second, j] * history[k, j]
                c += step[third, j] * history[k, j]
                d += step[fourth, j] * history[k, j]
            history[k + 1, first], history[k + 1, second], history[k + 1, third], history[k + 1, fourth] = a, b, c, d


def recur(step: Array, first: Array, drive: Array) -> Array:
    """x[0] = first and x[k+1] = step [x[k]; drive[k]]. Returns the rows [x[k]; drive[k]], and the last x."""
    n, width = step.shape
    history = np.empty((len(drive) + 1, width))
    history[0, :n], history[-1, n:] = first, 0.0
    _recur(dense(step), dense(drive), history)
    return history


def simulate(step: Step, loads: Array, first: Array | None = None) -> Array:
    """The states (samples, n) under `loads` (samples, p), by default from rest."""
    n, matrix = len(step.transition), np.hstack([step.transition, step.held - step.ramp, step.ramp])
    return recur(matrix, np.zeros(n) if first is None else first, np.hstack([loads[:-1], loads[1:]]))[:, :n]
