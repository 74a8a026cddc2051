"""A nonlinear model with its unknown inputs and its parameters joined to its state."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vsense.errors import UnworkableError
from vsense.statespace.arrays import Array, factor, nonzero
from vsense.statespace.nonlinear import NonlinearProblem

UNKNOWN_INPUT = 1e3
"""How many steps' worth of an input is unknown at the start."""
FIRST_ITERATIONS = 6
"""Of Gauss-Newton, for the inputs at the first sample."""
FITTED = 1e-9
"""They end sooner once no input changes by more than this share."""
OBSERVED_STEPS = 256
"""Over this many steps a state must show in the sensors, to be given a size at an unknown start."""
UNSEEN = 1e-6
"""A state that shows this much less than the most visible one is left at rest."""
RUNAWAY = 100.0
"""A parameter that has changed by this factor has diverged."""


class Function(NamedTuple):
    """A function of a point, in the two forms that filters need."""

    linearised: Callable[[Array], tuple[Array, Array]]
    """Its value at one point, and its Jacobian there."""
    at_all: Callable[[Array], Array]
    """Its values at the points in the rows of an array."""


class Gaussian(NamedTuple):
    """A `mean` (n,), and a `root` (n, any) whose product with its transpose is the covariance."""

    mean: Array
    root: Array


class Joint:
    """The model over the joint state [state; free values].

    The free values are the unknown inputs, the disturbances, and the logarithms of the parameters over the model's
    own. Inputs and parameters are random walks; disturbances are drawn anew at each step.

    Args:
        problem: The model and the roles of its inputs.
        input_step_std: How much each unknown input changes in a step, (unknown inputs,).
        parameter_std: How uncertain each parameter is at the start, as a share of it.
        parameter_step_std: How much each parameter changes in a step, as a share of it.
    """

    def __init__(
        self, problem: NonlinearProblem, input_step_std: Array, parameter_std: float, parameter_step_std: float
    ) -> None:
        self.model = problem.model
        self.measurement_covariance = problem.measurement_covariance
        self.sensor_noise = np.sqrt(problem.measurement_covariance.diagonal())
        inputs = len(problem.input_names)
        parameters = len(self.model.parameters)
        disturbance_std = problem.disturbance_std

        # One entry per free value.
        counts = [inputs, len(disturbance_std), parameters]
        self.is_input = np.repeat([True, False, False], counts)
        self.is_parameter = np.repeat([False, False, True], counts)
        self.persists = self.is_input | self.is_parameter
        self.step_std = np.concatenate([input_step_std, disturbance_std, [parameter_step_std] * parameters])
        self.step_root = np.diag(self.step_std)[:, self.step_std > 0]
        self.first_std = np.concatenate([UNKNOWN_INPUT * input_step_std, disturbance_std, [parameter_std] * parameters])

        # Where the known inputs and the free values lie among the model's values.
        self.known_columns = np.arange(inputs, inputs + problem.known_count)
        self.free_columns = np.delete(np.arange(sum(counts) + problem.known_count), self.known_columns)

        unloaded, _ = self.values(np.zeros(sum(counts)), np.zeros(problem.known_count))
        self.states = len(self.model.start(unloaded)[0])
        self.parameter_rows = self.states + np.flatnonzero(self.is_parameter)
        unit = np.eye(sum(counts))
        self._free_step = np.hstack([np.zeros((len(unit), self.states)), unit * self.persists, unit])
        self._free_rows = np.hstack([np.zeros((len(unit), self.states)), unit])[self.persists]
        covariance = problem.process_covariance
        process_root = np.zeros((self.states, 0)) if covariance is None else factor(covariance)
        self.process_root = np.pad(process_root, ((0, sum(counts)), (0, 0)))

    def values(self, free: Array, known: Array) -> tuple[Array, Array]:
        """The model's values, and the derivative of each free one by its entry in the joint state.

        Args:
            free: The free part of one joint state, or of several in rows.
            known: The known inputs.
        """
        slope = np.ones(free.shape)
        slope[..., self.is_parameter] = self.model.parameters * np.exp(free[..., self.is_parameter])
        values = np.empty((*free.shape[:-1], free.shape[-1] + len(known)))
        values[..., self.free_columns] = np.where(self.is_parameter, slope, free)
        values[..., self.known_columns] = known
        return values, slope

    def parameters(self, gaussian: Gaussian) -> tuple[Array, Array]:
        """The parameters' logarithms over the model's own values, and the standard deviations of those."""
        return gaussian.mean[self.parameter_rows], np.linalg.norm(gaussian.root[self.parameter_rows], axis=1)

    def require_bounded(self, mean: Array) -> None:
        """Raise `UnworkableError` if a parameter in this joint state has diverged."""
        if np.abs(mean[self.parameter_rows]).max(initial=0) > np.log(RUNAWAY):
            raise UnworkableError(f"diverged: a parameter has run off by a factor of {RUNAWAY:g}")

    def first(self, measurements: Array, known: Array, start: str, logarithms: Array) -> Gaussian:
        """The joint state before the first sample.

        Args:
            measurements: The whole record, (samples, sensors).
            known: The known inputs at the first sample.
            start: `rest`, `static` or `unknown`.
            logarithms: The first guess of each parameter, as the logarithm of its ratio to the model's own.
        """
        loaded = start != "rest"
        free = np.zeros(len(self.step_std))
        free[self.is_parameter] = logarithms
        if start == "static":
            free = self._with_first_inputs(free, measurements[0], known)
        values, slope = self.values(free, known if loaded else np.zeros_like(known))
        state, by_values = self.model.start(values)
        deflects = self.persists if loaded else self.is_parameter
        by_free = by_values[:, self.free_columns] * slope * deflects
        root = np.vstack([by_free, np.eye(len(free))]) * self.first_std
        if start == "unknown":
            root = np.hstack([root, np.eye(len(root), len(state)) * self._largest_states(state, values, measurements)])
        return Gaussian(np.append(state, free), root)

    def _largest_states(self, state: Array, values: Array, measurements: Array) -> Array:
        """How large each state would have to be to explain the sensors by itself."""
        transition = self.model.step(state, values, values).by_state
        sensors = len(self.sensor_noise)
        rows = self.model.read(state, values).by_state[:sensors] / self.sensor_noise[:, None]
        visibility = np.zeros(len(state))
        for _ in range(OBSERVED_STEPS):
            visibility = np.maximum(visibility, np.linalg.norm(rows, axis=0))
            rows = rows @ transition
        largest_reading = np.linalg.norm(np.nan_to_num(measurements) / self.sensor_noise, axis=1).max()
        return np.where(visibility > UNSEEN * visibility.max(), largest_reading / nonzero(visibility), 0.0)

    def _with_first_inputs(self, free: Array, readings: Array, known: Array) -> Array:
        """The inputs fitted to the first sample. A filter never quite forgets a first linearisation that is far off."""
        free = free.copy()
        inputs = np.flatnonzero(self.is_input)
        seen = np.flatnonzero(~np.isnan(readings))
        prior_std = self.first_std[inputs]
        noise = self.sensor_noise[seen]
        for _ in range(FIRST_ITERATIONS if inputs.size else 0):
            values, _ = self.values(free, known)
            state, by_values = self.model.start(values)
            reading = self.model.read(state, values)
            slope = (
                (reading.by_state @ by_values + reading.by_values)[np.ix_(seen, inputs)] * prior_std / noise[:, None]
            )
            misfit = np.append((readings[seen] - reading.outputs[seen]) / noise, -free[inputs] / prior_std)
            change = prior_std * np.linalg.lstsq(np.vstack([slope, np.eye(len(inputs))]), misfit)[0]
            free[inputs] += change
            if (np.abs(change) <= FITTED * np.abs(free[inputs])).all():
                break
        return free

    def step(self, known_before: Array, known_after: Array) -> Function:
        """The next joint state, as a function of the joint state followed by the random steps of its free values."""
        count = len(self.step_std)

        def at_all(points: Array) -> Array:
            """Unlike `step_all`, this does not first move the states onto the model's constraints."""
            states = points[:, : self.states]
            old = points[:, self.states : self.states + count]
            new = self.persists * old + points[:, self.states + count :]
            before, _ = self.values(old, known_before)
            after, _ = self.values(new, known_after)
            moved = [self.model.advance(*row) for row in zip(states, before, after, strict=True)]
            return np.hstack([moved, new])

        def linearised(point: Array) -> tuple[Array, Array]:
            state = point[: self.states]
            old, change = point[self.states :].reshape(2, count)
            new = self.persists * old + change
            before, old_slope = self.values(old, known_before)
            after, new_slope = self.values(new, known_after)
            moved = self.model.step(state, before, after)
            by_old = moved.by_before[:, self.free_columns] * old_slope
            by_new = moved.by_after[:, self.free_columns] * new_slope
            of_state = np.concatenate([moved.by_state, by_old + by_new * self.persists, by_new], axis=1)
            return np.concatenate([moved.state, new]), np.concatenate([of_state, self._free_step])

        return Function(linearised, at_all)

    def read(self, known: Array) -> Function:
        """The sensors, the targets, the unknown inputs and the parameters, as a function of the joint state."""

        def linearised(point: Array) -> tuple[Array, Array]:
            values, slope = self.values(point[self.states :], known)
            reading = self.model.read(point[: self.states], values)
            of_outputs = np.concatenate([reading.by_state, reading.by_values[:, self.free_columns] * slope], axis=1)
            of_free = self._free_rows * slope[self.persists, None]
            outputs = np.concatenate([reading.outputs, values[self.free_columns][self.persists]])
            return outputs, np.concatenate([of_outputs, of_free])

        return Function(linearised, lambda points: self.read_all(points, known))

    def step_all(self, points: Array, steps: Array, known_before: Array, known_after: Array) -> Array:
        """The values of `step` for many joint states (count, size), with their random steps (count, free values)."""
        old = points[:, self.states :]
        new = self.persists * old + steps
        before, _ = self.values(old, known_before)
        after, _ = self.values(new, known_after)
        return np.hstack([self.model.advance_all(points[:, : self.states], before, after), new])

    def read_all(self, points: Array, known: Array) -> Array:
        """The values of `read` for many joint states (count, size)."""
        values, _ = self.values(points[:, self.states :], known)
        outputs = self.model.read_all(points[:, : self.states], values)
        return np.hstack([outputs, values[:, self.free_columns[self.persists]]])


def finite(values: Array) -> Array:
    """The values, or `UnworkableError` if one is infinite or NaN."""
    if not np.isfinite(values).all():
        raise UnworkableError("diverged: the estimate is no longer finite")
    return values
