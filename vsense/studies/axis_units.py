"""The unit of a swept key, read off its documentation in the schema."""

import re
from typing import Any

from pydantic import BaseModel

from vsense.structures.clamped_beam import ClampedBeam
from vsense.structures.members import Members
from vsense.studies.case import Case
from vsense.studies.paths import parts

_UNIT = re.compile(r"(In the \w+'s unit|[A-Za-z]{1,3}\d?(?:[ /][A-Za-z]{1,3}\d?){0,2})\.(?:\s+|$)")


def split_description(description: str) -> tuple[str, str]:
    """A field's docstring starts with its unit, if it has one."""
    match = _UNIT.match(description)
    return (match[1], description[match.end() :]) if match else ("", description)


def unit_of(case: Case, path: str) -> str:
    value: Any = case
    unit, owners = "", set[str]()
    for name in parts(path):
        if isinstance(value, BaseModel) and name in type(value).model_fields:
            unit = split_description(type(value).model_fields[name].description or "")[0]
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
    if unit.startswith("In the"):
        owners = owners or {load.unit for load in case.unknown_inputs.values()}
        return owners.pop() if len(owners) == 1 else ""
    return unit
