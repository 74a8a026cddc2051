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


def smooth_with_fixed_gain(stream: KalmanStream, steady: Array, y: Array, u: Array) -> Estimate:
    """Smooth a record without gaps from the stream's start. Its first covariance must be `steady` or larger.

    The innovations are those of the converged filter from the smoothed first state. The likelihood is exact.
    """
    schedule = Schedule.steady(stream.schedule.recursion, steady, stream.schedule.variances)
    gains = schedule.fixed_gains
    states = stream.model.states
    (F,), (H,) = adjoint_matrices(states, gains)
    E = states.target - gains.gain[0, states.size :] @ states.sensor

    def both_ways(state: Array) -> tuple[Estimate, Array]:
        filtered = KalmanStream(schedule, state.copy(), stream.known_ramp).process(y, u)
        assert filtered.innovations is not None
        return filtered, adjoint_history(F, H, np.zeros(len(F)), filtered.innovations)

    length = isqrt(len(y))
    whole_blocks, rest = divmod(len(y), length)
    blocks = [_block(F, H, E, gains.cross[0], gains.variance[0], length)] * whole_blocks
    if rest:
        blocks.append(_block(F, H, E, gains.cross[0], gains.variance[0], rest))
    information = [np.zeros_like(F)]
    for block in reversed(blocks):
        information.append(block.information + block.transition.T @ information[-1] @ block.transition)
    information.reverse()

    excess = factor(stream.schedule.covariance - steady)
    gained, directions = np.linalg.eigh(excess.T @ information[0] @ excess)
    precision = 1 + np.maximum(gained, 0)
    excess = excess @ directions
    state = stream.state
    shift = excess.T @ both_ways(state)[1][0] / precision
    estimate, adjoint = both_ways(state + excess @ shift)
    estimate.mean[:] += adjoint[1:] @ gains.cross[0].T
    likelihood = estimate.log_likelihood - (shift @ shift + np.log(precision).sum()) / 2
    variance = _variances(blocks, information[1:], excess / np.sqrt(precision))
    return with_variance(replace(estimate, log_likelihood=float(likelihood)), variance)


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


def _variances(blocks: list[_Block], later: list[Array], root: Array) -> Array:
    """The targets' variance at every sample. Far from both ends it changes slowly, and is interpolated."""
    roots = [root]
    for block in blocks[:-1]:
        roots.append(block.transition @ roots[-1])
    firsts = np.vstack([block.variances(*ends, slice(1)) for block, *ends in zip(blocks, roots, later, strict=True)])
    straight = np.zeros(len(blocks) + 1, bool)
    straight[1:-2] = (np.abs(np.diff(firsts, 2, axis=0)) <= STRAIGHT * firsts[1:-1]).all(axis=1)
    parts = []
    for i, block in enumerate(blocks):
        if straight[i] and straight[i + 1]:
            parts.append(np.linspace(firsts[i], firsts[i + 1], len(block.variance), endpoint=False))
        else:
            parts.append(block.variances(roots[i], later[i]))
    return np.vstack(parts)
