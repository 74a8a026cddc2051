"""Values that the command line or a script sets over those of a study."""

from collections.abc import Mapping
from typing import Any

from vsense.errors import InputError, nearest
from vsense.paths import with_value


def overridden(data: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Apply values by dotted path. `sweep.PATH` sets a whole axis; a key that is swept pins its axis to one value."""
    for path, value in overrides.items():
        sweep = data["sweep"] if isinstance(data.get("sweep"), dict) else {}
        if path.startswith("sweep.") and not any(path.startswith(f"sweep.{name}.") for name in sweep):
            axes = {**sweep, path.removeprefix("sweep."): value}
            data = {**data, "sweep": {name: axis for name, axis in axes.items() if axis is not None}}
        elif path in sweep:
            data = {**data, "sweep": {**sweep, path: _pinned(path, sweep[path], value)}}
        else:
            _require_not_drawn(path, sweep)
            data = with_value(data, path, value)
    return data


def _pinned(name: str, axis: Any, value: Any) -> dict[str, Any]:
    axis = axis if isinstance(axis, dict) else {}
    variants = axis.get("variants")
    if isinstance(variants, dict):
        if str(value) not in variants:
            raise InputError(f"there is no variant '{value}'; {nearest(value, variants)}", "sweep", name)
        return {"variants": {str(value): variants[str(value)]}, "label": axis.get("label")}
    if axis.keys() & {"together", "cases", "sample"}:
        raise InputError(f"this axis cannot be set to one value; replace it through sweep.{name}", "sweep", name)
    return {"values": [value], "keys": axis.get("keys"), "label": axis.get("label")}


def _require_not_drawn(path: str, sweep: dict[str, Any]) -> None:
    """The axis would silently win over the value."""
    for name, axis in sweep.items():
        for form in "together", "sample":
            if isinstance(axis, dict) and isinstance(axis.get(form), dict) and path in axis[form]:
                raise InputError(f"'{path}' is set by this axis; change it there", "sweep", name)
