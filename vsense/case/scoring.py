"""Score a case's estimate against its record, block by block."""

from typing import NamedTuple

import numpy as np

from vsense.case.blocks import Accumulator, Block
from vsense.case.result import Result
from vsense.case.scenario import Scenario
from vsense.case.variables import EXCERPT_SAMPLES
from vsense.diagnostics.moments import Moments
from vsense.diagnostics.record_free import Truth, signal_moments, steady_error, steady_spectra
from vsense.diagnostics.scores import BAND, Comparison, innovation_scores
from vsense.errors import InputError
from vsense.fatigue.damage import Fatigue, FatigueCounter
from vsense.fatigue.kept import KeptCycles, packed
from vsense.fatigue.spectral import equivalent_ranges
from vsense.filtering.results import SteadyState, estimated_length
from vsense.records.measured import Measured
from vsense.statespace.arrays import Array

SCATTER_IN_LOAD = 0.7
"""An error of scale moves a damage-equivalent load by its whole size, and any other by this share of it."""
WIDEST = 10.0
"""The logarithm of the largest factor in an interval. One so wide says only that nothing is known."""


class History(NamedTuple):
    """The scored samples of one estimated quantity within a block, (samples,) each."""

    mean: Array
    std: Array
    reference: Array
    counted: Array
    """The history whose cycles are counted: `mean`, or a likelier one about it."""
    offset_variance: float
    """The part of the variance `std`^2 that is a constant error, and so makes no cycles."""
    stiffness_variance: float
    """The part that is an error of scale, as a wrong stiffness gives."""


class Scorer(Accumulator):
    """Adds all scores to `result`. Of a long record, the lag and the innovations' scores are its first block's."""

    def __init__(self, scenario: Scenario, result: Result) -> None:
        self.scenario = scenario
        self.result = result
        self.comparisons = [Comparison() for _ in scenario.estimated]
        self.cycles = [_Cycles(scenario, name) for name in scenario.estimated if name not in scenario.parameters]
        self.first: Block | None = None
        self.end = 0.0

    def add(self, block: Block) -> None:
        samples = block.samples
        self.end = samples.time[-1]
        rows = self.scenario.scored_rows(block)
        if not len(samples.time[rows]):
            return
        histories = _histories(block, rows)
        for comparison, history in zip(self.comparisons, histories, strict=True):
            comparison.add(history.mean, history.std, history.reference, samples.dt)
        for cycles, history in zip(self.cycles, histories, strict=False):
            cycles.add(history, samples.dt)
        for column in range(len(self.cycles), len(histories)):
            self.result.add(column, _parameter_scores(histories[column]))
        if self.first is None:
            self.first = block
            self.result.scores |= _innovation_scores(block, rows)

    def finish(self) -> None:
        if self.first is None:
            raise InputError(f"this is past the end of the record, at {self.end:g} s", "score_from")
        for column, comparison in enumerate(self.comparisons):
            self.result.add(column, comparison.scores())
        # A band without the model's error is too narrow by as much as the innovations are too large. Small ones do not
        # show that it is too wide: a filter that is told too much noise makes too little of its sensors.
        excess = np.fmax(1.0, self.result.scores.get("innovation_size", 1.0))
        scale = 1.0 if self.first.estimate.mismatch else np.sqrt(excess)
        for column, cycles in enumerate(self.cycles):
            self.result.add(column, cycles.scores(scale))
        if isinstance(self.scenario.record, Measured) and self.cycles:
            self._note_for_campaign(self.first)

    def _note_for_campaign(self, first: Block) -> None:
        """Store what it takes to join this file with others, without reading it again."""
        estimated = [cycles.estimate for cycles in self.cycles]
        self.result.arrays |= packed([kept for cycles in self.cycles for kept in cycles.kept])
        rows = self.scenario.scored_rows(first)
        # The S-N curve has no say in this, since a case is kept when that changes.
        is_stress = np.array([quantity.unit == "Pa" for quantity in self.scenario.estimated.values()])
        swings = np.nan_to_num([cycles.spread.std[0] for cycles in self.cycles])
        hardest = int(np.argmax(swings * is_stress[: len(swings)]))
        self.result.arrays["excerpt"] = _excerpt(first, rows, hardest)
        self.result.scores["record"] = {
            "excerpt": hardest,
            "start": first.samples.start,
            "lead": float(first.samples.time[rows][0] - first.samples.time[0]),
            "duration": max(counter.duration for counter in estimated),
            "conditions": {name: list(statistics[:4]) for name, statistics in first.samples.statistics.items()},
            "condition_units": {name: statistics.unit for name, statistics in first.samples.statistics.items()},
            "fatigue": self.scenario.fatigue.model_dump(exclude_defaults=True),
            "stress_factors": [counter.stress_factor for counter in estimated],
            "relative_std": [cycles.relative_std() for cycles in self.cycles],
        }


class _Cycles:
    """The fatigue of a target or an input, and of its reference."""

    def __init__(self, scenario: Scenario, name: str) -> None:
        fatigue = scenario.fatigue
        section = getattr(scenario.targets.get(name), "group", None)
        factor = fatigue.factor(name, scenario.estimated[name].unit, section)
        self.estimate = FatigueCounter(fatigue, factor)
        self.reference = FatigueCounter(fatigue, factor)
        self.kept = (KeptCycles(), KeptCycles()) if isinstance(scenario.record, Measured) else ()
        """The cycles of the estimate and of the reference, for a campaign."""
        self.spread = Moments(1)
        """Of the estimate itself."""
        self._deviations = {part: Moments(1) for part in ("whole", "offset", "stiffness")}

    def add(self, history: History, dt: float) -> None:
        mean, std, reference, counted, offset_variance, stiffness_variance = history
        count = estimated_length(mean)
        self.estimate.add(counted[:count], count * dt)
        self.reference.add(reference[:count], count * dt)
        for kept, signal in zip(self.kept, (counted, reference), strict=False):
            kept.add(signal[:count], dt)
        self.spread.add(mean[:, None])
        self._deviations["whole"].add(std[:, None])
        self._deviations["offset"].add(np.full((len(mean), 1), offset_variance**0.5))
        self._deviations["stiffness"].add(np.full((len(mean), 1), stiffness_variance**0.5))

    def scores(self, scale: float) -> dict[str, float]:
        """The error to expect is `scale` times that of the band."""
        reach = np.exp(min(BAND * scale * self.relative_std(in_load=True), WIDEST))
        return {"predicted_nrmse": scale * self.relative_std()} | fatigue_scores(self.estimate, self.reference, reach)

    def relative_std(self, in_load: bool = False) -> float:
        """The estimator's standard deviation over that of its estimate; or the share that is `in_load`."""
        size = self.spread.std[0]
        part = {name: moments.rms[0] ** 2 for name, moments in self._deviations.items()}
        variance = part["whole"]
        if in_load:
            scatter = max(variance - part["offset"] - part["stiffness"], 0)
            variance = SCATTER_IN_LOAD**2 * scatter + part["stiffness"]
        return float(np.sqrt(variance) / size) if size else np.nan


def fatigue_scores(estimate: FatigueCounter, reference: FatigueCounter, reach: float) -> dict[str, float]:
    """The scores of a signal's cycles. `reach` is the factor from its equivalent load to the ends of its interval."""
    estimated = estimate.totals()
    true = reference.totals()
    scores = {
        "del": estimated.equivalent_range,
        "del_low": estimated.equivalent_range / reach,
        "del_high": estimated.equivalent_range * reach,
        "reference_del": true.equivalent_range,
        "del_error": estimated.relative_error(true),
    }
    if estimate.fatigue.curve:
        scores |= {"damage": estimated.damage, "reference_damage": true.damage}
    return scores


def score_without_samples(fatigue: Fatigue, steady: SteadyState, truth: Truth, result: Result) -> None:
    """Add the scores that a converged estimator would reach on an endless record of the true system."""
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = steady_error(truth, steady)
        sizes = signal_moments(truth)[1]
        for column, (error, size) in enumerate(zip(errors, sizes, strict=True)):
            nrmse = error / size if size else np.nan
            result.add(column, {"rmse": error, "mse": error**2, "nrmse": nrmse, "predicted_std": steady.std[column]})
            result.add(column, {"predicted_nrmse": steady.std[column] / size if size else np.nan})
    if not fatigue.spectral:
        return
    spectra = steady_spectra(truth, steady)
    loads = equivalent_ranges(spectra.frequencies, spectra.estimate, fatigue.exponent, fatigue.frequency)
    true_loads = equivalent_ranges(spectra.frequencies, spectra.truth, fatigue.exponent, fatigue.frequency)
    for column, (load, true_load) in enumerate(zip(loads, true_loads, strict=True)):
        error = load / true_load - 1 if true_load else np.nan
        result.add(column, {"del": load, "reference_del": true_load, "del_error": error})


def _histories(block: Block, rows: slice) -> list[History]:
    estimate = block.estimate
    counted = estimate.mean if estimate.unseen is None else estimate.mean + estimate.unseen
    parts = estimate.mean, estimate.std, block.samples.reference, counted
    by_quantity = [np.ascontiguousarray(part[rows].T) for part in parts]
    offsets = stiffnesses = np.zeros(estimate.mean.shape[1])
    if estimate.budget:
        offsets, stiffnesses = estimate.budget.mean, estimate.budget.stiffness
    return [History(*quantity) for quantity in zip(*by_quantity, offsets, stiffnesses, strict=True)]


def _innovation_scores(block: Block, rows: slice) -> dict[str, float]:
    innovations = block.estimate.innovations
    if innovations is None:
        return {}
    seen = ~np.isnan(innovations)
    count = round(block.estimate.innovation_count * seen[rows].sum() / max(seen.sum(), 1))
    return innovation_scores(innovations[rows], count)


def _parameter_scores(history: History) -> dict[str, float]:
    return {"final_value": history.mean[-1], "final_error": abs(history.mean[-1] / history.reference[-1] - 1)}


def _excerpt(block: Block, rows: slice, column: int) -> Array:
    """Time, estimate, deviation and reference about a signal's largest swing, for a campaign's page."""
    histories = block.estimate.mean, block.estimate.std, block.samples.reference
    whole = np.array([block.samples.time[rows], *(history[rows, column] for history in histories)])
    swing = np.ma.masked_invalid(whole[1]).anom()
    peak = int(np.argmax(np.abs(swing.filled(0))))
    start = max(0, min(peak - EXCERPT_SAMPLES // 2, whole.shape[1] - EXCERPT_SAMPLES))
    excerpt = np.full((len(whole), EXCERPT_SAMPLES), np.nan, np.float32)
    part = whole[:, start : start + EXCERPT_SAMPLES]
    excerpt[:, : part.shape[1]] = part
    return excerpt
