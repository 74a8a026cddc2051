"""Exact discretisation (Petersen 2014, section 2.2.2; Van Loan's block exponentials)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm, matrix_balance

from vsense.errors import InputError
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.model import Coupling, Model
from vsense.statespace.model import Hold as Hold


class Step(NamedTuple):
    """x[k+1] = transition x[k] + held p[k] + ramp (p[k+1] - p[k])"""

    transition: Array
    held: Array
    ramp: Array


class Discrete(NamedTuple):
    """A discrete model, and the ramp terms that a first-order hold adds; zero for a zero-order hold."""

    model: Model
    input_ramp: Array
    known_ramp: Array


def balancing(matrix: Array) -> Array:
    """Powers of two to divide the states by, so that rows and columns are of like size."""
    scale: Array = matrix_balance(matrix - np.diag(np.diag(matrix)), permute=False, separate=True)[1][0]
    return scale


def step(A: Array, B: Array, dt: float) -> Step:
    """The exact step of x' = A x + B p for p linear in time. A may be singular."""
    n, p = B.shape
    scale = balancing(A)[:, None]
    size = nonzero(np.abs(B / scale).max(axis=0))
    block = np.zeros((n + 2 * p, n + 2 * p))
    block[:n, :n] = A * dt * scale.T / scale
    block[:n, n : n + p] = B / scale / size
    block[n : n + p, n + p :] = np.eye(p)
    top = scale * expm(block)[:n]
    return Step(top[:, :n] / scale.T, top[:, n : n + p] * size * dt, top[:, n + p :] * size * dt)


def step_covariance(A: Array, intensity: Array, dt: float) -> Array:
    """The covariance that continuous white noise of this intensity builds up over one step."""
    n, scale = len(A), balancing(A)
    A, intensity = A * scale / scale[:, None], intensity / np.outer(scale, scale)
    size = float(np.abs(intensity).max()) or 1.0
    # The block exponential holds exp(-A t), which overflows for a stiff A: take a short step and double it.
    halvings = int(np.ceil(np.log2(max(1.0, float(np.linalg.norm(A, 1)) * dt))))
    short = dt / 2**halvings
    block = expm(np.block([[-A * short, intensity / size], [np.zeros((n, n)), A.T * short]]))
    transition = block[n:, n:].T
    covariance = transition @ block[:n, n:]
    for _ in range(halvings):
        covariance = covariance + transition @ covariance @ transition.T
        transition = transition @ transition
    return np.asarray((covariance + covariance.T) / 2 * size * short * np.outer(scale, scale))


def discretise(model: Model, hold: Hold = "zero") -> Discrete:
    """Disturbances are constant over a step. With a first-order hold, inputs are linear.

    Known inputs' ramps are absorbed here, so the state becomes x - known_ramp u.
    """
    p, u = model.inputs.size, model.known.size
    if not model.continuous:
        if hold == "first":
            raise InputError("a first-order hold needs a continuous model", "hold")
        return Discrete(_joined(model), 0 * model.inputs.state, 0 * model.known.state)
    loads = np.hstack([model.inputs.state, model.known.state, model.disturbances.state])
    transition, held, ramp = step(model.states.state, loads, model.dt)
    ramp = ramp * (hold == "first")
    states = replace(model.states, state=transition)
    discrete = replace(
        model,
        states=states,
        inputs=replace(model.inputs, state=held[:, :p]),
        known=absorb_ramp(states, replace(model.known, state=held[:, p : p + u]), ramp[:, p : p + u]),
        disturbances=replace(model.disturbances, state=held[:, p + u :]),
        continuous=False,
    )
    return Discrete(_joined(discrete), ramp[:, :p], ramp[:, p : p + u])


def _joined(model: Model) -> Model:
    further = model.step_disturbances or model.disturbances.columns([])
    return replace(model, disturbances=model.disturbances.hstack(further), step_disturbances=None)


def absorb_ramp(states: Coupling, load: Coupling, ramp: Array) -> Coupling:
    """The load's coupling to the state x - ramp p, whose step no longer needs p[k+1]."""
    shifted = states @ ramp
    return Coupling(load.state - ramp + shifted.state, load.sensor + shifted.sensor, load.target + shifted.target)
