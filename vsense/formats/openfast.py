"""The tables in OpenFAST's input files. Their layout changes with every version, but a count always heads them."""

import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.files import digest, read_text
from vsense.statespace.arrays import Array

_WORD = re.compile(r""""[^"]*"|'[^']*'|[^\s,]+""")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([de][-+]?\d+)?", re.IGNORECASE)


class Row(NamedTuple):
    """A line of a table, without any comment."""

    line: int
    """Counted from 1."""
    words: list[str]


class InputTable(NamedTuple):
    headings: list[str]
    rows: list[Row]

    @property
    def columns(self) -> list[str]:
        """The headings in lower case."""
        return [heading.lower() for heading in self.headings]


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


class InputFile:
    """A file of lines that read `value name - description`, and of tables."""

    def __init__(self, path: str | Path) -> None:
        self.path = path
        self.rows = []
        for number, line in enumerate(read_text(Path(path)).splitlines(), 1):
            words = _WORD.findall(line)
            end = next((i for i, word in enumerate(words) if word[0] in "!#%"), len(words))
            if end:
                self.rows.append(Row(number, [word.strip("\"'") for word in words[:end]]))

    def error(self, message: str, row: Row | None = None) -> InputError:
        return InputError(f"{self.path}, line {row.line}: {message}" if row else f"{self.path}: {message}")

    def _find(self, name: str) -> int | None:
        named = (i for i, row in enumerate(self.rows) if name.lower() in map(str.lower, row.words[1:2]))
        return next(named, None)

    def has(self, name: str) -> bool:
        return self._find(name) is not None

    def numbers(self, row: Row, count: int) -> list[float]:
        """The first values of a row."""
        if len(row.words) < count:
            raise self.error(f"this row has {len(row.words)} values, not {count}", row)
        values = []
        for word in row.words[:count]:
            values.append(float(word.lower().replace("d", "e")) if is_number(word) else np.nan)
            if not np.isfinite(values[-1]):
                raise self.error(f"'{word}' is not a number", row)
        return values

    def value(self, name: str, default: float) -> float:
        index = self._find(name)
        return default if index is None else self.numbers(self.rows[index], 1)[0]

    def table(self, count: str, first_column: str, required: bool = True) -> InputTable:
        """The table whose length is the setting `count`. A row of units may follow its columns' names."""
        at = self._find(count)
        if at is None and required:
            raise self.error(f"there is no {count}; is this the right kind of file?")
        length = int(self.value(count, 0))
        if at is None or length <= 0:
            return InputTable([], [])
        headers = (i for i in range(at, len(self.rows)) if re.match(first_column, self.rows[i].words[0], re.IGNORECASE))
        header = next(headers, None)
        if header is None:
            raise self.error(f"no table follows {count}", self.rows[at])
        below = self.rows[header + 1 :]
        if below and not is_number(below[0].words[0]):
            below = below[1:]
        rows = below[:length]
        if len(rows) < length or any(row.words[0].startswith("--") for row in rows):
            raise self.error(f"the table has fewer rows than the {length} of {count}", self.rows[header])
        if below[length:] and len(below[length].words) > 1 and all(map(is_number, below[length].words[:2])):
            raise self.error(f"the table has more rows than the {length} of {count}", below[length])
        return InputTable(self.rows[header].words, rows)


class TowerTable(NamedTuple):
    """An ElastoDyn tower's properties, with its adjustment factors applied. Each is (stations,)."""

    stations: Array
    """Fractions of the tower's height."""
    mass: Array
    """In kg/m."""
    fore_aft: Array
    """The bending stiffness in N m2."""
    side_to_side: Array
    """The bending stiffness in N m2."""


def tower_table(path: str) -> TowerTable:
    """The distributed properties in an ElastoDyn tower file."""
    return _tower_table(path, digest(path))


@lru_cache(maxsize=8)
def _tower_table(path: str, content: str) -> TowerTable:
    file = InputFile(path)
    table = file.table("NTwInpSt", "HtFract")
    columns = table.columns
    rows = table.rows
    wanted = ["htfract", "tmassden", "twfastif", "twssstif" if "twssstif" in columns else "twfastif"]
    order = [columns.index(name) if name in columns else min(i, 2) for i, name in enumerate(wanted)]
    values = np.reshape([file.numbers(row, max(order) + 1) for row in rows], (-1, max(order) + 1))
    stations, mass, fore_aft, side_to_side = values[:, order].T
    tower = TowerTable(
        stations,
        mass * file.value("AdjTwMa", 1),
        fore_aft * file.value("AdjFASt", 1) * _tuner(file, "FAStTunr"),
        side_to_side * file.value("AdjSSSt", 1) * _tuner(file, "SSStTunr"),
    )
    if not rows or np.min(tower[1:]) <= 0 or (np.diff(stations) < 0).any():
        raise file.error("the tower's stations must rise, and its mass and stiffness be positive")
    if len(rows) > 1 and not np.allclose(stations[[0, -1]], [0, 1], atol=1e-3):
        raise file.error("HtFract must run from 0 to 1")
    return tower


def _tuner(file: InputFile, name: str) -> float:
    """ElastoDyn tunes the stiffness of each of its two modes. Equal factors are one on the whole tower."""
    first = file.value(f"{name}(1)", 1)
    if first != file.value(f"{name}(2)", 1):
        raise file.error(
            f"{name}(1) and {name}(2) differ, and no beam has a stiffness per mode; make them equal, "
            "or set both to 1 and use the structure's `calibrate`"
        )
    return first
