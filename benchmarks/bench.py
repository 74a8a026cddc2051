"""The extended filter on the test bench, with 10 hub modes and 120 balls, against the clock."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from _measure import Targets, fastest

from vsense.case.model import nonlinear_problem
from vsense.case.prepare import new_context, prepare
from vsense.studies.study import Study, find_study

if __name__ == "__main__":
    with Targets() as targets:
        case = Study.read(find_study("bench-loads"), {"time_step": "0.01 s", "noise": 1e-7}).case((0, 0))
        prepared = prepare(case, new_context(case))
        samples, problem = next(prepared.blocks).samples, nonlinear_problem(case, prepared.model, None)
        seconds, estimate = fastest(lambda: case.estimator.estimate(problem, samples.sensors), 3)
        assert (np.std(estimate.mean - samples.reference, axis=0) < 0.05 * samples.reference.std(axis=0)).all()
        targets.ratio(
            "real time at 0.01 s",
            case.record.duration / seconds,
            1,
            f"{seconds / len(samples.time) * 1e3:.1f} ms a step",
        )
