"""What every reader of measurement files provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.files import digest
from vsense.settings import Name, Positive, Settings, Unit
from vsense.statespace.arrays import Array


class FileOptions(Settings):
    """What a file may leave unsaid."""

    time: str | Literal[False] | None = None
    """The clock's column; by default found by its name. `false` ignores any clock in favour of `dt`."""
    time_unit: Literal["s", "ms", "us", "ns", "min", "h"] | None = None
    """The clock's unit, if the file does not say and it is not seconds."""
    dt: Annotated[Positive | None, Unit("s")] = None
    """The sampling step of a file without a clock. It is checked against a clock."""
    lost_samples: Literal["refuse", "gaps"] = "refuse"
    """What to do where a table's clock jumps by a whole number of steps."""
    sheet: Name | None = None
    """Of a workbook that has several with numbers."""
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

    def groups(self) -> list[list[str]]:
        """Channels that can be streamed together."""
        return [[name] for name in self.units]

    def stream(self, names: Sequence[str], take: Callable[[Array], object]) -> float:
        """Hand over the samples in blocks of (rows, names), and return their step. Override it to save memory."""
        series = list(self.read(names).values())
        self.require_one_clock(names, [(len(each.values), each.dt) for each in series])
        take(np.column_stack([each.values for each in series]))
        return series[0].dt

    def require_one_clock(self, names: Sequence[str], clocks: Sequence[tuple[int, float]]) -> None:
        for name, (count, dt) in zip(names, clocks, strict=True):
            if count != clocks[0][0] or abs(dt / clocks[0][1] - 1) * count > 0.5:
                found = f"'{names[0]}' has {clocks[0][0]} samples {clocks[0][1]:g} s apart, "
                found += f"and '{name}' {count} at {dt:g} s"
                raise self.error(f"{found}; set record.resample or record.window to bring them together")

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {message}")

    @contextmanager
    def decoding(self, what: str) -> Iterator[None]:
        """Other libraries fail in any number of ways on a damaged file."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            cause = (str(error).splitlines() or [type(error).__name__])[0]
            raise self.error(f"it is truncated, damaged or not {what} ({cause})") from None


class Sliced(Reader):
    """A file whose channels can be read in parts."""

    BLOCK = 2**18

    @abstractmethod
    def clock(self, name: str) -> tuple[int, float]:
        """The number of samples, and their step."""

    @abstractmethod
    def part(self, name: str, rows: slice) -> Array: ...

    def _part(self, name: str, rows: slice) -> Array:
        with self.decoding("whole"):
            values = np.asarray(self.part(name, rows), float)
        if np.isinf(values).any():
            raise self.error(f"'{name}' is infinite at sample {(rows.start or 0) + np.argmax(np.isinf(values)) + 1}")
        return values

    def read(self, names: Sequence[str]) -> dict[str, Series]:
        return {name: Series(self._part(name, slice(None)), self.clock(name)[1], self.units[name]) for name in names}

    def stream(self, names: Sequence[str], take: Callable[[Array], object]) -> float:
        self.require_one_clock(names, clocks := [self.clock(name) for name in names])
        for start in range(0, clocks[0][0], self.BLOCK):
            take(np.column_stack([self._part(name, slice(start, start + self.BLOCK)) for name in names]))
        return clocks[0][1]


_FORMATS = {
    "excel": ".xlsx .xlsm .xls",
    "labelled": ".nc .nc4 .cdf .zarr",
    "lvm": ".lvm",
    "matlab": ".mat",
    "outb": ".outb",
    "tdms": ".tdms",
    "uff": ".uff .unv .uf .uff58",
}


def reader_modules(path: str | Path) -> list[str]:
    """By the file's suffix; any other is text."""
    name = next((name for name, suffixes in _FORMATS.items() if Path(path).suffix.lower() in suffixes.split()), "text")
    return [f"{__package__}.{name}"]


def open_reader(path: str | Path, options: FileOptions) -> Reader:
    return _reader(
        str(path), digest(path), FileOptions(**{key: getattr(options, key) for key in FileOptions.model_fields})
    )


@lru_cache(maxsize=4)
def _reader(path: str, content: str, options: FileOptions) -> Reader:
    (module,) = reader_modules(path)
    reader: Reader = getattr(import_module(module), module.rpartition(".")[2].title())(Path(path), options)
    if not reader.units:
        raise reader.error("it holds no time record")
    return reader
