"""Train an estimator on records in which the targets were measured too."""

import json
from typing import Annotated, Any

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from vsense.analyses.other_record import amended_record, are_apart
from vsense.cache.physics import observed, record_stage
from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store, as_bytes, as_text
from vsense.case.result import Context
from vsense.case.scenario import Analysis, Recast, Scenario
from vsense.errors import InputError, within
from vsense.estimators.regression import Learnt, Regression
from vsense.files import is_data, locate, matching_data
from vsense.quality.findings import Finding, findings_behind
from vsense.quality.relations import LearntRelations
from vsense.quality.repeats import excerpts
from vsense.records.base import Record, Samples
from vsense.records.measured import Measured
from vsense.settings import Member, any_kind
from vsense.statespace.arrays import Array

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
                    raise InputError("this record is scored; train on another file, window or seed, or set skip_scored")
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
            channels = [np.hstack([each.sensors, each.known]) for each in samples]
            learnt = regression.learn(list(zip(channels, (each.reference for each in samples), strict=True)))
            relations = LearntRelations.of(channels, samples[0].dt, _derivatives(scenario), _noise(samples))
            faults = json.dumps([finding.stored() for finding in _faults(samples)])
            notes = {"dt": np.array(samples[0].dt), "faults": as_bytes(faults), "excerpts": excerpts(samples)}
            return learnt._asdict() | relations._asdict() | notes

        read: list[dict[str, Any]] = [scenario.sensors, scenario.targets, scenario.inputs]
        settings = [
            "training",
            regression,
            [[record, record.source(scenario)] for record in records],
            [list(members.items()) for members in read],
            scenario.noise_correlation,
        ]
        return [Stage(settings, compute, tuple(record_stage(record, scenario) for record in records))]

    def learnt_from(self, scenario: Scenario, context: Context) -> Array:
        (stage,) = self.stages(scenario)
        return stage.get(context.store)["excerpts"]

    def recast(self, scenario: Scenario, samples: Samples, context: Context) -> Recast:
        """The scenario with its regression trained, and with the way in which its channels agreed meanwhile."""
        (stage,) = self.stages(scenario)
        arrays = stage.get(context.store)
        _require_same_step(float(arrays["dt"]), samples.dt)
        context.result.warn(*map(Finding.restored, json.loads(as_text(arrays["faults"]))))
        assert isinstance(scenario.estimator, Regression)
        learnt = {name: arrays[name] for name in Learnt._fields}
        trained = scenario.estimator.with_learnt(learnt, [*scenario.sensors, *scenario.known_inputs])
        relations = LearntRelations(*(arrays[name] for name in LearntRelations._fields))
        return Recast(scenario.model_copy(update={"estimator": trained}), relations=relations)


def _derivatives(scenario: Scenario) -> Array:
    """Of each sensor and known input: 1 for a velocity, 2 for an acceleration, else 0."""
    return np.pad([sensor.derivative for sensor in scenario.sensors.values()], (0, len(scenario.known_inputs)))


def _noise(records: list[Samples]) -> Array:
    """Of each sensor and known input, in the quietest record."""
    return np.pad(np.min([each.noise for each in records], axis=0), (0, records[0].known.shape[1]))


def _faults(records: list[Samples]) -> list[Finding]:
    """One finding for what was not repaired in the training records. The regression has learnt it, a target's too."""
    findings = [finding for each in records for finding in findings_behind(each.warnings, each.findings)]
    left = [finding for finding in findings if finding.severity != "repaired"]
    if not left:
        return []
    subjects = sorted({name for finding in left for name in finding.subjects})
    return [Finding("training_faulty", tuple(subjects), {"codes": ", ".join(sorted({each.code for each in left}))})]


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
