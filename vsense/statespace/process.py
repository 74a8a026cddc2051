"""Stationary Gaussian processes in state-space form."""

from math import comb
from typing import Literal, NamedTuple

import numpy as np
from scipy.linalg import block_diag, solve_continuous_lyapunov

from vsense.statespace.arrays import Array

Smoothness = Literal["1/2", "3/2", "5/2"]


class Process(NamedTuple):
    """s' = dynamics s + white noise, with stationary `covariance`; the values are `output` s."""

    dynamics: Array
    covariance: Array
    output: Array

    @property
    def intensity(self) -> Array:
        """Of the white noise."""
        rate = self.dynamics @ self.covariance
        return -(rate + rate.T)


def matern(smoothness: Smoothness, std: float, time_scale: float) -> Process:
    """The states are the value and its derivatives, in units of `std` and of the decay rate."""
    order = (int(smoothness[0]) + 1) // 2
    companion = np.eye(order, k=1)
    companion[-1] = [-comb(order, i) for i in range(order)]
    covariance = solve_continuous_lyapunov(companion, -np.diag(np.eye(order)[-1]))
    rate = np.sqrt(2 * order - 1) / time_scale
    return Process(rate * companion, covariance / covariance[0, 0], std * np.eye(1, order))


def resonator(frequency: float, std: float, time_scale: float) -> Process:
    """Covariance std^2 exp(-|t| / time_scale) cos(2 pi frequency t): a harmonic that wanders."""
    omega, decay = 2 * np.pi * frequency, 1 / time_scale
    return Process(np.array([[-decay, -omega], [omega, -decay]]), np.eye(2), std * np.eye(1, 2))


def independent(processes: list[Process]) -> Process:
    """The processes side by side, one output each."""
    return Process(*(block_diag(*part) for part in zip(*processes, strict=True)))


def summed(processes: list[Process]) -> Process:
    joint = independent(processes)
    return joint._replace(output=joint.output.sum(axis=0, keepdims=True))
