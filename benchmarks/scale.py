"""Many small cases against a bare two-process loop that stores nothing, and that loop against the first release's.

    python benchmarks/scale.py [CASES ...]

The default of 100,000 cases takes about a quarter of an hour, and 1,000,000 take ten times as long.
"""

import sys
import tempfile
from pathlib import Path

from _measure import ROOT, Targets, release, small_study, timed, watched

LARGE = 100_000
LOOP = """
import os, sys, time
os.environ["OPENBLAS_NUM_THREADS"] = "1"
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
try:
    from vsense.case.run import run_case
except ImportError:  # The first release.
    from vsense.studies.run import run_case
from vsense.studies.study import Study

def half(part):
    study = Study.read(Path("small.yaml"))
    indices = list(study.indices())[part::2]
    run_case(study.case(indices[0]))
    began = time.perf_counter()
    for index in indices[1:]:
        assert run_case(study.case(index)).status == "ok"
    return (time.perf_counter() - began) / (len(indices) - 1)

if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        Path("each.txt").write_text(str(max(pool.map(half, [0, 1]))))
"""


def bare_loop(folder: Path | str, cases: int, code: Path = ROOT) -> tuple[float, float]:
    """The wall time of the whole loop, and that of one case in it."""
    small_study(Path(folder), cases)
    Path(folder, "loop.py").write_text(LOOP)
    return timed(folder, "loop", code=code), float(Path(folder, "each.txt").read_text())


def against_the_release(targets: Targets) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _, old = bare_loop(folder, 1000, release(folder))
        _, new = bare_loop(folder, 1000)
        targets.ratio("a small case against the release", old / new, None, f"{new * 1e3:.1f} ms, {old * 1e3:.1f} ms")
        timed(folder, "vsense", "run", "small.yaml", "--set", "sweep={}")  # Fills the caches of Python.


def hold_to_the_limits(folder: Path, used: dict[str, float], targets: Targets) -> None:
    """Of a finished run, which `used` this much."""
    targets.at_most("  the largest process (GB)", used["largest"], 1)
    targets.at_most("  files", sum(path.is_file() for path in (folder / "results").rglob("*")), 5000)
    rerun = timed(folder, "vsense", "run", "small.yaml", "--cores", "2", expect="0 computed")
    targets.at_most("  an unchanged rerun (s)", rerun, 60)


def against_the_loop(cases: int, targets: Targets) -> float:
    """Returns the time per case."""
    with tempfile.TemporaryDirectory() as folder:
        bare, _ = bare_loop(folder, cases)
        run = "vsense", "run", "small.yaml", "--cores", "2"
        seconds, used = watched(folder, *run, expect=f"{cases} computed")
        detail = f"{seconds:.0f} s against {bare:.0f} s"
        if cases >= LARGE:
            targets.at_most(f"{cases:,} cases over the bare loop", seconds / bare, 1.2, detail)
        else:  # Starting and drawing still count.
            print(f"{cases:,} cases over the bare loop: {seconds / bare:.2f} ({detail})")
        hold_to_the_limits(Path(folder), used, targets)
    return seconds / cases


if __name__ == "__main__":
    with Targets() as targets:
        against_the_release(targets)
        each = [against_the_loop(int(cases), targets) for cases in sys.argv[1:] or [LARGE]]
        if len(each) > 1:
            targets.at_most("time per case, the most cases over the fewest", each[-1] / each[0], 1.2)
