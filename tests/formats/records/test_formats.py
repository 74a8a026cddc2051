"""Binary and office formats, the sample files, and processing."""

import json
import sys
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
import pyuff
import xarray as xr
from helpers import observe, parsed
from nptdms import ChannelObject, TdmsFile, TdmsWriter
from scipy.io import loadmat, savemat

from vsense import InputError, read_channels
from vsense.formats.records.base import FileOptions, open_reader

TIME = np.arange(2000) / 100
SIGNAL = np.sin(2 * np.pi * TIME) + 0.5 * np.sin(2 * np.pi * 24 * TIME) + 3
BINARY = ["xlsx", "mat", "nc", "tdms", "parquet", "npz", "h5", "gz", "zip"]
STUDY = """
structure: {kind: chain, masses: [1.0], springs: [100.0]}
inputs: {force: {kind: force, at: 1}}
sensors: {accel: {kind: acceleration, at: 1, noise: 0.1, channel: accel}}
record: {kind: measured, file: record.csv}
estimator: {kind: joint_input_state}
"""


def write(path):
    table = pd.DataFrame({"time [s]": TIME, "accel [g]": SIGNAL})
    labelled = xr.Dataset({"accel": ("time", SIGNAL, {"units": "g"})}, {"time": ("time", TIME, {"units": "s"})})
    if path.suffix == ".tdms":
        with TdmsWriter(str(path)) as writer:
            writer.write_segment([ChannelObject("run", "accel", SIGNAL, {"wf_increment": 0.01, "unit_string": "g"})])
    else:
        {
            ".csv": lambda: table.to_csv(path, index=False),
            ".xlsx": lambda: table.to_excel(path, index=False),
            ".out": lambda: path.write_text(
                "By OpenFAST\n\nTime\taccel\n(s)\t(g)\n" + table.to_csv(sep="\t", index=False, header=False)
            ),
            ".mat": lambda: savemat(path, {"time": TIME, "accel": 9.80665 * SIGNAL}),
            ".nc": lambda: labelled.to_netcdf(path, engine="h5netcdf"),
            ".parquet": lambda: table.to_parquet(path),
            ".feather": lambda: table.to_feather(path),
            ".npz": lambda: np.savez(path, t=TIME, accel=SIGNAL, accel_unit="g"),
            ".npy": lambda: np.save(path, table.to_records(index=False)),
            ".h5": lambda: labelled.to_netcdf(path, engine="h5netcdf"),
            **dict.fromkeys([".gz", ".xz", ".zip"], lambda: table.to_csv(path, index=False)),
            ".zarr": lambda: labelled.to_zarr(path, zarr_format=2),
        }[path.suffix]()
    return path


def read(path, **changes):
    return observe(parsed(STUDY, None, **{"record.file": str(path)}, **changes))[1]


@pytest.mark.parametrize("suffix", [*BINARY, "csv", "out", "zarr", "feather", "npy", "xz"])
def test_every_format_gives_the_same_samples_in_si_units(tmp_path, suffix):
    samples = read(write(tmp_path / f"record.{suffix}"))
    assert samples.dt == pytest.approx(0.01)
    np.testing.assert_allclose(samples.sensors[:, 0], 9.80665 * SIGNAL, rtol=1e-12)


@pytest.mark.parametrize("suffix", BINARY)
def test_a_truncated_file_is_refused(folder, suffix):
    path = write(folder.path / f"record.{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    assert "truncated" in folder.vsense("inspect", path, status=2)


def test_window_scale_band_and_resampling(tmp_path):
    path, slow = write(tmp_path / "record.csv"), 9.80665 * np.sin(2 * np.pi * TIME)
    flipped = read(path, **{"record.window": [5, 10], "sensors.accel.scale": -2.0, "sensors.accel.offset": 1.0})
    np.testing.assert_allclose(flipped.sensors[:, 0], 1 - 2 * 9.80665 * SIGNAL[500:1000])
    assert flipped.time[0] == pytest.approx(5)
    np.testing.assert_allclose(
        read(path, **{"record.band": [0.3, 5.0]}).sensors[600:-600, 0], slow[600:-600], atol=0.05
    )
    coarse = read(path, **{"record.resample": 0.04, "record.detrend": "mean"})  # 24 Hz would alias to 1 Hz.
    np.testing.assert_allclose(coarse.sensors[20:-20, 0], slow[::4][20:-20], atol=0.01)


def test_a_missing_extra_says_how_to_install_it(tmp_path, monkeypatch):
    path = write(tmp_path / "record.tdms")
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(InputError, match=r"pip install '\.\[tdms\]'"):
        open_reader(path, FileOptions())


@pytest.mark.parametrize(
    ("name", "dt"),
    [
        ("oc3-monopile/5MW_OC3Mnpl_DLL_WTurb_WavesIrr.outb", 0.05),
        ("oc3-monopile/fast7/Test19.outb", 0.0125),
        ("oc4-jacket/fast8/Test21.outb", 0.05),
        ("oc3-spar-10min/Test1.outb", 0.1),
        ("nrel5mw-land-9gauges/TurbWindStep_AllDOF.outb", 0.01),
        ("owi-offshore-turbine/good_tdms_1.tdms", 1 / 30),
        ("shake-table-3storey/flexible_sine_1.0.csv", 1 / 120),
        ("formats/xsens-csv/xsens_dot_raw.csv", 1 / 120),
    ],
)
def test_public_records_have_their_stated_rates(folder, data, name, dt):
    channels = json.loads(folder.vsense("inspect", data / name, "--json"))["channels"]
    assert [channel["dt"] for channel in channels] == pytest.approx([dt] * len(channels), rel=1e-3)
    assert any(channel["std"] for channel in channels)


@pytest.mark.parametrize("name", ["Sample_UFF58_ascii.uff", "Sample_UFF58b_bin.uff"])
def test_uff_values_are_pyuffs(data, name):
    reader, expected = (
        open_reader(data / "formats/uff" / name, FileOptions()),
        pyuff.UFF(str(data / "formats/uff" / name)).read_sets(0),
    )
    (series,) = reader.read(list(reader.units)).values()
    np.testing.assert_allclose(series.values, expected["data"][: expected["num_pts"]])
    assert series.clock.dt == pytest.approx(expected["abscissa_inc"])


@pytest.mark.parametrize("name", ["lvm/long_single_header_multi_ch.lvm", "tdms/good_tdms_2.tdms", "mat/case1.mat"])
def test_the_other_samples_read(folder, data, name):
    channels = json.loads(folder.vsense("inspect", data / "formats" / name, "--json"))["channels"]
    assert max(channel["samples"] for channel in channels) > 100
    assert any(channel["std"] for channel in channels)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("uff/sample_dataset58_psd.uff", "time record"),
        ("uff/non_ascii_header.uff", "time record"),
        ("uff/uff55_translation.uff", "time record"),
        ("toa5/campbell_scientific_demo_data1.csv", "clock"),
    ],
)
def test_what_is_no_even_time_record_is_refused(folder, data, name, cause):
    assert cause in folder.vsense("inspect", data / "formats" / name, status=2)


def test_public_tdms_and_matlab_values_are_their_libraries(data):
    path = data / "formats/tdms/good_tdms_2.tdms"
    reader = open_reader(path, FileOptions())
    expected = [channel for group in TdmsFile.read(path).groups() for channel in group.channels()]
    for series, channel in zip((reader.read([name])[name] for name in reader.units), expected, strict=True):
        np.testing.assert_array_equal(series.values, channel[:])
        assert series.clock.dt == channel.properties["wf_increment"]
    path = data / "formats/mat/case1.mat"
    np.testing.assert_array_equal(read_channels(path)["Time_chan_2"].values, loadmat(path)["Time_chan_2"].ravel())


@pytest.mark.parametrize(("form", "samples"), [("ascii", 200), ("binary", 600)])
def test_bladed_values_have_the_extremes_that_bladed_wrote_into_the_header(data, form, samples):
    path = data / f"formats/bladed/Bladed_out_{form}.$41"
    channels = list(read_channels(path).values())
    assert {(len(each.values), each.dt) for each in channels} == {(samples, 0.05)}
    assert [each.unit for each in channels] == (["N m"] * 4 + ["N"] * 4) * 4
    stations = path.with_suffix(".%41").read_text().split("ULOADS")[1:]
    extremes = (
        np.array([text.partition("MAXTIME")[0].split() for text in stations], float)
        .reshape(4, 8, 2, 8)
        .diagonal(axis1=1, axis2=3)
    )
    np.testing.assert_allclose([each.values.max() for each in channels], extremes[:, 0].ravel(), rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose([each.values.min() for each in channels], extremes[:, 1].ravel(), rtol=1e-6, atol=1e-6)


def test_the_public_hawc2_result_has_its_stated_size(data):
    channels = list(read_channels(data / "formats/hawc2/HAWC2_out_bin.dat").values())
    assert [(len(each.values), each.dt, each.unit) for each in channels] == [(800, 0.025, "m/s")] * 27


@pytest.mark.parametrize("form", ["ASCII", "BINARY"])
def test_hawc2_is_read_from_either_file_and_both_are_in_the_key(tmp_path, form):
    table = np.column_stack([TIME + 0.01, SIGNAL, -SIGNAL])
    factors = np.abs(table).max(axis=0) / 32000
    names = [("Time", "s"), ("Mx coo: tower", "kNm"), ("Mx coo: tower", "kNm")]
    lines = ["   Scans    Channels    Time [sec]      Format", f"  2000  3  20.000  {form}", "", "  Channel   Variable"]
    lines += [f"{i:6}      {name:31}{unit:11}Described" for i, (name, unit) in enumerate(names, 1)]
    (tmp_path / "run.sel").write_text("\n".join([*lines, "___", "Scale factors:", *map(str, factors)]))
    if form == "ASCII":
        np.savetxt(tmp_path / "run.dat", table)
    else:
        np.round(table / factors).astype("<i2").T.tofile(tmp_path / "run.dat")
    with zipfile.ZipFile(tmp_path / "run.zip", "w") as archive:
        for name in ("run.sel", "run.dat"):
            archive.write(tmp_path / name, f"res/{name}")
    for name in ("run.sel", "run.dat", "run.zip"):
        moment = read_channels(tmp_path / name)["Mx coo: tower #3"]
        np.testing.assert_allclose(moment.values, -1e3 * SIGNAL, atol=0.1)
        assert moment.dt == 0.01
    record = parsed(STUDY, str(tmp_path), **{"record.file": "run.sel"}).record
    before = record.model_dump(context={"contents": True})
    (tmp_path / "run.dat").write_bytes(b"1 2 3")
    assert record.model_dump(context={"contents": True}) != before
    with pytest.raises(InputError, match="truncated"):
        read_channels(tmp_path / "run.sel")


def test_hdf5_channels_take_the_nearest_unit_rate_and_start(tmp_path):
    with h5py.File(tmp_path / "r.h5", "w") as file:
        file.attrs["fs"] = 100
        file["fast/acc"] = SIGNAL
        file["fast/acc"].attrs["units"] = "g"
        file["slow/force"] = np.array([2, 4, -999, 8], "i2")
        file["slow/force"].attrs.update(scale_factor=0.5, missing_value=-999)
        file["slow"].attrs.update(dt=2.0, t0=0.5, unit="kN")
    found = read_channels(tmp_path / "r.h5")
    assert [(name, each.dt, each.start) for name, each in found.items()] == [
        ("fast/acc", 0.01, 0),
        ("slow/force", 2, 0.5),
    ]
    np.testing.assert_allclose(found["fast/acc"].values, 9.80665 * SIGNAL)
    np.testing.assert_array_equal(found["slow/force"].values, [1e3, 2e3, np.nan, 4e3])


def test_matlab_7_3_keeps_its_units(tmp_path):
    with h5py.File(tmp_path / "r.mat", "w", userblock_size=512) as file:
        for name, values in {"t": TIME, "acc/data": SIGNAL, "acc/unit": np.array([ord("g")], "u2")}.items():
            file[name] = values[:, None]
            file[name].attrs["MATLAB_class"] = np.bytes_("char" if "unit" in name else "double")
    with (tmp_path / "r.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    np.testing.assert_allclose(read_channels(tmp_path / "r.mat")["acc.data"].values, 9.80665 * SIGNAL)


def test_netcdf_has_gaps_outside_the_valid_range_and_a_clock_for_each_dimension(tmp_path):
    dates = np.datetime64("2024-03-05", "ns") + np.arange(4) * np.timedelta64(1, "s")
    variables = {"a": ("time", [1.0, 99, 3, 4], {"valid_range": [0.0, 5]}), "b": ("time2", [1.0, 2], {"units": "kN"})}
    xr.Dataset(variables, {"time": dates, "time2": dates[1::2]}).to_netcdf(tmp_path / "r.nc", engine="h5netcdf")
    a, b = read_channels(tmp_path / "r.nc").values()
    np.testing.assert_array_equal(a.values, [1, np.nan, 3, 4])
    assert (a.date, b.dt, b.start, b.values[0]) == (dates[0], 2, 1, 1000)


def test_a_pickle_is_never_opened(tmp_path):
    np.savez(tmp_path / "r.npz", t=TIME, a=SIGNAL, notes=np.array([{}], object))
    assert list(read_channels(tmp_path / "r.npz")) == ["a"]
    with pytest.raises(InputError, match="pickled"):
        read_channels(tmp_path / "r.npz", ["notes"])


def test_a_zip_of_several_files_needs_its_member(tmp_path):
    with zipfile.ZipFile(tmp_path / "r.zip", "w") as archive:
        archive.writestr("../a.csv", "time,a\n0,1\n1,x\n2,3\n3,4\n")
        archive.writestr("b.csv", "time,b\n0,1\n1,2\n")
    with pytest.raises(InputError, match=r"record\.member"):
        read_channels(tmp_path / "r.zip")
    with pytest.raises(InputError, match=r"r\.zip, line 3: 'x'"):
        read_channels(tmp_path / "r.zip", member="../a.csv")
    assert list(read_channels(tmp_path / "r.zip", member="b.csv")) == ["b"]


def write_lvm(path, starts, steps=(0.5, 0.5)):
    """Segments of two channels without a column of times, with decimal commas. Each lasts 2 s."""
    lines = ["LabVIEW Measurement\t", "Separator\tTab", "X_Columns\tNo", "***End_of_Header***\t", "\t"]
    counts = [round(2 / step) for step in steps]
    for start in starts:
        lines += ["Channels\t2", "Samples\t{}\t{}".format(*counts), "Y_Unit_Label\tmm\tkN", f"X0\t{start}\t{start}"]
        lines += ["Delta_X\t{}\t{}".format(*steps), "***End_of_Header***\t", "X_Value\ta\tb\tComment"]
        lines += [f"\t{k}.5\t{k if k < counts[1] else ''}" + "\ta remark" * (k == 0) for k in range(counts[0])]
    path.write_text("\n".join([*lines, ""]).replace(".", ","))
    return path


def test_lvm_segments_join_and_each_channel_keeps_its_step(tmp_path):
    a, b = read_channels(write_lvm(tmp_path / "r.lvm", [0, 2], (0.5, 1.0))).values()
    assert (a.dt, b.dt) == (0.5, 1)
    np.testing.assert_allclose(a.values, 1e-3 * np.tile([0.5, 1.5, 2.5, 3.5], 2))
    np.testing.assert_allclose(b.values, [0, 1e3, 0, 1e3])
    with pytest.raises(InputError, match=r"jumps by 8\.5 s"):
        read_channels(write_lvm(tmp_path / "r.lvm", [0, 10]))
