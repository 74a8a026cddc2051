"""A nonlinear model with its unknown inputs and its parameters joined to its state."""

from collections.abc import Callable

import numpy as np

from vsense.statespace.arrays import Array, factor, nonzero
from vsense.statespace.nonlinear import NonlinearProblem

UNKNOWN_INPUT = 1e3
"""How many steps' worth of an input is unknown at the start."""
FIRST_ITERATIONS = 6

Function = Callable[[Array, bool], tuple[Array, Array]]
"""A value at a point, and if asked for, the Jacobian there."""


class Joint:
    """The model over [state; unknown inputs; disturbances; logarithms of the parameters over their first values]."""

    def __init__(self, problem: NonlinearProblem, walk: Array, parameter_std: float, parameter_step_std: float) -> None:
        self.model, self.noise = problem.model, np.sqrt(problem.measurement_covariance.diagonal())
        p, d, k, u = (
            len(problem.input_names),
            len(problem.disturbance_std),
            len(self.model.parameters),
            problem.known_count,
        )
        self.steps = np.concatenate([walk, problem.disturbance_std, [parameter_step_std] * k])
        self.spread = np.concatenate([UNKNOWN_INPUT * walk, problem.disturbance_std, [parameter_std] * k])
        self.memory, self.logarithms = np.repeat([1.0, 0.0, 1.0], [p, d, k]), np.arange(p + d + k) >= p + d
        self.known, self.free = np.arange(p, p + u), np.delete(np.arange(p + u + d + k), np.arange(p, p + u))
        self.states = len(self.model.start(self.values(0 * self.steps, np.zeros(u))[0])[0])
        process = (
            np.zeros((self.states, 0)) if problem.process_covariance is None else factor(problem.process_covariance)
        )
        self.process = np.pad(process, ((0, p + d + k), (0, 0)))

    def values(self, free: Array, known: Array) -> tuple[Array, Array]:
        """The model's values, and the derivative of each free one."""
        values, slope = np.empty(len(free) + len(known)), np.ones(len(free))
        slope[self.logarithms] = self.model.parameters * np.exp(free[self.logarithms])
        values[self.free], values[self.known] = np.where(self.logarithms, slope, free), known
        return values, slope

    def first(self, y: Array, known: Array, start: str) -> tuple[Array, Array]:
        loaded = start != "rest"
        free = self._first_inputs(y[0], known) if start == "static" else 0 * self.steps
        values, slope = self.values(free, known * loaded)
        state, by_values = self.model.start(values)
        static = by_values[:, self.free] * slope * (self.logarithms | (loaded & (self.memory > 0)))
        root = np.vstack([static, np.eye(len(slope))]) * self.spread
        if start == "unknown":  # Each state may be as large as would explain the sensors by itself.
            A, seen = self.model.step(state, values, values).by_state, np.zeros(len(state))
            rows = self.model.read(state, values).by_state[: len(self.noise)] / self.noise[:, None]
            for _ in range(256):
                seen, rows = np.maximum(seen, np.linalg.norm(rows, axis=0)), rows @ A
            size = (
                np.linalg.norm(np.nan_to_num(y) / self.noise, axis=1).max() / nonzero(seen) * (seen > 1e-6 * seen.max())
            )
            root = np.hstack([root, np.eye(len(root), len(state)) * size])
        return np.append(state, free), root

    def _first_inputs(self, readings: Array, known: Array) -> Array:
        """By Gauss-Newton on the first sample. A filter never quite forgets a first linearisation that is far off."""
        free, seen = 0 * self.steps, np.flatnonzero(~np.isnan(readings))
        inputs = np.flatnonzero((self.memory > 0) & ~self.logarithms)
        for _ in range(FIRST_ITERATIONS if inputs.size else 0):
            state, by_values = self.model.start(values := self.values(free, known)[0])
            read, spread = self.model.read(state, values), self.spread[inputs]
            slope = (read.by_state @ by_values + read.by_values)[np.ix_(seen, inputs)] * spread / self.noise[seen, None]
            misfit = np.append((readings[seen] - read.outputs[seen]) / self.noise[seen], -free[inputs] / spread)
            free[inputs] += spread * np.linalg.lstsq(np.vstack([slope, np.eye(len(inputs))]), misfit)[0]
        return free

    def step(self, known_before: Array, known_after: Array) -> Function:
        """Of the joint state, followed by the random steps of its free values."""

        def function(point: Array, derive: bool) -> tuple[Array, Array]:
            state, old, change = np.split(point, [self.states, self.states + len(self.steps)])
            new, unit = self.memory * old + change, np.eye(len(old))
            (before, old_slope), (after, new_slope) = self.values(old, known_before), self.values(new, known_after)
            if not derive:
                return np.append(self.model.advance(state, before, after), new), unit
            moved = self.model.step(state, before, after)
            by_old, by_new = moved.by_before[:, self.free] * old_slope, moved.by_after[:, self.free] * new_slope
            top = np.hstack([moved.by_state, by_old + by_new * self.memory, by_new])
            return np.append(moved.state, new), np.vstack(
                [top, np.hstack([np.zeros((len(old), len(state))), unit * self.memory, unit])]
            )

        return function

    def read(self, known: Array) -> Function:
        """The sensors, the targets, the unknown inputs and the parameters."""

        def function(point: Array, derive: bool) -> tuple[Array, Array]:
            values, slope = self.values(point[self.states :], known)
            read, shown = self.model.read(point[: self.states], values), self.memory > 0
            own = np.hstack([np.zeros((len(slope), self.states)), np.diag(slope)])[shown]
            jacobian = np.vstack([np.hstack([read.by_state, read.by_values[:, self.free] * slope]), own])
            return np.append(read.outputs, values[self.free][shown]), jacobian

        return function
