"""Binary and office formats, the sample files, and processing."""

import json
import sys

import numpy as np
import pandas as pd
import pytest
import pyuff
import xarray as xr
from helpers import observe, parsed
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from vsense import InputError
from vsense.formats.records.base import FileOptions, open_reader

TIME = np.arange(2000) / 100
SIGNAL = np.sin(2 * np.pi * TIME) + 0.5 * np.sin(2 * np.pi * 24 * TIME) + 3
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
            ".zarr": lambda: labelled.to_zarr(path, zarr_format=2),
        }[path.suffix]()
    return path


def read(path, **changes):
    return observe(parsed(STUDY, None, **{"record.file": str(path)}, **changes))[1]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "out", "mat", "nc", "zarr", "tdms"])
def test_every_format_gives_the_same_samples_in_si_units(tmp_path, suffix):
    samples = read(write(tmp_path / f"record.{suffix}"))
    assert samples.dt == pytest.approx(0.01)
    np.testing.assert_allclose(samples.sensors[:, 0], 9.80665 * SIGNAL, rtol=1e-12)


@pytest.mark.parametrize("suffix", ["xlsx", "mat", "nc", "tdms"])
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
