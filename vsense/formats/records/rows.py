"""Turn the rows of a table into numbers, past its comments, repeated headers and footer."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.formats.records.base import CellError, Reader
from vsense.formats.records.cells import NUMBER, StoredNumber, is_comment, is_gap, is_value, to_number, uncommented
from vsense.formats.records.header import Row, ends_in_remarks, is_unit_row
from vsense.formats.records.layout import Column, Layout
from vsense.formats.records.ticks import clock_owner
from vsense.statespace.arrays import Array

FOOTER_ROWS = 30
"""More rows of numbers without a time than this are no summary."""

_SUMMARY = re.compile(
    r"(grand )?(totals?|sum(me)?|mean|average|avg|mittel(wert)?|median|min(imum)?|max(imum)?|std|stdev|rms|count)\b.*",
    re.IGNORECASE,
)


class Rows(NamedTuple):
    values: Array
    """(rows, channels)."""
    times: Array
    """The clock's cells, as numbers or as text. Empty if there is no clock."""
    lines: Array
    """Each row's line in the file."""


class RowParser:
    """Reads some columns of a table, cell by cell. It keeps its place from one block of rows to the next.

    Args:
        reader: the file, for its options and errors.
        layout: the table's layout.
        channels: the columns to read as numbers.
        clock: the columns that give a row's time.
        decimal: the decimal mark.
        spaced: white space separates the cells, so a lost cell would move all that follow.
    """

    def __init__(
        self,
        reader: Reader,
        layout: Layout,
        channels: Sequence[Column],
        clock: Sequence[Column],
        decimal: str,
        spaced: bool,
    ) -> None:
        self.reader = reader
        self.layout = layout
        self.channels = channels
        self.clock = clock
        self.decimal = decimal
        self.spaced = spaced
        self.stamped = len(clock) > 1 or any(column.kind != "number" for column in clock)
        listed = reader.options.skip_rows
        self.unwanted = set(listed) if isinstance(listed, list) else set()
        """The lines that the user wants skipped."""
        self.skipped = list(self.unwanted)
        """Those, and the lines of comments and repeated headers."""
        self._strays: list[tuple[Row, int]] = []
        """Rows since the last sample that are none. At the end they are a footer."""
        self._marked = {marker for marker in reader.options.missing if isinstance(marker, str)}
        self._above = {_bare(row) for row in layout.above}
        self._names = None if layout.name_row is None else _bare(layout.above[layout.name_row])
        self._numeric = [column.index for column in layout.columns if column.kind != "text" and column.sample]
        # A last column that is named but mostly left out, as one for remarks is, need not be in a row.
        expected = [column.index for column in (*channels, *clock) if column.sample or column.index < layout.width]
        self._last = max(expected, default=0)
        self._needed = max(self._last + 1, min(max(self._numeric, default=0) + 1, layout.width))
        self._clock_columns = [column.index for column in layout.columns if clock_owner(column.name) is not None]
        self._widest = max(layout.width, layout.columns[-1].index + 1)
        self._ends_in_text = layout.columns[-1].kind == "text" or ends_in_remarks(list(self._names or ()))

    def parse(self, rows: Iterable[Row], lines: Iterable[int]) -> Rows:
        values = []
        times: list[str | float] = []
        kept = []
        for row, line in zip(rows, lines, strict=True):
            if not any(row) or line in self.unwanted or self._has_ended(row):
                continue
            if not self._is_sample(row):
                self._strays.append((row, line))
                continue
            self.resume()
            self._require_width(row, line)
            values.append([self._number(row, column, line) for column in self.channels])
            kept.append(line)
            if self.stamped:
                times.append(" ".join(row[column.index] for column in self.clock))
            elif self.clock:
                times.append(self._number(row, self.clock[0], line))
        return Rows(np.reshape(values, (len(kept), len(self.channels))), np.array(times), np.array(kept, int))

    def resume(self) -> None:
        """Samples follow, so the rows that were set aside are no footer. They may be a header again, or a remark."""
        if not self._strays:
            return
        repeats_header = any(_bare(row) == self._names for row, _ in self._strays)
        for row, line in self._strays:
            if _bare(row) not in self._above:
                if is_unit_row(row) or self._names_columns(row):
                    raise self.reader.error("the header changes here; save each part in a file of its own", line)
                if not repeats_header and not is_comment(row) and (self._holds_numbers(row) or not self.clock):
                    raise self._fault(row, line)
            self.skipped.append(line)
        self._strays = []

    def finish(self) -> None:
        """The table has ended."""
        numbers = [(row, line) for row, line in self._strays if self._holds_numbers(row) and not is_comment(row)]
        if len(numbers) > FOOTER_ROWS:
            raise self._fault(*numbers[0])

    def _has_ended(self, row: Row) -> bool:
        """Whether these channels and their clock have no cell in the row, as when another clock's channels go on."""
        cells = [row[column.index] for column in (*self.clock, *self.channels) if column.index < len(row)]
        return bool(self.clock) and all(map(is_gap, cells)) and not self.spaced

    def _is_sample(self, row: Row) -> bool:
        if is_comment(row) or (_SUMMARY.fullmatch(row[0]) and not self._marked.intersection(row[:1])):
            return False
        if self.clock:
            index = self.clock[0].index
            return index < len(row) and is_value(row[index].removesuffix(self.clock[0].suffix).strip())
        numeric = [row[i] for i in self._numeric if i < len(row)]
        holds_values = any(is_value(cell) or (cell and is_gap(cell)) or cell in self._marked for cell in numeric)
        return holds_values and (len(row) >= self._needed or is_value(row[0])) and _bare(row) not in self._above

    def _holds_numbers(self, row: Row) -> bool:
        cells = [row[column.index] for column in self.channels if column.index < len(row)]
        return len(row) >= self._needed and any(NUMBER.fullmatch(cell) for cell in cells)

    def _names_columns(self, row: Row) -> bool:
        """Whether a row holds most of the header's names, though it is not the header."""
        names = set(self._names or ())
        return len(names) > 1 and len(row) > 1 and 2 * len(names.intersection(_bare(row))) >= len(names)

    def _require_width(self, row: Row, line: int) -> None:
        too_long = any(row[self._widest :]) and not self._ends_in_text
        # The row may end where the columns of another clock, which has run out, would begin.
        ragged = len(row) > self._last and len(row) in self._clock_columns
        if too_long or (len(row) < self._needed and not ragged):
            cause = "it is too long" if too_long else "it is cut short"
            raise self.reader.error(f"this row has {len(row)} cells, not {self.layout.width}; {cause}", line)

    def _number(self, row: Row, column: Column, line: int) -> float:
        cell = row[column.index] if column.index < len(row) else ""
        if cell in self._marked:
            return np.nan
        if (self.decimal == "." and "_" not in cell) or isinstance(cell, StoredNumber):
            try:
                return float(cell)
            except ValueError:
                pass
        value = to_number(cell.removesuffix(column.suffix).strip(), self.decimal)
        if value is None:
            mark = f" with '{self.decimal}' as the decimal mark" if NUMBER.fullmatch(cell) else ""
            cause = f"'{cell[:40]}' in the column '{column.name}' is not a number{mark}"
            error = CellError(str(self.reader.error(cause, line)))
            error.column = self.reader.find(column.label) or ""
            raise error
        return value

    def _fault(self, row: Row, line: int) -> InputError:
        if not self.clock or self.clock[0].index >= len(row):
            return self.reader.error(f"this row is no sample: '{' '.join(row)[:40]}' starts it", line)
        cell = row[self.clock[0].index]
        cause = "the clock has no value" if is_gap(cell) else f"'{cell[:40]}' is not a time"
        return self.reader.error(f"{cause} in the column '{self.clock[0].name}'", line)


def _bare(row: Row) -> tuple[str, ...]:
    """A row without its empty cells and its mark of a comment, to compare it with another."""
    return tuple(cell for cell in (uncommented(row[0]), *row[1:]) if cell)
