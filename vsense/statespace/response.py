"""Transfer functions."""

import numpy as np

from vsense.statespace.arrays import Array
from vsense.statespace.discrete import balancing
from vsense.statespace.model import Coupling, Model

DIAGONALISABLE = 1e5
"""Eigenvectors with a condition number below this are safe to expand in."""


def resolvent(A: Array, B: Array, points: Array) -> Array:
    """(s I - A)^-1 B at each complex point s: (points, n, columns)."""
    scale = balancing(A)[:, None]
    shifted = points[:, None, None] * np.eye(len(A)) - A * scale.T / scale
    return np.asarray(scale * np.linalg.solve(shifted, B / scale))


def transfer(A: Array, B: Array, C: Array, points: Array) -> Array:
    """C (s I - A)^-1 B at each complex point s: (points, rows, columns).

    Where A can be diagonalised this is a sum of partial fractions, which is one matrix product for all points.
    """
    scale = balancing(A)
    poles, vectors = np.linalg.eig(A * scale / scale[:, None])
    if np.linalg.cond(vectors) > DIAGONALISABLE:
        return C @ resolvent(A, B, points)
    left = (C * scale) @ vectors
    right = np.linalg.solve(vectors, B / scale[:, None])
    residues = left.T[:, :, None] * right[:, None, :]
    fractions = 1 / (points[:, None] - poles)
    return (fractions @ residues.reshape(len(A), -1)).reshape(len(points), len(C), B.shape[1])


def load_response(model: Model, loads: Coupling, frequencies: Array) -> Array:
    """From k `loads` of a model to its sensors and then its targets, at frequencies in Hz: (frequencies, m + q, k)."""
    n = model.states.size
    points = _points(model, frequencies)
    return transfer(model.states.state, loads.state, model.states.stacked()[n:], points) + loads.stacked()[n:]


def frequency_response(model: Model, frequencies: Array) -> Array:
    """From the unknown inputs to the sensors and then the targets, at frequencies in Hz: (frequencies, m + q, p)."""
    n = model.states.size
    states = resolvent(model.states.state, model.inputs.state, _points(model, frequencies))
    return np.asarray(model.states.stacked()[n:] @ states + model.inputs.stacked()[n:])


def _points(model: Model, frequencies: Array) -> Array:
    """Frequencies in Hz as points of the Laplace plane, or of the z-plane for a discrete model."""
    s = 2j * np.pi * frequencies
    return s if model.continuous else np.exp(s * model.dt)


def continuous_poles(model: Model) -> Array:
    """The model's poles in the Laplace plane, rad/s, whether it is continuous or discrete."""
    poles = np.linalg.eigvals(model.states.state).astype(complex)
    return poles if model.continuous else np.log(poles[poles != 0]) / model.dt
