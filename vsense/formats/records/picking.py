"""Read some of a table's rows only, such as one turbine's, and with the oldest first.

Rows are picked and turned round before their clock is read, since its unit, its order of day and month, and the hour
that daylight saving repeats are all told from how one row follows another.
"""

import sys
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from copy import copy
from functools import partial
from itertools import chain, compress, islice

import numpy as np

from vsense.errors import InputError
from vsense.formats.records.base import Block, Reader
from vsense.formats.records.header import Row
from vsense.formats.records.rows import RowParser, Rows
from vsense.formats.records.stamps import is_stamp, parse_stamps
from vsense.formats.records.table import BLOCK_LINES, TabularReader
from vsense.formats.records.text import Text
from vsense.formats.records.vectors import Vectors
from vsense.formats.records.workbook import Workbook
from vsense.statespace.arrays import Array

PEEK = 1000
"""Rows from which it is judged whether the newest comes first."""


class Picker(ABC):
    """The rows of one file. They are numbered from 0, and a mask with one entry for each picks among them."""

    def __init__(self, reader: Reader) -> None:
        self.reader = reader

    @abstractmethod
    def columns(self) -> dict[str, str]:
        """The kind of each column by its name, such as `number`, `text` or `stamp`."""

    @abstractmethod
    def clock(self) -> set[str]:
        """The columns that the reader takes its times from."""

    @abstractmethod
    def cells(self, columns: Sequence[str]) -> dict[str, Array]:
        """The text in each row of these columns."""

    @abstractmethod
    def timed_blocks(self, names: Sequence[str], mask: Array | None) -> Iterator[tuple[Block, Array]]:
        """As `Reader.timed_blocks`, but of the rows in `mask`, and each block with its rows' numbers. None is all."""


def picker_of(reader: Reader) -> Picker:
    if type(reader) is Text:  # LabVIEW's files are text too, but in segments.
        return _TextPicker(reader)
    if isinstance(reader, Workbook):
        return _SheetPicker(reader)
    return _VectorPicker(reader) if isinstance(reader, Vectors) else AllRows(reader)


class AllRows(Picker):
    """For a file that is no table, and so has nothing to pick its rows by."""

    def columns(self) -> dict[str, str]:
        return {}

    def clock(self) -> set[str]:
        return set()

    def cells(self, columns: Sequence[str]) -> dict[str, Array]:
        return {}

    def timed_blocks(self, names: Sequence[str], mask: Array | None) -> Iterator[tuple[Block, Array]]:
        count = 0
        for block in self.reader.timed_blocks(names):
            yield block, count + np.arange(len(block.values))
            count += len(block.values)


class _SheetPicker(Picker):
    """A row's number is its line, less those of the header."""

    reader: TabularReader

    def columns(self) -> dict[str, str]:
        return {column.name: column.kind for column in self.reader.layout.columns}

    def clock(self) -> set[str]:
        return {column.name for clock in self.reader.clocks.values() for column in clock}

    def cells(self, columns: Sequence[str]) -> dict[str, Array]:
        indices = {column.name: column.index for column in self.reader.layout.columns}
        found: dict[str, list[str]] = {name: [] for name in columns}
        for row in self._rows() if columns else ():
            for name, cells in found.items():
                cell = row[indices[name]] if indices[name] < len(row) else ""
                cells.append(sys.intern(str(cell)))
        return {name: np.array(cells, object) for name, cells in found.items()}

    def timed_blocks(self, names: Sequence[str], mask: Array | None) -> Iterator[tuple[Block, Array]]:
        if not self.reader.clocks[names[0]] and mask is None:
            yield from AllRows(self.reader).timed_blocks(names, None)
            return
        picked = copy(self.reader)
        picked.parsed = lambda parser: _oldest_first(self._parsed(parser, mask))  # type: ignore[method-assign]
        for block in picked.timed_blocks(names):
            assert block.lines is not None
            yield block, block.lines[: len(block.values)] - self._first_line

    @property
    def _first_line(self) -> int:
        return self.reader.layout.first + 1

    def _rows(self) -> Iterable[Row]:
        collector = _Collector(self.reader)
        for _ in self.reader.parsed(collector):
            pass
        return collector.rows

    def _parsed(self, parser: RowParser, mask: Array | None) -> Iterator[Rows]:
        if mask is None:
            yield from self.reader.parsed(parser)
            return
        lines = self._first_line + np.flatnonzero(mask)
        yield parser.parse(compress(self._rows(), mask), lines.tolist())
        parser.finish()


class _Collector(RowParser):
    """Keeps the cells that a reader hands over, and reads none of them."""

    def __init__(self, reader: TabularReader) -> None:
        super().__init__(reader, reader.layout, (), (), reader.decimal, reader.spaced)
        self.rows: list[Row] = []

    def parse(self, rows: Iterable[Row], lines: Iterable[int]) -> Rows:
        self.rows += rows
        return super().parse([], [])


class _TextPicker(_SheetPicker):
    reader: Text

    def _rows(self) -> Iterator[Row]:
        with self.reader.open() as file:
            yield from map(self.reader.cells, islice(file, self.reader.layout.first, None))

    def _whole_lines(self, parser: RowParser) -> Generator[str, None, None]:
        """The file's lines, less a last one that cannot be read because its end is still to be written."""
        with self.reader.open() as file:
            for line in file:
                if line.endswith("\n") or self._is_readable(parser, line):
                    yield line

    def _is_readable(self, parser: RowParser, line: str) -> bool:
        """Whether a line is a sample with all its cells, of which the stamp is whole."""
        rows = self._quickly(parser, [line])
        if rows is None or len(self.reader.cells(line)) < self.reader.layout.width:
            return False
        return not parser.stamped or is_stamp(str(rows.times[0]).strip())

    def _parsed(self, parser: RowParser, mask: Array | None) -> Iterator[Rows]:
        if mask is None:
            whole = copy(self.reader)
            whole.open = lambda: closing(self._whole_lines(parser))  # type: ignore[method-assign,assignment,return-value]
            yield from whole.parsed(parser)
            return
        picked = compress(islice(self._whole_lines(parser), self.reader.layout.first, None), mask)
        remaining = self._first_line + np.flatnonzero(mask)
        # The reader's fast path takes lines to follow one another, so its faults and its skips would be misplaced.
        lists_skips = isinstance(self.reader.options.skip_rows, list)
        while lines := list(islice(picked, BLOCK_LINES)):
            numbers, remaining = np.split(remaining, [len(lines)])
            rows = None if lists_skips else self._quickly(parser, lines)
            if rows is None:
                yield parser.parse(map(self.reader.cells, lines), numbers.tolist())
            else:
                yield rows._replace(lines=numbers)
        parser.finish()

    def _quickly(self, parser: RowParser, lines: list[str]) -> Rows | None:
        """The lines' samples, without moving the `parser` on. None unless every line is one."""
        trial = RowParser(self.reader, parser.layout, parser.channels, parser.clock, parser.decimal, parser.spaced)
        try:
            rows = self.reader.parse_lines(trial, lines, self._first_line)
        except InputError:
            return None
        return rows if len(rows.lines) == len(lines) else None


class _VectorPicker(Picker):
    reader: Vectors

    def columns(self) -> dict[str, str]:
        kinds = dict.fromkeys(self.reader.vectors, "number") | dict.fromkeys(self.reader.texts, "text")
        return kinds | dict.fromkeys(self.clock() | self.reader.clock_names, "stamp")

    def clock(self) -> set[str]:
        return {vector.clock.name for vector in self.reader.vectors.values() if vector.clock}

    def cells(self, columns: Sequence[str]) -> dict[str, Array]:
        found = {}
        for name in columns:
            if name in self.reader.texts:
                cells = [str(cell).strip() for cell in self.reader.texts[name]]
            elif name in self.reader.vectors:
                cells = [f"{cell:.15g}" for cell in np.asarray(self.reader.vectors[name].data[:], float)]
            else:
                raise self.reader.error(f"rows cannot be picked by the clock '{name}'")
            found[name] = np.array(list(map(sys.intern, cells)), object)
        return found

    def timed_blocks(self, names: Sequence[str], mask: Array | None) -> Iterator[tuple[Block, Array]]:
        clock = self.reader.vectors[names[0]].clock
        count = len(self.reader.vectors[names[0]].data)
        if mask is not None and len(mask) != count:
            raise self.reader.error(f"'{names[0]}' has {count} rows, but the column that picks them has {len(mask)}")
        rows = np.arange(count) if mask is None else np.flatnonzero(mask)
        if clock and _runs_backwards(np.asarray(clock.data[: rows[:PEEK][-1] + 1])[rows[:PEEK]]):
            rows = rows[::-1]
        picked = copy(self.reader)
        if len(rows) < count or rows[0] > rows[-1]:
            take = partial(_taken, rows=rows)
            times = clock and clock._replace(data=take(clock.data))
            vectors = self.reader.vectors
            picked.vectors = vectors | {
                name: vectors[name]._replace(data=take(vectors[name].data), clock=times) for name in names
            }
        for block, positions in AllRows(picked).timed_blocks(names, None):
            yield block, rows[positions]


def _taken(data: Array, rows: Array) -> Array:
    return np.asarray(data[:])[rows]


def _oldest_first(parsed: Iterator[Rows]) -> Iterator[Rows]:
    filled = (rows for rows in parsed if len(rows.lines))
    first = next(filled, None)
    if first is None:
        return
    if not _runs_backwards(first.times[:PEEK]):
        yield from chain([first], filled)
        return
    # As one block, since the first settles the clock's notation and a short one cannot.
    yield Rows(*(np.concatenate(arrays)[::-1] for arrays in zip(first, *filled, strict=True)))


def _runs_backwards(times: Array) -> bool:
    """Whether most steps between a clock's cells go back. They may be numbers, numpy's dates or text."""
    if len(times) < 2:
        return False
    if times.dtype.kind in "USO":
        readings = [stamps.whole + stamps.fraction for stamps in parse_stamps(times.astype(str))]
        times = min(readings, key=lambda reading: np.isnan(reading).sum())
    return bool(np.count_nonzero(times[1:] < times[:-1]) > np.count_nonzero(times[1:] > times[:-1]))
