"""10,000 and 100,000 small cases against a bare two-process loop that stores nothing. It takes about half an hour."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from _measure import Targets, fastest, small_study, watched

from vsense.studies.run import run_case
from vsense.studies.study import Study


def half(path: Path, part: int) -> None:
    study = Study.read(path)
    for index in list(study.indices())[part::2]:
        assert run_case(study.case(index)).status == "ok"


def bare_loop(path: Path) -> None:
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(half, [path, path], [0, 1]))


def measure(cases: int, targets: Targets) -> float:
    with tempfile.TemporaryDirectory() as folder:
        study = small_study(Path(folder), cases)
        bare, run = fastest(lambda: bare_loop(study))[0], ("vsense", "run", str(study), "--cores", "2")
        seconds, memory = watched(folder, *run, expect=f"{cases} computed")
        targets.at_most(
            f"{cases:,} cases over the bare loop", seconds / bare, 1.5, f"{seconds:.0f} s against {bare:.0f} s"
        )
        targets.at_most(
            "  the coordinator with its Snakemake (GB)", memory["coordinator"], 2, f"largest job {memory['worker']:.2f}"
        )
        targets.at_most("  an unchanged rerun (s)", watched(folder, *run, expect="0 computed")[0], 30)
    return seconds / cases


if __name__ == "__main__":
    with Targets() as targets:
        each = [measure(int(cases), targets) for cases in sys.argv[1:] or (10_000, 100_000)]
        targets.at_most("time per case, the most cases over the fewest", each[-1] / each[0], 1.2)
