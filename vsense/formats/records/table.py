"""Rows of cells under a header: what text files and spreadsheets share."""

import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from enum import IntEnum
from pathlib import Path

import numpy as np

from vsense.formats.records.base import Block, FileOptions, Reader, Waveform
from vsense.formats.records.cells import StoredNumber, decimal_mark
from vsense.formats.records.header import HeaderError, Row, stated_markers, stated_step, stated_units, unplaced_unit
from vsense.formats.records.layout import Column, Layout, find_layout, is_half_or_zone
from vsense.formats.records.rows import RowParser, Rows
from vsense.formats.records.split_clock import SplitClock, find_split_clock
from vsense.formats.records.ticks import (
    ClockColumn,
    clock_owner,
    is_clock_name,
    is_even_time,
    may_be_time,
    require_no_spectrum,
)
from vsense.formats.units import is_unit, mentions_unit, split_unit
from vsense.quality.findings import Finding
from vsense.statespace.arrays import Array

HEAD_LINES = 1000
"""Rows in which the header must end."""
BLOCK_LINES = 50_000

TableClock = tuple[Column, ...]
"""The column of a clock, or the several over which its stamps are spread, such as a date, a time, and AM or PM."""


class TabularReader(Reader):
    """A subclass splits its rows into cells. It calls `lay_out` with the first of them, and provides `parsed`."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        self.decimal: str = options.decimal or "."
        self.spaced = False
        self.columns: dict[str, Column] = {}
        self.clocks: dict[str, TableClock] = {}
        self.stated_dt: float | None = None
        self._split_clock: SplitClock | None = None
        self._unclear: dict[int, str] = {}
        """By a column's index, a cell whose comma may mark decimals or thousands."""
        self.markers += _numbers_among(options.missing)

    @abstractmethod
    def parsed(self, parser: RowParser) -> Iterator[Rows]:
        """All rows of samples, block by block."""

    def lay_out(self, rows: Sequence[Row], resplit: Callable[[int], list[Row]] | None = None) -> None:
        """Find the channels, their units and their clocks. The arguments are those of `find_layout`."""
        marked = {marker for marker in self.options.missing if isinstance(marker, str)}
        if marked:
            rows = [["NaN" if cell in marked else cell for cell in row] for row in rows]
        try:
            layout = find_layout(rows, resplit, self.spaced)
        except HeaderError as error:
            raise self.error(str(error), error.row + 1) from None
        if layout is None:
            raise self.error("found no rows of numbers")
        self.layout = layout
        self.decimal = self.options.decimal or self._decimal_mark(layout, rows[layout.first :])
        preamble = [" \t".join(row).strip() for i, row in enumerate(layout.above) if i != layout.name_row]
        self.stated_dt = stated_step(preamble)
        self.markers += stated_markers(preamble)
        self._add_channels(layout.columns, preamble)

    def clock_of(self, name: str) -> Hashable:
        return tuple(column.index for column in self.clocks[name])

    def waveform(self, name: str) -> Waveform:
        return Waveform(self.stated_dt)

    def blocks(self, names: Sequence[str]) -> Iterator[Block]:
        clock = self.clocks[names[0]]
        parser = RowParser(self, self.layout, [self.columns[name] for name in names], clock, self.decimal, self.spaced)
        ticker = ClockColumn(self, clock[0].name, clock[0].stated_unit, names) if clock else None
        for rows in self.parsed(parser):
            if ticker and len(rows.lines):
                times = self._split_clock.joined(rows.times) if self._split_clock else rows.times
                yield Block(rows.values, ticker.ticks(times, rows.lines), rows.lines)
            elif len(rows.lines):
                self._stated_clock(names[0])  # To lack a step is the more basic fault.
                self._require_no_empty_row(rows.lines, parser.skipped)
                yield Block(rows.values, None, rows.lines)

    def _require_no_empty_row(self, lines: Array, skipped: list[int]) -> None:
        steps = np.diff(lines - np.searchsorted(skipped, lines))
        if steps.size and (steps != steps.min()).any():
            cause = "without a clock, an empty row may be a lost sample; remove it or write NaN"
            raise self.error(cause, int(lines[np.argmax(steps != steps.min())]) + 1)

    def _decimal_mark(self, layout: Layout, rows: Sequence[Row]) -> str:
        numeric = [column.index for column in layout.columns if column.kind == "number"]
        suffixes = {column.index: column.suffix for column in layout.columns}
        if not any("," in "".join(row) for row in rows):
            return "."
        typed = [(i, row[i]) for row in rows for i in numeric if i < len(row) and not isinstance(row[i], StoredNumber)]
        cells = [cell.removesuffix(suffixes[i]).strip() for i, cell in typed]
        mark = decimal_mark(cells)
        if mark is None:
            self._unclear = {i: cell for i, cell in reversed(typed) if "," in cell}
        return mark or "."

    def _unclear_comma(self, column: Column) -> str:
        return f"the comma in '{self._unclear[column.index]}' may mark decimals or thousands; set record.decimal"

    def _add_channels(self, columns: list[Column], preamble: list[str]) -> None:
        clocks = self._find_clocks(columns)
        if self.options.time is None and not (self.options.dt or self.stated_dt) and len(clocks) < 2:
            self._split_clock = find_split_clock(columns, clocks[0] if clocks else ())
            clocks = [self._split_clock.columns] if self._split_clock else clocks
        if not clocks:
            require_no_spectrum(self, columns[0].name, columns[0].stated_unit)
        for clock in clocks:
            if clock[0].index in self._unclear:
                raise self.error(self._unclear_comma(clock[0]))
        timing = {column.index for clock in clocks for column in clock}
        listed = [column for column in columns if not column.label.startswith("column_") or column.kind == "number"]
        in_preamble = stated_units(preamble, [column.name for column in listed], clocks[0][0].name if clocks else None)
        clocks = [(own._replace(unit=own.unit or in_preamble.get(own.name, "")), *rest) for own, *rest in clocks]
        channels = [column for column in columns if column.index not in timing]
        labels = Counter(column.label for column in channels)
        for column in channels:
            if column.kind != "number":
                held = "text" if column.kind == "text" else "dates or times"
                reason = f"the column '{column.name}' holds {held} such as '{column.sample[0][:40]}', not numbers"
                reason += "; record.missing names words that stand for gaps" if column.kind == "text" else ""
                self.unreadable.setdefault(column.name if column.name not in self.units else column.label, reason)
            elif column.index in self._unclear:
                self.unreadable[column.name] = self._unclear_comma(column)
            elif labels[column.label] > 1:
                self.unreadable[column.name] = f"two columns are named '{column.name}'"
            else:
                unit = column.unit or in_preamble.get(column.name) or _unit_beside(column, columns)
                name = self.add_channel(column.label, unit)
                self.columns[name] = column
                self.clocks[name] = _clock_for(column, clocks, columns)
        self._doubt_units(preamble)
        self._doubt_starts()

    def _doubt_units(self, preamble: list[str]) -> None:
        """Warn of channels without a unit, where the file seems to state one that could not be placed."""
        bare = [name for name, unit in self.units.items() if not unit]
        line = unplaced_unit(preamble) if len(bare) == len(self.units) else None
        if line:
            self.warn(bare, Finding("unit_unplaced", values={"line": line[:80]}))
        bracketed = any(column.label.endswith(")") and split_unit(column.label)[1] for column in self.columns.values())
        for name in bare:
            remark = re.search(r"\(([^()]*)\)$", name)
            if remark and (bracketed or mentions_unit(remark[1])):
                self.warn([name], Finding("unit_unknown", values={"channel": name, "unit": remark[1]}))

    def _doubt_starts(self) -> None:
        """Warn if a header row gives the channels of one clock different starts."""
        for row in self.layout.above:
            if re.match(r"(t_?0|start( ?time)?)\b", row[0], re.IGNORECASE):
                starts = {name: row[column.index] for name, column in self.columns.items() if column.index < len(row)}
                for group in self.grouped(name for name, start in starts.items() if re.search(r"\d", start)):
                    if len({starts[name] for name in group}) > 1 and len(row) >= self.layout.width:
                        self.warn(group, Finding("starts_ignored", values={"row": row[0][:20]}))

    def _find_clocks(self, columns: list[Column]) -> list[TableClock]:
        """The table's clock; or several, if it has one for each channel or group of channels."""
        chosen = self.options.time
        if chosen is False:
            return []
        timed = [column for column in columns if column.kind != "text"]
        if chosen is not None:
            found = [column for column in timed if chosen in (column.name, column.label)]
            if not found:
                names = ", ".join(column.name for column in timed)
                raise self.error(f"there is no time column '{chosen}'; the columns are: {names}")
            return [_with_other_parts(column, columns) for column in found]
        ranks = {column.index: _clock_rank(column) for column in timed}
        best = max(timed, key=lambda column: ranks[column.index] if column.sample else 0)
        if not ranks[best.index] and not (self.options.dt or self.stated_dt):
            return [(column,) for column in timed if is_even_time(_sample_numbers(column), column.stated_unit)]
        if not best.sample or ranks[best.index] < (_Rank.STILL_STAMPS if self.options.dt else _Rank.HINTED):
            return []
        others = [column for column in timed if ranks[column.index] and _is_sibling(column, best)]
        return [_with_other_parts(column, columns) for column in others]


def _numbers_among(markers: Sequence[float | str]) -> list[float]:
    """Markers that are numbers, though given as text."""
    return [float(marker) for marker in markers if isinstance(marker, str) and re.fullmatch(r"[+-]?\d+\.?\d*", marker)]


def _sample_numbers(column: Column) -> Array:
    """A column's sample as numbers; NaN throughout if any cell is no plain number."""
    try:
        return np.array([float(cell.replace(",", ".")) for cell in column.sample])
    except ValueError:
        return np.full(len(column.sample), np.nan)


def _unit_beside(column: Column, columns: list[Column]) -> str:
    """The unit that a column of text repeats in each row: one named as `acc_unit`, or a `Unit` that follows."""
    for other in columns:
        if other.kind != "text":
            continue
        owner = f"({re.escape(column.name)}[ _.]?)" + ("?" if other.index == column.index + 1 else "")
        is_its_own = re.fullmatch(rf"{owner}(units?|einheit)[ _.]?\d*", other.name, re.IGNORECASE)
        if is_its_own and len(set(other.sample)) == 1 and is_unit(other.sample[0]):
            return other.sample[0]
    return ""


class _Rank(IntEnum):
    """How surely a column is the clock."""

    NONE = 0
    HINTED = 1
    """Its name holds a word for time, as `t_acc` does, and it rises."""
    STILL_STAMPS = 2
    STAMPS = 3
    NAMED_BUT_COARSE = 4
    """Such stamps give way to a column of seconds."""
    NAMED = 5


def _clock_rank(column: Column) -> _Rank:
    named = is_clock_name(column.name)
    if column.kind != "number":
        different = len(set(column.sample))
        if named and column.kind != "date":
            return _Rank.NAMED if different == len(column.sample) else _Rank.NAMED_BUT_COARSE
        return _Rank.STAMPS if different > 1 else _Rank.STILL_STAMPS
    if named and len(column.name) > 1:
        return _Rank.NAMED
    if clock_owner(column.name) is None or not may_be_time(column.stated_unit):
        return _Rank.NONE
    if column.name == "t":  # A capital T may be a temperature.
        return _Rank.NAMED
    steps = np.diff(_sample_numbers(column))
    return _Rank.HINTED if not steps.size or (steps.min() >= 0 and np.median(steps) > 0) else _Rank.NONE


def _is_sibling(column: Column, clock: Column) -> bool:
    """Whether a column is the clock, or another of its kind: `Time` again, `time.1`, or `t_b` beside `t_a`."""
    own = clock_owner(column.name)
    other = clock_owner(clock.name)
    if column.name == clock.name or own is None or other is None:
        return column.name == clock.name
    numbered = re.sub(r"[\W_]*\d+$", "", column.name) == clock.name
    return numbered or (not is_clock_name(clock.name) and not is_clock_name(column.name))


def _with_other_parts(column: Column, columns: list[Column]) -> TableClock:
    """A time of day with the date beside it, and its AM, PM or zone."""
    if column.kind not in ("date", "time of day"):
        return (column,)

    def nearest(kind: str) -> list[Column]:
        found = [other for other in columns if other.kind == kind]
        return sorted(found, key=lambda other: (abs(other.index - column.index), other.index))[:1]

    parts = [*nearest("date"), *nearest("time of day")]
    after = [other for other in columns if other.index == parts[-1].index + 1 and is_half_or_zone(other.sample)]
    return (*parts, *after)


def _clock_for(column: Column, clocks: list[TableClock], columns: list[Column]) -> TableClock:
    """The clock that bears a channel's name; else the one before it, or after it if the table ends in a clock."""
    if len(clocks) < 2:
        return clocks[0] if clocks else ()
    own = re.sub(r"[\W_]+", "_", column.name).strip("_")
    for clock in clocks:
        if clock_owner(clock[0].name) == own:
            return clock
    if clocks[-1][-1].index == columns[-1].index and clocks[0][0].index > columns[0].index:
        return next(clock for clock in clocks if clock[0].index > column.index)
    return next((clock for clock in reversed(clocks) if clock[0].index < column.index), clocks[0])
