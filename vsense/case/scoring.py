"""Score a case's estimate against its record, which may come in blocks."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from vsense.case.result import Result
from vsense.case.scenario import Scenario
from vsense.diagnostics.moments import Moments
from vsense.diagnostics.scores import BAND, compare, innovation_scores
from vsense.errors import InputError
from vsense.fatigue.damage import FatigueCounter, packed
from vsense.filtering.results import Estimate
from vsense.records.base import Samples
from vsense.records.measured import Measured
from vsense.statespace.arrays import Array
from vsense.studies.summaries import EXCERPT_SAMPLES


class Block(NamedTuple):
    """A part of the record with its estimate."""

    samples: Samples
    estimate: Estimate
    own: slice = slice(0, None)
    """The rows that no other block answers for."""


class History(NamedTuple):
    """The scored samples of one estimated quantity within a block, (samples,) each."""

    mean: Array
    std: Array
    reference: Array
    counted: Array
    """The history whose cycles are counted: `mean`, or a likelier one about it."""


def score(scenario: Scenario, blocks: Iterable[Block], result: Result, keep_histories: bool) -> None:
    """Add all scores to `result`. Of a long record, the lag and the innovations' scores are its first block's."""
    signals = [
        _Signal(scenario, name, member.unit)
        for name, member in scenario.estimated.items()
        if name not in scenario.parameters
    ]
    kept = []
    scored: tuple[Block, slice] | None = None
    end = 0.0
    for block in blocks:
        samples, _, own = block
        end = samples.time[-1]
        if keep_histories:
            kept.append(block)
        rows = slice(max(own.start, scenario.first_scored(samples.time)), own.stop)
        if not len(samples.time[rows]):
            continue
        histories = _histories(block, rows)
        if scored is None:
            scored = (block, rows)
            _score_first_block(block, rows, histories, result)
        for signal, history in zip(signals, histories, strict=False):
            signal.add(history, samples.dt)
        for column in range(len(signals), len(histories)):
            result.add(column, _parameter_scores(histories[column]))
    if scored is None:
        raise InputError(f"this is past the end of the record, at {end:g} s", "score_from")

    for column, signal in enumerate(signals):
        result.add(column, signal.scores())
    if isinstance(scenario.record, Measured) and signals:
        _note_for_campaign(scenario, *scored, signals, result)
    if keep_histories:
        _keep_histories(kept, result)


def _histories(block: Block, rows: slice) -> list[History]:
    samples, estimate, _ = block
    counted = estimate.mean if estimate.unseen is None else estimate.mean + estimate.unseen
    parts = estimate.mean, estimate.std, samples.reference, counted
    by_quantity = [np.ascontiguousarray(part[rows].T) for part in parts]
    return [History(*quantity) for quantity in zip(*by_quantity, strict=True)]


def _score_first_block(block: Block, rows: slice, histories: list[History], result: Result) -> None:
    for column, history in enumerate(histories):
        result.add(column, compare(history.mean, history.std, history.reference, block.samples.dt))
    innovations = block.estimate.innovations
    if innovations is not None:
        seen = ~np.isnan(innovations)
        count = round(block.estimate.innovation_count * seen[rows].sum() / max(seen.sum(), 1))
        result.scores |= innovation_scores(innovations[rows], count)


def _parameter_scores(history: History) -> dict[str, float]:
    return {"final_value": history.mean[-1], "final_error": abs(history.mean[-1] / history.reference[-1] - 1)}


class _Signal:
    """The scores of a target or an input that add up over blocks."""

    def __init__(self, scenario: Scenario, name: str, unit: str) -> None:
        self.measured = isinstance(scenario.record, Measured)
        section = getattr(scenario.targets.get(name), "group", None)
        factor = scenario.fatigue.factor(section if section in scenario.fatigue.stress_factors else name, unit)
        self.estimate = FatigueCounter(scenario.fatigue, factor, histogram=self.measured)
        self.reference = FatigueCounter(scenario.fatigue, factor)
        self.errors = Moments(5) if scenario.record.long else None
        self.sizes = Moments(2)

    def add(self, history: History, dt: float) -> None:
        mean, std, reference, counted = history
        # An estimator that waits for later samples leaves the last ones open, which is no gap.
        count = len(mean) - int(np.argmax(~np.isnan(mean[::-1])))
        self.estimate.add(counted[:count], count * dt)
        self.reference.add(reference[:count], count * dt)
        if self.measured:
            self.sizes.add(np.array([mean, std]).T)
        if self.errors:
            error = mean - reference
            paired = np.where(np.isnan(error), np.nan, [mean, reference])
            inside = np.where(np.isnan(error + std), np.nan, np.abs(error) <= BAND * std)
            self.errors.add(np.column_stack([*paired, error, std, inside]))

    def scores(self) -> dict[str, float]:
        estimated = self.estimate.totals()
        true = self.reference.totals()
        scores = _pooled_scores(self.errors) if self.errors else {}
        scores["del"] = estimated.equivalent_range
        scores["reference_del"] = true.equivalent_range
        scores["del_error"] = estimated.relative_error(true)
        if self.estimate.fatigue.curve:
            scores["damage"] = estimated.damage
            scores["reference_damage"] = true.damage
        return scores

    def relative_std(self) -> float:
        """The estimator's standard deviation over that of its estimate."""
        size = self.sizes.std[0]
        return float(self.sizes.rms[1] / size) if size else np.nan


def _pooled_scores(moments: Moments) -> dict[str, float]:
    """From the moments of the estimate, the reference, the error, the predicted deviation and the coverage."""
    estimate_std, reference_std, error_std, _, _ = moments.std
    _, _, rmse, predicted_std, _ = moments.rms
    estimate_peak, reference_peak, *_ = moments.peak
    with np.errstate(divide="ignore", invalid="ignore"):
        scores = {
            "rmse": rmse,
            "mse": rmse**2,
            "nrmse": rmse / reference_std,
            "predicted_std": predicted_std,
            "coverage": moments.mean[-1] if moments.count[-1] else np.nan,
            "correlation": (estimate_std**2 + reference_std**2 - error_std**2) / (2 * estimate_std * reference_std),
            "peak_error": estimate_peak / reference_peak - 1,
        }
    return {name: value if np.isfinite(value) else np.nan for name, value in scores.items()}


def _note_for_campaign(scenario: Scenario, first: Block, rows: slice, signals: list[_Signal], result: Result) -> None:
    """Store what it takes to join this file with others, without reading it again."""
    result.arrays |= packed([signal.estimate for signal in signals] + [signal.reference for signal in signals])
    samples = first.samples
    damage = np.nan_to_num([signal.estimate.totals().damage for signal in signals])
    hardest = int(np.argmax(damage))
    result.arrays["excerpt"] = _excerpt(first, rows, hardest)
    result.scores["record"] = {
        "excerpt": hardest,
        "start": samples.start,
        "duration": max(signal.estimate.duration for signal in signals),
        "conditions": {name: list(statistics) for name, statistics in samples.statistics.items()},
        "fatigue": scenario.fatigue.model_dump(exclude_defaults=True),
        "relative_std": [signal.relative_std() for signal in signals],
    }


def _excerpt(block: Block, rows: slice, column: int) -> Array:
    """Time, estimate, deviation and reference about a signal's largest swing, for a campaign's page."""
    samples, estimate, _ = block
    whole = np.array(
        [samples.time[rows], estimate.mean[rows, column], estimate.std[rows, column], samples.reference[rows, column]]
    )
    swing = np.ma.masked_invalid(whole[1]).anom()
    peak = int(np.argmax(np.abs(swing.filled(0))))
    start = max(0, min(peak - EXCERPT_SAMPLES // 2, whole.shape[1] - EXCERPT_SAMPLES))
    excerpt = np.full((len(whole), EXCERPT_SAMPLES), np.nan, np.float32)
    part = whole[:, start : start + EXCERPT_SAMPLES]
    excerpt[:, : part.shape[1]] = part
    return excerpt


def _keep_histories(blocks: list[Block], result: Result) -> None:
    result.arrays["estimate"] = np.hstack([estimate.mean[own].T for _, estimate, own in blocks])
    result.arrays["std"] = np.hstack([estimate.std[own].T for _, estimate, own in blocks])
    result.arrays["reference"] = np.hstack([samples.reference[own].T for samples, _, own in blocks])
    first = blocks[0].samples
    result.scores["clock"] = [float(first.time[0]), first.dt, result.arrays["estimate"].shape[1]]
