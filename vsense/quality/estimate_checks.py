"""Checks of an estimate, by itself and against its reference. docs/warnings.md gives the rules."""

from collections.abc import Collection, Mapping, Sequence
from itertools import compress

import numpy as np
from scipy.special import ndtri

from vsense.diagnostics.moments import Moments
from vsense.fatigue.damage import gaps_spoil_count
from vsense.filtering.results import ErrorBudget, Estimate, SteadyState, estimated_length
from vsense.quality.advice import sensor_advice
from vsense.quality.blindness import ignores_sensors
from vsense.quality.examined import Examined
from vsense.quality.findings import Finding
from vsense.records.measured import Measured
from vsense.records.rings import section_of
from vsense.statespace.arrays import Array
from vsense.tuning.modes import frequency_ratios

LARGEST_RATIO = 1e6
"""What is reported of an error over a size of 0."""
USUAL_INNOVATION = 0.9
"""The quantile over time of their magnitude, which leaves out the instants of a blow."""
FORCE_UNITS = ("N", "Pa")
"""How the units of forces, moments and stresses begin."""


def ignored_sensors(case: Examined, steady: SteadyState) -> Finding | None:
    """Whether the converged filter is deaf to its sensors."""
    if case.model is None or not ignores_sensors(steady, case.model):
        return None
    return Finding("sensors_ignored", tuple(case.setup.sensors), {"settings": case.settings})


def doubtful_stiffness(case: Examined, estimate: Estimate) -> Finding | None:
    """Tuned frequencies mend the dynamics, but only the stiffness turns a strain or a motion into a force."""
    model = case.model
    if model is None or estimate.fitted is None or estimate.budget:  # A budget has the stiffness in the band.
        return None
    tuned = estimate.fitted.model
    if tuned.states is model.states or tuned.states.size != model.states.size:
        return None
    ratios = frequency_ratios(model, tuned)
    if not ratios.size or abs(ratios[0] - 1) <= case.limits.estimate.frequency_shift:
        return None
    measured = {sensor.unit.startswith(FORCE_UNITS) for sensor in case.setup.sensors.values()}
    converted = [member.unit.startswith(FORCE_UNITS) not in measured for member in case.setup.estimated.values()]
    names = case.wanted_among(converted)
    values = {"role": case.wanted_role, "ratio": float(ratios[0]), "factor": float(ratios[0] ** 2)}
    return Finding("stiffness_doubtful", names, values) if names else None


def gaps(case: Examined, estimate: Estimate, first_scored: int, reference: Array | None = None) -> Finding | None:
    """Whether the estimate or its `reference` is missing for a while, and whether the count of cycles can bear that."""
    counts = np.zeros(len(case.wanted), int)
    serious = np.zeros(len(case.wanted), bool)
    for i, mean in enumerate(estimate.mean[first_scored:, : len(case.wanted)].T):
        history = mean[: estimated_length(mean)]
        counts[i] = np.isnan(history).sum()
        serious[i] = gaps_spoil_count(history)
        if reference is not None and not gaps_spoil_count(reference[first_scored:, i]):
            counts[i] = max(counts[i], np.isnan(reference[first_scored:, i]).sum())
    values = {"role": case.wanted_role, "samples": int(counts.max(initial=0))}
    if serious.any():
        return Finding("estimate_incomplete", case.wanted_among(serious), values)
    if counts.any():
        return Finding("counted_across_gap", case.wanted_among(counts > 0), values, "repaired")
    return None


def large_predicted_error(
    case: Examined,
    scores: Mapping[str, Sequence[float]],
    estimates: Moments,
    budget: ErrorBudget | None,
    lacking: Collection[str],
) -> Finding | None:
    """Whether the error that the estimator itself expects is above the study's limits.

    Args:
        case: What is examined.
        scores: By name, each estimated column's.
        estimates: Of each column's estimate. They have no rows if the record has no samples.
        budget: The causes of that error, if they are known.
        lacking: The sensors that miss much of the record.
    """
    if "predicted_nrmse" not in scores or not case.wanted or (case.setup.parameters and not case.setup.targets):
        return None
    limits = case.limits.estimate
    wanted = slice(len(case.wanted))
    spread = estimates.std[wanted]
    means = np.abs(estimates.mean[wanted])
    if not case.record.sampled:  # The predicted error is then relative to the true signal's standard deviation.
        with np.errstate(divide="ignore", invalid="ignore"):
            spread = np.divide(scores["predicted_std"][wanted], scores["predicted_nrmse"][wanted])
    # An estimate that never moves has no normalised error, but its band may well be wide.
    error = np.where(spread == 0, scores["predicted_std"][wanted], spread * scores["predicted_nrmse"][wanted])
    sizes = np.array([np.fmax(spread, limits.share_of_mean * means), np.hypot(spread, means)])
    # Some heading always lies near the neutral axis, so a target with a heading is judged by its whole section.
    places = [section_of(case.setup.targets[name]) if name in case.setup.targets else name for name in case.wanted]
    sizes = np.column_stack([sizes[:, np.equal(places, place)].max(axis=1) for place in places])
    loads, highest = (np.array(scores.get(key, np.full(len(spread), np.nan))[wanted]) for key in ("del", "del_high"))
    with np.errstate(divide="ignore", invalid="ignore"):
        relative, of_whole = np.minimum(error / sizes, LARGEST_RATIO)
        higher = (highest / loads) ** (spread / sizes[0]) - 1
    excess = np.fmax(relative / case.error_limit, higher / case.del_limit)
    names = case.wanted_among(excess > 1)
    if not names:
        return None
    worst = int(np.nanargmax(excess))
    limit = "error_limit" if relative[worst] > case.error_limit else "del_limit"
    values = {
        "role": case.wanted_role,
        "worst": case.wanted[worst],
        "error": float(relative[worst]),
        "higher": float(np.nan_to_num(higher[worst])),
        "limit": limit,
        "cause": _largest_cause(budget, worst, limit) if budget else case.basis,
        **sensor_advice(case.setup, case.wanted[worst], lacking),
    }
    return Finding("error_large", names, values, "doubt" if np.nanmax(of_whole) > limits.says_nothing else "uncertain")


def large_innovations(case: Examined, estimate: Estimate, rows: slice) -> Finding | None:
    """Whether the sensors read far from what the filter expects, in some evenly spread `rows`."""
    if estimate.innovations is None or estimate.budget:  # A budget has the misfit in the band.
        return None
    innovations = estimate.innovations[rows]
    if case.setup.parameters:  # They are large by rights until the parameters are learnt.
        innovations = innovations[len(innovations) // 2 :]
    expected = ndtri((1 + USUAL_INNOVATION) / 2)
    sizes = np.array([_quantile(np.abs(column), USUAL_INNOVATION) for column in innovations.T]) / expected
    limit = case.limits.estimate.innovations
    if estimate.mismatch:  # The band has already been widened by the model's own error.
        limit *= 2
    names = case.sensors_among(sizes > limit)
    if not names:
        return None
    return Finding("innovations_large", names, {"ratio": float(np.nanmax(sizes)), "settings": case.settings})


def large_errors(case: Examined, scores: Mapping[str, Sequence[float]], reference_means: Array) -> list[Finding]:
    """Whether an error exceeds the size of its reference, or its band.

    Args:
        scores: By name, each estimated column's.
        reference_means: The magnitude of each column's mean reference.
    """
    if "nrmse" not in scores:
        return []
    setup = case.setup
    limits = case.limits.estimate
    nrmse = np.array(scores["nrmse"])
    coverage = np.array(scores.get("coverage", np.full(len(nrmse), np.nan)))
    is_wanted = np.arange(len(nrmse)) < len(case.wanted)
    measured = isinstance(case.record, Measured)
    matters = np.array(scores["rmse"]) > limits.share_of_mean * reference_means
    # An input that is only a means to the targets may be poorly known, as long as its band says so.
    wrong = matters & (nrmse > 1) & (is_wanted | ~(coverage >= limits.least_coverage))

    findings = []
    for role, members in ("target", setup.targets), ("input", setup.unknown_inputs):
        chosen = wrong & np.isin(list(setup.estimated), list(members))
        if chosen.any():
            names = tuple(compress(setup.estimated, chosen))
            values = {"role": role, "nrmse": float(nrmse[chosen].max()), "measured": measured, "basis": case.basis}
            findings.append(Finding("error_exceeds_signal", names, values, "reference"))

    missed = is_wanted & matters & ~wrong & (nrmse > limits.harmless_error) & (coverage < limits.least_coverage)
    # A simulation under `exact_model` asks for the textbook band, which is not meant to hold a model's error.
    is_textbook = case.estimator.exact_model and not measured
    if missed.any() and not is_textbook:
        values = {"role": case.wanted_role, "coverage": float(coverage[missed].min()), "basis": case.basis}
        findings.append(Finding("band_misses", case.wanted_among(missed), values, "reference"))
    return findings


def _largest_cause(budget: ErrorBudget, column: int, limit: str) -> str:
    """The field of the budget that does most to exceed this limit. An error in the mean makes no cycles."""
    variances = {cause: each[column] for cause, each in budget._asdict().items()}
    if limit == "del_limit":
        del variances["mean"]
    return max(variances, key=variances.__getitem__)


def _quantile(values: Array, share: float) -> float:
    """Of the values that are not NaN. It is several times faster than numpy's on short arrays."""
    values = values[~np.isnan(values)]
    rank = int(share * len(values))
    return float(np.partition(values, rank)[rank]) if values.size else np.nan
