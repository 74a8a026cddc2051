"""Assemble the cases of a study into one labelled cube, and open it again."""

import json
import shutil
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from vsense.analyses.campaign import campaign_totals
from vsense.cache.store import Store
from vsense.errors import InputError
from vsense.files import swap_in
from vsense.statespace.arrays import Array
from vsense.studies.outline import FORMAT_VERSION, Outline, stored_attributes
from vsense.studies.variables import ALWAYS, CAMPAIGN, CONVENTIONS, SCORES, VARIABLES, Variable

CHUNK_VALUES = 2**20


def write_cube(outline: Outline, files: Sequence[str], store: Store) -> None:
    """The previous cube stays in place until the new one is whole."""
    fresh = (path := store.cube(outline.name)).with_name(".cube.new")
    shutil.rmtree(fresh, ignore_errors=True)
    try:
        assemble(outline, files, store).to_zarr(fresh, zarr_format=2, consolidated=True)
        swap_in(fresh, path)
    finally:
        shutil.rmtree(fresh, ignore_errors=True)


def open_cube(path: Path) -> xr.Dataset:
    version = stored_attributes(path).get("format_version")
    if not isinstance(version, int):
        raise InputError(f"{path}: there is no cube here; run the study first")
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: its format {version} is newer than this vsense's {FORMAT_VERSION}; upgrade vsense")
    cube: xr.Dataset = xr.open_zarr(path)
    return cube


def assemble(outline: Outline, files: Sequence[str], store: Store) -> xr.Dataset:
    """Scores are gathered in memory. Histories and curves stay on disk until their chunk is written."""
    headers = [store.header(file) for file in files]
    axes, shape = [axis["name"] for axis in outline.axes], tuple(len(axis["labels"]) for axis in outline.axes)
    labels = _labels(outline, headers)
    units = {name: _agreed({h["units"].get(name) for h in headers} - {None}) for name in labels["target"]}
    cube = xr.Dataset({"status": (axes, _text([h["status"] for h in headers]).reshape(shape))})
    cube["status"].attrs = {"long_name": "Status", "description": "'ok', or why the case cannot work"}
    warnings = _text(["\n".join(header.get("warnings", ())) for header in headers]).reshape(shape)
    cube["warnings"] = (axes, warnings, {"long_name": "Warnings", "description": "Reasons for doubt, one a line"})

    def add(name: str, variable: Variable, values: Any, axes: list[str] = axes) -> None:
        unit = variable.unit.format("target unit")
        attrs = {"long_name": variable.title, "units": unit, "description": variable.meaning.replace("`", "")}
        if {"del", "damage"} & set(name.split("_")):
            attrs |= {"conventions": CONVENTIONS, "fatigue": json.dumps(outline.study.get("fatigue"))}
        cube[name] = ([*axes, *variable.dims], values, attrs)

    def load(case: int, name: str) -> Array:
        return store.load(files[case], [name])[name]

    present = {name for header in headers for name in header["scores"]}
    for name, variable in VARIABLES.items():
        if name in ALWAYS or (name in present and (name in SCORES or "curves" in outline.keep)):
            values = _gathered(name, variable, headers, labels["target"])
            add(name, variable, values.reshape(shape + values.shape[1:]))
    for name, variable in VARIABLES.items():
        wanted = ("histories" if "sample" in variable.dims else "curves") in outline.keep
        if wanted and (found := [header["shapes"][name] for header in headers if name in header["shapes"]]):
            sizes = tuple(len(labels[d]) if d in labels else _longest(d, headers) for d in variable.dims)
            if found and all(sizes):
                add(name, variable, _lazy(name, variable.dims, sizes, shape, load, headers, labels))

    if "layout" in present:
        layouts = _text([header["scores"].get("layout", "") for header in headers]).reshape(shape)
        cube["layout"] = (axes, layouts, {"long_name": "Layout", "description": "The chosen sensors, as JSON"})
    for i in (i for i, axis in enumerate(outline.axes) if axis.get("files") and "tallies" in present):
        for name, totals in zip(CAMPAIGN, campaign_totals(headers, shape, i, labels["target"]), strict=True):
            add(name, CAMPAIGN[name], totals, axes[:i] + axes[i + 1 :])
    for axis in outline.axes:
        values = _text(axis["labels"]) if isinstance(axis["labels"][0], str) else np.array(axis["labels"])
        cube.coords[axis["name"]] = (axis["name"], values, {"units": axis["unit"]} if axis["unit"] else {})
    cube = cube.assign_coords({dim: _text(names) for dim, names in labels.items() if dim in cube.dims})
    cube.coords["unit"] = ("target", _text(list(units.values())))
    versions = {name: _agreed({h["versions"][name] for h in headers}) for name in headers[0]["versions"]}
    cube.attrs = outline.attributes() | {"versions": json.dumps(versions)}
    return _with_time(cube, axes, shape, headers) if "sample" in cube.dims else cube


def _text(values: Sequence[str]) -> Array:
    return np.array(values, object)


def _agreed(values: set[str]) -> str:
    return " or ".join(sorted(values))


def _labels(outline: Outline, headers: Sequence[Any]) -> dict[str, list[str]]:
    found: dict[str, dict[str, None]] = {"target": dict.fromkeys(outline.targets)}
    for header in headers:
        for dim, names in header["labels"].items():
            found.setdefault(dim, {}).update(dict.fromkeys(names))
    return {dim: list(names) for dim, names in found.items()}


def _longest(dim: str, headers: Sequence[Any]) -> int:
    shapes = ((VARIABLES[name].dims, shape) for header in headers for name, shape in header["shapes"].items())
    return int(max(shape[dims.index(dim)] for dims, shape in shapes if dim in dims))


def _gathered(name: str, variable: Variable, headers: Sequence[Any], targets: list[str]) -> Array:
    values = np.full((len(headers), len(targets)) if variable.dims else len(headers), np.nan)
    column = {target: i for i, target in enumerate(targets)}
    for i, header in enumerate(headers):
        if name in header["scores"]:
            where = (i, [column[target] for target in header["labels"]["target"]]) if variable.dims else i
            values[where] = header["scores"][name]
    return values


def _lazy(
    name: str,
    dims: tuple[str, ...],
    sizes: tuple[int, ...],
    shape: tuple[int, ...],
    load: Callable[[int, str], Array],
    headers: Sequence[Any],
    labels: dict[str, list[str]],
) -> Any:
    """A dask array whose chunks hold as many whole cases as fit `CHUNK_VALUES`."""
    room, chunks = max(1, CHUNK_VALUES // int(np.prod(sizes))), list[int]()
    for length in reversed(shape):
        chunks.insert(0, min(length, room))
        room = max(1, room // length)

    def block(cases: Array) -> Array:
        values = np.full((cases.size, *sizes), np.nan)
        for out, case in zip(values, cases.ravel(), strict=True):
            if name in headers[case]["shapes"]:
                stored, own = load(case, name), headers[case]["labels"]
                index = [
                    [labels[d].index(n) for n in own[d]] if d in labels else range(k)
                    for d, k in zip(dims, stored.shape, strict=True)
                ]
                out[np.ix_(*index)] = stored
        return values.reshape(cases.shape + sizes)

    cases = da.from_array(np.arange(len(headers)).reshape(shape), tuple(chunks))
    extra = list(range(len(shape), len(shape) + len(sizes)))
    label = f"{name}-{uuid.uuid4().hex}"  # Spares dask from hashing every header.
    return cases.map_blocks(
        block,
        chunks=(*cases.chunks, *sizes),
        new_axis=extra,
        meta=np.empty((0,) * (len(shape) + len(sizes))),
        name=label,
    )


def _with_time(cube: xr.Dataset, axes: list[str], shape: tuple[int, ...], headers: Sequence[Any]) -> xr.Dataset:
    """If the cases share their clock, `time` is a dimension; else it varies by case along `sample`."""
    clocks = np.array([header["scores"].get("clock", [np.nan] * 3) for header in headers])
    attrs, distinct = {"long_name": "Time", "units": "s"}, np.unique(clocks[~np.isnan(clocks[:, 0]), :2], axis=0)
    samples = np.arange(cube.sizes["sample"])
    if len(distinct) == 1:
        return cube.rename(sample="time").assign_coords(time=("time", distinct[0, 0] + distinct[0, 1] * samples, attrs))
    chunks = cube["estimate"].data.chunksize[: len(shape)]
    start, dt, count = (da.from_array(part.reshape(shape), chunks)[..., None] for part in clocks.T)
    return cube.assign(time=([*axes, "sample"], da.where(samples < count, start + dt * samples, np.nan), attrs))
