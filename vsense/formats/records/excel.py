"""Excel workbooks."""

import warnings
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from vsense.errors import nearest
from vsense.formats.records.base import FileOptions
from vsense.formats.records.layout import find_layout
from vsense.formats.records.table import Block, Table
from vsense.formats.records.text import BLOCK_LINES, HEAD_LINES


class Excel(Table):
    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        if path.suffix.lower() == ".xls":
            raise self.error("this is Excel's old format; save it as .xlsx or CSV")
        self.decimal = options.decimal or "."
        with self.decoding("an Excel workbook"):
            names = (book := self._book()).sheetnames
            book.close()
        if options.sheet is not None and options.sheet not in names:
            raise self.error(f"there is no sheet '{options.sheet}'; {nearest(options.sheet, names)}")
        layouts = {
            name: find_layout(list(islice(self._rows(name), HEAD_LINES)))
            for name in ([options.sheet] if options.sheet else names)
        }
        filled = [name for name, layout in layouts.items() if layout and len(layout.columns) > (len(layouts) > 1)]
        if len(filled) > 1:
            raise self.error(f"several sheets hold numbers; set record.sheet to one of: {', '.join(filled)}")
        self.sheet = filled[0] if filled else next(iter(layouts))
        self.adopt(layouts[self.sheet])

    def _book(self) -> Any:
        from openpyxl import load_workbook

        with warnings.catch_warnings(action="ignore"):
            return load_workbook(self.path, read_only=True, data_only=True)

    def _rows(self, sheet: str) -> Iterator[list[str]]:
        with self.decoding("an Excel workbook"):
            book = self._book()
            try:
                for row in book[sheet].iter_rows(values_only=True):
                    yield [self._text(cell) for cell in row] or [""]
            finally:
                book.close()

    def _text(self, cell: Any) -> str:
        if isinstance(cell, float):
            return repr(cell).replace(".", self.decimal)
        return (
            ""
            if cell is None
            else cell.isoformat(" ", "microseconds")
            if isinstance(cell, datetime)
            else str(cell).strip()
        )

    def blocks(self, columns: Sequence[int], stamps: int | None) -> Iterator[Block]:
        rows, line = islice(self._rows(self.sheet), self.layout.first, None), self.layout.first + 1
        while block := [row + [""] * (self.layout.width - len(row)) for row in islice(rows, BLOCK_LINES)]:
            yield self.parse(block, line + np.arange(len(block)), columns, stamps)
            line += len(block)
