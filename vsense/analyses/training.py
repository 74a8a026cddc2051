"""Train an estimator on records in which the targets were measured too."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from vsense.analyses.other_record import amended_record, are_apart
from vsense.cache.physics import observed, record_stage
from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store
from vsense.case.result import Result
from vsense.case.scenario import Analysis, AnyScenario, Scenario
from vsense.errors import InputError, within
from vsense.estimators.regression import Regression
from vsense.files import is_data, locate, matching_data
from vsense.filtering.results import Estimate
from vsense.records.base import Record, Samples
from vsense.records.measured import Measured
from vsense.settings import Member, any_kind

SAME_STEP = 1e-4
"""Steps that differ by less than this share are the same."""


class Training(Analysis):
    """The records that a `regression` learns from. None of them may share samples with the scored record."""

    gives_structure = True

    records: Annotated[list[Annotated[Member[Record], any_kind(Record)]], Field(min_length=1)]
    """For each, the keys of the study's `record` that differ, such as `file` or `window`. A `file` may be a pattern."""
    skip_scored: bool = False
    """Pass over a record that is the scored one, instead of refusing it. Each file then learns from the others."""

    @classmethod
    def written_out(cls, own: Any, case: dict[str, Any]) -> Any:
        if not isinstance(own, dict) or not isinstance(own.get("records"), list):
            return own
        record = case.get("record")
        if isinstance(record, dict):  # A campaign may leave out its bad files, but a training file has to be right.
            record = {key: value for key, value in record.items() if key != "unreadable"}
        return {**own, "records": [amended_record(record, changes) for changes in own["records"]]}

    @model_validator(mode="before")
    @classmethod
    def _patterns_become_files(cls, data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, dict) or not isinstance(data.get("records"), list):
            return data
        folder = (info.context or {}).get("folder")
        return {**data, "records": [each for record in data["records"] for each in _per_file(record, folder)]}

    def check(self, scenario: Scenario) -> None:
        if not isinstance(scenario.estimator, Regression):
            raise InputError(f"a {scenario.estimator.kind} learns nothing; use the estimator kind: regression")
        for i, record in enumerate(self.records):
            with within("records", i):
                if not record.sampled or record.long:
                    raise InputError("a training record needs samples that fit in memory; split the file")
                record.check(scenario)
                if not self.skip_scored and not are_apart(record, scenario.record):
                    raise InputError("this record is scored; train on another file or window, or set skip_scored")
        if not self._used(scenario):
            raise InputError("the only record here is the scored one", "records")
        for name, target in scenario.targets.items():
            if target.channel is None and isinstance(self.records[0], Measured):
                raise InputError(f"the target '{name}' has no channel to learn from")

    def check_data(self, scenario: Scenario) -> None:
        for record in self._used(scenario):
            record.check_data(scenario)

    def _used(self, scenario: Scenario) -> list[Record]:
        return [record for record in self.records if are_apart(record, scenario.record)]

    def stages(self, scenario: Scenario) -> list[Stage]:
        records = self._used(scenario)
        regression = scenario.estimator
        assert isinstance(regression, Regression)

        def compute(store: Store | None) -> Arrays:
            samples: list[Samples] = [observed(record, scenario, store) for record in records]
            for other in samples[1:]:
                _require_same_step(samples[0].dt, other.dt)
            pairs = [(np.hstack([each.sensors, each.known]), each.reference) for each in samples]
            return regression.learn(pairs)._asdict() | {"dt": np.array(samples[0].dt)}

        read: list[dict[str, Any]] = [scenario.sensors, scenario.targets, scenario.inputs]
        settings = [
            "training",
            regression,
            [[record, record.source(scenario)] for record in records],
            [list(members.items()) for members in read],
            scenario.noise_correlation,
        ]
        return [Stage(settings, __name__, compute, tuple(record_stage(record, scenario) for record in records))]

    def before_estimate(self, scenario: AnyScenario, result: Result, store: Store | None) -> AnyScenario:
        (stage,) = self.stages(scenario)
        learnt = {name: values for name, values in stage.get(store).items() if name != "dt"}
        assert isinstance(scenario.estimator, Regression)
        trained = scenario.estimator.with_learnt(learnt, [*scenario.sensors, *scenario.known_inputs])
        return scenario.model_copy(update={"estimator": trained})

    def after_estimate(
        self, scenario: Scenario, samples: Samples, estimate: Estimate, result: Result, store: Store | None
    ) -> None:
        (stage,) = self.stages(scenario)
        _require_same_step(float(stage.get(store)["dt"]), samples.dt)


def _per_file(record: Any, folder: str | None) -> list[Any]:
    """A record's settings once for each file that its pattern matches."""
    pattern = record.get("file") if isinstance(record, dict) else None
    if not isinstance(pattern, str) or is_data(locate(pattern, folder)):
        return [record]
    return [{**record, "file": file} for file in matching_data(pattern, folder)] or [record]


def _require_same_step(trained: float, other: float) -> None:
    if abs(other / trained - 1) > SAME_STEP:
        raise InputError(
            f"it learns at a step of {trained:g} s, and another record has {other:g} s; give record.resample",
            "training",
        )
