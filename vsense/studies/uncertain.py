"""Which axes of a sweep nature chooses, and which the user does. A cube's outline is enough to tell."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from vsense.errors import InputError, nearest
from vsense.paths import parts
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    import xarray as xr

NATURES_KEYS = ("model_error", "truth", "leave_out")
"""Nobody chooses how wrong a model is, or which sensor an estimate is tested on."""

Stated = Sequence[str] | Mapping[str, bool]
"""A study's `uncertain`: all such axes, or for some axes whether they are."""


def check_uncertain(stated: Stated, axes: Collection[str]) -> None:
    """Raise `InputError` if `stated` names what is not one of the `axes`."""
    for name in stated:
        if name not in axes:
            hint = nearest(name, axes) if axes else "the study has no sweep"
            raise InputError(f"the sweep has no axis '{name}'; {hint}", "uncertain")


def with_uncertain(cube: "xr.Dataset", stated: Stated | None) -> "xr.Dataset":
    """A stored cube as if its study had stated this `uncertain`, or with None, none."""
    check_uncertain(stated or (), cube.attrs["axes"])
    study = json.loads(cube.attrs["study"])
    study.pop("uncertain", None)
    if stated is not None:
        study["uncertain"] = stated
    return cube.assign_attrs(study=json.dumps(study, ensure_ascii=False))


def uncertain_axes(outline: Outline, stated: Stated | None = None) -> list[str]:
    """The axes that nature chooses, in the sweep's order. `stated` takes the place of the study's own `uncertain`."""
    if stated is None:
        stated = outline.study.get("uncertain", {})
    if not isinstance(stated, Mapping):
        return [axis["name"] for axis in outline.axes if axis["name"] in stated]
    return [axis["name"] for axis in outline.axes if stated.get(axis["name"], is_natures(axis, outline))]


def is_natures(axis: Mapping[str, Any], outline: Outline) -> bool:
    """Whether one of the outline's axes is uncertain by default."""
    if is_drawn(axis, outline) or axis.get("farm"):
        return True
    # What the estimator fears of its model may move along with the error itself.
    paths = [path for path in swept_keys(axis, outline) if parts(path)[0] != "model_uncertainty"]
    return bool(paths) and all(parts(path)[0] in NATURES_KEYS or _picks_a_draw(path) for path in paths)


def changes_conditions(axis: Mapping[str, Any], outline: Outline) -> bool:
    """Whether any key of an axis changes the loads or the model's error, so that some of its values have it easier."""
    for names in map(parts, swept_keys(axis, outline)):
        if names[0] in ("model_error", "truth", "loads"):
            return True
        if names[0] == "inputs" and {"signal", "at"} & set(names[2:3]):
            return True
    return False


def input_names(outline: Outline) -> set[str]:
    """The inputs of all cases. A cube's settings are its first case's, and a variant may bring others."""
    found = set(outline.study.get("inputs", {}))
    for axis in outline.axes:
        for names in map(parts, swept_keys(axis, outline)):
            if names[0] == "inputs":
                found.update(names[1:2])
        for variant in (_written(axis, outline).get("variants") or {}).values():
            found.update((variant or {}).get("inputs") or ())
    return found


def is_drawn(axis: Mapping[str, Any], outline: Outline) -> bool:
    """Whether an axis's values are a random sample of many that there could be: seeds, draws or files."""
    if axis["random"] or axis.get("sampled") or axis.get("files") or _written(axis, outline).get("glob"):
        return True
    paths = swept_keys(axis, outline)
    return bool(paths) and all(map(_picks_a_draw, paths))


def _picks_a_draw(path: str) -> bool:
    names = parts(path)
    return names[-1] == "seed" or (names[0], names[-1]) == ("record", "file")


def _written(axis: Mapping[str, Any], outline: Outline) -> Mapping[str, Any]:
    """The axis's long form in the study; empty for a plain list."""
    written = outline.study.get("sweep", {}).get(axis["name"])
    return written if isinstance(written, dict) else {}


def swept_keys(axis: Mapping[str, Any], outline: Outline) -> list[str]:
    """The keys that an axis sets."""
    written = _written(axis, outline)
    if written.get("variants"):
        return [path for variant in written["variants"].values() for path in variant or ()]
    return list(axis.get("keys") or written.get("keys") or [axis["name"]])
