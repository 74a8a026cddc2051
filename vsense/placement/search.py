"""Choose among candidates. The first `fixed` of them are always kept."""

from typing import NamedTuple

import numpy as np

from vsense.errors import UnworkableError
from vsense.placement.objective import Objective
from vsense.statespace.arrays import Array, nonzero

UNDETECTABLE = (
    "undetectable: no set of {} of these sensors sees every unknown; add sensors, or a kind that sees a static load"
)


class Path(NamedTuple):
    chosen: list[int]
    removed: list[int]
    """In order."""
    errors: list[float]
    """Before the first removal, and after each."""


def eliminate(objective: Objective, count: int, fixed: int = 0, costs: Array | None = None) -> Path:
    """Remove, one by one, the sensor whose loss raises the error least for its cost (Cottone 2022, algorithm 2).

    Only those whose lower bound beats the best exact rise need a Riccati solution.
    """
    chosen, costs = np.arange(objective.size), np.ones(objective.size) if costs is None else costs
    current = objective(chosen)
    path = Path([], [], [current.value])
    while np.isfinite(current.value) and len(chosen) > count + fixed:
        loose, best, least = chosen[fixed:], None, np.inf
        bounds = current.gains[loose] / costs[loose]
        for i in np.argsort(bounds, kind="stable"):
            if bounds[i] >= least:
                break
            trial = objective(chosen[chosen != loose[i]])
            if (rise := (trial.value - current.value) / costs[loose[i]]) < least:
                best, least = (int(loose[i]), trial), rise
        if best is None:
            raise UnworkableError(UNDETECTABLE.format(len(chosen) - 1))
        chosen, current = chosen[chosen != best[0]], best[1]
        path.removed.append(best[0])
        path.errors.append(current.value)
    if not np.isfinite(current.value):
        raise UnworkableError(UNDETECTABLE.format("any number"))
    return path._replace(chosen=chosen.tolist())


def exchange(objective: Objective, chosen: list[int], fixed: int = 0, costs: Array | None = None) -> list[int]:
    """Make the best swap of one sensor for one that costs no more, until none helps.

    Every solution adds its tangent plane to the lower bounds of all other swaps.
    """
    chosen, costs = list(chosen), np.ones(objective.size) if costs is None else costs
    while True:
        current, swap = objective(chosen), None
        allowed = (costs <= costs[chosen][:, None]) & (np.arange(len(chosen)) >= fixed)[:, None]
        allowed[:, chosen] = False
        bounds, least, trial, members = np.where(allowed, -np.inf, np.inf), current.value * (1 - 1e-6), current, chosen
        while True:
            if np.isfinite(trial.value):
                at_chosen = trial.value + trial.gains[members].sum() - trial.gains[chosen].sum()
                bounds = np.maximum(bounds, at_chosen + trial.gains[chosen][:, None] - trial.gains)
            slot, candidate = np.unravel_index(np.argmin(bounds), bounds.shape)
            if bounds[slot, candidate] >= least:
                break
            members, bounds[slot, candidate] = [*chosen[:slot], int(candidate), *chosen[slot + 1 :]], np.inf
            if (trial := objective(members)).value < least:
                swap, least = members, trial.value
        if swap is None:
            return chosen
        chosen = swap


def effective_independence(shapes: Array, count: int, fixed: int = 0) -> list[int]:
    """Kammer's baseline: remove the sensor that adds least to the independence of `shapes` (candidates, modes)."""
    chosen, shapes = list(range(len(shapes))), shapes / nonzero(np.linalg.norm(shapes, axis=0))
    while len(chosen) > count + fixed:
        leverage = np.sum(shapes[chosen] * np.linalg.pinv(shapes[chosen]).T, axis=1)
        del chosen[fixed + int(np.argmin(leverage[fixed:]))]
    return chosen


def screen(ratios: Array, positions: Array, kinds: Array, size: int, spacing: float) -> list[int]:
    """The candidates of best signal-to-noise ratio, no two of a kind closer than `spacing`. Kinds take turns."""
    rank, kept = np.empty(len(ratios)), list[int]()
    for kind in np.unique(kinds):
        rank[np.flatnonzero(kinds == kind)[np.argsort(-ratios[kinds == kind], kind="stable")]] = np.arange(
            (kinds == kind).sum()
        )
    crowded = np.zeros(len(ratios), bool)
    for i in np.argsort(rank, kind="stable"):
        if not crowded[i] and len(kept) < size:
            kept.append(int(i))
            if spacing:
                crowded |= (kinds == kinds[i]) & (np.linalg.norm(positions - positions[i], axis=1) < spacing)
    return sorted(kept)
