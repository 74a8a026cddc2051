"""Assemble the cases of a study into one labelled cube."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from vsense.cache.store import Store
from vsense.studies.cube.arrays import kept_arrays, with_time
from vsense.studies.cube.campaign import campaign_variables, record_variables
from vsense.studies.cube.farm import farm_variables
from vsense.studies.cube.grid import Grid, text_array
from vsense.studies.cube.scores import texts_and_scores
from vsense.studies.cube.sections import with_sections
from vsense.studies.cube.sensitivity import sensitivity_variables
from vsense.studies.outline import Outline


def assemble(outline: Outline, files: Sequence[str], store: Store) -> xr.Dataset:
    """What is large stays on disk until its chunk is written."""
    grid = Grid(outline, files, store)
    variables = texts_and_scores(grid) | kept_arrays(grid)
    cube = xr.Dataset(variables, _coordinates(grid, variables.values()))
    for part in farm_variables, record_variables, campaign_variables, sensitivity_variables:
        cube.update(part(grid, cube))
    cube = with_sections(cube, grid)

    versions = {name: _agreed(found) for name, found in grid.contents.versions.items()}
    cube.attrs = outline.attributes() | {"versions": json.dumps(versions)}
    return with_time(cube, grid) if "sample" in cube.dims and "sample" not in grid.axes else cube


def _coordinates(grid: Grid, variables: Iterable[xr.Variable]) -> dict[str, xr.Variable]:
    coordinates = {}
    for axis in grid.outline.axes:
        name = axis["name"]
        coordinates[name] = _along(name, axis["labels"], axis["unit"], axis.get("label"))
        for path, key in axis.get("keys", {}).items():
            coordinates.setdefault(path, _along(name, key["values"], key["unit"], None))
    dims = {dim for variable in variables for dim in variable.dims}
    for dim, names in grid.labels.items():
        if dim in dims:
            coordinates[dim] = xr.Variable(dim, text_array(names))
    units = [_agreed(grid.contents.units[name]) for name in grid.labels["target"]]
    coordinates["unit"] = xr.Variable("target", text_array(units))
    return coordinates


def _along(axis: str, labels: list[Any], unit: str, title: str | None) -> xr.Variable:
    values = text_array(labels) if isinstance(labels[0], str) else np.array(labels)
    attrs = {"units": unit, "long_name": title}
    return xr.Variable(axis, values, {name: value for name, value in attrs.items() if value})


def _agreed(values: set[str]) -> str:
    return " or ".join(sorted(values))
