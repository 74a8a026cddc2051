"""What an estimate does not get from its sensors, whatever they read."""

import numpy as np

from vsense.filtering.results import SteadyState
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.model import Model
from vsense.statespace.response import frequency_response

SLOW = 1e-3
"""A load at this share of the first natural frequency is static."""
LEVEL = 0.8
"""A static response keeps this share when the frequency is halved. A velocity keeps 1/2, an acceleration 1/4."""
ROUNDING = 1e-8
"""A response this much smaller than the same output's largest is none."""
IGNORED = 1e-4
"""A filter ignores its sensors if its own uncertainty is less than this share of its innovations' variance."""


def names_no_load(model: Model) -> bool:
    """Whether a structure's study says nothing of its loads, so that they may be any, on any mode."""
    named = model.inputs.size + model.known.size + model.disturbances.size
    return model.modal_forces is not None and not named


def unseen_static_loads(model: Model, working: Array) -> Array:
    """Which estimates have a constant part that no sensor tells anything of.

    Args:
        model: A linear model.
        working: (sensors,): True for each sensor that counts.

    Returns:
        (targets + inputs, inputs): True for the inputs that hold an estimate statically, if all of those are unseen.
        If the model `names_no_load`, a force on each mode stands for the inputs.
    """
    if names_no_load(model):
        model = model.changed(inputs=model.modal_forces)
    poles = np.linalg.eigvals(model.states.state)
    rates = np.abs(poles) if model.continuous else np.abs(np.log(poles[poles != 0] + 0j)) / model.dt
    lowest = rates[rates > SLOW**2 * rates.max(initial=0.0)].min(initial=1 / model.dt) / (2 * np.pi)
    slower, slow = np.abs(frequency_response(model, SLOW * lowest * np.array([0.5, 1.0])))
    static = (slower > LEVEL * slow) & (slower > ROUNDING * nonzero(slower.max(axis=1, keepdims=True, initial=0.0)))

    seen = static[: model.sensor_count][working].any(axis=0)
    holds = np.vstack([static[model.sensor_count :], np.eye(model.inputs.size, dtype=bool)])
    return np.asarray(holds & ~(holds & seen).any(axis=1, keepdims=True))


def ignores_sensors(steady: SteadyState, model: Model) -> bool:
    """Whether a converged filter trusts its model so much that no reading changes its estimate.

    Its innovations then have the covariance of the sensors' noise alone, so that it whitens that noise exactly.
    """
    sensors = model.sensor_count
    whitening = steady.step[steady.states + len(steady.std) :, steady.states : steady.states + sensors]
    if len(whitening) != sensors or not np.isfinite(whitening).all():
        return False
    noise_shares = np.linalg.eigvalsh(whitening @ model.measurement_covariance @ whitening.T)
    return bool(np.abs(noise_shares - 1).max() < IGNORED)
