"""The histories that the page's explorer carries: whole where they fit, and else thinned or of some cases only."""

from collections.abc import Iterator
from itertools import groupby
from math import ceil
from typing import Any

import numpy as np

from vsense.report.hints import Cube
from vsense.report.packing import Numbers, single_precision
from vsense.report.scores import main_score, mean
from vsense.report.traces import BAND, TARGETS, Trace, target_signals
from vsense.report.units import readable
from vsense.statespace.arrays import Array

CARRIED_SAMPLES = 600_000
"""Over all cases and targets. A sample adds three to nine bytes to the page."""
LEAST_SAMPLES = 1000
"""No history is thinned further than this. Cases are left out instead."""
READ_AT_ONCE = 2**21
"""Samples. Neighbouring cases share their files in the cube, so they are read together."""
_KEPT_BITS = 0xFFFFFF00
"""Of a number in single precision. They hold it to 3e-5, and the rest would only enlarge the page."""


def histories_data(cube: Cube, numbers: Numbers) -> dict[int, list[dict[str, Any]]] | None:
    """By a case's place in the flattened cube, the histories of its targets. None if the study keeps none."""
    if not TARGETS.kept_in(cube):
        return None
    targets, samples = cube["estimate"].shape[-2:]
    room = max(1, CARRIED_SAMPLES // (targets * min(samples, LEAST_SAMPLES)))
    cases = _most_telling(cube, room)
    most_samples = max(LEAST_SAMPLES, CARRIED_SAMPLES // (targets * max(1, len(cases))))
    signals = target_signals(cube)
    histories: dict[int, list[dict[str, Any]]] = {}
    for case, traces in _read(cube, cases):
        histories[case] = [
            {"target": signal.position} | _history(trace, signal.unit, most_samples, numbers)
            for signal, trace in zip(signals, traces, strict=True)
            if np.isfinite(trace.estimate).any()
        ]
    return histories


def _most_telling(cube: Cube, room: int) -> list[int]:
    """The cases that work. Where there is no room for all, those with the lowest and with the highest errors."""
    working = np.flatnonzero(cube["status"].values == "ok")
    if len(working) <= room:
        return working.tolist()
    errors = mean(cube[main_score(cube)], ["target"]).values.ravel()
    ranked = working[np.argsort(errors[working], kind="stable")].tolist()
    highest = room // 2
    return sorted(ranked[: room - highest] + ranked[len(ranked) - highest :])


def _read(cube: Cube, cases: list[int]) -> Iterator[tuple[int, list[Trace]]]:
    """Each of these cases, which are in the cube's order, with a trace for each target."""
    axes = cube.attrs["axes"]
    signals = target_signals(cube)
    targets, samples = cube["estimate"].shape[-2:]
    together = max(1, READ_AT_ONCE // (targets * samples))
    histories = cube[[*TARGETS.variables, "time"]]
    for _, group in groupby(cases, lambda case: case // together):
        neighbours = list(group)
        indices = np.argwhere(np.isin(np.arange(cube["status"].size), neighbours).reshape(cube["status"].shape))
        needed = {axis: np.unique(positions).tolist() for axis, positions in zip(axes, indices.T, strict=True)}
        block = histories.isel(needed).compute()
        for case, index in zip(neighbours, indices, strict=True):
            within = {axis: needed[axis].index(position) for axis, position in zip(axes, index, strict=True)}
            yield case, TARGETS.traces(block.isel(within), signals, None)


def _history(trace: Trace, unit: str, most_samples: int, numbers: Numbers) -> dict[str, Any]:
    """One target's curves in a readable unit, on a clock that begins at `start` and advances by `step`.

    A history that is too long becomes the least and the greatest value of each span of samples, so no peak is lost.
    Its band is then the widest within each span.
    """
    scale = readable(unit, [trace.estimate, trace.reference])
    count = len(trace.time)
    step = (trace.time[-1] - trace.time[0]) / max(1, count - 1)
    curves = {"estimate": trace.estimate, "reference": trace.reference}
    half_width = BAND * trace.std
    span = 1
    if count > most_samples:
        span = ceil(2 * count / most_samples)
        starts = np.arange(0, count, span)
        curves = {name: _extremes(values, starts) for name, values in curves.items()}
        half_width = np.repeat(np.fmax.reduceat(half_width, starts), 2)
        step *= span / 2
    history = {"unit": scale.unit, "start": float(trace.time[0]), "step": float(step), "span": span}
    for name, values in (curves | {"band": half_width}).items():
        if np.isfinite(values).any():
            history[name] = numbers.add(_rounded(scale(values)))
    return history


def _extremes(values: Array, starts: Array) -> Array:
    """The least and the greatest value of each span, in rising order where the span rises and else falling."""
    least = np.fmin.reduceat(values, starts)
    greatest = np.fmax.reduceat(values, starts)
    ends = np.append(starts[1:], len(values)) - 1
    rises = values[ends] >= values[starts]
    return np.where(rises, [least, greatest], [greatest, least]).T.ravel()


def _rounded(values: Array) -> Array:
    return (single_precision(values).view("<u4") & _KEPT_BITS).view("<f4")
