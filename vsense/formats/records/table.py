"""Rows of cells under a header: what text files and spreadsheets share."""

import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from pathlib import Path

import numpy as np

from vsense.formats.records.base import Block, FileOptions, Origin, Reader, Ticks, Waveform
from vsense.formats.records.cells import StoredNumber, decimal_mark
from vsense.formats.records.header import Given, HeaderError, Row
from vsense.formats.records.layout import Column, Layout, find_layout
from vsense.formats.records.preamble import (
    Start,
    UnclearStartError,
    bare_step,
    column_starts,
    column_steps,
    stated_markers,
    stated_start,
    stated_step,
    stated_units,
    stated_zone,
    unplaced_unit,
)
from vsense.formats.records.rows import RowParser, Rows
from vsense.formats.records.split_clock import SplitClock, find_split_clock
from vsense.formats.records.table_clocks import TableClock, clock_for, find_clocks
from vsense.formats.records.ticks import ClockColumn, may_be_time, require_no_spectrum
from vsense.formats.records.zones import zone_meant
from vsense.formats.units import is_blank, is_unit, mentions_unit, split_unit
from vsense.quality.findings import Finding
from vsense.statespace.arrays import Array

HEAD_LINES = 1000
"""Rows in which the header must end, after those that the user has placed."""
BLOCK_LINES = 50_000
UPTIMES = ("sampletimefine", "millis", "micros")
"""Clocks that count from when their logger was switched on, so that a stated start is that of the first sample."""


class TabularReader(Reader):
    """A subclass splits its rows into cells. It calls `lay_out` with the first of them, and provides `parsed`."""

    takes_layout_keys = True

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        self.decimal: str = options.decimal or "."
        self.spaced = False
        self.columns: dict[str, Column] = {}
        self.clocks: dict[str, TableClock] = {}
        self.stated_dt: float | None = None
        top = options.skip_rows if isinstance(options.skip_rows, int) else 0
        self.head_lines = HEAD_LINES + max(top, options.header_row or 0, options.unit_row or 0)
        """The rows that `lay_out` needs."""
        self._own_steps: dict[str, float] = {}
        """The steps that the header gives to channels which are not sampled with their clock."""
        self._clock_steps: dict[str, float | None] = {}
        """By channel, the step that such a header gives to its clock."""
        self._starts: dict[str, Start] = {}
        self._split_clock: SplitClock | None = None
        self._unclear: dict[int, str] = {}
        """By a column's index, a cell whose comma may mark decimals or thousands."""
        self.markers += _numbers_among(options.missing)

    @abstractmethod
    def parsed(self, parser: RowParser) -> Iterator[Rows]:
        """All rows of samples, block by block."""

    def skips(self, index: int) -> bool:
        """Whether `skip_rows` holds the row of this index. A row that is said to be the header is not skipped."""
        skipped = self.options.skip_rows
        if index + 1 in (self.options.header_row, self.options.unit_row):
            return False
        return index < skipped if isinstance(skipped, int) else index + 1 in skipped

    def lay_out(self, rows: Sequence[Row], resplit: Callable[[int], list[Row]] | None = None) -> None:
        """Find the channels, their units and their clocks. The arguments are those of `find_layout`."""
        written = rows
        rows = [[""] if self.skips(i) else row for i, row in enumerate(rows)]
        options = self.options
        name_row, unit_row = (line - 1 if line else None for line in (options.header_row, options.unit_row))
        marked = {marker for marker in options.missing if isinstance(marker, str)}
        if marked:
            rows = [["NaN" if cell in marked else cell for cell in row] for row in rows]
        try:
            layout = find_layout(rows, resplit, self.spaced, Given(name_row, unit_row, options.columns))
        except HeaderError as error:
            raise self.error(str(error), None if error.row is None else error.row + 1) from None
        if layout is None:
            raise self.error("found no rows of numbers")
        self.layout = layout
        self.decimal = self.options.decimal or self._decimal_mark(layout, rows[layout.first :])
        # What a skipped line states still holds.
        above = [row for i, row in enumerate(written[: layout.first]) if i != layout.name_row]
        preamble = [(" " if self.spaced else " \t").join(row).strip() for row in above]
        self.stated_dt = stated_step(preamble)
        self.stated_zone = stated_zone(preamble)
        self.markers += stated_markers(preamble)
        self._add_channels([self._with_given_unit(column) for column in layout.columns], preamble)
        if not options.dt:
            self.stated_dt = self.stated_dt or bare_step(preamble)
        if options.time is not False:
            self._take_steps(column_steps(above, layout.width))
        if not options.start:
            self._take_starts(column_starts(above, layout.width, options.day_first), preamble)
        self._doubt_starts()

    def clock_of(self, name: str) -> Hashable:
        columns = tuple(column.index for column in self.clocks[name])
        return columns, self._starts.get(name), name if name in self._own_steps else None

    def waveform(self, name: str) -> Waveform:
        step = self._own_steps.get(name) or self._clock_steps.get(name) or self.stated_dt
        start = self._starts.get(name)
        return Waveform(step, start.seconds, start.origin) if start and start.timed else Waveform(step)

    def dated_clock(self, name: str, first: float) -> tuple[float, Origin]:
        start = self._starts.get(name)
        times_of_day = any(column.kind == "time of day" for column in self.clocks[name])
        since_power_on = any(column.name.lower() in UPTIMES for column in self.clocks[name])
        date = start.of_clock(0.0 if since_power_on else first, times_of_day) if start else None
        return (date, start.origin) if start and date is not None else (first, "relative")

    def blocks(self, names: Sequence[str]) -> Iterator[Block]:
        if names[0] in self._own_steps:
            return self._at_own_step(names[0])
        return self._on_clock(names, self.clocks[names[0]])

    def _at_own_step(self, name: str) -> Iterator[Block]:
        """A channel with a step of its own: in every few rows, repeated in all, or packed into the first ones."""
        clock = self.clocks[name]
        step = self._own_steps[name]
        parser = RowParser(self, self.layout, [self.columns[name]], (), self.decimal, self.spaced)
        values, _, lines = map(np.concatenate, zip(*self.parsed(parser), strict=True))
        filled = np.flatnonzero(~np.isnan(values[:, 0]))
        count = filled[-1] + 1 if len(filled) > 1 else len(values)
        if not clock:
            yield Block(values[:count], None, lines[:count])
        elif len(filled) > 1 and np.median(np.diff(filled)) > 1:
            yield from map(_without_gaps, self._on_clock([name], clock))
        elif count == len(values) and step > (self._clock_steps[name] or 0):
            yield from self._on_clock([name], clock)
        else:
            first = self._first_ticks(clock, name)
            seconds = first.seconds[0] + step * np.arange(count)
            yield Block(values[:count], first._replace(seconds=seconds), lines[:count])

    def _first_ticks(self, clock: TableClock, name: str) -> Ticks:
        """The times of the table's first block of rows."""
        rows = next(self.parsed(RowParser(self, self.layout, [], clock, self.decimal, self.spaced)))
        times = self._split_clock.joined(rows.times) if self._split_clock else rows.times
        return ClockColumn(self, clock[0].name, clock[0].stated_unit, [name]).ticks(times, rows.lines)

    def _on_clock(self, names: Sequence[str], clock: TableClock) -> Iterator[Block]:
        parser = RowParser(self, self.layout, [self.columns[name] for name in names], clock, self.decimal, self.spaced)
        ticker = ClockColumn(self, clock[0].name, clock[0].stated_unit, names) if clock else None
        for rows in self.parsed(parser):
            if ticker and len(rows.lines):
                times = self._split_clock.joined(rows.times) if self._split_clock else rows.times
                yield Block(rows.values, ticker.ticks(times, rows.lines), rows.lines)
            elif len(rows.lines):
                self._stated_clock(names)  # To lack a step is the more basic fault.
                self._require_no_empty_row(rows.lines, parser.skipped)
                yield Block(rows.values, None, rows.lines)

    def _require_no_empty_row(self, lines: Array, skipped: list[int]) -> None:
        steps = np.diff(lines - np.searchsorted(sorted(skipped), lines))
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

    def _with_given_unit(self, column: Column) -> Column:
        """A column that `units` puts in a unit of time, which may make it the clock."""
        unit = self.options.units.get(column.name, self.options.units.get(column.label))
        if unit is None or is_blank(unit) or not may_be_time(unit):
            return column
        return column._replace(label=column.name, unit=unit)

    def _take_steps(self, steps: dict[int, float]) -> None:
        """Note the channels whose step, among those stated by the columns' indices, is not that of their clock."""
        if len(set(steps.values())) < 2:
            self.stated_dt = self.stated_dt or (None if self.options.dt else next(iter(steps.values()), None))
            return
        self.stated_dt = None
        for group in self.grouped(self.columns):
            clock = self.clocks[group[0]]
            own = {name: steps[self.columns[name].index] for name in group if self.columns[name].index in steps}
            usual = steps.get(clock[0].index, min(own.values(), default=None)) if clock else None
            self._own_steps |= {name: step for name, step in own.items() if step != usual}
            self._clock_steps |= dict.fromkeys(group, usual)

    def _take_starts(self, starts: dict[int, Start], preamble: list[str]) -> None:
        """Give each channel its start: that above its clock's column or its own, or else the preamble's."""
        try:
            common = None if starts else stated_start(preamble, self.options.day_first)
        except UnclearStartError as error:
            common = None
            undated = [name for name, clock in self.clocks.items() if all(each.kind != "stamp" for each in clock)]
            self.warn(undated, Finding("start_unread", values={"start": str(error)}, severity="repaired"))
        for name, column in self.columns.items():
            clock = () if name in self._own_steps else self.clocks[name]
            beside = [other for each, other in self.columns.items() if clock and self.clocks[each] == clock]
            indices = [each.index for each in (*clock, *beside, column)] + sorted(starts)
            start = next((starts[index] for index in indices if index in starts), common)
            if start:
                self._starts[name] = start

    def _add_channels(self, columns: list[Column], preamble: list[str]) -> None:
        clocks = find_clocks(self, columns, stepped=bool(self.options.dt or self.stated_dt))
        if self.options.time is None and not (self.options.dt or self.stated_dt) and len(clocks) < 2:
            self._split_clock = find_split_clock(columns, clocks[0] if clocks else ())
            clocks = [self._split_clock.columns] if self._split_clock else clocks
        if not clocks:
            require_no_spectrum(self, columns[0].name, columns[0].stated_unit)
        for clock in clocks:
            if clock[0].index in self._unclear:
                raise self.error(self._unclear_comma(clock[0]))
        timing = {column.index for clock in clocks for column in clock}
        self.clock_names = {name for clock in clocks for column in clock for name in (column.name, column.label)}
        in_heading = re.search(r"[(\[](\w+/[\w/]+)[)\]]", clocks[0][0].label) if clocks else None
        self.stated_zone = (in_heading and zone_meant(in_heading[1])) or self.stated_zone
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
                if column.alias:
                    self.aliases.setdefault(column.alias, name)
                self.clocks[name] = clock_for(column, clocks, columns)
        self._doubt_units(preamble)

    def _doubt_units(self, preamble: list[str]) -> None:
        """Warn of channels without a unit, where the file seems to state one that could not be placed."""
        bare = [name for name, unit in self.units.items() if not unit]
        line = unplaced_unit(preamble, renamed=bool(self.options.columns)) if len(bare) == len(self.units) else None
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
                    forms = {re.sub(r"[\d.,-]+", "0", starts[name]) for name in group}
                    if len({starts[name] for name in group}) > len(forms) and len(row) >= self.layout.width:
                        self.warn(group, Finding("starts_ignored", values={"row": row[0][:20]}))


def _without_gaps(block: Block) -> Block:
    """The rows in which a block's one channel has a value."""
    values, ticks, lines = block
    assert ticks is not None
    assert lines is not None
    seen = ~np.isnan(values[:, 0])
    return Block(values[seen], ticks._replace(seconds=ticks.seconds[seen]), lines[seen])


def _numbers_among(markers: Sequence[float | str]) -> list[float]:
    """Markers that are numbers, though given as text."""
    return [float(marker) for marker in markers if isinstance(marker, str) and re.fullmatch(r"[+-]?\d+\.?\d*", marker)]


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
