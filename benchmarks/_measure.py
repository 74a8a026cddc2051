"""Timing, and targets that fail the benchmark when they are missed."""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psutil

ROOT = Path(__file__).parent.parent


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


def timed(folder: Path | str, *words: str, expect: str = "", repeats: int = 1) -> float:
    command = [sys.executable, "-m", *words]
    seconds, run = fastest(lambda: subprocess.run(command, cwd=folder, capture_output=True, text=True), repeats)
    if run.returncode or expect not in run.stdout:
        raise SystemExit(run.stdout + run.stderr)
    return seconds


def watched(folder: Path | str, *words: str, expect: str = "") -> tuple[float, dict[str, float]]:
    """The wall time, and the peak memory in GB of the largest `worker` and of the `coordinator` with its Snakemake."""
    began, peaks = time.perf_counter(), dict[int, tuple[bool, float]]()
    with tempfile.TemporaryFile("w+") as log:
        run = psutil.Popen([sys.executable, "-m", *words], cwd=folder, stdout=log, stderr=log)
        while run.poll() is None:
            with suppress(psutil.Error, OSError, TypeError):
                for process in run, *run.children(recursive=True):
                    peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
                    peaks[process.pid] = "popen_loky" in " ".join(process.cmdline()), int(peak[1]) * 1024 / 1e9
            time.sleep(0.5)
        log.seek(0)
        if expect not in (printed := log.read()) or run.returncode:
            raise SystemExit(printed)
    workers = max((size for worker, size in peaks.values() if worker), default=0)
    coordinator = sum(size for worker, size in peaks.values() if not worker)
    return time.perf_counter() - began, {"worker": workers, "coordinator": coordinator}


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
