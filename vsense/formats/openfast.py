"""The tables in OpenFAST's input files. Their layout changes with every version, but a count always heads them."""

import re
from functools import lru_cache
from pathlib import Path

import numpy as np

from vsense.errors import InputError
from vsense.files import digest, read_text
from vsense.statespace.arrays import Array


class InputFile:
    def __init__(self, path: str) -> None:
        self.path = path
        self.lines = [line.replace(",", " ").split() for line in read_text(Path(path)).splitlines()]

    def error(self, message: str, index: int | None = None) -> InputError:
        return InputError(f"{self.path}{'' if index is None else f', line {index + 1}'}: {message}")

    def _find(self, name: str) -> int | None:
        return next((i for i, words in enumerate(self.lines) if name.lower() in map(str.lower, words[1:2])), None)

    def number(self, word: str, index: int) -> float:
        try:
            if np.isfinite(value := float(word.lower().replace("d", "e"))):
                return value
        except ValueError:
            pass
        raise self.error(f"'{word}' is not a number", index)

    def value(self, name: str, default: float) -> float:
        index = self._find(name)
        return default if index is None else self.number(self.lines[index][0], index)

    def table(
        self, count: str, first_column: str, required: bool = True
    ) -> tuple[list[str], list[tuple[int, list[str]]]]:
        """The column names and the numbered rows of the table whose length is the setting `count`."""
        if (at := self._find(count)) is None:
            if required:
                raise self.error(f"there is no {count}; is this the right kind of file?")
            return [], []
        length = int(self.number(self.lines[at][0], at))
        header = next(
            (i for i in range(at, len(self.lines)) if re.match(first_column, "".join(self.lines[i][:1]), re.I)), None
        )
        if header is None:
            raise self.error(f"no table follows {count}", at)
        rows = [(i, words) for i, words in enumerate(self.lines) if i > header + 1 and words][:length]
        if len(rows) < length or any(words[0].startswith("--") for _, words in rows):
            raise self.error(f"the table has fewer rows than the {length} of {count}", header)
        return self.lines[header], rows

    def numbers(self, count: str, first_column: str, width: int, required: bool = True) -> Array:
        rows = self.table(count, first_column, required)[1]
        for index, words in rows:
            if len(words) < width:
                raise self.error(f"this row has {len(words)} values, not {width}", index)
        return np.reshape([[self.number(word, i) for word in words[:width]] for i, words in rows], (-1, width))


def tower_table(path: str) -> tuple[Array, Array, Array]:
    """An ElastoDyn tower's stations, mass per length and fore-aft stiffness, with its adjustment factors."""
    return _tower_table(path, digest(path))


@lru_cache(maxsize=8)
def _tower_table(path: str, content: str) -> tuple[Array, Array, Array]:
    file = InputFile(path)
    stations, mass, stiffness = file.numbers("NTwInpSt", "HtFract", 3).T
    mass, stiffness = mass * file.value("AdjTwMa", 1), stiffness * file.value("AdjFASt", 1)
    if not len(mass) or min(mass.min(), stiffness.min()) <= 0 or (np.diff(stations) < 0).any():
        raise file.error("the tower's stations must rise, and its mass and stiffness be positive")
    return stations, mass, stiffness
