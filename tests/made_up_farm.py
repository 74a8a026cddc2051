"""The cube of a turbine or a farm, joined from cases that are made up, so that none has to be estimated."""

import numpy as np

from vsense.case.variables import EXCERPT_SAMPLES
from vsense.fatigue.damage import Fatigue, FatigueCounter
from vsense.fatigue.kept import KeptCycles, packed
from vsense.quality.findings import Finding
from vsense.studies.cube.assembly import assemble
from vsense.studies.outline import Outline

CURVE = {"standard": "dnv", "detail": "D", "environment": "cathodic_protection", "thickness": 0.06}
CLIMATE = {"condition": "wind", "bins": [0, 8, 12], "weibull": {"shape": 2.0, "mean": 10.0}, "age": 8}
HEADINGS = {f"weld_{heading:03}": heading for heading in range(0, 360, 90)}
DAY = 86400
NEW_YEAR = 1767225600
"""Of 2026."""


def made_up_file(day, wind, size=1.0, hours=1.0, doubt=None):
    """A case's header and arrays. Its stress is a sine that grows with the wind, and is largest in the east."""
    fatigue = Fatigue(curve=CURVE)
    swings = np.tile([-1.0, 1.0], 10)
    kept = []
    for heading in HEADINGS.values():
        cycles = KeptCycles()
        cycles.add(2e6 * size * wind * (2 + np.sin(np.radians(heading))) / 3 * swings, 3600 * hours / len(swings))
        kept += [cycles, KeptCycles()]
    totals = [cycles.count(FatigueCounter(fatigue, 1.0)).totals() for cycles in kept[::2]]
    record = {"start": NEW_YEAR + DAY * day, "lead": 0.0, "duration": 3600 * hours, "excerpt": 1}
    record |= {"conditions": {"wind": [wind, 0.0, wind, wind]}, "condition_units": {"wind": "m/s"}}
    record["fatigue"] = {"curve": CURVE}
    record |= {"stress_factors": [1.0] * len(HEADINGS), "relative_std": [0.05] * len(HEADINGS)}
    scores = {"record": record, "sections": {name: ["weld", heading] for name, heading in HEADINGS.items()}}
    scores |= {"del": [each.equivalent_range for each in totals], "damage": [each.damage for each in totals]}
    scores["del_high"] = scores["del"]
    header = {
        "status": "ok",
        "warnings": [doubt[1]] if doubt else [],
        "findings": [Finding(doubt[0]).stored()] if doubt else [],
        "labels": {"target": list(HEADINGS)},
        "units": dict.fromkeys(HEADINGS, "Pa"),
        "scores": scores,
        "shapes": {},
        "versions": {"vsense": "0", "code": "0"},
    }
    return header, packed(kept) | {"excerpt": np.tile(np.arange(float(EXCERPT_SAMPLES)), (4, 1))}


class Memory:
    """Stands in for a store."""

    def __init__(self, files):
        self.files = files

    def header(self, name):
        return self.files[int(name)][0]

    def load(self, name, names):
        return self.files[int(name)][1]


def made_up_farm(turbines, lifetime=CLIMATE, curve=CURVE, own=None):
    """`turbines` has equally long lists of files by name, and `own` what the study's `farm` gives for some."""
    count = len(next(iter(turbines.values())))
    axes = [{"name": "turbine", "labels": list(turbines), "unit": "", "random": False, "farm": True}]
    axes.append({"name": "record.file", "labels": list(range(count)), "unit": "", "random": False, "files": True})
    axes[1]["names"] = [[f"{name}-{i}.csv" for i in range(count)] for name in turbines]
    study = {"fatigue": {"curve": curve, "frequency": 1.0}, "lifetime": lifetime, "record": {"kind": "measured"}}
    study["farm"] = {name: {} for name in turbines} | (own or {})
    files = [file for each in turbines.values() for file in each]
    outline = Outline("farm", axes, list(HEADINGS), [], study)
    return assemble(outline, [str(i) for i in range(len(files))], Memory(files))
