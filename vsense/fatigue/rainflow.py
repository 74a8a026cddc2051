"""Exact rainflow counting (ASTM E1049), without bins.

The four-point rule finds the same closed cycles as the standard's three-point rule, and leaves the same half
cycles in its residual. Unlike that rule, it can carry the residual into the next record.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vsense.errors import InputError
from vsense.statespace.arrays import Array, dense
from vsense.statespace.compiled import kernel


class Cycles(NamedTuple):
    """The closed cycles of a history, and the turning points that are left."""

    ranges: Array
    """(cycles,), from trough to peak, in the history's unit."""
    means: Array
    """(cycles,), halfway between trough and peak."""
    residual: Array
    """The turning points that closed no cycle."""

    def with_half_cycles(self) -> tuple[Array, Array]:
        """All ranges and their counts, with the residual as half cycles."""
        halves = np.abs(np.diff(self.residual))
        return np.concatenate([self.ranges, halves]), np.repeat([1.0, 0.5], [len(self.ranges), len(halves)])


def count_cycles(history: ArrayLike, residual: ArrayLike = ()) -> Cycles:
    """Count the rainflow cycles of a history.

    Args:
        history: (samples,), in any unit, without gaps.
        residual: The `residual` of the record before this one, to count both as one.

    Returns:
        The ranges and means of the closed cycles, in the history's unit, and the turning points that are left.

    Example:
        >>> ranges, counts = count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2]).with_half_cycles()
        >>> ranges.tolist(), counts.tolist()
        ([4.0, 3.0, 4.0, 8.0, 9.0, 8.0, 6.0], [1.0, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5])
    """
    samples = dense(history)
    earlier = dense(residual)
    if samples.ndim != 1:
        raise InputError(f"a history has one axis, not the shape {samples.shape}")
    finite = np.isfinite(samples)
    if not finite.all():
        raise InputError(f"cannot count cycles through {samples[~finite][0]} at sample {np.argmin(finite) + 1}")
    history = np.concatenate([earlier, samples])
    ranges, means, left = close_cycles(history)
    return Cycles(ranges, means, history[left])


def close_cycles(history: Array, largest: float = np.inf) -> tuple[Array, Array, Array]:
    """Take the closed cycles out of a history, up to some range. Counting what is left gives all the others.

    Args:
        history: (samples,), without gaps.
        largest: Cycles of a larger range stay in the history.

    Returns:
        The ranges and the means of the cycles, and the indices of the turning points that are left.
    """
    stack = np.empty(len(history))
    indices = np.empty(len(history), np.int64)
    ranges = np.empty(len(history) // 2)
    means = np.empty_like(ranges)
    closed, top = _count(dense(history), float(largest), stack, indices, ranges, means)
    return ranges[:closed].copy(), means[:closed].copy(), indices[:top].copy()


@kernel
def _count(
    history: Array, largest: float, stack: Array, indices: Array, ranges: Array, means: Array
) -> tuple[int, int]:
    """Push turning points on the `stack`, and their `indices`. Returns how many cycles closed and points are left."""
    closed = 0
    top = 0
    for index, value in enumerate(history):
        if top and value == stack[top - 1]:
            continue
        if top > 1 and (value > stack[top - 1]) == (stack[top - 1] > stack[top - 2]):
            top -= 1  # No turn: the last point was only on the way.
        stack[top] = value
        top += 1
        while top > 3:
            # The inner two of the last four points are a cycle if the outer two enclose them.
            before = stack[top - 4]
            first = stack[top - 3]
            second = stack[top - 2]
            falling = first > second
            enclosed = (before <= second and value >= first) if falling else (before >= second and value <= first)
            if not enclosed or abs(first - second) > largest:
                break
            ranges[closed] = abs(first - second)
            means[closed] = (first + second) / 2
            closed += 1
            top -= 2
            stack[top - 1] = value
        indices[top - 1] = index
    return closed, top
