"""The global search against an exhaustive one."""

from itertools import combinations
from unittest.mock import Mock

import numpy as np
import pytest
from helpers import parsed, scores

from vsense.placement.annealing import global_search

FLOORS = """
structure: {kind: chain, masses: [9, 8, 9, 7, 8, 6], springs: [9e3, 9e3, 8e3, 7e3, 5e3, 4e3], damping_ratio: 0.02}
inputs:
  low: {kind: force, at: 2, signal: {kind: matern, std: 10.0, time_scale: 0.2}}
  high: {kind: force, at: 6, signal: {kind: matern, std: 10.0, time_scale: 0.2}}
sensors: {fixed: {kind: acceleration, at: 6, noise: 0.01}}
targets: {base: {kind: shear_force, at: 1}}
placement:
  candidates: {gauge: {kind: displacement, at: [1, 2, 3, 4, 5, 6], noise: 1.0e-4}}
  count: 2
  exchange: false
record: {kind: simulated, dt: 0.01, duration: 5.0}
estimator: {kind: augmented, input_step_std: 1.0}
"""


def design(seed, size=24):
    """The summed variance of four unknowns that are fitted to a set of random rows."""
    rows = np.random.default_rng(seed).standard_normal((size, 4))
    return lambda chosen: np.sum(np.linalg.svd(rows[list(chosen)], compute_uv=False) ** -2.0)


@pytest.mark.parametrize("seed", range(3))
def test_annealing_finds_the_best_of_ten_thousand_sets_in_a_fraction_of_the_trials(seed):
    error = Mock(wraps=design(seed))
    found = global_search(error, range(24), [0, 1, 2, 3], 4000, np.random.default_rng(0))
    assert error.call_count <= 4001
    assert tuple(found) == min(combinations(range(24), 4), key=design(seed))


def test_the_known_set_stays_if_no_other_is_allowed():
    def error(chosen):
        return 1.0 if chosen == (3, 5, 9) else np.inf

    assert global_search(error, range(40), [9, 3, 5], 100, np.random.default_rng(0)) == [3, 5, 9]


@pytest.mark.parametrize("criterion", ["steady_state", "robust"])
def test_a_placement_finds_the_best_of_all_pairs(criterion):
    def error(**changes):
        return scores(parsed(FLOORS, **{"placement.criterion": criterion} | changes)).get("placement_error", np.inf)

    # A pair that cannot tell the loads apart has no error. The robust criterion's bands depend a little on the offer.
    each = [error(**{"placement.candidates.gauge.at": list(pair)}) for pair in combinations(range(1, 7), 2)]
    assert error(**{"placement.method": "global"}) == pytest.approx(min(each), rel=1e-4)


def test_it_keeps_to_a_budget():
    dear = {"kind": "displacement", "at": [2, 6], "noise": 1e-6, "cost": 5.0}
    changes = {"placement.candidates.precise": dear, "placement.method": "global", "placement.budget": 6.0}
    assert scores(parsed(FLOORS, **changes))["layout_cost"] <= 6.0
