"""Parquet, Feather and ORC tables, and Parquet that is partitioned over the files of a folder."""

import json
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from vsense.formats.damage import decoding
from vsense.formats.records.base import FileOptions
from vsense.formats.records.frames import FrameColumn, clock_order, frame_leaves, holds_times
from vsense.formats.records.stamps import parse_stamps
from vsense.formats.records.ticks import is_clock_name
from vsense.formats.records.tree import Place, Tree
from vsense.formats.units import split_unit
from vsense.plugins import import_extra


class Parquet(Tree):
    """Units may stand in a column's name, in its metadata, or in the table's, which includes pandas' `attrs`."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        self._arrow = self._library("pyarrow")
        table = self._joined_parts() if path.is_dir() else self._table(path)
        with self.decoding("a Parquet, Feather or ORC file"):
            columns = self._frame(table)
            if path.is_dir():
                columns = self._in_order(columns)
            leaves = _metadata(table.schema.metadata, ()) | frame_leaves(self, columns)
            for field in table.schema:
                leaves |= _metadata(field.metadata, (field.name,))
            self.grow(leaves)

    def _library(self, module: str) -> Any:
        return import_extra(module, "parquet", f"{self.path}: reading Parquet, Feather or ORC")

    def _table(self, path: Path) -> Any:
        with decoding(path, "a Parquet, Feather or ORC file"), path.open("rb") as file:
            signature = file.read(4)
            file.seek(0)
            if signature.startswith(b"ORC"):
                return self._library("pyarrow.orc").ORCFile(file).read()
            if signature in (b"ARRO", b"FEA1"):
                return self._library("pyarrow.feather").read_table(file, use_threads=False)
            if signature == b"\xff" * 4:
                return self._arrow.ipc.open_stream(file).read_all()
            return self._library("pyarrow.parquet").ParquetFile(file).read(use_threads=False)

    def _joined_parts(self) -> Any:
        """A folder's files as one table, with a column for the key of any subfolder such as `turbine=T07`."""
        parts = [part.relative_to(self.path) for part in self.path.rglob("*") if part.is_file()]
        parts = [part for part in parts if not any(name.startswith(("_", ".")) for name in part.parts)]
        if not parts:
            raise self.error("this folder holds no Parquet file")
        tables = []
        for part in sorted(parts, key=_natural_order):
            table = self._table(self.path / part)
            for key, is_partition, value in (folder.partition("=") for folder in part.parent.parts):
                if is_partition and key not in table.column_names:
                    table = table.append_column(key, self._arrow.repeat(unquote(value), len(table)))
            tables.append(table)
        try:
            return self._arrow.concat_tables(tables, promote_options="permissive")
        except self._arrow.ArrowException as error:
            raise self.error(f"its files hold columns of one name and different types ({error})") from None

    def _frame(self, table: Any) -> list[FrameColumn]:
        """The table's columns, with the index that pandas notes in its metadata."""
        table = self._with_dated_times(table)
        indices = (table.schema.pandas_metadata or {}).get("index_columns", [])
        columns = []
        for field, column in zip(table.schema, table.columns, strict=True):
            name = None if re.fullmatch(r"__index_level_\d+__", field.name) else field.name
            zoned = bool(getattr(field.type, "tz", None))
            columns.append(FrameColumn(name, self._values(field, column), field.name in indices, zoned))
        for index in indices:
            if isinstance(index, dict) and index["name"]:  # An even index is kept as its range alone.
                steps = range(index["start"], index["stop"], index["step"])
                if len(steps) == len(table):
                    columns.append(FrameColumn(index["name"], np.array(steps), is_index=True))
        return columns

    def _with_dated_times(self, table: Any) -> Any:
        """A table with one column of dates and one of times of day gets whole stamps in the latter."""
        dates = [i for i, field in enumerate(table.schema) if self._arrow.types.is_date(field.type)]
        times = [i for i, field in enumerate(table.schema) if self._arrow.types.is_time(field.type)]
        if len(dates) != 1 or len(times) != 1:
            return table
        since_midnight = table[times[0]].cast(self._arrow.time64("ns")).cast(self._arrow.int64())
        stamps = table[dates[0]].to_numpy() + since_midnight.cast(self._arrow.duration("ns")).to_numpy()
        return table.set_column(times[0], table.column_names[times[0]], [stamps]).remove_column(dates[0])

    def _values(self, field: Any, column: Any) -> Any:
        types = self._arrow.types
        extension = getattr(field.type, "extension_name", "") or (field.metadata or {}).get(b"ARROW:extension:name")
        if extension in ("pandas.period", b"pandas.period"):
            import pandas as pd

            frequency = getattr(field.type, "freq", None)
            frequency = frequency or json.loads(field.metadata[b"ARROW:extension:metadata"])["freq"]
            return pd.PeriodIndex.from_ordinals(column.to_numpy(), freq=frequency).to_timestamp().to_numpy()
        if types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        if types.is_decimal(column.type) or types.is_boolean(column.type):
            column = column.cast(self._arrow.float64())
        return column.to_numpy()

    def _in_order(self, columns: list[FrameColumn]) -> list[FrameColumn]:
        """The rows of a folder in the order of their clock, since its partitions keep none."""
        by_likelihood = sorted(columns, key=clock_order)
        named = [each for each in by_likelihood if self._is_clock(split_unit(str(each.name))[0])]
        timed = [each for each in by_likelihood if holds_times(each.values)]
        indices = [each for each in by_likelihood if each.is_index]
        clocks = named or timed or indices
        if not clocks:
            if any("=" in folder.name for folder in self.path.iterdir()):
                raise self.error("its partitions have no clock that orders their rows; name one with record.time")
            return columns
        times = clocks[0].values
        if times.dtype.kind == "O":
            day_first, month_first = parse_stamps(times.astype(str))
            if day_first is not month_first:  # Such dates cannot be sorted until their order is settled.
                return columns
            times = day_first.whole - day_first.whole[0] + day_first.fraction
        order = np.argsort(times, kind="stable")
        return [column._replace(values=column.values[order]) for column in columns]

    def _is_clock(self, name: str) -> bool:
        return name == self.options.time if self.options.time else is_clock_name(name) and name != "T"


def _natural_order(path: Path) -> list[str]:
    """Sorts `part.2` before `part.10`."""
    return [piece.zfill(20) if piece.isdigit() else piece for piece in re.split(r"(\d+)", path.as_posix())]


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
