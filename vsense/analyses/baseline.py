"""Measure how far a case's estimate lies from that of another case."""

from typing import Any

import numpy as np

from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store, as_bytes, as_text
from vsense.case.blocks import Accumulator, Block
from vsense.case.estimates import estimates
from vsense.case.prepare import new_context, prepare, stages_of
from vsense.case.result import Context, Result
from vsense.case.scenario import Analysis, Scenario
from vsense.diagnostics.moments import Moments
from vsense.errors import InputError
from vsense.paths import with_values
from vsense.quality.findings import Finding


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
        return [_Deviation(scenario, stage.fetch(context.store), context.result)]

    def _estimate(self, store: Store | None) -> Arrays:
        context = new_context(self, store)
        blocks = estimates(prepare(self, context), context)
        mean = np.vstack([block.estimate.mean[block.own] for block in blocks])
        doubts = [finding.code for finding in context.result.findings if finding.severity == "doubt"]
        return {"mean": mean, "doubts": as_bytes(" ".join(doubts))}


class _Deviation(Accumulator):
    """From the estimate that the baseline's stage holds. One that the physics rules out has none."""

    def __init__(self, scenario: Scenario, stage: Arrays, result: Result) -> None:
        self.scenario = scenario
        self.baseline = stage.get("mean")
        self.doubts = as_text(stage["doubts"]).split() if "doubts" in stage else ["it cannot work"]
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
        further = sorted(set(self.doubts) - {finding.code for finding in self.result.findings})
        if further:
            self.result.warn(Finding("baseline_doubtful", (), {"reasons": ", ".join(further)}, "reference"))
        for column, (deviation, peak) in enumerate(zip(self.differences.rms, self.sizes.peak, strict=True)):
            relative = deviation / peak if peak else np.nan
            self.result.add(column, {"deviation": deviation, "relative_deviation": relative})
