"""Linear recursions: the inner loop of simulation, and of every filter once its gain has converged."""

import numpy as np

from vsense.statespace.arrays import Array, dense
from vsense.statespace.compiled import kernel
from vsense.statespace.discrete import Step


@kernel
def _accumulate(transposed: Array, history: Array) -> None:
    n = len(transposed)
    if n <= 12:  # Short rows: keeping the sum in a register beats vector code.
        for k in range(1, len(history)):
            for i in range(n):
                total = history[k, i]
                for j in range(n):
                    total += transposed[j, i] * history[k - 1, j]
                history[k, i] = total
        return
    product = np.empty(n)
    for k in range(1, len(history)):
        np.dot(history[k - 1], transposed, product)
        for i in range(n):
            history[k, i] += product[i]


def recur(transition: Array, first: Array, drive: Array) -> Array:
    """x[0] = first and x[k+1] = transition x[k] + drive[k]. Returns (len(drive) + 1, n)."""
    history = np.empty((len(drive) + 1, len(transition)))
    history[0], history[1:] = first, drive
    _accumulate(dense(transition.T), history)
    return history


def simulate(step: Step, loads: Array) -> Array:
    """The states (samples, n) from rest under `loads` (samples, p)."""
    drive = loads[:-1] @ step.held.T + np.diff(loads, axis=0) @ step.ramp.T
    return recur(step.transition, np.zeros(len(step.transition)), drive)
