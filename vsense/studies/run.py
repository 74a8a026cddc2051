"""Run one case."""

import json
from collections.abc import Collection, Iterator
from itertools import chain

import numpy as np

from vsense.cache.keys import content_key
from vsense.cache.physics import modes_stage, observed, plant, record_stage
from vsense.cache.stages import Stage
from vsense.cache.store import Store, as_text
from vsense.diagnostics.record_free import Truth, signal_moments, steady_error
from vsense.diagnostics.scores import rms
from vsense.errors import InputError, UnworkableError, within
from vsense.estimators.base import Estimator
from vsense.estimators.nonlinear import NonlinearFilter
from vsense.filtering.results import Estimate, SteadyState
from vsense.records.base import Samples
from vsense.records.setup import Sensor
from vsense.statespace.arrays import Array, spectral_radius
from vsense.statespace.model import Model
from vsense.structures.modal.identified import Identified
from vsense.studies.case import Case
from vsense.studies.describe import describe_model, describe_structure
from vsense.studies.model import estimator_model, nonlinear_problem
from vsense.studies.replay import replay_scores
from vsense.studies.result import Result
from vsense.studies.scoring import Block, first_scored, score


def case_key(case: Case) -> str:
    return content_key(case, __name__)


def case_stages(case: Case) -> list[Stage]:
    stages = [record_stage(case.record, case)]
    stages += [] if isinstance(case.structure, Identified) else [modes_stage(case.structure, case.model_error)]
    stages += [case.identification.stage(case)] if case.identification else []
    stages += [case.placement.stage(case, case.record)] if case.placement else []
    return stages + ([_baseline_stage(case.baseline)] if case.baseline else [])


def empty_result(case: Case) -> Result:
    return Result({"target": list(case.estimated)}, {name: member.unit for name, member in case.estimated.items()})


def observe(
    case: Case, store: Store | None, result: Result
) -> tuple[Case, Model, Iterator[tuple[Samples, slice]] | Truth]:
    """The case after placement and identification, its model, and its record's blocks or else the true system."""
    if case.placement:
        stage = case.placement.stage(case, case.record)
        found = stage.fetch(store)
        result.scores |= {name: float(value) for name, value in found.items() if not value.ndim}
        result.arrays |= {name: values for name, values in found.items() if name.startswith("path_")}
        result.scores["layout"] = layout = as_text(stage.get(store)["layout"])
        chosen = {name: Sensor.model_validate(sensor) for name, sensor in json.loads(layout).items()}
        case = case.model_copy(update={"sensors": case.sensors | chosen})
    data: Iterator[tuple[Samples, slice]] | Truth
    if case.record.sampled:
        blocks = (
            case.record.blocks(case)
            if case.record.long
            else iter([(observed(case.record, case, store), slice(0, None))])
        )
        first = next(blocks)
        data, dt, noise = chain([first], blocks), first[0].dt, first[0].noise
    else:
        truth, noise = observed(case.record, case, store)
        data, dt = truth, truth.dt
    if case.identification:
        structure, error, arrays = case.identification.apply(case, case.model_error, store)
        result.arrays |= arrays
        case = case.model_copy(update={"structure": structure, "model_error": error})
    return case, estimator_model(case, dt, noise, store), data


def run_case(case: Case, keep: Collection[str] = (), store: Store | None = None) -> Result:
    result = empty_result(case)
    try:
        case, model, data = observe(case, store, result)
        describe_model(case, model, result, "curves" in keep)
        if "curves" in keep:
            describe_structure(case, plant(case.structure, store, case.model_error), result)
        if isinstance(data, Truth):
            _analyse(case.estimator.steady_state(model), data, result)
        else:
            score(case, _estimates(case, model, data, result, store), result, "histories" in keep)
    except UnworkableError as reason:
        result.status = str(reason)
    if "curves" not in keep:
        result.arrays = {
            name: values for name, values in result.arrays.items() if name in ("estimate", "std", "reference")
        }
    return result


def steady_form(estimator: Estimator, model: Model) -> SteadyState | None:
    """None for an estimator that has no fixed form, which says nothing against the case."""
    try:
        return None if estimator.needs_record() or model.alternatives else estimator.steady_state(model)
    except UnworkableError:
        return None


def _analyse(steady: SteadyState, truth: Truth, result: Result) -> None:
    _add_steady(steady, result)
    with np.errstate(divide="ignore", invalid="ignore"):
        for i, (error, size) in enumerate(zip(steady_error(truth, steady), signal_moments(truth)[1], strict=True)):
            nrmse = error / size if size else np.nan
            result.add(i, {"rmse": error, "mse": error**2, "nrmse": nrmse, "predicted_std": steady.std[i]})


def _estimate(case: Case, estimator: Estimator, model: Model, samples: Samples, store: Store | None) -> Estimate:
    with within("estimator"):
        if isinstance(estimator, NonlinearFilter):
            estimate = estimator.estimate(nonlinear_problem(case, model, store), samples.sensors, samples.known)
        else:
            estimate = estimator.estimate(model, samples.sensors, samples.known)
    if not np.shape(estimate.mean) == np.shape(estimate.std) == samples.reference.shape:
        raise TypeError(f"{estimator.kind} must return a mean and a std of shape {samples.reference.shape}")
    if np.isinf(estimate.mean).any():
        raise UnworkableError("diverged: the estimate is not finite")
    return estimate


def _estimates(
    case: Case, model: Model, blocks: Iterator[tuple[Samples, slice]], result: Result, store: Store | None
) -> Iterator[Block]:
    """What the estimator tunes on the first block holds for all."""
    samples, own = next(blocks)
    estimate = _estimate(case, case.estimator, model, samples, store)
    result.warnings += [*samples.warnings, *estimate.warnings]
    for key, values in estimate.tuned.items():
        for i, value in enumerate(values, len(case.targets)):
            result.add(i, {f"tuned_{key}": value})
    tuned = case.estimator.model_copy(update={key: list(values) for key, values in estimate.tuned.items()})
    if steady := estimate.steady or steady_form(tuned, model):
        _add_steady(steady, result)
    if estimate.l_curve:
        step, misfit, result.scores["l_curve_corner"] = estimate.l_curve
        result.arrays |= {"l_curve_step": step, "l_curve_misfit": misfit}
    yield Block(samples, estimate, own)
    if case.baseline:
        _add_deviation(case.baseline, estimate.mean, first_scored(case, samples.time), result, store)
    if case.replay:
        result.scores |= replay_scores(case, samples, estimate.mean, store)
    for samples, own in blocks:
        result.warnings += [warning for warning in samples.warnings if warning not in result.warnings]
        yield Block(samples, _estimate(case, tuned, model, samples, store), own)


def _add_steady(steady: SteadyState, result: Result) -> None:
    result.scores["steady_std"] = steady.std.tolist()
    result.scores["slowest_pole"] = spectral_radius(steady.step[: steady.states, : steady.states])


def _add_deviation(baseline: Case, mean: Array, first: int, result: Result, store: Store | None) -> None:
    other = _baseline_stage(baseline).fetch(store).get("mean", mean * np.nan)
    if other.shape != mean.shape:
        raise InputError("the baseline's record must have as many samples as the case's", "baseline")
    for i, difference in enumerate((mean - other)[first:].T):
        result.add(i, {"deviation": rms(difference)})


def _baseline_stage(baseline: Case) -> Stage:
    def compute(store: Store | None) -> dict[str, Array]:
        case, model, blocks = observe(baseline, store, empty_result(baseline))
        assert not isinstance(blocks, Truth)
        return {"mean": _estimate(case, case.estimator, model, next(blocks)[0], store).mean}

    return Stage(["baseline", baseline], __name__, compute, tuple(case_stages(baseline)))
