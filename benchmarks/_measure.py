"""Timing, and targets that fail the benchmark when they are missed."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

ROOT = Path(__file__).parent.parent


def small_study(folder: Path, cases: int) -> Path:
    """The one-mass example, 2,000 samples long, on a grid of model errors."""
    base = (ROOT / "tests/studies/sdof.yaml").read_text().split("sweep:")[0].replace("duration: 10.0", "duration: 2.0")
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
