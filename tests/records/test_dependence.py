"""A case's key holds the rows that it uses, and no others."""

import numpy as np
import pandas as pd
import pytest
from site_data import DAY, cases, samples, table, write_log, write_logs

from vsense.cache.keys import case_key

WIND = "wind [m/s]"


def keys(site, rows, source="{file: scada.csv, stamps: start}"):
    rows.to_csv(site / "scada.csv", index=False)
    return np.array([case_key(case) for case in cases(site, source)])


@pytest.mark.parametrize("order", [1, -1])
def test_only_a_row_in_use_changes_a_key(tmp_path, order):
    write_logs(tmp_path)
    rows = table().assign(power=1.0)
    before = keys(tmp_path, rows[::order])
    later = pd.concat([rows, rows[:1].assign(time=DAY + pd.Timedelta(days=1))], ignore_index=True)
    later.loc[[11, 13], WIND] = 20.0
    later["power"] = 2.0
    assert (keys(tmp_path, later[::order]) == before).all()
    later.loc[30, WIND] = 12.5
    assert (keys(tmp_path, later[::order]) == before).tolist() == [True, False, True]
    assert (keys(tmp_path, rows.rename(columns={WIND: "wind [km/h]"})) != before).all()


def test_the_row_that_follows_a_file_at_once_is_not_in_use(tmp_path):
    write_log(tmp_path / "log/f.csv", DAY + pd.Timedelta(hours=2), 10.0, seconds=600)
    assert keys(tmp_path, table()[:13]) == keys(tmp_path, table()) != keys(tmp_path, table()[:12])


@pytest.mark.parametrize("stamps", ["instant", "start", "middle", "end", "change"])
@pytest.mark.parametrize("step", [0.1, 7.0, 90.0])
def test_no_row_changes_the_samples_unless_it_changes_the_key(tmp_path, stamps, step):
    write_log(tmp_path / "log/f.csv", DAY + pd.Timedelta(seconds=400), 10.0, seconds=10)
    time = np.arange(400 - 50 * step - 0.03, 410 + 50 * step, step)
    rows = pd.DataFrame({"time": DAY + pd.to_timedelta(time, "s").round("ms"), WIND: 8 + np.sin(time)})
    source = f"{{file: scada.csv, stamps: {stamps}}}"
    key = keys(tmp_path, rows, source)
    wind = samples(tmp_path, source)[0].conditions["wind"]
    first, stop = np.searchsorted(time, [400, 410])
    outcomes = set()
    for row in 0, first - 2, first - 1, first, stop, stop + 1:
        changed = rows.copy()
        changed.loc[row, WIND] += 1
        same_key = bool(keys(tmp_path, changed, source) == key)
        if same_key:
            np.testing.assert_array_equal(samples(tmp_path, source)[0].conditions["wind"], wind)
        outcomes.add(same_key)
    assert outcomes == {True, False}


def test_a_sensor_from_a_source_is_in_the_key(tmp_path):
    write_log(tmp_path / "log/f.csv", DAY, 10.0)
    (tmp_path / "log/f.csv").write_text((tmp_path / "log/f.csv").read_text().replace("sway", "other"))
    rows = pd.DataFrame({"time": DAY + pd.to_timedelta(np.arange(200), "s"), WIND: 8.0, "sway": 1.0})
    assert keys(tmp_path, rows) != keys(tmp_path, rows.assign(sway=2.0))
