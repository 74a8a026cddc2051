"""Transfer functions."""

import numpy as np

from vsense.statespace.arrays import Array
from vsense.statespace.discrete import balancing
from vsense.statespace.model import Model


def resolvent(A: Array, B: Array, points: Array) -> Array:
    """(s I - A)^-1 B at each complex point s: (points, n, columns)."""
    scale = balancing(A)[:, None]
    shifted = points[:, None, None] * np.eye(len(A)) - A * scale.T / scale
    return np.asarray(scale * np.linalg.solve(shifted, B / scale))


def frequency_response(model: Model, frequencies: Array) -> Array:
    """From the unknown inputs to the sensors and then the targets, at frequencies in Hz: (frequencies, m + q, p)."""
    s, n = 2j * np.pi * frequencies, model.states.size
    states = resolvent(model.states.state, model.inputs.state, s if model.continuous else np.exp(s * model.dt))
    return np.asarray(model.states.stacked()[n:] @ states + model.inputs.stacked()[n:])
