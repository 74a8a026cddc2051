"""What a user waits for after an edit, against the first release: python benchmarks/startup.py"""

import tempfile
from itertools import count
from pathlib import Path

from _measure import ROOT, Targets, release, timed

REPEATS = 3
ONE_CASE = ("--set", "sweep={}", "--set", "report=[]", "--set", "keep=[]")
seeds = count(1)


def one_edited_case(folder: Path, code: Path) -> float:
    edit = f"record.seed={next(seeds)}"
    return timed(folder, "vsense", "run", "example", *ONE_CASE, "--set", edit, expect="1 computed", code=code)


def the_example(folder: Path, code: Path) -> float:
    """From nothing. Each version runs its own example."""
    results = f"results-{next(seeds)}"
    return timed(folder, "vsense", "run", "example", "--results", results, expect="25 computed", code=code)


if __name__ == "__main__":
    with Targets() as targets, tempfile.TemporaryDirectory() as scratch:
        versions = {release(scratch): Path(scratch, "old"), ROOT: Path(scratch, "new")}
        for code, folder in versions.items():
            folder.mkdir()
            the_example(folder, code)  # Fills the caches of Python and numba.
        for name, measure in ("one edited case", one_edited_case), ("the 25-case example", the_example):
            turns = [[measure(folder, code) for code, folder in versions.items()] for _ in range(REPEATS)]
            old, new = map(min, zip(*turns, strict=True))
            targets.ratio(name, old / new, 2, f"{new:.1f} s against {old:.1f} s")
