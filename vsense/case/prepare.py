"""From a scenario's settings to all that its estimator is given: its model, and its record in checked blocks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from vsense.cache.physics import modes_stage, observed, plant, record_stage
from vsense.cache.stages import Stage
from vsense.cache.store import Store
from vsense.case.blocks import Readings
from vsense.case.describe import describe_model
from vsense.case.model import estimator_model
from vsense.case.result import Context, Result
from vsense.case.scenario import Recast, Scenario
from vsense.diagnostics.identifiability import Diagnosis, diagnose
from vsense.diagnostics.record_free import Truth
from vsense.quality.checks import Checks
from vsense.quality.examined import Examined
from vsense.quality.gravity_leak import gravity_leak
from vsense.quality.relations import ModelRelations
from vsense.quality.repeats import require_unrepeated
from vsense.records.base import Samples
from vsense.records.rings import resolved_samples, resolved_sensors, rings_of
from vsense.records.synthetic import Synthetic
from vsense.statespace.model import Model
from vsense.structures.modal_loads import modal_loads


@dataclass(frozen=True)
class Prepared:
    """A case that is ready for its estimator."""

    scenario: Scenario
    """As its analyses left it, for instance with placed sensors or an updated structure."""
    model: Model | None
    """None for an estimator that learns from training records."""
    diagnosis: Diagnosis | None
    """What the model's sensors can see."""
    checks: Checks
    blocks: Iterator[Readings]
    """Each has been checked, and has had its faulty sensors repaired, by the time that it is given."""
    truth: Truth | None = None
    """The true system, if the record has a spectrum in place of samples."""


def stages_of(scenario: Scenario) -> list[Stage]:
    """The work that a scenario can share with others."""
    stages = [record_stage(scenario.record, scenario)]
    if scenario.structure.has_matrices:
        stages.append(modes_stage(scenario.structure, scenario.model_error))
    for analysis in scenario.analyses.values():
        stages += analysis.stages(scenario)
    return stages


def new_context(scenario: Scenario, store: Store | None = None) -> Context:
    """With a result that names what is estimated, and has no scores yet."""
    units = {name: member.unit for name, member in scenario.estimated.items()}
    return Context(Result({"target": list(units)}, units), store)


def prepare(scenario: Scenario, context: Context) -> Prepared:
    """Apply the analyses, open the record and build the model. What is found on the way goes into the result."""
    analyses = scenario.analyses.values()
    for analysis in analyses:
        scenario = analysis.before_record(scenario, context)
    if not scenario.record.sampled:
        return _without_samples(scenario, context)

    blocks = _blocks(scenario, context)
    first = next(blocks)
    for analysis in analyses:
        scenario = analysis.before_estimate(scenario, context)
    recasts = []
    for recast_by in [_resolve_rings, *(analysis.recast for analysis in analyses)]:
        recast = recast_by(scenario, first.samples, context)
        if recast:
            recasts.append(recast)
            scenario = recast.scenario
            first = recast.convert(first)
            blocks = map(recast.convert, blocks)

    examined = _examined(scenario, first.samples, recasts, context)
    prepared = _prepared(scenario, examined, context)

    def repaired(block: Readings) -> Readings:
        samples = prepared.checks.repaired(block.samples)
        if prepared.checks.disagreement is not None:
            context.result.scores["sensor_disagreement"] = prepared.checks.disagreement
        return block._replace(samples=samples)

    return replace(prepared, blocks=map(repaired, chain([first], blocks)))


def _without_samples(scenario: Scenario, context: Context) -> Prepared:
    truth, noise = observed(scenario.record, scenario, context.store)
    for analysis in scenario.analyses.values():
        scenario = analysis.before_estimate(scenario, context)
    model = estimator_model(scenario, truth.dt, noise, context.store)
    examined = Examined(scenario, scenario.record, scenario.estimator, model, **_judging(scenario))
    return replace(_prepared(scenario, examined, context), truth=truth)


def _blocks(scenario: Scenario, context: Context) -> Iterator[Readings]:
    """The record as it was read."""
    record = scenario.record
    parts = record.blocks(scenario) if record.long else [(observed(record, scenario, context.store), slice(0, None))]
    learnt_from = {key: analysis.learnt_from(scenario, context) for key, analysis in scenario.analyses.items()}
    for samples, own in parts:
        for key, excerpts in learnt_from.items():
            if excerpts is not None:
                require_unrepeated(samples, excerpts, key)
        yield Readings(samples, own)


def _resolve_rings(scenario: Scenario, samples: Samples, context: Context) -> Recast | None:
    """A model takes each ring as its two axes. An estimator that learns takes the channels as it learnt them."""
    if not (scenario.estimator.needs_model and rings_of(scenario.sensors)):
        return None

    def convert(block: Readings) -> Readings:
        return block._replace(samples=resolved_samples(scenario.sensors, block.samples, scenario.checks.rings))

    return Recast(scenario.model_copy(update={"sensors": resolved_sensors(scenario.sensors)}), convert)


def _examined(scenario: Scenario, first: Samples, recasts: list[Recast], context: Context) -> Examined:
    """The case with its model, and with what says how its sensors should agree."""
    model = None
    relations = next((recast.relations for recast in recasts if recast.relations), None)
    if scenario.estimator.needs_model:
        model = estimator_model(scenario, first.dt, first.noise, context.store)
    if model and not isinstance(scenario.record, Synthetic):  # Simulated sensors have no faults to look for.
        assumed = plant(scenario.structure, context.store, scenario.model_error)
        context.result.warn(*gravity_leak(scenario.sensors, assumed, first))
        relations = None
        if scenario.structure.linear:
            relations = ModelRelations(model, modal_loads(assumed, list(scenario.sensors.values()), []))
    is_net = any(recast.net_of_logged_loads for recast in recasts)
    return Examined(scenario, scenario.record, scenario.estimator, model, relations, is_net, **_judging(scenario))


def _judging(scenario: Scenario) -> dict[str, Any]:
    return {key: getattr(scenario, key) for key in ("error_limit", "del_limit", "judge_inputs")}


def _prepared(scenario: Scenario, examined: Examined, context: Context) -> Prepared:
    """As yet without blocks."""
    diagnosis = None
    if examined.model:
        diagnosis = diagnose(examined.model)
        describe_model(examined.model, diagnosis, context.result)
        context.result.warn(*scenario.structure.doubts())
    checks = Checks(examined, context.result.findings, detectable=bool(diagnosis and diagnosis.detectable))
    return Prepared(scenario, examined.model, diagnosis, checks, iter(()))
