"""Tables in JSON, SQLite and Stata files, as pandas writes them. Each function gives a file's tables by name."""

import json
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from vsense.errors import InputError
from vsense.files import read_text
from vsense.formats.records.cells import StoredNumber
from vsense.formats.records.header import Row
from vsense.formats.records.levels import headings
from vsense.formats.records.ticks import is_clock_name

INDEX = "index"
"""What pandas calls an index that has no name."""


def json_tables(path: Path) -> dict[str, list[Row]]:
    """A table in any of pandas' orientations, or with one record in each line."""
    text = read_text(path)
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        content = [json.loads(line) for line in text.splitlines() if line.strip()]
    match content:
        case {"schema": _, "data": list(records)}:
            rows = _of_records(records)
        case {"data": list(data)} if content.keys() <= {"data", "index", "columns", "name"} and len(content) > 1:
            rows = _of_split(data, content.get("columns") or [content.get("name") or "value"], content.get(INDEX))
        case [dict(), *_]:
            rows = _of_records(content)
        case [list(), *_]:
            rows = [[_cell(value) for value in row] for row in content]
        case dict() if content and all(isinstance(member, list) for member in content.values()):
            rows = _table(list(content), zip(*content.values(), strict=True))
        case dict() if content and all(isinstance(member, dict) for member in content.values()):
            rows = _of_nested(content)
        case dict() if content and all(map(_labels_a_row, content)):
            rows = _of_nested({"value": content})
        case _:
            raise InputError(f"{path}: it is JSON, but no table: neither a list of rows nor a mapping of columns")
    return {"1": rows}


def sqlite_tables(path: Path) -> dict[str, list[Row]]:
    tables = {}
    with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as database:
        listing = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'"
        for (name,) in database.execute(listing).fetchall():
            quoted = name.replace('"', '""')
            rows = database.execute(f'SELECT * FROM "{quoted}"')
            tables[name] = _table([column[0] for column in rows.description], rows)
    return tables


def stata_tables(path: Path) -> dict[str, list[Row]]:
    import pandas as pd

    frame = pd.read_stata(path)
    return {"1": _table(list(frame.columns), frame.itertuples(index=False))}


def _of_records(records: list[dict[str, Any]]) -> list[Row]:
    names = list(dict.fromkeys(name for record in records for name in record))
    return _table(names, ([record.get(name) for name in names] for record in records))


def _of_split(data: list[Any], names: list[Any], index: list[Any] | None) -> list[Row]:
    rows = [row if isinstance(row, list) else [row] for row in data]
    if index is None:
        return _table(names, rows)
    return _table([INDEX, *names], ([label, *row] for label, row in zip(index, rows, strict=True)))


def _of_nested(content: dict[str, dict[str, Any]]) -> list[Row]:
    """A mapping of columns to their rows, or of rows to their columns: the rows' labels are numbers or dates."""
    inner = list(dict.fromkeys(key for member in content.values() for key in member))
    if all(map(_labels_a_row, content)) and len(content) > len(inner):
        return _table([INDEX, *inner], ([label, *map(content[label].get, inner)] for label in _in_order(list(content))))
    inner = _in_order(inner)
    return _table([INDEX, *content], ([label, *(column.get(label) for column in content.values())] for label in inner))


def _in_order(labels: list[str]) -> list[str]:
    """JSON's mappings have no order, so labels that are numbers give it."""
    try:
        return sorted(labels, key=float)
    except ValueError:
        return labels


def _labels_a_row(key: str) -> bool:
    return key.lstrip("-P")[:1].isdigit()


def _table(names: Sequence[Any], rows: Iterable[Sequence[Any]]) -> list[Row]:
    """The rows under their header. An index has no heading, as in a CSV file, unless it counts from 1970."""
    cells = [[_cell(value) for value in row] for row in rows]
    header = headings(names)
    if cells and header[0] == INDEX:
        is_epoch = cells[0][0].isdigit() and len(cells[0][0]) >= len("1000000000")
        header[0] = "time" if is_epoch and not any(map(is_clock_name, header)) else ""
    return [header, *cells]


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return StoredNumber(+value)
    if isinstance(value, str) and value.startswith("P") and value.endswith("S") and value[1].isdigit():
        import pandas as pd

        return str(pd.Timedelta(value))  # A duration in ISO's notation.
    return "" if value is None else str(value).strip()
