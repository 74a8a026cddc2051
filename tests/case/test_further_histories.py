"""Sensors' fits and modal states, against targets and closed forms that say the same."""

import numpy as np
import pytest
from helpers import assert_close, case, scores

SHORT = {"record.duration": 1.0}
ALL = ["histories", "fits", "states"]


@pytest.mark.parametrize("estimator", [{"kind": "joint_input_state"}, {"kind": "extended", "input_step_std": 3.0}])
def test_a_fit_is_the_estimate_of_a_target_at_the_sensor(estimator):
    settings = SHORT | {"estimator": estimator, "targets.twin": {"kind": "displacement", "at": 1}}
    found = scores(case("example", settings), ALL)
    twin, gauge = 1, 1
    assert_close(found["fit_estimate"][gauge], found["estimate"][twin], 1e-6)
    assert_close(found["fit_signal"][gauge], found["reference"][twin])
    assert np.std(found["fit_reading"][gauge] - found["fit_signal"][gauge]) == pytest.approx(1e-4, rel=0.15)
    np.testing.assert_array_equal(found["estimate"], scores(case("example", settings), ["histories"])["estimate"])


@pytest.mark.parametrize("estimator", [{"kind": "joint_input_state"}, {"kind": "modal_expansion", "modes": [1]}])
def test_modal_states_add_up_to_a_target(estimator):
    settings = SHORT | {"estimator": estimator, "structure.static_correction": False}
    if "modes" in estimator:
        settings["sensors.accel"] = None
    found = scores(case("example", settings), [*ALL, "curves"])
    at_middle = found["mode_reading"][-1]
    assert_close(at_middle @ found["modal_estimate"][:3], found["estimate"][0], 1e-6)
    assert_close(at_middle @ found["modal_reference"][:3], found["reference"][0])
    rate = np.gradient(found["modal_reference"][0], 0.005)
    assert_close(rate[1:-1], found["modal_reference"][3, 1:-1], 0.01)


@pytest.mark.parametrize("truth", [{"modes": 6}, {"modes": 6, "elements": 23}])
def test_the_true_state_is_in_the_models_modes(truth):
    settings = {"record.duration": 5.0, "structure.modes": 3}
    same = scores(case("estimators", settings | {"truth": None}), ALL)["modal_reference"]
    finer = scores(case("estimators", settings | {"truth": truth}), ALL)["modal_reference"]
    assert_close(finer[:2].T, same[:2].T, 0.02)
