"""The unit of a swept key, from the unit that its field is marked with."""

from typing import Any

from pydantic import BaseModel

from vsense.paths import parts
from vsense.settings import Unit, UnitOf, unit_mark
from vsense.structures.frames.clamped_beam import ClampedBeam
from vsense.structures.frames.members import Members
from vsense.studies.case import Case


def unit_of(case: Case, path: str) -> str:
    """The SI unit of the key at a dotted path; empty if it has none, or if `*` joins keys of several units."""
    names = parts(path)
    if names[-1] == "at":
        return "m" if isinstance(case.structure, Members | ClampedBeam) else ""
    value: Any = case
    mark: Unit | UnitOf | None = None
    owner_units = {load.unit for load in case.unknown_inputs.values()}
    for name in names:
        if isinstance(value, BaseModel) and name in type(value).model_fields:
            mark = unit_mark(type(value).model_fields[name])
            own_unit = getattr(value, "unit", None)
            if isinstance(own_unit, str):
                owner_units = {own_unit}
            value = getattr(value, name)
        elif isinstance(value, dict) and value:
            if name == "*" and len({getattr(member, "unit", "") for member in value.values()}) > 1:
                return ""
            if mark and name in case.inputs:  # A setting that is given per input.
                owner_units = {case.inputs[name].unit}
            value = value.get(name, next(iter(value.values())))
        elif isinstance(value, list) and value:
            value = value[int(name) if name.isdecimal() and int(name) < len(value) else 0]
    if isinstance(mark, UnitOf):
        return owner_units.pop() if len(owner_units) == 1 else ""
    return mark.symbol if mark else ""
