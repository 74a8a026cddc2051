"""The sweep's axes as the page's explorer needs them: to draw along, and to say what a case's settings are."""

import json
import shlex
from itertools import pairwise
from typing import Any

import numpy as np

from vsense.report.hints import Cube
from vsense.report.packing import Numbers
from vsense.report.scores import is_wide
from vsense.report.text import label, number
from vsense.report.words import axis_labels, axis_scale, axis_title, is_numeric, study_of
from vsense.studies.outline import Outline

MOST_LEVELS = 12
"""A sampled key that has more distinct values is divided into bins."""
BINS = 6


def axes_data(cube: Cube) -> list[dict[str, Any]]:
    """For each axis, by position along it: the argument of `vsense show`, and the settings that it stands for."""
    sweep = study_of(cube).get("sweep", {})
    axes = []
    for axis in Outline.of(cube).axes:
        name = axis["name"]
        coordinates = dict.fromkeys([name, *axis.get("keys", {})])
        axes.append(
            {
                "arguments": [shlex.quote(f"{name}={value}") for value in axis["labels"]],
                "settings": [{"title": axis_title(cube, key), "labels": axis_labels(cube, key)} for key in coordinates],
                "variants": _variants(sweep.get(name), axis["labels"]),
            }
        )
    return axes


def _variants(written: Any, labels: list[Any]) -> list[list[tuple[str, str]]]:
    """For each variant of an axis as the study writes it, the paths that it sets and their values."""
    if not isinstance(written, dict) or not written.get("variants"):
        return []
    changes = [written["variants"].get(name) or {} for name in labels]
    return [[(path, json.dumps(value, ensure_ascii=False)) for path, value in each.items()] for each in changes]


def dimensions_data(cube: Cube, numbers: Numbers) -> list[dict[str, Any]]:
    """What the explorer can draw along and filter by: each axis that varies, or for a sample each of its keys.

    A dimension has `labels`, and lies along the sweep's `axis` of that number. For each position along this axis,
    `levels` says which label it has. A key in bins also has its exact `values`.
    """
    dimensions = []
    for position, axis in enumerate(Outline.of(cube).axes):
        if len(axis["labels"]) == 1:
            continue
        for name in axis["keys"] if axis.get("sampled") else [axis["name"]]:
            dimension = {"name": name, "axis": position, "title": axis_title(cube, name)}
            dimension |= {"numeric": is_numeric(cube, name), "sampled": bool(axis.get("sampled"))}
            if axis.get("sampled"):
                dimension |= _sampled_levels(cube, name, numbers)
            else:
                dimension |= {"labels": axis_labels(cube, name), "levels": numbers.add(range(cube.sizes[name]))}
            dimensions.append(dimension)
    return dimensions


def _sampled_levels(cube: Cube, key: str, numbers: Numbers) -> dict[str, Any]:
    """A key's distinct values if they are few, and else bins that hold equal shares of the draws."""
    values = axis_scale(cube, key)(cube[key].values)
    distinct, levels = np.unique(values, return_inverse=True)
    if len(distinct) <= MOST_LEVELS:
        return {"labels": [label(value) for value in distinct.tolist()], "levels": numbers.add(levels)}
    edges = np.unique(np.quantile(values, np.linspace(0, 1, BINS + 1)))
    return {
        "labels": [f"{number(low)} to {number(high)}" for low, high in pairwise(edges)],
        "levels": numbers.add(np.digitize(values, edges[1:-1])),
        "values": numbers.add(values),
        "logarithmic": bool(is_wide(edges[0], edges[-1])),
    }
