"""Thin many candidates to a pool that is small enough for the search."""

import numpy as np

from vsense.placement.objective import Objective
from vsense.statespace.arrays import Array

DESIGN_STEPS = 100
"""After this many members of the pool the relaxed design has settled, and its gains rank the rest."""


class Pool:
    """Candidates that are taken one by one, with no two of a kind closer than `spacing`.

    Args:
        positions: Of the candidates, (candidates, 3), in m. They are not read if `spacing` is zero.
        kinds: A number for each candidate's type, (candidates,).
        size: How many to take at the most.
        spacing: In m.
    """

    def __init__(self, positions: Array, kinds: Array, size: int, spacing: float) -> None:
        self.positions = positions
        self.kinds = kinds
        self.size = size
        self.spacing = spacing
        self.members = list[int]()
        self.available = np.ones(len(kinds), bool)

    @property
    def full(self) -> bool:
        return len(self.members) >= self.size or not self.available.any()

    def take(self, candidate: int) -> None:
        self.members.append(candidate)
        self.available[candidate] = False
        if self.spacing:
            near = np.linalg.norm(self.positions - self.positions[candidate], axis=1) < self.spacing
            self.available &= ~(near & (self.kinds == self.kinds[candidate]))

    def fill(self, order: Array) -> list[int]:
        """Take what is available in this order until the pool is full. Returns its members, sorted."""
        for candidate in order.tolist():
            if self.available[candidate] and len(self.members) < self.size:
                self.take(candidate)
        return sorted(self.members)


def by_signal(pool: Pool, ratios: Array) -> list[int]:
    """The candidates of best signal-to-noise ratio, with the kinds taking turns (Cottone 2022, section 5.2).

    The largest signals lie together and tell the same, so this pool can lack every sensor that matters.
    """
    rank = np.empty(len(ratios))
    for kind in np.unique(pool.kinds):
        own = np.flatnonzero(pool.kinds == kind)
        rank[own[np.argsort(-ratios[own], kind="stable")]] = np.arange(len(own))
    return pool.fill(np.argsort(rank, kind="stable"))


def by_information(pool: Pool, objective: Objective, count: int, fixed: int, costs: Array) -> list[int] | None:
    """The candidates that lower the error fastest for their cost; None if even all together detect too little.

    The design starts with `count` sensors spread evenly over all candidates. Each step takes the candidate with
    the steepest gain and moves a shrinking share of the design to it, as in the Frank-Wolfe method. What the
    pool already tells then gains little, so its next member tells something else.

    Args:
        pool: An empty one, over the candidates that are not fixed.
        objective: Over the `fixed` sensors and then the candidates.
        count: How many sensors will be chosen in the end.
        fixed: How many sensors are there anyway.
        costs: Of the candidates, (candidates,).
    """
    amounts = np.ones(objective.size)
    amounts[fixed:] = count / max(len(costs), 1)
    merits = None
    for step in range(DESIGN_STEPS):
        error = objective.relaxed(amounts)
        if not np.isfinite(error.value):
            break
        merits = error.gains[fixed:] / costs
        if pool.full:
            break
        best = int(np.argmax(np.where(pool.available, merits, -np.inf)))
        pool.take(best)
        share = 2 / (step + 3)
        amounts[fixed:] *= 1 - share
        amounts[fixed + best] += share * count
    return None if merits is None else pool.fill(np.argsort(-merits, kind="stable"))
