"""A known record, written in seeded mixes of the forms that loggers use, comes back as it was or is refused."""

import gzip
import random
import re
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pytest

from vsense import InputError, read_channels

SEEDS = range(120)
UNITS = {"g": 9.80665, "um/m": 1e-6, "µε": 1e-6, "kN-m": 1e3, "mm": 1e-3, "m/s^2": 1.0, "kN m": 1e3, "%": 0.01}
UNITS |= {"inches": 0.0254, "kgf": 9.80665}
NAMES = ["acc", "Tower top", "strain_2", "Weg ü", "M1N1MKye", "B"]
STARTS = [datetime(2024, 3, 5, 10), datetime(2023, 12, 31, 23, 59, 58), datetime(2024, 11, 25, 12, 59, 57)]
PREAMBLES = [
    [],
    [["Logger 7"], ["Exported", "05.03.2024"], []],
    [["# made at 20 °C"], ["# by hand"]],
    [["Station", "North"], ["Channels", "3"], ["Gain", "1", "2", "4"], []],
]
FOOTERS = [[], [[], []], [[], ["End of file"]], [["mean", "0", "1", "2"]], [[], ["This file was closed at 10:00:07."]]]


def stamped(pattern, digits=3):
    return lambda start, t: (start + timedelta(seconds=t)).strftime(pattern).replace("#", fraction(t, digits))


def fraction(t, digits):
    return f"{round(t * 1e6) % 10**6:06}"[:digits]


def days(start, t, zero):
    return f"{(start - datetime(1970, 1, 1)).total_seconds() / 86400 + zero + t / 86400:.11f}"


def epoch(per_second):
    return lambda start, t: str(
        int((start - datetime(1970, 1, 1)).total_seconds()) * per_second + round(t * per_second)
    )


CLOCKS = {
    "seconds": ("time", "s", lambda start, t: f"{t:.5f}"),
    "rounded": ("Time", "s", lambda start, t: f"{t:.3f}"),
    "milliseconds": ("time", "ms", lambda start, t: f"{1e3 * t:.2f}"),
    "epoch ms": ("timestamp", "", epoch(1000)),
    "epoch ns": ("timestamp", "", epoch(10**9)),
    "excel": ("Timestamp", "", lambda start, t: days(start, t, 25569)),
    "matlab": ("time", "", lambda start, t: days(start, t, 719529)),
    "iso": ("time", "", stamped("%Y-%m-%dT%H:%M:%S.#Z", 6)),
    "german": ("Zeit", "", stamped("%d.%m.%Y %H:%M:%S.#")),
    "american": ("Date Time", "", stamped("%m/%d/%Y %I:%M:%S.# %p")),
    "month name": ("when", "", stamped("%d-%b-%Y %H:%M:%S.#")),
    "time of day": ("time", "", stamped("%H:%M:%S:#")),
    "whole seconds": ("TIMESTAMP", "", stamped("%Y-%m-%d %H:%M:%S")),
}


class Written(NamedTuple):
    rows: list[list[str]]
    """The samples' cells."""
    header: list[list[str]]
    separator: str
    values: dict[str, np.ndarray]
    dt: float
    options: dict


def written(choose: random.Random) -> Written:
    clock = choose.choice(list(CLOCKS))
    dt = choose.choice([0.05, 0.1, 1.0] if clock == "whole seconds" else [0.00125, 0.01, 1 / 64, 0.05, 1.0, 600.0])
    count = choose.randrange(90, 200)
    separator, decimal = choose.choice([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("   ", ".")])
    if dt == 600 and clock == "time of day":
        dt = 1.0
    clock_name, clock_unit, stamp = CLOCKS[clock]
    start = choose.choice(STARTS)
    names = choose.sample(NAMES, 3)
    units = choose.sample(list(UNITS), 3)
    table = np.random.default_rng(choose.randrange(2**32)).normal(0, 50, (count, 3)).round(4)
    marker = choose.choice(["NaN", "-9999", "INF", "#N/A", "*****", *[""] * (separator != "   ")])
    table[choose.sample(range(count), 3), choose.randrange(3)] = np.nan

    def cell(text):
        return text.replace(".", decimal) if re.fullmatch(r"-?\d+\.\d+(e.*)?", text) else text

    form = choose.choice(["{:.4f}", "{:.8e}"])
    rows = [
        [cell(stamp(start, k * dt)), *(marker if np.isnan(value) else cell(form.format(value)) for value in row)]
        for k, row in enumerate(table)
    ]
    pairs = list(zip([clock_name, *names], [clock_unit, *units], strict=True))
    style = choose.choice(["{} [{}]", "{} ({})", "{}[{}]", "below", "above", "described"])
    header = [[style.format(name, unit) if unit else name for name, unit in pairs]]
    if "{}" not in style:
        header = [
            [name for name, _ in pairs],
            [f"[{unit or '-'}]" if separator == "   " else unit for _, unit in pairs],
        ]
        header[1:1] = (
            [["clock", "SN 4471", "gauge B", "spare"]] if style == "described" and clock != "month name" else []
        )
        header = header[::-1] if style == "above" else header
    if choose.random() < 0.3:  # A column that is not used.
        header = [[*row, "status" if row[1].startswith(names[0]) else "-"] for row in header]
        rows = [[*row, choose.choice(["ok", "low"])] for row in rows]
    values = {name: column * UNITS[unit] for name, unit, column in zip(names, units, table.T, strict=True)}
    return Written(rows, header, separator, values, dt, {"missing": [-9999]} if marker == "-9999" else {})


def save(folder, choose, record, rows):
    lines = [*choose.choice(PREAMBLES), *record.header, *rows, *choose.choice(FOOTERS), []]
    quote = choose.choice(["", "", '"']) if record.separator != "   " else ""
    text = choose.choice(["\n", "\r\n"]).join(
        record.separator.join(quote + cell + quote for cell in line) for line in lines
    )
    raw = text.encode(choose.choice(["utf-8", "utf-8-sig", "utf-16"]))
    packed = choose.random() < 0.1
    path = folder / ("record.txt.gz" if packed else "record.txt")
    path.write_bytes(gzip.compress(raw) if packed else raw)
    return path


def assert_is(channels, record, lost=()):
    assert list(channels) == list(record.values)
    for name, values in record.values.items():
        expected = values.copy()
        expected[list(lost)] = np.nan
        np.testing.assert_allclose(channels[name].values, expected, rtol=1e-12)
        assert channels[name].dt == pytest.approx(record.dt, rel=1e-6)


@pytest.mark.parametrize("seeds", [SEEDS[i::3] for i in range(3)])
def test_a_whole_record_comes_back(tmp_path, seeds):
    for seed in seeds:
        choose = random.Random(seed)
        record = written(choose)
        rows = list(record.rows)
        if choose.random() < 0.2:  # A second segment, under the header again.
            rows[50:50] = [[], *record.header]
        options = record.options | choose.choice([{}, {"lost_samples": "gaps"}])
        try:
            assert_is(read_channels(save(tmp_path, choose, record, rows), **options), record)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise


@pytest.mark.parametrize("damage", ["lost rows", "doubled row", "lost cell", "lost name", "swapped rows", "bad cell"])
def test_a_damaged_record_is_right_or_refused_and_so_is_it_after_the_remedy(tmp_path, damage):
    causes = "clock|cells|not a number|not a time|step"
    for seed in SEEDS[::3]:
        choose = random.Random(seed)
        record = written(choose)
        rows = [list(row) for row in record.rows]
        at = choose.randrange(45, len(rows) - 45 + 1)
        lost = range(at, at + choose.choice([1, 2, 7])) if damage == "lost rows" else ()
        rows = [row for k, row in enumerate(rows) if k not in lost]
        if damage == "doubled row":
            rows.insert(at, rows[at])
        elif damage == "lost cell":
            del rows[at][1]
        elif damage == "lost name":
            record = record._replace(header=[[row[0], *row[2:]] for row in record.header])
        elif damage == "swapped rows":
            rows[at], rows[at + 30] = rows[at + 30], rows[at]
        elif damage == "bad cell":
            rows[at][2] = "1.2x"
        path = save(tmp_path, choose, record, rows)
        options = dict(record.options)
        for _ in range(2):
            try:
                assert_is(read_channels(path, **options), record, lost)
                break
            except InputError as error:
                refusal = str(error)
            except Exception as error:
                error.add_note(f"seed {seed}")
                raise
            assert re.search(causes, refusal), seed
            if "lost_samples: gaps" in refusal:
                options["lost_samples"] = "gaps"
