"""Stein and Lyapunov equations by doubling, which only multiplies and adds, so units cannot affect it."""

import numpy as np

from vsense.statespace.arrays import Array

DOUBLINGS = 60


def stein(left: Array, constant: Array, right: Array) -> Array:
    """X = left X right + constant, for stable `left` and `right`."""
    total = constant
    for _ in range(DOUBLINGS):
        term = left @ total @ right
        total = total + term
        if (np.abs(term) <= np.finfo(float).eps * np.abs(total)).all():
            break
        left, right = left @ left, right @ right
    return total


def lyapunov(transition: Array, covariance: Array) -> Array:
    """The stationary covariance of x[k+1] = transition x[k] + w[k]."""
    total = stein(transition, covariance, transition.T)
    return (total + total.T) / 2
