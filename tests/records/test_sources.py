"""Several files in one record, operating conditions, and channels on clocks of their own."""

import numpy as np
import pytest
from helpers import observe, parsed, scores
from nptdms import ChannelObject, TdmsWriter

from vsense import InputError
from vsense.formats.records.text import Text

START = np.datetime64("2026-03-02T04:10:00", "ms")
EPOCH = 1772424600.0
STUDY = """
structure: {kind: chain, masses: [1.0, 1.0], springs: [100.0, 100.0]}
inputs: {force: {kind: force, at: 1}}
sensors: {accel: {kind: acceleration, at: 1, noise: 0.1, channel: accel}}
record: {kind: measured, file: logger.csv}
estimator: {kind: joint_input_state}
"""
SECOND = {"sensors.second": {"kind": "acceleration", "at": 2, "noise": 0.1, "channel": "second"}}


def motion(time):
    return np.sin(8.2 * time) + 0.3 * np.sin(18.3 * time)


def write(path, time, zone="Z", **columns):
    """A table whose stamps are `time` seconds after START. A unit follows a name's two underscores."""
    stamps = np.char.add((START + np.round(1000 * time).astype("timedelta64[ms]")).astype(str), zone)
    names = ["time", *(name.replace("__", " [") + "]" * ("__" in name) for name in columns)]
    np.savetxt(path, np.column_stack([stamps, *columns.values()]), "%s", ",", header=",".join(names), comments="")


def settings(folder, source=None, **changes):
    if source is not None:
        changes["record.sources"] = {"scada": {"file": "scada.csv", **source}}
    return parsed(STUDY, str(folder), **changes)


def read(folder, source=None, **changes):
    return observe(settings(folder, source, **changes))[1]


@pytest.fixture
def site(tmp_path):
    time = np.arange(1200) / 20
    write(tmp_path / "logger.csv", time, accel=motion(time))
    return tmp_path


@pytest.mark.parametrize(("stamps", "lead"), [("start", 0.5), ("middle", 0), ("end", -0.5), ("instant", 0)])
def test_a_mean_belongs_to_the_middle_of_its_interval(site, stamps, lead):
    time = np.concatenate([np.arange(-5000, -4000), np.arange(-10, 70), np.arange(9000, 9100)]).astype(float)
    write(site / "scada.csv", time, power__kW=100 + time + lead)
    samples = read(site, {"stamps": stamps}, **{"record.conditions": {"power": "power"}, "record.detrend": "mean"})
    np.testing.assert_allclose(samples.conditions["power"], 1000 * (100 + samples.time))
    assert (samples.start, samples.statistics["power"].unit, samples.warnings) == (EPOCH, "W", ())


def test_statistics_are_those_of_the_rows_within_the_window(site):
    wind = np.random.default_rng(0).uniform(5, 15, 80)
    write(site / "scada.csv", np.arange(-10.0, 70), wind=wind)
    samples = read(site, {"stamps": "start"}, **{"record.conditions": {"wind": "scada.wind"}, "record.window": [5, 45]})
    rows = wind[15:55]
    assert samples.statistics["wind"][:4] == pytest.approx((rows.mean(), rows.std(), rows.min(), rows.max()))
    assert samples.start == EPOCH + 5


def test_a_ten_minute_mean_is_not_mixed_with_its_neighbours_and_must_say_how_it_is_stamped(site):
    write(site / "scada.csv", 600.0 * np.arange(-2, 4), wind=[1.0, 2, 3, 4, 5, 6])
    wanted = {"record.conditions": {"wind": "wind"}}
    assert set(read(site, {"stamps": "start"}, **wanted).conditions["wind"]) == {3}
    assert read(site, {"stamps": "end"}, **wanted).statistics["wind"].mean == 4
    with pytest.raises(InputError, match="set `stamps`"):
        read(site, {}, **wanted)


def test_angles_are_interpolated_and_averaged_on_the_circle(site):
    write(site / "scada.csv", np.arange(60.0), yaw__deg=np.tile([358.0, 4.0], 30))
    samples = read(site, {"stamps": "start"}, **{"record.conditions": {"yaw": "yaw"}})
    assert np.degrees(samples.statistics["yaw"][:4]) == pytest.approx([1, 3, -2, 4])
    assert np.cos(samples.conditions["yaw"]).min() > np.cos(np.radians(4.001))


def test_a_hole_in_a_source_is_a_gap_and_is_reported(site):
    write(site / "scada.csv", np.delete(np.arange(60.0), slice(20, 35)), wind=np.linspace(5, 9, 45))
    samples = read(site, {"stamps": "start"}, **{"record.conditions": {"wind": "wind"}})
    np.testing.assert_array_equal(np.isnan(samples.conditions["wind"]), (samples.time > 19.99) & (samples.time < 34.99))
    assert "'wind' has values for only 75%" in str(samples.warnings[0])


@pytest.mark.parametrize("dt", [0.05, 0.008])
def test_a_sensor_of_another_logger_is_shifted_and_filtered_onto_the_clock(site, dt):
    time = np.arange(-5.013, 65, dt)
    aliasing = np.sin(2 * np.pi * 21 * time) if dt < 0.05 else 0
    write(site / "scada.csv", time, second=motion(time) + aliasing)
    samples = read(site, {}, **SECOND)
    np.testing.assert_allclose(samples.sensors[:, 1], motion(samples.time), atol=2e-3)


def test_a_source_so_fast_that_filtering_it_would_pass_the_limit_of_samples_is_refused(site, monkeypatch):
    time = np.arange(0, 1, 0.001)
    write(site / "scada.csv", time, second=motion(time))
    monkeypatch.setenv("VSENSE_MAX_SAMPLES", "50000")
    with pytest.raises(InputError, match="samples: 62,000 is past the limit of 50,000"):
        read(site, {}, **SECOND)


def test_zones_are_honoured_and_never_mixed_silently(site):
    write(site / "scada.csv", 3600 + np.arange(60.0), zone="", wind=np.arange(60.0))
    wanted = {"record.conditions": {"wind": "wind"}}
    local = read(site, {"stamps": "start", "timezone": "Europe/Berlin"}, **wanted)
    assert (local.statistics["wind"].mean, local.warnings) == (29.5, ())
    assert "timezone" in str(read(site, {"stamps": "start"}, **wanted).warnings[0])


def test_a_file_without_a_date_takes_it_from_its_name(site):
    np.savetxt(site / "T7_20260302_0410.csv", motion(np.arange(1200) / 20), header="accel", comments="")
    write(site / "scada.csv", np.arange(-60.0, 120), wind=np.arange(-60.0, 120))
    wanted = {"record.file": "T7_20260302_0410.csv", "record.dt": 0.05, "record.conditions": {"wind": "wind"}}
    with pytest.raises(InputError, match="has no date"):
        read(site, {"stamps": "start"}, **wanted)
    dated = {"record.start": "%Y%m%d_%H%M", "record.timezone": "UTC"}
    assert read(site, {"stamps": "start"}, **wanted, **dated).statistics["wind"].mean == 29.5


def test_a_source_is_parsed_once_for_all_files(site, monkeypatch):
    write(site / "scada.csv", np.arange(1000.0), wind=np.arange(1000.0))
    parsed_files = []
    original = Text.parsed
    monkeypatch.setattr(
        Text, "parsed", lambda self, parser: parsed_files.append(self.path.name) or original(self, parser)
    )
    for k in range(10):
        time = 60 * k + np.arange(200) / 20
        write(site / f"{k}.csv", time, accel=motion(time))
        changes = {"record.file": f"{k}.csv", "record.conditions": {"wind": "wind"}}
        assert read(site, {"stamps": "start"}, **changes).statistics["wind"].mean == 60 * k + 4.5
    assert parsed_files.count("scada.csv") == 1


def write_tdms(path, **channels):
    """Each channel is given by its delay, its step and its length."""
    objects = []
    for name, (delay, dt, count) in channels.items():
        properties = {"wf_increment": dt, "wf_start_time": START, "wf_start_offset": delay}
        objects.append(ChannelObject("run", name, motion(delay + dt * np.arange(count)), properties))
    with TdmsWriter(str(path)) as writer:
        writer.write_segment(objects)


@pytest.mark.parametrize("block", [None, 1000])
@pytest.mark.parametrize(
    ("second", "resample"), [((0.5, 0.02, 3000), None), ((0.513, 0.02, 3000), None), ((0.513, 0.05, 1200), 0.04)]
)
def test_channels_are_aligned_on_their_own_starts_and_rates(tmp_path, second, resample, block):
    write_tdms(tmp_path / "r.tdms", accel=(0.0, 0.02, 3000), second=second)
    case = settings(tmp_path, **SECOND, **{"record.file": "r.tdms", "record.resample": resample, "record.block": block})
    blocks = case.record.blocks(case) if block else [(observe(case)[1], slice(None))]
    rows = np.concatenate([np.column_stack([samples.time, samples.sensors])[own] for samples, own in blocks])
    np.testing.assert_allclose(rows[:, 0], (resample or 0.02) * np.arange(len(rows)), atol=1e-9)
    assert np.isnan(rows[rows[:, 0] < second[0] - 1e-9, 2]).all()
    inner = rows[(rows[:, 0] > 1.5) & (rows[:, 0] < 59)]
    np.testing.assert_allclose(inner[:, 1:], np.tile(motion(inner[:, :1]), 2), atol=2e-3)


def test_channels_of_two_rates_need_a_step_but_a_slow_condition_does_not(tmp_path):
    write_tdms(tmp_path / "r.tdms", accel=(0.0, 0.02, 500), second=(0.0, 1.0, 10))
    with pytest.raises(InputError, match=r"record\.resample"):
        read(tmp_path, **SECOND, **{"record.file": "r.tdms"})
    samples = read(tmp_path, **{"record.file": "r.tdms", "record.conditions": {"slow": "second"}})
    np.testing.assert_allclose(samples.conditions["slow"][::50], motion(np.arange(10)), atol=1e-9)


@pytest.mark.parametrize("block", [None, 1000])
def test_a_marker_is_screened_out_before_the_trend_and_the_filter_see_it(tmp_path, block):
    time = np.arange(3000) / 20
    write(tmp_path / "logger.csv", time, accel=np.where(time == 10, -9999, motion(time) + 0.1 * time))
    samples = read(tmp_path, **{"record.detrend": "linear", "record.block": block})
    assert np.nanmax(np.abs(samples.sensors[:, 0] - motion(samples.time))) < 0.01
    assert [(each.severity, each.subjects) for each in samples.findings] == [("repaired", ("accel",))]


def test_an_unreadable_file_can_be_a_status(site):
    (site / "logger.csv").write_text("time,accel\n")
    assert scores(settings(site, **{"record.unreadable": "leave_out"}))["status"].startswith("unreadable: the file")
    with pytest.raises(InputError, match="no rows of numbers"):
        scores(settings(site))


def test_a_marker_is_screened_out_before_a_shift_smears_it(tmp_path):
    time = np.arange(500) / 50
    late = np.where(time == 4, -9999, motion(time + 0.513))
    rows = np.column_stack([time, motion(time), time + 0.513, late])
    np.savetxt(tmp_path / "logger.csv", rows, delimiter=",", header="time,accel,time,second", comments="")
    samples = read(tmp_path, **SECOND)
    assert np.nanmax(np.abs(samples.sensors[:, 1] - motion(samples.time))) < 0.05
    assert "-9999" in str(samples.warnings[0])


def test_an_empty_sensor_is_left_out_if_its_like_remain(site):
    time = np.arange(200) / 20
    write(site / "logger.csv", time, accel=motion(time), second=np.nan * time)
    samples = read(site, **SECOND)
    assert list(map(str, samples.warnings)) == ["The sensor 'second' holds no numbers, so it is left out."]
    assert np.isfinite(samples.noise).all()
    with pytest.raises(InputError, match="'second' holds no numbers"):
        read(site, **{"sensors.accel.channel": "second"})
