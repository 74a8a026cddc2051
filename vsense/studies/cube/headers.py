"""The headers of many cases in little memory. As parsed JSON, a turbine's year of files would take several GB."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from vsense.case.variables import VARIABLES
from vsense.statespace.arrays import Array

Path = tuple[str, ...]
"""The keys that lead to a value in a header."""

_OWN = {(), ("scores",), ("scores", "record"), ("scores", "record", "conditions")}
"""The mappings in which cases differ. Any other is often the same from case to case."""
_PER_TARGET = {("scores", name) for name, variable in VARIABLES.items() if variable.dims == ("target",)}


class _Row(NamedTuple):
    """Stands for a list of numbers, which lies in these columns of its case's row."""

    table: Array
    columns: Sequence[int]


class Headers:
    """Keeps each list of numbers as a row of one table for all cases, and what a case shares with the last one once.

    Args:
        count: The number of cases.
        targets: The cube's, which are the columns of a table of their scores.
    """

    def __init__(self, count: int, targets: Sequence[str]) -> None:
        self._count = count
        self._targets = {name: column for column, name in enumerate(targets)}
        self._tables: dict[tuple[Path, int], Array] = {}
        self._rows: dict[tuple[Path, tuple[int, ...]], _Row] = {}
        self._places: dict[tuple[str, ...], dict[str, int]] = {}
        self._last: dict[Path, Any] = {}

    def add(self, case: int, header: Mapping[str, Any]) -> Mapping[str, Any]:
        """A mapping that reads as the header does. Its values must not be changed, since cases share them."""
        names = header["labels"].get("target", ())
        if not self._targets.keys() >= set(names):
            return header
        return self._compact(case, (), header, tuple(self._targets[name] for name in names))

    def by_target(self, score: str) -> Array | None:
        """A score of the cases that have no other targets, (cases, targets); NaN where it lacks. It is no copy."""
        return self._tables.get((("scores", score), len(self._targets)))

    def _compact(self, case: int, path: Path, value: Any, target_columns: tuple[int, ...]) -> Any:
        if path in _OWN:
            keys = tuple(value)
            if keys not in self._places:
                self._places[keys] = {key: place for place, key in enumerate(keys)}
            values = [self._compact(case, (*path, key), value[key], target_columns) for key in keys]
            return _Part(case, self._places[keys], values)
        if path in _PER_TARGET:
            return self._row(case, path, value, len(self._targets), target_columns)
        if not isinstance(value, str | list | dict):
            return value
        if self._last.get(path) == value:
            return self._last[path]
        self._last[path] = value
        if isinstance(value, list) and set(map(type, value)) == {float}:
            return self._row(case, path, value, len(value), tuple(range(len(value))))
        return value

    def _row(self, case: int, path: Path, values: list[float], width: int, columns: tuple[int, ...]) -> _Row:
        if (path, width) not in self._tables:
            self._tables[path, width] = np.full((self._count, width), np.nan)
        if (path, columns) not in self._rows:
            self._rows[path, columns] = _Row(self._tables[path, width], list(columns))
        row = self._rows[path, columns]
        row.table[case, row.columns] = values
        return row


class _Part(Mapping[str, Any]):
    """A mapping within one case's header."""

    __slots__ = ("_case", "_places", "_values")

    def __init__(self, case: int, places: dict[str, int], values: list[Any]) -> None:
        self._case = case
        self._places = places
        self._values = values

    def __getitem__(self, key: str) -> Any:
        value = self._values[self._places[key]]
        return value.table[self._case, value.columns].tolist() if isinstance(value, _Row) else value

    def __contains__(self, key: object) -> bool:
        return key in self._places

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)
