"""Backward elimination against our own plain loop over scipy's Riccati solver, on ten modes and one input.

The loop follows Cottone's algorithm 2 and solves one equation for every trial. It is not the thesis's code.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from _measure import Targets, fastest
from scipy.linalg import block_diag, solve_continuous_are

from vsense.placement.objective import Objective, Problem
from vsense.placement.search import eliminate, exchange


def problem(size: int) -> Problem:
    """Strain gauges at random places on a simply supported beam."""
    random = np.random.default_rng(0)
    modes = np.arange(1, 11)
    dynamics = block_diag(*([[0, w], [-w, -0.02 * w]] for w in modes**2.0), 0.0)
    dynamics[1:20:2, 20] = np.sin(0.37 * np.pi * modes)
    rows = np.zeros((size, 1, 21))
    rows[:, 0, 0:20:2] = 30 * np.sin(np.pi * np.outer(random.uniform(size=size), modes))
    return Problem(dynamics, np.diag([0.0] * 20 + [1.0]), rows, np.diag([0.0] * 20 + [1.0]))


def plain(posed: Problem, count: int) -> list[int]:
    kept = list(range(len(posed.rows)))
    removed = []

    def without(i: int) -> float:
        rows = posed.rows[[j for j in kept if j != i], 0]
        return np.vdot(
            posed.weights, solve_continuous_are(posed.dynamics.T, rows.T, posed.intensity, np.eye(len(rows)))
        )

    while len(kept) > count:
        removed.append(min(kept, key=without))
        kept.remove(removed[-1])
    return removed


def large_pool() -> list[int]:
    objective = Objective([problem(2000)])
    return exchange(objective, eliminate(objective, 4).chosen)


if __name__ == "__main__":
    with Targets() as targets:
        ours, path = fastest(lambda: eliminate(Objective([problem(100)]), 4), 3)
        theirs, removed = fastest(lambda: plain(problem(100), 4))
        assert path.removed == removed
        targets.ratio(
            "100 to 4, against our own loop over scipy", theirs / ours, 50, f"{ours:.2f} s against {theirs:.0f} s"
        )
        targets.at_most("2,000 to 4, with the exchange pass (s)", fastest(large_pool)[0], 60)
