"""What a model's sensors can see, whichever estimator reads them (Million 2018, section 1.3)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvals

from vsense.statespace.arrays import Array, lengths, nonzero
from vsense.statespace.detectability import (
    MARGIN,
    NO_FEEDTHROUGH,
    NO_STATIC,
    STATIC,
    directly_invertible,
    hidden,
    system_matrix,
)
from vsense.statespace.discrete import discretise
from vsense.statespace.model import Coupling, Model

ZERO = 1e-8
"""How nearly singular the system matrix must be at a computed zero, which carries rounding errors itself."""
SAME_ZERO = 1e-4
"""By what share of its modulus, or of 0.01, rounding may move a zero, even a repeated one."""
INFINITE = 1e9
"""A generalised eigenvalue beyond this modulus is an infinite one, which rounding has made finite."""
UNEXCITED = "not controllable: no input excites some mode, so equivalent forces cannot explain it; move or add an input"


class Diagnosis(NamedTuple):
    """The properties of a model under a zero-order hold. Poles and zeros lie in the z-plane."""

    observable: bool
    """Every mode shows in some sensor."""
    controllable: bool
    """The loads excite every mode."""
    invertible: bool
    """The sensors determine the unknown inputs within the step."""
    detectable: bool
    """Every lasting motion shows in the sensors, a constant input included."""
    poles: Array
    """(states,), complex."""
    zeros: Array
    """The transmission zeros from the unknown inputs to the sensors."""

    @property
    def largest_zero(self) -> float:
        return float(np.abs(self.zeros).max(initial=0.0))

    def remarks(self) -> list[str]:
        """Each failure, with its remedy."""
        remarks = []
        if not self.observable:
            remarks.append("not observable: a mode has a node at every sensor; move or add one")
        if not self.controllable:
            remarks.append(UNEXCITED)
        if not self.invertible:
            remarks.append(NO_FEEDTHROUGH)
        if (np.abs(self.zeros - 1) <= STATIC).any() or (self.observable and not self.detectable):
            remarks.append(NO_STATIC)
        if self.largest_zero > 1 + STATIC:
            remarks.append(
                f"unstable zero of modulus {self.largest_zero:.6g}: inverting without a model of the input diverges; "
                "move a sensor closer to the input or add one"
            )
        return remarks


def diagnose(model: Model) -> Diagnosis:
    """What the sensors of a model can see, and what its loads can excite.

    Args:
        model: A continuous or a discrete one.

    Example:
        An accelerometer on a mass sees the motion, but not a constant force.

        >>> A = [[0, 1], [-100, -0.2]]
        >>> mass = Model.from_arrays(A, [[0], [1]], A[1], 1, dt=0.01, measurement_covariance=1e-4, continuous=True)
        >>> diagnosis = diagnose(mass)
        >>> diagnosis.observable, diagnosis.detectable
        (True, False)
    """
    model = discretise(model).model
    poles, unseen = _unobservable(model)
    _, unexcited = _unobservable(_dual(model))
    hides_a_constant = model.inputs.size > 0 and hidden(model, np.ones(1)).size > 0
    return Diagnosis(
        observable=not unseen.size,
        controllable=not unexcited.size,
        invertible=directly_invertible(model),
        detectable=not hides_a_constant and bool((np.abs(unseen) < 1 - MARGIN).all()),
        poles=poles,
        zeros=zeros(model),
    )


def zeros(model: Model) -> Array:
    """The transmission zeros of a discrete model from its unknown inputs to its sensors."""
    if not 0 < model.inputs.size <= model.sensor_count:
        return np.zeros(0, complex)
    random = np.random.default_rng(0)
    found = _zeros_of_mixed_sensors(model, random)
    if model.inputs.size == model.sensor_count:
        return found
    # Mixing adds zeros of its own, which another mixing lacks. The rank test alone would pass the far ones, since
    # every response fades out there.
    distances = np.abs(found[:, None] - _zeros_of_mixed_sensors(model, random))
    shared = distances.min(axis=1, initial=np.inf) < SAME_ZERO * np.maximum(np.abs(found), 0.01)
    return hidden(model, found[shared], ZERO / 100)


def _zeros_of_mixed_sensors(model: Model, random: np.random.Generator) -> Array:
    """The finite zeros with the sensors mixed at random into one for each input. They include the model's own."""
    states = model.states.size
    inputs = model.inputs.size
    matrix = system_matrix(model)
    mixing = random.standard_normal((inputs, model.sensor_count))
    square = np.concatenate([matrix[:states], mixing @ matrix[states:]])
    shift = np.diag(np.repeat([1.0, 0.0], [states, inputs]))
    numerators, denominators = eigvals(square, shift, homogeneous_eigvals=True)
    finite = np.abs(numerators) < INFINITE * np.abs(denominators)
    return np.sort_complex(numerators[finite] / denominators[finite].real)


def _dual(model: Model) -> Model:
    """The transposed system, whose sensors see just the motions that the model's loads excite."""
    loads = model.inputs if model.inputs.size else model.known.hstack(model.disturbances)
    states = Coupling(model.states.state.T, loads.state.T, np.zeros((0, model.states.size)))
    none = states.columns([])
    return Model(states, none, none, none, np.zeros_like(states.state), np.eye(loads.size), model.dt, continuous=False)


def _unobservable(model: Model) -> tuple[Array, Array]:
    """All poles, and those whose motion no sensor sees."""
    states = model.states.size
    matrix = system_matrix(model)
    dynamics = matrix[:states, :states]
    sensors = matrix[states:, :states]
    poles, vectors = np.linalg.eig(dynamics)
    quiet = lengths(np.abs(sensors @ vectors), 0) < ZERO / 100
    # A repeated pole's eigenvectors are arbitrary, so it takes the rank test.
    repeated = (np.abs(poles[:, None] - poles) < ZERO * nonzero(np.abs(poles))).sum(axis=1) > 1
    unseen = poles[quiet & ~repeated]
    if repeated.any():
        unforced = replace(model, inputs=model.inputs.columns([]))
        unseen = np.concatenate([unseen, hidden(unforced, poles[repeated])])
    return np.sort_complex(poles), unseen
