"""The gains of a filter over time: computed step by step until they converge, then reused."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vsense.filtering.fixed import BLOCK
from vsense.statespace.arrays import Array, settled
from vsense.statespace.excess import compressed, excess_root, run_excess
from vsense.statespace.gain import Gains, Recursion

CONVERGED = 1e-13
"""The relative change of the covariance per step, averaged over a window, below which the gain is fixed.

What remains to converge is this times the slowest time constant in steps.
"""
BLIND = 1e-4
"""A gap hides an input if it leaves less than this share of the information on it."""
FIRST_WINDOW = 16
"""The steps between the first two tests for convergence. Each further wait is twice as long."""
LONGEST_GAPPY_WINDOW = 1024
SEGMENT_VALUES = 2**18
"""About how many values the arrays of one segment hold: enough to hide Python, few enough for the CPU's cache."""
FIXED_SEGMENT_VALUES = 2**20
SHORTEST_FIXED_SEGMENT = 1536
MANY_STATES = 64
"""From this size on, it pays to follow a covariance by its excess over the steady one."""
NEAR_STEADY = 1e3
"""That is done once no variance is more than this many times its steady one, so that what is dropped stays rounding."""


class Segment(NamedTuple):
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
    """The covariance of the state's prediction error, (n, n)."""
    variances: Array
    """The variances of the recursion's optional sources and inputs."""
    mask: Array | None = None
    """The sensors seen since `reference` was the covariance, `age` steps ago."""
    reference: Array | None = None
    age: int = 0
    window: int = FIRST_WINDOW
    """The age at which convergence is next tested."""
    converged: bool = False
    limit: Array | None = None
    """The covariance that the recursion converges to while every sensor is seen, if that is known."""
    excess: Array | None = None
    """A root of what `covariance` has above `limit`, while the gains are computed from that."""

    @classmethod
    def steady(cls, recursion: Recursion, covariance: Array, variances: Array) -> "Schedule":
        """A schedule whose covariance is the fixed point of the recursion while every sensor is seen."""
        seen = np.ones(recursion.model.sensor_count, bool)
        return cls(recursion, covariance, variances, seen, converged=True, limit=covariance)

    @cached_property
    def fixed_gains(self) -> Gains:
        """The gains of one step, which hold for all once the schedule has converged."""
        assert self.mask is not None
        return self._run(self.mask[None], cross=True, full=True)[0]

    @property
    def first_gains(self) -> Gains:
        """The gains of the next step if every sensor is seen, with no axis for the step."""
        if self.converged and self.mask is not None and self.mask.all():
            return Gains(*[part[0] for part in self.fixed_gains])
        return self.recursion.once(self.covariance, self.variances)[0]

    def with_variances(self, variances: Array) -> "Schedule":
        """The schedule that goes on from here with other variances, and so has to converge again."""
        return Schedule(self.recursion, self.covariance, variances)

    def advance(self, measurements: Array, full: bool = False) -> Segment:
        """The gains for the first of these samples, at least one. Only their NaNs matter.

        `full` asks for the targets' whole covariance.
        """
        if self.converged:
            steps = self._steps_with_same_sensors(measurements)
            if steps:
                return Segment(steps, self.fixed_gains, True, self)
        width = len(self.covariance) + self.recursion.model.target_count
        longest = max(FIRST_WINDOW, SEGMENT_VALUES // (width * (width if full else measurements.shape[1])))
        if not full and (segment := self._by_excess(measurements, longest)):
            return segment
        seen = ~np.isnan(measurements[: min(longest, self.window - self.age)])
        gains, covariance = self._run(seen, cross=False, full=full)
        return Segment(len(seen), gains, False, self._after(seen, covariance))

    def replay(self, measurements: Array, fixed: bool) -> Gains:
        """The gains of a segment that began here, with what a smoother needs."""
        return self.fixed_gains if fixed else self._run(~np.isnan(measurements), cross=True, full=False)[0]

    def blind(self, seen: Array) -> Array:
        """The steps at which gaps leave an unknown input undetermined."""
        model = self.recursion.model
        blind = np.zeros(len(seen), bool)
        if model.inputs.size and not seen.all():
            gaps = ~seen.all(axis=1)
            basis = np.linalg.qr(model.inputs.sensor / model.sensor_noise[:, None])[0]
            remaining = np.einsum("km,mi,mj->kij", seen[gaps], basis, basis)
            blind[gaps] = np.linalg.eigvalsh(remaining)[:, 0] < BLIND
        return blind

    def _by_excess(self, measurements: Array, longest: int) -> Segment | None:
        """The next segment of a large Kalman filter that nears its limit; None for any other, and at a gap."""
        recursion = self.recursion
        limit = self.limit
        is_kalman = recursion.noise_feedback and not (recursion.model.inputs.size or recursion.predicted)
        if limit is None or len(limit) < MANY_STATES or not is_kalman:
            return None
        # Few steps would not repay the decompositions, of the root or of the whole covariance.
        steps = min(8 * longest, max(self.window, MANY_STATES))
        if len(measurements) < MANY_STATES or np.isnan(measurements[:steps]).any():
            return None
        steps = min(steps, len(measurements))
        root = self.excess
        if root is None and (self.covariance.diagonal() < NEAR_STEADY * limit.diagonal()).all():
            root = excess_root(self.covariance, limit)
        if root is None:
            return None
        gains, root = run_excess(recursion, recursion.once(limit, self.variances)[0], root, steps)
        root = compressed(root, limit)
        following = Schedule.steady(recursion, limit, self.variances)
        if root.size:
            covariance = limit + root @ root.T
            following = Schedule(recursion, covariance, self.variances, window=2 * steps, limit=limit, excess=root)
        return Segment(steps, gains, False, following)

    def _steps_with_same_sensors(self, measurements: Array) -> int:
        """How many of the first samples have just the sensors of `mask`, up to one segment's worth."""
        assert self.mask is not None
        longest = max(SHORTEST_FIXED_SEGMENT, FIXED_SEGMENT_VALUES // (len(self.covariance) + len(self.mask)))
        missing = np.isnan(measurements[: longest - longest % BLOCK])
        if self.mask.all() and not missing.any():
            return len(missing)
        changed = (missing == self.mask).any(axis=1)
        return int(np.argmax(changed)) if changed.any() else len(missing)

    def _run(self, seen: Array, cross: bool, full: bool) -> tuple[Gains, Array]:
        return self.recursion.run(self.covariance, seen, self.variances, self.blind(seen), cross, full)

    def _after(self, seen: Array, covariance: Array) -> "Schedule":
        """The schedule that follows these steps, which led to `covariance`."""
        fresh = Schedule(self.recursion, covariance, self.variances, seen[-1], covariance, limit=self.limit)
        if (seen[1:] != seen[:-1]).any():  # Gaps are frequent, so take longer segments.
            return replace(fresh, window=min(2 * self.window, LONGEST_GAPPY_WINDOW))
        if self.reference is None or self.converged or (self.mask != seen[-1]).any():
            return fresh
        if self.age + len(seen) < self.window:
            return replace(self, covariance=covariance, age=self.age + len(seen), excess=None)
        if settled(covariance, self.reference, CONVERGED * self.window):
            return replace(fresh, converged=True)
        return replace(fresh, window=2 * self.window)
