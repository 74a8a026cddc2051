"""The linear model that every estimator works from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vsense.errors import InputError
from vsense.statespace.arrays import Array, deviations, factor, nonzero, padded
from vsense.statespace.modal_loads import ModalLoads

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
        """k, the number of values."""
        return int(self.state.shape[1])

    def stacked(self) -> Array:
        """The three matrices on top of each other, (n + m + q, k)."""
        return np.concatenate([self.state, self.sensor, self.target])

    def __matmul__(self, matrix: Array) -> Coupling:
        """The coupling of j other values, which `matrix` (k, j) turns into these."""
        return Coupling(self.state @ matrix, self.sensor @ matrix, self.target @ matrix)

    def columns(self, index: slice | Sequence[int]) -> Coupling:
        """The coupling of some of the values."""
        return Coupling(self.state[:, index], self.sensor[:, index], self.target[:, index])

    def hstack(self, other: Coupling) -> Coupling:
        """The coupling of these values, followed by the `other` ones."""
        return Coupling(
            np.concatenate((self.state, other.state), axis=1),
            np.concatenate((self.sensor, other.sensor), axis=1),
            np.concatenate((self.target, other.target), axis=1),
        )

    def with_state(self, state: Array) -> Coupling:
        """The same coupling to the sensors and the targets, with another to the state equation."""
        return Coupling(state, self.sensor, self.target)

    def split(self, stacked: Array) -> Coupling:
        """A coupling to the same states, sensors and targets, from their stacked rows."""
        n = len(self.state)
        m = len(self.sensor)
        return Coupling(stacked[:n], stacked[n : n + m], stacked[n + m :])

    def padded(self, states: int = 0, targets: int = 0) -> Coupling:
        """The coupling with rows of zeros for further states and targets."""
        return Coupling(padded(self.state, states), self.sensor, padded(self.target, targets))


class Shapes(NamedTuple):
    """A model's mode shapes and static deflections, at the sensors and then the targets. Modal expansion needs them.

    Example:
        A displacement sensor, and a target at which the one mode is twice as large.

        >>> shapes = Shapes(modes=np.array([[1.0], [2.0]]), static=np.zeros((2, 0)), derivative=np.zeros(2, int))
        >>> model = Model.from_arrays(0.5, None, 1.0, dt=0.1, measurement_covariance=1e-6).changed(shapes=shapes)
        >>> ModalExpansion().estimate(model, [0.1, 0.3]).mean.round(3).tolist()
        [[0.2], [0.6]]
    """

    modes: Array
    """(sensors + targets, modes): each row's reading per unit of each modal displacement."""
    static: Array
    """(sensors + targets, inputs): each row's static reading per unit of each input."""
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
    """A (n, n), G (m, n) and E (q, n), as its `state`, `sensor` and `target`."""
    inputs: Coupling
    """B, J and F likewise, with a column for each unknown input."""
    known: Coupling
    """Bu, Ju and Fu."""
    disturbances: Coupling
    """Bd, Jd and Fd."""
    process_covariance: Array
    """Q, the covariance of w per step, (n, n)."""
    measurement_covariance: Array
    """R, the covariance of the sensors' noise v, (m, m), in squared sensor units."""
    dt: float
    """The time between samples, s."""
    continuous: bool
    """Whether the first equation gives the state's rate, and not its next value."""
    sensor_names: tuple[str, ...] = ()
    """What messages call the sensors."""
    input_names: tuple[str, ...] = ()
    """What settings and messages call the unknown inputs."""
    shapes: Shapes | None = None
    """The mode shapes and static deflections, if the model is of a structure."""
    step_disturbances: Coupling | None = None
    """Disturbances that enter the discrete step, even if the model is continuous."""
    alternatives: tuple[Model, ...] = ()
    """Perturbed models, which stand for this one's uncertainty. Filters add their effect to the noise."""
    sensor_errors: SensorErrors | None = None
    """The sensors' biases and drifts, if they have any."""
    measured: bool = False
    """Have estimators allow for the errors of a model without `shapes`, as they do for a structure's."""
    hold: Hold | None = None
    """What the true loads do between samples, if that is known. An estimator that tunes itself under `exact_model`
    follows it."""
    compliance: Array | None = None
    """Twice the strain energy of a unit of each unknown input, (p,). By this, tuning compares unlike loads."""
    modal_forces: Coupling | None = None
    """A force of unit modal acceleration on each mode, if the states are modal displacements and then velocities.
    Tuning can then adjust the modes."""
    modal_loads: ModalLoads | None = None
    """How loads that act anywhere reach the sensors and the targets, if the estimator allows for such loads."""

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
        """A model of n states, p inputs, m sensors and q targets, in any consistent units.

        Args:
            state_matrix: A, (n, n).
            input_matrix: B, (n, p), or None for no inputs.
            sensor_matrix: G, (m, n).
            sensor_feedthrough: J, (m, p); zero by default.
            dt: The time between samples, s.
            measurement_covariance: R, (m, m), positive definite.
            process_covariance: Q per step, (n, n); zero by default.
            cross_covariance: S = E[w v'], (n, m), for a discrete model; zero by default.
            target_matrix: E, (q, n); by default the targets are the states.
            target_feedthrough: F, (q, p); zero by default.
            known: The columns of B whose inputs are measured.
            continuous: A and B give the state's rate, and not its next value.

        Example:
            A mass on a spring, with a force on it and a displacement sensor.

            >>> A = [[0, 1], [-100, -0.2]]
            >>> model = Model.from_arrays(A, [[0], [1]], [1, 0], dt=0.01, measurement_covariance=1e-6, continuous=True)
            >>> model.sensor_count, model.target_count
            (1, 2)
        """
        A = _matrix("state_matrix", state_matrix, None, None)
        n = len(A)
        A = _matrix("state_matrix", A, None, n)
        B = np.zeros((n, 0)) if input_matrix is None else _matrix("input_matrix", input_matrix, n, None)
        G = _matrix("sensor_matrix", sensor_matrix, None, n)
        E = np.eye(n) if target_matrix is None else _matrix("target_matrix", target_matrix, None, n)
        m = len(G)
        p = B.shape[1]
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

        disturbances = loads.columns([])
        if S.any():  # Correlated noise is a set of disturbances that reach the state and the sensors alike.
            if continuous:
                raise InputError("cross_covariance needs a discrete model")
            joint = np.block([[Q, S], [S.T, R]])
            require_covariance("the joint covariance [[process, cross], [cross', measurement]]", joint)
            disturbances = disturbances.split(padded(factor(joint), len(E)))
            Q = np.zeros_like(Q)
            R = np.zeros_like(R)
        unknown = loads.columns([i for i in range(p) if i not in known])
        return cls(Coupling(A, G, E), unknown, loads.columns(list(known)), disturbances, Q, R, float(dt), continuous)

    def changed(self, **fields: Any) -> Model:
        """A copy with other values in some fields, as by `dataclasses.replace` but several times as quickly."""
        return type(self)(**(vars(self) | fields))

    @property
    def sensor_count(self) -> int:
        """m, the number of sensors."""
        return len(self.states.sensor)

    @property
    def target_count(self) -> int:
        """q, the number of targets."""
        return len(self.states.target)

    @property
    def errors(self) -> SensorErrors:
        """`sensor_errors`, or zeros if there are none."""
        return self.sensor_errors or SensorErrors.none(self.sensor_count)

    @property
    def sensor_noise(self) -> Array:
        """The standard deviation of all that is white in each sensor, (m,): the scale of its channel."""
        variance = self.measurement_covariance.diagonal()
        if self.disturbances.size:
            variance = variance + np.add.reduce(self.disturbances.sensor**2, 1)
        return np.sqrt(variance)

    def padded(self, states: int = 0, targets: int = 0) -> Model:
        """The model with further states and targets, which are coupled to nothing yet."""
        own = self.states
        return self.changed(
            states=Coupling(
                padded(own.state, states, states), padded(own.sensor, 0, states), padded(own.target, targets, states)
            ),
            inputs=self.inputs.padded(states, targets),
            known=self.known.padded(states, targets),
            disturbances=self.disturbances.padded(states, targets),
            step_disturbances=self.step_disturbances and self.step_disturbances.padded(states, targets),
            process_covariance=padded(self.process_covariance, states, states),
        )

    def with_inputs_as_targets(self) -> Model:
        """The model whose targets are followed by its unknown inputs, as an estimate's columns are."""
        model = self.padded(targets=self.inputs.size)
        model.inputs.target[self.target_count :] = np.eye(self.inputs.size)
        return model

    def with_input_states(self, dynamics: Array, entry: Coupling) -> Model:
        """Replace the unknown inputs by further states s, with s' = `dynamics` s, that act through `entry`."""
        model = self.padded(states=len(dynamics))
        further = entry.with_state(np.concatenate([entry.state, dynamics]))
        states = model.states.columns(slice(self.states.size)).hstack(further)
        return model.changed(states=states, inputs=model.inputs.columns(slice(0)))

    def in_units(self, scale: Array) -> Model:
        """The same model with each state divided by its `scale`, (n,)."""

        def scaled(coupling: Coupling) -> Coupling:
            return coupling.with_state(coupling.state / scale[:, None])

        return self.changed(
            states=scaled(self.states @ np.diag(scale)),
            inputs=scaled(self.inputs),
            known=scaled(self.known),
            disturbances=scaled(self.disturbances),
            process_covariance=self.process_covariance / np.outer(scale, scale),
            modal_forces=None,
            modal_loads=None,
        )


def require_covariance(name: str, matrix: Array) -> None:
    """Raise `InputError` unless the matrix is symmetric and positive semi-definite, to within rounding."""
    scale = nonzero(deviations(matrix))
    unit = matrix / np.outer(scale, scale)
    if np.abs(unit - unit.T).max(initial=0) > 1e-8 or np.linalg.eigvalsh(unit).min(initial=0) < -1e-8:
        raise InputError(f"{name} must be symmetric and positive semi-definite")


def _matrix(name: str, values: ArrayLike | None, rows: int | None, columns: int | None) -> Array:
    """The values as a finite matrix of this shape, in which None is any size; zeros if there are none."""
    matrix = np.zeros((rows or 0, columns or 0)) if values is None else np.array(values, float, ndmin=2)
    if matrix.ndim != 2 or rows not in (None, len(matrix)) or columns not in (None, matrix.shape[1]):
        wanted = ", ".join("any" if size is None else str(size) for size in (rows, columns))
        raise InputError(f"{name} has shape {matrix.shape}, expected ({wanted})")
    if not np.isfinite(matrix).all():
        raise InputError(f"{name} holds a value that is not finite")
    return matrix
