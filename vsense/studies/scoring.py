"""Score a case's estimate against its record, which may come in blocks."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from vsense.diagnostics.moments import Moments
from vsense.diagnostics.scores import BAND, compare, innovation_scores
from vsense.errors import InputError
from vsense.fatigue.damage import Tally
from vsense.filtering.results import Estimate
from vsense.records.base import Samples
from vsense.records.measured import Measured
from vsense.scenarios.result import Result
from vsense.scenarios.scenario import Scenario


class Block(NamedTuple):
    samples: Samples
    estimate: Estimate
    own: slice = slice(0, None)
    """The rows that no other block answers for."""


def score(case: Scenario, blocks: Iterable[Block], result: Result, histories: bool) -> None:
    """Of a long record, the lag and the innovations' scores are those of its first block."""
    signals = {name: member for name, member in case.estimated.items() if name not in case.parameters}
    factors = [case.fatigue.factor(name, member.unit) for name, member in signals.items()]
    tallies = [(Tally(case.fatigue, factor), Tally(case.fatigue, factor)) for factor in factors]
    pooled, kept, scored, end = [Moments(5) for _ in signals if case.record.long], [], 0, 0.0
    for samples, estimate, own in blocks:
        parts, end = (estimate.mean, estimate.std, samples.reference), samples.time[-1]
        if histories:
            result.scores.setdefault("clock", [float(samples.time[0]), samples.dt, 0])[2] += len(samples.time[own])
            kept.append([part[own].T for part in parts])
        rows = slice(max(own.start, case.first_scored(samples.time)), own.stop)
        if not len(samples.time[rows]):
            continue
        for i, (mean, std, reference) in enumerate(zip(*(np.ascontiguousarray(p[rows].T) for p in parts), strict=True)):
            if not scored:
                result.add(i, compare(mean, std, reference, samples.dt))
            if i >= len(signals):
                result.add(i, {"final_value": mean[-1], "final_error": abs(mean[-1] / reference[-1] - 1)})
                continue
            # An estimator that waits for later samples leaves the last ones open, which is no gap.
            count = len(mean) - int(np.argmax(~np.isnan(mean[::-1])))
            for tally, history in zip(tallies[i], (mean, reference), strict=True):
                tally.add(history[:count], count * samples.dt)
            if pooled:
                error = mean - reference
                inside = (np.abs(error) <= BAND * std) + 0 * (error + std)
                pooled[i].add(np.column_stack([mean + 0 * error, reference + 0 * error, error, std, inside]))
        if not scored and estimate.innovations is not None:
            seen = ~np.isnan(estimate.innovations)
            count = round(estimate.innovation_count * seen[rows].sum() / max(seen.sum(), 1))
            result.scores |= innovation_scores(estimate.innovations[rows], count)
        scored += 1
    if not scored:
        raise InputError(f"this is past the end of the record, at {end:g} s", "score_from")
    for i, moments in enumerate(pooled):
        result.add(i, _pooled_scores(moments))
    _add_fatigue(case, tallies, result)
    if histories:
        joined = (np.hstack(part) for part in zip(*kept, strict=True))
        result.arrays |= dict(zip(("estimate", "std", "reference"), joined, strict=True))


def _pooled_scores(moments: Moments) -> dict[str, float]:
    (guess, truth, error, *_), rms = moments.std, moments.rms
    with np.errstate(divide="ignore", invalid="ignore"):
        scores = {"rmse": rms[2], "mse": rms[2] ** 2, "nrmse": rms[2] / truth, "predicted_std": rms[3]}
        scores["coverage"] = moments.mean[4] if moments.count[4] else np.nan
        scores["correlation"] = (guess**2 + truth**2 - error**2) / (2 * guess * truth)
        scores["peak_error"] = moments.peak[0] / moments.peak[1] - 1
    return {name: value if np.isfinite(value) else np.nan for name, value in scores.items()}


def _add_fatigue(case: Scenario, tallies: list[tuple[Tally, Tally]], result: Result) -> None:
    for i, pair in enumerate(tallies):
        (load, damage), (true_load, true_damage) = (tally.totals() for tally in pair)
        result.add(
            i, {"del": load, "reference_del": true_load, "del_error": load / true_load - 1 if true_load else np.nan}
        )
        if case.fatigue.curve:
            result.add(i, {"damage": damage, "reference_damage": true_damage})
    if isinstance(case.record, Measured):  # A campaign joins the residuals of its files.
        states = [[tally.factor, tally.state()] for tally, _ in tallies]
        result.scores["tallies"] = {"fatigue": case.fatigue.model_dump(), "states": states}
