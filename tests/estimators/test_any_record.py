"""An estimator makes the same of the same samples, whether a study simulates them or reads them from a file."""

import numpy as np
import pandas as pd
import pytest
from helpers import assert_close, case, observe, parsed, scores

import vsense
from vsense.case.run import run_case

STUDY = """
structure: {kind: chain, masses: [10.0, 10.0, 8.0], springs: [9000.0, 8000.0, 7000.0], damping_ratio: 0.02}
inputs: {force: {kind: force, at: 3, signal: {kind: matern, std: 20.0, time_scale: 0.2}}}
sensors:
  low: {kind: displacement, at: 1, channel: low, noise: 3.0e-4}
  top: {kind: acceleration, at: 3, channel: top, noise: 0.1}
targets: {middle: {kind: displacement, at: 2, channel: middle}}
model_error: {stiffness: 0.1}
record: {kind: simulated, dt: 0.01, duration: 4.0}
estimator: {kind: joint_input_state}
"""
SETTINGS = {
    "kalman": {"input_std": 20.0},
    "extended": {"input_step_std": 5.0},
    "unscented": {"input_step_std": 5.0},
    "particle": {"input_step_std": 5.0, "particles": 100},
    "regression": {"taps": 3},
}
STATED = [
    {"kind": "augmented", "input_step_std": 2.0},
    {"kind": "latent_force", "input_std": 20.0, "time_scale": 0.2},
    {"kind": "joint_input_state", "exact_model": True},
    {"kind": "modal_expansion", "exact_model": True},
]


def as_file(path, **changes):
    """The keys of a measured record with the samples that the study simulates."""
    _, samples = observe(parsed(STUDY, **changes))
    table = pd.DataFrame(np.hstack([samples.sensors, samples.reference[:, :1]]), samples.time, ["low", "top", "middle"])
    table.to_csv(path, index_label="time")
    return {"kind": "measured", "file": path.name}


@pytest.mark.parametrize(
    "estimator", [*({"kind": kind, **SETTINGS.get(kind, {})} for kind in vsense.Estimator.kinds), *STATED], ids=str
)
def test_simulated_samples_give_what_a_file_of_them_gives(tmp_path, estimator):
    simulated = {"estimator": estimator}
    measured = {"estimator": estimator, "record": as_file(tmp_path / "record.csv")}
    if estimator["kind"] == "regression":
        simulated["training"] = {"records": [{"seed": 1}]}
        measured["training"] = {"records": [as_file(tmp_path / "training.csv", **{"record.seed": 1})]}
    found, expected = (scores(parsed(STUDY, tmp_path, **keys), ["histories"]) for keys in (simulated, measured))
    for name in "estimate", "std":
        assert_close(found[name][0], expected[name][0], 1e-4)
    assert found["predicted_nrmse"]["middle"] == pytest.approx(expected["predicted_nrmse"]["middle"], rel=1e-4)


@pytest.mark.parametrize(
    "estimator",
    [vsense.JointInputState(), vsense.Augmented(input_step_std=2.0), vsense.Kalman(input_std=35.0)],
    ids=lambda estimator: type(estimator).__name__,
)
def test_the_band_is_widened_for_a_wrong_model_and_not_for_a_right_one(estimator):
    def band_and_error(stiffness):
        model, samples = observe(case("example", {"model_error.stiffness": stiffness}))
        usual = estimator.estimate(model, samples.sensors)
        own = estimator.model_copy(update={"exact_model": True}).estimate(model, samples.sensors)
        np.testing.assert_array_equal(usual.mean, own.mean)
        return usual.std[-1, 0], own.std[-1, 0], np.std(usual.mean[:, 0] - samples.reference[:, 0])

    band, own, _ = band_and_error(0.0)
    assert band == own
    band, own, error = band_and_error(0.1)
    assert own < error < band < 3 * error


def test_plain_arrays_are_taken_as_exact_unless_they_are_called_measured():
    lag = vsense.Model.from_arrays(0.5, 0.5, 1.0, dt=0.1, measurement_covariance=1e-4)
    readings = np.sin(np.arange(300) / 10)
    estimator = vsense.Augmented(input_step_std=0.1)
    assert not estimator.estimate(lag, readings).mismatch
    assert estimator.estimate(lag.changed(measured=True), readings).mismatch


def test_small_innovations_do_not_shrink_the_predicted_error():
    found = scores(case("example", {"sensors.gauge.assumed_noise": 1e-2}), ["histories"])
    assert found["innovation_size"] < 0.1
    own = found["predicted_std"]["middle"] / found["estimate"][0].std()
    assert found["predicted_nrmse"]["middle"] == pytest.approx(own, rel=0.01)


@pytest.mark.parametrize("exact_model", [False, True])
def test_a_band_that_misses_is_reported_on_a_simulation_unless_its_model_is_called_exact(exact_model):
    estimator = {"kind": "modal_expansion", "exact_model": exact_model}
    result = run_case(case("estimators", {"estimator": estimator, "sensors.*.noise_ratio": 0.01}))
    assert result.scores["coverage"][0] < 0.5
    assert ("band_misses" in [finding.code for finding in result.findings]) != exact_model
