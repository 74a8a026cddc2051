"""The gains of a filter over time: computed step by step until they converge, then reused."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array, settled
from vsense.statespace.detectability import directly_invertible
from vsense.statespace.gain import Gains, Recursion

CONVERGED = 1e-13
"""The relative change of the covariance per step, averaged over a window, below which the gain is fixed.

What remains to converge is this times the slowest time constant in steps.
"""
FIRST_WINDOW = 16
STRETCH_VALUES = 2**15
"""About how many values the arrays of one stretch hold: enough to hide Python, few enough for the CPU's cache."""


class Stretch(NamedTuple):
    """The gains of some consecutive steps: one entry per step, or a single entry if `fixed`."""

    steps: int
    gains: Gains
    fixed: bool
    following: "Schedule"


@dataclass(frozen=True)
class Schedule:
    """The covariance recursion at one instant. It is immutable, so a smoother can return to it."""

    recursion: Recursion
    covariance: Array
    variances: Array
    """Of the recursion's optional sources and inputs."""
    mask: Array | None = None
    """The sensors seen since `reference` was the covariance, `age` steps ago."""
    reference: Array | None = None
    age: int = 0
    window: int = FIRST_WINDOW
    converged: bool = False

    def with_variances(self, variances: Array) -> "Schedule":
        return Schedule(self.recursion, self.covariance, variances)

    def advance(self, measurements: Array, cross: bool = False, full: bool = False) -> Stretch:
        """The gains for the first of these samples, at least one. Only their NaNs matter."""
        n, m = len(self.covariance), measurements.shape[1]
        width = n + self.recursion.model.target_count
        if self.converged and self.mask is not None:
            same = np.isnan(measurements[: max(256, STRETCH_VALUES // (n + m))]) != self.mask
            if steps := len(same) if same.all() else int(np.argmin(same.all(axis=1))):
                return Stretch(steps, self._run(self.mask[None], cross, full)[0], True, self)
        longest = max(FIRST_WINDOW, 4 * STRETCH_VALUES // (width * (width if cross or full else m)))
        seen = ~np.isnan(measurements[: min(longest, self.window - self.age)])
        gains, covariance = self._run(seen, cross, full)
        return Stretch(len(seen), gains, False, self._after(seen, covariance))

    def _run(self, seen: Array, cross: bool, full: bool) -> tuple[Gains, Array]:
        return self.recursion.run(self.covariance, seen, self.variances, self.blind(seen), cross, full)

    def blind(self, seen: Array) -> Array:
        """The steps at which gaps leave an unknown input undetermined."""
        blind, gaps = np.zeros(len(seen), bool), ~seen.all(axis=1)
        if self.recursion.model.inputs.size and gaps.any():
            masks, index = np.unique(seen[gaps], axis=0, return_inverse=True)
            blind[gaps] = np.array([not directly_invertible(self.recursion.model, mask) for mask in masks])[index]
        return blind

    def _after(self, seen: Array, covariance: Array) -> "Schedule":
        fresh = Schedule(self.recursion, covariance, self.variances, seen[-1], covariance)
        if (seen != seen[-1]).any():  # Frequent gaps: take longer stretches.
            return replace(fresh, window=min(2 * self.window, 1024))
        if self.reference is None or self.converged or not np.array_equal(self.mask, seen[-1]):  # type: ignore[arg-type]
            return fresh
        if self.age + len(seen) < self.window:
            return replace(self, covariance=covariance, age=self.age + len(seen))
        if settled(covariance, self.reference, CONVERGED * self.window):
            return replace(fresh, converged=True)
        return replace(fresh, window=2 * self.window)
