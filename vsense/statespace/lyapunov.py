"""Stein and Lyapunov equations by doubling, which only multiplies and adds, so units cannot affect it."""

import numpy as np

from vsense.statespace.arrays import EPSILON, Array

DOUBLINGS = 60
"""Enough to sum over more steps than any mode can last within rounding."""


def stein(left: Array, constant: Array, right: Array) -> Array:
    """The solution of X = left X right + constant, for stable `left` and `right`."""
    total = constant
    for _ in range(DOUBLINGS):
        term = left @ total @ right
        total = total + term
        if (np.abs(term) <= EPSILON * np.abs(total)).all():
            break
        left = left @ left
        right = right @ right
    return total


def lyapunov(transition: Array, covariance: Array) -> Array:
    """The stationary covariance of x[k+1] = transition x[k] + w[k], where w has this `covariance`."""
    total = stein(transition, covariance, transition.T)
    return (total + total.T) / 2
