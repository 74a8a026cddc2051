"""Predicted errors against simulated ones, tuning, and the diagnostics."""

import control
import numpy as np
import pytest
from helpers import assert_close, case, observe, scores, two_masses
from statsmodels.stats.diagnostic import acorr_ljungbox

import vsense
from vsense.case.run import run_case
from vsense.diagnostics.scores import Comparison, innovation_scores
from vsense.filtering.two_pass import with_model_noise
from vsense.statespace.discrete import discretise
from vsense.statespace.response import frequency_response
from vsense.studies.study import Study, find_study

MATERN = {"kind": "matern", "std": 30.0, "time_scale": 0.4}
LONG = {"record.duration": 400.0, "score_from": 20.0}
WRONG = {"model_error": {"mass": 0.05, "stiffness": -0.1, "damping": 0.3}}
WALK = {
    "inputs.force.signal": {"kind": "random_walk", "step_std": 0.5},
    "sensors.accel.noise_ratio": None,
    "sensors.accel.noise": 0.05,
}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"estimator.delay": 5},
        {"estimator.output": "smoothed"},
        {"estimator.noise_feedback": False},
        {"estimator": {"kind": "kalman"}, "inputs.force.known": True},
        {"estimator": {"kind": "augmented", "input_step_std": 0.5}, **WALK},
        {
            "estimator": {"kind": "augmented", "input_step_std": 0.5, "hold": "first", "output": "smoothed"},
            "record.hold": "first",
            **WALK,
        },
        {
            "estimator": {"kind": "latent_force", "input_std": 30.0, "time_scale": 0.4},
            "inputs.force.signal": MATERN,
            "record.hold": "first",
        },
        {"noise_correlation": [{"sensors": ["gauge", "accel"], "coefficient": 0.8}]},
    ],
    ids=str,
)
def test_a_correct_model_predicts_its_own_error(changes):
    found = scores(case("example", LONG | changes))
    for target, error in found["rmse"].items():
        assert error == pytest.approx(found["predicted_std"][target], rel=0.05)
        assert found["steady_std"][target] == pytest.approx(found["predicted_std"][target], rel=0.01)
        assert 0.93 <= found["coverage"][target] <= 0.97
    assert found["innovation_size"] == pytest.approx(1, abs=0.03)
    assert found["whiteness"] > 0.001


@pytest.mark.parametrize(
    "changes",
    [
        {"estimator": {"kind": "joint_input_state"}},
        {"estimator": {"kind": "joint_input_state", "delay": 4}, "inputs.force.signal": MATERN},
        {
            "estimator": {"kind": "augmented", "input_step_std": 2.0, "output": "smoothed"},
            "inputs.force.signal.mean": 20.0,
        },
        {"estimator": {"kind": "dual", "input_step_std": 2.0}, "inputs.force.signal": {"kind": "white", "std": 5.0}},
        {
            "estimator": {"kind": "latent_force", "input_std": 9.0, "time_scale": 2.0},
            "inputs.force.signal": MATERN,
            "record.hold": "first",
        },
        {"estimator": {"kind": "kalman"}, "inputs.force.known": True, "structure.modes": 2, "truth": {"modes": 3}},
        {"estimator": {"kind": "modal_expansion", "modes": [1]}, "sensors.accel.kind": "displacement"},
    ],
    ids=str,
)
def test_the_record_free_error_of_a_wrong_model_matches_a_long_simulation(changes):
    simulated = scores(case("example", LONG | WRONG | changes | {"record.duration": 1500.0}))
    exact = scores(case("example", WRONG | changes | {"record": {"kind": "stationary", "dt": 0.005}}))
    for score in "rmse", "nrmse":
        assert exact[score] == pytest.approx(simulated[score], rel=0.05, nan_ok=True)
    assert exact["rmse"]["middle"] > 1.1 * exact["predicted_std"]["middle"]


def test_the_record_free_error_of_a_correct_model_is_the_riccati_solution():
    exact = scores(case("example", {"record": {"kind": "stationary", "dt": 0.005}, "estimator.output": "smoothed"}))
    assert exact["rmse"] == pytest.approx(exact["predicted_std"], rel=1e-7)


def test_a_wrong_model_shows_in_the_innovations():
    found = scores(case("example", WRONG))
    assert found["innovation_size"] > 2
    assert found["whiteness"] < 1e-6
    assert found["coverage"]["force"] < 0.5


def test_likelihood_recovers_the_true_settings():
    walk = scores(case("example", WALK | {"estimator": {"kind": "augmented"}, "record.duration": 60.0}))
    assert walk["tuned_input_step_std"]["force"] == pytest.approx(0.5, rel=0.05)
    changes = {"inputs.force.signal": MATERN, "record.hold": "first", "record.duration": 200.0}
    latent = scores(case("example", changes | {"estimator": {"kind": "latent_force", "exact_model": True}}))
    assert latent["tuned_input_std"]["force"] == pytest.approx(30, rel=0.15)
    assert latent["tuned_time_scale"]["force"] == pytest.approx(0.4, rel=0.15)


def test_harmonics_help_with_a_periodic_load():
    plain, periodic = (
        scores(
            case(
                "example", {"estimator": {"kind": "latent_force", "exact_model": True, **more}, "record.hold": "first"}
            )
        )
        for more in ({}, {"fundamental": 1.2, "harmonics": 1})
    )
    assert periodic["rmse"]["force"] < 0.7 * plain["rmse"]["force"]


@pytest.mark.parametrize("kind", ["augmented", "dual"])
@pytest.mark.parametrize("tuning", ["likelihood", "l_curve", "rule_of_thumb"])
def test_tuning_from_the_sensors_comes_near_the_best_that_the_truth_allows(kind, tuning):
    tried = [
        scores(case("example", {"estimator": {"kind": kind, "input_step_std": step}}))
        for step in np.logspace(-2, 2, 9).tolist()
    ]
    best = min(found["rmse"]["force"] for found in tried if found["status"] == "ok")
    assert scores(case("example", {"estimator": {"kind": kind, "tuning": tuning}}))["rmse"]["force"] < 1.5 * best


def test_the_rule_of_thumb_is_cottones():
    estimator = {"kind": "augmented", "tuning": "rule_of_thumb", "input_amplitude": 50.0, "input_frequency": 1.2}
    found = scores(case("example", {"estimator": estimator}))
    assert found["tuned_input_step_std"]["force"] == pytest.approx(0.005 * 2 * np.pi * 1.2 * 50)


def test_two_passes_build_millions_covariances_and_widen_the_band():
    stated = {"model_error.stiffness": 0.1, "model_uncertainty": {"stiffness": -0.1}}
    model, _ = observe(case("example", stated))
    history = np.random.default_rng(0).standard_normal((50, 7))
    noise, (wrong, other) = (
        with_model_noise(model, history).step_disturbances,
        (discretise(m).model for m in (model, *model.alternatives)),
    )
    dA, dB = other.states.state - wrong.states.state, other.inputs.state - wrong.inputs.state
    dG, dJ = other.states.sensor - wrong.states.sensor, other.inputs.sensor - wrong.inputs.sensor
    x, p = history[:, :6], history[:, 6:]
    Cx, Cp, Cxp = x.T @ x / 50, p.T @ p / 50, x.T @ p / 50
    assert_close(noise.state @ noise.sensor.T, dA @ Cx @ dG.T + dB @ Cp @ dJ.T + dA @ Cxp @ dJ.T + dB @ Cxp.T @ dG.T)
    one, two = (scores(case("example", stated | more)) for more in ({"model_uncertainty": None}, {}))
    assert one["coverage"]["force"] < 0.3
    assert two["coverage"]["force"] > 0.9


def test_drift_removal_makes_accelerometers_alone_usable():
    alone = {"sensors.gauge": None, "record.duration": 40.0, "baseline": None}
    assert scores(case("sdof", alone))["status"].startswith("undetectable")
    found = scores(case("sdof", alone | {"estimator.drift_cutoff": 0.3}))
    assert found["nrmse"]["tip"] < 0.1
    assert np.isnan(found["predicted_std"]["tip"])


def test_modal_expansion_is_exact_with_a_sensor_per_mode():
    sensors = {f"s{i}": {"kind": "acceleration", "at": i, "noise": 0.0} for i in (1, 2, 3)}
    changes = {"estimator": {"kind": "modal_expansion"}, "sensors": sensors, "targets.middle.kind": "acceleration"}
    assert scores(case("example", changes))["nrmse"]["middle"] < 1e-9
    assert scores(case("example", changes | {"sensors.s1": None, "estimator.modes": [1, 2, 3]}))["status"].startswith(
        "underdetermined"
    )


def test_bands_with_a_static_shape_beat_one_mode():
    slow = {"inputs.force.at": 1, "inputs.force.signal.frequency": 0.1, "record.duration": 100.0, "sensors.gauge.at": 3}
    bands = [{"up_to": 0.8, "static": ["force"], "sensors": ["gauge"]}, {"modes": [1], "sensors": ["accel"]}]
    plain, banded = (
        scores(case("example", slow | {"estimator": {"kind": "modal_expansion", **e}}))
        for e in ({"modes": [1], "low_cut": 0.01}, {"bands": bands})
    )
    assert banded["nrmse"]["middle"] < 0.03 < 0.2 < plain["nrmse"]["middle"]


def test_four_sensors_far_from_a_force_share_no_far_zero():
    # Every response fades out at a large z, which a test of the rank alone takes for a zero.
    far = Study.read(find_study("beam-impacts")).case((5, 1, 1, 0))
    assert run_case(far).scores["largest_zero"] < 1e-3


def test_zeros_poles_and_transfer_functions_agree_with_python_control():
    A, B, G, J = two_masses()
    for sensors in [0], [1], [3], [1, 3]:
        model = vsense.Model.from_arrays(
            A,
            B[:, 1:],
            G[sensors],
            J[sensors, 1:],
            dt=0.01,
            measurement_covariance=np.eye(len(sensors)),
            continuous=True,
        )
        system, found = control.ss(A, B[:, 1:], G[sensors], J[sensors, 1:]), vsense.diagnose(model)
        sampled = control.c2d(system, 0.01)
        np.testing.assert_allclose(found.poles, np.sort_complex(sampled.poles()))
        np.testing.assert_allclose(
            np.poly(found.zeros), np.poly(sampled.zeros() if len(sensors) == 1 else []), atol=1e-6
        )
        assert (found.invertible, found.detectable) == (3 in sensors, sensors != [3])
        response = frequency_response(model, np.array([1.3]))[0, : len(sensors)]
        np.testing.assert_allclose(response.ravel(), np.ravel(system(2j * np.pi * 1.3)))


def test_a_node_makes_a_mode_unobservable_or_uncontrollable():
    """With four equal masses and springs, the second mode has a node at the third mass."""
    chain = {"structure.masses": [1.0] * 4, "structure.springs": [1e3] * 4}
    for sensors, force in (3, 4), (4, 3):
        found = vsense.diagnose(
            observe(case("example", chain | {"sensors.*.at": sensors, "inputs.force.at": force}))[0]
        )
        assert (found.observable, found.controllable) == (sensors == 4, force == 4)
        assert any("move or add" in remark for remark in found.remarks())
    model, _ = observe(case("example"))
    assert not vsense.diagnose(model).remarks()


@pytest.mark.parametrize("blocks", [1, 3])
def test_scores_of_a_known_distortion(blocks):
    t = np.arange(20_000) * 0.001
    comparison = Comparison()
    for part in np.split(t, [19_000, 19_301][: blocks - 1]):
        late = 1.1 * np.sin(2 * np.pi * (part - 0.0125))
        comparison.add(late, np.full(len(part), 0.5), np.sin(2 * np.pi * part), 0.001)
    found = comparison.scores()
    error = abs(1.1 * np.exp(-2j * np.pi * 0.0125) - 1)
    expected = {
        "lag": 0.0125,
        "peak_error": 0.1,
        "nrmse": error,
        "correlation": np.cos(2 * np.pi * 0.0125),
        "coverage": 1,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.01)


def test_whiteness_is_the_ljung_box_test():
    white = np.random.default_rng(3).standard_normal(500)
    white -= white.mean()
    expected = acorr_ljungbox(white, lags=[20])["lb_pvalue"].item()
    assert innovation_scores(white[:, None], 500)["whiteness"] == pytest.approx(expected)
