"""One case: every setting that its result depends on."""

from functools import cache
from typing import Any, get_args

from pydantic import model_validator

from vsense.analyses.applied_loads import AppliedLoads
from vsense.analyses.baseline import Baseline
from vsense.analyses.identification import Identification
from vsense.analyses.placement import Placement
from vsense.analyses.replay import Replay
from vsense.analyses.training import Training
from vsense.case.scenario import Analysis, Scenario
from vsense.errors import InputError, nearest, within
from vsense.records.setup import Target
from vsense.settings import Name
from vsense.turbine.analysis import Turbine

LEFT_OUT = "left_out"


class Case(Scenario):
    """A scenario as a study writes it, with a key for each analysis. Each analysis checks and applies itself."""

    leave_out: Name | None = None
    """A sensor that the estimator does not get. It becomes the target `left_out`."""
    identification: Identification | None = None
    """Identify modes from the record first."""
    placement: Placement | None = None
    """Choose sensors first."""
    turbine: Turbine | None = None
    """Follow a wind turbine's yaw, and take its rotor's loads from power, speed and pitch."""
    training: Training | None = None
    """Train a regression first."""
    applied_loads: AppliedLoads | None = None
    """Keep the simulated loads, for the view `loads`."""
    replay: Replay | None = None
    """Test the estimated loads by simulation."""
    baseline: "BaselineCase | None" = None
    """Dotted paths and values that turn each case into the one that its `deviation` is measured from."""

    @model_validator(mode="before")
    @classmethod
    def _expand_short_forms(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        written = {key: value for key, value in data.items() if value is not None or key not in cls.model_fields}
        if isinstance(written.get("model_uncertainty"), dict):
            written["model_uncertainty"] = [written["model_uncertainty"]]
        full = dict(written)
        for key, analysis in _analysis_keys().items():
            if key in written:
                with within(key):
                    full[key] = analysis.written_out(written[key], written)
        return _with_one_left_out(full) if "leave_out" in full else full


class BaselineCase(Baseline, Case):
    """A baseline, which may have analyses of its own."""


Case.model_rebuild()


@cache
def _analysis_keys() -> dict[str, type[Analysis]]:
    return {
        key: option
        for key, field in Case.model_fields.items()
        for option in get_args(field.annotation)
        if isinstance(option, type) and issubclass(option, Analysis)
    }


def surveying_keys() -> set[str]:
    """The keys of the analyses that may survey a campaign."""
    return {key for key, analysis in _analysis_keys().items() if analysis.surveys is not Analysis.surveys}


def _with_one_left_out(data: dict[str, Any]) -> dict[str, Any]:
    """Turn the sensor that `leave_out` names into a target. What is malformed is left for the schema to refuse."""
    name = str(data["leave_out"])
    sensors = data.get("sensors")
    targets = data.get("targets") or {}
    if not (isinstance(sensors, dict) and isinstance(targets, dict)):
        return data
    if not isinstance(sensors.get(name), dict):
        raise InputError(f"unknown sensor '{name}'; {nearest(name, sensors)}", "leave_out")
    if LEFT_OUT in targets:
        raise InputError("leave_out uses this name", "targets", LEFT_OUT)
    target = {key: value for key, value in sensors[name].items() if key in Target.model_fields}
    data = {**data, "sensors": {**sensors, name: None}, "targets": {**targets, LEFT_OUT: target}}
    try:
        groups = [
            {**group, "sensors": [sensor for sensor in group["sensors"] if sensor != name]}
            for group in data.get("noise_correlation", [])
        ]
    except (TypeError, KeyError):
        return data
    return {**data, "noise_correlation": [group for group in groups if len(group["sensors"]) > 1]}
