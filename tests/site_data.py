"""A small site: three logger files, whose winds are 6, 12 and 18 m/s, and their SCADA table in many forms."""

from pathlib import Path

import numpy as np
import pandas as pd
from helpers import observe

from vsense.studies.study import Study

DAY = pd.Timestamp("2025-06-14", tz="UTC")
HOURS = (2, 5, 8)
"""Each file starts two minutes after one of these."""
WINDS = [6.0, 12.0, 18.0]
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
  sources: {scada: SOURCE}
  conditions: {wind: CONDITION}
estimator: {kind: augmented, input_step_std: 1.0e4}
fatigue:
  curve: {standard: dnv, detail: D, environment: air}
  stress_factors: {weld: 1.0e8}
lifetime: {condition: wind, bins: [0, 9, 15, 30], weibull: {shape: 2, mean: 9}}
sweep:
  record.file: {glob: "log/*.csv"}
report: []
"""


def write_log(path, start, size, seconds=120):
    """A logger's file at 5 Hz, of a sway of about `size` mm."""
    time = np.arange(5 * seconds) / 5
    sway = size * (np.sin(0.4 * time) + 0.5 * np.sin(1.1 * time + size))
    moments = np.datetime64(start.tz_localize(None), "ms") + np.timedelta64(200, "ms") * np.arange(len(time))
    rows = [f"{moment}Z,{value:.3f}\n" for moment, value in zip(moments.astype(str), sway, strict=True)]
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("time,sway [mm]\n" + "".join(rows))


def write_logs(folder, day=DAY):
    for number, (hour, wind) in enumerate(zip(HOURS, WINDS, strict=True)):
        write_log(folder / f"log/f{number}.csv", day + pd.Timedelta(hours=hour, minutes=2), 3 * wind)


def history(day=DAY):
    """Ten-minute means by their starts. Every row differs from every other, so that a wrong one shows."""
    wind = pd.Series((3 + 0.01 * np.arange(72)).round(2), day + pd.to_timedelta(10 * np.arange(72), "min"))
    wind.iloc[[6 * hour for hour in HOURS]] = WINDS
    return wind


def table(day=DAY):
    return history(day).rename("wind [m/s]").rename_axis("time").reset_index()


def write_study(folder, source="{file: scada.csv, stamps: start}", condition="wind"):
    (folder / "study.yaml").write_text(STUDY.replace("SOURCE", source).replace("CONDITION", condition))
    return folder / "study.yaml"


def cases(folder, *settings):
    study = Study.read(write_study(folder, *settings))
    return [study.case(index) for index in study.indices()]


def samples(folder, *settings):
    """Each file's, after the checks that a run makes."""
    found = cases(folder, *settings)
    found[0].check_files()
    return [observe(case)[1] for case in found]


def winds(folder, *settings):
    """Each file's mean wind, which must come without a warning."""
    found = samples(folder, *settings)
    assert [each.warnings for each in found] == [()] * len(found)
    return [round(each.statistics["wind"].mean, 9) for each in found]
