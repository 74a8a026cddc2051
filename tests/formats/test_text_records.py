"""Delimited text, as people and loggers write it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vsense.errors import InputError
from vsense.formats.records.base import FileOptions
from vsense.formats.records.text import Text
from vsense.formats.units import parse_unit

ROWS = [f"{k / 10},{k + 0.25},{-k - 0.5}" for k in range(12)]
CLEAN = "\n".join(["time,a,b", *ROWS, ""])


def read(folder, text, encoding="utf-8", **options):
    (folder / "r.csv").write_bytes(text.encode(encoding))
    reader = Text(folder / "r.csv", FileOptions(**options))
    return reader.read([*reader.units, *reader.unreadable])


@given(
    values=st.lists(st.tuples(*[st.floats(-1e9, 1e9) | st.just(np.nan)] * 2), min_size=6, max_size=30),
    dialect=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("|", "."), ("  ", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    preamble=st.sampled_from([[], ["Logger 7", "Rate: 8 Hz", ""], ["# made at 20 °C"]]),
    quoted=st.booleans(),
    blank=st.booleans(),
)
def test_any_ordinary_dialect_reads_back_exactly(
    tmp_path_factory, values, dialect, encoding, newline, preamble, quoted, blank
):
    rows = [["time", "dehnung_ü", "b"], ["s", "µm/m", "g"]]
    rows += [
        [repr(cell).replace(".", dialect[1]) for cell in (k / 8, *row)] for k, row in enumerate([(0.5, 1.5), *values])
    ]
    lines = [dialect[0].join(f'"{cell}"' if quoted else cell for cell in row) for row in rows]
    lines[4:4] = [""] * blank
    found = read(tmp_path_factory.mktemp("r"), newline.join([*preamble, *lines, ""]), encoding)
    assert {name: (each.clock.dt, each.unit) for name, each in found.items()} == {
        "dehnung_ü": (0.125, "µm/m"),
        "b": (0.125, "g"),
    }
    np.testing.assert_array_equal(np.column_stack([series.values for series in found.values()])[1:], values)


@pytest.mark.parametrize(
    "stamp", ["2024-02-01T10:00:{:04.1f}Z", "01/02/2024 10:00:{:04.1f}", "1.2.2024 10:00:{:04.1f}", "10:00:{:04.1f}"]
)
def test_timestamps(tmp_path, stamp):
    found = read(tmp_path, "Zeitpunkt,a\n" + "".join(f"{stamp.format(k / 2)},{k}.5\n" for k in range(9)))
    assert found["a"].clock.dt == 0.5


def test_the_order_of_day_and_month_follows_from_an_even_clock(tmp_path):
    stamps = ["01/02/2024 23:58", "01/02/2024 23:59", "02/02/2024 00:00", "02/02/2024 00:01"]
    assert read(tmp_path, "when,a\n" + "".join(f"{stamp},1.5\n" for stamp in stamps))["a"].clock.dt == 60


def test_clock_units_given_steps_and_empty_cells(tmp_path):
    assert read(tmp_path, CLEAN.replace("time", "Time [ms]"))["a"].clock.dt == pytest.approx(1e-4)
    assert read(tmp_path, CLEAN.replace("time", "x"), dt=0.3)["x"].clock.dt == 0.3
    assert np.flatnonzero(np.isnan(read(tmp_path, CLEAN.replace(",7.25,", ",,"))["a"].values)).tolist() == [7]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("7.25", "7.2x"), "line 9: '7.2x' in the column 'a' is not a number"),
        (CLEAN.replace(",1.25", ",oops"), "line 3: 'oops'"),
        (CLEAN.replace(ROWS[7] + "\n", ""), "line 9: the clock jumps by 0.2 s"),
        (CLEAN.replace("0.7,", "0.3,"), "line 9: the clock runs backwards"),
        (CLEAN.replace("0.7,", "0.6,"), "line 9: the clock repeats"),
        (CLEAN[:-9], "line 13: the file is truncated"),
        (CLEAN.replace("7.25", "7,25"), "line 9: this row has 4 cells, not 3"),
        (CLEAN.replace("time", "x"), "found no clock"),
        (CLEAN.replace("a,b", "a,a"), "two columns are named 'a'"),
        (CLEAN.replace(".", ","), "commas may be decimal marks"),
        ("time;a\n0;1,234\n1;2,345\n", "may mark decimals or thousands"),
        ("time,a\n", "no rows of numbers"),
        ("", "no rows of numbers"),
    ],
)
def test_a_faulty_file_names_its_fault(tmp_path, text, message):
    with pytest.raises(InputError, match=f"r.csv.*{message}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "si", "factor"),
    [
        ("g", "m/s2", 9.80665),
        ("m/s²", "m/s2", 1),
        ("(kN-m)", "N m", 1e3),
        ("kN·m", "N m", 1e3),
        ("µε", "m/m", 1e-6),
        ("deg", "rad", np.pi / 180),
        ("MPa", "Pa", 1e6),
        ("Nm", "N m", 1),
    ],
)
def test_units(text, si, factor):
    assert parse_unit(text) == (si, factor)


def test_milli_is_never_taken_for_mega():
    assert [parse_unit(text).factor for text in ("mN", "MN", "mPa", "MPa", "mW", "MW")] == [1e-3, 1e6] * 3


def test_a_damaged_first_sample_is_refused_and_not_skipped(tmp_path):
    with pytest.raises(InputError, match=r"line 2.*about 3"):
        read(tmp_path, "time,a\n0,about 3\n" + "".join(f"{k},{k}.5\n" for k in range(1, 12)))
