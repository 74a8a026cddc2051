"""Exact smoothing of a record with few missing readings or none, with no covariance recursion.

A first covariance P0 is the steady one plus some excess L L'. So the first state is that of a converged filter plus
L d, where d has a unit prior, and the whole record tells d by linear regression. With the notation of
`filtering.smoother`, and r and N as they stand before the first sample:

    cov(d) = (I + L' N L)^-1        d = cov(d) L' r

The converged smoother, started from the state that d gives, has the exact mean. Its variance at sample t of T lacks
that of d, which reaches the targets through (E - C N[T-1-t] F) F^t L, where E is the filtered targets' dependence
on the state and N[j] sums j samples. Constants are states whose steady covariance is zero.

A missing reading joins d as one more unknown, without a prior. Its likeliest value tells the smoother nothing, so
filling it in gives the exact mean, and its variance reaches the targets as that of d does.
"""

from dataclasses import replace
from functools import cache
from math import isqrt
from typing import NamedTuple

import numpy as np

from vsense.filtering.results import Estimate
from vsense.filtering.schedule import Schedule
from vsense.filtering.smoother import adjoint_history, adjoint_matrices, with_variance
from vsense.filtering.stream import KalmanStream
from vsense.signals.gaps import interpolate_gaps
from vsense.statespace.arrays import Array, factor

STRAIGHT = 1e-6
"""A variance whose second difference from block to block is below this share of it is interpolated."""
MOST_MISSING = 64
"""With more missing readings than this, the general smoother is about as quick."""
SEPARATE = 1e-7
"""The least eigenvalue of the missing readings' scaled information at which rounding leaves their variance alone."""


class _Block(NamedTuple):
    """What b consecutive steps of the converged smoother do. An axis of length b is the step."""

    transition: Array
    """F^b, (n, n)."""
    information: Array
    """N[b], (n, n)."""
    variance: Array
    """The targets' variance if the record ended with the block, (b, q)."""
    from_start: Array
    """Their error's dependence on the error of the block's first state if the record ended with it, (b, q, n)."""
    from_end: Array
    """Their dependence on r at the block's end, (b, q, n)."""
    direct: Array | float = 0.0
    """In a block of one sample: how its missing readings make the targets depend on the unknowns."""
    onward: Array | float = 0.0
    """The same for the next state."""
    back: Array | float = 0.0
    """The same for r before it."""

    def variances(self, state: Array, adjoint: Array, later: Array, steps: slice = slice(None)) -> Array:
        """The targets' variance at some of its steps.

        Args:
            state: How the block's first state depends on independent unknowns of unit variance.
            adjoint: How r at the block's end depends on them.
            later: N at the block's end.
        """
        n = len(later)
        from_end = self.from_end[steps].reshape(-1, n)
        reach = self.from_start[steps].reshape(-1, n) @ state + from_end @ adjoint + self.direct
        change = np.einsum("ij,ij->i", reach, reach) - np.einsum("ij,ij->i", from_end @ later, from_end)
        return self.variance[steps] + change.reshape(self.variance[steps].shape)


class FixedGainSmoother:
    """The smoother of one record, after the regression on its first state and its missing readings.

    Args:
        stream: The filter at the start of the record. Its first covariance must be `steady` or larger.
        steady: The covariance that the filter converges to, (n, n).
        y: The readings, (samples, m), with NaN where one is missing.
        u: The known inputs, (samples, known).

    Raises:
        LinAlgError: If the record can hardly tell its missing readings apart.
    """

    def __init__(self, stream: KalmanStream, steady: Array, y: Array, u: Array) -> None:
        self.stream = stream
        self.missing = np.isnan(y)
        self.y = interpolate_gaps(y) if self.missing.any() else y
        self.u = u
        self.schedule = Schedule.steady(stream.schedule.recursion, steady, stream.schedule.variances)
        (self.F,), (self.H,) = adjoint_matrices(stream.model.states, self.schedule.fixed_gains)
        self.gain = self.schedule.fixed_gains.gain[0]
        self.whitening = self.schedule.fixed_gains.whitening[0]

        # The unknowns are d and then the missing readings. These say how they enter the first state and each reading.
        excess = factor(stream.schedule.covariance - steady)
        size = excess.shape[1]
        times, sensors = np.nonzero(self.missing)
        first = np.hstack([excess, np.zeros((len(excess), len(times)))])
        gaps = {int(time): np.zeros((y.shape[1], first.shape[1])) for time in times}
        for index, (time, sensor) in enumerate(zip(times, sensors, strict=True)):
            gaps[int(time)][sensor, size + index] = 1.0

        root, log_determinant = _posterior_root(self._information(first, gaps), size)
        shift = root @ (root.T @ self._slope(first, gaps))
        if gaps:
            self.y[self.missing] += shift[size:]
        self.first_root = first @ root
        self.gap_roots = {time: entry @ root for time, entry in gaps.items()}
        self.filtered = self._filtered(stream.state + first @ shift)
        penalty = shift[:size] @ shift[:size] + log_determinant - len(times) * np.log(2 * np.pi)
        self.log_likelihood = self.filtered.log_likelihood - float(penalty) / 2

    @staticmethod
    def suits(y: Array) -> bool:
        """Whether few enough of these readings are missing."""
        return bool(y.size and np.count_nonzero(np.isnan(y)) <= MOST_MISSING)

    def estimate(self) -> Estimate:
        """The smoothed estimate. Its innovations are those of the converged filter from the smoothed first state."""
        filtered = self.filtered
        assert filtered.innovations is not None
        estimate = replace(
            filtered,
            mean=filtered.mean + self._adjoints(filtered)[1:] @ self.schedule.fixed_gains.cross[0].T,
            innovations=np.where(self.missing, np.nan, filtered.innovations),
            innovation_count=int(np.count_nonzero(~self.missing)),
            log_likelihood=self.log_likelihood,
        )
        return with_variance(estimate, _variances(self._blocks(), self.first_root))

    def _information(self, first: Array, gaps: dict[int, Array]) -> Array:
        """What the innovations tell of the unknowns."""
        total = np.zeros((first.shape[1],) * 2)
        state = first
        done = 0
        for time, entry in gaps.items():
            total += state.T @ _information(self.F, self.H, time - done) @ state
            state = np.linalg.matrix_power(self.F, time - done) @ state
            innovation = self.whitening @ entry - self.H @ state
            total += innovation.T @ innovation
            state = self.F @ state + self.gain[: len(state)] @ entry
            done = time + 1
        return np.asarray(total + state.T @ _information(self.F, self.H, len(self.y) - done) @ state)

    def _slope(self, first: Array, gaps: dict[int, Array]) -> Array:
        """The log-likelihood's gradient by the unknowns, where they are zero."""
        filtered = self._filtered(self.stream.state)
        assert filtered.innovations is not None
        r = self._adjoints(filtered)
        slope = r[0] @ first
        for time, entry in gaps.items():
            slope += (r[time + 1] @ self.gain[: len(first)] - filtered.innovations[time] @ self.whitening) @ entry
        return np.asarray(slope)

    def _blocks(self) -> list[_Block]:
        """The record in blocks. A sample with a missing reading is a block of its own."""
        gains = self.schedule.fixed_gains
        states = self.stream.model.states
        to_state, to_target = np.vsplit(self.gain, [states.size])
        E = states.target - to_target @ states.sensor

        @cache
        def block(length: int) -> _Block:
            return _block(self.F, self.H, E, gains.cross[0], gains.variance[0], length)

        usual = isqrt(len(self.y))
        blocks: list[_Block] = []
        done = 0
        for time in *self.gap_roots, len(self.y):
            whole_blocks, rest = divmod(time - done, usual)
            blocks += [block(usual)] * whole_blocks
            if rest:
                blocks.append(block(rest))
            if time in self.gap_roots:
                root = self.gap_roots[time]
                back = self.H.T @ self.whitening @ root
                blocks.append(block(1)._replace(direct=to_target @ root, onward=to_state @ root, back=back))
            done = time + 1
        return blocks

    def _filtered(self, state: Array) -> Estimate:
        return KalmanStream(self.schedule, state.copy(), self.stream.known_ramp).process(self.y, self.u)

    def _adjoints(self, filtered: Estimate) -> Array:
        assert filtered.innovations is not None
        return adjoint_history(self.F, self.H, np.zeros(len(self.F)), filtered.innovations)


def _posterior_root(information: Array, size: int) -> tuple[Array, float]:
    """A root of the unknowns' covariance, and its inverse's log-determinant. The first `size` have a unit prior."""
    gained, directions = np.linalg.eigh(information[:size, :size])
    precision = 1 + np.maximum(gained, 0)
    of_first = directions / np.sqrt(precision)

    shared = of_first.T @ information[:size, size:]
    scale = np.sqrt(information.diagonal()[size:])
    left, directions = np.linalg.eigh((information[size:, size:] - shared.T @ shared) / np.outer(scale, scale))
    if not (left > SEPARATE).all():
        raise np.linalg.LinAlgError("the missing readings cannot be told apart")
    of_missing = directions / np.sqrt(left) / scale[:, None]

    root = np.block([[of_first, -of_first @ shared @ of_missing], [np.zeros((len(left), size)), of_missing]])
    return root, float(np.log(precision).sum() + np.log(left * scale**2).sum())


def _information(F: Array, H: Array, count: int) -> Array:
    """N[count], by doubling."""
    total = np.zeros_like(F)
    part = H.T @ H
    while count:
        count, odd = divmod(count, 2)
        if odd:
            total = part + F.T @ total @ F
        part = part + F.T @ part @ F
        F = F @ F
    return total


def _block(F: Array, H: Array, E: Array, C: Array, filtered_variance: Array, length: int) -> _Block:
    powers = np.empty((length + 1, *F.shape))
    powers[0] = np.eye(len(F))
    for step in range(length):
        powers[step + 1] = F @ powers[step]
    seen = H @ powers[:-1]
    information = np.cumsum(seen.swapaxes(1, 2) @ seen, axis=0)
    weighted = np.zeros((length, *C.shape))
    weighted[:-1] = (C @ information[:-1])[::-1]
    return _Block(
        transition=powers[-1],
        information=information[-1],
        variance=filtered_variance - (weighted * C).sum(axis=2),
        from_start=E @ powers[:-1] - weighted @ powers[1:],
        from_end=np.ascontiguousarray(C @ powers[-2::-1].swapaxes(1, 2)),
    )


def _variances(blocks: list[_Block], root: Array) -> Array:
    """The targets' variance at every sample. Far from both ends it changes slowly, and is interpolated."""
    states = [root]
    for block in blocks[:-1]:
        states.append(block.transition @ states[-1] + block.onward)
    later = [np.zeros_like(blocks[0].information)]
    adjoints = [np.zeros_like(root)]
    for block, state in zip(blocks[:0:-1], states[:0:-1], strict=True):
        later.append(block.information + block.transition.T @ later[-1] @ block.transition)
        adjoints.append(block.transition.T @ adjoints[-1] - block.information @ state + block.back)
    ends = list(zip(states, reversed(adjoints), reversed(later), strict=True))
    firsts = np.vstack([block.variances(*ends[i], slice(1)) for i, block in enumerate(blocks)])
    straight = np.zeros(len(blocks) + 1, bool)
    straight[1:-2] = (np.abs(np.diff(firsts, 2, axis=0)) <= STRAIGHT * firsts[1:-1]).all(axis=1)
    parts = []
    for i, block in enumerate(blocks):
        if straight[i] and straight[i + 1]:
            parts.append(np.linspace(firsts[i], firsts[i + 1], len(block.variance), endpoint=False))
        else:
            parts.append(block.variances(*ends[i]))
    return np.vstack(parts)
