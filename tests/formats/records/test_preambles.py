"""What a text file says of itself, and the keys that say what it does not."""

import json
import random
from pathlib import Path

import numpy as np
import pandas
import pytest
from helpers import parsed, scores
from openpyxl import Workbook

from vsense import InputError, read_channels

FILES = Path(__file__).parents[2] / "inputs" / "records"
G = 9.80665
WAVE = np.sin(0.3 * np.arange(60)).round(5)
SECONDS = [f"{k / 20},{value}" for k, value in enumerate(WAVE)]
DATES = [f"2025-07-01 10:{k:02}:00,{value}" for k, value in enumerate(WAVE)]


def read(folder, header, rows=SECONDS, **options):
    (folder / "r.csv").write_text("\n".join([header, *rows, ""]), encoding="utf-8")
    return read_channels(folder / "r.csv", **options)


def test_kn_is_the_knot_unless_it_is_a_force(tmp_path):
    wind = read_channels(FILES / "knots.csv")["wind"]
    assert (wind.unit, wind.values[0]) == ("m/s", pytest.approx(5.144, abs=1e-3))
    assert read(tmp_path, "time,force [kn]")["force"].values[1] == pytest.approx(1e3 * WAVE[1])


@pytest.mark.parametrize(("suffix", "factor"), [("kmh", 1 / 3.6), ("km_h", 1 / 3.6), ("kt", 0.51444), ("mph", 0.44704)])
def test_a_speed_at_the_end_of_a_name(tmp_path, suffix, factor):
    (wind,) = read(tmp_path, f"time,wind_{suffix}").values()
    np.testing.assert_allclose(wind.values, factor * WAVE, rtol=1e-4)


def test_dewesofts_start():
    channel = read_channels(FILES / "start-in-preamble.txt")["AI 1"]
    assert (channel.date, channel.dt, channel.warnings) == (np.datetime64("2025-03-25T10:00:00.123"), 0.05, ())


@pytest.mark.parametrize(
    "preamble",
    [
        "# Start: 2025-03-25T11:00:00+01:00",
        "Start time,25.03.2025 10:00:00",
        '"Start Date","2025/03/25"\n"Start Time","10:00:00"',
        "Date: 25 Mar 2025\nTime: 10:00:00 AM",
        "Datum;25.03.2025;Uhrzeit:;10:00:00",
        "Recording started at 2025-03-25 10:00\nEnd time: 2025-03-25 10:10",
        "Date: 2025-04-02 16:00\nStart time (UTC): 2025-03-25 10:00:00",
        "start_time = 1742896800",
        "Start: 2025-03-25,10:00:00",
        "Start time: Tuesday, March 25, 2025 10:00:00",
        "Time zone: Asia/Tokyo\nTrigger time: 2025-03-25 19:00:00",
        "Calibration date: 2020-01-01\nT0: 2025-03-25 10:00:00",
    ],
)
def test_a_start_in_the_preamble_dates_the_record(tmp_path, preamble):
    for header, rows in ("time,a", SECONDS), ("Sample rate: 20\na,b", [f"{value},1.5" for value in WAVE]):
        channel = read(tmp_path, f"{preamble}\n\n{header}", rows)["a"]
        assert (channel.date, channel.dt, channel.warnings) == (np.datetime64("2025-03-25T10:00"), 0.05, ())


@pytest.mark.parametrize("preamble", ["Exported: 2025-03-25 10:00", "Start: 0 s", "Date: 2025-03-25", "Time: 10:00"])
def test_what_is_no_start_gives_no_date(tmp_path, preamble):
    channel = read(tmp_path, f"{preamble}\ntime,a")["a"]
    assert (channel.date, channel.warnings) == (None, ())


def test_a_preamble_dates_times_of_day_and_gives_way_to_dates_and_keys(tmp_path):
    times = [row.removeprefix("2025-07-01 ") for row in DATES]
    for preamble in "Date: 2025-07-01", "Start: 2025-07-01 09:59:58":
        assert read(tmp_path, f"{preamble}\ntime,a", times)["a"].date == np.datetime64("2025-07-01T10:00")
    assert read(tmp_path, "Start: 2020-01-01 00:00\ntime,a", DATES)["a"].date == np.datetime64("2025-07-01T10:00")
    assert read(tmp_path, "Start: 2020-01-01 00:00\ntime,a", start="2024-01-01")["a"].date == np.datetime64(
        "2024-01-01"
    )


@pytest.mark.parametrize(
    ("preamble", "warning", "remedy"),
    [
        ("Start: 03/04/2025 10:00", "day_first", {"day_first": True}),
        ("Start: 2025-W13-2 10h", "record.start", {"start": "2025-03-25"}),
        ("Start: 2025-03-25 10:00\nT0: 2025-03-25 11:00", "record.start", {"start": "2025-03-25"}),
        ("Sample rate: 100 Hz", "states a step of 0.01 s, but its clock has 0.05 s", {"dt": 0.05}),
    ],
)
def test_a_statement_that_cannot_be_used_draws_a_warning(tmp_path, preamble, warning, remedy):
    channel = read(tmp_path, f"{preamble}\ntime,a")["a"]
    assert channel.date is None
    assert warning in channel.warnings[0]
    assert read(tmp_path, f"{preamble}\ntime,a", **remedy)["a"].warnings == ()


@pytest.mark.parametrize(
    ("header", "hour"),
    [
        ("# Time zone: UTC\n# time,a", "10:00"),
        ('# Time zone: UTC\n"# Date and time","a"', "10:00"),
        ("Timezone,Europe/Berlin\ntime,a", "08:00"),
        ("Time zone: UTC+05:30\ntime,a", "04:30"),
        ("UTC offset: -4\ntime,a", "14:00"),
        ("All times are in UTC+1.\ntime,a", "09:00"),
        ("Time zone: CEST\ntime,a", "08:00"),
        ("time [Europe/London],a", "09:00"),
    ],
)
def test_a_stated_zone(folder, header, hour):
    read(folder.path, header, DATES)
    assert json.loads(folder.vsense("inspect", "r.csv", "--json"))["date"] == f"2025-07-01T{hour}:00Z"


@pytest.mark.parametrize("zone", ["CET", "(UTC+01:00) Amsterdam, Berlin", "Site time"])
def test_a_zone_that_may_have_summer_time_is_not_guessed(tmp_path, zone):
    local = read(tmp_path, f"Time zone: {zone}\ntime,a", DATES)["a"]
    assert local.date == np.datetime64("2025-07-01T10:00")
    assert "record.timezone" in local.warnings[0]
    fixed = read(tmp_path, f"Time zone: {zone}\ntime,a", DATES, timezone="UTC+01:00")["a"]
    assert fixed.date == np.datetime64("2025-07-01T09:00")


def test_a_clock_that_does_not_begin_at_zero(tmp_path):
    rows = [f"{90_000 + 50 * k},{value}" for k, value in enumerate(WAVE)]
    counted = read(tmp_path, "Start: 2025-03-25 10:00\ntime [ms],a", rows)["a"]
    assert counted.date == np.datetime64("2025-03-25T10:01:30")
    assert "record.start" in counted.warnings[0]
    uptime = read(tmp_path, "Start: 2025-03-25 10:00\nmillis,a", rows)["a"]
    assert (uptime.date, uptime.warnings) == (np.datetime64("2025-03-25T10:00"), ())


def condition_from(source, channel):
    """A condition's values beside a record that starts on 24 March 2025 at 8:00."""
    changes = {"start": "2025-03-24 08:00", "sources": {"other": source}, "conditions": {"c": channel}}
    case = parsed((FILES / "e2e_ok.yaml").read_text(), str(FILES), **{f"record.{k}": v for k, v in changes.items()})
    return case.record.observe(case, None, case.record.acquire(case, None)).conditions["c"]


def test_a_slow_channel_and_picked_partitions_serve_as_sources(tmp_path):
    slow = condition_from({"file": "slow-channel.ASC"}, "DMS")
    assert slow[[0, 10, 20]] == pytest.approx([100e-6, 99.396e-6, 97.59e-6])
    times = pandas.date_range("2025-03-24 08:00", periods=200, freq="s").repeat(2)
    table = pandas.DataFrame({"time": times, "turbine": ["A", "B"] * 200, "w": [5.0, 9.0] * 200})
    table.to_parquet(tmp_path / "scada", partition_cols=["turbine"])
    assert set(condition_from({"file": str(tmp_path / "scada"), "where": {"turbine": "B"}}, "w")) == {9}


def test_catmans_slow_channel():
    found = read_channels(FILES / "slow-channel.ASC")
    assert [(len(each.values), each.dt, each.warnings) for each in found.values()] == [(200, 0.01, ()), (20, 0.1, ())]
    assert found["DMS"].values[-1] == pytest.approx(-49.619e-6)
    assert found["DMS"].date == found["Weg"].date == np.datetime64("2025-03-24T08:00")


@pytest.mark.parametrize("steps", ["dt=50 ms,dt=50 ms,dt=0.2 s", "Sample rate [Hz],20,5"])
@pytest.mark.parametrize("packed", [True, False])
def test_a_slow_channel_in_the_first_rows_or_in_every_few(tmp_path, steps, packed):
    slow = dict(zip(range(15) if packed else range(0, 60, 4), WAVE, strict=False))
    rows = [f"{row},{slow.get(k, '')}" for k, row in enumerate(SECONDS)]
    found = read(tmp_path, f"time,a,b\n{steps}", rows)
    assert (found["a"].dt, found["b"].dt, found["b"].warnings) == (0.05, 0.2, ())
    np.testing.assert_array_equal(found["b"].values, WAVE[:15])


def test_channels_without_a_clock_have_their_own_steps_and_starts(tmp_path):
    header = "a,b\nT0=2025-03-25 10:00:00,T0=2025-03-25 10:00:02\ndt=10 ms,dt=20 ms"
    found = read(tmp_path, header, [f"{value},{value if k < 30 else ''}" for k, value in enumerate(WAVE)])
    assert [(len(x.values), x.dt, x.start, x.warnings) for x in found.values()] == [
        (60, 0.01, 0, ()),
        (30, 0.02, 2, ()),
    ]


@pytest.mark.parametrize(("unit", "step"), [("us", 0.001), ("ns", 0.05), ("ms", 0.02), ("h", 600)])
def test_seconds_under_another_unit_draw_a_warning(tmp_path, unit, step):
    rows = [f"{k * step:.3f},{value}" for k, value in enumerate(WAVE)]
    assert "implausible" in read(tmp_path, f"time [{unit}],a", rows)["a"].warnings[0]
    for remedy in {"time_unit": "s"}, {"units": {"time": "s"}}:
        mended = read(tmp_path, f"time [{unit}],a", rows, **remedy)["a"]
        assert (mended.dt, mended.warnings) == (step, ())


def test_a_date_far_from_today_draws_a_warning(tmp_path):
    rows = [row.replace("2025", "2925") for row in DATES]
    assert "starts in the year 2925" in read(tmp_path, "time,a", rows)["a"].warnings[0]


def test_a_refusal_shows_the_lines_and_the_keys_that_get_past_it(folder):
    path = FILES / "bars-in-header.txt"
    message = folder.vsense("inspect", path, status=2)
    for part in "line 1: this header", "> 1 | # t | Mod1/ai0:2(bridge) |", "2 | 0.00 0.0", "header_row", "skip_rows":
        assert part in message
    listed = folder.vsense("inspect", path, "--json", "--set", "columns=[t, a, b, c]", "--set", "units=[s, g, ue, mm]")
    channels = json.loads(listed)["channels"]
    assert [(each["name"], each["unit"], each["dt"]) for each in channels] == [
        ("a", "g", 0.05),
        ("b", "ue", 0.05),
        ("c", "mm", 0.05),
    ]


def test_a_late_fault_is_shown_without_control_characters(tmp_path):
    with pytest.raises(InputError) as caught:
        read(tmp_path, "Logger \x1b[2J\ntime,a", [*SECONDS[:50], "2.5,1,2", *SECONDS[51:]])
    assert "> 53 | 2.5,1,2" in str(caught.value)
    assert "\x1b" not in str(caught.value)
    with pytest.raises(InputError, match=r"(?s)no channel 'b'.*1 \| time,a"):
        read(tmp_path, "time,a", channels=["b"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["t"]}, "record.columns has 1 cells but the samples have 2"),
        ({"columns": ["t", "a", "b"]}, "record.columns has 3 cells"),
        ({"header_row": 500}, "it has only 61 lines"),
        ({"skip_rows": 500}, "no rows of numbers"),
        ({"units": ["s", "g"]}, "needs `columns`"),
    ],
)
def test_keys_that_do_not_fit_are_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "time,a", **options)


def test_the_keys_lose_nothing_that_the_file_states(tmp_path):
    assert read(tmp_path, "x [s],y [mm]", columns=["t", "a"])["a"].unit == "m"
    assert read(tmp_path, "Units: s, mm\nx,y", skip_rows=2, columns=["t", "a"])["a"].unit == "m"
    assert "state their record.units" in read(tmp_path, "x,y [mm],z", columns=["t", "a"])["a"].warnings[0]
    with pytest.raises(InputError, match="skip_rows applies to text files"):
        read_channels(FILES / "plain.h5", skip_rows=3)


@pytest.mark.parametrize("seed", range(4))
def test_the_keys_read_a_table_under_any_clutter(tmp_path, seed):
    choose = random.Random(seed)
    clutter = ["time,gain,offset", "1,2,3", "0.5;7;x", "", 'a "quote', "4 5 6 7 8", "# x", "9.5\t1\t2", "10:00,3,4"]
    for trial in range(12):
        separator = choose.choice([",", ";", "\t", " "])
        top = [[line] for line in choose.choices(clutter, k=choose.choice([0, 3, 40, 1100 * (trial == 0)]))]
        names = choose.choice([["when", "10", "20"], ["x", "m", "g"], ["t", "left", "right"]])
        rows = [*top, names, ["ms", "g", "mm"], *([50.0 * k, value, -value] for k, value in enumerate(WAVE.tolist()))]
        keys = {"header_row": len(top) + 1, "unit_row": len(top) + 2}
        if choose.random() < 0.5:
            keys = {"skip_rows": len(top) + 2, "columns": names, "units": ["ms", "g", "mm"]}
        elif choose.random() < 0.5:
            keys["skip_rows"] = [choose.randint(len(top) + 3, len(rows))]
            rows.insert(keys["skip_rows"][0] - 1, [7, 7, 7])
        path = tmp_path / f"{trial}.{'xlsx' if trial == 1 else 'txt'}"
        if trial == 1:
            book = Workbook()
            for row in rows:
                book.active.append(row)
            book.save(path)
        else:
            path.write_text("".join(separator.join(map(str, row)) + "\n" for row in rows))
        found = read_channels(path, **keys)
        assert [(name, each.dt) for name, each in found.items()] == [(name, 0.05) for name in names[1:]], trial
        np.testing.assert_allclose(found[names[1]].values, G * WAVE)
        np.testing.assert_allclose(found[names[2]].values, -1e-3 * WAVE)


def test_the_keys_serve_a_record_and_its_source(tmp_path):
    study = (FILES / "e2e_ok.yaml").read_text()
    header, *rows = Path(parsed(study, str(FILES)).record.file).read_text().splitlines()
    (tmp_path / "r.txt").write_text("\n".join(["1,2", "3,4", *rows]))
    (tmp_path / "s.txt").write_text("0 0\nx w\n" + "".join(f"{k} 36\n" for k in range(-2, 200)))
    source = {"file": str(tmp_path / "s.txt"), "header_row": 2, "units": {"x": "s", "w": "km/h"}}
    changes = {"file": str(tmp_path / "r.txt"), "skip_rows": 2, "columns": header.split(",")}
    changes |= {"sources": {"mast": source}, "conditions": {"wind": "w"}}
    case = parsed(study, str(FILES), **{f"record.{key}": value for key, value in changes.items()})
    assert scores(case)["nrmse"]["middle"] < 2e-6
    samples = case.record.observe(case, None, case.record.acquire(case, None))
    np.testing.assert_allclose(samples.conditions["wind"], 10)
