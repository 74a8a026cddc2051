"""Which motions of a discrete model stay hidden from its sensors, by the Popov-Belevitch-Hautus test."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

import numpy as np

from vsense.errors import UnworkableError
from vsense.statespace.arrays import Array, column_rank, deviations, lengths, nonzero, spectral_radius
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
GRAMIAN_DOUBLINGS = 10
"""A state's scale is what the sensors see of it over 2^10 steps."""
REMEMBERED = 4

_Result = TypeVar("_Result")


def _by_content(function: Callable[[Model], _Result]) -> Callable[[Model], _Result]:
    """Remember a function's last results by all that bears on detectability, which a model's targets do not.

    The checks and the estimator of one case ask the same of models that differ in their targets only.
    """
    results: dict[tuple[object, ...], _Result] = {}

    @wraps(function)
    def remembered(model: Model) -> _Result:
        parts = (
            model.states.state,
            model.states.sensor,
            model.inputs.state,
            model.inputs.sensor,
            model.disturbances.state,
            model.process_covariance,
            model.sensor_noise,
        )
        key = tuple([part.tobytes() for part in parts])
        result = results.get(key)
        if result is None:
            if len(results) >= REMEMBERED:
                results.clear()
            result = results[key] = function(model)
        return result

    return remembered


@_by_content
def state_scale(model: Model) -> Array:
    """The size of each state that the sensors can just see, (n,). It changes with the state's unit, as it must."""
    A = model.states.state
    noise = model.sensor_noise[:, None]
    G = model.states.sensor / noise
    power = A / max(1.0, spectral_radius(A))
    gramian = G.T @ G
    for _ in range(GRAMIAN_DOUBLINGS):
        gramian += power.T.dot(gramian).dot(power)
        power = power.dot(power)
    seen = deviations(gramian)
    if seen.all():
        return 1 / seen

    # A state that no sensor sees takes its size from whatever drives it.
    scale = np.where(seen > 0, 1 / nonzero(seen), 0.0)
    inputs = model.inputs.state / nonzero(np.abs(model.inputs.sensor / noise).sum(axis=0))
    driven = np.abs(np.hstack([inputs, model.disturbances.state])).sum(axis=1) + deviations(model.process_covariance)
    for _ in range(int((seen == 0).sum())):
        scale = np.where(scale > 0, scale, np.abs(A) @ scale + driven)
    return nonzero(scale)


def directly_invertible(model: Model) -> bool:
    """Whether the sensors determine every unknown input within the same step."""
    return column_rank(model.inputs.sensor / model.sensor_noise[:, None]) == model.inputs.size


@_by_content
def system_matrix(model: Model) -> Array:
    """[[A, B], [G, J]] with the units taken out, (n + m, n + p)."""
    n = model.states.size
    scale = state_scale(model)
    top = np.concatenate([model.states.state * scale, model.inputs.state], axis=1) / scale[:, None]
    bottom = np.concatenate([model.states.sensor * scale, model.inputs.sensor], axis=1) / model.sensor_noise[:, None]
    matrix = np.concatenate([top, bottom / nonzero(lengths(bottom[:, :n], 1))[:, None]])
    if model.inputs.size:
        matrix[:, n:] /= nonzero(lengths(matrix[:, n:], 0))
    return matrix


def hidden(model: Model, candidates: Array, tolerance: float = HIDDEN) -> Array:
    """Those candidates z for which some state and input, growing as z^k, leave every sensor at zero."""
    if not candidates.size:
        return candidates
    matrix = system_matrix(model)
    if len(matrix) < matrix.shape[1]:
        return candidates
    shift = np.eye(*matrix.shape)
    shift[model.states.size :] = 0.0
    smallest = [np.linalg.svd(matrix - z * shift, compute_uv=False)[-1] / max(1.0, abs(z)) for z in candidates]
    return candidates[np.array(smallest) < tolerance]


@_by_content
def lasting_hidden_poles(model: Model) -> Array:
    """The poles of the hidden motions that do not decay. The model must be directly invertible."""
    A = model.states.state
    if model.inputs.size:  # The inputs that would cancel what the sensors read of the state.
        noise = model.sensor_noise[:, None]
        felt = model.inputs.sensor / noise
        size = lengths(felt, 0)
        cancelling = np.linalg.lstsq(felt / size, model.states.sensor / noise)[0] / size[:, None]
        A = A - model.inputs.state @ cancelling
    scale = state_scale(model)
    poles = np.linalg.eigvals(A * scale / scale[:, None])
    static = np.abs(poles - 1) <= STATIC
    lasting = poles[(np.abs(poles) > 1 - MARGIN) & ~static & (poles.imag >= 0)]
    return hidden(model, np.append(1.0, lasting) if static.any() else lasting)


def require_detectable(model: Model, allow_static: bool = False) -> bool:
    """Raise `UnworkableError` unless the error of a filter stays bounded. Returns False for an allowed drift."""
    if not directly_invertible(model):
        raise UnworkableError(NO_FEEDTHROUGH)
    poles = lasting_hidden_poles(model)
    moving = poles[poles != 1]
    if moving.size:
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
