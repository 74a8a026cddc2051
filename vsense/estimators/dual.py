"""The dual Kalman filter (Tatsis and Lourens 2016, Table 1)."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from vsense.errors import InputError, UnworkableError
from vsense.estimators.random_walk import RandomWalkFilter
from vsense.estimators.recursive import Start
from vsense.filtering.fixed import FixedFilter
from vsense.filtering.results import Estimate, SteadyState
from vsense.filtering.schedule import Schedule
from vsense.filtering.stream import Stream, diverged
from vsense.statespace.arrays import Array, dense, deviations, spectral_radius
from vsense.statespace.compiled import kernel
from vsense.statespace.detectability import MARGIN, NO_FEEDTHROUGH, directly_invertible, require_detectable
from vsense.statespace.discrete import discretise
from vsense.statespace.gain import Gains, Recursion
from vsense.statespace.model import Coupling, Model


class Dual(RandomWalkFilter):
    """One Kalman filter for the inputs and another for the state, each taking the other's estimate as exact.

    Its standard deviations ignore that coupling, so they are too small.
    """

    output: Literal["filtered"] = "filtered"
    """Each estimate uses the samples up to its own."""

    def check(self, inputs: Sequence[str], sensors: Sequence[str]) -> None:
        super().check(inputs, sensors)
        if not inputs:
            raise InputError("the dual filter needs an unknown input; use kind: kalman")

    def open(self, model: Model, start: Start) -> Stream:
        if not model.inputs.size:
            self.check((), ())
        if self.start != "steady" or start.covariance is not None:  # Stability shows in the steady state.
            self.model_copy(update={"start": "steady"}).open(model, Start())
        model = discretise(model.with_inputs_as_targets()).model
        if not directly_invertible(model):
            raise UnworkableError(NO_FEEDTHROUGH.replace("set a delay, ", ""))
        n, p = model.states.size, model.inputs.size
        require_detectable(model.with_input_states(np.eye(p), model.inputs), self.drift_cutoff is not None)
        shared = model.disturbances
        R = model.measurement_covariance + shared.sensor @ shared.sensor.T

        def half(A: Array, G: Array, Q: Array, covariance: Array | None) -> Schedule:
            """A filter whose targets are its own state, so that its gain for them is the update's."""
            states = Coupling(A, G, np.eye(len(A)))
            none = states.columns([])
            recursion = Recursion(Model(states, none, none, none, Q, R, model.dt, False))
            return self.schedule(recursion, Start(covariance=covariance), np.zeros(0))

        given = None if start.covariance is None else start.spread(n + p)
        Q = model.process_covariance + shared.state @ shared.state.T
        walk = np.diag(self.step_std(model) ** 2)
        stream = DualStream(
            model,
            half(np.eye(p), model.inputs.sensor, walk, None if given is None else given[n:, n:]),
            half(model.states.state, model.states.sensor, Q, None if given is None else given[:n, :n]),
            start.mean(n + p),
        )
        radius = spectral_radius(stream.steady_state().step[: n + p, : n + p])
        if self.start == "steady" and given is None and radius > 1 + MARGIN:
            raise UnworkableError(f"unstable: the dual filter grows by {radius:.6g} a step; lower input_step_std")
        return stream


class DualStream(Stream):
    def __init__(self, model: Model, inputs: Schedule, states: Schedule, state: Array) -> None:
        self.model, self.schedules, self.state, self.samples = model, (inputs, states), dense(state), 0

    def process(self, y: Array, u: Array) -> Estimate:
        (count, m), q = y.shape, self.model.target_count
        mean, std, innovations = np.empty((count, q)), np.empty((count, q)), np.empty((count, m))
        covariances = np.empty((count, q, q)) if self.keep_covariance else None
        start, log_determinant = 0, 0.0
        while start < count:
            steps = min(schedule.advance(y[start:], full=True).steps for schedule in self.schedules)
            rows = slice(start, start + steps)
            first, second = (schedule.advance(y[rows], full=True) for schedule in self.schedules)
            step, covariance = self._step(first.gains, second.gains)
            if first.fixed and second.fixed:
                fixed = FixedFilter(step[0], len(self.state), q)
                self.state = fixed.run(self.state, y[rows], u[rows], mean[rows], innovations[rows])[-1].copy()
            else:
                results = np.empty((steps, step.shape[1]))
                _apply(dense(step), self.state, np.nan_to_num(np.hstack([y[rows], u[rows]])), results)
                self.state, mean[rows], innovations[rows] = (
                    results[-1, : -q - m],
                    results[:, -q - m : -m],
                    results[:, -m:],
                )
            if not np.isfinite(self.state).all():
                raise diverged((self.samples + start + steps) * self.model.dt)
            std[rows] = deviations(covariance)
            if covariances is not None:
                covariances[rows] = covariance
            log_determinant += steps * float(first.gains.log_determinant.mean())
            self.schedules, start = (first.following, second.following), start + steps
        self.samples += count
        values = int((~np.isnan(y)).sum())
        likelihood = -(float(np.vdot(innovations, innovations)) + log_determinant + values * np.log(2 * np.pi)) / 2
        innovations[np.isnan(y)] = np.nan
        return Estimate(mean, std, innovations, values, likelihood, covariances)

    def _step(self, inputs: Gains, states: Gains) -> tuple[Array, Array]:
        """Table 1 as matrices that act on [state; input; sensors; known], per step; and the targets' covariance."""
        X, P, U = self.model.states, self.model.inputs, self.model.known
        n, p, m = X.size, P.size, self.model.sensor_count
        x, old, y, u = np.split(np.eye(n + p + m + U.size), np.cumsum([n, p, m]))
        innovation = y - X.sensor @ x - P.sensor @ old - U.sensor @ u
        new = old + inputs.gain[:, p:] @ innovation
        x = X.state @ x + P.state @ new + U.state @ u
        x = x + states.gain[:, n:] @ (y - X.sensor @ x - P.sensor @ new - U.sensor @ u)
        parts = [x, new, X.target @ x + P.target @ new + U.target @ u, inputs.whitening @ innovation]
        step = np.concatenate([np.broadcast_to(part, (len(x), *part.shape[1:])) for part in parts], axis=1)
        return step, X.target @ states.covariance @ X.target.T + P.target @ inputs.covariance @ P.target.T

    def steady_state(self) -> SteadyState:
        seen = np.zeros((1, self.model.sensor_count))
        step, covariance = self._step(*(schedule.advance(seen, full=True).gains for schedule in self.schedules))
        return SteadyState(step[0], len(self.state), deviations(covariance[0]))


@kernel
def _apply(step: Array, state: Array, data: Array, results: Array) -> None:
    n = len(state)
    for k in range(len(data)):
        for i in range(step.shape[1]):
            total = 0.0
            for j in range(n):
                total += step[k, i, j] * (results[k - 1, j] if k else state[j])
            for j in range(data.shape[1]):
                total += step[k, i, n + j] * data[k, j]
            results[k, i] = total
