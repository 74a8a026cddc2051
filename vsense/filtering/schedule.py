"""The gains of a filter over time: computed step by step until they converge, then reused."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array, settled
from vsense.statespace.gain import Gains, Recursion

CONVERGED = 1e-13
"""The relative change of the covariance per step, averaged over a window, below which the gain is fixed.

What remains to converge is this times the slowest time constant in steps.
"""
BLIND = 1e-4
"""A gap hides an input if it leaves less than this share of the information on it."""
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

    @cached_property
    def fixed_gains(self) -> Gains:
        assert self.mask is not None
        return self._run(self.mask[None], True, True)[0]

    def with_variances(self, variances: Array) -> "Schedule":
        return Schedule(self.recursion, self.covariance, variances)

    def advance(self, measurements: Array, full: bool = False) -> Stretch:
        """The gains for the first of these samples, at least one. Only their NaNs matter."""
        n, m = len(self.covariance), measurements.shape[1]
        width = n + self.recursion.model.target_count
        if self.converged and self.mask is not None:
            missing = np.isnan(measurements[: 6 * max(256, STRETCH_VALUES // (n + m) // 2)])
            steps = len(missing)
            if (missing.any() or not self.mask.all()) and (changed := (missing == self.mask).any(axis=1)).any():
                steps = int(np.argmax(changed))
            if steps:
                return Stretch(steps, self.fixed_gains, True, self)
        longest = max(FIRST_WINDOW, 4 * STRETCH_VALUES // (width * (width if full else m)))
        seen = ~np.isnan(measurements[: min(longest, self.window - self.age)])
        gains, covariance = self._run(seen, False, full)
        return Stretch(len(seen), gains, False, self._after(seen, covariance))

    def replay(self, measurements: Array, fixed: bool) -> Gains:
        """The gains of a stretch that began here, with what a smoother needs."""
        return self.fixed_gains if fixed else self._run(~np.isnan(measurements), True, False)[0]

    def _run(self, seen: Array, cross: bool, full: bool) -> tuple[Gains, Array]:
        return self.recursion.run(self.covariance, seen, self.variances, self.blind(seen), cross, full)

    def blind(self, seen: Array) -> Array:
        """The steps at which gaps leave an unknown input undetermined."""
        blind, gaps = np.zeros(len(seen), bool), ~seen.all(axis=1)
        if (model := self.recursion.model).inputs.size and gaps.any():
            basis = np.linalg.qr(model.inputs.sensor / model.sensor_noise[:, None])[0]
            remaining = np.einsum("km,mi,mj->kij", seen[gaps], basis, basis)
            blind[gaps] = np.linalg.eigvalsh(remaining)[:, 0] < BLIND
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
