"""Stationary Gaussian processes in state-space form."""

from math import comb
from typing import Literal, NamedTuple

import numpy as np
from scipy.linalg import block_diag, solve_continuous_lyapunov

from vsense.statespace.arrays import Array

Smoothness = Literal["1/2", "3/2", "5/2"]
MATERN_ORDER = {"1/2": 1, "3/2": 2, "5/2": 3}
"""The number of states of a Matern process, by its smoothness."""


class Process(NamedTuple):
    """s' = dynamics s + white noise, with stationary `covariance`; the values are `output` s."""

    dynamics: Array
    covariance: Array
    output: Array

    @property
    def intensity(self) -> Array:
        """The intensity of the white noise that keeps the process stationary, (states, states)."""
        rate = self.dynamics @ self.covariance
        return -(rate + rate.T)


def matern(smoothness: Smoothness, std: float, time_scale: float) -> Process:
    """A Matern process with this correlation time in s. Its states are its value and derivatives, without units."""
    order = MATERN_ORDER[smoothness]
    companion = np.eye(order, k=1)
    companion[-1] = [-comb(order, i) for i in range(order)]
    covariance = solve_continuous_lyapunov(companion, -np.diag(np.eye(order)[-1]))
    rate = np.sqrt(2 * order - 1) / time_scale
    return Process(rate * companion, covariance / covariance[0, 0], std * np.eye(1, order))


def resonator(frequency: float, std: float, time_scale: float) -> Process:
    """Covariance std^2 exp(-|t| / time_scale) cos(2 pi frequency t): a harmonic that wanders."""
    omega = 2 * np.pi * frequency
    decay = 1 / time_scale
    return Process(np.array([[-decay, -omega], [omega, -decay]]), np.eye(2), std * np.eye(1, 2))


def band_pass(frequency: float, bandwidth: float, std: float) -> Process:
    """White noise through two equal band-pass filters, b s / (s^2 + b s + w^2): a sea state.

    w is 2 pi `frequency` and b is `bandwidth` times w. The density falls with the fourth power of the frequency to
    both sides, so the load has no static part.
    """
    first = np.array([[0.0, 1.0], [-1.0, -bandwidth]])
    dynamics = block_diag(first, first)
    dynamics[3, 1] = bandwidth
    covariance = solve_continuous_lyapunov(dynamics, -np.diag([0.0, 1.0, 0.0, 0.0]))
    return Process(2 * np.pi * frequency * dynamics, covariance / covariance[3, 3], std * np.eye(1, 4, 3))


def independent(processes: list[Process]) -> Process:
    """The processes side by side, one output each."""
    return Process(*(block_diag(*part) for part in zip(*processes, strict=True)))


def summed(processes: list[Process]) -> Process:
    """The sum of independent processes of one output each."""
    joint = independent(processes)
    return joint._replace(output=joint.output.sum(axis=0, keepdims=True))
