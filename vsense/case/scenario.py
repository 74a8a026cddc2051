"""The settings of one estimate, and the interface of the analyses that may surround it."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from vsense.cache.stages import Stage
from vsense.case.blocks import Accumulator, Block, Readings
from vsense.case.result import Context
from vsense.case.survey import Survey
from vsense.errors import InputError, within
from vsense.estimators.base import Estimator
from vsense.fatigue.damage import Fatigue
from vsense.quality.relations import Relations
from vsense.records.base import Record, Samples
from vsense.records.measured import Measured
from vsense.records.rings import resolved_sensors
from vsense.records.setup import Setup
from vsense.settings import Member, NonNegative, Positive, Settings, Unit, any_kind
from vsense.statespace.arrays import Array
from vsense.structures.model_error import ModelError, ModelNoise
from vsense.structures.plant import Damper
from vsense.structures.preparation import preparation_of

STARTUP_SECONDS = 0.02
BASE_MEMORY_MB = 1000
REDUCTION_MEMORY_MB = 3000
MEMORY_MB_PER_SAMPLE = 1e-3
MOST_SAMPLES_IN_MEMORY = 2e6

AnyScenario = TypeVar("AnyScenario", bound="Scenario")


class Resources(NamedTuple):
    """Generous guesses of what a case takes, which size the first try of a cluster job."""

    seconds: float
    memory_mb: float


class Recast(NamedTuple):
    """A scenario in other terms, such as other sensors or axes. It estimates the same targets and inputs."""

    scenario: "Scenario"
    convert: Callable[[Readings], Readings] = lambda block: block
    """Turns each block of the record into those terms."""
    net_of_logged_loads: bool = False
    """That takes the response to loads which a log gives out of the readings."""
    relations: Relations | None = None
    """How the sensors should agree, for an estimator that has no model to say so."""


class Analysis(Settings):
    """Something that a case does before or after its estimate. The hooks are called in the order below."""

    seconds: ClassVar[float] = 0.0
    """A generous guess of the time that it adds to a case."""
    has_curves: ClassVar[bool] = False
    """Its findings are curves, so that a study keeps those by default."""
    gives_sensors: ClassVar[bool] = False
    """It adds sensors, so that the study need not list any."""
    gives_structure: ClassVar[bool] = False
    """It can stand in for a structure that has no matrices."""

    @classmethod
    def written_out(cls, own: Any, case: dict[str, Any]) -> Any:
        """Its settings in full, given the short form `own` that a study wrote and the rest of the `case`."""
        return own

    def check(self, scenario: "Scenario") -> None:
        """Raise `InputError`, with a key below this analysis's own, if it does not fit. This must be quick."""

    def check_data(self, scenario: "Scenario") -> None:
        """Make the checks that need files to be read. Cached cases skip them."""

    def surveys(self, scenario: "Scenario") -> list[Survey]:
        """What is to be found from all files of a campaign before any is estimated. `scenario` is its first case."""
        return []

    def stages(self, scenario: "Scenario") -> list[Stage]:
        """The work that it can share with other cases."""
        return []

    def before_record(self, scenario: AnyScenario, context: Context) -> AnyScenario:
        """The scenario whose record is to be read, such as one with further sensors."""
        return scenario

    def learnt_from(self, scenario: "Scenario", context: Context) -> Array | None:
        """The `excerpts` of the records from which it learns the targets. The scored record must not repeat them."""
        return None

    def before_estimate(self, scenario: AnyScenario, context: Context) -> AnyScenario:
        """The scenario that the estimator works with, such as one with an updated model."""
        return scenario

    def recast(self, scenario: "Scenario", samples: Samples, context: Context) -> Recast | None:
        """The scenario and its record in other terms, if it needs those. `samples` are the record's first block."""
        return None

    def accumulators(self, scenario: "Scenario", context: Context) -> list[Accumulator]:
        """What turns the estimates into its own scores."""
        return []


class Scenario(Setup):
    """A set-up with its record, its estimator, and what the estimator gets wrong."""

    record: Annotated[Member[Record], any_kind(Record)]
    """Where the sensors' readings come from."""
    estimator: Annotated[Member[Estimator], any_kind(Estimator)]
    """What turns the readings into estimates."""
    model_error: ModelError = ModelError()
    """How the estimator's model is wrong. The estimator does not know."""
    model_uncertainty: list[ModelError] = Field(default_factory=list)
    """How wrong the estimator fears it is: a `model_error`, or a list of independent ones. Filters run twice."""
    model_noise: ModelNoise = ModelNoise()
    """Process noise that the estimator assumes."""
    score_from: Annotated[NonNegative, Unit("s")] = 0.0
    """Earlier samples are not scored."""
    judge_inputs: bool = False
    """The study is about its unknown inputs too, so their errors draw warnings. Without targets they always do."""
    error_limit: Positive = 0.35
    """A `predicted_nrmse` above this draws a warning."""
    del_limit: Positive = 0.35
    """So does a `del_high` that is above `del` by more than this share."""
    fatigue: Fatigue = Fatigue()
    """How cycles become `del` and `damage`."""

    _dampers: tuple[Damper, ...] = PrivateAttr(())

    @property
    def dampers(self) -> tuple[Damper, ...]:
        """The damping that an analysis has added to the estimator's model for this record."""
        return self._dampers

    def with_damper(self, damper: Damper) -> Self:
        """The same scenario with one more of the `dampers`."""
        damped = self.model_copy()
        damped._dampers = (*self._dampers, damper)
        return damped

    @property
    def analyses(self) -> dict[str, Analysis]:
        """The analyses among its fields, by key."""
        return {key: value for key, value in vars(self).items() if value and issubclass(type(value), Analysis)}

    @property
    def scored_later(self) -> dict[str, set[str]] | None:
        """The settings that a stored result serves any value of, since a measured record's cycles are kept."""
        if not isinstance(self.record, Measured):
            return None
        return {"fatigue": {"exponent", "frequency", "curve", "stress_factors"}}

    def first_scored(self, time: Array) -> int:
        """The index of the first sample that is scored."""
        return int(np.searchsorted(time, self.score_from * (1 - 1e-12)))

    def scored_rows(self, block: Block) -> slice:
        """Those of a block's own rows that are scored."""
        return slice(max(block.own.start, self.first_scored(block.samples.time)), block.own.stop)

    def effort(self) -> Resources:
        """Generous guesses of its time and memory."""
        samples = self.record.size()
        filtering = samples * self.estimator.seconds_per_sample()
        analysing = sum(analysis.seconds for analysis in self.analyses.values())
        memory = BASE_MEMORY_MB + MEMORY_MB_PER_SAMPLE * min(samples, MOST_SAMPLES_IN_MEMORY)
        if preparation_of(self.structure) is not None:
            memory += REDUCTION_MEMORY_MB
        return Resources(seconds=STARTUP_SECONDS + filtering + analysing, memory_mb=memory)

    def check_files(self) -> None:
        """Make the checks that need files to be read."""
        self.record.check_data(self)
        for analysis in self.analyses.values():
            analysis.check_data(self)

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        analyses = self.analyses
        if not self.sensors and not any(analysis.gives_sensors for analysis in analyses.values()):
            raise InputError("give at least one sensor, or a placement", "sensors")
        self.record.check(self)
        if not self.structure.has_matrices and not any(analysis.gives_structure for analysis in analyses.values()):
            raise InputError("an identified structure needs the study's `identification` or `training`", "structure")
        if not isinstance(self.record, Measured) and not (self.truth or self.structure).has_matrices:
            raise InputError("an identified structure needs a measured record, or a `truth` to simulate", "structure")
        for key, analysis in analyses.items():
            with within(key):
                analysis.check(self)
        self._check_model_errors()
        self._check_estimator()
        self._check_scoring()
        return self

    def require_samples(self, purpose: str, *key: str) -> None:
        """Raise `InputError` unless the record has samples."""
        if not self.record.sampled:
            raise InputError(f"{purpose} needs samples, which a {self.record.kind} record has not", *key)

    def require_whole_record(self, purpose: str, *key: str) -> None:
        """Raise `InputError` unless the record has samples, and all of them fit in memory."""
        self.require_samples(purpose, *key)
        if self.record.long:
            raise InputError("this needs a record that fits in memory; shorten the file", *key)

    def _check_model_errors(self) -> None:
        with within("model_error"):
            self.model_error.factors(self.structure)
        for i, error in enumerate(self.model_uncertainty):
            with within("model_uncertainty", i):
                error.factors(self.structure)

    def _check_estimator(self) -> None:
        if not self.estimator.needs_model and "training" not in self.analyses:
            raise InputError(f"a {self.estimator.kind} needs the study's `training` to learn from", "estimator", "kind")
        if self.estimator.nonlinear:
            self._check_nonlinear_estimator()
        elif self.parameters:
            raise InputError("parameters need kind: particle, extended or unscented", "estimator", "kind")
        sensors = resolved_sensors(self.sensors) if self.record.sampled else self.sensors
        for i, correlation in enumerate(self.noise_correlation):
            if not sensors.keys() >= set(correlation.sensors):
                raise InputError("the channels of a ring cannot be correlated one by one", "noise_correlation", i)
        with within("estimator"):
            self.estimator.check(list(self.unknown_inputs), list(sensors))
        if not self.record.sampled:
            reason = self.estimator.needs_record() or ("model_uncertainty" if self.model_uncertainty else None)
            if reason:
                self.require_samples(reason, "record", "kind")
        if self.parameters:
            self.require_whole_record("estimating parameters", "parameters")

    def _check_nonlinear_estimator(self) -> None:
        if not self.structure.has_matrices or self.structure.background(1.0) is not None:
            raise InputError("a model with ambient loads needs a linear estimator", "estimator", "kind")
        if self.model_uncertainty or self.model_noise.displacement or self.model_noise.velocity:
            key = "model_uncertainty" if self.model_uncertainty else "model_noise"
            raise InputError("this applies to linear estimators only; give `disturbances`", key)
        if self.structure.linear:
            return
        for key, value in self.model_error:
            if value and key not in ("youngs_modulus", "parameters"):
                raise InputError("a multibody model can be wrong in its parameters only", "model_error", key)

    def _check_scoring(self) -> None:
        if self.score_from >= getattr(self.record, "duration", float("inf")):
            raise InputError("this is past the end of the record", "score_from")
        with within("fatigue"):
            self.fatigue.check(self._units_with_sections() if self.fatigue.stress_factors else {})

    def _units_with_sections(self) -> dict[str, str]:
        sections = {target.group: target.unit for target in self.targets.values() if target.group}
        return sections | {name: quantity.unit for name, quantity in self.estimated.items()}
