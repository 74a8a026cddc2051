"""Delimited text, as people and loggers write it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vsense.errors import InputError
from vsense.formats.records.base import FileOptions
from vsense.formats.records.text import Text
from vsense.records.inspection import read_channels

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


def test_a_damaged_first_sample_is_refused_and_not_skipped(tmp_path):
    with pytest.raises(InputError, match=r"line 2.*about 3"):
        read(tmp_path, "time,a\n0,about 3\n" + "".join(f"{k},{k}.5\n" for k in range(1, 12)))
    with pytest.raises(InputError, match=r"line 2.*about 0"):
        read(tmp_path, CLEAN.replace("0.0,", "about 0,"))


def test_no_first_samples_are_taken_for_a_preamble(tmp_path):
    assert len(read(tmp_path, CLEAN.replace(ROWS[1], f"{ROWS[1]}\nLogger restarted"))["a"].values) == 12
    with pytest.raises(InputError, match=r"line 2.*'oops'"):
        read(tmp_path, "a,b\noops,1.5\n" + "2.5,3.5\n" * 9, dt=0.1)


def table(folder, header, row="{t},{a},{b}", footer="", **options):
    """The channels of 40 rows at 100 Hz, in which `a` counts from 0.5 and `b` is its negative."""
    cells = [{"k": k, "t": k / 100, "a": k + 0.5, "b": -k - 0.5} for k in range(40)]
    rows = [row(**each) if callable(row) else row.format(**each) for each in cells]
    (folder / "r.csv").write_text("\n".join([header, *rows, footer]), encoding="utf-8")
    return read_channels(folder / "r.csv", **options)


@pytest.mark.parametrize(
    ("header", "row", "footer"),
    [
        ("Channel name,a,b\nUnit,mm,kN\nSensitivity,100,2.1\nTime,,", "{t},{a},{b}", ""),
        ("Name,a,b\nSerial,1234,5678\nUnit,mm,kN\n\nTime,Value,Value", "{t},{a},{b}", ""),
        (",a,b\ntime,mm,kN", "{t},{a},{b}", ""),
        ("time,a,b\ns,mm,kN\nOffset,0,0", "{t},{a},{b}", ",,\n,20,-20"),
        ("# time a b\n# s mm kN", "{t},{a},{b}", ""),
        ("Units: s, mm, kN\ntime,a,b", "{t},{a},{b}", "0,0,0\n0,0,0\n"),
        ("# a: mm\n# b: kN\ntime,a,b", "{t},{a},{b}", "min,1,2\nmax,3,4"),
        ("Sample rate: 100 Hz\na [mm],b [kN]", "{a},{b}", ""),
        ("Rate: 0.1 kHz\ntime,a [mm],b [kN]", "{k}0,{a},{b}", ""),
        (",time,a / mm,b {kN}", "{k},{t},{a},{b}", ""),
        ('"time\n[s]","a\n[mm]","b\n[kN]"', "{t},{a},{b}", ""),
        ("time,a [top],b [base]\ns,mm,kN", "{t},{a},{b}", ""),
        ("time\t[mm] a\t[kN] b", "\t{t}\t{a}\t{b}", ""),
        ("time,a [mm],b [kN],count", '{t},{a},{b},"1,234"', ""),
        ("time,a,b", "{t},{a} mm,{b} kN", ""),
        ("Start,10:00:00,x\n40,3,1\ntime,a (mm),b (kN),Comment", "{t},{a},{b}", ""),
        ("Date Time a [mm] b [kN]", "2024-03-05 10:00:0{t:.2f} {a} {b}", ""),
        ("a [mm],t_a,b [kN],t_b", "{a},{t},{b},{t}", ""),
        ("Time a b\n(s) (mm) (kN)", "{t} {a:.3E}{b:.3E}", ""),
    ],
)
def test_names_and_units_are_found_wherever_they_stand(tmp_path, header, row, footer):
    found = table(tmp_path, header, row, footer)
    assert [(name, each.unit, each.dt) for name, each in found.items()] == [("a", "m", 0.01), ("b", "N", 0.01)]
    np.testing.assert_allclose(found["a"].values, 1e-3 * (np.arange(40) + 0.5))
    np.testing.assert_allclose(found["b"].values, -1e3 * (np.arange(40) + 0.5))


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("time,a", "{t},{a},{b}", "has 2 cells but the samples have 3"),
        ("time,a, top,b", "{t},{a},{b}", "has 4 cells"),
        ("time a b\n(s) (g)", "{t} {a} {b}", "line 2: this header has 2 cells"),
        ("time,a,b", lambda k, t, a, b: f"{t},{a},{b}" + "\ntime,b,a" * (k == 20), "the header changes"),
        ("time a b", lambda k, t, a, b: f"{t} {b}" if k == 20 else f"{t} {a} {b}", "cut short"),
    ],
)
def test_names_are_never_put_on_other_columns(tmp_path, header, row, message):
    with pytest.raises(InputError, match=message):
        table(tmp_path, header, row)


@pytest.mark.parametrize(
    ("header", "doubt"),
    [
        ("All values in mm\ntime,a,b", "in mm"),
        ("time,a (blips),b (mm)", "no known unit"),
        ("time,a_g,b", "in g"),
        ("time,a (1000 x kN),b", "no known unit"),
    ],
)
def test_a_unit_that_may_be_there_draws_a_warning_until_it_is_settled(tmp_path, header, doubt):
    name, channel = next(iter(table(tmp_path, header).items()))
    assert doubt in channel.warnings[0]
    settled = table(tmp_path, header, units={name: "kN"})[name]
    assert (settled.values[0], settled.warnings) == (500, ())


def test_a_slower_channel_may_run_out_beside_its_own_clock(tmp_path):
    found = table(tmp_path, "time,a,time.1,b", lambda k, t, a, b: f"{t},{a}" + f",{k / 10},{b}" * (k < 4))
    assert [(len(each.values), each.dt) for each in found.values()] == [(40, 0.01), (4, 0.1)]


def test_a_bad_column_stops_only_itself(folder):
    def row(k, t, a, b):
        return f"{t},{a},{'oops' if k == 7 else b},TRUE"

    assert list(table(folder.path, "time,a,b,flag", row, channels=["a"])) == ["a"]
    listing = folder.vsense("inspect", "r.csv")
    assert "Not read, b: line 9: 'oops'" in listing
    assert "Not read, flag: the column 'flag' holds text" in listing
    assert np.isnan(table(folder.path, "time,a,b,flag", row, missing="oops")["b"].values[7])
