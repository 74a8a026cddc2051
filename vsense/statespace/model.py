"""The linear model that every estimator works from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vsense.errors import InputError
from vsense.statespace.arrays import Array, deviations, factor, nonzero, padded

Hold = Literal["zero", "first"]
"""What a load does between two samples: it is constant (`zero`) or linear (`first`)."""


@dataclass(frozen=True, eq=False)
class Coupling:
    """How a vector of k values enters the state equation (n, k), the sensors (m, k) and the targets (q, k)."""

    state: Array
    sensor: Array
    target: Array

    @property
    def size(self) -> int:
        return int(self.state.shape[1])

    def stacked(self) -> Array:
        return np.concatenate([self.state, self.sensor, self.target])

    def __matmul__(self, matrix: Array) -> Coupling:
        return Coupling(self.state @ matrix, self.sensor @ matrix, self.target @ matrix)

    def columns(self, index: slice | Sequence[int]) -> Coupling:
        return Coupling(self.state[:, index], self.sensor[:, index], self.target[:, index])

    def hstack(self, other: Coupling) -> Coupling:
        pairs = (self.state, other.state), (self.sensor, other.sensor), (self.target, other.target)
        return Coupling(*(np.concatenate(pair, axis=1) for pair in pairs))

    def split(self, stacked: Array) -> Coupling:
        """A coupling to the same states, sensors and targets, from their stacked rows."""
        n, m = len(self.state), len(self.sensor)
        return Coupling(stacked[:n], stacked[n : n + m], stacked[n + m :])

    def padded(self, states: int = 0, targets: int = 0) -> Coupling:
        """With zero rows for further states and targets."""
        return Coupling(padded(self.state, states), self.sensor, padded(self.target, targets))


class Shapes(NamedTuple):
    """What the sensors, then the targets, read of each mode and of each input's static deflection."""

    modes: Array
    """(sensors + targets, modes)"""
    static: Array
    """(sensors + targets, inputs)"""
    derivative: Array
    """Per row: 0 for a displacement, strain or force, 1 for a velocity, 2 for an acceleration."""


class SensorErrors(NamedTuple):
    """What is known of the sensors' errors besides their white noise. Each field has one value per sensor."""

    bias_std: Array
    """The standard deviation of a constant offset, in the sensor's unit."""
    drift_std: Array
    """The standard deviation of an offset that wanders, in the sensor's unit."""
    drift_time_scale: Array
    """The drift's correlation time, s."""
    noise_unknown: Array
    """True where `Model.measurement_covariance` holds only a guess, which tuning may replace."""

    @classmethod
    def none(cls, sensors: int) -> SensorErrors:
        """Sensors that have only their white noise, of a known size."""
        return cls(np.zeros(sensors), np.zeros(sensors), np.ones(sensors), np.zeros(sensors, bool))


@dataclass(frozen=True, eq=False)
class Model:
    """A linear system, sampled every `dt` seconds. Build one with `Model.from_arrays`.

        x' = A x + B p + Bu u + Bd d + w      x' is the rate if `continuous`, else the next state
        y  = G x + J p + Ju u + Jd d + v      sensors
        z  = E x + F p + Fu u + Fd d          targets

    p are unknown `inputs`, u `known` inputs, and d `disturbances`: white, of unit variance, held over a step.
    """

    states: Coupling
    inputs: Coupling
    known: Coupling
    disturbances: Coupling
    process_covariance: Array
    """Of w, per step."""
    measurement_covariance: Array
    """Of v."""
    dt: float
    continuous: bool
    sensor_names: tuple[str, ...] = ()
    input_names: tuple[str, ...] = ()
    shapes: Shapes | None = None
    step_disturbances: Coupling | None = None
    """Disturbances that enter the discrete step, even if the model is continuous."""
    alternatives: tuple[Model, ...] = ()
    """Models as far off as this one is thought to be. Filters fold them into their noise."""
    sensor_errors: SensorErrors | None = None
    """The sensors' biases and drifts, if they have any."""
    measured: bool = False
    """The samples come from a real structure, so the model itself is in error, and bands allow for that."""
    hold: Hold | None = None
    """What the true loads do between samples, if that is known. An estimator that tunes itself follows it."""
    compliance: Array | None = None
    """Twice the strain energy of a unit of each unknown input, (p,). By this, tuning compares unlike loads."""
    modal_forces: Coupling | None = None
    """A force of unit modal acceleration on each mode, if the states are modal displacements and then velocities.
    Tuning can then adjust the modes."""

    @classmethod
    def from_arrays(
        cls,
        state_matrix: ArrayLike,
        input_matrix: ArrayLike | None,
        sensor_matrix: ArrayLike,
        sensor_feedthrough: ArrayLike | None = None,
        *,
        dt: float,
        measurement_covariance: ArrayLike,
        process_covariance: ArrayLike | None = None,
        cross_covariance: ArrayLike | None = None,
        target_matrix: ArrayLike | None = None,
        target_feedthrough: ArrayLike | None = None,
        known: Sequence[int] = (),
        continuous: bool = False,
    ) -> Model:
        """A model from A (n, n), B (n, p), G (m, n) and J (m, p), with R (m, m), Q (n, n) and S = E[w v'] (n, m).

        The targets are the states unless `target_matrix` (q, n) and `target_feedthrough` (q, p) say otherwise.
        `known` lists the columns of B whose inputs are measured.
        """
        A = _matrix("state_matrix", state_matrix, None, None)
        n = _matrix("state_matrix", A, None, len(A)).shape[1]
        B = np.zeros((n, 0)) if input_matrix is None else _matrix("input_matrix", input_matrix, n, None)
        G = _matrix("sensor_matrix", sensor_matrix, None, n)
        E = np.eye(n) if target_matrix is None else _matrix("target_matrix", target_matrix, None, n)
        m, p = len(G), B.shape[1]
        J = _matrix("sensor_feedthrough", sensor_feedthrough, m, p)
        loads = Coupling(B, J, _matrix("target_feedthrough", target_feedthrough, len(E), p))
        R = _matrix("measurement_covariance", measurement_covariance, m, m)
        Q = _matrix("process_covariance", process_covariance, n, n)
        S = _matrix("cross_covariance", cross_covariance, n, m)
        require_covariance("process_covariance", Q)
        require_covariance("measurement_covariance", R)
        if factor(R).shape[1] < m:
            raise InputError("measurement_covariance must be positive definite")
        if not (np.isfinite(dt) and dt > 0):
            raise InputError(f"dt must be positive, not {dt}")
        if len(set(known)) < len(known) or not set(known) <= set(range(p)):
            raise InputError(f"known must list distinct columns of input_matrix, which has {p}")
        shared = loads.columns([])
        if S.any():
            if continuous:
                raise InputError("cross_covariance needs a discrete model")
            joint = np.block([[Q, S], [S.T, R]])
            require_covariance("the joint covariance [[process, cross], [cross', measurement]]", joint)
            shared = shared.split(padded(factor(joint), len(E)))
            Q, R = 0 * Q, 0 * R
        unknown = loads.columns([i for i in range(p) if i not in known])
        return cls(Coupling(A, G, E), unknown, loads.columns(list(known)), shared, Q, R, float(dt), continuous)

    @property
    def sensor_count(self) -> int:
        return len(self.states.sensor)

    @property
    def target_count(self) -> int:
        return len(self.states.target)

    @property
    def errors(self) -> SensorErrors:
        """`sensor_errors`, or zeros if there are none."""
        return self.sensor_errors or SensorErrors.none(self.sensor_count)

    @property
    def sensor_noise(self) -> Array:
        """The standard deviation of all that is white in each sensor: the scale of its channel."""
        shared = self.disturbances.sensor
        return deviations(self.measurement_covariance + shared @ shared.T)

    def padded(self, states: int = 0, targets: int = 0) -> Model:
        """With further states and targets, which are coupled to nothing yet."""
        grown = self.states.padded(states, targets)
        return replace(
            self,
            states=grown.hstack(grown @ np.zeros((grown.size, states))),
            inputs=self.inputs.padded(states, targets),
            known=self.known.padded(states, targets),
            disturbances=self.disturbances.padded(states, targets),
            step_disturbances=self.step_disturbances and self.step_disturbances.padded(states, targets),
            process_covariance=padded(self.process_covariance, states, states),
        )

    def with_inputs_as_targets(self) -> Model:
        model = self.padded(targets=self.inputs.size)
        target = np.vstack([self.inputs.target, np.eye(self.inputs.size)])
        return replace(model, inputs=replace(model.inputs, target=target))

    def with_input_states(self, dynamics: Array, entry: Coupling) -> Model:
        """Replace the unknown inputs by further states s, with s' = `dynamics` s, that act through `entry`."""
        model = self.padded(states=len(dynamics))
        entry = replace(entry, state=np.vstack([entry.state, dynamics]))
        states = model.states.columns(slice(self.states.size)).hstack(entry)
        return replace(model, states=states, inputs=model.inputs.columns([]))

    def in_units(self, scale: Array) -> Model:
        """The same model with each state divided by its `scale`."""

        def scaled(coupling: Coupling) -> Coupling:
            return replace(coupling, state=coupling.state / scale[:, None])

        return replace(
            self,
            states=scaled(self.states @ np.diag(scale)),
            inputs=scaled(self.inputs),
            known=scaled(self.known),
            disturbances=scaled(self.disturbances),
            process_covariance=self.process_covariance / np.outer(scale, scale),
        )


def require_covariance(name: str, matrix: Array) -> None:
    scale = nonzero(deviations(matrix))
    unit = matrix / np.outer(scale, scale)
    if np.abs(unit - unit.T).max(initial=0) > 1e-8 or np.linalg.eigvalsh(unit).min(initial=0) < -1e-8:
        raise InputError(f"{name} must be symmetric and positive semi-definite")


def _matrix(name: str, values: ArrayLike | None, rows: int | None, columns: int | None) -> Array:
    matrix = np.zeros((rows or 0, columns or 0)) if values is None else np.array(values, float, ndmin=2)
    if matrix.ndim != 2 or rows not in (None, len(matrix)) or columns not in (None, matrix.shape[1]):
        wanted = ", ".join("any" if size is None else str(size) for size in (rows, columns))
        raise InputError(f"{name} has shape {matrix.shape}, expected ({wanted})")
    if not np.isfinite(matrix).all():
        raise InputError(f"{name} holds a value that is not finite")
    return matrix
