"""Offsets as states: the sensors' drift, and constants such as a sensor's bias or an input's mean."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from vsense.filtering.schedule import Schedule
from vsense.filtering.stream import KalmanStream, Switch
from vsense.statespace.arrays import Array, padded
from vsense.statespace.gain import Recursion
from vsense.statespace.model import Coupling, Model
from vsense.statespace.riccati import closed_loop, steady_covariance


class Constants(NamedTuple):
    """k values that hold for a whole record, each with an independent Gaussian prior."""

    coupling: Coupling
    """How they enter a discrete model."""
    mean: Array
    std: Array

    def hstack(self, other: "Constants") -> "Constants":
        """These constants, followed by the `other` ones."""
        coupling = self.coupling.hstack(other.coupling)
        return Constants(coupling, np.append(self.mean, other.mean), np.append(self.std, other.std))


def with_drift(model: Model) -> Model:
    """A discrete model with a further state for each sensor that drifts: a first-order Gauss-Markov process."""
    drifting = np.flatnonzero(model.errors.drift_std)
    if not drifting.size:
        return model
    steps = model.dt / model.errors.drift_time_scale[drifting]
    step_variance = -np.expm1(-2 * steps) * model.errors.drift_std[drifting] ** 2
    longer = model.with_input_states(np.diag(np.exp(-steps)), _on_sensors(model, drifting))
    return replace(longer, process_covariance=block_diag(model.process_covariance, np.diag(step_variance)))


def biases(model: Model) -> Constants:
    """The constant offsets of those sensors of a discrete model that may have one."""
    biased = np.flatnonzero(model.errors.bias_std)
    return Constants(_on_sensors(model, biased), np.zeros(len(biased)), model.errors.bias_std[biased])


def _on_sensors(model: Model, sensors: Array) -> Coupling:
    """The coupling of values that each add to one sensor."""
    rows = np.eye(model.sensor_count)[:, sensors]
    return Coupling(np.zeros((model.states.size, len(sensors))), rows, np.zeros((model.target_count, len(sensors))))


class ConstantsStream(KalmanStream):
    """A Kalman filter whose last states are constants. It learns them ever better, so its gain never converges.

    Args:
        plain: The filter without the constants, at the start of the record.
        constants: What is added to its state.
        first_shift: How the plain filter's first state depends on the constants, (n, k).
        first_error: How the error of its first prediction depends on the error of theirs, (n, k).
    """

    def __init__(
        self, plain: KalmanStream, constants: Constants, first_shift: Array, first_error: Array, switch: Switch | None
    ) -> None:
        self.plain = plain
        count = len(constants.std)
        before = plain.schedule.recursion
        model = before.model.with_input_states(np.eye(count), constants.coupling)
        recursion = Recursion(model, before.optional.padded(count), before.predicted)
        root = np.vstack([first_error, np.eye(count)]) * constants.std
        covariance = padded(plain.schedule.covariance, count, count) + root @ root.T
        state = np.append(plain.state + first_shift @ constants.mean, constants.mean)
        super().__init__(Schedule(recursion, covariance, plain.schedule.variances), state, plain.known_ramp, switch)

    @cached_property
    def plain_steady(self) -> KalmanStream:
        """The converged filter that remains once the constants are known."""
        schedule = self.plain.schedule
        if schedule.converged:
            return self.plain
        steady = Schedule.steady(
            schedule.recursion, steady_covariance(schedule.recursion, schedule.variances), schedule.variances
        )
        return KalmanStream(steady, self.plain.state, self.known_ramp)

    @property
    def steady_covariance(self) -> Array:
        """The covariance of that filter, with zeros for the constants."""
        count = len(self.state) - len(self.plain.state)
        return padded(self.plain_steady.schedule.covariance, count, count)


def static_state(model: Model, constants: Constants) -> Array:
    """The state that each constant holds a stable discrete model in, (n, k)."""
    return np.linalg.solve(np.eye(model.states.size) - model.states.state, constants.coupling.state)


def static_error(schedule: Schedule, constants: Constants) -> Array:
    """The lasting error that each constant causes in a converged filter that does not know of it, (n, k)."""
    gains = schedule.first_gains
    n = len(schedule.covariance)
    drive = constants.coupling.state - gains.gain[:n] @ constants.coupling.sensor
    return np.linalg.solve(np.eye(n) - closed_loop(schedule.recursion, gains), drive)
