"""A turbine from its files to the mudline. The truth moves in compass axes, and differs from the estimator's model."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import scores
from turbine_site import write_turbine_site

from vsense.case.estimates import estimates
from vsense.case.prepare import new_context, prepare
from vsense.case.run import run_case
from vsense.cli.scaffold import STUDIES
from vsense.records.base import Samples
from vsense.studies.study import Study, find_study
from vsense.turbine.operation import operating_state, rotor_warnings
from vsense.turbine.rotor import RotorLoads
from vsense.turbine.template import files as turbine
from vsense.turbine.template.simulation import Weather

STEADY, TURNING, IDLING, STOPPING = range(4)
WEATHERS = [
    Weather(wind_speed=12.0, yaw=130.0, wave_height=0.4, wave_period=5.0, wave_heading=170.0),
    Weather(wind_speed=11.0, yaw=320.0, wave_height=1.0, wave_period=6.0, wave_heading=300.0, yaw_change=80.0),
    Weather(wind_speed=20.0, yaw=40.0, wave_height=2.0, wave_period=7.0, wave_heading=80.0, idling=True),
    Weather(wind_speed=12.0, yaw=240.0, wave_height=1.5, wave_period=6.0, wave_heading=270.0, changing=True),
]
MUDLINE = ["mudline_e", "mudline_n"]
TOP_ONLY = {"sensors.low": None, "sensors.mid": None, "sensors.ring": None}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return write_turbine_site(tmp_path_factory.mktemp("turbine"), WEATHERS)


def case(site, index, changes=None):
    overrides = {"targets.weld.around": 4, **(changes or {})}
    return Study.read(site / STUDIES / "turbine.yaml", overrides).case((index,))


def with_scada(site, tmp_path, change):
    table = pd.read_csv(site / "data/turbine/scada.csv")
    change(table)
    table.to_csv(tmp_path / "scada.csv", index=False)
    return {"record.sources.scada.file": str(tmp_path / "scada.csv")}


def with_record(site, tmp_path, index, change):
    table = pd.read_csv(sorted(site.glob("data/turbine/records/*.csv"))[index])
    change(table).to_csv(tmp_path / "record.csv", index=False)
    return {"record.file": str(tmp_path / "record.csv")}


def worst(found, score):
    return max(abs(found[score][name]) for name in MUDLINE)


@pytest.mark.parametrize(
    ("index", "most", "state"), [(STEADY, 0.06, "producing"), (IDLING, 0.2, "idling"), (STOPPING, 0.06, "changing")]
)
def test_the_ring_and_the_accelerometers_give_the_mudline(site, index, most, state):
    found = scores(case(site, index))
    assert worst(found, "nrmse") < most
    assert worst(found, "del_error") < 0.06
    assert found["state"] == state
    assert not found.get("doubts")


def test_the_model_follows_a_yaw_that_turns_through_north(site):
    result = run_case(case(site, TURNING), ["histories", "fits", "states"])
    assert max(result.scores["nrmse"][:2]) < 0.05
    assert not result.warnings

    # The lee side is compressed: the stress at a heading is the moment towards it over the section modulus.
    history = dict(zip(result.labels["target"], result.arrays["estimate"], strict=True))
    modulus = np.pi / 32 * (6.0**4 - 5.88**4) / 6.0
    np.testing.assert_allclose(history["weld_090"], -history["mudline_e"] / modulus, rtol=0, atol=1e3)
    std = dict(zip(result.labels["target"], result.arrays["std"], strict=True))
    np.testing.assert_allclose(std["weld_180"], std["mudline_n"] / modulus, rtol=1e-3)


def test_three_headings_of_a_section_give_what_estimating_all_of_them_does(site):
    whole = case(site, STEADY, TOP_ONLY | {"targets.weld.around": 5})
    context = new_context(whole)
    prepared = prepare(whole, context)
    block = next(prepared.blocks)

    def estimate(turn):
        turned = block._replace(axes=replace(block.axes, turn=turn))
        return next(estimates(replace(prepared, blocks=iter([turned])), context)).estimate

    direct, reduced = estimate(None), estimate(np.zeros(len(block.samples.time)))
    np.testing.assert_allclose(reduced.std, direct.std, rtol=1e-5)
    assert (np.abs(reduced.mean - direct.mean) < 1e-5 * direct.std).all()


def test_the_top_alone_needs_the_yaw_at_every_instant_and_knows_less(site, tmp_path):
    followed = scores(case(site, TURNING, TOP_ONLY))
    assert worst(followed, "nrmse") < 0.2
    assert worst(followed, "predicted_std") > 1.3 * worst(scores(case(site, STEADY)), "predicted_std")

    def freeze(table):
        table["yaw [deg]"] = 0.0

    frozen = scores(case(site, TURNING, TOP_ONLY | with_scada(site, tmp_path, freeze)))
    assert worst(frozen, "nrmse") > 3 * worst(followed, "nrmse")


def test_sensors_of_their_own_serve_a_steady_yaw_and_are_reported_when_it_turns(site):
    single = {"kind": "accelerometer", "at": 85.0, "noise": 0.001, "bias_std": 0.02}
    changes = {
        "sensors.top": None,
        "sensors.east": {**single, "heading": 90, "channel": "acc_top_e"},
        "sensors.north": {**single, "heading": 0, "channel": "acc_top_n"},
    }
    assert worst(scores(case(site, STEADY, changes)), "nrmse") < 0.06
    assert any("'east' is taken to turn" in warning for warning in run_case(case(site, TURNING, changes)).warnings)


def test_the_estimated_thrust_includes_the_measured_part(site):
    found = scores(case(site, STEADY), ["histories"])
    thrust = found["estimate"][list(found["nrmse"]).index("thrust")]
    moment = np.hypot(*found["reference"][:2].mean(axis=1))
    assert thrust.mean() * 110 == pytest.approx(moment, rel=0.1)


def test_an_accelerometer_that_is_called_an_acceleration_is_noticed(site):
    warnings = run_case(case(site, STEADY, {"sensors.top.kind": "acceleration"})).warnings
    assert any("'top_x'" in warning and "kind: accelerometer" in warning for warning in warnings)


def test_a_record_without_operating_data_is_ruled_out(site, tmp_path):
    def blank(table):
        table.loc[:299, "yaw [deg]"] = np.nan

    assert "'yaw' has no value" in run_case(case(site, STEADY, with_scada(site, tmp_path, blank))).status


@pytest.mark.parametrize(("error", "message"), [(180, "17[5-9]|180 degrees"), (-40, "(3[6-9]|4[0-4]) degrees clock")])
def test_a_wrong_yaw_is_noticed_even_by_the_top_alone(site, tmp_path, error, message):
    def shift(table):
        table["yaw [deg]"] += error

    warnings = run_case(case(site, STEADY, TOP_ONLY | with_scada(site, tmp_path, shift))).warnings
    assert re.search(f"By the sensor 'top', the thrust acts ({message})", warnings[0])


@pytest.mark.parametrize(("index", "channel"), [(STEADY, "acc_low_e"), (TURNING, "acc_top_n"), (IDLING, "acc_mid_n")])
def test_a_reversed_accelerometer_is_named_by_its_channel(site, tmp_path, index, channel):
    header = f"{channel} [m/s2]"
    changes = with_record(site, tmp_path, index, lambda table: table.assign(**{header: -table[header]}))
    doubts = " ".join(scores(case(site, 0, changes))["doubts"])
    assert set(re.findall(r"acc_\w+", doubts)) == {channel}
    assert f"'{channel}' of '{channel[4:7]}' has a reversed sign" in doubts


def test_a_heading_on_the_neutral_axis_is_no_reason_for_doubt(site):
    changes = {"targets.weld.around": 72, "estimator.priors.side_force.mean_std": 5e4}
    result = run_case(case(site, STEADY, TOP_ONLY | changes), ["histories"])
    size = np.sqrt(np.mean(result.arrays["estimate"][2:74] ** 2, axis=1))
    assert (np.array(result.scores["predicted_std"][2:74]) > 0.8 * size).any()
    assert [finding.severity for finding in result.findings] == ["uncertain"]


def test_a_log_of_long_means_leaves_the_gusts_to_the_sensors(site, tmp_path):
    def average(table):
        for column in table.columns[1:]:
            table[column] = table[column].groupby(table.index // 300).transform("mean")

    narrow = {"about": 1.5e4, "factor": 1.5}
    changes = TOP_ONLY | {"estimator.priors.thrust.std": narrow, "estimator.priors.thrust.time_scale.about": 0.5}
    found = scores(case(site, STEADY, changes | with_scada(site, tmp_path, average)))
    assert worst(found, "nrmse") < 0.5
    assert min(found["coverage"][name] for name in MUDLINE) > 0.9


def test_a_stuck_pitch_is_noticed_by_the_anemometer_and_by_the_ring(site, tmp_path):
    def stick(table):
        table["pitch [deg]"] = 12.0

    doubts = " ".join(scores(case(site, STEADY, with_scada(site, tmp_path, stick)))["doubts"])
    assert "but wind_speed is 12" in doubts
    assert "The mean bending at 'ring' differs" in doubts


def test_a_running_rotor_needs_no_anemometer_and_no_row_of_the_log_in_particular(site, tmp_path):
    def thin_out(table):
        table["wind_speed [m/s]"] = np.nan
        table.iloc[2::5, 1:] = np.nan

    found = scores(case(site, STEADY, with_scada(site, tmp_path, thin_out)))
    assert worst(found, "nrmse") < 0.06
    assert not found.get("doubts")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table[:300], "lasts only 30 s"),
        (
            lambda table: table[:800].assign(**{"acc_low_e [m/s2]": table["acc_low_e [m/s2]"][:400]}),
            "'low' has too few",
        ),
    ],
)
def test_a_file_that_is_cut_off_or_lacks_a_sensor_for_long_is_in_doubt(site, tmp_path, change, message):
    assert message in scores(case(site, 0, with_record(site, tmp_path, STEADY, change)))["doubts"][0]


def test_a_power_in_the_wrong_unit_is_reported(site, tmp_path):
    def to_watts(table):
        table["power [kW]"] *= 1000

    warnings = run_case(case(site, STEADY, with_scada(site, tmp_path, to_watts))).warnings
    assert any("outside the rotor's tables" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"record.conditions": {"wind_speed": "wind_speed"}}, "headings need the yaw"),
        ({"record.conditions": {"yaw": "yaw", "wind_speed": "wind_speed"}}, "needs `power`"),
        ({"record.detrend": "mean"}, "must keep its means"),
        ({"turbine.harmonics": {"trust": 3}}, "did you mean 'thrust'"),
    ],
)
def test_what_does_not_fit_is_refused(site, changes, message):
    with pytest.raises(ValueError, match=message):
        case(site, STEADY, changes)


def test_lulls_beyond_the_tables_are_no_fault_if_the_anemometer_confirms_them():
    ones = np.ones(100)
    loads = RotorLoads(ones, ones, ones, ones, damping=ones, outside=np.arange(100) < 25, wind_speed=4.0 * ones)
    samples = Samples(np.arange(100.0), 1.0, ones, ones, ones, ones)
    assert not rotor_warnings(loads, samples._replace(conditions={"wind_speed": 3.8 * ones}))
    for conditions in {}, {"wind_speed": 9.0 * ones}:
        assert "For 25%" in str(rotor_warnings(loads, samples._replace(conditions=conditions))[0])


def test_states():
    running = np.full(100, 2e6)
    stopping = np.where(np.arange(100) < 60, running, -2e4)
    assert [operating_state(power) for power in (running, stopping, 0 * running)] == ["producing", "changing", "idling"]


def test_init_writes_a_study_that_finds_its_files(folder, monkeypatch):
    whole = turbine.simulated_files
    monkeypatch.setattr(turbine, "simulated_files", lambda: whole(WEATHERS[:1], {}, duration=10.0))
    assert "vsense run turbine" in folder.vsense("init", "site", "--template", "turbine")
    assert Study.read(folder.path / "site" / STUDIES / "turbine.yaml").case((0,)).turbine
    assert "exists already" in folder.vsense("init", "site", "--template", "turbine", status=2)


def campaign(name):
    """The recommended estimator's scores at the mudline, as (files, targets)."""
    study = Study.read(find_study(name))
    results = [run_case(study.case(index)) for index in study.indices() if not any(index[1:])]
    # A top accelerometer alone leaves an error of 0.15 to 0.3 and a wide fatigue interval, and says so.
    expected = {"error_large"} if name in ("turbine-fleet", "turbine-land") else set()
    assert {finding.code for result in results for finding in result.findings} == expected
    assert not any(finding.severity == "doubt" for result in results for finding in result.findings)
    scored = np.isfinite(results[0].scores["nrmse"])
    keys = "nrmse", "del", "reference_del", "del_error", "coverage"
    return {key: np.array([result.scores[key] for result in results])[:, scored] for key in keys}


def load_error_of_all(found):
    return np.abs(np.linalg.norm(found["del"], 4, axis=0) / np.linalg.norm(found["reference_del"], 4, axis=0) - 1).max()


def test_turbine_ring(data):
    found = campaign("turbine-ring")
    assert found["nrmse"].mean() < 0.07
    assert np.abs(found["del_error"]).max() < 0.05
    assert load_error_of_all(found) < 0.015
    assert 0.88 < found["coverage"].mean() < 0.99


def test_turbine_fleet(data):
    found = campaign("turbine-fleet")
    assert found["nrmse"].mean() < 0.33
    assert load_error_of_all(found) < 0.05
    assert found["coverage"].mean() > 0.88


def test_turbine_land_beats_the_digital_twin(data):
    """The twin's errors at 12, 18 and 8 m/s, which is the order of the files."""
    found = campaign("turbine-land")
    assert (found["nrmse"][:, 0] < [0.29, 0.41, 0.22]).all()
    assert (np.abs(found["del_error"][:, 0]) < [0.089, 0.092, 0.067]).all()


def test_a_reversed_gauge_in_the_campaign_changes_nothing(data, tmp_path):
    path = sorted(data.glob("oc3-campaign/records/*.csv"))[0]
    table = pd.read_csv(path)
    table["strain_135 [um/m]"] *= -1
    table.to_csv(tmp_path / "reversed.csv", index=False)
    sound, faulty = (
        run_case(Study.read(find_study("turbine-ring"), {"record.file": str(file)}).case((0, 0)))
        for file in (path, tmp_path / "reversed.csv")
    )
    assert faulty.scores["del"][:2] == pytest.approx(sound.scores["del"][:2], rel=0.005)
    (warning,) = faulty.findings
    assert warning.severity == "repaired"
    assert "'strain_135' of 'ring' is reversed" in str(warning)
