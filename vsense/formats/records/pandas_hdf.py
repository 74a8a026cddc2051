"""The two layouts in which pandas' `to_hdf` keeps a frame or a series: `fixed` and `table`."""

import io
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import h5py
import numpy as np

from vsense.formats.records.frames import FrameColumn
from vsense.formats.records.vectors import ColumnOf


def is_frame(node: Any) -> bool:
    return isinstance(node, h5py.Group) and "pandas_type" in node.attrs


def frame_columns(group: Any, lazily: Callable[[Any], Any]) -> list[FrameColumn]:
    """The index and the columns in a group that pandas wrote. `lazily` wraps a dataset, so that it stays on disk."""
    layout = _attribute(group, "pandas_type")
    if layout.endswith("_table"):
        return _of_table(group)
    if layout == "series":
        values = group["values"]
        return [*_index(group, "index"), _column(_attribute(group, "name") or "value", values[()], values)]
    columns = _index(group, "axis1")
    for i in range(group.attrs["nblocks"]):
        block = group[f"block{i}_values"]
        levels = [level.values.tolist() for level in _index(group, f"block{i}_items")]
        for position, name in enumerate(zip(*levels, strict=True)):
            if block.dtype.kind == "O":
                columns.append(FrameColumn(name, _objects(block).reshape(-1, len(levels[0]))[:, position]))
            elif "value_type" in block.attrs:
                columns.append(_column(name, block[()].reshape(len(block), -1)[:, position], block))
            else:
                columns.append(FrameColumn(name, ColumnOf(lazily(block), position, 0)))
    return columns


def _index(group: Any, key: str) -> list[FrameColumn]:
    """Each level of an index in the fixed layout."""
    if _attribute(group, f"{key}_variety") != "multi":
        return [_level(group[key])]
    levels = []
    for i in range(group.attrs[f"{key}_nlevels"]):
        level = _level(group[f"{key}_level{i}"])
        levels.append(level._replace(values=level.values[group[f"{key}_label{i}"][()]]))
    return levels


def _level(node: Any) -> FrameColumn:
    if _attribute(node, "index_class") == "period":
        raise NotImplementedError("its index holds pandas' periods; save it after to_timestamp()")
    if node.dtype.kind == "O":
        raise NotImplementedError("its index or its names mix types; give them all as text or as numbers")
    values = _typed(node[()], _attribute(node, "kind"))
    return FrameColumn(_attribute(node, "name"), values, is_index=True, zoned=bool(_attribute(node, "tz")))


def _column(name: Any, values: Any, node: Any) -> FrameColumn:
    return FrameColumn(name, _typed(values, _attribute(node, "value_type")), zoned=bool(_attribute(node, "tz")))


def _of_table(group: Any) -> list[FrameColumn]:
    table = group["table"]
    rows = table[()]
    info = _attribute(group, "info") or {}
    levels = _attribute(group, "levels")
    index = info.get("index", {})
    if index.get("freq") and _attribute(table, "index_kind") == "integer":
        raise NotImplementedError("its index holds pandas' periods; save it after to_timestamp()")
    columns = []
    if not isinstance(levels, list):  # The levels of an index are columns, beside a count of the rows.
        levels = []
        values = _typed(rows["index"], _attribute(table, "index_kind"))
        columns.append(FrameColumn(index.get("index_name"), values, is_index=True, zoned=bool(index.get("tz"))))
    for field in _attribute(group, "values_cols"):
        block = _typed(rows[field], _attribute(table, f"{field}_dtype")).reshape(len(rows), -1)
        if _attribute(table, f"{field}_meta") == "category":
            block = _categories(group, field)[block]
        zoned = bool(info.get(field, {}).get("tz"))
        for name, values in zip(_attribute(table, f"{field}_kind"), block.T, strict=True):
            columns.append(FrameColumn(name, values, name in levels, zoned))
    return columns


def _objects(node: Any) -> Any:
    """The entries of a pickled array, row by row. It pickles as its shape, its order and a list of them."""
    _, _, _, _, entries = _PlainData(io.BytesIO(node[0].tobytes())).load().state
    return np.array([entry if isinstance(entry, str) else None for entry in entries], object)


def _categories(group: Any, field: str) -> Any:
    """What a column's codes stand for. The code -1, of a missing value, gives the last."""
    categories = _typed(group[f"meta/{field}/meta/table"]["values"], None)
    return np.append(categories, "" if categories.dtype.kind == "U" else np.nan)


def _typed(values: Any, kind: Any) -> Any:
    """Dates and durations are stored as whole numbers, in ns unless their `kind` names a unit."""
    if values.dtype.kind == "S":
        return np.char.decode(values, errors="replace")
    if isinstance(kind, str) and kind.startswith(("datetime64", "timedelta64")):
        base, _, unit = kind.partition("[")
        return values.astype(f"{base}[{unit[:2].rstrip('],') or 'ns'}]")
    return values


def _attribute(node: Any, key: str) -> Any:
    """An attribute's value, or None. PyTables pickles all but numbers and text."""
    value = node.attrs.get(key)
    if isinstance(value, h5py.Empty):
        return None
    if not isinstance(value, bytes):
        return value
    if value.endswith(b"."):
        with suppress(Exception):  # Text that merely ends in a point fails to unpickle in many ways.
            return _PlainData(io.BytesIO(value)).load()
    return value.decode(errors="replace")


class _PlainData(pickle.Unpickler):
    """Unpickles lists, dicts, text and numbers. It imports and runs nothing: any other object becomes an `_Inert`."""

    def find_class(self, module: str, name: str) -> type:
        return _Inert


class _Inert:
    def __init__(self, *arguments: Any) -> None:
        pass

    def __call__(self, *arguments: Any) -> "_Inert":
        return self

    def __setstate__(self, state: Any) -> None:
        self.state = state
