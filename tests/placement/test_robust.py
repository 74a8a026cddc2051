"""The default placement against dense conditioning, a simulation, exhaustive search and real estimates."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from helpers import STUDIES, case, scores
from hypothesis import given
from hypothesis import strategies as st
from inline import run_inline
from made_up import faults_of, texts_of

import vsense
from vsense.placement.bands import FINE, load_bands
from vsense.placement.baselines import even_sets
from vsense.placement.screening import Pool
from vsense.placement.selection import Responses, Search, screened

BUILDING = "decisions/building-placement"
STATED = {"kind": "latent_force", "input_std": 0.5, "time_scale": 0.1}
SHORT = {"record.duration": 10.0, "estimator": STATED}


def responses(seed, sensors=8):
    """Three bands of five sources, and two targets."""
    real, imaginary = np.random.default_rng(seed).standard_normal((2, 3, sensors + 2, 5))
    return Responses(*np.split(real + 1j * imaginary, [sensors], axis=1))


def placed(name, changes):
    """The cube's variables, and the layout as (kind, place)."""
    settings = case(name, changes)
    found = settings.placement.stage(settings).get(None)
    return found, [(sensor["kind"], sensor["at"]) for sensor in json.loads(bytes(found["layout"])).values()]


@given(st.integers(0, 999), st.sets(st.integers(0, 6)))
def test_errors_and_gains_are_those_of_dense_conditioning(seed, chosen):
    posed = responses(seed)

    def variance(sensors):
        total = 0.0
        for rows, targets in zip(posed.sensors[:, sensors], posed.targets, strict=True):
            total += np.trace(targets @ np.linalg.inv(np.eye(5) + rows.conj().T @ rows) @ targets.conj().T).real
        return total

    chosen = sorted(chosen)
    assert posed.error(chosen) ** 2 == pytest.approx(variance(chosen))
    assert posed.gains(chosen)[7] == pytest.approx(variance(chosen) - variance([*chosen, 7]))
    assert posed.given(7).error(chosen) ** 2 == pytest.approx(variance([*chosen, 7]))


@pytest.mark.parametrize("seed", range(5))
def test_no_swap_within_the_budget_improves_a_set(seed):
    costs = np.arange(1.0, 9.0)
    search = Search(responses(seed, 9), costs, allowed=np.arange(8) != 1, budget=12.0)
    best = search.best(3)
    errors = {each: search.error(each) for each in combinations(range(8), 3) if costs[list(each)].sum() <= 12}
    assert tuple(best) in errors
    assert 1 not in best
    neighbours = [error for each, error in errors.items() if 1 not in each and len({*each} & {*best}) == 2]
    assert search.error(best) <= min(neighbours)


def test_screening_keeps_a_weak_sensor_that_alone_sees_a_source():
    sensors = np.array([[[30.0, 0.0]] * 9 + [[0.0, 1.0]]])
    pool = Pool(np.zeros((10, 3)), np.zeros(10), 2, 0.0)
    assert screened(pool, Responses(sensors, np.eye(2)[None]), 0) == [0, 9]


@given(st.integers(0, 999), st.integers(2, 200))
def test_the_bands_hold_the_loads_mean_squares_and_products(seed, half):
    histories = np.random.default_rng(seed).normal(1.0, 1.0, (2 * half + 1, 3))
    bands = load_bands(histories, 0.01, np.ones(3), np.array([-1 + 40j]), FINE)
    products = bands.loads @ bands.loads.conj().swapaxes(1, 2)
    np.testing.assert_allclose(products.sum(axis=0).real, histories.T @ histories / len(histories), atol=1e-12)
    np.testing.assert_allclose(products[0].real, np.outer(*[histories.mean(axis=0)] * 2), atol=1e-12)
    assert bands.widths.sum() == pytest.approx(100)


def test_even_spacing_of_eight_floors():
    floors = np.arange(1.0, 9.0)[:, None] * [0, 0, 1]
    assert even_sets(floors, np.zeros(8), 4) == [[0, 2, 4, 6], [1, 3, 5, 7], [0, 2, 5, 7]]


def test_without_model_errors_the_predicted_error_is_that_of_the_kalman_smoother():
    faultless = dict.fromkeys(["smooth", "local", "rough", "uniform", "ground"], 0.0)
    faultless |= dict.fromkeys(["sensor_error", "bias", "drift"], 1e-6)
    changes = {"placement.count": 2, "placement.candidates.accel.noise": 0.2, "record.hold": "first"}
    exact = {"placement.model_error": {}, "estimator": {"kind": "latent_force", "unnamed_loads": faultless}}
    found, layout = placed(BUILDING, changes | exact)
    sensors = {f"at_{at:g}": {"kind": kind, "at": at, "noise": 0.2} for kind, at in layout}
    real = scores(case(BUILDING, {"placement": None, "sensors": sensors, "estimator": STATED, "record.hold": "first"}))
    errors = [error for name, error in real["nrmse"].items() if name != "quake"]
    assert found["placement_error"] == pytest.approx(np.sqrt(np.mean(np.square(errors))), rel=0.15)


def test_under_a_stiffness_error_the_buildings_layout_beats_even_spacing_and_nine_in_ten_random_sets():
    def real_error(floors):
        sensors = {f"s{i}": {"kind": "acceleration", "at": at, "noise": 0.005} for i, at in enumerate(floors)}
        errors = []
        for stiffness in -0.05, 0.05:
            changes = {"placement": None, "sensors": sensors, "model_error.stiffness": stiffness, "record.seed": 1}
            found = scores(case(BUILDING, SHORT | changes))["nrmse"]
            errors += [error for name, error in found.items() if name != "quake"]
        return np.mean(errors)

    found, layout = placed(BUILDING, {})
    error = real_error([at for _, at in layout])
    assert error <= real_error([2, 4, 6, 8]) < real_error([1, 2, 3, 4])
    random = np.random.default_rng(0)
    assert sum(real_error(np.sort(random.permutation(8)[:4] + 1).tolist()) < error for _ in range(20)) <= 2
    assert error / 1.5 < found["stated_loads_error"] < 1.5 * error
    assert found["placement_error"] <= found["even_error"] < found["random_error"]
    assert (np.diff(found["tried_error"]) < 0).all()


def test_a_larger_model_error_raises_the_stated_one_and_units_do_not_matter():
    usual, layout = placed(BUILDING, SHORT)
    worse, _ = placed(BUILDING, SHORT | {"placement.model_error": {"stiffness": 0.2, "frequencies": [0.1]}})
    assert worse["stated_loads_error"] > 1.1 * usual["stated_loads_error"]
    tiny, same = placed(BUILDING, SHORT | {"inputs.quake.signal.std": 5e-7, "placement.candidates.accel.noise": 5e-9})
    assert same == layout
    assert tiny["placement_error"] == pytest.approx(usual["placement_error"])


def test_loads_to_design_for_count_alike_and_give_one_layout_under_any_others():
    def loads(size):
        gust = {"kind": "force", "at": 3, "signal": {"kind": "matern", "std": size, "time_scale": 0.1}}
        return {"gust": gust, "quake": {"kind": "base_acceleration", "signal": {"kind": "white", "std": 1.0}}}

    quiet = SHORT | {"placement.candidates.accel.noise": 1e-12}
    weak, strong = (placed(BUILDING, quiet | {"placement.loads": loads(size)})[0] for size in (1e2, 1e8))
    assert weak["tried_error"] == pytest.approx(strong["tried_error"], rel=1e-3)
    others = {"inputs.quake.signal.std": 3.0, "record.seed": 5, "model_error.mass": 0.1}
    one, other = (case(BUILDING, {"placement.loads": loads(1.0)} | changes) for changes in ({}, others))
    assert one.placement.stage(one).key == other.placement.stage(other).key


def test_a_filter_of_random_walks_gets_a_sensor_that_sees_a_constant_load():
    candidates = {
        "accel": {"kind": "acceleration", "at": [1, 2, 3], "noise": 1e-5},
        "gauge": {"kind": "displacement", "at": [1], "noise": 1e-2},
    }
    changes = {"sensors": {}, "placement": {"candidates": candidates, "count": 2}, "record.duration": 2.0}
    changes["inputs.force.signal"] = {"kind": "sine", "amplitude": 20.0, "frequency": 3.0}
    assert {kind for kind, _ in placed("example", changes | {"estimator": STATED})[1]} == {"acceleration"}
    assert ("displacement", 1) in placed("example", changes | {"estimator": {"kind": "augmented"}})[1]


def test_a_screened_pool_keeps_its_spacing_and_a_budget_holds():
    changes = {"placement.pool": 12, "placement.spacing": 15.0, "placement.budget": 6.0, "record.duration": 20.0}
    found, layout = placed("monopile-placement", changes)
    assert found["layout_cost"] <= 6
    assert found["pool_size"] == 12
    assert all(abs(a - b) >= 15 for (kind, a), (other, b) in combinations(layout, 2) if kind == other)


@pytest.mark.parametrize(("price", "budget", "cost"), [(1.1, None, 3.3), (100.0, None, 3.0), (100.0, 300.0, 300.0)])
def test_a_quieter_sensor_is_bought_if_its_price_is_fair_or_a_budget_is_there_for_it(price, budget, cost):
    floors = {"kind": "acceleration", "at": list(range(1, 9))}
    candidates = {"plain": floors | {"noise": 0.005}, "quiet": floors | {"noise": 0.002, "cost": price}}
    found, _ = placed(BUILDING, SHORT | {"placement": {"candidates": candidates, "count": 3, "budget": budget}})
    assert found["layout_cost"] == pytest.approx(cost)


def test_candidates_hand_on_their_heading_and_fibre():
    group = {"kind": "strain", "at": [30.0], "noise": 1e-6, "heading": 90.0, "fibre": 2.0}
    (candidates,) = case(
        "monopile-placement", {"placement": {"candidates": {"g": group}, "count": 1}}
    ).placement.candidates.values()
    assert (candidates.sensor(30.0).heading, candidates.sensor(30.0).fibre) == (90, 2)


@pytest.mark.parametrize(
    ("changes", "criterion"),
    [
        ({}, "robust"),
        ({"placement.objective": ["drift_1"]}, "robust"),
        ({"placement.objective": ["quake"]}, "steady_state"),
        ({"targets": {}}, "steady_state"),
        ({"targets": {}, "placement.budget": 9}, "robust"),
        ({"placement.screening": "signal"}, "steady_state"),
    ],
)
def test_the_default_criterion(changes, criterion):
    settings = case(BUILDING, changes)
    assert settings.placement.criterion_for(settings) == criterion


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["placement.budget=3"], "the 4 cheapest candidates cost more"),
        (["placement.budget=9", "placement.instant=1"], "this is for the criterion steady_state"),
        (["placement.criterion=steady_state", "placement.method=even"], "this is for the criterion robust"),
        (["placement.model_error.damping=1.5"], "must be below 1"),
        (["placement.loads={gust: {kind: force, at: 3}}"], "the key 'signal' is missing"),
    ],
)
def test_keys_that_cannot_work_are_refused(folder, changes, message):
    words = [word for change in [*changes, "record.duration=2"] for word in ("--set", change)]
    assert message in folder.vsense("check", STUDIES / f"{BUILDING}.yaml", *words, status=2)


def test_the_page_and_the_terminal_give_the_layout_beside_its_baselines(folder):
    changes = SHORT | {"sweep": {"model_error.stiffness": [-0.05, 0.05]}, "report": []}
    status = run_inline(STUDIES / f"{BUILDING}.yaml", overrides=changes)
    cube = vsense.open_cube(status.name)
    assert status.recommendation.startswith("Recommended: accel at 1, ")
    assert f"even spacing gives {float(cube['even_error'][0]):.3g}" in status.recommendation
    assert "Recommended: accel at 1, " in Path(status.page).read_text()
    figure = vsense.draw(cube, "placement")
    assert {"What each further sensor buys", "even spacing", "median random set"} <= set(texts_of(figure))
    assert faults_of(figure) == []
