"""What a user waits for after an edit, against earlier releases: python benchmarks/startup.py"""

import tempfile
from collections.abc import Callable
from itertools import count
from pathlib import Path

from _measure import FORKING_RELEASE, RELEASE, ROOT, Targets, release, timed

REPEATS = 5
ONE_CASE = ("--set", "sweep={}", "--set", "report=[]", "--set", "keep=[]")
seeds = count(1)


def one_edited_case(folder: Path, code: Path) -> float:
    edit = f"record.seed={next(seeds)}"
    return timed(folder, "vsense", "run", "example", *ONE_CASE, "--set", edit, expect="1 computed", code=code)


def the_example(folder: Path, code: Path) -> float:
    """From nothing. Each version runs its own example."""
    results = f"results-{next(seeds)}"
    return timed(folder, "vsense", "run", "example", "--results", results, expect="25 computed", code=code)


def side_by_side(measure: Callable[[Path, Path], float], commit: str) -> tuple[float, float]:
    """The shortest times of a release and of this code, which take turns."""
    with tempfile.TemporaryDirectory() as scratch:
        versions = {release(scratch, commit): Path(scratch, "old"), ROOT: Path(scratch, "new")}
        for code, folder in versions.items():
            folder.mkdir()
            the_example(folder, code)  # Fills the caches of Python and numba.
        turns = [[measure(folder, code) for code, folder in versions.items()] for _ in range(REPEATS)]
    old, new = map(min, zip(*turns, strict=True))
    return old, new


if __name__ == "__main__":
    with Targets() as targets:
        old, new = side_by_side(one_edited_case, FORKING_RELEASE)
        targets.at_most(f"one edited case, over {FORKING_RELEASE}", new / old, 1.5, f"{new:.1f} s against {old:.1f} s")
        old, new = side_by_side(the_example, RELEASE)
        targets.ratio("the 25-case example against version 0.1.0", old / new, 2, f"{new:.1f} s against {old:.1f} s")
