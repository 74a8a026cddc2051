"""Self-tuning beside the release at 9642a3e, on one core: python benchmarks/tuning.py

Both tune and smooth the same readings with the same structure. The times include the smoother and the band.
"""

import os

os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"))

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from _measure import ROOT, Targets, fastest

import vsense
from vsense.files import data_folder

sys.path.insert(0, str(ROOT / "tests"))
from helpers import STUDIES, case, observe, parsed

RELEASE = "9642a3e"
IN_RELEASE = """
import json, sys, time
import numpy as np, vsense
arrays = dict(np.load(sys.argv[1]))
y = arrays.pop("y")
model = vsense.Model.from_arrays(dt=float(arrays.pop("dt")), continuous=True, **arrays)
vsense.LatentForce().estimate(model, y[:100])  # This compiles and imports.
began = time.perf_counter()
estimate = vsense.LatentForce().estimate(model, y)
print(json.dumps([time.perf_counter() - began, estimate.log_likelihood, estimate.mean[:, 0].tolist()]))
"""


def in_release(folder: Path, model: vsense.Model, y: np.ndarray) -> tuple[float, float, np.ndarray]:
    """The release's time, its log-likelihood, and its estimate of the first target."""
    np.savez(
        folder / "case.npz",
        state_matrix=model.states.state,
        input_matrix=model.inputs.state,
        sensor_matrix=model.states.sensor,
        sensor_feedthrough=model.inputs.sensor,
        target_matrix=model.states.target,
        target_feedthrough=model.inputs.target,
        measurement_covariance=model.measurement_covariance,
        dt=model.dt,
        y=y,
    )
    command = [sys.executable, "-c", IN_RELEASE, "case.npz"]
    run = subprocess.run(
        command, cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)}, capture_output=True, check=True
    )
    seconds, likelihood, mean = json.loads(run.stdout)
    return seconds, likelihood, np.array(mean)


def compare(targets: Targets, folder: Path, name: str, study, speed: float | None) -> None:
    model, samples = observe(study)
    seconds, estimate = fastest(lambda: vsense.LatentForce().estimate(model, samples.sensors), 5)
    before, likelihood, mean = in_release(folder, model, samples.sensors)
    scored = samples.time >= study.score_from
    reference = samples.reference[scored, 0]
    now, then = (
        np.sqrt(np.mean((each[scored] - reference) ** 2)) / reference.std() for each in (estimate.mean[:, 0], mean)
    )
    targets.ratio(f"{name}, speed", before / seconds, speed, f"{seconds * 1e3:.0f} ms against {before:.2f} s")
    detail = f"{estimate.log_likelihood:.0f} against {likelihood:.0f}; nrmse {now:.4f} against {then:.4f}"
    targets.at_most(f"{name}, log-likelihood lost", likelihood - estimate.log_likelihood, 5, detail)


if __name__ == "__main__":
    with Targets() as results, tempfile.TemporaryDirectory() as temporary:
        archive = subprocess.run(["git", "archive", RELEASE, "vsense"], cwd=ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", temporary], input=archive.stdout, check=True)
        release = Path(temporary)

        inputs = STUDIES / "estimation"
        compare(results, release, "simulated monopile", parsed((inputs / "clean.yaml").read_text(), str(inputs)), 10)
        matern = {"inputs.force.signal": {"kind": "matern", "std": 30.0, "time_scale": 0.4}, "record.hold": "first"}
        compare(results, release, "three masses", case("example", matern | {"disturbances": {}}), None)
        if data_folder().is_dir():
            compare(results, release, "OC3 monopile", case("oc3-monopile"), 10)
            compare(results, release, "shake table, with its modes", case("shake-table-updated"), None)
        else:
            print("The public records are absent; see docs/data.md.")
