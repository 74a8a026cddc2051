"""Measure how far a case's estimate lies from that of another case."""

from typing import Any

import numpy as np

from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store
from vsense.case.estimation import empty_result, estimate_block, observe, stages_of
from vsense.case.result import Result
from vsense.case.scenario import Analysis, Scenario
from vsense.diagnostics.record_free import Truth
from vsense.diagnostics.scores import rms
from vsense.errors import InputError
from vsense.filtering.results import Estimate
from vsense.paths import with_values
from vsense.records.base import Samples


class Baseline(Scenario, Analysis):
    """The scenario that a case's `deviation` is measured from. A study writes only what differs in it."""

    @classmethod
    def written_out(cls, own: Any, case: dict[str, Any]) -> Any:
        return with_values({**case, "baseline": None}, own) if isinstance(own, dict) else own

    def check(self, scenario: Scenario) -> None:
        scenario.require_whole_record("baseline")
        if not self.estimator.needs_model:
            raise InputError("a baseline needs an estimator with a model", "estimator")
        if list(self.estimated) != list(scenario.estimated):
            raise InputError("the baseline must estimate the same targets and inputs")

    def check_data(self, scenario: Scenario) -> None:
        self.check_files()

    def stages(self, scenario: Scenario) -> list[Stage]:
        return [Stage(["baseline", self], __name__, self._estimate, tuple(stages_of(self)))]

    def after_estimate(
        self, scenario: Scenario, samples: Samples, estimate: Estimate, result: Result, store: Store | None
    ) -> None:
        (stage,) = self.stages(scenario)
        # A baseline that the physics rules out has no estimate.
        other = stage.fetch(store).get("mean", np.full_like(estimate.mean, np.nan))
        if other.shape != estimate.mean.shape:
            raise InputError("the baseline's record must have as many samples as the case's", "baseline")
        scored = slice(scenario.first_scored(samples.time), None)
        for column, (own, exact) in enumerate(zip(estimate.mean[scored].T, other[scored].T, strict=True)):
            deviation = rms(own - exact)
            peak = np.abs(exact[~np.isnan(exact)]).max(initial=0)
            result.add(column, {"deviation": deviation, "relative_deviation": deviation / peak if peak else np.nan})

    def _estimate(self, store: Store | None) -> Arrays:
        scenario, model, blocks = observe(self, store, empty_result(self))
        assert not isinstance(blocks, Truth)
        samples, _ = next(blocks)
        return {"mean": estimate_block(scenario, scenario.estimator, model, samples, store).mean}
