"""The one way from a prepared case to its estimates. Runs, baselines and `vsense check` all come through here."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from vsense.case.blocks import Block, Readings
from vsense.case.describe import describe_steady, describe_tuning
from vsense.case.model import problem_of
from vsense.case.prepare import Prepared
from vsense.case.result import Context
from vsense.case.scenario import Scenario
from vsense.diagnostics.unseen import unseen_part
from vsense.errors import UnworkableError, within
from vsense.estimators.base import Estimator
from vsense.filtering.results import Estimate, Fitted, SteadyState
from vsense.records.base import Samples
from vsense.statespace.model import Model
from vsense.statespace.random import random_stream

RETUNING_FACTOR = 1.5
"""A block of a long record is tuned anew if its innovations' variance has changed by more than this factor."""


def estimates(prepared: Prepared, context: Context) -> Iterator[Block]:
    """Each block of the record with its checked estimate. What was tuned holds until the record changes character."""
    scenario = prepared.scenario
    tuned_on: Block | None = None
    for readings in prepared.blocks:
        block = _continued(tuned_on, readings, scenario, context) if tuned_on else None
        is_first = tuned_on is None
        if block is None:
            block = tuned_on = _block(scenario.estimator, prepared.model, readings, scenario, context)
        prepared.checks.of_estimate(block.samples, block.estimate, scenario.first_scored(block.samples.time))
        if is_first and block.fitted:
            describe_tuning(scenario, prepared.model, block.estimate, context.result)
            note_steady(block.estimate.steady or steady_form(*block.fitted), prepared, context)
        yield block


def run_estimator(
    estimator: Estimator, model: Model | None, samples: Samples, scenario: Scenario, context: Context
) -> Estimate:
    """The estimate of the model's targets and inputs, or of what an estimator without a model has learnt."""
    with within("estimator"):
        if model is None:
            estimate = estimator.compute(cast(Model, None), samples.sensors, samples.known)
        else:
            problem = cast(Model, problem_of(scenario, model, context.store))
            estimate = estimator.estimate(problem, samples.sensors, samples.known)
    targets = model.target_count if model else len(scenario.targets)
    shape = len(samples.time), targets + len(scenario.unknown_inputs) + len(scenario.parameters)
    if not np.shape(estimate.mean) == np.shape(estimate.std) == shape:
        raise TypeError(f"{estimator.kind} must return a mean and a std of shape {shape}")
    if np.isinf(estimate.mean).any():
        raise UnworkableError("diverged: the estimate is not finite")
    return estimate


def steady_form(estimator: Estimator, model: Model) -> SteadyState | None:
    """The converged estimator, or None if it has no fixed form, which says nothing against the case."""
    if estimator.needs_record() or model.alternatives:
        return None
    try:
        return estimator.steady_state(model)
    except UnworkableError:
        return None


def note_steady(steady: SteadyState | None, prepared: Prepared, context: Context) -> None:
    """Check and describe the converged estimator, if there is one."""
    if steady:
        prepared.checks.of_filter(steady)
        describe_steady(steady, context.result)


def _continued(tuned_on: Block, readings: Readings, scenario: Scenario, context: Context) -> Block | None:
    """The block under an earlier one's tuning, or None if that no longer fits."""
    if tuned_on.fitted is None:
        return None
    block = _block(*tuned_on.fitted, readings, scenario, context)
    return None if tuned_on.estimate.tuned and _surprised(block.estimate, tuned_on.estimate) else block


def _block(
    estimator: Estimator, model: Model | None, readings: Readings, scenario: Scenario, context: Context
) -> Block:
    samples, own, axes, widen = readings
    estimate = run_estimator(estimator, model and axes.model(model), samples, scenario, context)
    if scenario.fatigue.count_unseen:
        random = random_stream(0, f"unseen.{samples.start}.{samples.time[0]}")
        estimate = replace(estimate, unseen=unseen_part(estimate.fitted, samples.sensors, random))
    fitted = None
    if model:
        estimate = axes.restored(estimate, model)
        settings = {key: list(values) for key, values in estimate.tuned.items()}
        fitted = estimate.fitted or Fitted(estimator.model_copy(update=settings), model)
        if widen:
            estimate = widen(estimate, fitted, samples)
    return Block(samples, own, estimate, fitted)


def _surprised(estimate: Estimate, tuned_on: Estimate) -> bool:
    """Whether a block's innovations are far larger or smaller than those of the block that was tuned on."""
    if estimate.innovations is None or tuned_on.innovations is None or not estimate.innovation_count:
        return False
    now = np.nansum(estimate.innovations**2) / estimate.innovation_count
    then = np.nansum(tuned_on.innovations**2) / tuned_on.innovation_count
    return not then / RETUNING_FACTOR <= now <= then * RETUNING_FACTOR
