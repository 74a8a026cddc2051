"""Run one case: observe, estimate, score."""

from collections.abc import Collection, Iterator
from itertools import chain

import numpy as np

from vsense.cache.keys import content_key
from vsense.cache.physics import plant
from vsense.cache.stages import Stage
from vsense.cache.store import Store
from vsense.case.describe import describe_model, describe_structure
from vsense.case.estimation import (
    Blocks,
    empty_result,
    estimate_block,
    estimates_without_model,
    observe,
    stages_of,
)
from vsense.case.further_histories import add_fits, add_modal_states
from vsense.case.result import Result
from vsense.case.scenario import Scenario
from vsense.case.scoring import Block, score
from vsense.diagnostics.record_free import Spectra, Truth, signal_moments, steady_error, steady_spectra
from vsense.errors import HeldOut, InputError, Repaired, UnworkableError
from vsense.estimators.base import Estimator
from vsense.fatigue.damage import Fatigue
from vsense.fatigue.spectral import equivalent_ranges
from vsense.filtering.results import Estimate, Fitted, SteadyState
from vsense.quality.checks import Doubts
from vsense.statespace.arrays import spectral_radius
from vsense.statespace.model import Model
from vsense.studies.case import Case
from vsense.studies.variables import CURVES
from vsense.tuning.modes import largest_shift

RETUNING_FACTOR = 1.5
"""A block of a long record is tuned anew if its innovations' variance has changed by more than this factor."""


def case_key(case: Case) -> str:
    """The name of the case's result in the cache."""
    return content_key(case, __name__)


def case_stages(case: Case) -> list[Stage]:
    """The work that the case can share with others."""
    return stages_of(case)


def run_case(case: Case, keep: Collection[str] = (), store: Store | None = None) -> Result:
    """Compute a case. One that the physics rules out is a result too, with the reason as its status.

    Args:
        keep: What to return beside the scores: any of `histories`, `curves`, `fits` and `states`.
        store: Where shared stages lie; without one they are computed here.
    """
    result = empty_result(case)
    try:
        if case.estimator.needs_model:
            _run_with_model(case, keep, store, result)
        else:
            blocks = (Block(*block) for block in estimates_without_model(case, store, result))
            score(case, blocks, result, "histories" in keep)
    except UnworkableError as reason:
        result.status = str(reason)
    except InputError as error:
        if error.key != ("score_from",) or getattr(case.record, "unreadable", "stop") == "stop":
            raise
        result.status = "unreadable: the file ends before score_from"
    _note_for_cube(case, result)
    if "curves" not in keep:
        result.arrays = {name: values for name, values in result.arrays.items() if name not in CURVES}
    return result


def _run_with_model(case: Case, keep: Collection[str], store: Store | None, result: Result) -> None:
    scenario, model, data = observe(case, store, result)
    describe_model(scenario, model, result, "curves" in keep)
    if "curves" in keep:
        describe_structure(scenario, plant(scenario.structure, store, scenario.model_error), result)
    doubts = Doubts(scenario, model, result)
    if isinstance(data, Truth):
        steady = scenario.estimator.steady_state(model)
        doubts.of_filter(steady)
        _score_without_record(scenario, steady, data, result)
    else:
        estimates = _estimates(scenario, model, data, doubts, result, store)
        first = next(estimates)
        score(scenario, chain([first], estimates), result, "histories" in keep)
        if "fits" in keep:
            add_fits(case, scenario, first, result, store)
        if "states" in keep:
            add_modal_states(case, scenario, model, first.samples, first.own, result, store)
    doubts.of_scores()


def _note_for_cube(case: Case, result: Result) -> None:
    doubts = [warning for warning in result.warnings if not isinstance(warning, Repaired | HeldOut)]
    if doubts:
        result.scores["doubts"] = doubts
    sections = {name: [target.group, target.heading] for name, target in case.targets.items() if target.group}
    if sections:
        result.scores["sections"] = sections


def steady_form(estimator: Estimator, model: Model) -> SteadyState | None:
    """The converged estimator, or None if it has no fixed form, which says nothing against the case."""
    if estimator.needs_record() or model.alternatives:
        return None
    try:
        return estimator.steady_state(model)
    except UnworkableError:
        return None


def _score_without_record(scenario: Scenario, steady: SteadyState, truth: Truth, result: Result) -> None:
    _add_steady(steady, result)
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = steady_error(truth, steady)
        sizes = signal_moments(truth)[1]
        for column, (error, size) in enumerate(zip(errors, sizes, strict=True)):
            nrmse = error / size if size else np.nan
            result.add(column, {"rmse": error, "mse": error**2, "nrmse": nrmse, "predicted_std": steady.std[column]})
    if scenario.fatigue.spectral:
        _add_spectral_fatigue(scenario.fatigue, steady_spectra(truth, steady), result)


def _add_spectral_fatigue(fatigue: Fatigue, spectra: Spectra, result: Result) -> None:
    loads = equivalent_ranges(spectra.frequencies, spectra.estimate, fatigue.exponent, fatigue.frequency)
    true_loads = equivalent_ranges(spectra.frequencies, spectra.truth, fatigue.exponent, fatigue.frequency)
    for column, (load, true_load) in enumerate(zip(loads, true_loads, strict=True)):
        error = load / true_load - 1 if true_load else np.nan
        result.add(column, {"del": load, "reference_del": true_load, "del_error": error})


def _estimates(
    scenario: Scenario, model: Model, blocks: Blocks, doubts: Doubts, result: Result, store: Store | None
) -> Iterator[Block]:
    """Estimate block by block. What the estimator has tuned holds until the record changes its character."""
    samples, own_rows = next(blocks)
    samples = doubts.of_record(samples)
    estimate = estimate_block(scenario, scenario.estimator, model, samples, store)
    doubts.of_estimate(samples, estimate)
    _add_tuning(scenario, model, estimate, result)
    fitted = _fitted(scenario.estimator, model, estimate)
    steady = estimate.steady or steady_form(*fitted)
    if steady:
        doubts.of_filter(steady)
        _add_steady(steady, result)
    yield Block(samples, estimate, own_rows)

    for analysis in scenario.analyses.values():
        analysis.after_estimate(scenario, samples, estimate, result, store)
    tuned_on = estimate
    for samples, own_rows in blocks:
        samples = doubts.of_record(samples)
        estimate = estimate_block(scenario, fitted.estimator, fitted.model, samples, store)
        if tuned_on.tuned and _surprised(estimate, tuned_on):
            estimate = estimate_block(scenario, scenario.estimator, model, samples, store)
            fitted = _fitted(scenario.estimator, model, estimate)
            tuned_on = estimate
        doubts.of_estimate(samples, estimate)
        yield Block(samples, estimate, own_rows)


def _fitted(estimator: Estimator, model: Model, estimate: Estimate) -> Fitted:
    """The estimator and the model as the estimate's tuning left them."""
    settings = {key: list(values) for key, values in estimate.tuned.items()}
    return estimate.fitted or Fitted(estimator.model_copy(update=settings), model)


def _surprised(estimate: Estimate, tuned_on: Estimate) -> bool:
    """Whether a block's innovations are far larger or smaller than those of the block that was tuned on."""
    if estimate.innovations is None or tuned_on.innovations is None or not estimate.innovation_count:
        return False
    now = np.nansum(estimate.innovations**2) / estimate.innovation_count
    then = np.nansum(tuned_on.innovations**2) / tuned_on.innovation_count
    return not then / RETUNING_FACTOR <= now <= then * RETUNING_FACTOR


def _add_tuning(scenario: Scenario, model: Model, estimate: Estimate, result: Result) -> None:
    for key, values in estimate.tuned.items():
        for column, value in enumerate(values, start=len(scenario.targets)):
            result.add(column, {f"tuned_{key}": value})
    if estimate.mismatch:
        result.scores["band_mismatch"] = estimate.mismatch
    if estimate.fitted and estimate.fitted.model is not model:
        tuned = estimate.fitted.model
        if tuned.states is not model.states:
            result.scores["tuned_mode_shift"] = largest_shift(model, tuned)
        if not np.array_equal(tuned.measurement_covariance, model.measurement_covariance):
            result.labels["tuned_sensor"] = list(model.sensor_names)
            result.arrays["tuned_noise"] = np.sqrt(tuned.measurement_covariance.diagonal())
    if estimate.l_curve:
        result.scores["l_curve_corner"] = estimate.l_curve.corner
        result.arrays["l_curve_step"] = estimate.l_curve.step_std
        result.arrays["l_curve_misfit"] = estimate.l_curve.residual


def _add_steady(steady: SteadyState, result: Result) -> None:
    result.scores["steady_std"] = steady.std.tolist()
    result.scores["slowest_pole"] = spectral_radius(steady.step[: steady.states, : steady.states])
