"""A CSV file that lists cases: a header of dotted paths, and a row of values for each case."""

import csv
import io
from pathlib import Path
from typing import NamedTuple

from vsense.errors import InputError
from vsense.files import read_text


class CaseTable(NamedTuple):
    """The cells as text, without the spaces around them."""

    header: list[str]
    rows: dict[int, list[str]]
    """By line number."""


def read_case_table(path: Path) -> CaseTable:
    """Cells are separated by commas, semicolons or tabs. Empty rows, and empty columns at the end, are skipped."""
    text = read_text(path)
    first = next((line for line in text.splitlines() if line.strip()), "")
    announced = first.strip('"').lower().startswith("sep=")
    delimiter = max(",;\t", key=first.count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows = {}
    try:
        for row in reader:
            if "".join(row).strip():
                rows[reader.line_num] = [cell.strip() for cell in row]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: not a CSV file: {error}") from None
    if announced:
        del rows[min(rows)]
    if len(rows) < 2:
        raise InputError(f"{path}: it needs a header of dotted paths, and a row for each case")
    header_line = min(rows)
    header = rows.pop(header_line)
    while not header[-1]:
        header.pop()
    if not all(header) or len(set(header)) < len(header):
        raise InputError(f"{path}, line {header_line}: each column needs a dotted path of its own as its name")
    for line, row in rows.items():
        if len(row) < len(header) or any(row[len(header) :]):
            raise InputError(f"{path}, line {line}: it has {len(row)} cells, and the header has {len(header)}")
    return CaseTable(header, {line: row[: len(header)] for line, row in rows.items()})
