"""Combinations of a sweep that a study leaves out."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from vsense.errors import InputError, nearest
from vsense.statespace.arrays import Array
from vsense.studies.sweep import as_label

EXCLUDED = "excluded: the study leaves this combination out"

Rules = Sequence[Mapping[str, Any]]
"""Each rule gives a value, or a list of them, for some axes. It excludes the cases that match it on all of them."""


def excluded_cases(rules: Rules, labels: Mapping[str, list[Any]]) -> Array:
    """Whether each case of the grid is left out. `labels` are the axes' values by name."""
    excluded = np.zeros([len(values) for values in labels.values()], bool)
    for rule in rules:
        if rule.keys() <= labels.keys():
            matches = [
                _positions(rule[axis], values) if axis in rule else range(len(values))
                for axis, values in labels.items()
            ]
            excluded[np.ix_(*matches)] = True
    return excluded


def check_rules(rules: Rules, labels: Mapping[str, list[Any]]) -> None:
    """Raise `InputError` if a rule names an axis or a value that the sweep lacks."""
    for i, rule in enumerate(rules):
        for axis, wanted in rule.items():
            if axis not in labels:
                raise InputError(f"the sweep has no axis '{axis}'; {nearest(axis, labels)}", "exclude", i, axis)
            for value in _listed(wanted):
                if not _positions([value], labels[axis]):
                    choices = ", ".join(map(str, labels[axis][:30]))
                    raise InputError(f"the axis has no value {value}; choose from: {choices}", "exclude", i, axis)


def _listed(wanted: Any) -> list[Any]:
    return wanted if isinstance(wanted, list) else [wanted]


def _positions(wanted: Any, labels: list[Any]) -> list[int]:
    values = _listed(wanted)
    values = values + [as_label(value) for value in values]
    chosen = {value for value in values if isinstance(value, Hashable)}
    return [i for i, label in enumerate(labels) if label in chosen]
