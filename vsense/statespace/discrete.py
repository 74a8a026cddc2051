"""Exact discretisation (Petersen 2014, section 2.2.2; Van Loan's block exponentials)."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm
from scipy.linalg.lapack import dgebal

from vsense.errors import InputError
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.model import Coupling, Model
from vsense.statespace.model import Hold as Hold


class Step(NamedTuple):
    """x[k+1] = transition x[k] + held p[k] + ramp (p[k+1] - p[k]), for n states and p loads."""

    transition: Array
    """(n, n)"""
    held: Array
    """(n, p)"""
    ramp: Array
    """(n, p)"""


class Discrete(NamedTuple):
    """A discrete model, and the ramp terms that a first-order hold adds; zero for a zero-order hold."""

    model: Model
    input_ramp: Array
    """`Step.ramp` for the unknown inputs, (n, p)."""
    known_ramp: Array
    """`Step.ramp` for the known inputs, (n, known). The model's state is x - known_ramp u."""


def balancing(matrix: Array) -> Array:
    """Powers of two to divide the states by, so that the rows and columns of a real matrix are of like size."""
    if not matrix.size:
        return np.ones(0)
    off_diagonal = np.array(matrix, float)
    np.fill_diagonal(off_diagonal, 0.0)
    scale: Array = dgebal(off_diagonal, scale=1, permute=0)[3]
    return scale


def step(A: Array, B: Array, dt: float) -> Step:
    """The exact step of x' = A x + B p over `dt` seconds, for p linear in time. A may be singular."""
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
    """The covariance (n, n) that white noise of this intensity builds up in x' = A x + noise over `dt` seconds."""
    n = len(A)
    scale = balancing(A)
    units = np.outer(scale, scale)
    A = A * scale / scale[:, None]
    intensity = intensity / units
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
    return np.asarray((covariance + covariance.T) / 2 * size * short * units)


def discretise(model: Model, hold: Hold = "zero") -> Discrete:
    """The model from one sample to the next. One that is discrete already stays as it is.

    Disturbances are constant over a step. With a first-order hold, inputs are linear. Known inputs' ramps are
    absorbed here, so the state becomes x - known_ramp u.
    """
    if not model.continuous:
        if hold == "first":
            raise InputError("a first-order hold needs a continuous model", "hold")
        return Discrete(_with_step_disturbances(model), 0 * model.inputs.state, 0 * model.known.state)
    unknown = slice(model.inputs.size)
    known = slice(model.inputs.size, model.inputs.size + model.known.size)
    white = slice(known.stop, None)
    loads = np.concatenate([model.inputs.state, model.known.state, model.disturbances.state], axis=1)
    transition, held, ramp = step(model.states.state, loads, model.dt)
    states = model.states.with_state(transition)
    known_inputs = model.known.with_state(held[:, known])
    if hold == "first":
        known_inputs = absorb_ramp(states, known_inputs, ramp[:, known])
    else:
        ramp[:] = 0.0
    discrete = model.changed(
        states=states,
        inputs=model.inputs.with_state(held[:, unknown]),
        known=known_inputs,
        disturbances=model.disturbances.with_state(held[:, white]),
        continuous=False,
    )
    return Discrete(_with_step_disturbances(discrete), ramp[:, unknown], ramp[:, known])


def _with_step_disturbances(model: Model) -> Model:
    """A discrete model whose `step_disturbances` have joined its other disturbances."""
    if model.step_disturbances is None:
        return model
    return model.changed(disturbances=model.disturbances.hstack(model.step_disturbances), step_disturbances=None)


def absorb_ramp(states: Coupling, load: Coupling, ramp: Array) -> Coupling:
    """The load's coupling to the state x - ramp p, whose step no longer needs p[k+1]."""
    shifted = states @ ramp
    return Coupling(load.state - ramp + shifted.state, load.sensor + shifted.sensor, load.target + shifted.target)
