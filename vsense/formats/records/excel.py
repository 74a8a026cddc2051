"""Excel workbooks."""

import warnings
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from vsense.errors import nearest
from vsense.formats.records.base import FileOptions
from vsense.formats.records.cells import StoredNumber
from vsense.formats.records.header import HeaderError, Row
from vsense.formats.records.layout import find_layout
from vsense.formats.records.rows import RowParser, Rows
from vsense.formats.records.stamps import DAY
from vsense.formats.records.table import BLOCK_LINES, HEAD_LINES, TabularReader

DURATION_DAYS = 1000
"""A time below this many days is a duration or a time of day, and no date."""


class Excel(TabularReader):
    """One sheet is read: the only one with numbers, or that which `sheet` names."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        if path.suffix.lower() == ".xls":
            raise self.error("this is Excel's old format; save it as .xlsx or CSV")
        with self.decoding("an Excel workbook"):
            book = self._book()
            names = [sheet.title for sheet in book.worksheets]
            book.close()
        if options.sheet is not None and options.sheet not in names:
            raise self.error(f"there is no sheet '{options.sheet}'; {nearest(options.sheet, names)}")
        names = [options.sheet] if options.sheet else names
        heads = {name: list(islice(self._rows(name), HEAD_LINES)) for name in names}
        filled = [name for name in names if len(names) == 1 or _holds_a_record(heads[name])]
        if len(filled) > 1:
            raise self.error(f"several sheets hold numbers; set record.sheet to one of: {', '.join(filled)}")
        self.sheet = filled[0] if filled else names[0]
        head = heads[self.sheet]
        self._width = max(map(len, head), default=1)
        self.lay_out([self._padded(row) for row in head])

    def parsed(self, parser: RowParser) -> Iterator[Rows]:
        rows = map(self._padded, islice(self._rows(self.sheet), self.layout.first, None))
        line = self.layout.first + 1
        while block := list(islice(rows, BLOCK_LINES)):
            # A note beside the table cannot move a cell, as it would in a text file.
            yield parser.parse(
                [row[: self.layout.columns[-1].index + 1] for row in block], range(line, line + len(block))
            )
            line += len(block)
        parser.finish()

    def _padded(self, row: Row) -> Row:
        return row + [""] * (self._width - len(row))

    def _book(self) -> Any:
        from openpyxl import load_workbook

        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(self.path, read_only=True, data_only=True)
        # openpyxl would round times to milliseconds, and has no option against it. This leaves them as day numbers.
        book._date_formats = set()
        return book

    def _rows(self, name: str) -> Iterator[Row]:
        with self.decoding("an Excel workbook"):
            book = self._book()
            try:
                sheet = book[name]
                sheet.reset_dimensions()  # Some programs write wrong ones, which would cut the table short.
                for row in sheet.iter_rows():
                    yield [_text(cell, book.epoch) for cell in row] or [""]
            finally:
                book.close()


def _holds_a_record(rows: list[Row]) -> bool:
    width = max(map(len, rows), default=0)
    try:
        layout = find_layout([row + [""] * (width - len(row)) for row in rows])
    except HeaderError:
        return True
    return layout is not None and sum(column.kind != "text" and bool(column.sample) for column in layout.columns) > 1


def _text(cell: Any, epoch: datetime) -> str:
    """A cell as a text file would hold it."""
    value = cell.value
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else " ".join(str(value).split())
    if not cell.is_date:
        return StoredNumber(value)
    if value >= DURATION_DAYS:
        moment = epoch + timedelta(days=value)
        return moment.date().isoformat() if value % 1 == 0 else moment.isoformat(" ", "microseconds")
    minutes, microseconds = divmod(round(value * DAY * 1e6), 60_000_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{microseconds / 1e6:09.6f}"
