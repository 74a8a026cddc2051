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
    means: Array
    residual: Array

    def with_half_cycles(self) -> tuple[Array, Array]:
        """All ranges and their counts, with the residual as half cycles."""
        halves = np.abs(np.diff(self.residual))
        return np.concatenate([self.ranges, halves]), np.repeat([1.0, 0.5], [len(self.ranges), len(halves)])


def count_cycles(history: ArrayLike, residual: ArrayLike = ()) -> Cycles:
    """Count a history that follows on from an earlier one's `residual`."""
    history, residual = dense(history), dense(residual)
    if history.ndim != 1:
        raise InputError(f"a history has one axis, not the shape {history.shape}")
    if not (finite := np.isfinite(history)).all():
        raise InputError(f"cannot count cycles through {history[~finite][0]} at sample {np.argmin(finite) + 1}")
    stack = np.concatenate([residual, np.empty(len(history))])
    ranges, means = np.empty((2, len(stack) // 2))
    closed, top = _count(history, stack, len(residual), ranges, means)
    return Cycles(ranges[:closed].copy(), means[:closed].copy(), stack[:top].copy())


@kernel
def _count(history: Array, stack: Array, top: int, ranges: Array, means: Array) -> tuple[int, int]:
    closed = 0
    for value in history:
        if top and value == stack[top - 1]:
            continue
        if top > 1 and (value > stack[top - 1]) == (stack[top - 1] > stack[top - 2]):
            top -= 1  # No turn: the last point was only on the way.
        stack[top] = value
        top += 1
        while top > 3:
            a, b, c = stack[top - 4], stack[top - 3], stack[top - 2]
            if not ((a <= c and value >= b) if b > c else (a >= c and value <= b)):
                break
            ranges[closed], means[closed] = abs(b - c), (b + c) / 2
            closed, top = closed + 1, top - 2
            stack[top - 1] = value
    return closed, top
