"""Which motions of a discrete model stay hidden from its sensors, by the Popov-Belevitch-Hautus test."""

from functools import lru_cache

import numpy as np

from vsense.errors import UnworkableError
from vsense.statespace.arrays import Array, column_rank, deviations, nonzero, spectral_radius
from vsense.statespace.model import Model

HIDDEN = 1e-10
"""A singular value of the scaled system matrix below this is a rank defect."""
MARGIN = 1e-9
"""A pole this close to the unit circle does not decay."""
STATIC = 1e-5
"""A pole this close to 1 is static. Rounding splits a double pole by its square root."""

NO_FEEDTHROUGH = (
    "not directly invertible: the inputs do not show in the sensors at once; add an accelerometer near each "
    "force, set a delay, or use the augmented or latent_force estimator"
)
NO_STATIC = (
    "undetectable: the sensors cannot see a static load; accelerometers and velocity sensors never can, "
    "so add a strain, tilt or displacement sensor per input, or set drift_cutoff"
)


@lru_cache(maxsize=4)
def state_scale(model: Model) -> Array:
    """The size of each state that the sensors can just see. It changes with the state's unit, as it must."""
    A, G = model.states.state, model.states.sensor / model.sensor_noise[:, None]
    power, gramian = A / max(1.0, spectral_radius(A)), G.T @ G
    for _ in range(10):
        gramian, power = gramian + power.T @ gramian @ power, power @ power
    seen = deviations(gramian)
    scale = np.where(seen > 0, 1 / nonzero(seen), 0.0)
    # A state that no sensor sees takes its size from whatever drives it.
    inputs = model.inputs.state / nonzero(np.abs(model.inputs.sensor / model.sensor_noise[:, None]).sum(axis=0))
    driven = np.abs(np.hstack([inputs, model.disturbances.state])).sum(axis=1) + deviations(model.process_covariance)
    for _ in range(int((seen == 0).sum())):
        scale = np.where(scale > 0, scale, np.abs(A) @ scale + driven)
    return nonzero(scale)


def directly_invertible(model: Model) -> bool:
    """Whether the sensors determine every unknown input within the same step."""
    return column_rank(model.inputs.sensor / model.sensor_noise[:, None]) == model.inputs.size


@lru_cache(maxsize=4)
def system_matrix(model: Model) -> Array:
    """[[A, B], [G, J]] with the units taken out."""
    scaled = model.in_units(state_scale(model))
    both = scaled.states.hstack(scaled.inputs)
    n, sensors = model.states.size, both.sensor / model.sensor_noise[:, None]
    sensors = sensors / nonzero(np.linalg.norm(sensors[:, :n], axis=1))[:, None]
    matrix = np.vstack([both.state, sensors])
    matrix[:, n:] /= nonzero(np.linalg.norm(matrix[:, n:], axis=0))
    return matrix


def hidden(model: Model, candidates: Array, tolerance: float = HIDDEN) -> Array:
    """Those candidates z for which some state and input, growing as z^k, leave every sensor at zero."""
    if not candidates.size:
        return candidates
    matrix = system_matrix(model)
    if len(matrix) < matrix.shape[1]:
        return candidates
    shift = np.zeros_like(matrix)
    shift[: model.states.size, : model.states.size] = np.eye(model.states.size)
    smallest = [np.linalg.svd(matrix - z * shift, compute_uv=False)[-1] / max(1.0, abs(z)) for z in candidates]
    return candidates[np.array(smallest) < tolerance]


def lasting_hidden_poles(model: Model) -> Array:
    """The hidden motions that do not decay. The model must be directly invertible."""
    noise, A = model.sensor_noise[:, None], model.states.state
    if model.inputs.size:
        size = np.linalg.norm(model.inputs.sensor / noise, axis=0)
        inverse = np.linalg.pinv(model.inputs.sensor / noise / size) / size[:, None]
        A = A - model.inputs.state @ inverse @ (model.states.sensor / noise)
    scale = state_scale(model)
    poles = np.linalg.eigvals(A * scale / scale[:, None])
    lasting = poles[(np.abs(poles) > 1 - MARGIN) & (np.abs(poles - 1) > STATIC) & (poles.imag >= 0)]
    static = [1.0] if (np.abs(poles - 1) <= STATIC).any() else []
    return hidden(model, np.concatenate([static, lasting]))


def require_detectable(model: Model, allow_static: bool = False) -> bool:
    """Raise `UnworkableError` unless the error of a filter stays bounded. Returns False for an allowed drift."""
    if not directly_invertible(model):
        raise UnworkableError(NO_FEEDTHROUGH)
    poles = lasting_hidden_poles(model)
    if (moving := poles[poles != 1]).size:
        worst = moving[np.argmax(np.abs(moving))]
        hertz = abs(np.angle(worst)) / (2 * np.pi * model.dt)
        if model.inputs.size:
            raise UnworkableError(
                f"unstable zero: the inversion grows by {abs(worst):.6g} a step at {hertz:.3g} Hz; "
                "move a sensor closer to the input or add one"
            )
        raise UnworkableError(f"undetectable: no sensor sees an undamped motion at {hertz:.3g} Hz; move or add one")
    if poles.size and not allow_static:
        raise UnworkableError(NO_STATIC)
    return not poles.size
