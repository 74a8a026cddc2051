"""The texts and the scores of a cube. Those of a large study are read from the cases one chunk at a time."""

import sys
import uuid
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import numpy as np
import xarray as xr

from vsense.case.variables import ALWAYS, FREQUENCIES, SCORES, VARIABLES, Variable
from vsense.statespace.arrays import Array
from vsense.studies.cube.contents import Header
from vsense.studies.cube.grid import CHUNK_CASES, Grid, text_array
from vsense.studies.summaries import TEXTS

PARSED_AT_ONCE = 1000
"""Headers, which take some ten kilobytes each."""
_TEXT = np.dtype(object, metadata={"vlen": str})
"""Marks objects as texts in h5py's way. xarray would otherwise load them all to find that out."""


def texts_and_scores(grid: Grid) -> dict[str, xr.Variable]:
    """In memory if the grid holds its headers, and else as dask arrays."""
    known = VARIABLES if "curves" in grid.outline.keep else SCORES | FREQUENCIES
    scores = {name: variable for name, variable in known.items() if name in ALWAYS or name in grid.present}
    columns = _columns(grid, scores, grid.headers, grid.shape) if grid.is_held else _chunked(grid, scores)
    return {name: grid.variable(name, scores.get(name) or TEXTS[name], values) for name, values in columns.items()}


def _columns(
    grid: Grid, scores: dict[str, Variable], headers: Sequence[Header], shape: tuple[int, ...]
) -> dict[str, Array]:
    """The texts and then the scores of a block of cases that has this shape."""
    texts = {
        "status": [sys.intern(header["status"]) for header in headers],
        "warnings": ["\n".join(header["warnings"]) for header in headers],
        "warning_codes": [" ".join(each["code"] for each in header["findings"]) for header in headers],
        "computed_by": list(map(_computed_by, headers)),
    }
    for name, score in ("layout", "layout"), ("operating_state", "state"):
        if score in grid.present:
            texts[name] = [header["scores"].get(score, "") for header in headers]
    columns = {name: text_array(values) for name, values in texts.items()}
    columns |= {name: grid.scores(name, variable.dims, headers) for name, variable in scores.items()}
    return {name: values.reshape(shape + values.shape[1:]) for name, values in columns.items()}


def _chunked(grid: Grid, scores: dict[str, Variable]) -> dict[str, Any]:
    """All variables share the task that reads a chunk's headers."""
    import dask.array as da

    def read(cases: Array) -> dict[str, Array]:
        parts = []
        for some in np.array_split(cases.ravel(), 1 + cases.size // PARSED_AT_ONCE):
            parts.append(_columns(grid, scores, [grid.headers[case] for case in some.tolist()], some.shape))
        joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return {name: values.reshape(cases.shape + values.shape[1:]) for name, values in joined.items()}

    cases = da.from_array(np.arange(len(grid.headers)).reshape(grid.shape), grid.chunks(CHUNK_CASES))
    # The name spares dask from hashing the grid.
    blocks = cases.map_blocks(read, meta=np.empty((0,) * cases.ndim, object), name=f"headers-{uuid.uuid4().hex}")
    columns = {}
    for name, empty in _columns(grid, scores, [], (0,)).items():
        own_shape = empty.shape[1:]
        columns[name] = blocks.map_blocks(
            itemgetter(name),
            chunks=(*cases.chunks, *own_shape),
            new_axis=list(range(cases.ndim, cases.ndim + len(own_shape))),
            meta=np.empty((0,) * (cases.ndim + len(own_shape)), _TEXT if empty.dtype == object else float),
        )
    return columns


def _computed_by(header: Header) -> str:
    versions = header["versions"]
    return sys.intern(f"{versions['vsense']} {versions['code']}") if versions else ""
