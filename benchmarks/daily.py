"""A day's files added to 1,000 that are done, against that day alone: python benchmarks/daily.py"""

import os
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from _measure import Targets, fastest, timed
from scipy.signal import lfilter

import vsense

DONE = 1000
DAY = 144
"""Files of ten minutes each, with one SCADA row apiece."""
RATE = 5
"""Hz"""
START = np.datetime64("2025-06-01T00:00:00", "ms")
STUDY = """
structure: {kind: chain, masses: [3.0e5], springs: [1.0659e6], damping_ratio: 0.05}
inputs:
  thrust: {kind: force, at: 1}
sensors:
  sway: {kind: displacement, at: 1, channel: sway, noise_ratio: 0.01}
targets:
  weld: {kind: displacement, at: 1}
record:
  kind: measured
  sources: {scada: {file: scada.csv, stamps: start}}
  conditions: {wind: wind}
estimator: {kind: augmented, input_step_std: 1.0e4}
fatigue:
  curve: {standard: dnv, detail: D, environment: air}
  stress_factors: {weld: 1.0e8}
lifetime: {condition: wind, bins: [0, 6, 9, 12, 30], weibull: {shape: 2, mean: 9}}
sweep:
  record.file: {glob: "log/*.csv"}
report: []
"""


class Cost(NamedTuple):
    """In s."""

    wall: float
    processor: float

    def __str__(self) -> str:
        return f"{self.wall:.1f} s, and {self.processor:.1f} s of processor time"


def new_site(folder: Path) -> Path:
    (folder / "log").mkdir(parents=True)
    (folder / "site.yaml").write_text(STUDY)
    (folder / "scada.csv").write_text("time,wind [m/s]\n")
    return folder


def deliver(site: Path, numbers: range) -> None:
    """Write these files, and append their rows to the SCADA table."""
    for number in numbers:
        random = np.random.default_rng(number)
        wind = 1 + 9 * random.weibull(2)
        sway = wind * lfilter([0.1], [1, -1.82, 0.96], random.standard_normal(600 * RATE))
        times = START + np.timedelta64(600, "s") * number + np.timedelta64(1000 // RATE, "ms") * np.arange(len(sway))
        rows = [f"{stamp}Z,{value:.3f}\n" for stamp, value in zip(times.astype(str), sway, strict=True)]
        (site / f"log/{number:05}.csv").write_text("time,sway [mm]\n" + "".join(rows))
        with (site / "scada.csv").open("a") as table:
            table.write(f"{times[0]}Z,{wind:.2f}\n")


def run(site: Path, computed: int, cached: int) -> Cost:
    """Of a run, which must compute exactly so many cases."""
    before = os.times()
    wall = timed(site, "vsense", "run", "site.yaml", "--cores", "1", expect=f" {computed} computed, {cached} cached")
    after = os.times()
    return Cost(wall, after.children_user + after.children_system - before.children_user - before.children_system)


def page(site: Path) -> Cost:
    """Of writing the page alone, in a process that has loaded all it needs."""

    def write() -> None:
        vsense.write_report("site", results=site / "results")

    write()
    before = time.process_time()
    wall, _ = fastest(write)
    return Cost(wall, time.process_time() - before)


if __name__ == "__main__":
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        campaign = new_site(Path(folder, "campaign"))
        deliver(campaign, range(DONE))
        print(f"the first {DONE} files: {run(campaign, DONE, 0)}")

        day = range(DONE, DONE + DAY)
        single = new_site(Path(folder, "day"))
        deliver(single, day)
        deliver(campaign, day)
        alone = run(single, DAY, 0)
        added = run(campaign, DAY, DONE)
        of_page = page(campaign)
        print(f"the day alone: {alone}\nthe day added: {added}\nthe page: {of_page}")
        targets.at_most("added, less the page, over alone", (added.wall - of_page.wall) / alone.wall, 2)
        targets.at_most("the same in processor time", (added.processor - of_page.processor) / alone.processor, 2)
