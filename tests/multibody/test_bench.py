"""The test bench: its model, its filter and its studies."""

import re

import numpy as np
import pytest
from helpers import case, jacobian, observe, scores

from vsense.case.model import nonlinear_model, nonlinear_problem
from vsense.estimators.extended import Extended
from vsense.structures.model_error import ModelError
from vsense.structures.modes import static_solver
from vsense.structures.point import Point

COARSE = {"record.dt": 0.05, "record.max_step": 0.025}
LOADS = np.array([6e4, -3e4, 4e5])


def errors(changes):
    return np.array(list(scores(case("bench-loads", COARSE | changes))["nrmse"].values()))


def test_under_small_loads_the_flexible_hub_is_the_linear_solid():
    setup = case("bench-loads", COARSE)
    model, hub = nonlinear_model(setup, 0.01, None), setup.structure.hub
    force = LOADS / 1000
    rows = [
        hub.row(Point(kind=kind, at="blade_1", direction=way)) for kind in ("displacement", "rotation") for way in "xyz"
    ]
    deflection = static_solver(hub, ModelError())(np.append(force, np.cross([0, 0, 30], force)) @ rows)
    expected = np.array([hub.row(gauge) @ deflection for gauge in setup.sensors.values()])
    np.testing.assert_allclose(
        model.read(model.start(force)[0], force).outputs, expected, atol=1e-4 * np.abs(expected).max()
    )


def test_the_implicit_step_is_linearised_exactly():
    model = nonlinear_model(
        case("bench-bearing", COARSE | {"parameters": ["youngs_modulus", "ball_diameter", "inner_left_radius"]}),
        0.01,
        None,
    )
    values = np.append(LOADS, model.parameters)
    state = model.advance(model.start(np.append(0.7 * LOADS, model.parameters))[0], values, values)
    moved, read = model.step(state, values, values), model.read(state, values)
    pairs = [
        (moved.by_after, jacobian(lambda v: model.advance(state, values, v), values)),
        (model.start(values)[1], jacobian(lambda v: model.start(v)[0], values)),
        (moved.by_state, jacobian(lambda x: model.advance(x, values, values), state, 1e-3)),
        (read.by_state, jacobian(lambda x: model.read(x, values).outputs, state, 1e-1)),
    ]
    for exact, numerical in pairs:
        assert (
            np.abs(exact - numerical).max(axis=0) <= 2e-3 * np.abs(exact).max(axis=0) + 1e-6 * np.abs(exact).max()
        ).all()


def test_a_step_and_its_derivatives_do_not_depend_on_the_steps_before_it():
    setup = case("bench-loads", COARSE)
    used = nonlinear_model(setup, 0.01, None)
    rng = np.random.default_rng(0)
    state, _ = used.start(LOADS)
    for spread in 0.0, 0.001, 0.01, 0.03, 0.1, 0.3, 1.0, 0.0:
        loads = LOADS * (1 + spread * rng.standard_normal(3))
        found = used.step(state, loads, loads)
        fresh = nonlinear_model(setup, 0.01, None).step(state, loads, loads)
        np.testing.assert_allclose(found.state, fresh.state, rtol=0, atol=1e-10)
        # Newton's tolerance leaves its last matrix up to 2e-9 m off, against the contacts' 2e-5 m.
        for ours, expected in (found.by_state, fresh.by_state), (found.by_after, fresh.by_after):
            np.testing.assert_allclose(ours, expected, rtol=0, atol=1e-4 * np.abs(expected).max())
        state = found.state


def test_a_wide_root_gives_the_estimate_of_a_triangular_one(monkeypatch):
    setup = case("bench-loads", COARSE | {"record.duration": 3.0})
    linear, samples = observe(setup)
    problem = nonlinear_problem(setup, linear, None)
    readings = samples.sensors.copy()
    readings[20:23] = np.nan
    readings[40:50, :2] = np.nan
    wide = Extended(input_step_std=1e4).estimate(problem, readings)
    monkeypatch.setattr(Extended, "spare_columns", 0)
    triangular = Extended(input_step_std=1e4).estimate(problem, readings)
    np.testing.assert_allclose(wide.mean, triangular.mean, rtol=0, atol=1e-8 * LOADS.max())
    np.testing.assert_allclose(wide.std, triangular.std, rtol=1e-6)


def test_the_constraints_hold_after_each_update():
    setup = case("bench-loads", COARSE | {"record.duration": 1.0})
    linear, samples = observe(setup)
    problem, states = nonlinear_problem(setup, linear, None), []
    step = problem.model.step
    problem.model.step = lambda state, *values: states.append(state) or step(state, *values)
    Extended(input_step_std=1e4).estimate(problem, samples.sensors)
    assert len(states) == 19
    assert max(np.abs(problem.model.constraints(state)[0]).max() for state in states) < 1e-10


def test_loads_are_recovered_from_realistic_strains():
    assert 5e-5 < np.abs(observe(case("bench-loads", COARSE))[1].sensors).max() < 1e-3
    assert errors({"sensors.*.noise": 0.0}).max() <= 0.01
    # Noise hides about 4 kN of the load along the blade, however much that load varies.
    assert errors({"inputs.fz.signal.amplitude": 3e5}).max() <= 0.05


def test_a_wrong_bearing_barely_moves_the_loads_and_a_wrong_modulus_does():
    assert errors({"model_error.parameters": {"ball_diameter": -0.1, "inner_left_radius": 0.1}}) == pytest.approx(
        errors({}), abs=0.005
    )
    assert errors({"model_error.youngs_modulus": 0.1}).min() > 0.08


@pytest.mark.parametrize("wrong", [{"ball_diameter": -0.1}, {"inner_left_radius": 0.1}])
def test_bearing_parameters_converge(wrong):
    found = scores(
        case("bench-bearing", COARSE | {"record.dt": 0.2, "parameters": list(wrong), "model_error.parameters": wrong})
    )
    assert max(found["final_error"].values()) < 0.05 * 0.1


def test_down_scaled_loads_reproduce_the_displacements_and_proportional_ones_do_not():
    found = scores(
        case("bench-down-scaling", COARSE | {"structure.scale": 0.7, "replay.load_factor": 0.7, "record.duration": 3.0})
    )
    assert found["replay_error"] < 0.02
    assert found["proportional_error"] > 0.2


def test_a_newton_failure_is_a_status_with_its_time():
    crushing = {"kind": "pulse", "amplitude": 1e14, "start": 0.2, "duration": 0.2}
    assert re.search(
        r"Newton.*at t = 0\.2", scores(case("bench-loads", COARSE | {"inputs.fx.signal": crushing}))["status"]
    )


@pytest.mark.parametrize(
    ("change", "message"), [("balls=200", "do not fit"), ("inner_left_radius=0.02", "inner_left_radius")]
)
def test_impossible_geometry_is_refused(folder, change, message):
    assert message in folder.vsense("check", "bench-loads", "--set", f"structure.bearing.{change}", status=2)
