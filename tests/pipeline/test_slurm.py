"""On a real Slurm: scripts/with-slurm .venv/bin/pytest tests/pipeline/test_slurm.py"""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
import xarray as xr

import vsense

HERE = Path("/etc/slurm/slurm.conf")
pytestmark = pytest.mark.skipif(
    not (HERE.exists() and "ClusterName=vsense" in HERE.read_text()), reason="run it through scripts/with-slurm"
)


def test_the_script_leaves_a_configuration_alone():
    before = HERE.read_text()
    refused = subprocess.run([Path(__file__).parents[2] / "scripts/with-slurm", "true"], capture_output=True, text=True)
    assert (refused.returncode, HERE.read_text()) == (2, before)


def test_a_study_begun_locally_continues_on_slurm_and_gives_the_local_cube(folder):
    bare = "--set", "report=[]"
    folder.vsense("run", "two-mass-noise", "--set", "sweep.record.seed={seeds: 2}", *bare)
    assert "432 computed, 48 cached, 0 failed" in folder.vsense("run", "two-mass-noise", "--profile", "slurm", *bare)
    assert "slurm" in Path("results/.cache/snakemake.log").read_text().lower()
    assert "0 computed" in folder.vsense("run", "two-mass-noise", *bare)
    local = vsense.run("two-mass-noise", results="local", overrides={"report": [], "cases_per_job": 60}, quiet=True)
    xr.testing.assert_identical(vsense.open_cube("two-mass-noise"), local)


def test_after_a_cancelled_job_only_the_missing_cases_are_computed(folder, monkeypatch):
    monkeypatch.setenv("PAUSE", "0.15")
    shutil.copy(Path(__file__).parents[1] / "inputs/slow.py", folder.path)
    study = folder.copy("slow.yaml")
    command = [sys.executable, "-m", "vsense", "run", study, "--profile", "slurm", "--set", "cases_per_job=24"]
    with subprocess.Popen([*command, "--", "--retries", "0"]) as run:
        while len(list(folder.path.glob("results/.cache/cases/*/[!.]*.npz"))) < 4:
            assert run.poll() is None
            time.sleep(0.05)
        subprocess.run(["scancel", "--me"], check=True)
    done = vsense.status(study).cached
    assert run.returncode == 1
    assert 4 <= done < 24
    assert f"{24 - done} computed, {done} cached" in folder.vsense(*command[3:])


def test_cancelling_a_packed_run_loses_only_the_running_jobs(folder, monkeypatch):
    monkeypatch.setenv("PAUSE", "0.05")
    folder.copy("slow.py")
    study = folder.copy("slow.yaml")
    packed = {"sweep": {"record.seed": {"seeds": 200}}, "cases_per_job": 50}
    settings = [word for key, value in packed.items() for word in ("--set", f"{key}={json.dumps(value)}")]
    command = [sys.executable, "-m", "vsense", "run", study, "--profile", "slurm", *settings]
    with subprocess.Popen([*command, "--", "--retries", "0"]) as run:
        while not (finished := len(list(folder.path.glob("results/.cache/archives/[!.]*")))):
            assert run.poll() is None
            time.sleep(0.05)
        subprocess.run(["scancel", "--me"], check=True)
    done = vsense.status(study, overrides=packed).cached
    assert done in range(50 * finished, 200, 50)
    assert f"{200 - done} computed, {done} cached" in folder.vsense("run", study, *settings)


def test_a_refused_job_gives_sbatchs_own_message(folder):
    words = "run", folder.copy("sdof.yaml"), "--profile", "slurm", "--set", "sweep={}"
    printed = folder.vsense(*words, "--", "--set-resources", "case:slurm_partition=nowhere", status=1)
    assert "1 failed: SLURM sbatch failed" in printed
    assert "invalid partition" in printed.lower()


def test_the_jobs_of_a_killed_command_are_cancelled(folder, monkeypatch):
    def queued():
        return subprocess.run(["squeue", "--noheader"], capture_output=True, check=True).stdout

    monkeypatch.setenv("PAUSE", "60")
    folder.copy("slow.py")
    command = [sys.executable, "-m", "vsense", "run", folder.copy("slow.yaml"), "--profile", "slurm"]
    with subprocess.Popen([*command, "--set", "cases_per_job=24"]) as run:
        while not queued():
            assert run.poll() is None
            time.sleep(0.2)
        time.sleep(1)
        run.kill()
    deadline = time.monotonic() + 20
    while queued():
        assert time.monotonic() < deadline
        time.sleep(0.2)
