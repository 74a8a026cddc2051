"""One known SCADA history, written in random mixes of forms, gives one life or a refusal that names the cause."""

import json

import numpy as np
import pandas as pd
import pytest
from inline import cube_inline
from site_data import HOURS, WINDS, cases, history, samples, winds, write_logs, write_study

import vsense
from vsense.cache.keys import case_key

DAY = pd.Timestamp("2025-10-25 23:00", tz="UTC")
"""Paris puts its clocks back just before the first file."""
STEP = pd.Timedelta(minutes=10)
CAUSES = {"where": "`where", "stamps": "set `stamps`", "timezone": "`timezone`", "units": "`units"}
"""The keys that a study may lack, each with the words by which a refusal must then ask for it."""


class Export:
    """The history as some portal might export it, and the `source` that says all there is to say about it."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.source = {"file": "scada/*.csv"}
        self.preamble = ""
        wind = history(DAY)
        self.rows = pd.DataFrame({"start": wind.index, "end": wind.index + STEP, "wind": wind.values})
        for form in self.change_step, self.stamp, self.add_turbine, self.localise, self.state_unit:
            form()

    def happens(self, chance=0.5):
        return self.random.random() < chance

    def change_step(self):
        if self.happens():
            fine = (self.rows.index >= self.random.integers(6, 66)) == self.happens()
            starts = [self.rows[fine].assign(start=self.rows["start"] + k * STEP / 10) for k in range(10)]
            minutes = pd.concat(starts).assign(end=lambda rows: rows["start"] + STEP / 10)
            self.rows = pd.concat([self.rows[~fine], minutes]).sort_values("start", ignore_index=True)

    def stamp(self):
        stamps = str(self.random.choice(["start", "middle", "end", "change", "both"]))
        rows = self.rows
        self.clocks = ["Time start", "Time end"] if stamps == "both" else ["time"]
        if stamps == "both":
            self.rows = rows.rename(columns={"start": "Time start", "end": "Time end"})
            return
        self.source["stamps"] = stamps
        time = rows["start"] + (rows["end"] - rows["start"]) * {"middle": 0.5, "end": 1}.get(stamps, 0)
        self.rows = pd.DataFrame({"time": time, "wind": rows["wind"]})
        if stamps == "change":
            self.rows = self.rows[rows["wind"].diff() != 0]

    def add_turbine(self):
        if self.happens():
            column = str(self.random.choice(["turbine", "WTG_ID", "Station"]))
            own, other = ("T07", "T08") if self.happens() else (7, 8)
            neighbour = self.rows.assign(wind=3.0, **{column: other})
            neighbour[self.clocks] += pd.Timedelta(seconds=int(self.random.integers(2)))
            self.rows = pd.concat([neighbour, self.rows.assign(**{column: own})], ignore_index=True)
            self.source["where"] = {column: own}

    def localise(self):
        self.rows["order"] = self.rows[self.clocks[0]]
        if self.happens():
            for clock in self.clocks:
                self.rows[clock] = self.rows[clock].dt.tz_convert("Europe/Paris").dt.tz_localize(None)
            if self.happens():
                self.preamble = "# Portal export\n# Time zone: Europe/Paris\n"
            else:
                self.source["timezone"] = "Europe/Paris"

    def state_unit(self):
        unit, factor = ("km/h", 3.6) if self.happens() else ("m/s", 1.0)
        self.rows["wind"] = (factor * self.rows["wind"]).round(6)
        if self.happens(0.3):
            wind = self.rows.rename(columns={"wind": "value"}).assign(tag="wind", unit=unit)
            self.rows = pd.concat([wind.assign(tag="power", value=900.0, unit="kW"), wind], ignore_index=True)
        elif self.happens():
            self.rows = self.rows.rename(columns={"wind": f"wind [{unit}]"})
        else:
            self.source["units"] = {"wind": unit}

    def write(self, folder):
        """In one to three files with random names. No file ends within the hours that clocks repeat."""
        (folder / "scada").mkdir()
        cuts = np.sort(self.random.choice([4, 6, 8], self.random.integers(3), replace=False))
        parts = np.searchsorted(cuts, (self.rows["order"] - DAY) / pd.Timedelta(hours=1), side="right")
        for _, rows in self.rows.groupby(parts):
            if self.happens():
                rows = rows.sort_values("order", kind="stable")
            if self.happens():
                rows = rows[::-1]
            notation = {"sep": ";", "decimal": ","} if self.happens() else {}
            text = rows.drop(columns="order").to_csv(index=False, **notation)
            (folder / f"scada/{self.random.integers(10**9)}.csv").write_text(self.preamble + text)

    def settings(self, without=None):
        return json.dumps({key: value for key, value in self.source.items() if key != without})


def objections(folder, source):
    """The study's refusal, or else for each file the warnings that keep it out of the life."""
    try:
        found = samples(folder, source)
    except vsense.InputError as error:
        return [str(error)]
    return [" ".join(str(each) for each in file.findings if each.severity == "doubt") for file in found]


def rename_at_random(folder, random):
    for path in list(folder.iterdir()):
        path.rename(folder / f"{random.integers(10**9)}.csv")


@pytest.mark.parametrize("seed", range(24))
def test_every_mix_gives_the_true_winds_or_names_what_is_lacking(tmp_path, seed):
    write_logs(tmp_path, DAY)
    export = Export(seed)
    export.write(tmp_path)
    assert winds(tmp_path, export.settings()) == WINDS

    keys = {case_key(case) for case in cases(tmp_path, export.settings())}
    assert len(keys) == len(HOURS)
    for key in CAUSES.keys() & export.source.keys():
        if key != "units" or export.source["units"]["wind"] != "m/s":
            assert all(CAUSES[key] in words for words in objections(tmp_path, export.settings(without=key)))

    rename_at_random(tmp_path / "scada", export.random)
    rename_at_random(tmp_path / "log", export.random)
    assert {case_key(case) for case in cases(tmp_path, export.settings())} == keys


def test_mixes_under_any_names_give_one_life(tmp_path):
    studies = []
    for seed in range(3):
        folder = tmp_path / f"site{seed}"
        write_logs(folder, DAY)
        export = Export(seed)
        export.write(folder)
        rename_at_random(folder / "log", export.random)
        studies.append(write_study(folder, export.settings()).rename(folder / f"site{seed}.yaml"))
    plain = tmp_path / "plain"
    write_logs(plain, DAY)
    history(DAY).rename("wind").rename_axis("time").to_csv(plain / "scada.csv")
    cubes = [cube_inline(study, results=tmp_path / "results") for study in [write_study(plain), *studies]]
    life, *others = (cube["fatigue_life"].sel(target="weld").item() for cube in cubes)
    assert 0 < life < np.inf
    assert others == pytest.approx([life] * len(studies), rel=1e-12)
