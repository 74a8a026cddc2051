"""Measure how far a case's estimate lies from that of another case."""

from typing import Any

import numpy as np

from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store
from vsense.case.blocks import Accumulator, Block
from vsense.case.estimates import estimates
from vsense.case.prepare import new_context, prepare, stages_of
from vsense.case.result import Context, Result
from vsense.case.scenario import Analysis, Scenario
from vsense.diagnostics.moments import Moments
from vsense.errors import InputError
from vsense.paths import with_values
from vsense.statespace.arrays import Array


class Baseline(Scenario, Analysis):
    """The scenario that a case's `deviation` is measured from. A study writes only what differs in it."""

    @classmethod
    def written_out(cls, own: Any, case: dict[str, Any]) -> Any:
        return with_values({**case, "baseline": None}, own) if isinstance(own, dict) else own

    def check(self, scenario: Scenario) -> None:
        for each in scenario, self:
            each.require_samples("baseline")
        if list(self.estimated) != list(scenario.estimated):
            raise InputError("the baseline must estimate the same targets and inputs")

    def check_data(self, scenario: Scenario) -> None:
        self.check_files()

    def stages(self, scenario: Scenario) -> list[Stage]:
        return [Stage(["baseline", self], self._estimate, tuple(stages_of(self)))]

    def accumulators(self, scenario: Scenario, context: Context) -> list[Accumulator]:
        (stage,) = self.stages(scenario)
        # A baseline that the physics rules out has no estimate.
        return [_Deviation(scenario, stage.fetch(context.store).get("mean"), context.result)]

    def _estimate(self, store: Store | None) -> Arrays:
        context = new_context(self, store)
        blocks = estimates(prepare(self, context), context)
        return {"mean": np.vstack([block.estimate.mean[block.own] for block in blocks])}


class _Deviation(Accumulator):
    """From the `baseline`'s estimate of the whole record, (samples, estimated)."""

    def __init__(self, scenario: Scenario, baseline: Array | None, result: Result) -> None:
        self.scenario = scenario
        self.baseline = baseline
        self.result = result
        self.samples = 0
        self.differences = Moments(len(scenario.estimated))
        self.sizes = Moments(len(scenario.estimated))

    def add(self, block: Block) -> None:
        own = block.estimate.mean[block.own]
        self.samples += len(own)
        if self.baseline is None or self.samples > len(self.baseline):
            return
        scored = block.estimate.mean[self.scenario.scored_rows(block)]
        other = self.baseline[self.samples - len(scored) : self.samples]
        self.differences.add(scored - other)
        self.sizes.add(other)

    def finish(self) -> None:
        if self.baseline is not None and self.samples != len(self.baseline):
            raise InputError("the baseline's record must have as many samples as the case's", "baseline")
        for column, (deviation, peak) in enumerate(zip(self.differences.rms, self.sizes.peak, strict=True)):
            relative = deviation / peak if peak else np.nan
            self.result.add(column, {"deviation": deviation, "relative_deviation": relative})
