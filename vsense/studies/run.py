"""Run one case."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vsense.diagnostics.identifiability import Diagnosis, diagnose
from vsense.diagnostics.record_free import Truth, signal_moments, steady_error
from vsense.diagnostics.scores import compare, innovation_scores, rms
from vsense.errors import InputError, UnworkableError, within
from vsense.estimators.base import Estimate, Estimator, SteadyState
from vsense.records.base import Samples
from vsense.statespace.arrays import Array, spectral_radius
from vsense.statespace.model import Model
from vsense.statespace.response import frequency_response
from vsense.studies.case import Case
from vsense.studies.keys import content_key
from vsense.studies.model import estimator_model
from vsense.studies.stages import Stage, modes_stage, plant, record_stage
from vsense.studies.store import Store

TRANSFER_LINES = 400


@dataclass
class Result:
    """`scores` and `arrays` are named as in `variables`; `labels` name the entries along their dimensions."""

    labels: dict[str, list[str]]
    units: dict[str, str]
    status: str = "ok"
    scores: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)

    def add(self, target: int, scores: dict[str, float]) -> None:
        for name, value in scores.items():
            self.scores.setdefault(name, [np.nan] * len(self.labels["target"]))[target] = float(value)


def case_key(case: Case) -> str:
    return content_key(case, __name__)


def case_stages(case: Case) -> list[Stage]:
    stages = [modes_stage(case.structure), record_stage(case.record, case)]
    return stages + ([_baseline_stage(case.baseline)] if case.baseline else [])


def observe(case: Case, store: Store | None) -> tuple[Model, Samples | Truth]:
    """The estimator's model, and the record or, without one, the true system."""
    acquired = record_stage(case.record, case).get(store)
    observed = case.record.observe(case, plant(case.truth or case.structure, store), acquired)
    data, noise = (observed, observed.noise) if case.record.sampled else observed
    return estimator_model(case, data.dt, noise, store), data


def run_case(case: Case, keep: Collection[str] = (), store: Store | None = None) -> Result:
    result = Result({"target": list(case.estimated)}, {name: member.unit for name, member in case.estimated.items()})
    try:
        model, data = observe(case, store)
        _describe(case, model, diagnose(model), result, "curves" in keep)
        if isinstance(data, Samples):
            _score(case, model, data, result, keep, store)
        else:
            steady = case.estimator.steady_state(model)
            _add_steady(steady, result)
            with np.errstate(divide="ignore", invalid="ignore"):
                errors, sizes = steady_error(data, steady), signal_moments(data)[1]
                for i, (error, size) in enumerate(zip(errors, sizes, strict=True)):
                    nrmse = error / size if size else np.nan
                    result.add(i, {"rmse": error, "mse": error**2, "nrmse": nrmse, "predicted_std": steady.std[i]})
    except UnworkableError as reason:
        result.status = str(reason)
    return result


def steady_form(estimator: Estimator, model: Model) -> SteadyState | None:
    """None for an estimator that has no fixed form, which says nothing against the case."""
    try:
        return None if estimator.needs_record() or model.alternatives else estimator.steady_state(model)
    except UnworkableError:
        return None


def _estimate(case: Case, model: Model, samples: Samples) -> Estimate:
    with within("estimator"):
        estimate = case.estimator.estimate(model, samples.sensors, samples.known)
    if not np.shape(estimate.mean) == np.shape(estimate.std) == samples.reference.shape:
        raise TypeError(f"{case.estimator.kind} must return a mean and a std of shape {samples.reference.shape}")
    if np.isinf(estimate.mean).any():
        raise UnworkableError("diverged: the estimate is not finite")
    return estimate


def _score(
    case: Case, model: Model, samples: Samples, result: Result, keep: Collection[str], store: Store | None
) -> None:
    if (first := int(np.searchsorted(samples.time, case.score_from * (1 - 1e-12)))) >= len(samples.time):
        raise InputError(f"this is past the end of the record, at {samples.time[-1]:g} s", "score_from")
    estimate = _estimate(case, model, samples)
    columns = (np.ascontiguousarray(part[first:].T) for part in (estimate.mean, estimate.std, samples.reference))
    for i, (mean, std, reference) in enumerate(zip(*columns, strict=True)):
        result.add(i, compare(mean, std, reference, samples.dt))
    if estimate.innovations is not None:
        seen = ~np.isnan(estimate.innovations)
        count = round(estimate.innovation_count * seen[first:].sum() / max(seen.sum(), 1))
        result.scores |= innovation_scores(estimate.innovations[first:], count)
    for key, values in estimate.tuned.items():
        for i, value in enumerate(values, len(case.targets)):
            result.add(i, {f"tuned_{key}": value})
    tuned = case.estimator.model_copy(update={key: list(values) for key, values in estimate.tuned.items()})
    if steady := estimate.steady or steady_form(tuned, model):
        _add_steady(steady, result)
    if case.baseline:
        other = _baseline_stage(case.baseline).get(store)["mean"]
        if other.size and other.shape != estimate.mean.shape:
            raise InputError("the baseline's record must have as many samples as the case's", "baseline")
        for i in range(len(case.estimated)):
            result.add(i, {"deviation": rms(estimate.mean[first:, i] - other[first:, i]) if other.size else np.nan})
    if "histories" in keep:
        histories = {"estimate": estimate.mean, "std": estimate.std, "reference": samples.reference}
        result.arrays |= {name: values.T for name, values in histories.items()}
        result.scores["clock"] = [float(samples.time[0]), samples.dt, len(samples.time)]
    if "curves" in keep and estimate.l_curve:
        step, misfit, corner = estimate.l_curve
        result.arrays |= {"l_curve_step": step, "l_curve_misfit": misfit}
        result.scores["l_curve_corner"] = corner


def _add_steady(steady: SteadyState, result: Result) -> None:
    result.scores["steady_std"] = steady.std.tolist()
    result.scores["slowest_pole"] = spectral_radius(steady.step[: steady.states, : steady.states])


def _describe(case: Case, model: Model, diagnosis: Diagnosis, result: Result, curves: bool) -> None:
    names = "observable", "controllable", "invertible", "detectable", "largest_zero"
    result.scores |= {name: float(getattr(diagnosis, name)) for name in names}
    if not curves:
        return
    natural = np.abs(np.linalg.eigvals(model.states.state)) / (2 * np.pi)
    top = min(0.5 / model.dt, 3 * natural.max())
    grid = np.geomspace(min(natural.min(), top) / 10, top, TRANSFER_LINES)
    lines = np.union1d(grid, natural[natural < top] * (1 + 1e-9))  # Hit each peak, but no undamped pole.
    outputs = {f"sensor {n}": s for n, s in case.sensors.items()} | {f"target {n}": t for n, t in case.targets.items()}
    result.labels |= {
        "output": [f"{name} ({point.unit})" for name, point in outputs.items()],
        "part": ["real", "imaginary"],
    }
    result.labels["input"] = list(case.unknown_inputs)
    result.arrays |= {"frequency": lines, "transfer": np.abs(frequency_response(model, lines)).transpose(1, 2, 0)}
    for name, roots in ("poles", diagnosis.poles), ("zeros", diagnosis.zeros):
        result.arrays[name] = np.column_stack([roots.real, roots.imag])


def _baseline_stage(case: Case) -> Stage:
    def compute(store: Store | None) -> dict[str, Array]:
        try:
            model, samples = observe(case, store)
            assert isinstance(samples, Samples)
            return {"mean": _estimate(case, model, samples).mean}
        except UnworkableError:
            return {"mean": np.zeros(0)}

    return Stage(["baseline", case], __name__, compute, tuple(case_stages(case)))
