"""A list of cases from a spreadsheet or its export: a header of dotted paths, and a row of values for each case."""

import csv
import io
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from vsense.errors import InputError
from vsense.files import read_text
from vsense.formats.case_totals import without_totals
from vsense.formats.records.cells import NUMBER, StoredNumber, decimal_mark, is_comment, to_number, uncommented
from vsense.formats.records.header import Row, ends_in_remarks
from vsense.formats.records.sheets import sheets_of
from vsense.formats.records.suffixes import reader_name
from vsense.formats.units import is_unit, parse_unit

NAME = "name"
"""The heading of the column that labels the cases."""
HEAD_ROWS = 50
"""Rows among which the header must be."""
SEPARATORS = ";\t,| "
"""The first wins a tie, so that a comma in a list of one column is a decimal mark."""

_DOTTED_PATH = re.compile(r"[A-Za-z_]+(\.[^.]+)+")
_TRUTHS = dict.fromkeys(["WAHR", "VRAI", "WAAR", "VERO", "VERDADERO", "SAND"], "true")
_TRUTHS |= dict.fromkeys(["FALSCH", "FAUX", "ONWAAR", "FALSO", "FALSK"], "false")
"""How a spreadsheet in another language exports TRUE and FALSE."""

Lines = dict[int, Row]
"""Rows that are not empty, by their line."""


class CaseTable(NamedTuple):
    """The cells as a study file would hold them: numbers have a decimal point and no separator of thousands."""

    header: list[str]
    rows: dict[int, list[str]]
    """By line number."""


def read_case_table(path: Path) -> CaseTable:
    """Titles, comments, repeated headers, totals, row numbers and a column of remarks are left out."""
    rows = _sheet(path) if reader_name(path) == "workbook" else _delimited(path)
    header_line = _header_line(rows)
    written = rows.get(header_line, [""])
    header = [_heading(cell) for cell in written]
    rows = {line: row for line, row in rows.items() if line > header_line and row != written and not _is_note(row)}
    rows = _without_footer(rows, header)
    keys = [i for i, key in enumerate(header) if key and key != NAME and not ends_in_remarks([key])]
    rows = _without_units(path, rows, keys)
    names = header.index(NAME) if NAME in header else None
    rows = without_totals(path, _as_in_a_study(path, rows, keys), keys, names)
    if not rows:
        raise InputError(f"{path}: it needs a header of dotted paths, and a row for each case")
    _require_fit(path, header_line, header, rows)
    used = keys if names is None else sorted([names, *keys])
    return CaseTable([header[i] for i in used], {line: [row[i] for i in used] for line, row in rows.items()})


def _sheet(path: Path) -> Lines:
    """The one sheet that has a header of dotted paths, or else the first."""
    sheets = {
        name: {line: row for line, row in enumerate(rows(), 1) if any(row)} for name, rows in sheets_of(path).items()
    }
    listing = [name for name, rows in sheets.items() if any(map(_DOTTED_PATH.fullmatch, _header(rows)))]
    if len(listing) > 1:
        raise InputError(f"{path}: several sheets list cases ({', '.join(listing)}); save each in a file of its own")
    rows = sheets[(listing or list(sheets))[0]]
    width = max(map(len, rows.values()), default=0)
    return {line: row + [""] * (width - len(row)) for line, row in rows.items()}


def _delimited(path: Path) -> Lines:
    """The rows under the separator that gives the best header."""
    text = read_text(path).replace("\ufeff", "").rstrip("\x1a\0")
    declared = re.match(r'\s*"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE)
    if declared:
        text = re.sub(r"[^\r\n]", "", declared[0]) + text[declared.end() :]
    readings = [_split(path, text, separator) for separator in (declared[1] if declared else SEPARATORS)]
    return max(readings, key=lambda rows: _header_score(_header(rows)))


def _split(path: Path, text: str, separator: str) -> Lines:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows = {}
    try:
        for row in reader:
            if "".join(row).strip():
                rows[reader.line_num] = [cell.strip() for cell in row]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: not a CSV file: {error}") from None
    return rows


def _heading(cell: str) -> str:
    heading = uncommented(cell)
    return NAME if heading.lower() == NAME else heading


def _header_score(row: Row) -> tuple[int, int]:
    """How much a row looks like the header: by its dotted paths, and then by its plain keys."""
    headings = [_heading(cell) for cell in row if cell]
    paths = sum(heading == NAME or bool(_DOTTED_PATH.fullmatch(heading)) for heading in headings)
    words = sum(heading != NAME and bool(re.fullmatch(r"[a-z_]+", heading)) for heading in headings)
    others = len(headings) - paths - words
    return paths if paths >= others else 0, words - others


def _header_line(rows: Lines) -> int:
    """The first row with the most dotted paths; 0 if there are no rows."""
    return max(list(rows)[:HEAD_ROWS], key=lambda line: _header_score(rows[line])[0], default=0)


def _header(rows: Lines) -> Row:
    return rows.get(_header_line(rows), [])


def _is_note(row: Row) -> bool:
    """Whether a row is a comment. A case may be named `#1`."""
    return is_comment(row) and (not any(row[1:]) or row[0][1:2] == " ")


def _without_footer(rows: Lines, header: Row) -> Lines:
    """Leaves out lines of prose at the end, which an empty row sets apart from the cases."""
    if sum(map(bool, header)) < 2:
        return rows
    end = None
    for line in reversed(rows):
        cells = [cell for cell in rows[line] if cell]
        if len(cells) > 1 or " " not in cells[0]:
            break
        if line - 1 not in rows:
            end = line
    return {line: row for line, row in rows.items() if end is None or line < end}


def _without_units(path: Path, rows: Lines, keys: list[int]) -> Lines:
    """Leaves out a first row of units. No key's value is converted, so they must need no conversion."""
    line = next(iter(rows), 0)
    cells = [cell for i, cell in enumerate(rows.get(line, [])) if i in keys and cell]
    bare = [cell.strip("[]()") for cell in cells]
    is_marked = bare != cells or "-" in cells or not rows.get(line, [""])[0]  # Else it may set a key such as time_unit.
    if not cells or not is_marked or not all(cell == "-" or is_unit(cell) for cell in bare):
        return rows
    for written in bare:
        unit = parse_unit(written)
        if written not in ("-", "kg", "Hz") and (unit is None or unit.factor != 1):
            raise InputError(
                f"{path}, line {line}: values are not converted from {written}; "
                "give them in the units of their keys, and remove this row"
            )
    return {other: row for other, row in rows.items() if other != line}


def _as_in_a_study(path: Path, rows: Lines, keys: list[int]) -> Lines:
    """The rows, with the cells of the columns `keys` in a study file's notation."""
    typed = [cell for row in rows.values() for i, cell in enumerate(row) if i in keys]
    typed = [cell.removesuffix("%").strip() for cell in typed if not isinstance(cell, StoredNumber)]
    marks = {decimal_mark([cell]) for cell in typed if NUMBER.fullmatch(cell) and _shows_its_mark(cell)}
    converted = {line: list(row) for line, row in rows.items()}
    for line, row in converted.items():
        for i in keys:
            if i < len(row) and not isinstance(row[i], StoredNumber):
                row[i] = _TRUTHS.get(row[i]) or _number(row[i], marks, f"{path}, line {line}")
    return converted


def _shows_its_mark(number: str) -> bool:
    """Whether a number has a point or a comma that cannot mark thousands, as that in 1,234 can."""
    return bool(re.search(r"[.,]", number)) and not re.fullmatch(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}", number)


def _number(cell: str, marks: set[str | None], where: str) -> str:
    """A number in plain notation; any other cell as it is. `marks` are the decimal marks that the file shows."""
    digits = unicodedata.normalize("NFKC", cell).removesuffix("%").strip()
    if not NUMBER.fullmatch(digits) or re.fullmatch(r"[-+]?[0-9]+", cell):
        return cell
    mark = decimal_mark([digits])
    if re.search(r"[.,]", digits) and not _shows_its_mark(digits):
        if len(marks) > 1 or (not marks and "," in digits):
            raise InputError(
                f"{where}: the mark in {cell} may set apart decimals or thousands; "
                "write it with another number of decimals, or without a separator of thousands"
            )
        mark = next(iter(marks), ".")
    elif digits.count(".") > 1 and marks != {"."}:
        mark = ","
    value = to_number(digits, mark or ".")
    if value is None:
        return cell
    if cell.endswith("%"):
        return f"{value / 100:.15g}"
    is_plain = mark == "." and re.fullmatch(r"[-+.0-9eE]*[0-9]", cell)
    return cell if is_plain else repr(value).removesuffix(".0")


def _require_fit(path: Path, header_line: int, header: Row, rows: Lines) -> None:
    """Refuse a value under no heading, unless it only numbers its row, and a row that lacks cells."""
    named = [key for key in header if key]
    width = max((i + 1 for i, key in enumerate(header) if key), default=0)
    unnamed = [i for i in range(width) if not header[i] and any(any(row[i : i + 1]) for row in rows.values())]
    numbers = [row[0] for row in rows.values()]
    counts_rows = any(numbers == [str(first + i) for i in range(len(rows))] for first in (0, 1))
    if len(set(named)) < len(named) or unnamed not in ([], [0] if counts_rows else []):
        raise InputError(f"{path}, line {header_line}: each column needs a dotted path of its own as its name")
    needed = width - ends_in_remarks(header)
    for line, row in rows.items():
        if len(row) < needed or any(row[width:]):
            raise InputError(f"{path}, line {line}: it has {len(row)} cells, and the header has {width}")
