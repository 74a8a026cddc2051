"""A turbine-year's results joined into a life and a page: python benchmarks/joining.py [FILES]

The template's six files are estimated once. Their results then stand for FILES files, 52,560 by default, which
follow each other without a gap. Each is read from disk as in a run, and only its date is changed.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # As in a worker.

import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from _measure import Targets, environment, timed

from vsense.cache.store import Store
from vsense.pipeline.plan import plan_study
from vsense.pipeline.reporting import Report
from vsense.studies.cube import open_cube, write_cube
from vsense.studies.study import Study

FILES_PER_YEAR = 365 * 24 * 6
STEP = 600.0


@dataclass(frozen=True)
class Repeating(Store):
    """Its file `NUMBER NAME` is the real one of that name, that many steps into the year."""

    def header(self, name: str) -> Any:
        number, real_name = name.split()
        header = super().header(real_name)
        header["scores"]["record"]["start"] = 1767225600 + STEP * int(number)
        return header

    def load(self, name: str, names: Any = None) -> Any:
        return super().load(name.split()[1], names)


def job(kind: str, count: int) -> None:
    """Do the cube's job or those of the report, in the working folder, and print the time and the peak memory."""
    root = Path("results").absolute()
    plan = plan_study(Study.read(Path("config/studies/turbine.yaml")), Store(root))
    (axis,) = plan.outline.axes
    outline = replace(plan.outline, name="year", axes=[axis | {"labels": [f"{i:05}.csv" for i in range(count)]}])
    began = time.process_time()
    if kind == "cube":
        write_cube(outline, [f"{i} {plan.files[i % len(plan.files)]}" for i in range(count)], Repeating(root))
    else:
        cube = open_cube(root / "year/cube.zarr")
        assert abs(float(cube["hours_covered"]) * 3600 / (STEP * count) - 1) < 0.02
        report = Report.of(outline.study, None, outline, None, narrowed=False)
        for stem in report.keys:
            report.draw(root / "year", stem, cube, None, again=True)
        report.write_page(root / "year", cube)
        assert "The fatigue life is" in (root / "year/report.html").read_text()
    print(time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9)


if __name__ == "__main__" and len(sys.argv) > 2:
    job(sys.argv[2], int(sys.argv[1]))
elif __name__ == "__main__":
    files = sys.argv[1] if sys.argv[1:] else str(FILES_PER_YEAR)
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        timed(folder, "vsense", "init", "--template", "turbine")
        timed(folder, "vsense", "run", "turbine", "--cores", "1", "--set", "report=[]", expect="6 computed")
        for part in "cube", "page":
            command = [sys.executable, Path(__file__).absolute(), files, part]
            run = subprocess.run(command, cwd=folder, env=environment(), stdout=subprocess.PIPE, text=True, check=True)
            seconds, memory = map(float, run.stdout.split())
            targets.at_most(f"the {part} of {int(files):,} files (GB)", memory, 1, f"{seconds:.0f} s")
