"""The eigen-solution of a structure."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from vsense.statespace.arrays import Array
from vsense.structures.base import Structure


class Modes(NamedTuple):
    omega: Array
    """rad/s, rising: (modes,)"""
    shapes: Array
    """Of unit modal mass: (degrees of freedom, modes)"""
    damping: Array
    """In modal coordinates: (modes, modes)"""


def solve_modes(structure: Structure) -> Modes:
    mass, stiffness, damping = structure.matrices()
    squares, shapes = eigh(stiffness, mass)
    omega, shapes = np.sqrt(squares[: structure.modes]), shapes[:, : structure.modes]
    ratios = np.atleast_1d(structure.damping_ratio)
    modal = np.diag(2 * omega * ratios[np.minimum(np.arange(len(omega)), len(ratios) - 1)])
    return Modes(omega, shapes, modal if damping is None else modal + shapes.T @ damping @ shapes)
