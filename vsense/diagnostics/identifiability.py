"""What a model's sensors can see, whichever estimator reads them (Million 2018, section 1.3)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvals

from vsense.statespace.arrays import Array, nonzero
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


class Diagnosis(NamedTuple):
    """Of the model under a zero-order hold. Poles and zeros lie in the z-plane."""

    observable: bool
    controllable: bool
    invertible: bool
    detectable: bool
    """Every lasting motion shows in the sensors, a constant input included."""
    poles: Array
    zeros: Array

    @property
    def largest_zero(self) -> float:
        return float(np.abs(self.zeros).max(initial=0.0))

    def remarks(self) -> list[str]:
        """Each failure, with its remedy."""
        failures = {
            "not observable: a mode has a node at every sensor; move or add one": not self.observable,
            "not controllable: no input excites some mode, so equivalent forces cannot explain it; "
            "move or add an input": not self.controllable,
            NO_FEEDTHROUGH: not self.invertible,
            NO_STATIC: bool((np.abs(self.zeros - 1) <= STATIC).any()) or (self.observable and not self.detectable),
            f"unstable zero of modulus {self.largest_zero:.6g}: inverting without a model of the input diverges; "
            "move a sensor closer to the input or add one": self.largest_zero > 1 + STATIC,
        }
        return [text for text, failed in failures.items() if failed]


def diagnose(model: Model) -> Diagnosis:
    model = discretise(model).model
    alone = replace(model, inputs=model.inputs.columns([]))
    poles, unseen = _unobservable(alone)
    static = model.inputs.size and hidden(model, np.ones(1)).size
    loads = model.inputs if model.inputs.size else model.known.hstack(model.disturbances)
    dual = Coupling(model.states.state.T, loads.state.T, np.zeros((0, len(poles))))
    none, sizes = dual.columns([]), np.eye(loads.size)
    unmoved = _unobservable(Model(dual, none, none, none, 0 * dual.state, sizes, model.dt, False))[1]
    detectable = not static and bool((np.abs(unseen) < 1 - MARGIN).all())
    return Diagnosis(not unseen.size, not unmoved.size, directly_invertible(model), detectable, poles, zeros(model))


def zeros(model: Model) -> Array:
    """The transmission zeros of a discrete model from its unknown inputs to its sensors."""
    n, p = model.states.size, model.inputs.size
    if not 0 < p <= model.sensor_count:
        return np.zeros(0, complex)
    # Mixing the sensors down to one per input keeps every zero and adds others, which the full test rejects.
    matrix, mixing = system_matrix(model), np.random.default_rng(0).standard_normal((p, model.sensor_count))
    square = np.vstack([matrix[:n], mixing @ matrix[n:]])
    alpha, beta = eigvals(square, np.diag(np.arange(n + p) < n) * 1.0, homogeneous_eigvals=True)
    finite = np.abs(beta) > 1e-9 * np.abs(alpha)
    found = np.sort_complex(alpha[finite] / beta[finite])
    return found if p == model.sensor_count else hidden(model, found, ZERO / 100)


def _unobservable(model: Model) -> tuple[Array, Array]:
    """All poles, and those whose motion no sensor sees."""
    n, matrix = model.states.size, system_matrix(model)
    poles, vectors = np.linalg.eig(matrix[:n])
    repeated = (np.abs(poles[:, None] - poles) < ZERO * nonzero(np.abs(poles))).sum(axis=1) > 1
    quiet = np.linalg.norm(matrix[n:] @ vectors, axis=0) < ZERO / 100
    return np.sort_complex(poles), np.concatenate([poles[quiet & ~repeated], hidden(model, poles[repeated])])
