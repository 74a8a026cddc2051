"""The tables in a spreadsheet or a document, as rows of cells."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from vsense.errors import InputError
from vsense.formats.damage import decoding
from vsense.formats.records import exports, markup, spreadsheets
from vsense.formats.records.header import Row

_WHOLE: dict[str, tuple[str, Callable[[Path], dict[str, list[Row]]]]] = {
    ".ods": ("an OpenDocument spreadsheet", spreadsheets.ods_tables),
    ".html .htm": ("HTML", markup.html_tables),
    ".xml": ("XML with an element for each row", markup.xml_tables),
    ".md": ("Markdown", markup.markdown_tables),
    ".tex": ("a LaTeX table", markup.latex_tables),
    ".json .jsonl .ndjson": ("a table in JSON", exports.json_tables),
    ".sqlite .sqlite3 .db": ("an SQLite database", exports.sqlite_tables),
    ".dta": ("a Stata file", exports.stata_tables),
}
"""By their suffixes, the formats that are read whole: what such a file is, and the function that reads it."""


def sheets_of(path: Path) -> dict[str, Callable[[], Iterator[Row]]]:
    """By the name of each table, a function that gives its rows. There is at least one."""
    suffix = path.suffix.lower()
    if suffix in (".xls", ".xlsb"):
        raise InputError(f"{path}: this is one of Excel's binary formats; save it as .xlsx or CSV")
    for suffixes, (what, read) in _WHOLE.items():
        if suffix in suffixes.split():
            with decoding(path, what):
                tables = read(path)
            if not tables:
                raise InputError(f"{path}: it holds no table")
            return {name: rows.__iter__ for name, rows in tables.items()}
    return {name: partial(spreadsheets.excel_rows, path, name) for name in spreadsheets.excel_sheets(path)}
