"""Assemble the cases of a study into one labelled cube."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from vsense.cache.store import Store
from vsense.case.variables import ALWAYS, FREQUENCIES, SCORES, VARIABLES
from vsense.studies.cube.arrays import kept_arrays, with_time
from vsense.studies.cube.campaign import campaign_variables, record_variables
from vsense.studies.cube.farm import farm_variables
from vsense.studies.cube.grid import Grid, Header, text_array
from vsense.studies.cube.sections import with_sections
from vsense.studies.cube.sensitivity import sensitivity_variables
from vsense.studies.outline import Outline
from vsense.studies.summaries import TEXTS


def assemble(outline: Outline, files: Sequence[str], store: Store) -> xr.Dataset:
    """Scores are gathered in memory. Histories and curves stay on disk until their chunk is written."""
    grid = Grid(outline, files, store)
    variables = _texts(grid) | _scores(grid) | kept_arrays(grid)
    cube = xr.Dataset(variables, _coordinates(grid, variables.values()))
    for part in farm_variables, record_variables, campaign_variables, sensitivity_variables:
        cube.update(part(grid, cube))
    cube = with_sections(cube, grid)

    packages = dict.fromkeys(name for header in grid.headers for name in header["versions"])
    versions = {name: _agreed(header["versions"].get(name) for header in grid.headers) for name in packages}
    cube.attrs = outline.attributes() | {"versions": json.dumps(versions)}
    return with_time(cube, grid) if "sample" in cube.dims and "sample" not in grid.axes else cube


def _texts(grid: Grid) -> dict[str, xr.Variable]:
    texts = {
        "status": [header["status"] for header in grid.headers],
        "warnings": ["\n".join(header["warnings"]) for header in grid.headers],
        "warning_codes": [" ".join(each["code"] for each in header["findings"]) for header in grid.headers],
    }
    texts["computed_by"] = list(map(_computed_by, grid.headers))
    for name, score in ("layout", "layout"), ("operating_state", "state"):
        if score in grid.present:
            texts[name] = [header["scores"].get(score, "") for header in grid.headers]
    return {name: grid.variable(name, TEXTS[name], grid.texts(values)) for name, values in texts.items()}


def _computed_by(header: Header) -> str:
    versions = header["versions"]
    return f"{versions['vsense']} {versions['code']}" if versions else ""


def _scores(grid: Grid) -> dict[str, xr.Variable]:
    kept = VARIABLES if "curves" in grid.outline.keep else SCORES | FREQUENCIES
    return {
        name: grid.variable(name, variable, grid.scores(name, variable.dims))
        for name, variable in kept.items()
        if name in ALWAYS or name in grid.present
    }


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
    units = [_agreed(header["units"].get(name) for header in grid.headers) for name in grid.labels["target"]]
    coordinates["unit"] = xr.Variable("target", text_array(units))
    return coordinates


def _along(axis: str, labels: list[Any], unit: str, title: str | None) -> xr.Variable:
    values = text_array(labels) if isinstance(labels[0], str) else np.array(labels)
    attrs = {"units": unit, "long_name": title}
    return xr.Variable(axis, values, {name: value for name, value in attrs.items() if value})


def _agreed(values: Iterable[str | None]) -> str:
    return " or ".join(sorted({value for value in values if value is not None}))
