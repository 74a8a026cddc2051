"""The forms in which SCADA tables come."""

import numpy as np
import pandas as pd
import pytest
from site_data import DAY, HOURS, WINDS, history, samples, table, winds, write_log, write_logs

from vsense import InputError
from vsense.records.sources import channel

TEN_MINUTES = pd.Timedelta(minutes=10)
CLOCKS_GO_BACK = pd.Timestamp("2025-10-25 23:00", tz="UTC")
"""From here, the first file lies in the second of the two hours that Paris calls two o'clock."""


@pytest.fixture
def site(tmp_path):
    write_logs(tmp_path)
    return tmp_path


def save(site, rows, name="scada.csv", **options):
    rows.to_csv(site / name, index=False, **options)


def two_turbines(column="turbine", labels=("A1", "A2"), later=0):
    own = table().assign(**{column: labels[0]})
    other = table().assign(**{column: labels[1], "wind [m/s]": 3.0})
    other["time"] += pd.Timedelta(seconds=later)
    return pd.concat([own, other]).sort_values("time", kind="stable")


@pytest.mark.parametrize("stamps", ["", ", stamps: start", ", stamps: end"])
@pytest.mark.parametrize("names", [("Timestamp start", "Timestamp end"), ("From", "To"), ("StartTime", "EndTime")])
def test_a_start_and_an_end_column_give_the_intervals(site, names, stamps):
    rows = table().rename(columns={"time": names[0]})
    rows.insert(1, names[1], rows[names[0]] + TEN_MINUTES)
    save(site, rows)
    assert winds(site, f"{{file: scada.csv{stamps}}}") == WINDS


def test_the_end_may_be_the_first_column_of_a_parquet_file(site):
    rows = two_turbines().rename(columns={"time": "start"})
    rows.insert(0, "end", rows["start"] + TEN_MINUTES)
    rows[::-1].to_parquet(site / "scada.parquet", index=False)
    assert winds(site, "{file: scada.parquet, where: {turbine: A1}}") == WINDS


@pytest.mark.parametrize(
    ("column", "labels", "later"),
    [("turbine", ("A1", "A2"), 1), ("Wind_turbine_name", ("A1", "A2"), 0), ("WTG", (7, 8), 1), ("who", ("a", "b"), 1)],
)
def test_several_turbines_are_refused_until_where_picks_one(site, column, labels, later):
    save(site, two_turbines(column, labels, later), sep=";")
    with pytest.raises(InputError, match=f"`where: {{{column}: {labels[0]}}}`"):
        winds(site)
    assert winds(site, f"{{file: scada.csv, stamps: start, where: {{{column}: {labels[0]}}}}}") == WINDS


@pytest.mark.parametrize(("later", "message"), [(0, "have the same time"), (1, "in turn")])
def test_a_pattern_over_two_turbines_is_refused(site, later, message):
    for label, rows in two_turbines(later=later).groupby("turbine"):
        save(site, rows.drop(columns="turbine"), f"scada_{label}.csv")
    with pytest.raises(InputError, match=rf"scada_A1\.csv and .*scada_A2\.csv.*{message}"):
        winds(site, "{file: scada_*.csv, stamps: start}")


def test_a_status_is_no_turbine(site):
    save(site, table().assign(state=np.random.default_rng(0).choice(["run", "stop"], 72)))
    assert winds(site) == WINDS


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("file: scada.csv, where: {turbine: B1}", "no such row; its column 'turbine' holds A1, A2"),
        ("file: scada.csv, where: {turbin: A1}", "no column 'turbin'; did you mean 'turbine'"),
        ("file: scada.csv, units: {wnd: m/s}", "no channel 'wnd'; did you mean 'wind'"),
        ("file: other_*.csv", "no file matches"),
        ("file: [scada.csv, other.csv]", "no such file"),
        ("file: []", "at least one file"),
    ],
)
def test_what_names_nothing_is_refused(site, source, message):
    save(site, two_turbines())
    with pytest.raises(InputError, match=message):
        winds(site, f"{{{source}, stamps: start}}")


def test_a_bad_cell_matters_only_in_the_rows_that_are_picked(site):
    rows = two_turbines().astype({"wind [m/s]": object})
    rows.iloc[41, 1] = "broken"
    save(site, rows)
    assert winds(site, "{file: scada.csv, stamps: start, where: {turbine: A1}}") == WINDS
    with pytest.raises(InputError, match="line 43: 'broken'"):
        winds(site, "{file: scada.csv, stamps: start, where: {turbine: A2}}")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_each_tag_is_a_channel_in_its_own_unit(site, suffix):
    wind = pd.DataFrame({"time": table()["time"], "tag": "wind", "value": 3.6 * history().values, "unit": "km/h"})
    power = wind.assign(tag="power", value=900.0, unit="kW")
    rows = pd.concat([power, wind]).assign(time=lambda rows: rows["time"].astype(str))
    getattr(rows, {"xlsx": "to_excel"}.get(suffix, f"to_{suffix}"))(site / f"scada.{suffix}", index=False)
    source = f"file: scada.{suffix}, stamps: start"
    assert winds(site, f"{{{source}}}") == WINDS
    assert winds(site, f"{{{source}, where: {{tag: wind}}}}", "value") == WINDS
    with pytest.raises(InputError, match=r"`where: \{tag: power\}`"):
        winds(site, f"{{{source}}}", "value")


def test_tags_under_other_headings_need_two_keys(site):
    rows = two_turbines("what", ("wind", "power")).rename(columns={"wind [m/s]": "number"})
    save(site, rows)
    assert winds(site, "{file: scada.csv, stamps: start, tag_column: what, value_column: number}") == WINDS


@pytest.mark.parametrize("stamps", ["start", "middle", "end"])
@pytest.mark.parametrize("fine", [slice(42, None), slice(0, 20)])
def test_each_row_keeps_its_own_step(site, stamps, fine):
    rows = table().assign(length=TEN_MINUTES)
    minutes = [rows[fine].assign(time=rows["time"] + k * TEN_MINUTES / 10, length=TEN_MINUTES / 10) for k in range(10)]
    rows = pd.concat([rows.drop(rows.index[fine]), *minutes]).sort_values("time")
    rows["time"] += rows.pop("length") * {"start": 0, "middle": 0.5, "end": 1}[stamps]
    save(site, rows)
    assert winds(site, f"{{file: scada.csv, stamps: {stamps}}}") == WINDS


def test_a_hole_is_no_longer_step(site):
    save(site, table().drop(range(28, 33)))
    first, second, _ = samples(site)
    assert (first.statistics["wind"].mean, first.findings) == (6, ())
    assert np.isnan(second.statistics["wind"].mean)
    assert [finding.code for finding in second.findings] == ["condition_incomplete"]


@pytest.mark.parametrize("file", ["scada_*.csv", "[scada_2.csv, scada_1.csv]"])
def test_parts_may_overlap_differ_in_units_and_be_only_begun(tmp_path, file):
    site = tmp_path / "site [north]"
    write_logs(site)
    save(site, table()[:35], "scada_1.csv")
    save(site, table()[30:].assign(**{"wind [km/h]": lambda rows: 3.6 * rows.pop("wind [m/s]")}), "scada_2.csv")
    save(site, table()[:0], "scada_3.csv")
    assert winds(site, f"{{file: {file}, stamps: start}}") == WINDS


def test_a_zone_in_the_preamble_is_used(site):
    rows = table().assign(time=lambda rows: rows["time"].dt.tz_convert("Europe/Oslo").dt.tz_localize(None))
    header = "# Portal export\n#\n# Time zone: Europe/Oslo\n#\n# Date and time,Wind speed (m/s)\n"
    (site / "scada.csv").write_text(header + rows.to_csv(index=False, header=False))
    assert winds(site, "{file: scada.csv, stamps: start}", "Wind speed") == WINDS


def local_table(site):
    write_logs(site, CLOCKS_GO_BACK)
    rows = table(CLOCKS_GO_BACK)
    return rows.assign(time=rows["time"].dt.tz_convert("Europe/Paris").dt.tz_localize(None))


def test_newest_first_through_the_end_of_daylight_saving(site):
    save(site, local_table(site)[::-1])
    assert winds(site, "{file: scada.csv, stamps: start, timezone: Europe/Paris}") == WINDS


def test_daylight_saving_without_a_zone_is_refused(site):
    save(site, local_table(site))
    with pytest.raises(InputError, match="changes for daylight saving at 2025-10-26T02:00:00; set `timezone`"):
        samples(site)


def test_a_value_that_is_logged_on_change_holds_until_the_next_or_a_marker(site):
    (site / "scada.csv").write_text(
        "time,wind [m/s],pitch [deg]\n"
        "2025-06-14 00:00:00Z,6,0\n"
        "2025-06-14 01:00:00Z,,5\n"
        "2025-06-14 04:17:00Z,10,\n"
        "2025-06-14 05:02:30Z,14,\n"
        "2025-06-14 07:00:00Z,-1,\n"
        "2025-06-14 09:00:00Z,4,\n"
    )
    found = samples(site, "{file: scada.csv, stamps: change, missing: -1}")
    np.testing.assert_allclose([each.statistics["wind"].mean for each in found], [6, 13, np.nan])
    with pytest.raises(InputError, match="a change that holds until the next"):
        samples(site, "{file: scada.csv}")


@pytest.mark.parametrize("rest", ["2025-06-1", "2025-06-14 12:0", "2025-06-14 12:00:00+00:00,-"])
def test_half_a_last_row_is_left_for_later(site, rest):
    (site / "scada.csv").write_text(table().to_csv(index=False) + rest)
    assert winds(site) == WINDS


def test_a_lag_moves_the_rows(site):
    save(site, table().assign(time=lambda rows: rows["time"] + pd.Timedelta(hours=1)))
    assert winds(site, "{file: scada.csv, stamps: start, lag: 3600}") == WINDS


def test_a_file_across_two_means_takes_each_for_its_time(tmp_path):
    write_log(tmp_path / "log/f.csv", DAY + pd.Timedelta(hours=2, minutes=9, seconds=30), 10.0)
    save(tmp_path, table())
    assert winds(tmp_path) == [pytest.approx(0.25 * 6 + 0.75 * 3.13)]


def test_a_long_table_is_merged_only_around_each_record(site, monkeypatch):
    """Its first 50,000 rows do not show that the month comes first."""
    monkeypatch.setattr(channel, "MERGED_WHOLE", 1000)
    monkeypatch.setattr(channel, "CHUNK", 100)
    first_day = pd.Timestamp("2025-06-12", tz="UTC")
    write_logs(site, first_day)
    seconds = np.arange(90_000)
    lines = [
        f"06/{12 + k // 86400}/2025 {k // 3600 % 24:02}:{k // 60 % 60:02}:{k % 60:02},{k / 1e4}\n"
        for k in seconds.tolist()
    ]
    (site / "scada.csv").write_text("time,wind [m/s]\n" + "".join(lines))
    expected = [(3600 * hour + 120 + 59.5) / 1e4 for hour in HOURS]
    assert winds(site, "{file: scada.csv, stamps: start, timezone: UTC}") == pytest.approx(expected)


def test_a_list_in_where_joins_a_renamed_turbine_but_not_two(site):
    source = "{file: scada.csv, stamps: start, where: {turbine: [A1, A2]}}"
    save(site, table().assign(turbine=np.repeat(["A1", "A2"], 36)))
    assert winds(site, source) == WINDS
    save(site, two_turbines(later=1))
    with pytest.raises(InputError, match="several series"):
        winds(site, source)
