"""Whatever pandas and xarray write. The HDF5 files are stored, since writing them takes PyTables."""

import pickle
import random
import shutil
import sqlite3
import warnings
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pyarrow
import pytest
import xarray as xr
import zarr

from vsense import InputError, read_channels
from vsense.formats.records.base import FileOptions, open_reader

FILES = Path(__file__).parents[2] / "inputs" / "records"
G = 9.80665
TIME = 0.05 * np.arange(40)
START = np.datetime64("2026-03-01T12:00")
DURATIONS = pd.to_timedelta(50 * np.arange(40), "ms")
DATES = pd.Timestamp(START) + DURATIONS
INDICES = {
    "dates": (DATES.rename("time"), START),
    "unnamed": (DATES, START),
    "zoned": (DATES.tz_localize("UTC").tz_convert("Asia/Tokyo").rename("stamp"), START),
    "levels": (pd.MultiIndex.from_arrays([["T1"] * 40, DATES], names=["turbine", "time"]), START),
    "durations": (DURATIONS, None),
    "seconds": (pd.Index(TIME, name="time"), None),
    "range": (pd.RangeIndex(0, 2000, 50, name="time_ms"), None),
}
HEADERS = {
    "brackets": (["acc [g]", "gap [mm]"], ["acc", "gap"]),
    "units": (pd.MultiIndex.from_tuples([("acc", "g"), ("gap", "mm")], names=["name", "unit"]), ["acc", "gap"]),
    "three": (pd.MultiIndex.from_tuples([("top", "x", "g"), ("top", "y", "mm")]), ["top_x", "top_y"]),
    "suffixes": (["acc_g", "gap_mm"], ["acc_g", "gap_mm"]),
}


def to_sql(frame, path):
    with closing(sqlite3.connect(path)) as database:
        frame.to_sql("log", database)


DATED = ["dates", "unnamed"]
NAMED = ["dates", "zoned", "levels", "seconds"]
FLAT = ["brackets", "suffixes"]
WRITERS = {
    "csv": (pd.DataFrame.to_csv, INDICES, HEADERS),
    "tsv.tar.gz": (lambda frame, path: frame.to_csv(path, sep="\t", decimal=","), INDICES, HEADERS),
    "parquet": (pd.DataFrame.to_parquet, INDICES, HEADERS),
    "parquet.gz": (lambda frame, path: frame.to_parquet(path, compression="gzip"), INDICES, HEADERS),
    "feather": (pd.DataFrame.to_feather, INDICES, HEADERS),
    "orc": (lambda frame, path: frame.reset_index().to_orc(path), NAMED, FLAT),
    "xlsx": (lambda frame, path: frame.to_excel(path, startrow=2), set(INDICES) - {"zoned"}, HEADERS),
    "html": (pd.DataFrame.to_html, INDICES, HEADERS),
    "md": (pd.DataFrame.to_markdown, set(INDICES) - {"levels"}, HEADERS),
    "tex": (pd.DataFrame.to_latex, set(INDICES) - {"levels"}, HEADERS),
    "txt": (pd.DataFrame.to_string, [*DATED, "zoned", "levels"], FLAT),
    "xml": (lambda frame, path: frame.to_xml(path, parser="etree"), INDICES, ["suffixes"]),
    "dta": (pd.DataFrame.to_stata, [*DATED, "seconds"], ["suffixes"]),
    "db": (to_sql, [*DATED, *NAMED], FLAT),
    "json": (pd.DataFrame.to_json, DATED, HEADERS),
    "index.json": (lambda frame, path: frame.to_json(path, orient="index"), DATED, HEADERS),
    "split.json": (lambda f, path: f.to_json(path, orient="split", date_format="iso"), [*DATED, "durations"], HEADERS),
    "table.json": (lambda frame, path: frame.to_json(path, orient="table"), [*DATED, *NAMED], FLAT),
    "jsonl": (
        lambda f, path: f.reset_index().to_json(path, orient="records", lines=True, date_format="iso"),
        NAMED,
        FLAT,
    ),
    "nc": (lambda frame, path: frame.to_xarray().to_netcdf(path), [*DATED, "durations", "seconds"], FLAT),
}


def frame_of(index="dates", header="brackets"):
    return pd.DataFrame(np.column_stack([np.cos(TIME), 2 + TIME]), INDICES[index][0], HEADERS[header][0])


def require_the_frame(channels, names=("acc", "gap"), date=START):
    assert list(channels) == list(names)
    for channel, values in zip(channels.values(), [G * np.cos(TIME), 1e-3 * (2 + TIME)], strict=True):
        assert (channel.dt, channel.date) == (pytest.approx(0.05), date)
        np.testing.assert_allclose(channel.values, values, rtol=1e-4)


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_frame_comes_back_with_seeded_indices_and_headers(tmp_path, suffix):
    write, indices, headers = WRITERS[suffix]
    choose = random.Random(suffix)
    for index in sorted(set(indices)):
        header = choose.choice(sorted(headers))
        path = tmp_path / f"{index}-{header}.{suffix}"
        with warnings.catch_warnings(action="ignore"):
            write(frame_of(index, header), path)
        channels = read_channels(path)
        require_the_frame(channels, HEADERS[header][1], INDICES[index][1])
        assert not any(channel.warnings for channel in channels.values()), path.name


@pytest.mark.parametrize("suffix", ["csv", "parquet", "nc"])
def test_an_unnamed_index_of_numbers_is_taken_for_seconds_with_a_warning(tmp_path, suffix):
    WRITERS[suffix][0](frame_of().set_axis(TIME), tmp_path / f"r.{suffix}")
    channels = read_channels(tmp_path / f"r.{suffix}")
    require_the_frame(channels, date=None)
    assert "taken as seconds" in channels["acc"].warnings[0]


@pytest.mark.parametrize(("label", "first", "count"), [("run", "0.00", 40), ("max", "1.95", 39)])
def test_a_label_before_the_first_row_does_not_hide_it(tmp_path, label, first, count):
    rows = [f"    {time:.2f} {2 + time:.2f}\n" for time in TIME[1:]]
    (tmp_path / "r.txt").write_text(f"    time  gap\n{label} {first} 2.00\n" + "".join(rows))
    assert len(read_channels(tmp_path / "r.txt")["gap"].values) == count


@pytest.mark.parametrize(
    ("calendar", "since", "date"),
    [("noleap", "2026-03-01 12:00", START), ("noleap", "2024-02-28 23:59:59", None), ("360_day", "2026-03-01", None)],
)
def test_another_calendar_gives_real_dates_or_a_warning(tmp_path, calendar, since, date):
    time = ("time", TIME, {"units": f"seconds since {since}", "calendar": calendar})
    xr.Dataset({"acc": ("time", np.cos(TIME))}, {"time": time}).to_netcdf(tmp_path / "r.nc")
    channel = read_channels(tmp_path / "r.nc")["acc"]
    assert channel.date == date
    assert any(calendar in warning for warning in channel.warnings) == (date is None)


def test_two_rows_of_names_with_merged_cells(tmp_path):
    rows = "".join(f"{k / 10},1.5,2.5,3.5,4.5\n" for k in range(9))
    (tmp_path / "r.csv").write_text(",T1,,T2,\ntime,wind,power [kW],wind,power [kW]\n" + rows)
    found = {name: channel.values[0] for name, channel in read_channels(tmp_path / "r.csv").items()}
    assert found == {"T1_wind": 1.5, "T1_power": 2500, "T2_wind": 3.5, "T2_power": 4500}


def test_zstandard_and_periods(tmp_path):
    with pyarrow.output_stream(tmp_path / "r.csv.zst", compression="zstd") as file:
        file.write(frame_of().to_csv().encode())
    require_the_frame(read_channels(tmp_path / "r.csv.zst"))
    frame_of().set_axis(pd.period_range(START, periods=40, freq="10min")).to_parquet(tmp_path / "r.parquet")
    channel = read_channels(tmp_path / "r.parquet")["acc"]
    assert (channel.dt, channel.date) == (600, START)


def test_named_levels_and_statistics(tmp_path):
    header = pd.MultiIndex.from_tuples([("wind", "mean"), ("wind", "min")], names=["signal", "statistic"])
    for suffix in "csv", "parquet":
        WRITERS[suffix][0](frame_of().set_axis(header, axis=1), tmp_path / f"r.{suffix}")
        assert list(read_channels(tmp_path / f"r.{suffix}")) == ["wind_mean", "wind_min"]


def test_parquet_with_dates_and_times_apart(tmp_path):
    frame_of().assign(day=DATES.date, time=DATES.time).to_parquet(tmp_path / "r.parquet", index=False)
    require_the_frame(read_channels(tmp_path / "r.parquet"))


def test_parquet_with_units_in_a_second_level_or_an_empty_column_of_dates():
    channels = read_channels(FILES / "two_level.parquet")
    assert [channel.values[0] for channel in channels.values()] == pytest.approx([G, 2e-6])
    (wind,) = read_channels(FILES / "empty-date-column.parquet").values()
    assert (len(wind.values), wind.dt) == (40, 600)


@pytest.mark.parametrize("name", ["parts", "parts.parquet"])
def test_partitioned_parquet_is_read_in_the_order_of_its_clock(tmp_path, name):
    frame = frame_of().assign(part=np.arange(40) % 12, site="a b")
    frame.to_parquet(tmp_path / name, partition_cols=["site", "part"])
    (tmp_path / name / "_SUCCESS").touch()
    require_the_frame(read_channels(tmp_path / name))
    texts = open_reader(tmp_path / name, FileOptions()).texts
    assert texts["part"].tolist() == [str(part) for part in frame["part"]]
    assert set(texts["site"]) == {"a b"}


def test_partitions_without_a_clock_are_refused(tmp_path):
    pd.DataFrame({"a": TIME, "part": np.arange(40) % 2}).to_parquet(tmp_path / "r.parquet", partition_cols=["part"])
    with pytest.raises(InputError, match="no clock that orders their rows"):
        read_channels(tmp_path / "r.parquet", dt=0.05)


@pytest.mark.parametrize("name", ["table.h5", "seconds_index.h5", "blosc.h5"])
def test_pandas_hdf5(name):
    if name == "blosc.h5" and not find_spec("hdf5plugin"):
        with pytest.raises(InputError, match=r"compressed with blosc.*pip install hdf5plugin"):
            read_channels(FILES / name)
        return
    channel = read_channels(FILES / name, ["acc"])["acc"]
    assert channel.dt == 0.05
    np.testing.assert_allclose(channel.values, np.cos(TIME), atol=1e-4)


@pytest.mark.parametrize("layout", ["fixed", "table"])
def test_pandas_hdf5_with_a_zone_levels_and_text(layout):
    """Each file has `frame_of("zoned", "units")` as `zoned`, and `frame_of("levels")` with text as `text`."""
    path = FILES / f"pandas_{layout}.h5.gz"
    for key in "zoned", "text":
        names = [f"{key}/acc", f"{key}/gap"]
        require_the_frame(read_channels(path, names), names)
    texts = open_reader(path, FileOptions()).texts
    assert texts["text/turbine"].tolist() == ["T1"] * 40
    assert (texts["text/state"][:3].tolist(), texts["text/mode"][:2].tolist()) == (["run", "stop", "run"], ["a", "a"])
    np.testing.assert_allclose(read_channels(path, ["series/acc"])["series/acc"].values, G * np.cos(TIME))


def test_nothing_that_is_pickled_is_run(tmp_path):
    class Touch:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    shutil.copy(FILES / "seconds_index.h5", tmp_path / "r.h5")
    with h5py.File(tmp_path / "r.h5", "a") as file:
        file["log/axis1"].attrs["tz"] = np.bytes_(pickle.dumps(Touch(), 0))
    with pytest.raises(InputError, match="no unit of time"):  # The attribute counts as a zone.
        read_channels(tmp_path / "r.h5")
    (tmp_path / "r.pkl").write_bytes(pickle.dumps(Touch()))
    with pytest.raises(InputError, match="it is a pickle"):
        read_channels(tmp_path / "r.pkl")
    assert not (tmp_path / "ran").exists()


def test_zeros_in_zarr_are_no_gaps_and_stale_metadata_hides_no_samples(tmp_path):
    for name in "zeros", "appended":
        shutil.unpack_archive(FILES / f"{name}.zarr.zip", tmp_path / f"{name}.zarr")
        for path in tmp_path / f"{name}.zarr", FILES / f"{name}.zarr.zip":
            assert np.isfinite(read_channels(path)["acc"].values).sum() == 200


@pytest.mark.parametrize("suffix", ["nc", "zarr"])
def test_groups_inherit_a_clock_or_have_their_own(tmp_path, suffix):
    fast = xr.Dataset({"acc": ("time", np.cos(TIME), {"units": "g"})})
    slow = xr.Dataset({"wind": ("t", TIME[:10])}, {"t": DATES[4::4].append(DATES[-1:] + DURATIONS[1])})
    tree = xr.DataTree.from_dict({"/": xr.Dataset(coords={"time": DATES}), "/tower/top": fast, "/mast": slow})
    tree["spectra"] = xr.Dataset({"density": ("frequency", TIME[:7])})
    with warnings.catch_warnings(action="ignore"):
        (tree.to_netcdf if suffix == "nc" else tree.to_zarr)(tmp_path / f"r.{suffix}")
    channels = read_channels(tmp_path / f"r.{suffix}")
    assert {name: (x.dt, x.start) for name, x in channels.items()} == {
        "tower/top/acc": (0.05, 0),
        "mast/wind": (0.2, 0.2),
    }
    np.testing.assert_allclose(read_channels(tmp_path / f"r.{suffix}", "acc")["acc"].values, G * np.cos(TIME))


def test_labels_along_two_dimensions_and_a_clock_in_attributes(tmp_path):
    values = np.column_stack([np.cos(TIME), 2 + TIME])[None]
    coordinates = {"level": ["top"], "axis": ["x", "y"], "unit": ("axis", ["g", "mm"])}
    array = xr.DataArray(values, coordinates, ["level", "sample", "axis"], name="a")
    array.to_dataset().assign_attrs(sampling_rate=20.0, start_time=str(START)).to_netcdf(tmp_path / "r.nc")
    require_the_frame(read_channels(tmp_path / "r.nc"), ["a_top_x", "a_top_y"])


def test_a_zarr_store_without_dimensions_is_not_called_damaged(tmp_path):
    group = zarr.open_group(tmp_path / "r.zarr", mode="w", attributes={"start_time": str(START)})
    for name, values in {"time": TIME, "acc [g]": np.cos(TIME), "gap [mm]": 2 + TIME}.items():
        group.create_array(name, data=values)
    require_the_frame(read_channels(tmp_path / "r.zarr"))
