"""The Kalman recursion on data: a filter that takes a record whole or in blocks."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vsense.errors import UnworkableError
from vsense.filtering.fixed import FixedFilter, fill_rows
from vsense.filtering.results import Estimate, SteadyState
from vsense.filtering.samples import as_samples
from vsense.filtering.schedule import Schedule, Stretch
from vsense.statespace.arrays import Array, dense
from vsense.statespace.compiled import kernel
from vsense.statespace.model import Model


class Stream(ABC):
    """A running filter. The estimates of all blocks, then of `finish`, join up to those of the whole record."""

    model: Model
    keep_covariance = False

    def feed(self, measurements: ArrayLike, known_inputs: ArrayLike | None = None) -> Estimate:
        """Estimate the next block of samples."""
        return self.process(*as_samples(self.model, measurements, known_inputs))

    def finish(self) -> Estimate:
        """The estimates that a delay has held back; none for other filters."""
        return self.process(np.empty((0, self.model.sensor_count)), np.empty((0, self.model.known.size)))

    def whole(self, y: Array, u: Array) -> Estimate:
        return self.process(y, u)

    @abstractmethod
    def process(self, y: Array, u: Array) -> Estimate: ...

    @abstractmethod
    def steady_state(self) -> SteadyState:
        """The fixed form of a stream that starts in its steady state."""


@dataclass(frozen=True)
class Switch:
    """While state `rows[i]` is predicted beyond `threshold[i]`, optional noise source i has unit variance."""

    rows: Array
    threshold: Array

    def active(self, states: Array) -> Array:
        return np.abs(states[..., self.rows]) > self.threshold


class Visit(NamedTuple):
    """Where a stretch began, so that a smoother can compute its gains again."""

    start: int
    steps: int
    schedule: Schedule
    fixed: bool


class KalmanStream(Stream):
    """Any filter of the form `statespace.gain` describes."""

    def __init__(self, schedule: Schedule, state: Array, known_ramp: Array, switch: Switch | None = None) -> None:
        self.model = model = schedule.recursion.model
        self.schedule, self.state, self.known_ramp, self.switch = schedule, dense(state), known_ramp, switch
        self.samples = 0
        self.visits: list[Visit] | None = None
        self._fixed: tuple[Schedule, FixedFilter] | None = None
        given = model.states.hstack(model.known)
        self._top, self._bottom = dense(np.vstack([given.state, given.target])), dense(given.sensor)

    def process(self, y: Array, u: Array) -> Estimate:
        (count, m), q = y.shape, self.model.target_count
        mean, std, innovations = np.empty((count, q)), np.empty((count, q)), np.empty((count, m))
        covariance = np.empty((count, q, q)) if self.keep_covariance else None
        if count and not self.samples:
            self.state[: len(self.known_ramp)] -= self.known_ramp @ u[0]
        start, log_determinant, values, energy = 0, 0.0, 0, 0.0
        while start < count:
            stretch, states, steps = self._stretch(y[start:], u[start:], mean[start:], innovations[start:])
            gains, rows = stretch.gains, slice(start, start + steps)
            fill_rows(std[rows], np.sqrt(gains.variance))
            if covariance is not None:
                covariance[rows] = gains.covariance
            energy += float(np.vdot(innovations[rows], innovations[rows]))
            seen, repeats = ~np.isnan(y[start : start + len(gains.variance)]), steps if stretch.fixed else 1
            log_determinant += repeats * float(gains.log_determinant.sum())
            values += repeats * int(seen.sum() - self.model.inputs.size * (~self.schedule.blind(seen)).sum())
            if not seen.all():
                innovations[rows][np.isnan(y[rows])] = np.nan
            if not (np.isfinite(energy) and np.isfinite(states[-1]).all()):
                raise diverged((self.samples + start + steps) * self.model.dt)
            if self.visits is not None:
                self.visits.append(Visit(start, steps, self.schedule, stretch.fixed))
            self.state, self.schedule, start = states[-1].copy(), stretch.following, start + steps
        self.samples += count
        # The likelihood of an input without a prior is not defined.
        likelihood = np.nan if self.model.inputs.size else -(energy + log_determinant + values * np.log(2 * np.pi)) / 2
        return Estimate(mean, std, innovations, values, likelihood, covariance)

    def _stretch(self, y: Array, u: Array, mean: Array, innovations: Array) -> tuple[Stretch, Array, int]:
        """Filter up to the next change of gains or of the switch. Returns the predicted states too."""
        if self.switch:
            active = self.switch.active(self.state).astype(float)
            if not np.array_equal(active, self.schedule.variances):
                self.schedule = self.schedule.with_variances(active)
        stretch = self.schedule.advance(y, full=self.keep_covariance)
        steps, gains = stretch.steps, stretch.gains
        if stretch.fixed:
            if self._fixed is None or self._fixed[0] is not self.schedule:
                step, sizes = self._step(gains.gain[0], gains.whitening[0]), (len(self.state), mean.shape[1])
                # A switch looks at every state.
                self._fixed = self.schedule, FixedFilter(step, *sizes, 1) if self.switch else FixedFilter(step, *sizes)
            states = self._fixed[1].run(self.state, y[:steps], u[:steps], mean[:steps], innovations[:steps])
        else:
            states = np.empty((steps + 1, len(self.state)))
            states[0] = self.state
            _correct(self._top, self._bottom, gains.gain, gains.whitening, y, u, states, mean, innovations)
        if self.switch and (changed := (self.switch.active(states[:-1]) != self.schedule.variances).any(axis=1)).any():
            steps = int(np.argmax(changed))
            stretch = self.schedule.advance(y[:steps], full=self.keep_covariance)
        return stretch, states[: steps + 1], steps

    def _step(self, gain: Array, whitening: Array) -> Array:
        n, weights = len(self.state), np.vstack([gain, whitening])
        given = -weights @ self._bottom
        given[: len(gain)] += self._top
        return np.hstack([given[:, :n], weights, given[:, n:]])

    def steady_state(self) -> SteadyState:
        gains, _ = self.schedule.recursion.once(self.schedule.covariance, self.schedule.variances)
        return SteadyState(self._step(gains.gain, gains.whitening), len(self.state), np.sqrt(gains.variance))


def diverged(time: float) -> UnworkableError:
    return UnworkableError(f"diverged: the filter lost its precision by t = {time:.4g} s; check the noise levels")


@kernel
def _correct(
    top: Array, bottom: Array, gain: Array, whitening: Array, y: Array, u: Array, x: Array, z: Array, white: Array
) -> None:
    n, m = x.shape[1], y.shape[1]
    given, e = np.empty(top.shape[1]), np.empty(m)
    for k in range(len(gain)):
        for j in range(len(given)):
            given[j] = x[k, j] if j < n else u[k, j - n]
        for i in range(m):
            total = y[k, i]
            for j in range(len(given)):
                total -= bottom[i, j] * given[j]
            e[i] = 0.0 if np.isnan(y[k, i]) else total
        for i in range(len(top)):
            total = 0.0
            for j in range(len(given)):
                total += top[i, j] * given[j]
            for j in range(m):
                total += gain[k, i, j] * e[j]
            if i < n:
                x[k + 1, i] = total
            else:
                z[k, i - n] = total
        for i in range(m):
            total = 0.0
            for j in range(m):
                total += whitening[k, i, j] * e[j]
            white[k, i] = total
