"""Check tuned loads against the exact likelihood, and mend any value that is far off.

Whittle's likelihood takes a record for one stretch of a steady motion. It mistakes the ringing from a sudden start for
a broadband load, and hardly sees a blow in the first or last samples.
"""

from collections.abc import Callable, Sequence
from operator import itemgetter

import numpy as np

from vsense.statespace.arrays import Array
from vsense.statespace.process import MATERN_ORDER
from vsense.tuning.load_process import LoadProcess, with_values
from vsense.tuning.log_normal import LogNormal

FIRST_STEP = np.log(2.0)
GROWTH = 1.5
"""A search along one direction begins by doubling a value, and each step that helps is longer by this factor."""
WORTHWHILE = 1.0
"""A step must raise the log-probability by this much."""
SWEEPS = 4
PURE_TONES = {"std": 0.01, "harmonic_std": 10.0, "harmonic_time_scale": 1e4}
"""Factors that turn a load into steady harmonics alone: a peak of the likelihood that small steps do not reach."""


def refined(
    loads: Sequence[LoadProcess], hyperpriors: Sequence[LogNormal], log_likelihood: Callable[[list[LoadProcess]], float]
) -> list[LoadProcess]:
    """The loads after a coarse search on the exact `log_likelihood`, with a prior on each of their `spectral_keys`.

    The first sweep tries the sizes alone, and is the last if they hold.
    """
    median, factor, low, high, _ = np.array(hyperpriors, float).T
    free = factor > 1
    values = np.array([getattr(load, key) for load in loads for key in load.spectral_keys])

    def posterior(trial: Array) -> float:
        if ((trial < low) | (trial > high))[free].any():
            return -np.inf
        deviations = np.log(trial[free] / median[free]) / np.log(factor[free])
        return log_likelihood(with_values(loads, trial)) - float(deviations @ deviations) / 2

    sizes, others = ([each for each in group if free[each != 0].all()] for group in _directions(loads))
    best = posterior(values) if sizes else 0.0
    pure = values * [
        PURE_TONES.get(key, 1.0) if load.fundamental else 1.0 for load in loads for key in load.spectral_keys
    ]
    pure = np.where(free, pure, values)
    if sizes and (pure != values).any():
        values, best = max((values, best), (pure, posterior(pure)), key=itemgetter(1))
    for sweep in range(SWEEPS):
        before = best
        for direction in others + sizes if sweep else sizes:
            values, best = _climb(posterior, values, best, direction)
        if best == before:
            break
    return with_values(loads, values)


def _directions(loads: Sequence[LoadProcess]) -> tuple[list[Array], list[Array]]:
    """Changes of the values' logarithms: each size alone; and the other values, then the likelihood's ridges.

    Along a ridge a size and its time scale grow together, so that the spectrum's tail stays as it is.
    """
    places = [(i, key) for i, load in enumerate(loads) for key in load.spectral_keys]
    unit = dict(zip(places, np.eye(len(places)), strict=True))
    sizes = [direction for (_, key), direction in unit.items() if key.endswith("std")]
    others = [direction for (_, key), direction in unit.items() if not key.endswith("std")]
    for i, load in enumerate(loads):
        if load.kind == "matern":
            others.append(unit[i, "std"] + unit[i, "time_scale"] / (MATERN_ORDER[load.smoothness] - 0.5))
        if load.fundamental:
            others.append(unit[i, "harmonic_std"] + 2 * unit[i, "harmonic_time_scale"])
    return sizes, others


def _climb(posterior: Callable[[Array], float], values: Array, best: float, direction: Array) -> tuple[Array, float]:
    """Step along a direction, or else against it, for as long as the log-probability, now `best`, rises."""
    first = best
    for step in FIRST_STEP, -FIRST_STEP:
        while True:
            trial = values * np.exp(step * direction)
            found = posterior(trial)
            if not found > best + WORTHWHILE:
                break
            values = trial
            best = found
            step *= GROWTH
        if best > first:
            break
    return values, best
