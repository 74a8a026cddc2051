"""Timing, and targets that fail the benchmark when they are missed."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psutil

ROOT = Path(__file__).parent.parent
RELEASE = "9642a3e"
"""The commit of version 0.1.0."""
FORKING_RELEASE = "d1240b9"
"""The last one that forked its workers from one process, and so started soonest."""


def small_study(folder: Path, cases: int) -> Path:
    """The one-mass example, 2,000 samples long, on a grid of model errors."""
    base = (ROOT / "tests/inputs/sdof.yaml").read_text().split("sweep:")[0].replace("duration: 10.0", "duration: 2.0")
    (folder / "small.yaml").write_text(
        f"{base}sweep:\n  model_error.mass: {{linear: [-0.2, 0.2], count: {cases // 50}}}\n"
        "  model_error.stiffness: {linear: [-0.2, 0.2], count: 50}\n"
    )
    return folder / "small.yaml"


def fastest(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The shortest wall time, and the last result."""
    times, result = [], None
    for _ in range(repeats):
        del result
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


def release(folder: Path | str, commit: str = RELEASE) -> Path:
    """The code of a release, unpacked below `folder` from this repository's history."""
    target = Path(folder, commit)
    target.mkdir()
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", target], input=archive, check=True)
    return target


def environment(code: Path = ROOT) -> dict[str, str]:
    """In which `code` is the vsense that is imported, with cached bytecode as in an installed one."""
    kept = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return kept | {"PYTHONPATH": str(code)}


def timed(folder: Path | str, *words: str, expect: str = "", repeats: int = 1, code: Path = ROOT) -> float:
    """The shortest wall time of `python -m WORDS`, which must print what is expected."""

    def work() -> subprocess.CompletedProcess[str]:
        command = [sys.executable, "-m", *words]
        return subprocess.run(command, cwd=folder, env=environment(code), capture_output=True, text=True)

    seconds, run = fastest(work, repeats)
    if run.returncode or expect not in run.stdout:
        raise SystemExit(run.stdout + run.stderr)
    return seconds


def watched(folder: Path | str, *words: str, expect: str = "", code: Path = ROOT) -> tuple[float, dict[str, float]]:
    """The wall time of `python -m WORDS`, and what its processes took.

    `worker` is the peak memory in GB of the largest worker, and `coordinator` that of the command with its Snakemake.
    `largest` is that of any one process.
    `threads` is the most that Snakemake's process had, and `cpu_share` its share of `cpu`, all processor time in s.
    """
    began = time.perf_counter()
    peaks: dict[int, float] = {}
    cpu: dict[int, float] = {}
    threads: dict[int, int] = defaultdict(int)
    with tempfile.TemporaryFile("w+") as log:
        run = psutil.Popen([sys.executable, "-m", *words], cwd=folder, env=environment(code), stdout=log, stderr=log)
        snakemake = run.pid
        while run.poll() is None:
            with suppress(psutil.Error, OSError, TypeError):
                for process in run, *run.children(recursive=True):
                    peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
                    peaks[process.pid] = int(peak[1]) * 1024 / 1e9
                    cpu[process.pid] = sum(process.cpu_times()[:2])
                    threads[process.pid] = max(threads[process.pid], process.num_threads())
                    if "vsense.pipeline.coordinator" in process.cmdline():
                        snakemake = process.pid
            with suppress(psutil.TimeoutExpired):
                run.wait(0.25)
        seconds = time.perf_counter() - began
        log.seek(0)
        printed = log.read()
        if expect not in printed or run.returncode:
            raise SystemExit(printed)
    coordinators = {run.pid, snakemake}
    return seconds, {
        "worker": max((size for process, size in peaks.items() if process not in coordinators), default=0),
        "coordinator": sum(peaks.get(process, 0) for process in coordinators),
        "largest": max(peaks.values()),
        "threads": threads[snakemake],
        "cpu": sum(cpu.values()),
        "cpu_share": cpu[snakemake] / sum(cpu.values()),
    }


class Targets:
    def __init__(self) -> None:
        self.missed: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if self.missed and error is None:
            raise SystemExit(f"missed: {'; '.join(self.missed)}")

    def ratio(self, name: str, value: float, at_least: float | None, detail: str = "") -> None:
        goal = "" if at_least is None else f"at least {at_least:g}"
        self._report(name, f"{value:.1f} x", goal, at_least is None or value >= at_least, detail)

    def at_most(self, name: str, value: float, most: float, detail: str = "") -> None:
        self._report(name, f"{value:.3g}", f"at most {most:g}", value <= most, detail)

    def _report(self, name: str, value: str, goal: str, met: bool, detail: str) -> None:
        notes = "; ".join(filter(None, [goal, detail]))
        print(f"{name}: {value}" + (f" ({notes})" if notes else "") + ("" if met else "  MISSED"), flush=True)
        self.missed += [name] * (not met)
