"""What every reader of measurement files provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Literal, NamedTuple

from vsense.errors import InputError
from vsense.settings import Positive, Settings
from vsense.statespace.arrays import Array


class FileOptions(Settings):
    """What a file may leave unsaid."""

    time: str | Literal[False] | None = None
    """The clock's column; by default found by its name. `false` ignores any clock in favour of `dt`."""
    time_unit: Literal["s", "ms", "us", "ns", "min", "h"] | None = None
    """The clock's unit, if the file does not say and it is not seconds."""
    dt: Positive | None = None
    """s. The sampling step of a file without a clock. It is checked against a clock."""
    separator: str | None = None
    """Between the cells of a text file; by default detected. A space stands for any white space."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of a text file; by default detected."""
    encoding: str | None = None
    """Of a text file that is not in UTF-8, UTF-16 or Windows-1252."""


class Series(NamedTuple):
    """One evenly sampled channel, in the file's own unit. NaN marks gaps."""

    values: Array
    dt: float
    unit: str


class Reader(ABC):
    """Opening a file reads only what it takes to list its channels."""

    units: dict[str, str]
    """Each channel's unit as the file writes it; empty if it does not."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        self.path, self.options = path, options

    @abstractmethod
    def read(self, names: Sequence[str]) -> dict[str, Series]: ...

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {message}")


def reader_class(path: str | Path) -> type[Reader]:
    """By the file's suffix."""
    reader: type[Reader] = import_module("vsense.records.formats.text").Text
    return reader
