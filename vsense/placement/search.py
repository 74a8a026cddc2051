"""Choose among candidates. The first `fixed` of them are always kept."""

from typing import NamedTuple

import numpy as np

from vsense.errors import UnworkableError
from vsense.placement.objective import Error, Objective
from vsense.statespace.arrays import Array, nonzero

UNDETECTABLE = (
    "undetectable: no set of {} of these sensors sees every unknown; add sensors, or a kind that sees a static load"
)
WORTH_A_SWAP = 1e-6
"""A swap must lower the error by this share, so that rounding cannot make the exchange go round in circles."""


class Path(NamedTuple):
    """The course of an elimination."""

    chosen: list[int]
    """The sensors that are left."""
    removed: list[int]
    """The others, in the order of their removal."""
    errors: list[float]
    """The objective before the first removal, and after each."""


class Removal(NamedTuple):
    sensor: int
    error: Error
    """The error without that sensor."""


def eliminate(objective: Objective, count: int, fixed: int = 0, costs: Array | None = None) -> Path:
    """Remove, one by one, the sensor whose loss raises the error least for its cost (Cottone 2022, algorithm 2).

    Args:
        objective: The error of any set of its candidates.
        count: How many are to be left, beside the fixed ones.
        fixed: How many of the first candidates must stay.
        costs: Of each candidate, (candidates,); by default equal.
    """
    costs = np.ones(objective.size) if costs is None else costs
    chosen = np.arange(objective.size)
    current = objective(chosen)
    if not np.isfinite(current.value):
        raise UnworkableError(UNDETECTABLE.format("any number"))
    removed = []
    errors = [current.value]
    while len(chosen) > count + fixed:
        sensor, current = _best_removal(objective, chosen, current, fixed, costs)
        chosen = chosen[chosen != sensor]
        removed.append(sensor)
        errors.append(current.value)
    return Path(chosen.tolist(), removed, errors)


def _best_removal(objective: Objective, chosen: Array, current: Error, fixed: int, costs: Array) -> Removal:
    """A sensor's gain bounds its rise from below, so only those that may beat the best need a Riccati solution."""
    removable = chosen[fixed:]
    bounds = current.gains[removable] / costs[removable]
    best = None
    least_rise = np.inf
    for i in np.argsort(bounds, kind="stable"):
        if bounds[i] >= least_rise:
            break
        sensor = int(removable[i])
        trial = objective(chosen[chosen != sensor])
        rise = (trial.value - current.value) / costs[sensor]
        if rise < least_rise:
            best = Removal(sensor, trial)
            least_rise = rise
    if best is None:
        raise UnworkableError(UNDETECTABLE.format(len(chosen) - 1))
    return best


def exchange(objective: Objective, chosen: list[int], fixed: int = 0, costs: Array | None = None) -> list[int]:
    """Make the best swap of one sensor for one that costs no more, until none helps."""
    costs = np.ones(objective.size) if costs is None else costs
    while True:
        better = _best_swap(objective, chosen, fixed, costs)
        if better is None:
            return list(chosen)
        chosen = better


def _best_swap(objective: Objective, chosen: list[int], fixed: int, costs: Array) -> list[int] | None:
    """Every solution adds its tangent plane to the lower bounds of all swaps, (chosen, candidates)."""
    allowed = costs <= costs[chosen][:, None]
    allowed[:fixed] = False
    allowed[:, chosen] = False
    bounds = np.where(allowed, -np.inf, np.inf)

    members = chosen
    trial = objective(members)
    best = None
    least = trial.value * (1 - WORTH_A_SWAP)
    while True:
        if np.isfinite(trial.value):
            plane_at_chosen = trial.value + trial.gains[members].sum() - trial.gains[chosen].sum()
            bounds = np.maximum(bounds, plane_at_chosen + trial.gains[chosen][:, None] - trial.gains)
        slot, candidate = np.unravel_index(np.argmin(bounds), bounds.shape)
        if bounds[slot, candidate] >= least:
            return best
        bounds[slot, candidate] = np.inf
        members = [*chosen[:slot], int(candidate), *chosen[slot + 1 :]]
        trial = objective(members)
        if trial.value < least:
            best = members
            least = trial.value


def effective_independence(shapes: Array, count: int, fixed: int = 0) -> list[int]:
    """Kammer's baseline: remove the sensor that adds least to the independence of `shapes` (candidates, modes)."""
    shapes = shapes / nonzero(np.linalg.norm(shapes, axis=0))
    chosen = list(range(len(shapes)))
    while len(chosen) > count + fixed:
        leverage = np.sum(shapes[chosen] * np.linalg.pinv(shapes[chosen]).T, axis=1)
        del chosen[fixed + int(np.argmin(leverage[fixed:]))]
    return chosen
