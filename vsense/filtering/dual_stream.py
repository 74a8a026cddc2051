"""The recursion of the dual Kalman filter (Tatsis and Lourens 2016, Table 1).

At each sample, with K the gains of two separate Kalman filters:

    p <- p + Kp (y - G x - J p)        x <- A x + B p        x <- x + Kx (y - G x - J p)
"""

import numpy as np

from vsense.filtering.fixed import FixedFilter
from vsense.filtering.results import Estimate, SteadyState
from vsense.filtering.schedule import Schedule
from vsense.filtering.stream import Stream, diverged, log_likelihood
from vsense.statespace.arrays import Array, dense, root_or_nan
from vsense.statespace.compiled import kernel
from vsense.statespace.gain import Gains
from vsense.statespace.model import Model


class DualStream(Stream):
    """A running dual filter.

    Args:
        model: A discrete model whose targets end with its unknown inputs.
        inputs: The covariance recursion of the inputs' filter, whose targets are its own state.
        states: That of the structure's filter.
        state: The first [state; inputs].
    """

    def __init__(self, model: Model, inputs: Schedule, states: Schedule, state: Array) -> None:
        self.model = model
        self.schedules = (inputs, states)
        self.state = dense(state)
        self.samples = 0

    def process(self, y: Array, u: Array) -> Estimate:
        count = len(y)
        q = self.model.target_count
        mean = np.empty((count, q))
        std = np.empty((count, q))
        innovations = np.empty(y.shape)
        covariances = np.empty((count, q, q)) if self.keep_covariance else None
        start = 0
        log_determinant = 0.0
        while start < count:
            steps = min(schedule.advance(y[start:], full=True).steps for schedule in self.schedules)
            rows = slice(start, start + steps)
            inputs, states = (schedule.advance(y[rows], full=True) for schedule in self.schedules)
            step, covariance = self._step(inputs.gains, states.gains)
            self._advance(step, inputs.fixed and states.fixed, y[rows], u[rows], mean[rows], innovations[rows])
            if not np.isfinite(self.state).all():
                raise diverged((self.samples + start + steps) * self.model.dt)
            std[rows] = root_or_nan(covariance.diagonal(0, 1, 2))
            if covariances is not None:
                covariances[rows] = covariance
            log_determinant += steps * float(inputs.gains.log_determinant.mean())
            self.schedules = (inputs.following, states.following)
            start += steps
        self.samples += count
        values = int((~np.isnan(y)).sum())
        likelihood = log_likelihood(float(np.vdot(innovations, innovations)), log_determinant, values)
        innovations[np.isnan(y)] = np.nan
        return Estimate(mean, std, innovations, values, likelihood, covariances)

    def steady_state(self) -> SteadyState:
        all_seen = np.zeros((1, self.model.sensor_count))
        step, covariance = self._step(*(schedule.advance(all_seen, full=True).gains for schedule in self.schedules))
        return SteadyState(step[0], len(self.state), root_or_nan(covariance[0].diagonal()))

    def _advance(self, step: Array, fixed: bool, y: Array, u: Array, mean: Array, innovations: Array) -> None:
        """Apply the matrices of `_step` to a segment of the record, writing `mean` and `innovations`."""
        size = len(self.state)
        q = mean.shape[1]
        if fixed:
            self.state = FixedFilter(step[0], size, q).run(self.state, y, u, mean, innovations)[-1].copy()
            return
        results = np.empty((len(y), step.shape[1]))
        _apply(dense(step), self.state, np.nan_to_num(np.hstack([y, u])), results)
        states, mean[:], innovations[:] = np.hsplit(results, [size, size + q])
        self.state = states[-1]

    def _step(self, input_gains: Gains, state_gains: Gains) -> tuple[Array, Array]:
        """A `SteadyState.step` on [state; inputs; sensors; known] for each step, and the targets' covariance."""
        states = self.model.states
        inputs = self.model.inputs
        known = self.model.known
        n = states.size
        p = inputs.size
        m = self.model.sensor_count
        # Each variable is a matrix, whose rows say how it depends on what the step is given.
        x, old, y, u = np.split(np.eye(n + p + m + known.size), np.cumsum([n, p, m]))
        innovation = y - states.sensor @ x - inputs.sensor @ old - known.sensor @ u
        new = old + input_gains.gain[:, p:] @ innovation
        x = states.state @ x + inputs.state @ new + known.state @ u
        x = x + state_gains.gain[:, n:] @ (y - states.sensor @ x - inputs.sensor @ new - known.sensor @ u)
        targets = states.target @ x + inputs.target @ new + known.target @ u

        parts = [x, new, targets, input_gains.whitening @ innovation]
        step = np.concatenate([np.broadcast_to(part, (len(x), *part.shape[1:])) for part in parts], axis=1)
        from_states = states.target @ state_gains.covariance @ states.target.T
        from_inputs = inputs.target @ input_gains.covariance @ inputs.target.T
        return step, from_states + from_inputs


@kernel
def _apply(step: Array, state: Array, data: Array, results: Array) -> None:
    """results[k] = step[k] [state; data[k]], where the state is the start of the previous result."""
    n = len(state)
    for k in range(len(data)):
        for i in range(step.shape[1]):
            total = 0.0
            for j in range(n):
                total += step[k, i, j] * (results[k - 1, j] if k else state[j])
            for j in range(data.shape[1]):
                total += step[k, i, n + j] * data[k, j]
            results[k, i] = total
