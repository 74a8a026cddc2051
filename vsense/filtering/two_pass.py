"""Fold a stated model uncertainty into the noise (Million 2018, eqs. 1.29 to 1.34 and section 2.3.2).

A first pass estimates the states and inputs. The difference between the model and an alternative, applied to
a vector with their covariance, then acts as one more white disturbance on states, sensors and targets.
"""

from dataclasses import replace

import numpy as np

from vsense.statespace.arrays import Array, factor
from vsense.statespace.discrete import discretise
from vsense.statespace.model import Coupling, Model


def with_states_as_targets(model: Model) -> Model:
    """The model of the first pass, whose targets are its states."""
    n = model.states.size

    def unseen(coupling: Coupling) -> Coupling:
        return replace(coupling, target=np.zeros((n, coupling.size)))

    return replace(
        model,
        states=replace(model.states, target=np.eye(n)),
        inputs=unseen(model.inputs),
        known=unseen(model.known),
        disturbances=unseen(model.disturbances),
    )


def with_model_noise(model: Model, history: Array) -> Model:
    """The model of the second pass, with its `alternatives` turned into noise.

    `history` is the first pass's (samples, states + inputs + known inputs). Its mean counts too: a static error is
    an error.
    """
    history = history[np.isfinite(history).all(axis=1)]
    root = factor(history.T @ history / len(history))
    nominal = _step_matrix(model)
    noise = model.step_disturbances
    for alternative in model.alternatives:
        error = model.states.split((_step_matrix(alternative) - nominal) @ root)
        noise = error if noise is None else noise.hstack(error)
    return replace(model, step_disturbances=noise, alternatives=())


def _step_matrix(model: Model) -> Array:
    """From [state; inputs; known inputs] to [next state; sensors; targets]."""
    discrete = discretise(model).model
    return discrete.states.hstack(discrete.inputs).hstack(discrete.known).stacked()
