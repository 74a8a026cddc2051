"""The extended filter on the test bench, with 10 hub modes and 120 balls, against the clock and against d1240b9.

Each version filters the same readings in a process of its own, in turn, and is timed by its processor time.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pickle
import tempfile
from pathlib import Path

import numpy as np
from _measure import FORKING_RELEASE, ROOT, Targets, release, timed

from vsense.case.prepare import new_context, prepare
from vsense.studies.study import Study, find_study

SETTINGS = {
    "time_step": "0.01 s",
    "noise": 1e-7,
    # Each version reads its own study, and the two differ in these.
    "inputs.fz.signal.amplitude": 3e5,
    "estimator.input_step_std": {"fx": 700, "fy": 900, "fz": 3000},
}
ROUNDS = 3
REPEATS = 3
"""Of the filter within a process. The fastest counts."""
FILTER = f"""
import pickle, time
from pathlib import Path
from vsense.studies.study import Study, find_study

case = Study.read(find_study("bench-loads"), {SETTINGS}).case((0, 0))
try:
    from vsense.case.model import nonlinear_problem
    from vsense.case.prepare import new_context, prepare
    problem = nonlinear_problem(case, prepare(case, new_context(case)).model, None)
except ImportError:  # The release.
    from vsense.scenarios.estimation import empty_result, observe
    from vsense.scenarios.model import nonlinear_problem
    problem = nonlinear_problem(case, observe(case, None, empty_result(case))[1], None)
readings = pickle.loads(Path("readings.pickle").read_bytes())
case.estimator.estimate(problem, readings[:10])
seconds = []
for _ in range({REPEATS}):
    began = time.process_time()
    estimate = case.estimator.estimate(problem, readings)
    seconds.append(time.process_time() - began)
Path("found.pickle").write_bytes(pickle.dumps((min(seconds), estimate.mean, estimate.std)))
"""

if __name__ == "__main__":
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        case = Study.read(find_study("bench-loads"), SETTINGS).case((0, 0))
        samples = next(prepare(case, new_context(case)).blocks).samples
        Path(folder, "readings.pickle").write_bytes(pickle.dumps(samples.sensors))
        Path(folder, "filtering.py").write_text(FILTER)
        old = release(folder, FORKING_RELEASE)
        seconds = {old: np.inf, ROOT: np.inf}
        found = {}
        for code in [old, ROOT] * ROUNDS:
            timed(folder, "filtering", code=code)
            spent, *found[code] = pickle.loads(Path(folder, "found.pickle").read_bytes())
            seconds[code] = min(seconds[code], spent)

        error = np.std(found[ROOT][0] - samples.reference, axis=0)
        assert (error < 0.05 * samples.reference.std(axis=0)).all()
        for name, now, before in zip(("mean", "band"), found[ROOT], found[old], strict=True):
            difference = np.abs(now - before).max(axis=0) / np.abs(before).max(axis=0)
            targets.at_most(f"the {name}'s difference from {FORKING_RELEASE}", difference.max(), 1e-8)
        detail = f"{seconds[ROOT] / len(samples.time) * 1e3:.1f} ms a step"
        targets.ratio("real time at 0.01 s", case.record.duration / seconds[ROOT], 1, detail)
        targets.ratio(f"against {FORKING_RELEASE}", seconds[old] / seconds[ROOT], 2)
