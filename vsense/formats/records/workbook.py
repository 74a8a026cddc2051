"""Files that hold one or more tables of cells: spreadsheets, and the documents that pandas writes."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from vsense.errors import nearest
from vsense.formats.records.base import FileOptions
from vsense.formats.records.header import HeaderError, Row
from vsense.formats.records.layout import find_layout
from vsense.formats.records.rows import RowParser, Rows
from vsense.formats.records.sheets import sheets_of
from vsense.formats.records.table import BLOCK_LINES, TabularReader


class Workbook(TabularReader):
    """One sheet is read: the only one with numbers, or that which `sheet` names."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        sheets = sheets_of(path)
        if options.sheet is not None and options.sheet not in sheets:
            raise self.error(f"there is no sheet '{options.sheet}'; {nearest(options.sheet, sheets)}")
        names = [options.sheet] if options.sheet else list(sheets)
        heads = {name: list(islice(sheets[name](), self.head_lines)) for name in names}
        filled = [name for name in names if len(names) == 1 or _holds_a_record(heads[name])]
        if len(filled) > 1:
            raise self.error(f"several sheets hold numbers; set record.sheet to one of: {', '.join(filled)}")
        self.sheet = filled[0] if filled else names[0]
        self._rows = sheets[self.sheet]
        head = heads[self.sheet]
        self._width = max(map(len, head), default=1)
        self.lay_out([self._padded(row) for row in head])

    def parsed(self, parser: RowParser) -> Iterator[Rows]:
        rows = map(self._padded, islice(self._rows(), self.layout.first, None))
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


def _holds_a_record(rows: list[Row]) -> bool:
    width = max(map(len, rows), default=0)
    try:
        layout = find_layout([row + [""] * (width - len(row)) for row in rows])
    except HeaderError:
        return True
    return layout is not None and sum(column.kind != "text" and bool(column.sample) for column in layout.columns) > 1
