"""The default latent force model, under loads that the study does not name. All records here are simulated."""

import numpy as np
import pandas as pd
import pytest
from helpers import STUDIES, case, observe, parsed, scores
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.fft import irfft, next_fast_len, rfftfreq

import vsense
from vsense.case.run import run_case
from vsense.statespace.response import frequency_response
from vsense.studies.study import Study
from vsense.tuning.variance_components import VarianceComponents
from vsense.unnamed_loads import estimate as joining
from vsense.unnamed_loads.settings import UnnamedLoads
from vsense.unnamed_loads.smoother import smooth
from vsense.unnamed_loads.spectrum import Spectrum
from vsense.unnamed_loads.tuning import tune

MAST = """
structure: {kind: beam, segments: [{length: 40, mass_per_length: 500, bending_stiffness: 3.0e9}], elements: 20,
            modes: 4, damping_ratio: 0.01}
inputs: {top: {kind: force, at: 40}}
loads:
  low: {kind: force, at: 14, signal: {kind: matern, std: 3000, time_scale: 0.5}}
  high: {kind: force, at: 28, signal: {kind: matern, std: 2000, time_scale: 0.5}}
sensors:
  g1: {kind: strain, at: 6, fibre: 0.7, noise_ratio: 0.01}
  g2: {kind: strain, at: 20, fibre: 0.7, noise_ratio: 0.01}
  a1: {kind: acceleration, at: 24, noise_ratio: 0.01}
  a2: {kind: acceleration, at: 40, noise_ratio: 0.01}
targets: {base: {kind: stress, at: 0, fibre: 0.7}}
record: {kind: simulated, dt: 0.04, duration: 100, hold: first}
estimator: {kind: latent_force}
"""


def mast(**changes):
    return parsed(MAST, **changes)


def shared(folder, name, index=()):
    return Study.read(STUDIES / folder / f"{name}.yaml").case(index)


@pytest.mark.parametrize("inputs", [{"top": {"kind": "force", "at": 40}}, {}], ids=["misplaced", "none"])
def test_loads_elsewhere_cost_little_and_the_error_is_predicted(inputs):
    found = scores(mast(inputs=inputs))
    error = found["nrmse"]["base"]
    assert error < 0.08
    assert error / 2 < found["predicted_nrmse"]["base"] < 0.2
    assert found["coverage"]["base"] > 0.9
    assert found["del_low"]["base"] < found["reference_del"]["base"] < found["del_high"]["base"]
    assert found["del_high"]["base"] < 2 * found["del_low"]["base"]


def test_the_named_load_alone_does_worse():
    assert scores(mast(**{"estimator.unnamed_loads": False}))["nrmse"]["base"] > 1.5 * scores(mast())["nrmse"]["base"]


def test_a_poor_layout_says_so_and_what_would_help_unless_the_limit_allows_it():
    poor = {"sensors.g1": None, "sensors.g2.noise_ratio": 3.0, "sensors.a1": None, "sensors.a2": None}
    (finding,) = run_case(mast(**poor)).findings
    assert (finding.code, finding.subjects) == ("error_large", ("base",))
    assert "one more gauge between 'g2' and it" in str(finding)
    assert run_case(mast(**poor, error_limit=1e3, del_limit=1e3)).findings == []


def test_a_simulated_record_rehearses_the_measured_one(tmp_path):
    simulated = mast(**{"model_error.stiffness": 0.2})
    _, samples = observe(simulated)
    names = [*simulated.sensors, "base"]
    table = pd.DataFrame(np.hstack([samples.sensors, samples.reference[:, :1]]), samples.time, names)
    table.to_csv(tmp_path / "r.csv", index_label="time")
    changes = {"model_error.stiffness": 0.2, "loads": {}, "targets.base.channel": "base"}
    changes |= {f"sensors.{name}.channel": name for name in simulated.sensors}
    measured = parsed(MAST, tmp_path, **changes, record={"kind": "measured", "file": "r.csv"})
    for score in "nrmse", "predicted_nrmse", "coverage":
        assert scores(measured)[score]["base"] == pytest.approx(scores(simulated)[score]["base"], rel=0.02)


def test_the_band_follows_the_motion_and_exists_for_accelerometers_alone():
    quake = {"kind": "base_acceleration", "signal": {"kind": "pulse", "amplitude": 1.0, "start": 50, "duration": 0.3}}
    changes = {"inputs": {}, "loads": {"quake": quake}, "sensors.g1": None, "sensors.g2": None}
    found = scores(mast(**changes, **{"estimator.drift_cutoff": 0.1, "structure.damping_ratio": 0.05}), ["histories"])
    assert found["nrmse"]["base"] < 0.2
    assert found["std"][0, 1300] > 2 * found["std"][0, 200] > 0


def test_accelerometers_alone_own_up_to_the_slow_gusts_that_they_miss():
    gusts = {
        "kind": "distributed",
        "span": [0, 40],
        "signal": {"kind": "matern", "std": 300, "time_scale": 3.0, "smoothness": "1/2"},
    }
    changes = {"loads": {"gusts": gusts}, "sensors.g1": None, "sensors.g2": None, "estimator.drift_cutoff": 0.02}
    found = scores(mast(**changes, **{"structure.damping_ratio": 0.03}))
    assert found["nrmse"]["base"] > 0.3
    assert found["predicted_nrmse"]["base"] > found["nrmse"]["base"] / 2
    assert found["coverage"]["base"] > 0.8


def test_the_band_widens_in_a_gap_as_the_error_does():
    found = scores(mast(**{"sensors.g1.gaps": [[40, 70]], "sensors.g2.gaps": [[40, 70]]}), ["histories"])
    gap, std = slice(1000, 1750), found["std"][0]
    assert std[gap].mean() > 2 * std[:900].mean()
    assert np.mean(np.abs(found["estimate"][0] - found["reference"][0])[gap] < 1.96 * std[gap]) > 0.85


def test_the_smoother_is_the_conditional_mean_of_its_own_model():
    model, samples = observe(mast(**{"record.duration": 8.0, "sensors.g2": None, "sensors.a1": None}))
    y = samples.sensors.copy()
    y[60:90, 0] = y[150, 1] = np.nan
    count = len(y)
    smoothed = smooth(tune(Spectrum(model, UnnamedLoads(), np.nanstd(y, axis=0), count * model.dt), y), y)

    def covariance(density):
        """Between all samples of the record, ordered by time and then by channel."""
        size = next_fast_len(count + count // 4, real=True)
        assert len(density) == len(rfftfreq(size))
        by_lag = irfft(density, size, axis=0)[np.subtract.outer(np.arange(count), np.arange(count))]
        return by_lag.transpose(0, 2, 1, 3).reshape(count * density.shape[1], -1)

    seen = ~np.isnan(y).ravel()
    of_sensors = covariance(smoothed.lines.spectrum)[np.ix_(seen, seen)]
    cross = covariance(smoothed.lines.gain @ smoothed.lines.spectrum)[:, seen]
    scale = np.sqrt(of_sensors.diagonal())
    exact = cross / scale @ np.linalg.solve(of_sensors / np.outer(scale, scale), y.ravel()[seen] / scale)
    exact = exact.reshape(count, -1)[:, 0]
    assert np.abs(smoothed.mean[:, 0] - exact).max() < 0.02 * exact.std()


def test_the_modal_loads_give_the_model_s_own_response_to_the_ground():
    tower = {"kind": "accelerometer", "at": 40, "noise_ratio": 0.01}
    changes = {"structure.elements": 3, "structure.modes": None, "sensors.a2": tower, "model_error.stiffness": 0.1}
    model, _ = observe(mast(**changes, inputs={"ground": {"kind": "base_acceleration"}}))
    modes, frequencies = model.modal_loads, np.array([0.3, 2.0, 9.0])
    damping = np.full(len(modes.omega), 0.01 / np.sqrt(1.1))
    found = modes.ground - modes.response(damping, frequencies) @ modes.participation
    np.testing.assert_allclose(found, frequency_response(model, frequencies)[:, :, 0], rtol=1e-6)


def test_variance_components_find_the_sizes_of_a_known_spectrum():
    shapes = np.array([[[1.0, 1.0], [1.0, 1.0]], [[1.0, -2.0], [-2.0, 4.0]]])
    power = 3.0 * shapes[0] + 0.2 * shapes[1] + 0.01 * np.eye(2)
    problem = VarianceComponents(
        power[None], np.array([1e6]), 0.01 * np.eye(2)[None], shapes[None], np.eye(2)[None], np.full(2, np.inf),
        np.zeros(2), 1e-6 * np.eye(2), np.zeros((0, 2)),
    )  # fmt: skip
    fit = problem.most_probable(np.zeros(2))
    assert fit.sizes[0] == pytest.approx([3.0, 0.2], rel=1e-3)
    # The logarithm of a mean of n exponential values has the variance 1 / n, and the noise adds a little.
    assert problem.log_variances(fit)[0] == pytest.approx([1e-6, 1e-6], rel=0.05)


@settings(max_examples=3)
@given(st.floats(-6, 6), st.floats(-3, 3))
def test_the_size_of_the_loads_and_of_a_gauge_s_reading_change_nothing(load_power, gauge_power):
    def relative(load, gauge):
        changes = {"loads.low.signal.std": 3000 * load, "loads.high.signal.std": 2000 * load}
        found = scores(mast(**changes, **{"sensors.g1.fibre": 0.7 * gauge, "record.duration": 30, "inputs": {}}))
        return found["nrmse"]["base"], found["predicted_nrmse"]["base"]

    assert relative(10**load_power, 10**gauge_power) == pytest.approx(
        relative(1, 1), rel=1e-2
    )  # The ends are iterated.


def test_a_long_record_is_joined_from_parts_without_a_seam(monkeypatch):
    whole = scores(mast(), ["histories"])
    monkeypatch.setattr(joining, "LONGEST_PART", 1200)
    monkeypatch.setattr(joining, "OVERLAP", 200)
    parts = scores(mast(), ["histories"])
    assert np.abs(parts["estimate"][0] - whole["estimate"][0]).max() < 0.15 * whole["estimate"][0].std()
    assert parts["predicted_nrmse"]["base"] == pytest.approx(whole["predicted_nrmse"]["base"], rel=0.3)


def test_a_known_input_is_taken_out_and_put_back():
    push = {"kind": "force", "at": 34, "known": True, "signal": {"kind": "matern", "std": 2e4, "time_scale": 1.0}}
    assert scores(mast(**{"inputs.push": push}))["rmse"]["base"] < 1.5 * scores(mast())["rmse"]["base"]


def test_settings_that_cannot_work_are_refused():
    with pytest.raises(ValueError, match="needs an unknown input, or its unnamed_loads"):
        mast(inputs={}, **{"estimator.unnamed_loads": False})
    with pytest.raises(ValueError, match="output: smoothed"):
        mast(**{"estimator.unnamed_loads": True, "estimator.output": "filtered"})
    assert not vsense.LatentForce(input_std=1.0).allows_unnamed_loads()


def test_a_sweep_of_the_stiffness_has_no_step():
    for index in 2, 3, 5, 7, 8:
        result = run_case(shared("paths", "hole", (index,)))
        assert (result.scores["nrmse"][0], result.findings) == (pytest.approx(0.0015, rel=0.1), [])


def test_a_mast_s_poorly_known_moment_is_said_to_be_so_and_no_sensor_is_blamed():
    assert [each.code for each in run_case(shared("estimation", "mast-sound-sensor-dropped")).findings] == [
        "error_large"
    ]


@pytest.mark.parametrize("setup", range(3))
def test_a_bridge_s_load_under_lorries_is_right_or_flagged_with_an_interval_that_holds_it(setup):
    result = run_case(shared("estimation", "lorries", (setup,)))
    flagged = {name for each in result.findings if each.code == "error_large" for name in each.subjects}
    for i, name in enumerate(["pier", "span2"]):
        low, true, high, error = (
            result.scores[key][i] for key in ("del_low", "reference_del", "del_high", "del_error")
        )
        assert abs(error) < 0.15 or name in flagged
        assert low < true < high


def test_an_input_that_the_study_is_about_is_judged():
    wrong = {"model_error.mass": 0.0, "model_error.stiffness_dispersion": 0.1, "record.duration": 0.2}
    subjects = [name for finding in run_case(case("beam-wishart", wrong)).findings for name in finding.subjects]
    assert "hammer" in subjects


def test_a_model_with_no_load_at_all_is_ruled_out():
    none = dict.fromkeys(["smooth", "local", "rough", "uniform", "ground"], 0)
    unloaded = case("sdof", {"inputs": {}, "estimator": {"kind": "latent_force", "unnamed_loads": none}})
    assert "no load moves the structure" in run_case(unloaded).status


@pytest.mark.parametrize("frequency", [0.3, 4.0])
def test_a_pure_tone_is_followed_no_worse_with_quieter_sensors(frequency):
    tone = {"kind": "force", "at": 28, "signal": {"kind": "sine", "amplitude": 2000, "frequency": frequency}}

    def error(noise):
        noises = {f"sensors.{name}.noise_ratio": noise for name in ("g1", "g2", "a1", "a2")}
        return scores(mast(inputs={}, loads={"machine": tone}, **noises, **{"structure.damping_ratio": 0.2}))["nrmse"]

    assert error(1e-6)["base"] < error(1e-2)["base"] < 0.4


def test_a_force_s_band_allows_for_a_stiffness_that_only_the_frequencies_show():
    """With no input named, nothing else tunes the modes."""
    moment = {"base": {"kind": "moment", "at": 0}}
    right, wrong = (scores(mast(inputs={}, targets=moment, model_error={"stiffness": error})) for error in (0, 0.5))
    assert wrong["nrmse"]["base"] > 0.4
    assert wrong["predicted_nrmse"]["base"] > 1.8 * right["predicted_nrmse"]["base"]
    assert wrong["del_low"]["base"] < 1.1 * wrong["reference_del"]["base"]
    assert [each.code for each in run_case(mast(inputs={}, targets=moment)).findings] == []


def test_the_covariance_can_still_be_asked_for():
    model, samples = observe(mast(**{"record.duration": 20}))
    estimate = vsense.LatentForce(mismatch=0).estimate(model, samples.sensors, keep_covariance=True)
    np.testing.assert_allclose(estimate.covariance[:, 0, 0], estimate.std[:, 0] ** 2, rtol=1e-6)
    assert np.isfinite(estimate.log_likelihood)


def test_a_target_that_no_sensor_sees_is_flagged():
    shapes = {"seen": [1.0, 0.0], "hidden": [0.0, 1.0]}
    apart = {
        "structure": {"kind": "modal", "frequencies": [1.0, 2.0], "shapes": shapes, "damping_ratio": 0.05},
        "inputs": {},
        "loads": {"push": {"kind": "force", "at": "seen", "signal": {"kind": "white", "std": 1.0}}},
        "sensors": {"gauge": {"kind": "displacement", "at": "seen", "noise_ratio": 0.01}},
        "targets": {"other": {"kind": "displacement", "at": "hidden"}},
    }
    assert "static_load_unseen" in [each.code for each in run_case(mast(**apart)).findings]
    motion_only = mast(**apart, **{"estimator.drift_cutoff": 0.1})
    (finding,) = [each for each in run_case(motion_only).findings if each.code == "error_large"]
    assert finding.severity == "doubt"


def test_modal_expansion_s_band_holds_the_mean_that_it_cuts_off():
    model, samples = observe(mast(**{"record.duration": 30}))
    static = 5000 * model.shapes.static[:, 0]
    readings = samples.sensors + np.where(model.shapes.derivative[:4] == 0, static[:4], 0)
    estimate = vsense.ModalExpansion(modes=[1, 2]).estimate(model, readings)
    error = estimate.mean[:, 0] - samples.reference[:, 0] - static[4]
    assert np.abs(error.mean()) > samples.reference[:, 0].std() / 2
    assert np.mean(np.abs(error) < 1.96 * estimate.std[:, 0]) > 0.85
