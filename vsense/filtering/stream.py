"""The Kalman recursion on data: a filter that takes a record whole or in blocks."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vsense.errors import UnworkableError
from vsense.filtering.fixed import FixedFilter, fill_rows
from vsense.filtering.results import Estimate, SteadyState
from vsense.filtering.samples import as_samples
from vsense.filtering.schedule import Schedule, Segment
from vsense.statespace.arrays import Array, dense
from vsense.statespace.compiled import kernel
from vsense.statespace.gain import Gains
from vsense.statespace.model import Model
from vsense.statespace.products import Sparse, sparse
from vsense.statespace.square_root import SquareRootRecursion

SWITCH_LOOKAHEAD = 4096
"""A filter with a switch runs this many samples ahead at most, since all after a change of it are run again."""


class Stream(ABC):
    """A running filter. The estimates of all blocks, then of `finish`, join up to those of the whole record."""

    model: Model
    keep_covariance = False

    def feed(self, measurements: ArrayLike, known_inputs: ArrayLike | None = None) -> Estimate:
        """Estimate the next block of `measurements` (samples, sensors) and `known_inputs` (samples, known)."""
        return self.process(*as_samples(self.model, measurements, known_inputs))

    def finish(self) -> Estimate:
        """The estimates that a delay has held back; none for other filters."""
        return self.process(np.empty((0, self.model.sensor_count)), np.empty((0, self.model.known.size)))

    def whole(self, y: Array, u: Array) -> Estimate:
        """Estimate a whole record of checked arrays, with nothing held back."""
        return self.process(y, u)

    @abstractmethod
    def process(self, y: Array, u: Array) -> Estimate:
        """As `feed`, on checked arrays."""

    @abstractmethod
    def steady_state(self) -> SteadyState:
        """The fixed form of a stream that starts in its steady state."""


@dataclass(frozen=True)
class Switch:
    """While state `rows[i]` is predicted beyond `threshold[i]`, optional noise source i has unit variance."""

    rows: Array
    threshold: Array

    def active(self, states: Array) -> Array:
        """Which sources are on, for each of the states (..., n)."""
        return np.abs(states[..., self.rows]) > self.threshold


class Checkpoint(NamedTuple):
    """Where a segment began, so that a smoother can compute its gains again."""

    start: int
    steps: int
    schedule: Schedule
    fixed: bool


class KalmanStream(Stream):
    """Any filter of the form that `statespace.gain` describes.

    Args:
        schedule: The covariance recursion at the first sample.
        state: The prediction for the first sample, (n,).
        known_ramp: The filter's state is x - `known_ramp` u under a first-order hold; see `discretise`.
        switch: Turns the recursion's optional noise sources on and off.
    """

    def __init__(self, schedule: Schedule, state: Array, known_ramp: Array, switch: Switch | None = None) -> None:
        self.model = schedule.recursion.model
        self.schedule = schedule
        self.state = dense(state)
        self.known_ramp = known_ramp
        self.switch = switch
        self.samples = 0
        self.checkpoints: list[Checkpoint] | None = None
        self._fixed: tuple[Schedule, FixedFilter] | None = None
        given = self.model.states.hstack(self.model.known)
        self._top = dense(np.vstack([given.state, given.target]))
        self._bottom = dense(given.sensor)

    @cached_property
    def _rows(self) -> Sparse:
        return sparse(np.vstack([self._top, self._bottom]))

    def process(self, y: Array, u: Array) -> Estimate:
        """As `feed`, on checked arrays. A filter that loses its precision starts the block again in square roots."""
        first = self.schedule
        state = self.state.copy()
        try:
            return self._process(y, u)
        except UnworkableError:
            if self.model.inputs.size or isinstance(first.recursion, SquareRootRecursion):
                raise
        recursion = SquareRootRecursion(self.model, first.recursion.optional, first.recursion.predicted)
        self.schedule = Schedule(recursion, first.covariance, first.variances)
        self.state = state
        if self.checkpoints:
            self.checkpoints.clear()
        return self._process(y, u)

    def _process(self, y: Array, u: Array) -> Estimate:
        count = len(y)
        q = self.model.target_count
        mean = np.empty((count, q))
        deviations = _Deviations(count, q)
        innovations = np.empty(y.shape)
        covariance = np.empty((count, q, q)) if self.keep_covariance else None
        if count and not self.samples:
            self.state[: len(self.known_ramp)] -= self.known_ramp @ u[0]

        start = 0
        values = 0
        energy = 0.0
        log_determinant = 0.0
        while start < count:
            segment, states, steps = self._segment(y[start:], u[start:], mean[start:], innovations[start:])
            gains = segment.gains
            rows = slice(start, start + steps)
            deviations.add(rows, gains.variance)
            if covariance is not None:
                covariance[rows] = gains.covariance

            seen = ~np.isnan(y[start : start + len(gains.variance)])
            repeats = steps if segment.fixed else 1
            energy += float(np.vdot(innovations[rows], innovations[rows]))
            log_determinant += repeats * float(gains.log_determinant.sum())
            values += repeats * self._independent_values(seen)
            if not seen.all():
                innovations[rows][np.isnan(y[rows])] = np.nan
            if not (np.isfinite(energy) and np.isfinite(states[-1]).all() and np.isfinite(gains.variance).all()):
                raise diverged((self.samples + start + steps) * self.model.dt)

            if self.checkpoints is not None:
                self.checkpoints.append(Checkpoint(start, steps, self.schedule, segment.fixed))
            self.state = states[-1].copy()
            self.schedule = segment.following
            start += steps
        self.samples += count
        # The likelihood of an input without a prior is not defined.
        likelihood = np.nan if self.model.inputs.size else log_likelihood(energy, log_determinant, values)
        return Estimate(mean, deviations.joined(), innovations, values, likelihood, covariance)

    def steady_state(self) -> SteadyState:
        gains = self.schedule.first_gains
        return SteadyState(self._step(gains.gain, gains.whitening), len(self.state), np.sqrt(gains.variance))

    def _independent_values(self, seen: Array) -> int:
        """The readings, less those that go into estimating inputs without a prior."""
        spent = self.model.inputs.size and self.model.inputs.size * np.count_nonzero(~self.schedule.blind(seen))
        return int(np.count_nonzero(seen) - spent)

    def _segment(self, y: Array, u: Array, mean: Array, innovations: Array) -> tuple[Segment, Array, int]:
        """Filter up to the next change of gains or of the switch. Also returns the predicted states and the steps."""
        if self.switch:
            y = y[:SWITCH_LOOKAHEAD]
            active = self.switch.active(self.state).astype(float)
            if not np.array_equal(active, self.schedule.variances):
                self.schedule = self.schedule.with_variances(active)
        segment = self.schedule.advance(y, full=self.keep_covariance)
        steps = segment.steps
        gains = segment.gains
        if segment.fixed:
            states = self._fixed_filter(gains).run(self.state, y[:steps], u[:steps], mean[:steps], innovations[:steps])
        else:
            states = np.empty((steps + 1, len(self.state)))
            states[0] = self.state
            _correct(self._rows, gains.gain, gains.whitening, y, u, states, mean, innovations)
        if self.switch:
            changed = (self.switch.active(states[:-1]) != self.schedule.variances).any(axis=1)
            if changed.any():
                segment = self.schedule.advance(y[: np.argmax(changed)], full=self.keep_covariance)
                steps = segment.steps
        return segment, states[: steps + 1], steps

    def _fixed_filter(self, gains: Gains) -> FixedFilter:
        if self._fixed is None or self._fixed[0] is not self.schedule:
            step = self._step(gains.gain[0], gains.whitening[0])
            fixed = FixedFilter(step, len(self.state), self.model.target_count, every_state=self.switch is not None)
            self._fixed = self.schedule, fixed
        return self._fixed[1]

    def _step(self, gain: Array, whitening: Array) -> Array:
        """The matrix of `SteadyState.step`."""
        n = len(self.state)
        weights = np.vstack([gain, whitening])
        given = -weights @ self._bottom
        given[: len(gain)] += self._top
        return np.hstack([given[:, :n], weights, given[:, n:]])


class _Deviations:
    """The targets' standard deviations at every sample, which take no memory while one row holds for all."""

    def __init__(self, samples: int, targets: int) -> None:
        self._shape = samples, targets
        self._repeated: list[tuple[slice, Array]] = []

    @cached_property
    def _std(self) -> Array:
        return np.empty(self._shape)

    def add(self, rows: slice, variance: Array) -> None:
        """Take the variances of one segment: a row per sample, or a single one for all."""
        if len(variance) == 1:
            self._repeated.append((rows, np.sqrt(variance)))
        else:
            np.sqrt(variance, out=self._std[rows])

    def joined(self) -> Array:
        """The deviations of all segments, (samples, targets)."""
        repeated = self._repeated
        samples = sum(rows.stop - rows.start for rows, _ in repeated)
        if repeated and samples == self._shape[0] and all((row == repeated[0][1]).all() for _, row in repeated):
            return np.broadcast_to(repeated[0][1][0], self._shape)
        for rows, row in repeated:
            fill_rows(self._std[rows], row)
        return self._std


def log_likelihood(energy: float, log_determinant: float, values: int) -> float:
    """From the sum of squares of some whitened innovations, and the log-determinant of their covariance."""
    return float(-(energy + log_determinant + values * np.log(2 * np.pi)) / 2)


def diverged(time: float) -> UnworkableError:
    """The error of a filter whose numbers are no longer finite at this time, in s."""
    return UnworkableError(f"diverged: the filter lost its precision by t = {time:.4g} s; check the noise levels")


@kernel
def _correct(rows: Sparse, gain: Array, whitening: Array, y: Array, u: Array, x: Array, z: Array, white: Array) -> None:
    """At each step, with e = y - bottom [x; u] or zero in a gap: [next x; z] = top [x; u] + gain e, white = Z e.

    `rows` holds `top` and then `bottom`.
    """
    starts, columns, values = rows
    steps, outputs, m = gain.shape
    n = x.shape[1]
    given = np.empty(n + u.shape[1])
    found = np.empty(outputs + m)
    for j in range(n):
        given[j] = x[0, j]
    for k in range(steps):
        for j in range(u.shape[1]):
            given[n + j] = u[k, j]
        entry = starts[0]
        for i in range(len(found)):
            total = 0.0
            while entry < starts[i + 1]:  # The compiler would vectorise a `for`, which costs more than it saves here.
                total += values[entry] * given[columns[entry]]
                entry += np.uint64(1)
            found[i] = total
        for i in range(m):
            white[k, i] = 0.0
        for j in range(m):
            if np.isnan(y[k, j]):
                continue
            e = y[k, j] - found[outputs + j]
            for i in range(outputs):
                found[i] += gain[k, i, j] * e
            for i in range(m):
                white[k, i] += whitening[k, i, j] * e
        for i in range(n):
            given[i] = x[k + 1, i] = found[i]
        for i in range(outputs - n):
            z[k, i] = found[n + i]
