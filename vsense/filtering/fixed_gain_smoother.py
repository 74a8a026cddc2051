"""Exact smoothing of a record without gaps, with no covariance recursion.

A first covariance P0 is the steady one plus some excess L L'. So the first state is that of a converged filter plus
L d, where d has a unit prior, and the whole record tells d by linear regression. With the notation of
`filtering.smoother`, and r and N as they stand before the first sample:

    cov(d) = (I + L' N L)^-1        d = cov(d) L' r

The converged smoother, started from the state that d gives, has the exact mean. Its variance at sample t of T lacks
that of d, which reaches the targets through (E - C N[T-1-t] F) F^t L, where E is the filtered targets' dependence
on the state and N[j] sums j samples. Constants are states whose steady covariance is zero.
"""

from dataclasses import replace
from math import isqrt
from typing import NamedTuple

import numpy as np

from vsense.filtering.results import Estimate
from vsense.filtering.schedule import Schedule
from vsense.filtering.smoother import adjoint_history, adjoint_matrices, with_variance
from vsense.filtering.stream import KalmanStream
from vsense.statespace.arrays import Array, factor

STRAIGHT = 1e-6
"""A variance whose second difference from block to block is below this share of it is interpolated."""


class _Block(NamedTuple):
    """What b consecutive steps of the converged smoother do. The first axis of the last three is the step."""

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

    def variances(self, root: Array, later: Array, steps: slice = slice(None)) -> Array:
        """The targets' variance at some of its steps.

        Args:
            root: A factor of the covariance that d gives to the block's first state.
            later: N at the block's end.
        """
        n = len(later)
        from_end = self.from_end[steps].reshape(-1, n)
        weighted = from_end @ later
        reach = self.from_start[steps].reshape(-1, n) @ root - weighted @ (self.transition @ root)
        change = np.einsum("ij,ij->i", reach, reach) - np.einsum("ij,ij->i", weighted, from_end)
        return self.variance[steps] + change.reshape(self.variance[steps].shape)


class FixedGainSmoother:
    """The smoother of one record without gaps, after the regression on its first state.

    Args:
        stream: The filter at the start of the record. Its first covariance must be `steady` or larger.
        steady: The covariance that the filter converges to, (n, n).
        y: The readings, (samples, m).
        u: The known inputs, (samples, known).
    """

    def __init__(self, stream: KalmanStream, steady: Array, y: Array, u: Array) -> None:
        self.stream = stream
        self.y = y
        self.u = u
        self.schedule = Schedule.steady(stream.schedule.recursion, steady, stream.schedule.variances)
        (self.F,), (self.H,) = adjoint_matrices(stream.model.states, self.schedule.fixed_gains)

        excess = factor(stream.schedule.covariance - steady)
        gained, directions = np.linalg.eigh(excess.T @ _information(self.F, self.H, len(y)) @ excess)
        precision = 1 + np.maximum(gained, 0)
        excess = excess @ directions
        shift = excess.T @ self._adjoints(self._filtered(stream.state))[0] / precision
        self.first_root = excess / np.sqrt(precision)
        self.filtered = self._filtered(stream.state + excess @ shift)
        self.log_likelihood = self.filtered.log_likelihood - float(shift @ shift + np.log(precision).sum()) / 2

    def estimate(self) -> Estimate:
        """The smoothed estimate. Its innovations are those of the converged filter from the smoothed first state."""
        gains = self.schedule.fixed_gains
        states = self.stream.model.states
        C = gains.cross[0]
        E = states.target - gains.gain[0, states.size :] @ states.sensor
        mean = self.filtered.mean + self._adjoints(self.filtered)[1:] @ C.T

        length = isqrt(len(mean))
        whole_blocks, rest = divmod(len(mean), length)
        blocks = [_block(self.F, self.H, E, C, gains.variance[0], length)] * whole_blocks
        if rest:
            blocks.append(_block(self.F, self.H, E, C, gains.variance[0], rest))
        estimate = replace(self.filtered, mean=mean, log_likelihood=self.log_likelihood)
        return with_variance(estimate, _variances(blocks, self.first_root))

    def _filtered(self, state: Array) -> Estimate:
        return KalmanStream(self.schedule, state.copy(), self.stream.known_ramp).process(self.y, self.u)

    def _adjoints(self, filtered: Estimate) -> Array:
        assert filtered.innovations is not None
        return adjoint_history(self.F, self.H, np.zeros(len(self.F)), filtered.innovations)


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
    later = [np.zeros_like(blocks[0].information)]
    for block in blocks[:0:-1]:
        later.append(block.information + block.transition.T @ later[-1] @ block.transition)
    later.reverse()
    roots = [root]
    for block in blocks[:-1]:
        roots.append(block.transition @ roots[-1])
    firsts = np.vstack([block.variances(roots[i], later[i], slice(1)) for i, block in enumerate(blocks)])
    straight = np.zeros(len(blocks) + 1, bool)
    straight[1:-2] = (np.abs(np.diff(firsts, 2, axis=0)) <= STRAIGHT * firsts[1:-1]).all(axis=1)
    parts = []
    for i, block in enumerate(blocks):
        if straight[i] and straight[i + 1]:
            parts.append(np.linspace(firsts[i], firsts[i + 1], len(block.variance), endpoint=False))
        else:
            parts.append(block.variances(roots[i], later[i]))
    return np.vstack(parts)
