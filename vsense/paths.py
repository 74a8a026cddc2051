"""Dotted paths into a study's settings."""

import re
from typing import Any

from vsense.errors import InputError, nearest

_NAMED = ("inputs", "loads", "disturbances", "sensors", "targets")


def parts(path: str) -> list[str]:
    """The names along a path. `masses[0]` and `masses.0` are the same."""
    dotted = re.sub(r"\[(\d+)\]", r".\1", path) if "[" in path else path
    return dotted.split(".")


def with_value(data: Any, path: str, value: Any) -> Any:
    """A copy of `data` with one value set. `*` stands for every member, and lists count from 0.

    Only the containers along the path are copied; the rest is shared with `data`.
    """
    names = parts(path)
    if len(names) > 2 and names[0] in _NAMED and names[1] != "*":
        members = data.get(names[0]) or {}
        if _member(members, names[1:])[0] not in members and names[2] != "kind":
            raise InputError(f"'{path}' leads nowhere: {names[0]} has no '{names[1]}'; {nearest(names[1], members)}")
    return _with(data, names, value, path)


def _member(mapping: dict[str, Any], names: list[str]) -> tuple[str, list[str]]:
    """A name may hold dots itself, so take the longest that exists."""
    size = next((size for size in range(len(names), 1, -1) if ".".join(names[:size]) in mapping), 1)
    return ".".join(names[:size]), names[size:]


def _with(data: Any, names: list[str], value: Any, path: str) -> Any:
    if not names:
        return value
    if isinstance(data, list):
        if names[0] != "*" and not (names[0].isdecimal() and int(names[0]) < len(data)):
            raise InputError(f"'{path}' leads nowhere: the list has items 0 to {len(data) - 1}")
        chosen = range(len(data)) if names[0] == "*" else [int(names[0])]
        return [_with(item, names[1:], value, path) if i in chosen else item for i, item in enumerate(data)]
    if data is None:
        data = {}
    if not isinstance(data, dict):
        raise InputError(f"'{path}' leads nowhere: {data!r} has no '{names[0]}'")
    if names[0] == "*":
        if not data:
            raise InputError(f"'{path}' leads nowhere: '*' matches nothing")
        return {name: item and _with(item, names[1:], value, path) for name, item in data.items()}
    name, rest = _member(data, names)
    return {**data, name: _with(data.get(name), rest, value, path)}


def with_values(data: Any, values: dict[str, Any]) -> Any:
    """General paths are set before specific ones, so the order in which they are written does not matter."""
    for path in sorted(values, key=lambda path: (len(parts(path)), "*" not in path, not path.endswith(".kind"), path)):
        data = with_value(data, path, values[path])
    return data
