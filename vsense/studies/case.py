"""One case: every setting that its result depends on."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from vsense.errors import InputError, within
from vsense.estimators.base import Estimator
from vsense.records.base import Record
from vsense.records.setup import Setup
from vsense.settings import Member, NonNegative, any_kind
from vsense.structures.model_error import ModelError, ModelNoise
from vsense.studies.paths import with_values


class Case(Setup):
    record: Annotated[Member[Record], any_kind(Record)]
    """Where the sensors' readings come from."""
    estimator: Annotated[Member[Estimator], any_kind(Estimator)]
    """What turns them into estimates."""
    model_error: ModelError = ModelError()
    """How the estimator's model is wrong. The estimator does not know."""
    model_uncertainty: list[ModelError] = Field(default_factory=list)
    """How wrong the estimator fears it is: a `model_error`, or a list of independent ones. Filters run twice."""
    model_noise: ModelNoise = ModelNoise()
    """Process noise that the estimator assumes."""
    score_from: NonNegative = 0.0
    """s. Earlier samples are not scored."""
    baseline: "Case | None" = None
    """Dotted paths and values that turn each case into the one that its `deviation` is measured from."""

    @model_validator(mode="before")
    @classmethod
    def _expand_short_forms(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = {key: value for key, value in data.items() if value is not None or key not in cls.model_fields}
        if isinstance(data.get("model_uncertainty"), dict):
            data["model_uncertainty"] = [data["model_uncertainty"]]
        if isinstance(data.get("baseline"), dict):
            with within("baseline"):
                data["baseline"] = with_values({**data, "baseline": None}, data["baseline"])
        return data

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        self.record.check(self)
        with within("estimator"):
            self.estimator.check(list(self.unknown_inputs), list(self.sensors))
        if not self.record.sampled:
            others = "model_uncertainty" if self.model_uncertainty else "baseline" if self.baseline else None
            if reason := self.estimator.needs_record() or others:
                raise InputError(f"{reason} needs samples, which a {self.record.kind} record has not", "record", "kind")
        if self.score_from >= getattr(self.record, "duration", float("inf")):
            raise InputError("this is past the end of the record", "score_from")
        if self.baseline and list(self.baseline.estimated) != list(self.estimated):
            raise InputError("the baseline must estimate the same targets and inputs", "baseline")
        return self
