"""One case: every setting that its result depends on."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from vsense.analyses.identification import Identification
from vsense.analyses.placement import Placement
from vsense.errors import InputError, nearest, within
from vsense.estimators.base import Estimator
from vsense.estimators.nonlinear import NonlinearFilter
from vsense.fatigue.damage import Fatigue
from vsense.records.base import Record
from vsense.records.measured import Measured
from vsense.records.setup import Setup, Target
from vsense.settings import Member, Name, NonNegative, Settings, Unit, any_kind
from vsense.structures.modal.identified import Identified
from vsense.structures.model_error import ModelError, ModelNoise
from vsense.studies.paths import with_values

LEFT_OUT = "left_out"


class Replay(Settings):
    """Drive `structure` with the estimated loads in a new simulation, and compare its sensors with the record's."""

    load_factor: float | None = None
    """Also replay the true loads times this factor, which gives `proportional_error`."""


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
    score_from: Annotated[NonNegative, Unit("s")] = 0.0
    """Earlier samples are not scored."""
    leave_out: Name | None = None
    """A sensor that the estimator does not get. It becomes the target `left_out`."""
    fatigue: Fatigue = Fatigue()
    """How cycles become `del` and `damage`."""
    identification: Identification | None = None
    """Identify modes from the record first."""
    placement: Placement | None = None
    """Choose sensors first."""
    replay: Replay | None = None
    """Test the estimated loads by simulation."""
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
        own, record = data.get("identification"), data.get("record")
        changes = own.get("record") or {} if isinstance(own, dict) and isinstance(record, dict) else None
        if isinstance(changes, dict) and changes.get("kind") in (None, data["record"].get("kind")):
            data["identification"] = {**data["identification"], "record": {**data["record"], **changes}}
        return _with_one_left_out(data) if "leave_out" in data else data

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if not (self.sensors or self.placement):
            raise InputError("give at least one sensor, or a placement", "sensors")
        self.record.check(self)
        self._check_analyses()
        self._check_estimator()
        with within("estimator"):
            self.estimator.check(list(self.unknown_inputs), list(self.sensors))
        if not self.record.sampled:
            others = next((key for key in ("model_uncertainty", "baseline", "replay") if getattr(self, key)), None)
            if reason := self.estimator.needs_record() or others:
                raise InputError(f"{reason} needs samples, which a {self.record.kind} record has not", "record", "kind")
        if self.score_from >= getattr(self.record, "duration", float("inf")):
            raise InputError("this is past the end of the record", "score_from")
        if self.baseline and list(self.baseline.estimated) != list(self.estimated):
            raise InputError("the baseline must estimate the same targets and inputs", "baseline")
        return self

    def _check_analyses(self) -> None:
        if isinstance(self.structure, Identified) and not self.identification:
            raise InputError("an identified structure needs the study's `identification`", "structure")
        if isinstance(self.truth or self.structure, Identified) and not isinstance(self.record, Measured):
            raise InputError("an identified structure needs a measured record, or a `truth` to simulate", "structure")
        if self.identification and self.placement:
            raise InputError("a study either identifies from its sensors or places them", "placement")
        for key in "identification", "placement":
            if analysis := getattr(self, key):
                with within(key):
                    analysis.check(self, self.record)
        if unknown := self.fatigue.stress_factors.keys() - self.estimated.keys():
            name = min(unknown)
            raise InputError(f"unknown target; {nearest(name, self.estimated)}", "fatigue", "stress_factors", name)
        if self.replay and (self.parameters or not self.unknown_inputs):
            raise InputError("a replay needs unknown inputs, and no parameters", "replay")
        for key in "baseline", "replay", "parameters":
            if getattr(self, key) and self.record.long:
                raise InputError("this needs a record that fits in memory; shorten the file", key)

    def _check_estimator(self) -> None:
        with within("model_error"):
            self.model_error.factors(self.structure)
        for i, error in enumerate(self.model_uncertainty):
            with within("model_uncertainty", i):
                error.factors(self.structure)
        if not isinstance(self.estimator, NonlinearFilter):
            if self.parameters:
                raise InputError("estimating parameters needs kind: extended or unscented", "estimator", "kind")
            return
        if isinstance(self.structure, Identified) or self.structure.background(1.0) is not None:
            raise InputError("a model with ambient loads needs a linear estimator", "estimator", "kind")
        if self.model_uncertainty or self.model_noise.displacement or self.model_noise.velocity:
            key = "model_uncertainty" if self.model_uncertainty else "model_noise"
            raise InputError("this applies to linear estimators only; give `disturbances`", key)
        for key, value in () if self.structure.linear else self.model_error:
            if value and key not in ("youngs_modulus", "parameters"):
                raise InputError("a multibody model can be wrong in its parameters only", "model_error", key)

    def effort(self) -> tuple[float, float]:
        """Generous guesses of its time in s and its memory in MB, which size the first try of a cluster job."""
        samples, nonlinear = self.record.size(), isinstance(self.estimator, NonlinearFilter)
        each = 5e-3 if nonlinear else 1e-4 if self.estimator.needs_record() else 3e-6
        heavy = self.structure.preparation() is not None
        return 0.02 + samples * each + 5 * bool(self.placement), 1000 + 3000 * heavy + min(samples, 2e6) * 1e-3


def _with_one_left_out(data: dict[str, Any]) -> dict[str, Any]:
    name, sensors, targets = str(data["leave_out"]), data.get("sensors"), data.get("targets") or {}
    if not (isinstance(sensors, dict) and isinstance(targets, dict)):
        return data
    if not isinstance(sensors.get(name), dict):
        raise InputError(f"unknown sensor '{name}'; {nearest(name, sensors)}", "leave_out")
    if LEFT_OUT in targets:
        raise InputError("leave_out uses this name", "targets", LEFT_OUT)
    target = {key: value for key, value in sensors[name].items() if key in Target.model_fields}
    data = {**data, "sensors": {**sensors, name: None}, "targets": {**targets, LEFT_OUT: target}}
    try:
        groups = [{**g, "sensors": [s for s in g["sensors"] if s != name]} for g in data.get("noise_correlation", [])]
    except (TypeError, KeyError):  # The schema will say what is wrong.
        return data
    return {**data, "noise_correlation": [group for group in groups if len(group["sensors"]) > 1]}
