"""From a scenario's settings to its record, its model and its estimate."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple, cast

import numpy as np

from vsense.cache.physics import modes_stage, observed, record_stage
from vsense.cache.stages import Stage
from vsense.cache.store import Store
from vsense.diagnostics.record_free import Truth
from vsense.errors import UnworkableError, within
from vsense.estimators.base import Estimator
from vsense.filtering.results import Estimate
from vsense.records.base import Samples
from vsense.scenarios.model import estimator_model, problem_of
from vsense.scenarios.result import Result
from vsense.scenarios.scenario import Scenario
from vsense.statespace.model import Model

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

    data: Blocks | Truth
    if scenario.record.sampled:
        blocks = _blocks(scenario, store)
        first = next(blocks)
        samples, _ = first
        data = chain([first], blocks)
        dt = samples.dt
        noise = samples.noise
    else:
        truth, noise = observed(scenario.record, scenario, store)
        data = truth
        dt = truth.dt

    for analysis in analyses:
        scenario = analysis.before_estimate(scenario, result, store)
    return Observation(scenario, estimator_model(scenario, dt, noise, store), data)


def _blocks(scenario: Scenario, store: Store | None) -> Blocks:
    if scenario.record.long:
        return scenario.record.blocks(scenario)
    return iter([(observed(scenario.record, scenario, store), slice(0, None))])


def estimate_block(
    scenario: Scenario, estimator: Estimator, model: Model, samples: Samples, store: Store | None
) -> Estimate:
    """Run the scenario's estimator, or a tuned copy of it, over one block of the record."""
    with within("estimator"):
        problem = cast(Model, problem_of(scenario, model, store))
        estimate = estimator.estimate(problem, samples.sensors, samples.known)
    if not np.shape(estimate.mean) == np.shape(estimate.std) == samples.reference.shape:
        raise TypeError(f"{estimator.kind} must return a mean and a std of shape {samples.reference.shape}")
    if np.isinf(estimate.mean).any():
        raise UnworkableError("diverged: the estimate is not finite")
    return estimate
