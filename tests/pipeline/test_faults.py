"""After any fault, the same command finishes and gives the cube of an undisturbed run."""

import contextlib
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
import xarray as xr
from inline import cube_inline, run_inline

import vsense

STUDIES = Path(__file__).parents[1] / "inputs"
COMMAND = [sys.executable, "-m", "vsense", "run", "slow.yaml", "--cores", "2"]


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    return cube_inline(STUDIES / "slow.yaml", results=tmp_path_factory.mktemp("results"))


@pytest.fixture
def study(folder, undisturbed):
    """On leaving, another run must finish with the right cube, and keep every finished case."""
    folder.copy("slow.yaml"), folder.copy("slow.py")
    yield folder
    kept = vsense.status("slow.yaml").cached
    status = run_inline("slow.yaml")
    assert (status.computed, status.cached) == (24 - kept, kept)
    xr.testing.assert_identical(vsense.open_cube("slow"), undisturbed)


def finished():
    return sorted(Path("results/.cache/cases").glob("*/[!.]*.npz"))


@contextlib.contextmanager
def running(until_cases=0):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    # A shell's background jobs inherit an ignored SIGINT.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(COMMAND, start_new_session=True, env=os.environ | {"PAUSE": "0.1"}, **options) as run:
        while len(finished()) < until_cases:
            assert run.poll() is None
            time.sleep(0.02)
        yield run


def test_killed_at_random_moments_with_the_previous_cube_still_readable(study):
    run_inline("slow.yaml", overrides={"sweep.record.seed": [0, 1]})
    pauses = random.Random(0)
    for cases in 0, 5, 14, 24:
        with running(cases) as run:
            time.sleep(pauses.uniform(0, 0.2 if cases else 1.5))
            os.killpg(run.pid, signal.SIGKILL)
        assert len(finished()) >= cases
        assert vsense.open_cube("slow")["estimate"].notnull().all()
    assert "0 computed, 24 cached, 0 failed" in study.vsense("run", "slow.yaml")


def test_ctrl_c(study):
    with running(3) as run:
        os.killpg(run.pid, signal.SIGINT)
        printed = run.communicate()[0]
    assert (run.returncode, printed.strip()) == (130, "vsense: interrupted; finished cases are kept")
    assert " 0 failed" in study.vsense("run", "slow.yaml")


def test_nothing_outlives_a_killed_command(study):
    with running(1) as run:
        family = psutil.Process(run.pid).children(recursive=True)
        run.kill()
        run.communicate(timeout=20)  # The pipe closes when the last of them has ended.
    assert len(family) >= 3
    assert not [each for each in psutil.wait_procs(family, timeout=1)[1] if each.status() != psutil.STATUS_ZOMBIE]


def test_a_killed_worker_fails_its_case_alone(study):
    with running(3) as run:
        workers = [each for each in psutil.Process(run.pid).children(recursive=True) if "--pipe" in each.cmdline()]
        workers[-1].kill()
        printed = run.communicate()[0]
    assert run.returncode == 1
    assert "23 computed, 0 cached, 1 failed" in printed
    assert "worker process died" in printed


def test_a_second_run_is_refused(study):
    with running(1) as run:
        os.killpg(run.pid, signal.SIGSTOP)
        try:
            assert "another run is using these results" in study.vsense("run", "slow.yaml", status=2)
        finally:
            os.killpg(run.pid, signal.SIGCONT)
        run.communicate()
    assert run.returncode == 0


def test_a_truncated_case_file(study):
    run_inline("slow.yaml")
    finished()[3].write_bytes(finished()[3].read_bytes()[:500])
    assert vsense.status("slow.yaml").missing == 1


def test_writes_that_fail(study):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))

    run = subprocess.run(COMMAND, preexec_fn=limit, capture_output=True, text=True)
    assert run.returncode == 1
    assert "File too large" in run.stdout + run.stderr
    assert "Traceback" not in run.stdout + run.stderr


def test_a_full_disk(study):
    """A small file system in a mount namespace of its own, which ends with the command."""
    Path("small").mkdir()
    script = 'mount -t tmpfs -o size=160k none small; "$@" --results small; code=$?; cp -r small results; exit $code'
    if (
        not shutil.which("unshare")
        or subprocess.run(["unshare", "-rm", "mount", "-t", "tmpfs", "none", "small"]).returncode
    ):
        pytest.skip("this system gives no mount namespace")
    run = subprocess.run(["unshare", "-rm", "sh", "-c", script, "sh", *COMMAND], capture_output=True, text=True)
    assert run.returncode == 1
    assert "No space left" in run.stdout + run.stderr
    assert "Traceback" not in run.stdout + run.stderr
    assert 0 < len(finished()) < 24
