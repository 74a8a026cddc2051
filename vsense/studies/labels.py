"""A `label` on a sensor, a target or an input. It is no setting of a case, so that changing it recomputes none."""

from collections.abc import Mapping
from typing import Any

from vsense.errors import InputError
from vsense.paths import parts

LABELLED_GROUPS = ("sensors", "targets", "inputs")


def without_labels(settings: Mapping[str, Any], labels: dict[str, str]) -> dict[str, Any]:
    """Settings by key or dotted path, with their labels moved into `labels` under paths such as `sensors.top`."""
    return {path: _unlabelled(parts(path), value, labels) for path, value in settings.items()}


def _unlabelled(path: list[str], value: Any, labels: dict[str, str]) -> Any:
    if path[0] not in LABELLED_GROUPS or not isinstance(value, dict):
        return value
    if len(path) == 1:
        return {name: _unlabelled([*path, str(name)], member, labels) for name, member in value.items()}
    if len(path) > 2 or "label" not in value:
        return value
    if not isinstance(value["label"], str | None):
        raise InputError("a label is text; put it in quotes", *path, "label")
    if value["label"]:
        labels.setdefault(".".join(path), value["label"])
    return {key: setting for key, setting in value.items() if key != "label"}
