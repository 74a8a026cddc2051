"""The histories and curves of a cube, which are read from the cases one chunk at a time."""

import uuid
from typing import Any

import numpy as np
import xarray as xr

from vsense.case.variables import KEPT, VARIABLES
from vsense.statespace.arrays import Array
from vsense.studies.cube.grid import Grid

CHUNK_VALUES = 2**20


def kept_arrays(grid: Grid) -> dict[str, xr.Variable]:
    """What the study keeps beside the scores. Cases with shorter arrays are padded with NaN."""
    sizes = grid.contents.sizes | {dim: len(names) for dim, names in grid.labels.items()}
    arrays = {}
    for name, variable in VARIABLES.items():
        if name in grid.contents.arrays and any(name in KEPT[part] for part in grid.outline.keep):
            shape = tuple(sizes[dim] for dim in variable.dims)
            if all(shape):
                arrays[name] = grid.variable(name, variable, _gathered(grid, name, shape))
    return arrays


def _read(cases: Array, grid: Grid, name: str, shape: tuple[int, ...]) -> Array:
    """One array of each of these cases, with its labelled entries in the cube's order."""
    values = np.full((cases.size, *shape), np.nan)
    for padded, case in zip(values, cases.ravel(), strict=True):
        header = grid.headers[case]
        if name in header["shapes"]:
            stored = grid.load(case, [name])[name]
            positions = [
                [grid.labels[dim].index(label) for label in header["labels"][dim]]
                if dim in grid.labels
                else range(size)
                for dim, size in zip(VARIABLES[name].dims, stored.shape, strict=True)
            ]
            padded[np.ix_(*positions)] = stored
    return values.reshape(cases.shape + shape)


def _gathered(grid: Grid, name: str, shape: tuple[int, ...]) -> Any:
    """The array of all cases: in memory if it is one chunk, else as a dask array."""
    cases = np.arange(len(grid.headers)).reshape(grid.shape)
    if cases.size * np.prod(shape) <= CHUNK_VALUES:
        return _read(cases, grid, name, shape)
    import dask.array as da

    chunked = da.from_array(cases, grid.chunks(CHUNK_VALUES // int(np.prod(shape))))
    return chunked.map_blocks(
        lambda block: _read(block, grid, name, shape),
        chunks=(*chunked.chunks, *shape),
        new_axis=list(range(cases.ndim, cases.ndim + len(shape))),
        meta=np.empty((0,) * (cases.ndim + len(shape))),
        name=f"{name}-{uuid.uuid4().hex}",  # Spares dask from hashing every header.
    )


def with_time(cube: xr.Dataset, grid: Grid) -> xr.Dataset:
    """If the cases share their clock, `time` is a dimension; else it varies by case along `sample`."""
    clocks = np.array([header["scores"].get("clock", [np.nan] * 3) for header in grid.headers])
    distinct = np.unique(clocks[~np.isnan(clocks[:, 0]), :2], axis=0)
    samples = np.arange(cube.sizes["sample"])
    attrs = {"long_name": "Time", "units": "s"}
    if len(distinct) == 1:
        start, dt = distinct[0]
        return cube.rename(sample="time").assign_coords(time=("time", start + dt * samples, attrs))
    import dask.array as da

    chunks = grid.chunks(CHUNK_VALUES // (cube.sizes["target"] * len(samples)))
    start, dt, count = (da.from_array(part.reshape(grid.shape), chunks)[..., None] for part in clocks.T)
    time = da.where(samples < count, start + dt * samples, np.nan)
    return cube.assign(time=([*grid.axes, "sample"], time, attrs))
