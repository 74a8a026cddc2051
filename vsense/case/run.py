"""Run one case: prepare it, take its estimates, and score them."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from vsense.cache.physics import plant
from vsense.cache.stages import Stage
from vsense.cache.store import Store
from vsense.case.blocks import Accumulator
from vsense.case.describe import describe_curves, describe_setup, describe_structure
from vsense.case.estimates import estimates, note_steady, steady_form
from vsense.case.histories import Fits, Histories, ModalStates
from vsense.case.model import problem_of
from vsense.case.prepare import Prepared, new_context, prepare, stages_of
from vsense.case.result import Context, Result
from vsense.case.scenario import Scenario
from vsense.case.scoring import Scorer, score_without_samples
from vsense.case.variables import CURVES
from vsense.errors import InputError, UnworkableError, within


def case_stages(case: Scenario) -> list[Stage]:
    """The work that the case can share with others."""
    return stages_of(case)


def run_case(case: Scenario, keep: Collection[str] = (), store: Store | None = None) -> Result:
    """Compute a case. One that the physics rules out is a result too, with the reason as its status.

    Args:
        case: Its settings.
        keep: What to return beside the scores: any of `histories`, `curves`, `fits` and `states`.
        store: Where shared stages lie; without one they are computed here.
    """
    context = new_context(case, store)
    result = context.result
    with _status_on_refusal(case, result):
        prepared = prepare(case, context)
        describe_setup(case, prepared.scenario, result)
        if "curves" in keep:
            _keep_curves(prepared, context)
        if prepared.truth:
            _score_steady_state(prepared, context)
        else:
            accumulators = _accumulators(case, prepared, keep, context)
            for block in estimates(prepared, context):
                for accumulator in accumulators:
                    accumulator.add(block)
            for accumulator in accumulators:
                accumulator.finish()
        prepared.checks.of_scores(result.scores)

    sections = {name: [target.group, target.heading] for name, target in case.targets.items() if target.group}
    if sections:
        result.scores["sections"] = sections
    if "curves" not in keep:
        result.arrays = {name: values for name, values in result.arrays.items() if name not in CURVES}
    return result


def rehearse_case(case: Scenario) -> Result:
    """The status and the findings that need no estimate: the first block is checked, and the estimator is set up."""
    context = new_context(case)
    with _status_on_refusal(case, context.result):
        prepared = prepare(case, context)
        if prepared.truth:
            _score_steady_state(prepared, context)
            return context.result
        samples = next(prepared.blocks).samples
        estimator = prepared.scenario.estimator
        if prepared.model:
            with within("estimator"):
                estimator.try_out(problem_of(prepared.scenario, prepared.model, None), samples.sensors, samples.known)
            note_steady(steady_form(estimator, prepared.model), prepared, context)
    return context.result


@contextmanager
def _status_on_refusal(case: Scenario, result: Result) -> Iterator[None]:
    try:
        yield
    except UnworkableError as reason:
        result.status = str(reason)
    except InputError as error:
        if error.key != ("score_from",) or getattr(case.record, "unreadable", "stop") == "stop":
            raise
        result.status = "unreadable: the file ends before score_from"


def _accumulators(case: Scenario, prepared: Prepared, keep: Collection[str], context: Context) -> list[Accumulator]:
    """All that is made of the estimates. An estimator without a model has no fits, and only a linear one has states."""
    scenario = prepared.scenario
    found: list[Accumulator] = [Scorer(scenario, context.result)]
    for analysis in scenario.analyses.values():
        found += analysis.accumulators(scenario, context)
    if "histories" in keep:
        found.append(Histories(context.result))
    if "fits" in keep and prepared.model:
        found.append(Fits(case, scenario, context))
    if "states" in keep and prepared.model and not scenario.estimator.nonlinear:
        found.append(ModalStates(case, scenario, context))
    return found


def _keep_curves(prepared: Prepared, context: Context) -> None:
    scenario = prepared.scenario
    if prepared.model and prepared.diagnosis:
        describe_curves(scenario, prepared.model, prepared.diagnosis, context.result)
        describe_structure(scenario, plant(scenario.structure, context.store, scenario.model_error), context.result)


def _score_steady_state(prepared: Prepared, context: Context) -> None:
    assert prepared.model
    assert prepared.truth
    with within("estimator"):
        steady = prepared.scenario.estimator.steady_state(prepared.model)
    note_steady(steady, prepared, context)
    score_without_samples(prepared.scenario.fatigue, steady, prepared.truth, context.result)
