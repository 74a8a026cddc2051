"""From a scenario's settings to its record, its model and its estimate."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple, cast

import numpy as np

from vsense.cache.physics import modes_stage, observed, plant, record_stage
from vsense.cache.stages import Stage
from vsense.cache.store import Store
from vsense.case.model import estimator_model, problem_of
from vsense.case.result import Result
from vsense.case.scenario import Recast, Scenario
from vsense.diagnostics.record_free import Truth
from vsense.diagnostics.unseen import unseen_part
from vsense.errors import UnworkableError, within
from vsense.estimators.base import Estimator
from vsense.filtering.results import Estimate
from vsense.quality.gravity_leak import gravity_leak_warning
from vsense.records.base import Samples
from vsense.records.rings import resolved_samples, resolved_sensors, rings_of
from vsense.statespace.model import Model
from vsense.statespace.random import random_stream
from vsense.turbine.axes import Sections, with_targets_of

Blocks = Iterator[tuple[Samples, slice]]
"""The parts of a record, each with the rows that no other part answers for. A short record is one part."""


class Observation(NamedTuple):
    """All that an estimator is about to be given."""

    scenario: Scenario
    """As its analyses left it, for instance with placed sensors or an updated structure."""
    model: Model
    data: Blocks | Truth
    """The record's samples, or the true system if the record has none."""


def stages_of(scenario: Scenario) -> list[Stage]:
    """The work that a scenario can share with others."""
    stages = [record_stage(scenario.record, scenario)]
    if scenario.structure.has_matrices:
        stages.append(modes_stage(scenario.structure, scenario.model_error))
    for analysis in scenario.analyses.values():
        stages += analysis.stages(scenario)
    return stages


def empty_result(scenario: Scenario) -> Result:
    """A result that names what is estimated, and has no scores yet."""
    units = {name: member.unit for name, member in scenario.estimated.items()}
    return Result({"target": list(units)}, units)


def observe(scenario: Scenario, store: Store | None, result: Result) -> Observation:
    """Open the record and build the model. The analyses add their findings to `result` on the way."""
    analyses = scenario.analyses.values()
    for analysis in analyses:
        scenario = analysis.before_record(scenario, result, store)

    if not scenario.record.sampled:
        truth, noise = observed(scenario.record, scenario, store)
        for analysis in analyses:
            scenario = analysis.before_estimate(scenario, result, store)
        return Observation(scenario, estimator_model(scenario, truth.dt, noise, store), truth)

    blocks = _blocks(scenario, store)
    samples, own_rows = next(blocks)
    for analysis in analyses:
        scenario = analysis.before_estimate(scenario, result, store)
    for recast_by in [_resolve_rings, *(analysis.recast for analysis in analyses)]:
        recast = recast_by(scenario, samples, result, store)
        if recast:
            scenario = recast.scenario
            samples = recast.convert(samples)
            blocks = _converted(blocks, recast)
    model = estimator_model(scenario, samples.dt, samples.noise, store)
    if model.measured:
        leak = gravity_leak_warning(scenario.sensors, plant(scenario.structure, store, scenario.model_error), samples)
        result.warn(*filter(None, [leak]))
    return Observation(scenario, model, chain([(samples, own_rows)], blocks))


def estimates_without_model(
    scenario: Scenario, store: Store | None, result: Result
) -> Iterator[tuple[Samples, Estimate, slice]]:
    """Each block of the record with its estimate and its own rows, for an estimator that needs no model."""
    analyses = scenario.analyses.values()
    for analysis in analyses:
        scenario = analysis.before_record(scenario, result, store)
    blocks = _blocks(scenario, store)
    for analysis in analyses:
        scenario = analysis.before_estimate(scenario, result, store)
    for number, (samples, own_rows) in enumerate(blocks):
        estimate = scenario.estimator.compute(cast(Model, None), samples.sensors, samples.known)
        result.warn(*samples.warnings, *estimate.warnings)
        if number == 0:
            for analysis in analyses:
                analysis.after_estimate(scenario, samples, estimate, result, store)
        yield samples, estimate, own_rows


def _resolve_rings(scenario: Scenario, samples: Samples, result: Result, store: Store | None) -> Recast | None:
    if not rings_of(scenario.sensors):
        return None
    resolved = scenario.model_copy(update={"sensors": resolved_sensors(scenario.sensors)})
    return Recast(resolved, partial(resolved_samples, scenario.sensors))


def _converted(blocks: Blocks, recast: Recast) -> Blocks:
    return ((recast.convert(samples), own_rows) for samples, own_rows in blocks)


def _blocks(scenario: Scenario, store: Store | None) -> Blocks:
    if scenario.record.long:
        return scenario.record.blocks(scenario)
    return iter([(observed(scenario.record, scenario, store), slice(0, None))])


def estimate_block(
    scenario: Scenario, estimator: Estimator, model: Model, samples: Samples, store: Store | None
) -> Estimate:
    """Run the scenario's estimator, or a tuned copy of it, over one block of the record."""
    used = model
    if samples.turn is not None:
        sections = Sections(scenario.targets)
        reduced = scenario.model_copy(update={"targets": sections.basis})
        used = with_targets_of(estimator_model(reduced, samples.dt, samples.noise, store), model)
    with within("estimator"):
        problem = cast(Model, problem_of(scenario, used, store))
        estimate = estimator.estimate(problem, samples.sensors, samples.known)
    if scenario.fatigue.count_unseen:
        random = random_stream(0, f"unseen.{samples.start}.{samples.time[0]}")
        estimate = replace(estimate, unseen=unseen_part(estimate.fitted, samples.sensors, random))
    if samples.turn is not None:
        estimate = sections.turned_back(estimate, model, samples.turn)
    if not np.shape(estimate.mean) == np.shape(estimate.std) == samples.reference.shape:
        raise TypeError(f"{estimator.kind} must return a mean and a std of shape {samples.reference.shape}")
    if np.isinf(estimate.mean).any():
        raise UnworkableError("diverged: the estimate is not finite")
    if samples.explained is not None:
        estimate = replace(estimate, mean=estimate.mean + samples.explained)
    return estimate
