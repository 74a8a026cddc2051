"""MATLAB files of any version."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from vsense.formats.records.base import FileOptions
from vsense.formats.records.tree import Place, Tree


class Matlab(Tree):
    """A struct's field is named `struct.field`, and an element of a struct array by its `label` or `name`."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        from scipy.io import loadmat

        super().__init__(path, options)
        with self.decoding("a MATLAB file"):
            try:
                variables = loadmat(path, simplify_cells=True)
            except NotImplementedError:
                import h5py

                with h5py.File(path) as file:
                    variables = _from_hdf5(file, file)
            self.grow(dict(self._leaves(variables, ())))

    def _leaves(self, value: Any, place: Place) -> Iterator[tuple[Place, Any]]:
        if isinstance(value, Mapping):
            for name, member in value.items():
                if not name.startswith(("__", "#")):
                    yield from self._leaves(member, (*place, name))
        elif value is NotImplemented or type(value).__name__ == "MatlabOpaque":
            reason = "it holds a MATLAB object, such as a table or a timeseries, which only MATLAB reads; save arrays"
            self.unreadable[".".join(place)] = reason
        elif _is_cell_array(value) and not all(isinstance(entry, str) for entry in value):
            titles = [_title(entry) for entry in value]
            for i, (title, entry) in enumerate(zip(titles, value, strict=True)):
                unique = title and titles.count(title) == 1
                yield from self._leaves(entry, (*place[:-1], title if unique else f"{place[-1]}_{i + 1}"))
        elif not hasattr(value, "tocsc"):
            yield place, np.squeeze(value)


def _is_cell_array(value: Any) -> bool:
    return isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype.kind == "O" and value.ndim == 1)


def _title(entry: Any) -> str:
    """What Simulink and loggers call an element of a struct array."""
    fields = {name.lower(): value for name, value in entry.items()} if isinstance(entry, Mapping) else {}
    titles = [fields.get(key) for key in ("label", "name")]
    return next((title for title in titles if isinstance(title, str) and title), "")


def _from_hdf5(node: Any, file: Any) -> Any:
    """A node of a version 7.3 file, in the form that scipy gives to older ones."""
    if "MATLAB_object_decode" in node.attrs:
        return NotImplemented
    if hasattr(node, "keys"):
        names = [] if "MATLAB_sparse" in node.attrs else [name for name in node if not name.startswith("#")]
        fields = {name: _from_hdf5(node[name], file) for name in names}
        if names and all("MATLAB_class" not in node[name].attrs and type(fields[name]) is list for name in names):
            return [dict(zip(names, entries, strict=True)) for entries in zip(*fields.values(), strict=True)]
        return fields
    if node.attrs.get("MATLAB_empty"):
        return np.zeros(0)
    values = node[()].T
    if values.dtype.kind == "O":
        return [_from_hdf5(file[reference], file) for reference in values.ravel()]
    if node.attrs.get("MATLAB_class") == b"char":
        rows = ["".join(map(chr, row)) for row in np.atleast_2d(values).tolist()]
        return rows[0] if len(rows) == 1 else rows
    return values["real"] + 1j * values["imag"] if values.dtype.names else values
