"""A million cases from the cache to the page, in about eight minutes: python benchmarks/million.py [CASES]

The cases are not computed or keyed: their keys are made up, and their results are copies of a hundred real ones.
`scale.py 1000000` does all of it, in about two and a half hours.
"""

import hashlib
import sys
import tempfile
from pathlib import Path

from _measure import Targets, small_study, watched
from scale import hold_to_the_limits

from vsense.cache.store import Store
from vsense.pipeline.expansion import identity_of
from vsense.pipeline.plan import plan_study
from vsense.pipeline.work import compute_case
from vsense.studies.study import Study

CASES = int(sys.argv[1]) if sys.argv[1:] else 1_000_000
REAL = 100
JOBS = 100


def fill_the_cache(folder: Path) -> None:
    """As a run would have left it before the cube's job."""
    real = Store(folder / "real")
    plan = plan_study(Study.read(small_study(folder, REAL)), real)
    for position in range(REAL):
        compute_case(plan, position, real)
    results = [real.read(name) for name in plan.files]

    store = Store(folder / "results")
    expansion = plan.expansion
    expansion.identity = identity_of(Study.read(small_study(folder, CASES)))
    code = Store.code(expansion.keys[0])
    hashes = (hashlib.md5(str(case).encode()).hexdigest() for case in range(CASES))
    expansion.keys = [f"{each}_{each}_{code}" for each in hashes]
    expansion.kinds = [0] * CASES
    expansion.save(store.study("small"))
    for first in range(0, CASES, CASES // JOBS):
        with store.archiving() as job:
            for case in range(first, first + CASES // JOBS):
                job.writer.add(f"{expansion.keys[case]}.npz", results[case % REAL], is_plain=True)


if __name__ == "__main__":
    with Targets() as targets, tempfile.TemporaryDirectory() as scratch:
        fill_the_cache(Path(scratch))
        seconds, used = watched(scratch, "vsense", "run", "small.yaml", "--cores", "2", expect=f"{CASES} cached")
        print(f"{CASES:,} cached cases to the cube and the page: {seconds:.0f} s")
        hold_to_the_limits(Path(scratch), used, targets)
