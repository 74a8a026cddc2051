"""The unit of a swept key, from the unit that its field is marked with."""

from typing import Any

from pydantic import BaseModel

from vsense.paths import parts
from vsense.settings import Unit, UnitOf, unit_mark
from vsense.structures.frames.clamped_beam import ClampedBeam
from vsense.structures.frames.members import Members
from vsense.studies.case import Case


def unit_of(case: Case, path: str) -> str:
    value: Any = case
    unit: Unit | UnitOf | None = None
    owners = set[str]()
    for name in parts(path):
        if isinstance(value, BaseModel) and name in type(value).model_fields:
            unit = unit_mark(type(value).model_fields[name])
            owners = {value.unit} if isinstance(getattr(value, "unit", None), str) else owners  # type: ignore[attr-defined]
            value = getattr(value, name)
        elif isinstance(value, dict) and value:
            if name == "*" and len({getattr(member, "unit", "") for member in value.values()}) > 1:
                return ""
            owners = {case.inputs[name].unit} if name in case.inputs and unit else owners
            value = value.get(name, next(iter(value.values())))
        elif isinstance(value, list) and value:
            value = value[int(name) if name.isdecimal() and int(name) < len(value) else 0]
    if parts(path)[-1] == "at":
        return "m" if isinstance(case.structure, Members | ClampedBeam) else ""
    if isinstance(unit, UnitOf):
        owners = owners or {load.unit for load in case.unknown_inputs.values()}
        return owners.pop() if len(owners) == 1 else ""
    return unit.symbol if unit else ""
