"""How two cubes differ: in their settings, and in the scores of the cases that they share."""

import json
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from vsense.case.variables import SCORES
from vsense.paths import parts
from vsense.report.hints import Cube
from vsense.report.words import is_numeric, study_of, target_units
from vsense.studies.outline import Outline
from vsense.studies.summaries import SUMMARIES

MOVED = 1e-6
"""A score has moved if it differs by more than this share. Less is round-off, which differs between machines."""
MOST_IN_BLOCK = 8
"""Of a block that only one study has, so many keys are listed one by one."""
_ONLY_SHOWN = ("title", "question", "data_source", "labels", "report", "keep", "uncertain")
"""Keys of a study that change no score."""


class Setting(NamedTuple):
    """A key whose value differs, with the two values as text; None where it is not set."""

    path: str
    first: str | None
    second: str | None


class Moved(NamedTuple):
    """A score of one target, or of whole cases, in the paired cases of two cubes."""

    name: str
    target: str | None
    first: xr.DataArray
    second: xr.DataArray
    has_moved: xr.DataArray
    """These three have the same dimensions. A value that one side lacks has moved."""


def different_settings(first: Cube, second: Cube) -> list[Setting]:
    """The keys that differ. A swept key is compared through its axis, and not by its value in the first case."""
    sides = [_unswept_settings(first), _unswept_settings(second)]
    swept = [_swept_paths(first), _swept_paths(second)]
    found = []
    for path in dict.fromkeys([*sides[0], *sides[1]]):
        values = [side.get(path) for side in sides]
        is_swept = [_is_within(path, paths) for paths in swept]
        if values[0] != values[1] and not all(is_swept):
            texts = ["swept" if flag else _as_text(value) for flag, value in zip(is_swept, values, strict=True)]
            found.append(Setting(path, *texts))
    return _with_blocks_joined(found, [[*side, *paths] for side, paths in zip(sides, swept, strict=True)])


def _with_blocks_joined(settings: list[Setting], known: list[list[str]]) -> list[Setting]:
    """A large block of keys that one study lacks altogether counts once. `known` are the paths of each study."""
    blocks: dict[str, list[Setting]] = {}
    for setting in settings:
        names = setting.path.split(".")
        starts = [".".join(names[:count]) + "." for count in range(1, len(names))]
        lacking = [start for start in starts if not all(any(path.startswith(start) for path in side) for side in known)]
        blocks.setdefault(lacking[0].removesuffix(".") if lacking else setting.path, []).append(setting)
    joined = []
    for block, members in blocks.items():
        if len(members) > MOST_IN_BLOCK:
            size = f"{len(members)} keys"
            joined.append(Setting(block, members[0].first and size, members[0].second and size))
        else:
            joined += members
    return joined


def _as_text(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False)


def _unswept_settings(cube: Cube) -> dict[str, Any]:
    swept = _swept_paths(cube)
    settings = _by_path({key: value for key, value in study_of(cube).items() if key not in _ONLY_SHOWN})
    return {path: value for path, value in settings if not _is_within(path, swept)}


def _by_path(value: Any, *keys: str) -> Iterator[tuple[str, Any]]:
    """The values within settings, by dotted path. The items of a list count from 0, and an axis's list stays whole."""
    if isinstance(value, dict) and value:
        for key, inner in value.items():
            yield from _by_path(inner, *keys, key)
    elif isinstance(value, list) and value and keys[0] != "sweep":
        for i, inner in enumerate(value):
            yield from _by_path(inner, *keys, str(i))
    elif value not in ({}, []):
        yield ".".join(keys), value


def _paths_of(cube: Cube, axis: str) -> list[str]:
    """The keys that take an axis's labels as their values, if it is that kind of axis."""
    written = study_of(cube).get("sweep", {}).get(axis)
    keys = written.get("keys") if isinstance(written, dict) else None
    return [".".join(parts(path)) for path in keys or [axis]]


def _swept_paths(cube: Cube) -> list[str]:
    """The keys that the sweep has set in the first case, whose settings are those that a cube stores."""
    paths = []
    for axis in Outline.of(cube).axes:
        written = study_of(cube).get("sweep", {}).get(axis["name"])
        variants = written.get("variants") if isinstance(written, dict) else None
        if variants:
            paths += list(next(iter(variants.values())) or {})
        else:
            paths += list(axis.get("keys") or _paths_of(cube, axis["name"]))
    return [".".join(parts(path)) for path in paths]


def _is_within(path: str, patterns: list[str]) -> bool:
    """Whether a key is one of these, or lies inside one. `*` stands for any member."""
    return any(fnmatchcase(path, pattern) or fnmatchcase(path, f"{pattern}.*") for pattern in patterns)


def paired(first: Cube, second: Cube) -> tuple[Cube, Cube]:
    """Both cubes at the cases that correspond.

    Along an axis of both, these are the values of both. Along an axis of one, it is the value that the other study
    has for that key; if the axis lacks that value, it stays whole, and each of its cases meets the same other case.
    Either cube is empty if no cases correspond.
    """
    sides = [_at_value_of(first, second), _at_value_of(second, first)]
    for axis in set(first.attrs["axes"]) & set(second.attrs["axes"]):
        names = [_case_names(cube, axis) for cube in (first, second)]
        shared = [name for name in names[0] if name in names[1]]
        sides = [side.isel({axis: [own[name] for name in shared]}) for side, own in zip(sides, names, strict=True)]
    return sides[0], sides[1]


def _at_value_of(cube: Cube, other: Cube) -> Cube:
    settings = _unswept_settings(other)
    for axis in cube.attrs["axes"]:
        values = [value for path, value in settings.items() if _is_within(path, _paths_of(cube, axis))]
        labels = cube[axis].values.tolist()
        is_one_value = values and all(value == values[0] for value in values)
        if axis not in other.attrs["axes"] and is_one_value and values[0] in labels:
            cube = cube.isel({axis: [labels.index(values[0])]})
    return cube


def _case_names(cube: Cube, axis: str) -> dict[Any, int]:
    """The positions along an axis by what identifies them: a label, and in a sample also the values drawn."""
    (notes,) = (each for each in Outline.of(cube).axes if each["name"] == axis)
    keys = sorted(notes["keys"]) if notes.get("sampled") else []
    rows = zip(*(cube[name].values.tolist() for name in [axis, *keys]), strict=True)
    return {(*keys, *row): position for position, row in enumerate(rows)}


def shared_targets(first: Cube, second: Cube) -> list[str]:
    """The targets that have the same name and unit in both."""
    theirs = target_units(second)
    return [name for name, unit in target_units(first).items() if theirs.get(name) == unit]


def comparable(cube: Cube) -> list[str]:
    """The scores of cases, and the totals over them such as a life, that some case has."""
    dims = {*cube.attrs["axes"], "target"}
    names = [name for name in SCORES | SUMMARIES if name in cube and set(cube[name].dims) <= dims]
    return [name for name in names if is_numeric(cube, name) and cube[name].notnull().any()]


def moved_scores(first: Cube, second: Cube) -> Iterator[Moved]:
    """The scores of both that differ in some case. The cubes are as `paired` returns them."""
    targets = shared_targets(first, second)
    theirs = comparable(second)
    for name in filter(theirs.__contains__, comparable(first)):
        pair = [first[name].reset_coords(drop=True), second[name].reset_coords(drop=True)]
        for target in targets if "target" in first[name].dims else [None]:
            old, new = xr.broadcast(*(side if target is None else side.sel(target=target, drop=True) for side in pair))
            has_moved = old.copy(data=_differ(old.values, new.values))
            if has_moved.any():
                yield Moved(name, target, old, new, has_moved)


def _differ(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """A value near zero is judged by the size that the score has in most cases."""
    sizes = np.abs(old[np.isfinite(old)])
    typical = np.median(sizes) if sizes.size else 0.0
    return ~np.isclose(old, new, rtol=MOVED, atol=MOVED * typical, equal_nan=True)
