"""A garbled file is read or refused, and never ends in a traceback."""

import random
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

from vsense import InputError, read_channels
from vsense.formats.case_table import read_case_table
from vsense.formats.subdyn import read_subdyn

INPUTS = Path(__file__).parents[2] / "inputs"
FRAME = pd.DataFrame(
    [[k / 4, -k / 4] for k in range(12)],
    pd.date_range("2025-01-01", periods=12, freq="s", name="time"),
    pd.MultiIndex.from_tuples([("top", "x", "g"), ("top", "y", "g")]),
)
SCRAPS = ["", "\n", ",", ";", "\t", " ", '"', "|", "0", "99", "-", ".", ":", "%", "[", "{", "<", "#", "e999", "nan"]
SAMPLES = {
    "catman.asc": (read_channels, lambda: (INPUTS / "records/slow-channel.ASC").read_text("cp1252")),
    "dewesoft.txt": (read_channels, lambda: (INPUTS / "records/start-in-preamble.txt").read_text()),
    "levels.csv": (read_channels, lambda: "Time zone: UTC+1\n" + FRAME.to_csv()),
    "keys.csv": (lambda path: read_channels(path, header_row=2, unit_row=3, skip_rows=[4, 5]), FRAME.to_csv),
    "table.html": (read_channels, FRAME.to_html),
    "table.json": (read_channels, lambda: FRAME.to_json(orient="split", date_format="iso")),
    "table.md": (read_channels, FRAME.to_markdown),
    "table.tex": (read_channels, FRAME.to_latex),
    "cases.csv": (read_case_table, lambda: "Plan\nname;a.b;a.c\n;kg;-\nx;1,5;2 %\ny;1.200;3 %\n\nTotal;1201,5;\n"),
    "pile.dat": (read_subdyn, lambda: (INPUTS / "models/sd_mdivsize.dat").read_text()),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_seeded_garbling_raises_nothing_but_input_errors(tmp_path, name):
    read, sample = SAMPLES[name]
    whole = sample()
    (tmp_path / name).write_text(whole, encoding="utf-8")
    assert read(tmp_path / name)
    for seed in range(40):
        choose = random.Random(seed)
        text = whole
        for _ in range(choose.randint(1, 3)):
            at = int(len(text) * choose.random() ** 2)
            text = text[:at] + choose.choice(SCRAPS) + text[at + choose.choice([0, 1, 1, 8, 60, len(text)]) :]
        path = tmp_path / f"{seed}-{name}"
        path.write_text(text, encoding="utf-8")
        with suppress(InputError):
            read(path)
