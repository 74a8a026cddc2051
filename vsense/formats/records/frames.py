"""A data frame's columns as the arrays of a `Tree`: what Parquet and pandas' HDF5 files share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from vsense.formats.records.levels import headings
from vsense.formats.records.stamps import is_stamp
from vsense.formats.records.ticks import is_clock_name
from vsense.formats.records.tree import Place, Tree


class FrameColumn(NamedTuple):
    name: Any
    """A tuple if the header has several levels, and None for an index without a name."""
    values: Any
    """An array, which may stay on disk."""
    is_index: bool = False
    zoned: bool = False
    """Its dates are in UTC."""


def frame_leaves(reader: Tree, columns: Sequence[FrameColumn], group: Place = ()) -> dict[Place, Any]:
    """The columns by their places in `group`, the likeliest clock first. The reader is told of the others."""
    columns = [column for column in columns if not _counts_rows(column)]
    labels = headings([_name(column, columns) for column in columns])
    leaves: dict[Place, Any] = {}
    for label, column in sorted(zip(labels, columns, strict=True), key=lambda pair: clock_order(pair[1])):
        fault = f"two columns are named '{label}'" if labels.count(label) > 1 else _fault(label, column.values)
        if column.values.dtype.kind in "OUS" and labels.count(label) == 1:
            reader.add_text(reader.joint.join((*group, label)), column.values)
        if fault:
            reader.unreadable[reader.joint.join((*group, label))] = fault
            continue
        leaves[*group, label] = column.values
        if column.zoned:
            leaves[*group, label, "unit"] = "UTC"
        if isinstance(column.name, str) and column.name != label:
            reader.aliases[column.name] = label.partition(" [")[0]
    return leaves


def holds_times(values: Any) -> bool:
    """Whether a column holds dates or durations, perhaps as text."""
    return values.dtype.kind in "Mm" or (values.dtype.kind in "OUS" and len(values) > 0 and is_stamp(str(values[0])))


def clock_order(column: FrameColumn) -> tuple[bool, bool]:
    """Sorts an index before the other columns, and last any dates that have holes or never change."""
    values = column.values
    is_poor = values.dtype.kind in "Mm" and (np.isnat(values).any() or (values == values[:1]).all())
    return bool(is_poor), not column.is_index


def _counts_rows(column: FrameColumn) -> bool:
    return column.name is None and column.values.dtype.kind in "iu" and bool((np.diff(column.values) == 1).all())


def _name(column: FrameColumn, columns: Sequence[FrameColumn]) -> Any:
    if column.name is not None:
        return column.name
    clock_is_named = any(is_clock_name(str(other.name)) for other in columns)
    return "time" if holds_times(column.values) and not clock_is_named else "index"


def _fault(label: str, values: Any) -> str:
    """Why a column is neither a channel nor a clock; empty if it may be one."""
    if values.dtype.kind in "Mm" and np.isnat(values).all():
        return f"the column '{label}' is empty"
    if values.dtype.kind in "OUS" and not holds_times(values):
        return f"the column '{label}' holds text or other objects, not numbers"
    return ""
