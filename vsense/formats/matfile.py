"""The numeric variables of a MATLAB file of any version."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from vsense.formats.damage import decoding
from vsense.plugins import import_extra


def read_variables(path: Path) -> dict[str, Any]:
    """Dense and sparse arrays by name. A struct's fields are named `struct.field`."""
    from scipy.io import loadmat

    with decoding(path, "a MATLAB file"):
        try:
            return dict(_flat(loadmat(path, simplify_cells=True), ""))
        except NotImplementedError:  # Version 7.3, which is HDF5.
            with import_extra("h5py", "hdf5", f"{path}: reading MATLAB 7.3").File(path) as file:
                return dict(_flat(file, ""))


def _flat(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in group.items():
        attributes = getattr(value, "attrs", {})
        if name.startswith(("__", "#")) or attributes.get("MATLAB_class") == b"char":
            continue
        if "MATLAB_sparse" in attributes:
            parts = value["data"][()], value["ir"][()].astype(int), value["jc"][()].astype(int)
            yield prefix + name, sparse.csc_array(parts, shape=(int(attributes["MATLAB_sparse"]), len(parts[2]) - 1))
        elif isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{name}.")
        elif sparse.issparse(value):
            yield prefix + name, value
        elif not isinstance(value, list):
            array = np.asarray(value)
            if array.dtype.kind in "fiuc":
                yield prefix + name, array.T if hasattr(value, "attrs") else array  # HDF5 stores it transposed.
