"""A global search for the set of sensors with the least error, under any criterion."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from math import comb

import numpy as np

Chosen = tuple[int, ...]
"""A set of candidates, in rising order."""

RUN = 500
"""About how many swaps one run of annealing tries, before the next begins from a random set."""
HOT = 0.3
COLD = 0.003
"""The first and the last temperature of a run: the rise in the error's logarithm that it accepts one time in e."""


def global_search(
    error: Callable[[Chosen], float],
    candidates: Sequence[int],
    known: Sequence[int],
    trials: int,
    random: np.random.Generator,
) -> list[int]:
    """The best of all sets if there are no more than `trials`, and else the best that simulated annealing finds.

    Args:
        error: Of a set; infinite for one that cannot work, or is not allowed.
        candidates: What may be chosen.
        known: A set of the wanted size. It is returned unless a better one turns up.
        trials: The most sets to try.
        random: The source of the annealing's draws.
    """
    remembered: Callable[[Chosen], float] = cache(error)
    count = len(known)
    found = [tuple(sorted(known))]
    if comb(len(candidates), count) <= trials:
        found += combinations(sorted(candidates), count)
        return list(min(found, key=error))
    runs = max(1, trials // RUN)
    for _ in range(runs):
        first = tuple(sorted(random.choice(candidates, count, replace=False).tolist()))
        found.append(_annealed(remembered, candidates, first, trials // runs - 1, random))
    return list(min(found, key=remembered))


def _annealed(
    error: Callable[[Chosen], float], candidates: Sequence[int], first: Chosen, swaps: int, random: np.random.Generator
) -> Chosen:
    """The best set on a walk of random swaps, which accepts a worse set ever more rarely (Metropolis's rule)."""
    current = best = first
    for temperature in np.geomspace(HOT, COLD, swaps):
        others = [each for each in candidates if each not in current]
        swapped = list(current)
        swapped[random.integers(len(swapped))] = others[random.integers(len(others))]
        trial = tuple(sorted(swapped))
        if error(trial) <= error(current) * np.exp(temperature * random.exponential()):
            current = trial
            best = min(best, current, key=error)
    return best
