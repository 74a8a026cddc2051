"""Sensor placement against scipy's solver, the plain algorithm and exhaustive search."""

import json
from itertools import combinations
from unittest.mock import Mock

import numpy as np
import pytest
from helpers import case, scores
from scipy.linalg import block_diag, solve_continuous_are

from vsense import UnworkableError
from vsense.placement.objective import Objective, Problem
from vsense.placement.observability import graded_condition
from vsense.placement.screening import Pool, by_information, by_signal
from vsense.placement.search import effective_independence, eliminate, exchange

SMALL = {"structure.divisions": [2, 1, 10], "structure.modes": 4, "placement.pool": 30}


def problem(seed, size):
    """Three modes and a random-walk input."""
    random = np.random.default_rng(seed)
    F = block_diag(*([[0, w], [-w, -0.04 * w]] for w in (1.0, 3.0, 7.0)), 0.0)
    F[1:6:2, 6] = random.standard_normal(3)
    rows = np.zeros((size, 1, 7))
    rows[:, 0, 0:6:2] = 10 * random.standard_normal((size, 3))
    return Problem(F, np.diag([0.0] * 6 + [1.0]), rows, np.eye(7))


def trace(problem, chosen):
    F, Q, rows, W = problem
    return np.vdot(W, solve_continuous_are(F.T, rows[list(chosen), 0].T, Q, np.eye(len(chosen))))


@pytest.mark.parametrize("seed", range(3))
def test_fast_elimination_removes_what_the_plain_algorithm_removes(seed):
    posed, kept, removed = problem(seed, 20), list(range(20)), []
    while len(kept) > 3:
        removed.append(min(kept, key=lambda i: trace(posed, [j for j in kept if j != i])))
        kept.remove(removed[-1])
    objective = Objective([posed])
    objective.relaxed = Mock(wraps=objective.relaxed)
    path = eliminate(objective, 3)
    assert path.removed == removed
    assert path.errors[-1] == pytest.approx(trace(posed, kept), rel=1e-8)
    assert 0 < objective.relaxed.call_count < 100


@pytest.mark.parametrize("seed", range(5))
def test_the_exchange_pass_against_exhaustive_search(seed):
    objective = Objective([posed := problem(seed, 9)])
    greedy = eliminate(objective, 3).chosen
    swapped, errors = (
        exchange(objective, greedy),
        {chosen: trace(posed, chosen) for chosen in combinations(range(9), 3)},
    )
    found = errors[tuple(sorted(swapped))]
    assert found <= min(errors[tuple(greedy)], 1.02 * min(errors.values()))
    assert found <= min(error for chosen, error in errors.items() if len({*chosen} & {*swapped}) == 2)


def test_an_undetectable_set_is_never_chosen():
    posed = problem(0, 8)
    posed.rows[:7, 0] = 1e3 * np.roll(posed.rows[:7, 0], 1, axis=1)  # Superb velocity sensors, and one poor gauge.
    objective = Objective([posed])
    assert objective(range(7)).value == np.inf
    assert 7 in exchange(objective, eliminate(objective, 2).chosen)
    with pytest.raises(UnworkableError, match="undetectable"):
        eliminate(Objective([posed._replace(rows=posed.rows[:7])]), 2)


def test_screening_and_effective_independence():
    positions = np.arange(6.0)[:, None] * [1, 0, 0]
    assert by_signal(Pool(positions, np.zeros(6), 3, 1.5), np.array([5.0, 6, 4, 3, 1, 2])) == [1, 3, 5]
    assert effective_independence(np.array([[1, 0], [0.9, 0.1], [0.5, 0.5], [0, 1.0]]), 2) == [0, 3]


def test_the_informative_pool_keeps_a_weak_sensor_that_alone_sees_the_static_load():
    posed = problem(0, 30)
    posed.rows[:29, 0] = 10 * np.roll(posed.rows[:29, 0], 1, axis=1)  # Strong velocity sensors, and one weak gauge.
    signal = np.linalg.norm(posed.rows[:, 0], axis=1)

    def empty():
        return Pool(np.zeros((30, 3)), np.zeros(30), 5, 0.0)

    assert 29 not in by_signal(empty(), signal)
    assert 29 in by_information(empty(), Objective([posed]), 3, 0, np.ones(30))


def test_half_a_sensor_has_twice_the_noise_variance():
    posed = problem(1, 4)
    halved = posed._replace(rows=posed.rows / np.sqrt(2))
    assert Objective([posed]).relaxed(np.full(4, 0.5)).value == pytest.approx(trace(halved, range(4)), rel=1e-8)


def test_a_condition_number_beyond_the_reach_of_a_plain_svd():
    rotation = np.linalg.qr(np.random.default_rng(0).standard_normal((6, 4)))[0]
    assert graded_condition(rotation * [1e-20, 1e8, 1.0, 1e-9]) == pytest.approx(1e28, rel=1e-10)


def test_the_unscaled_pbh_test_is_that_of_the_thesiss_matrices():
    placement = {"candidates": {"g": {"kind": "displacement", "at": [1], "noise": 1e-3}}, "count": 1}
    changes = {"sensors": {}, "disturbances": {}, "placement": placement}
    found = scores(case("sdof", changes | {"estimator": {"kind": "augmented", "input_step_std": 1.0}}))
    shape = 10**-0.5  # Of a mass of 10 kg, on 1000 N/m and 2 N s/m.
    matrix = [[0, 1, 0], [-100, -0.2, shape], [0, 0, 0], [shape, 0, 0]]
    assert found["pbh_condition_unscaled"] == pytest.approx(np.linalg.cond(matrix), rel=1e-9)


def test_the_predicted_error_is_that_of_the_filter_on_the_chosen_sensors():
    walk = {
        "inputs.force.signal": {"kind": "random_walk", "step_std": 1e-3},
        "record.duration": 100.0,
        "record.dt": 1e-3,
    }
    walk |= {"placement": {"candidates": {"g": {"kind": "displacement", "at": [1, 2, 3], "noise": 1e-4}}, "count": 2}}
    walk |= {
        "sensors": {},
        "disturbances": {},
        "placement.objective": ["force"],
        "estimator": {"kind": "augmented", "input_step_std": 1e-3},
    }
    found = scores(case("example", walk), ["histories"])
    size = np.sqrt(np.mean(found["reference"][1] ** 2))
    assert found["placement_error"] * size == pytest.approx(found["steady_std"]["force"], rel=0.02)


def test_fixed_forbidden_and_priced_sensors():
    found = scores(case("monopile-placement", {}), ["curves"])
    layout = json.loads(found["layout"])
    assert len(layout) == 4
    assert min(sensor["at"] for sensor in layout.values()) > 25
    assert found["layout_cost"] == sum({"gauge": 3, "tilt": 2, "accel": 1}[name.split("_")[0]] for name in layout)
    assert found["path_count"][-1] == 5
    assert (np.diff(found["path_cost"]) < 0).all()
    assert found["nrmse"]["mudline"] < 0.05


def test_the_chosen_gauges_beat_random_ones_from_all_candidates_in_real_error_and_the_published_pool_does_not():
    quick = SMALL | {"estimator": {"kind": "augmented", "input_step_std": 1e3, "hold": "first"}}

    def error(**placement):
        changes = {f"placement.{key}": value for key, value in placement.items()}
        return scores(case("cantilever-placement", quick | changes))["nrmse"]["force"]

    best_random = min(error(method="random", seed=seed) for seed in range(20))
    assert error() < best_random < error(screening="signal")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("placement.count=500", "more than the pool's 78"),
        ("placement={candidates: {g: {kind: strain, at: [30], noise: 1e-6}}, count: 2}", "more than the pool's 1"),
        ("placement.objective=[mudlin]", "did you mean 'mudline'"),
        ("placement.forbidden=[{z: [0, 200]}]", "more than the pool's 0"),
    ],
)
def test_an_impossible_request_is_refused(folder, change, message):
    assert message in folder.vsense(
        "check", "monopile-placement", "--set", change, "--set", "record.duration=20", status=2
    )


def test_fewer_sensors_than_inputs_are_refused(folder):
    more = "inputs.waves={kind: force, at: 20, signal: {kind: white, std: 1}}"
    changes = [word for change in (more, "sensors={}", "placement.count=1") for word in ("--set", change)]
    assert "2 unknown inputs need" in folder.vsense("check", "monopile-placement", *changes, status=2)
