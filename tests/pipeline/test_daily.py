"""A campaign that grows between runs, and during one."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from inline import run_inline
from site_data import DAY, table, write_log, write_logs, write_study

import vsense
from vsense.cache.store import Store
from vsense.formats.records.text import Text
from vsense.pipeline.plan import plan_study
from vsense.pipeline.run import Run
from vsense.records import dependence
from vsense.studies.study import Study

NEXT_DAY = DAY + pd.Timedelta(days=1)


@pytest.fixture
def site(folder):
    write_logs(folder.path)
    table().to_csv("scada_1.csv", index=False)
    write_study(folder.path, "{file: scada_*.csv, stamps: start}")
    return folder


def run():
    """How many cases were computed and how many cached, and the cube."""
    status = run_inline("study.yaml")
    assert status.page.exists()
    return (status.computed, status.cached), vsense.open_cube("study").load()


def plan():
    return plan_study(Study.read(Path("study.yaml")), Store(Path("results").absolute()))


def append(name, text):
    with open(name, "a") as file:
        file.write(text)


def test_a_new_day_is_all_that_is_read_and_computed(site, monkeypatch):
    assert run()[0] == (3, 0)
    append("scada_1.csv", "2025-06-14 23:00:00+00:00,4\n")
    table(NEXT_DAY).to_csv("scada_2.csv", index=False)
    write_log("log/f3.csv", NEXT_DAY + pd.Timedelta(hours=2), 20.0)

    opened = set()
    original = Text.open
    with monkeypatch.context() as patch:
        patch.setattr(Text, "open", lambda self: opened.add(self.path.name) or original(self))
        patch.setattr(Study, "check_files", lambda *_: None)  # It probes any one file.
        dependence._extent.cache_clear()
        missing = plan().missing
    assert (missing, opened) == ({3}, {"f3.csv", "scada_1.csv", "scada_2.csv"})

    Path("scada_1.csv").write_text(Path("scada_1.csv").read_text().replace(",12.0", ",13.0"))
    counts, cube = run()
    assert counts == (2, 2)
    assert cube["operating_mean"].values.ravel().tolist() == [6, 13, 18, 6]


@pytest.mark.parametrize(
    ("name", "old", "new", "missing"),
    [
        ("scada_1.csv", ",3.01", ",3.5", set()),
        ("scada_1.csv", ",18.0", ",17.0", {2}),
        ("scada_1.csv", "m/s", "km/h", {0, 1, 2}),
        ("log/f0.csv", "Z,1", "Z,2", {0}),
        ("study.yaml", "1.0e4", "2.0e4", {0, 1, 2}),
    ],
)
def test_cases_are_recalled_as_a_fresh_plan_finds_them(site, name, old, new, missing):
    run_inline("study.yaml", cube=False)
    write_log("log/a.csv", DAY, 20.0)  # It comes first, and so moves the others.
    Path(name).write_text(Path(name).read_text().replace(old, new))
    recalled = plan()
    Path("results/study/.cases.json").unlink()
    fresh = plan()
    assert recalled.missing == {0} | {position + 1 for position in missing}
    assert replace(recalled.expansion, facts={}) == replace(fresh.expansion, facts={})


def test_what_is_still_being_written_is_left_for_the_next_run(site, monkeypatch):
    finished = Path("log/f2.csv").read_text()
    rows = Path("scada_1.csv").read_text()
    begin = Run.begin

    def begin_and_write_on(self):
        begin(self)
        append("log/f2.csv", "2025-06-14 08:04:00.0")
        Path("scada_1.csv").write_text(rows.replace(",12.0", ",13.0") + "2025-06-14 12:0")

    with monkeypatch.context() as patch:
        patch.setattr(Run, "begin", begin_and_write_on)
        counts, cube = run()
    assert [status.partition(" still")[0] for status in cube["status"].values.tolist()] == [
        "ok",
        "unfinished: its rows of a source are",
        "unfinished: the file is",
    ]
    assert np.isfinite(cube["campaign_damage"].values).any()

    # Even with the very contents that were planned, nothing unfinished counts as done.
    Path("log/f2.csv").write_text(finished)
    Path("scada_1.csv").write_text(rows)
    counts, cube = run()
    assert counts == (2, 1)
    assert set(cube["status"].values.tolist()) == {"ok"}


@pytest.mark.parametrize("cut", [lambda text: text[:-3], lambda text: "".join(text.splitlines(True)[:200])])
def test_an_open_file_that_stands_still_is_left_until_it_has_rested(site, cut):
    for name in "log/f0.csv", "log/f1.csv":
        os.utime(name, (1e9, 1e9))
    Path("log/f2.csv").write_text(cut(Path("log/f2.csv").read_text()))
    run_inline("study.yaml", cube=False)
    assert plan().missing == {2}
    os.utime("log/f2.csv", (1e9, 1e9))
    run_inline("study.yaml", cube=False)
    assert not plan().missing
