"""What one missing sample in each of a turbine's files costs, by processor time: python benchmarks/gaps.py

The files and the study are those of turbine.py. The campaigns take turns, since the machine's speed drifts.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import tempfile
import time
from pathlib import Path

from _measure import Targets
from turbine import DURATION, write_campaign

from vsense.case.run import run_case
from vsense.studies.study import Study
from vsense.turbine.template.files import simulated_files

FILES = 6
LINE = 5000
GAPS = {"none": slice(0), "an accelerometer": slice(1, 2), "a gauge": slice(8, 9), "every channel": slice(1, None)}
"""The columns that are emptied in that line of each file."""


def with_gap(texts: dict[str, str], columns: slice) -> dict[str, str]:
    changed = dict(texts)
    for name in texts:
        if name.startswith("records/"):
            lines = texts[name].split("\n")
            cells = lines[LINE].split(",")
            cells[columns] = [""] * len(cells[columns])
            lines[LINE] = ",".join(cells)
            changed[name] = "\n".join(lines)
    return changed


if __name__ == "__main__":
    simulated = simulated_files(duration=DURATION, dt=0.05)
    with Targets() as targets, tempfile.TemporaryDirectory() as scratch:
        studies = {
            name: Study.read(write_campaign(Path(scratch, name), with_gap(simulated, columns), FILES + 1))
            for name, columns in GAPS.items()
        }
        seconds: dict[str, list[float]] = {name: [] for name in GAPS}
        for index in studies["none"].indices():
            for name, study in studies.items():
                began = time.process_time()
                assert run_case(study.case(index)).status == "ok"
                seconds[name].append(time.process_time() - began)
        whole = sum(seconds.pop("none")[1:])  # The first file warms the process.
        for name, times in seconds.items():
            targets.at_most(f"a sample of {name} missing, over none", sum(times[1:]) / whole, 1.2)
