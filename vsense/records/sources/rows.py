"""A file's rows, parsed once and put aside in chunks. A record then touches only those that it overlaps."""

import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vsense.formats.records.base import Origin, Reader, Ticks
from vsense.formats.records.dating import Dating
from vsense.formats.records.picking import Picker
from vsense.quality.findings import Finding
from vsense.records.sources.timeline import PER_SECOND, in_ticks
from vsense.statespace.arrays import Array

CHUNK = 50_000
"""Rows."""
MOST_IN_MEMORY = 2**23
"""Bytes. A shelf that holds more moves to a temporary file."""


class Chunk(NamedTuple):
    """Some rows of one channel. Times are in ticks."""

    times: Array
    values: Array
    lengths: Array | None
    """Of the rows' intervals, if the file gives their ends. `times` are then their starts."""
    labels: dict[str, Array]
    """The cells of the columns that may tell one turbine from another."""

    def part(self, rows: Array | slice) -> "Chunk":
        lengths = None if self.lengths is None else self.lengths[rows]
        labels = {name: cells[rows] for name, cells in self.labels.items()}
        return Chunk(self.times[rows], self.values[rows], lengths, labels)


class Shelf:
    """Holds the chunks of all files of a table, for as long as it is in use. Nothing else can reach its file."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(MOST_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def put(self, chunk: Chunk) -> int:
        """Returns its place."""
        place = self._file.seek(0, 2)
        pickle.dump(chunk, self._file)
        return place

    def get(self, place: int) -> Chunk:
        self._file.seek(place)
        chunk: Chunk = pickle.load(self._file)
        return chunk


class Shelved(NamedTuple):
    """Where a chunk lies, and what it covers."""

    place: int
    size: int
    earliest: int
    latest: int


@dataclass
class FileRows:
    """One channel of one file."""

    reader: Reader
    shelf: Shelf
    shelved: list[Shelved] = field(default_factory=list)
    zero: int = 0
    """What the shelved times count from. Only the last rows may settle it, by the order of day and month."""
    origin: Origin = "relative"
    findings: list[Finding] = field(default_factory=list)
    dating: Dating = field(default_factory=Dating)

    def add(self, chunk: Chunk, clock: Ticks) -> None:
        """Put aside rows whose times count from the zero of this clock."""
        self.zero = in_ticks(clock.zero)
        self.origin = clock.origin
        for first in range(0, len(chunk.times), CHUNK):
            part = chunk.part(slice(first, first + CHUNK))
            span = int(part.times.min()), int(part.times.max())
            self.shelved.append(Shelved(self.shelf.put(part), len(part.times), *span))

    def between(self, low: float, high: float) -> Iterator[Chunk]:
        """The rows from one time up to another, in ticks."""
        for each in self.shelved:
            if self.zero + each.latest >= low and self.zero + each.earliest < high:
                chunk = self.shelf.get(each.place)
                times = self.zero + chunk.times
                yield chunk._replace(times=times).part((times >= low) & (times < high))


class TimedRows(NamedTuple):
    """A block of a file."""

    times: Array
    """In ticks after the zero of the `clock`."""
    values: Array
    """(rows, channels)."""
    numbers: Array
    """Of the rows, as the picker counts them."""
    clock: Ticks

    def shared_with(self, other: "TimedRows") -> tuple["TimedRows", "TimedRows"]:
        """Both, less the rows that only one has. A live table may have grown between two readings."""
        _, own, others = np.intersect1d(self.numbers, other.numbers, return_indices=True)
        return self._part(own), other._part(others)

    def _part(self, rows: Array) -> "TimedRows":
        return TimedRows(self.times[rows], self.values[rows], self.numbers[rows], self.clock)


def timed_rows(picker: Picker, names: Sequence[str], mask: Array | None) -> Iterable[TimedRows]:
    """The rows in `mask` of some channels that share a clock."""
    for block, numbers in picker.timed_blocks(names, mask):
        assert block.ticks is not None
        unset = np.isnan(block.ticks.seconds)
        if unset.any():
            raise picker.reader.error("the clock has no value", block.line(int(np.argmax(unset))))
        times = np.round(block.ticks.seconds * PER_SECOND).astype(np.int64)
        yield TimedRows(times, block.values, numbers, block.ticks)
