"""The cells of Excel workbooks and OpenDocument spreadsheets, as a text file would hold them."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from vsense.formats.damage import decoding
from vsense.formats.records.cells import StoredNumber
from vsense.formats.records.header import Row
from vsense.formats.records.stamps import DAY

DURATION_DAYS = 1000
"""A time below this many days is a duration or a time of day, and no date."""
MOST_ROWS = 2**20
MOST_COLUMNS = 2**14
"""The size of a sheet."""

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


def excel_sheets(path: Path) -> list[str]:
    with decoding(path, "an Excel workbook"), closing(_book(path)) as book:
        return [sheet.title for sheet in book.worksheets]


def excel_rows(path: Path, name: str) -> Iterator[Row]:
    """The rows of one sheet, read as they are needed."""
    with decoding(path, "an Excel workbook"), closing(_book(path)) as book:
        sheet = book[name]
        sheet.reset_dimensions()  # Some programs write wrong ones, which would cut the table short.
        for row in sheet.iter_rows():
            yield [_excel_cell(cell, book.epoch) for cell in row] or [""]


def ods_tables(path: Path) -> dict[str, list[Row]]:
    """The sheets by name. The format stores equal neighbours, of cells and of rows, once with their count."""
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        root = ElementTree.parse(content).getroot()
    tables = {}
    for table in root.iter(f"{_TABLE}table"):
        rows: list[Row] = []
        for row in table.iter(f"{_TABLE}table-row"):
            count = int(row.get(f"{_TABLE}number-rows-repeated", 1))
            rows += [_ods_row(row)] * min(count, MOST_ROWS - len(rows))
        while rows and not any(rows[-1]):
            rows.pop()
        tables[table.get(f"{_TABLE}name", "")] = rows
    return tables


def _book(path: Path) -> Any:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        book = load_workbook(path, read_only=True, data_only=True)
    # openpyxl would round times to milliseconds, and has no option against it. This leaves them as day numbers.
    book._date_formats = set()
    return book


def _excel_cell(cell: Any, epoch: datetime) -> str:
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


def _ods_row(row: ElementTree.Element) -> Row:
    cells: Row = []
    end = 0
    for cell in row:
        first = end
        end = min(first + int(cell.get(f"{_TABLE}number-columns-repeated", 1)), MOST_COLUMNS)
        text = _ods_cell(cell)
        if text:
            cells += [""] * (first - len(cells)) + [text] * (end - first)
    return cells or [""]


def _ods_cell(cell: ElementTree.Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency"):
        return StoredNumber(cell.attrib[f"{_OFFICE}value"])
    if kind in ("date", "boolean"):
        return cell.attrib[f"{_OFFICE}{kind}-value"]
    if kind == "time":
        return re.sub(r"PT(\d+)H(\d+)M([\d.]+)S", r"\1:\2:\3", cell.attrib[f"{_OFFICE}time-value"])
    return " ".join("".join(paragraph.itertext()) for paragraph in cell.findall(f"{_TEXT}p")).strip()
