"""Ways in which loggers and programs lay out a clock, a unit or a marker."""

import random
import zipfile
from datetime import datetime, timedelta

import h5py
import numpy as np
import pytest
import xarray
from scipy.io import savemat

from vsense import InputError, read_channels

G = 9.80665
COUNT = 200
WAVE = np.sin(0.2 * np.arange(COUNT)).round(6)
START = datetime(2023, 12, 31, 23, 59)


def table(folder, header, leads, tail="", **options):
    rows = [f"{lead},{value}{tail}\n" for lead, value in zip(leads, WAVE, strict=True)]
    (folder / "r.csv").write_text(f"{header}\n{''.join(rows)}", encoding="utf-8")
    return read_channels(folder / "r.csv", **options)


def moments(step):
    return [START + timedelta(seconds=step * k) for k in range(COUNT)]


@pytest.mark.parametrize(
    ("header", "write", "step"),
    [
        ("year,month,day,hour,minute,second", lambda t: f"{t:%Y,%m,%d,%H,%M,%S.%f}", 0.5),
        ("Day,Month,Year,Hour,Min,Seconds", lambda t: f"{t.day},{t.month},{t:%y},{t.hour},{t.minute},{t.second}", 1),
        ("#YY,MM,DD,hh,mm", lambda t: f"{t:%Y,%m,%d,%H,%M}", 600),
        ("Year,DOY,HHMM", lambda t: f"{t:%Y,%j},{100 * t.hour + t.minute}", 600),
        ("Date,Hour,Minute", lambda t: f"{t:%Y-%m-%d,%H,%M}", 600),
        ("time", lambda t: f"{t:%y/%m/%d %H:%M:%S}", 600),
        ("date,time", lambda t: f"{t:%Y%m%d,%H%M%S}", 1),
        ("Date,Time,ms", lambda t: f"{t:%d.%m.%Y,%H:%M:%S},{t.microsecond // 1000}", 0.005),
        ("sec,nsec", lambda t: f"{(t - datetime(1970, 1, 1)) // timedelta(seconds=1)},{t.microsecond * 1000}", 0.01),
    ],
)
def test_a_clock_spread_over_columns(tmp_path, header, write, step):
    channels = table(tmp_path, f"{header},a", map(write, moments(step)))
    assert list(channels) == ["a"]
    assert (channels["a"].dt, channels["a"].date) == (step, np.datetime64(START))
    np.testing.assert_array_equal(channels["a"].values, WAVE)


def test_such_columns_stay_channels_with_a_given_step_and_a_false_date_is_refused(tmp_path):
    leads = [f"{t:%Y,%m,%d,%H}" for t in moments(3600)]
    assert "hour" in table(tmp_path, "year,month,day,hour,a", leads, dt=1.0)
    leads[50] = "2024,13,1,0"
    with pytest.raises(InputError, match="line 52: '2024 13 1 0' is not a time"):
        table(tmp_path, "year,month,day,hour,a", leads)


def test_columns_that_only_look_like_parts_of_the_clock_stay_channels(tmp_path):
    assert "ms" in table(tmp_path, "time,ms,a", [f"{t:%H:%M:%S},{t.second % 7}" for t in moments(1)])
    assert table(tmp_path, "Sample rate: 50 Hz\nyear,month,day,hour,a", ["2024,3,15,10"] * COUNT)["a"].dt == 0.02


def test_a_time_of_day_in_three_columns_runs_past_midnight(tmp_path):
    channel = table(tmp_path, "hour,min,sec,a", [f"{t:%H,%M,%S}" for t in moments(1)])["a"]
    assert (channel.dt, len(channel.values), channel.date) == (1, COUNT, None)


def test_an_unclear_date_draws_a_warning_until_it_is_settled(tmp_path):
    leads = [f"01/02/2024 10:{k // 60:02}:{k % 60:02}" for k in range(COUNT)]
    assert "day_first" in table(tmp_path, "time,a", leads)["a"].warnings[0]
    settled = table(tmp_path, "time,a", leads, day_first=True)["a"]
    assert (settled.date, settled.warnings) == (np.datetime64("2024-02-01T10:00"), ())


@pytest.mark.parametrize(
    ("header", "tail", "factor"),
    [
        ("time,acc <g>", "", G),
        ("time,acc（g）", "", G),
        ("time,acc (unit: g)", "", G),
        ("time,acc [10^-3 g]", "", 1e-3 * G),
        ("time,acc,acc_unit", ",g", G),
        ("time,acc,Unit", ",mm/s2", 1e-3),
        ("Channel 1: acc, Unit: g\ntime,acc", "", G),
        ("X [s],acc [g]", "", G),
        ("# columns: time, acc [g]", "", G),
    ],
)
def test_places_of_a_unit(tmp_path, header, tail, factor):
    channel = table(tmp_path, header, np.arange(COUNT) / 100, tail)["acc"]
    assert (channel.unit, channel.dt, channel.warnings) == ("m/s2", 0.01, ())
    np.testing.assert_allclose(channel.values, factor * WAVE)


def test_a_remark_in_one_row_does_not_stop_the_file(tmp_path):
    rows = [f"{k / 100},{value}{',hit' if k == 30 else ''}\n" for k, value in enumerate(WAVE)]
    (tmp_path / "r.csv").write_text("time,a,note\n" + "".join(rows))
    np.testing.assert_array_equal(read_channels(tmp_path / "r.csv", ["a"])["a"].values, WAVE)


@pytest.mark.parametrize(("marker", "warns"), [("-999.25", True), ("-1e6", True), ("8888", True), ("+++++", False)])
def test_markers_are_gaps_or_draw_a_warning(tmp_path, marker, warns):
    rows = [f"{k / 100},{marker if k == 50 else value}\n" for k, value in enumerate(WAVE)]
    (tmp_path / "r.csv").write_text("time,a\n" + "".join(rows))
    channel = read_channels(tmp_path / "r.csv")["a"]
    assert bool(channel.warnings) == warns
    assert np.isnan(channel.values).sum() == (0 if warns else 1)


def test_a_round_step_load_is_no_marker(tmp_path):
    (tmp_path / "r.csv").write_text("time,a\n" + "".join(f"{k / 100},{1e6 * (k > 50)}\n" for k in range(COUNT)))
    assert read_channels(tmp_path / "r.csv")["a"].warnings == ()


def test_a_readme_beside_a_zipped_record(tmp_path):
    with zipfile.ZipFile(tmp_path / "r.zip", "w") as archive:
        archive.writestr("README.txt", "A test.")
        archive.writestr("r.csv", "time,a\n0,1.5\n0.1,2.5\n0.2,3.5\n")
    assert read_channels(tmp_path / "r.zip")["a"].dt == 0.1


def write_hdf5(choose, path, values, unit, dt):
    with h5py.File(path, "w") as file:
        file["acc"] = np.nan_to_num(values, nan=-555)
        file["acc"].attrs[choose.choice(["nodata", "_FillValue", "missing_value"])] = -555
        file["acc"].attrs[choose.choice(["unit", "Units"])] = choose.choice([str, np.bytes_])(unit)
        if choose.random() < 0.5:
            file["time"] = dt * np.arange(COUNT)
        else:
            choose.choice([file, file["acc"]]).attrs["sampling_rate"] = 1 / dt


def write_matlab(choose, path, values, unit, dt):
    layouts = [
        {"acc": values, "acc_unit": unit, "info": {"SampleRate": 1 / dt}},
        {"acc": values, "acc_unit": unit, "dt": 1e3 * dt, "dt_unit": "ms"},
        {"acc": values, "acc_unit": unit, "fs_khz": 1e-3 / dt},
        {"acc": values, "units": {"acc": unit}, "t": 1e3 * dt * np.arange(COUNT), "t_unit": "ms"},
        {
            "Channel_1_Data": dt * np.arange(COUNT),
            "Channel_1_Header": {"Unit": "s"},
            "Channel_2_Data": values,
            "Channel_2_Header": {"Unit": unit},
        },
    ]
    savemat(path, choose.choice(layouts), oned_as=choose.choice(["row", "column"]))


def write_netcdf(choose, path, values, unit, dt):
    clock_unit, seconds = choose.choice([("s", 1), ("milliseconds since 2024-01-01", 1e-3), ("hours", 3600)])
    time = ("time", dt / seconds * np.arange(COUNT), {"units": clock_unit})
    dataset = xarray.Dataset(
        {"acc": ("time", values, choose.choice([{"units": unit}, {"long_name": f"top [{unit}]"}]))}, {"time": time}
    )
    packings = [{}, {"_FillValue": -9999.0}, {"dtype": "i4", "scale_factor": 1e-6, "_FillValue": -(2**31)}]
    dataset.to_netcdf(path, encoding={"acc": choose.choice(packings)})


def write_tdms(choose, path, values, unit, dt):
    nptdms = pytest.importorskip("nptdms")
    own = {}
    shared = {}
    choose.choice([own, shared]).update({choose.choice(["unit_string", "Unit", "Engineering Units"]): unit})
    choose.choice([own, shared]).update({"Sample Rate": 1 / dt})
    with nptdms.TdmsWriter(path) as writer:
        for part in np.array_split(values, choose.randint(1, 4)):
            writer.write_segment([nptdms.GroupObject("g", shared), nptdms.ChannelObject("g", "acc", part, own)])


def write_parquet(choose, path, values, unit, dt):
    pytest.importorskip("pyarrow")
    import pandas

    times = pandas.to_timedelta(np.round(1e9 * dt * np.arange(COUNT)), "ns")
    index = choose.choice([times, START + times, (START + times).tz_localize("Asia/Tokyo")])
    pandas.DataFrame({f"acc [{unit}]": values}, index).to_parquet(path, row_group_size=choose.choice([64, 1000]))


WRITERS = {".h5": write_hdf5, ".mat": write_matlab, ".nc": write_netcdf, ".tdms": write_tdms, ".parquet": write_parquet}


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_known_record_comes_back_from_seeded_binary_files(tmp_path, suffix):
    for seed in range(12):
        choose = random.Random(seed)
        unit, factor = choose.choice([("g", G), ("mm/s^2", 1e-3), ("gal", 0.01)])
        dt = choose.choice([0.00125, 1 / 64, 0.05, 600.0])
        values = WAVE.copy()
        values[choose.sample(range(COUNT), 3)] = np.nan
        path = tmp_path / f"{seed}{suffix}"
        WRITERS[suffix](choose, path, values, unit, dt)
        (channel,) = read_channels(path).values()
        assert (channel.unit, channel.dt) == ("m/s2", pytest.approx(dt, rel=1e-9)), seed
        np.testing.assert_allclose(channel.values, factor * values, atol=1e-6 * factor)
