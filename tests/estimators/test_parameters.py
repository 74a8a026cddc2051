"""The extended and unscented filters on structures with unknown parameters."""

import numpy as np
import pytest
from helpers import assert_close, case, jacobian, scores

import vsense
from vsense.case.model import nonlinear_model
from vsense.case.run import run_case

SMALL = {"structure.divisions": [2, 1, 10], "structure.modes": 4, "placement.pool": 30}
WRONG = {"youngs_modulus": -0.2, "density": 0.2}
SLOW = {"inputs.force.signal": {"kind": "sine", "amplitude": 1e4, "frequency": 0.02, "phase": np.pi / 2}}
SLOW |= {"record.start": "static", "estimator.start": "static"}


def unknown(*names, known=True):
    return SMALL | {"parameters": list(names), "model_error": {n: WRONG[n] for n in names}, "inputs.force.known": known}


@pytest.mark.parametrize("kind", ["extended", "unscented"])
def test_on_a_linear_model_they_equal_the_augmented_filter(kind):
    keys = {"input_step_std": 2.0, "hold": "first", "exact_model": True}
    found, expected = (
        scores(case("example", {"record.duration": 6.0, "estimator": {"kind": k, **keys}}), ["histories"])
        for k in (kind, "augmented")
    )
    for name in "estimate", "std":
        assert_close(found[name].T[-200:], expected[name].T[-200:], 1e-5)


def test_the_jacobians_are_exact():
    changes = {
        "structure.modes": 2,
        "parameters": ["spring_1", "mass_3"],
        "estimator": {"kind": "extended", "input_step_std": 1.0, "hold": "first"},
    }
    model = nonlinear_model(case("example", changes), 0.01, None)
    before = np.array([30.0, 2.0, 8000.0, 9.0])
    after, state = before * 1.1, model.start(before)[0] + 0.1
    moved, read = model.step(state, before, after), model.read(state, after)
    pairs = [
        (moved.by_state, jacobian(lambda x: model.advance(x, before, after), state)),
        (moved.by_before, jacobian(lambda v: model.advance(state, v, after), before)),
        (moved.by_after, jacobian(lambda v: model.advance(state, before, v), after)),
        (read.by_values, jacobian(lambda v: model.read(state, v).outputs, after)),
        (model.start(after)[1], jacobian(lambda v: model.start(v)[0], after)),
    ]
    for found, expected in pairs:
        assert (np.abs(found - expected) <= 1e-5 * np.abs(found).max(axis=0) + 1e-7 * np.abs(found).max()).all()


@pytest.mark.parametrize(
    ("names", "known"),
    [
        (["youngs_modulus"], True),
        (["density"], True),
        (["youngs_modulus"], False),
        (["density"], False),
        (list(WRONG), True),
    ],
)
def test_parameters_converge_from_20_percent_off(names, known):
    found = scores(case("cantilever-placement", unknown(*names, known=known)), ["histories"])
    assert max(found["final_error"][name] for name in names) < 0.01
    assert (found["estimate"][-len(names) :] > 0).all()
    assert not found["doubts"]


def test_a_beams_modulus_by_the_unscented_filter():
    changes = {"parameters": ["youngs_modulus"], "model_error": {"youngs_modulus": 0.2}, "inputs.thrust.known": True}
    changes |= {
        "structure.modes": 2,
        "record.duration": 8.0,
        "record.dt": 0.05,
        "estimator": {"kind": "unscented", "start": "rest"},
    }
    assert scores(case("estimators", changes))["final_error"]["youngs_modulus"] < 0.01


def test_what_a_record_cannot_identify_is_refused_with_the_reason():
    assert "nearer a resonance" in scores(case("cantilever-placement", unknown("density") | SLOW))["status"]
    found = scores(case("cantilever-placement", unknown(*WRONG, known=False)))
    assert found["status"].startswith("unidentifiable")
    assert found["pbh_condition"] > 1e10


@pytest.mark.parametrize("side", [1, -1])
def test_a_density_that_a_slow_load_cannot_show_is_flagged_and_the_modulus_is_not(side):
    changes = unknown(*WRONG) | SLOW | {"model_error": {name: side * error for name, error in WRONG.items()}}
    changes["inputs.force.signal"] = changes["inputs.force.signal"] | {"amplitude": 3e4}
    result = run_case(case("cantilever-placement", changes | {"record.duration": 0.6}))
    assert result.scores["final_error"][1] > 0.05
    assert result.warnings[0].startswith("The parameter 'density'")
    assert not any("'youngs_modulus'" in warning for warning in result.warnings)


def test_a_linear_estimator_takes_no_parameters(folder):
    assert "extended or unscented" in folder.vsense("check", "example", "--set", "parameters=[mass_1]", status=2)


class Decay(vsense.NonlinearModel):
    """A user's model: x falls at an unknown rate, and its square is measured."""

    dt, parameters = 0.1, np.array([0.5])

    def start(self, values):
        return np.array([3.0]), np.zeros((1, 1))

    def step(self, state, before, after):
        factor = np.exp(-after * self.dt)
        return vsense.Transition(state * factor, factor[None], np.zeros((1, 1)), -self.dt * (state * factor)[None])

    def read(self, state, values):
        return vsense.Reading(state**2, 2 * state[None], np.zeros((1, 1)))


@pytest.mark.parametrize("estimator", [vsense.Extended, vsense.Unscented])
def test_a_users_own_model(estimator):
    readings = 9 * np.exp(-0.8 * 0.1 * np.arange(60)) + 0.01 * np.random.default_rng(0).standard_normal(60)
    estimate = estimator().estimate(
        vsense.NonlinearProblem(Decay(), np.array([[1e-4]]), parameter_names=("rate",)), readings
    )
    assert estimate.mean[-1, 0] == pytest.approx(0.4, rel=0.005)
