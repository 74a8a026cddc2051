"""LabVIEW measurement files: segments of text, each under a header that states steps, starts, units and lengths."""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from vsense.formats.records.base import Block, Origin, Ticks, Waveform
from vsense.formats.records.header import Row
from vsense.formats.records.layout import Column, Layout
from vsense.formats.records.rows import RowParser
from vsense.formats.records.stamps import parse_stamps
from vsense.formats.records.table import BLOCK_LINES
from vsense.formats.records.text import Text

CLOCK = "X_Value"
STEP_ROUNDING = 5e-7
"""s. Headers give the step with six decimals."""

_HEADING = re.compile(r"(?!nan|inf)[a-z*]", re.IGNORECASE)


class _Timing(NamedTuple):
    """What a segment's header says of one channel. NaN where it says nothing."""

    dt: float
    offset: float
    date: float
    samples: float


class Lvm(Text):
    """Each channel has the step and start of its own header entry, or the times in its own X_Value column."""

    takes_layout_keys = False

    def read_head(self, head: list[str]) -> None:
        self.separator = "," if any(line.startswith("Separator,") for line in head) else "\t"
        rows = [self.cells(line) for line in head]
        top = next((i for i, row in enumerate(rows) if row[0] == CLOCK), None)
        if top is None:
            raise self.error("found no X_Value row, so it is truncated or not a LabVIEW file")
        self.names = rows[top][: rows[top].index("Comment")] if "Comment" in rows[top] else rows[top]
        self.header = {row[0]: row for row in rows[:top]}
        across = self._entry(self.header, "X_Dimension", 1)
        if across not in ("Time", ""):
            raise self.error(f"it runs over {across}, so it is no time record")
        samples = [row for row in rows[top + 1 :][:50] if any(row) and not _HEADING.match(row[0])]
        has_commas = any("," in cell for row in samples for cell in row[: len(self.names)])
        self.decimal = self.options.decimal or ("," if has_commas else ".")
        self.timings: dict[str, _Timing] = {}
        columns = [
            Column(i, name, "", "number", [row[i] for row in samples if i < len(row) and row[i]])
            for i, name in enumerate(self.names)
        ]
        self.layout = Layout(top + 1, len(self.names), [*columns, Column(len(columns), "Comment", "", "text", [])], [])
        for column in columns:
            if column.label and column.label != CLOCK:
                self._add(column, columns)

    def clock_of(self, name: str) -> Hashable:
        return super().clock_of(name), str(self.timings[name])

    def waveform(self, name: str) -> Waveform:
        dt = self.timings[name].dt
        # With a column of times, the header's step of six decimals is the less precise.
        return Waveform(dt if dt > 0 and not self.clocks[name] else None, *self._start(name))

    def blocks(self, names: Sequence[str]) -> Iterator[Block]:
        clock = self.clocks[names[0]]
        columns = [self.columns[name] for name in names]
        parser = RowParser(self, self.layout, columns, clock, self.decimal, spaced=False)
        first = self.timings[names[0]]
        start, origin = self._start(names[0])
        timing = first
        count = 0
        expected = first.samples
        shift = 0.0
        for header, lines, number in self._segments():
            if header:
                self._require_same_channels(header, columns, number)
                timing = self._timing(header, columns[0].index)
                expected = count + timing.samples
                shift = self._shift(first, timing, count, shift, bool(clock))
            rows = self.parse_lines(parser, self._own_lines(lines, number, columns[0]), number)
            if clock:
                ticks = Ticks(rows.times + shift, start - np.nan_to_num(first.offset), origin)
            else:
                times = shift + first.dt * np.arange(count, count + len(rows.lines))
                ticks = Ticks(times, start, origin) if first.dt > 0 else None  # type: ignore[assignment]
            count += len(rows.lines)
            yield Block(rows.values, ticks, rows.lines)
        if count < expected:
            raise self.error(f"it is truncated: {count} of {expected:.0f} samples are there")

    def _add(self, column: Column, columns: list[Column]) -> None:
        if self.names.count(column.label) > 1:
            self.unreadable[column.label] = f"two columns are named '{column.label}'"
            return
        timing = self._timing(self.header, column.index)
        if timing.samples == 0 or not column.sample:
            self.unreadable[column.label] = f"'{column.label}' has no samples"
            return
        name = self.add_channel(column.label, self._entry(self.header, "Y_Unit_Label", column.index))
        self.columns[name] = column
        self.timings[name] = timing
        clock = next(other for other in reversed(columns[: column.index]) if other.label == CLOCK)
        # A single X_Value column holds the first channel's times.
        shares = np.array_equal(timing[:2], self._timing(self.header, clock.index + 1)[:2], equal_nan=True)
        self.clocks[name] = (clock,) if clock.sample and shares and self.options.time is not False else ()

    def _entry(self, header: dict[str, Row], key: str, column: int) -> str:
        """A channel's entry in a header. With an X_Value column for each, it may stand above that."""
        row = header.get(key, []) + [""] * (len(self.names) + 1)
        return row[column] or (row[column - 1] if column > 1 and self.names[column - 1] == CLOCK else "")

    def _timing(self, header: dict[str, Row], column: int) -> _Timing:
        def number(key: str) -> float:
            try:
                return float(self._entry(header, key, column).replace(",", "."))
            except ValueError:
                return np.nan

        date, time = (self._entry(header, key, column) or self._entry(header, key, 1) for key in ("Date", "Time"))
        stamps, _ = parse_stamps([f"{date} {time}"])
        stamp = float(stamps.whole[0] + stamps.fraction[0]) if stamps.dated else np.nan
        return _Timing(number("Delta_X"), number("X0"), stamp, number("Samples"))

    def _start(self, name: str) -> tuple[float, Origin]:
        """LabVIEW writes a channel's delay into its X0, into its time, or into both."""
        own = self.timings[name]
        first = next(iter(self.timings.values()))
        offset = float(np.nan_to_num(own.offset))
        if not first.date > 0:
            return offset, "relative"
        if offset != np.nan_to_num(first.offset):
            return first.date + offset - float(np.nan_to_num(first.offset)), "local"
        return own.date if own.date > 0 else first.date, "local"

    def _shift(self, first: _Timing, timing: _Timing, count: int, shift: float, clocked: bool) -> float:
        """What to add to the times of a segment that follows `count` samples; `shift` was added before it."""
        by_offset = np.nan_to_num(timing.offset - first.offset)
        by_date = np.nan_to_num(timing.date - first.date)
        if clocked:
            return 0.0 if by_offset else float(by_date)
        if not (by_offset or by_date):
            return shift
        late = (by_offset or by_date) - count * first.dt
        return shift if abs(late - shift) < first.dt / 2 + count * STEP_ROUNDING else float(late)

    def _require_same_channels(self, header: dict[str, Row], columns: list[Column], line: int) -> None:
        for column in columns:
            for key in ("Y_Unit_Label", "Delta_X"):
                if self._entry(header, key, column.index) not in ("", self._entry(self.header, key, column.index)):
                    raise self.error(f"the {key} of '{column.label}' changes in this segment", line)
            if self._entry(header, CLOCK, column.index) not in ("", column.label):
                raise self.error("this segment has other channels than the first", line)

    def _segments(self) -> Iterator[tuple[dict[str, Row], list[str], int]]:
        """Runs of lines with samples: the header above each, if it has one, its lines, and the first one's number."""
        header: dict[str, Row] = {}
        lines: list[str] = []
        first = self.layout.first + 1
        special = False
        with self.open() as file:
            for number, line in enumerate(islice(file, self.layout.first, None), self.layout.first + 1):
                special = "***Start_Special***" in line or special
                heading = special or _HEADING.match(line)
                if lines and (heading or len(lines) == BLOCK_LINES):
                    yield header, lines, first
                    header = {}
                    lines = []
                if heading:
                    header[self.cells(line)[0]] = self.cells(line)
                    special = special and "***End_Special***" not in line
                elif lines or line.strip():
                    first = first if lines else number
                    lines.append(line)
        if lines:
            yield header, lines, first

    def _own_lines(self, lines: list[str], number: int, column: Column) -> list[str]:
        """The lines without their comments. Those in which a channel has run out, before a longer one, are emptied."""
        width = len(self.names)
        kept: list[str] = []
        for line in lines:
            cells = line.rstrip("\r\n").split(self.separator)[:width]
            cut_short = not line.endswith("\n") and len(cells) < width and line.strip()
            present = column.index < len(cells) and cells[column.index].strip()
            if cut_short and not present:
                raise self.error("the file is truncated: its last row stops short", number + len(kept))
            kept.append(self.separator.join(cells + [""] * (width - len(cells))) + "\n" if present else "\n")
        return kept
