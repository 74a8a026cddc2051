"""The one form in which views and pages get a cube, whether it came from memory, from a store or through dask."""

from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing  # As xarray's guide "How to add a new backend" prescribes.

from vsense.case.variables import KEPT

_LARGE = {name for variables in KEPT.values() for name in variables}
"""Histories and curves, which may not fit into memory for all cases at once."""
MOST_VALUES = 50_000
"""Any other variable counts as large if it has more values than this."""


def loaded(cube: xr.Dataset) -> xr.Dataset:
    """A copy with its scores, texts and totals in memory. Of what is large, only the part in use is read.

    No variable of the copy is a dask array, so a view can use any of xarray's methods, such as `item`.
    """
    large = [
        name
        for name, variable in cube.variables.items()
        if (name in _LARGE or variable.size > MOST_VALUES) and name not in cube.indexes
    ]
    copy = cube.drop_vars(large).compute()
    for name in large:
        variable = cube.variables[name]
        on_demand = indexing.LazilyIndexedArray(_OnDemand(variable))
        copy[name] = xr.Variable(variable.dims, on_demand, variable.attrs)
    return copy.set_coords(list(cube.coords))


class _OnDemand(BackendArray):
    """Reads the part of a variable that is asked for, as a numpy array."""

    def __init__(self, variable: xr.Variable) -> None:
        self.shape = variable.shape
        self.dtype = variable.dtype
        self._variable = variable

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._read)

    def _read(self, key: tuple[Any, ...]) -> np.ndarray:
        return self._variable[key].values
