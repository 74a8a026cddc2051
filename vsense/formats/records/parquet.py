"""Parquet and Feather tables."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from vsense.formats.records.base import FileOptions
from vsense.formats.records.stamps import is_stamp
from vsense.formats.records.tree import Place, Tree
from vsense.plugins import import_extra


class Parquet(Tree):
    """Units may stand in a column's name, in its metadata, or in the table's, which includes pandas' `attrs`."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        purpose = f"{path}: reading Parquet or Feather"
        arrow = import_extra("pyarrow", "parquet", purpose)
        with self.decoding("a Parquet or Feather file"), path.open("rb") as file:
            if path.suffix.lower() in (".feather", ".arrow"):
                table = import_extra("pyarrow.feather", "parquet", purpose).read_table(file, use_threads=False)
            else:
                table = import_extra("pyarrow.parquet", "parquet", purpose).ParquetFile(file).read(use_threads=False)
            leaves = _metadata(table.schema.metadata, ())
            for field, column in zip(table.schema, table.columns, strict=True):
                if table.column_names.count(field.name) > 1:
                    self.unreadable[field.name] = f"two columns are named '{field.name}'"
                    continue
                if arrow.types.is_decimal(field.type) or arrow.types.is_boolean(field.type):
                    column = column.cast(arrow.float64())
                values = column.to_numpy()
                if values.dtype.kind == "O" and not (len(values) and is_stamp(str(values[0]))):
                    self.unreadable[field.name] = f"the column '{field.name}' holds {field.type}, not numbers"
                    continue
                leaves[field.name,] = values
                leaves |= _metadata(field.metadata, (field.name,))
                if getattr(field.type, "tz", None):
                    leaves[field.name, "unit"] = "UTC"
            self.grow(leaves)


def _metadata(metadata: dict[bytes, bytes] | None, place: Place) -> dict[Place, Any]:
    leaves: dict[Place, Any] = {}
    for key, text in (metadata or {}).items():
        try:
            value = json.loads(text)
        except ValueError:
            value = text.decode(errors="replace")
        if key != b"pandas":
            leaves |= _flat(value, place if key == b"PANDAS_ATTRS" else (*place, key.decode(errors="replace")))
    return leaves


def _flat(value: Any, place: Place) -> dict[Place, Any]:
    if isinstance(value, dict):
        return {where: leaf for name, member in value.items() for where, leaf in _flat(member, (*place, name)).items()}
    if isinstance(value, list):
        return {place: np.array([str(entry) for entry in value])}
    return {place: value} if isinstance(value, str | int | float) else {}
