"""Files that each stand for a kind of misread or needless refusal, with their right results."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import parsed, scores
from openpyxl import Workbook

from vsense import InputError, read_channels

FILES = Path(__file__).parents[2] / "inputs" / "records"
SINE = 0.35355
WAVE = 84.853
"""The standard deviations of the two signals that most of the files hold."""
G = 9.80665
ACC = {"acc": ("m/s2", G * SINE)}
BOTH = ACC | {"strain": ("m/m", 1e-6 * WAVE)}
BARE = {"acc": ("", SINE), "strain": ("", WAVE)}
FORCE = ACC | {"force": ("N", WAVE)}


@pytest.mark.parametrize(
    ("name", "dt", "expected"),
    [
        # Names belong to their columns, under the right header row.
        ("space_units.txt", 0.01, BOTH),
        ("savetxt.txt", 0.01, BOTH),
        ("r_table.txt", 0.01, BARE),
        ("space_names.txt", 0.01, {"Tower top": ("", SINE), "Tower base": ("", WAVE)}),
        ("catman.asc", 0.01, BOTH),
        ("two_name_rows.csv", 0.01, BOTH),
        # A stated unit is kept.
        (
            "round_inches.csv",
            0.01,
            {
                "disp": ("m", 0.0254 * SINE),
                "strain": ("m/m", 1e-6 * WAVE),
                "load": ("N", G * WAVE),
                "eps": ("m/m", 0.01 * SINE),
            },
        ),
        ("name_unit.tdms", 0.01, ACC | {"moment": ("N m", 1e3 * WAVE)}),
        ("unit_description.tdms", 0.01, ACC),
        ("suffix_units.csv", 0.01, {"acc_g": ("m/s2", G * SINE), "moment_kNm": ("N m", 1e3 * WAVE)}),
        ("in_units.csv", 0.01, {"Weg": ("m", 1e-3 * SINE), "Kraft": ("N", 1e3 * WAVE)}),
        ("units164.uff", 0.01, {"disp": ("m", 1e-3 * WAVE)}),
        ("struct_units.mat", 0.01, {f"{name}.data": value for name, value in BOTH.items()}),
        ("nc_vel.nc", 0.01, {"a": ("m/s", 0.70711)}),
        # Not every clock counts seconds.
        ("epoch_ms.csv", 0.01, BOTH),
        ("xl_serial.xlsx", 0.1, BOTH),
        ("datenum.mat", 0.05, BARE),
        ("ms_fs.mat", 0.01, BARE),
        ("abscissa_ms.uff", 0.01, ACC),
        ("days_unit.csv", 1, BOTH),
        ("dewesoft_divider.mat", 0.01, {f"Data1_{name}": value for name, value in BARE.items()}),
        # A coarse clock has lost nothing.
        ("ms_round_800.csv", 0.00125, BOTH),
        ("pc_clock_50hz.csv", 0.02, ACC),
        ("dst_spring.csv", 600, BOTH),
        ("xl_2k.xlsx", 0.0005, BOTH),
        # Other notations.
        ("matlab_stamp.csv", 0.02, BOTH),
        ("mmss.csv", 0.1, BOTH),
        ("colon_ms.csv", 0.02, BOTH),
        ("dst_zone.csv", 600, BOTH),
        ("toa5_2400.dat", 0.05, BOTH | {"RECORD": ("", 57.734)}),
        ("T_first.csv", 1, ACC | {"T": ("degC", 0.57734)}),
        # Ordinary files.
        ("fast_footer.out", 0.00625, {"Wave1Elev": ("m", SINE), "HydroMyi": ("N m", WAVE)}),
        ("xl_mean.xlsx", 0.01, BOTH),
        ("segments.lvm", 0.01, FORCE),
        ("empty_channel.lvm", 0.01, FORCE),
        ("padded.uff", 0.01, ACC),
        ("binary.ufb", 0.01, ACC),
        ("open_segment.tdms", 0.01, BOTH),
        ("simulink_scope.mat", 0.01, {f"ScopeData.{name}.values": value for name, value in BARE.items()}),
        ("plain.csv.gz", 0.01, BOTH),
        ("plain.h5", 0.01, {"acc": ("", SINE)}),
        ("date_time_cols.csv", 1, BOTH),
        ("one_scalar.tdms", 0.01, ACC),
    ],
)
def test_each_channel_has_its_name_unit_size_and_step(name, dt, expected):
    channels = read_channels(FILES / name)
    assert channels.keys() == expected.keys()
    for label, (unit, std) in expected.items():
        channel = channels[label]
        assert (channel.unit, len(channel.values), channel.start) == (unit, 200, 0)
        assert channel.values.std() == pytest.approx(std, rel=1e-4)
        assert channel.dt == pytest.approx(dt, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "steps", "starts"),
    [
        ("start_time.tdms", [0.01, 0.01], [0, 0.5]),
        ("abscissa_min.uff", [0.01, 0.01], [0, 0.5]),
        ("own_clocks.lvm", [0.01, 0.01], [0, 0.5]),
        ("own_clocks.csv", [0.01, 0.1], [0, 0]),
        ("two_rates.mat", [0.01, 0.1], [0, 0]),
    ],
)
def test_inspect_shows_each_channels_own_clock(folder, name, steps, starts):
    channels = json.loads(folder.vsense("inspect", FILES / name, "--json"))["channels"]
    assert [(each["dt"], each["start"], each["warnings"]) for each in channels] == list(
        zip(steps, starts, [[], []], strict=True)
    )
    assert [each["std"] for each in channels] == pytest.approx([SINE, WAVE], rel=1e-4)


@pytest.mark.parametrize(
    ("name", "channel", "options", "std"),
    [
        ("sentinel_9999.txt", "strain", {}, 84.314e-6),
        ("sentinel_9999.txt", "strain", {"missing": [9999]}, 84.314e-6),
        ("toa5_7999.dat", "strain", {"missing": -7999}, 84.314e-6),
        ("toa5_inf.dat", "strain", {}, 84.314e-6),
        ("fast_stars.out", "TwrBsMyt", {}, 84.314e3),
        ("nc_defaultfill.nc", "a", {}, 0.7124),
    ],
)
def test_markers_are_gaps(name, channel, options, std):
    values = read_channels(FILES / name, **options)[channel].values
    assert (len(values), np.isnan(values).sum()) == (200, 3)
    assert np.nanstd(values) == pytest.approx(std, rel=1e-4)


def test_inspect_warns_of_a_marker_and_lists_what_it_cannot_read(folder):
    assert "-7999 seems to mark missing samples" in folder.vsense("inspect", FILES / "toa5_7999.dat")
    assert "Not read, setpoint" in folder.vsense("inspect", FILES / "one_scalar.tdms")


def test_raw_counts_are_never_returned():
    assert list(read_channels(FILES / "tdms_scale.tdms")) == ["linear"]
    with pytest.raises(InputError, match="cannot apply its scaling 'Reciprocal'"):
        read_channels(FILES / "tdms_scale.tdms", ["unknown"])


def test_a_pause_is_refused_or_becomes_gaps():
    with pytest.raises(InputError, match=r"jumps by 59\.01 s.*lost_samples: gaps"):
        read_channels(FILES / "paused.tdms")
    values = read_channels(FILES / "paused.tdms", lost_samples="gaps")["acc"].values
    assert np.flatnonzero(~np.isnan(values)).tolist() == [*range(100), *range(6000, 6100)]


@pytest.mark.parametrize("name", ["ms_round_800.csv", "pc_clock_50hz.csv", "dst_spring.csv"])
def test_allowing_lost_samples_does_not_invent_any(name):
    allowed = read_channels(FILES / name, lost_samples="gaps")["acc"]
    np.testing.assert_array_equal(allowed.values, read_channels(FILES / name)["acc"].values)


def test_numbers_in_brackets_are_negative():
    assert read_channels(FILES / "neg_brackets.csv")["acc_top"].values.std() == pytest.approx(0.34675, rel=1e-4)


@pytest.mark.parametrize("name", ["ground.AT2", "ground.txt"])
def test_a_peer_record_is_one_channel(tmp_path, name):
    (tmp_path / name).write_bytes((FILES / "ground.AT2").read_bytes())
    (channel,) = read_channels(tmp_path / name).values()
    assert (channel.unit, len(channel.values), channel.dt) == ("m/s2", 400, 0.01)
    assert channel.values.std() == pytest.approx(G * 0.14142, rel=1e-4)


def study(name, **changes):
    return parsed((FILES / f"e2e_{name}.yaml").read_text(), str(FILES), **changes)


@pytest.mark.parametrize(
    ("name", "most"), [("ok", 2e-6), ("inches", 2e-6), ("epoch", 2e-6), ("ue", 2e-6), ("late", 1e-3)]
)
def test_a_study_gives_the_result_of_the_clean_file(name, most):
    assert scores(study(name))["nrmse"]["middle"] < most


@pytest.mark.parametrize(("changes", "warnings"), [({"record.missing": [-9999]}, 0), ({}, 1)])
def test_a_marker_in_a_study_is_one_gap(changes, warnings):
    case = study("9999", **changes)
    samples = case.record.observe(case, None, case.record.acquire(case, None))
    assert (np.isnan(samples.sensors).sum(), len(samples.warnings)) == (1, warnings)


def test_a_scale_that_converts_the_unit_is_not_applied_on_top_of_the_conversion():
    assert scores(study("inches", **{"sensors.gauge.scale": 0.0254}))["nrmse"]["middle"] < 2e-6


@pytest.mark.parametrize("dt", [0.0003, 0.00137])
def test_excel_times_keep_their_digits_below_a_millisecond(tmp_path, dt):
    """openpyxl rounds them unless a private attribute is cleared, which a later version may ignore."""
    book = Workbook()
    book.active.append(["time", "accel"])
    for row in range(200):
        book.active.append([(36000 + row * dt) / 86400, float(row % 7)])
        book.active.cell(row + 2, 1).number_format = "hh:mm:ss.000"
    book.save(tmp_path / "fast.xlsx")
    assert read_channels(tmp_path / "fast.xlsx")["accel"].dt == pytest.approx(dt, rel=1e-6)
