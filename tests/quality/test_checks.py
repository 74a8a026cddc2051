"""No wrong answer passes as ok, and a right one draws no warning."""

import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import STUDIES, case, parsed

import vsense
from vsense.case.run import run_case
from vsense.pipeline import check
from vsense.studies.study import Study, find_study

CASES = STUDIES / "estimation"
GAUGE = 3
"""Its column in clean.csv."""
FIXED = {"kind": "latent_force", "input_std": {"thrust": 1e5, "waves": 3e4}, "time_scale": 2.0}


def monopile(folder, spoil=None, **changes):
    """The result of the case `clean`, after `spoil` has changed its gauge's readings in place."""
    header = (CASES / "clean.csv").read_text().partition("\n")[0]
    table = np.loadtxt(CASES / "clean.csv", delimiter=",", skiprows=1)
    if spoil:
        spoil(table[:, GAUGE])
    np.savetxt(folder / "clean.csv", table, "%.6g", ",", header=header, comments="")
    return run_case(parsed((CASES / "clean.yaml").read_text(), folder, **changes))


def shipped(name, index):
    return Study.read(find_study(name)).case(index)


def spikes(gauge):
    gauge[[350, 750, 1100, 1500, 1800]] += 20 * gauge.std()


def marker(gauge):
    gauge[1000] = -9999e-6


def frozen(gauge):
    gauge[1000:] = gauge[1000]


def reverse(gauge):
    gauge *= -1


def test_a_clean_record_draws_no_warning(tmp_path):
    result = monopile(tmp_path)
    assert result.warnings == []
    assert result.scores["nrmse"][0] < 0.028
    assert result.scores["sensor_disagreement"] < 0.2


@pytest.mark.parametrize("spoil", [spikes, marker])
def test_wild_samples_are_left_out_and_reported(tmp_path, spoil):
    result = monopile(tmp_path, spoil)
    (warning,) = result.findings
    assert warning.severity == "repaired"
    assert warning.subjects == ("gauge",)
    assert result.scores["nrmse"][0] < 0.03
    assert abs(result.scores["del_error"][0]) < 0.01


def test_a_frozen_stretch_is_a_gap_and_is_reported(tmp_path):
    result = monopile(tmp_path, frozen)
    declared = monopile(tmp_path, **{"sensors.gauge.gaps": [[100, 200]]})
    assert "'gauge' is frozen at one value from 100 to 199.9 s" in result.warnings[0]
    assert result.scores["nrmse"][0] == pytest.approx(declared.scores["nrmse"][0], rel=0.1)
    assert result.scores["coverage"][0] > 0.88


@pytest.mark.parametrize("record", [{"band": [0.05, 2.0]}, {"resample": 0.2}, {"block": 1000}], ids=str)
def test_a_fault_is_found_before_filters_smear_it_and_once_in_blocks(tmp_path, record):
    changes = {f"record.{key}": value for key, value in record.items()}
    result = monopile(tmp_path, marker, estimator=FIXED, **changes)
    clean = monopile(tmp_path, estimator=FIXED, **changes)
    assert sum("marker" in warning for warning in result.warnings) == 1
    assert result.scores["nrmse"][0] == pytest.approx(clean.scores["nrmse"][0], rel=0.05)


def test_screening_can_be_switched_off(tmp_path):
    result = monopile(tmp_path, marker, estimator=FIXED, **{"record.screen": False})
    assert result.scores["nrmse"][0] > 1
    assert result.warnings
    assert not any(warning.severity == "repaired" for warning in result.findings)


def test_a_reversed_gauge_is_named_without_a_reference(tmp_path):
    result = monopile(tmp_path, reverse, **{"targets.mudline.channel": None})
    assert "the sensor 'gauge' has a reversed sign" in result.warnings[0]
    assert result.findings[0].severity == "doubt"
    assert result.scores["sensor_disagreement"] > 1.5


def test_a_reversed_gauge_is_turned_round_unless_screening_is_off(tmp_path):
    result = monopile(tmp_path, reverse, estimator=FIXED)
    assert result.warnings[0].endswith("The estimate uses it with the other sign.")
    assert result.scores["nrmse"] == pytest.approx(monopile(tmp_path, estimator=FIXED).scores["nrmse"], nan_ok=True)
    assert monopile(tmp_path, reverse, estimator=FIXED, **{"record.screen": False}).scores["nrmse"][0] > 1


def test_a_gauge_in_the_wrong_unit_is_left_out_unless_it_alone_sees_the_static_load(tmp_path):
    result = monopile(tmp_path, **{"sensors.gauge.scale": 1000.0})
    assert result.warnings[0].endswith("The estimate does without it.")
    without = monopile(tmp_path, **{"sensors.gauge": None})
    assert result.scores["nrmse"][0] == pytest.approx(without.scores["nrmse"][0], rel=0.02)
    alone = monopile(tmp_path, estimator=FIXED, **{"sensors.gauge.scale": 1000.0, "sensors.tilt": None})
    assert alone.warnings[0].endswith("correct it with a scale.")


def test_a_band_that_misses_its_reference_is_flagged(tmp_path):
    biased = {"sensors.gauge.offset": 20e-6}
    assert [each.code for each in monopile(tmp_path, **biased).findings] == ["error_large"]
    (warning,) = monopile(tmp_path, **biased, **{"estimator.unnamed_loads": False}).findings
    assert str(warning).startswith("The band of the target 'mudline' holds as little as 0 %")
    assert warning.severity == "reference"


def test_the_loss_of_the_only_static_sensor_is_a_doubt(tmp_path):
    result = monopile(tmp_path, frozen, estimator=FIXED, **{"sensors.tilt": None})
    assert any("during the gaps of the sensor 'gauge'" in warning for warning in result.warnings)


def test_a_noise_in_the_wrong_unit_is_named(tmp_path):
    result = monopile(tmp_path, estimator=FIXED, **{"sensors.gauge.noise": 0.5})
    assert "The stated noise of the sensor 'gauge'" in result.warnings[0]


@pytest.mark.parametrize("running_time", [0.0, 60.0])
def test_accelerometers_alone_are_flagged_in_check_and_run_alike(monkeypatch, folder, running_time):
    monkeypatch.setattr(check, "RUNNING_TIME", running_time)
    study = CASES / "accelerometer-only.yaml"
    warning = run_case(parsed(study.read_text())).warnings[0]
    assert warning.startswith("No sensor sees a static or slow part of the input 'f'")
    printed = str(vsense.check(study))
    assert "detectable: no" in printed
    assert "can do the job in 0 of 1" in printed
    assert warning in printed


@pytest.mark.parametrize(("process_noise", "flagged"), [(0.0, True), (1e-3, False)])
def test_a_filter_that_ignores_its_sensors_is_flagged(process_noise, flagged):
    changes = {"estimator": {"kind": "kalman"}, "inputs.force.known": True, "disturbances": {}, "sensors.accel": None}
    result = run_case(case("sdof", changes | {"model_noise.velocity": process_noise, "record.duration": 2.0}))
    assert any("ignores the sensor 'gauge'" in warning for warning in result.warnings) == flagged


def test_a_target_that_the_sensors_hardly_see_is_flagged():
    far = {"sensors.gauge.at": 9.0, "sensors.accel.at": 9.0, "record.duration": 20.0}
    assert "The expected error of the target 'tip' is 1." in run_case(case("monopile-layout", far)).warnings[0]


def test_innovations_far_above_their_prediction_name_the_sensor():
    changes = {"estimator": {"kind": "augmented", "input_step_std": 1.0}, "record.duration": 2.0}
    assert run_case(case("sdof", changes)).warnings == []
    result = run_case(case("sdof", changes | {"sensors.gauge.assumed_noise": 1e-4}))
    assert "innovations of the sensor 'gauge'" in result.warnings[0]


def test_an_error_above_the_signal_is_flagged_unless_the_signal_is_nearly_constant():
    short = {"record.duration": 2.0}
    assert "error of the input 'force'" in run_case(case("sdof", short | {"model_error.mass": 3.0})).warnings[-1]
    steady = {"kind": "sine", "amplitude": 0.1, "frequency": 1.0, "mean": 500.0}
    result = run_case(case("sdof", short | {"inputs.force.signal": steady, "record.start": "static", "score_from": 1}))
    assert result.scores["nrmse"][1] > 1
    assert not any("The error of" in warning for warning in result.warnings)


def test_a_poorly_known_input_is_no_doubt_if_the_targets_are_wanted_and_its_band_covers():
    short = {"record.duration": 20.0}
    result = run_case(case("monopile-model-error", short | {"model_uncertainty": [], "baseline": None}))
    assert result.scores["nrmse"][1] > 1
    assert result.warnings == []
    for_the_input = short | {"model_uncertainty": [], "baseline": None, "targets": {}}
    assert "error of the input 'thrust'" in run_case(case("monopile-model-error", for_the_input)).warnings[-1]


def test_a_band_that_is_far_too_cautious_is_a_large_predicted_error_and_no_unseen_target():
    sensors = {
        "accel": {"kind": "acceleration", "at": 2.0, "noise": 0.05},
        "gauge1": {"kind": "strain", "at": 2.5, "noise": 1e-7},
    }
    cautious = {"sensors": sensors, "noise_correlation": [], "estimator.input_step_std": 3160.0, "judge_inputs": False}
    result = run_case(case("beam-sensor-sets", cautious))
    assert result.scores["nrmse"][0] < 0.02
    assert [finding.code for finding in result.findings] == ["error_large"]


@pytest.mark.parametrize("factor", [0.5, 1.5, 2.0])
def test_a_frame_of_another_stiffness_is_tuned_to(data, factor):
    changes = {"identification": None, "structure.springs": [407.9 / factor] * 3}
    assert run_case(case("shake-table-updated", changes)).scores["nrmse"][0] < 0.055
    result = run_case(case("shake-table-updated", changes | {"estimator.unnamed_loads": False}))
    assert result.scores["nrmse"][0] < 0.055
    assert 0.9 <= result.scores["coverage"][0] <= 0.99
    assert factor < 1 or result.warnings == []


def test_a_force_from_a_model_of_doubtful_stiffness_is_flagged(data):
    changes = {"identification": None, "structure.springs": [407.9 / 1.5] * 3}
    changes |= {"targets": {}, "inputs.ground": {"kind": "force", "at": 1}, "estimator.drift_cutoff": 0.5}
    assert "error_large" in [finding.code for finding in run_case(case("shake-table-updated", changes)).findings]
    warnings = run_case(case("shake-table-updated", changes | {"estimator.unnamed_loads": False})).warnings
    assert any("first natural frequency of 1.2" in warning for warning in warnings)


def test_the_seeded_trial_in_small(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(Path(__file__).parents[2] / "benchmarks"), *sys.path])
    from faults import can_be_named, outcomes

    found = list(outcomes(range(4, 8), tmp_path))
    assert [each.verdict for each in found if each.fault == "none"] == ["silent"] * 4
    harmful = [each.verdict for each in found if each.harmful and can_be_named(each)]
    assert len(harmful) >= 5
    assert set(harmful) == {"named"}


@pytest.mark.parametrize("name", ["example", "one-mass-model-error", "two-mass-random-walk", "estimators"])
def test_the_simulated_studies_draw_no_warning_where_they_are_right(name):
    assert run_case(case(name)).warnings == []


@pytest.mark.parametrize(
    "name", ["oc3-monopile", "owi-turbine", "shake-table-frame", "shake-table-updated", "hotel-floors"]
)
def test_the_public_records_draw_no_warning(data, name):
    right = shipped(name, (0, 0)) if name == "hotel-floors" else case(name)
    assert run_case(right).warnings == []


def test_the_studies_that_are_wrong_on_purpose_are_flagged(data):
    for name, cause in ("two-mass-noise", "The innovations"), ("oc4-jacket", "The band"):
        result = run_case(case(name))
        assert result.scores["coverage"][0] < 0.5
        assert result.warnings[0].startswith(cause)
