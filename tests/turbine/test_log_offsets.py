"""The SCADA log against the sensors: its lag, the yaw's offset, and rows of another time."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vsense.cache.store import Store
from vsense.case.run import run_case
from vsense.cli.scaffold import STUDIES, write_new_files
from vsense.pipeline.surveys import settled_case, survey_study
from vsense.studies.study import Study, find_study
from vsense.turbine.foundation.measuring import vibration_stage
from vsense.turbine.gusts import Value, fit_gusts
from vsense.turbine.log_offsets import LAG, YAW, pooled
from vsense.turbine.template import files as turbine
from vsense.turbine.template.simulation import Weather

WEATHERS = [
    Weather(wind_speed=10.0, yaw=130.0, wave_height=1.0, wave_period=5.0, wave_heading=170.0),
    Weather(wind_speed=14.0, yaw=340.0, wave_height=1.5, wave_period=6.0, wave_heading=300.0, yaw_change=40.0),
    Weather(wind_speed=12.0, yaw=240.0, wave_height=1.5, wave_period=6.0, wave_heading=270.0),
    Weather(wind_speed=12.0, yaw=130.0, wave_height=2.0, wave_period=7.0, wave_heading=80.0, idling=True),
]
ROWS = 300
TOP_ONLY = {"sensors.low": None, "sensors.mid": None, "sensors.ring": None, "targets.weld": None}


def gusts(seed, time):
    """A sum of sines, which can be shifted exactly."""
    random = np.random.default_rng(seed)
    frequencies = random.uniform(0.002, 0.12, 250)
    phases = random.uniform(0, 2 * np.pi, 250)
    return np.sin(2 * np.pi * np.outer(time, frequencies) + phases) @ (0.01 / (0.01 + frequencies))


@given(st.floats(-100, 100), st.floats(-170, 170), st.floats(0.6, 1.6), st.integers(0, 99))
def test_a_lag_a_turn_and_a_gain_are_found_within_their_errors(lag, turn, gain, seed):
    time = np.arange(600.0)
    noise = 0.3 * (gusts(seed + 100, time) + 1j * gusts(seed + 200, time))
    readings = gain * np.exp(1j * np.radians(turn)) * gusts(seed, time) + noise + 7.0
    fit = fit_gusts(1e-6 * readings, 1e-6 * (gusts(seed, time - lag) + 0j), 1.0, 0.1)
    for found, true, most in (fit.lag, lag, 0.25), (fit.turn, turn, 4.0), (fit.best_gain, gain, 0.07):
        assert found.error < most
        assert abs(found.value - true) < 4.5 * found.error


@given(st.integers(0, 99))
def test_other_gusts_are_not_recognised(seed):
    time = np.arange(600.0)
    fit = fit_gusts(gusts(seed, time), gusts(seed + 100, time), 1.0, 0.1)
    assert fit.best_gain.value < 6 * fit.best_gain.error
    assert fit.explained < 0.3


def said(*values):
    return [Value(value, 0.1) for value in values]


def test_a_stray_file_gets_the_others_correction_and_a_lasting_change_its_own():
    assert pooled(said(20, np.nan, 55, 20, 20), LAG) == [20] * 5
    assert pooled(said(55, 20, 20, 20), LAG) == [20] * 4
    assert pooled(said(20, 20, 20, 0, 0), LAG) == [20] * 5
    assert pooled(said(20, 20, 20, 0, np.nan, 0, 0), LAG) == [20, 20, 20, 0, 0, 0, 0]
    assert pooled(said(np.nan), LAG) == [0]


@given(st.sampled_from([0.0, 10.0]), st.integers(0, 99))
def test_further_files_of_the_same_kind_seldom_move_a_correction(offset, seed):
    files = [Value(value, 1.0) for value in np.random.default_rng(seed).normal(offset, 1.4, 60)]
    corrections = {pooled(files[:count], YAW)[0] for count in range(10, 61, 5)}
    assert len(corrections) <= 2
    assert all(abs(value - offset) < 1.5 for value in corrections)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("log")
    texts = turbine.simulated_files(WEATHERS, {}, duration=float(ROWS))
    files = {f"data/turbine/{name}": text.encode() for name, text in texts.items()}
    write_new_files(folder, files | {STUDIES / "turbine.yaml": turbine.STUDY.read_bytes()})
    return folder


def results(path, table, tmp_path, files, changes):
    """Of some files of the study at `path`, with this SCADA table, after the survey of them all."""
    table.to_csv(tmp_path / "scada.csv", index=False)
    study = Study.read(path, {"record.sources.scada.file": str(tmp_path / "scada.csv"), **changes})
    surveyed = survey_study(study, Store(tmp_path), storing=False)
    return [run_case(settled_case(study, (file,), surveyed.changes[file])) for file in files]


def at_site(site, tmp_path, change, files, changes=None):
    table = change(pd.read_csv(site / "data/turbine/scada.csv"))
    return results(site / STUDIES / "turbine.yaml", table, tmp_path, files, TOP_ONLY | (changes or {}))


def late(table, seconds=20, degrees=0):
    stamps = pd.to_datetime(table["time"]) + pd.to_timedelta(seconds, unit="s")
    return table.assign(**{"time": stamps.dt.strftime("%Y-%m-%dT%H:%M:%SZ"), "yaw [deg]": table["yaw [deg]"] + degrees})


def codes(result, severity):
    return {finding.code for finding in result.findings if finding.severity == severity}


def test_a_lag_and_an_offset_are_found_corrected_and_reported(site, tmp_path):
    sound = at_site(site, tmp_path, lambda table: table, [1, 3])
    mended = at_site(site, tmp_path, lambda table: late(table, -35, 12), [1, 3])
    for before, after in zip(sound, mended, strict=True):
        assert before.scores["clock_lag"] == before.scores["yaw_offset"] == 0
        assert not codes(before, "repaired") | codes(before, "doubt") | codes(after, "doubt")
        assert codes(after, "repaired") == {"clock_lag", "yaw_offset"}
        assert after.scores["clock_lag"] == pytest.approx(-35, abs=0.6)
        assert after.scores["yaw_offset"] == pytest.approx(12, abs=2.0)
        assert np.hypot(*after.scores["rmse"][:2]) < 1.25 * np.hypot(*before.scores["rmse"][:2])


def test_a_file_is_surveyed_anew_once_its_yaw_is_corrected(site):
    study = Study.read(site / STUDIES / "turbine.yaml")
    changes = {}, {"turbine.corrections.yaw_offset": 10.0}, {"turbine.yaw_offset": 10.0}
    as_logged, found, stated = (vibration_stage(settled_case(study, (0,), each)).key for each in changes)
    assert as_logged != found == stated


def test_what_the_study_states_is_kept_and_checked(site, tmp_path):
    stated = {"turbine.yaw_offset": 0.0, "record.sources.scada.lag": 5.0}
    (result,) = at_site(site, tmp_path, lambda table: late(table, 20, 15), [0], stated)
    assert codes(result, "doubt") == {"clock_disagrees", "yaw_disagrees"}
    assert result.scores["file_clock_lag"] == pytest.approx(15, abs=0.6)


def test_one_file_with_another_lag_is_flagged(site, tmp_path):
    first, second = at_site(site, tmp_path, lambda table: late(table, 15 * (table.index < ROWS)), [0, 1])
    assert (codes(first, "doubt"), codes(second, "doubt")) == ({"clock_disagrees"}, set())


@pytest.mark.parametrize(("file", "other"), [(0, 3), (3, 0)])
def test_the_rows_of_another_hour_are_flagged(site, tmp_path, file, other):
    def swapped(table):
        table.iloc[file * ROWS : (file + 1) * ROWS, 1:5] = table.iloc[other * ROWS : (other + 1) * ROWS, 1:5]
        return table

    (result,) = at_site(site, tmp_path, swapped, [file])
    assert "scada_misfit" in codes(result, "doubt")


def test_a_lone_fore_aft_accelerometer_shows_the_lag(site, tmp_path):
    lone = {"kind": "accelerometer", "at": 85.0, "heading": 90, "channel": "acc_top_e", "noise": 1e-3, "bias_std": 0.02}
    (result,) = at_site(site, tmp_path, late, [2], {"sensors.top": lone})
    assert result.scores["clock_lag"] == pytest.approx(20, abs=0.6)
    assert np.isnan(result.scores["file_yaw_offset"])


USUAL = {"turbine.learn_from": None, "turbine.lesson": {}, "targets.weld": None, "fatigue.count_unseen": False}
FIRST_TWO = USUAL | {"sweep.record.file": {"glob": "$VSENSE_DATA/oc3-campaign/records/*_20260302_*.csv"}}


def test_the_offsets_of_an_aeroelastic_campaign(data, tmp_path):
    seconds, degrees = 20, 10
    table = late(pd.read_csv(data / "oc3-campaign/scada.csv"), seconds, degrees)
    (result,) = results(find_study("turbine-fleet"), table, tmp_path, [1], USUAL)
    assert result.scores["clock_lag"] == pytest.approx(seconds, abs=0.5)
    assert result.scores["yaw_offset"] == pytest.approx(degrees, abs=1.0)
    assert not codes(result, "doubt")


def test_its_half_minute_means_show_no_lag(data, tmp_path):
    table = pd.read_csv(data / "oc3-campaign/scada.csv")
    means = table.groupby(table.index // 30).agg(dict.fromkeys(table, "mean") | {"time": "first"})
    (result,) = results(find_study("turbine-fleet"), means, tmp_path, [0], FIRST_TWO)
    assert result.scores["clock_lag"] == 0
    assert not codes(result, "doubt")


def test_a_calmer_hour_of_that_campaign_is_flagged(data, tmp_path):
    table = pd.read_csv(data / "oc3-campaign/scada.csv")
    table.iloc[600:1200, 1:5] = table.iloc[:600, 1:5]
    (result,) = results(find_study("turbine-fleet"), table, tmp_path, [1], FIRST_TWO)
    assert codes(result, "doubt") == {"scada_misfit"}
