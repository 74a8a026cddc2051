"""What one cell of a table holds: a number, a stamp, a mark for a gap, or text."""

import re
import unicodedata

import numpy as np

from vsense.formats.records.stamps import is_stamp
from vsense.statespace.arrays import Array

_DIGITS = r"(?:\d[\d.,'’ \xa0\u202f]*|[.,]\d+)(?:[eEdD][+\-−]?\d+|(?<=\.\d{3})[+-]\d{3}|(?<=\d{4})[+-]\d{3})?"
NUMBER = re.compile(rf"[+\-−–]?{_DIGITS}|\({_DIGITS}\)|{_DIGITS}-")
"""With a sign before or after it, or in brackets if it is negative. Fortran drops the E of a large exponent."""
_GAP = re.compile(
    r"|-+|\++|[–—?.]|\*+|#+|[+-]?(nan|inf|infinity|∞)(\(\w*\))?|[+-]?1[.,]#(qnan|snan|ind|inf)\d*"
    r"|<?n[./]?a\.?>?|nat|null|none"
    r"|#(n/a|nv|div/0!|value!|wert!|num!|ref!|null!)|no ?data|missing|invalid|bad|err(or)?|ovf|burnout"
    r"|[+-]?over(flow|load|range)?|under(flow|range)",
    re.IGNORECASE,
)
"""What loggers, spreadsheets and languages write for a value that they do not have."""
_COMMENT = ("#", "%", "//", "!")


class StoredNumber(str):
    """A number that a spreadsheet stores as one. Its decimal mark is a point, whatever that of typed text is."""

    __slots__ = ()


def is_gap(cell: str) -> bool:
    return bool(_GAP.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a stamp."""
    return bool(NUMBER.fullmatch(cell if cell.isascii() else unicodedata.normalize("NFKC", cell))) or is_stamp(cell)


def is_comment(row: list[str]) -> bool:
    return row[0].startswith(_COMMENT) and (row[0] == "#" or not is_gap(row[0]))


def uncommented(line: str) -> str:
    """A line or a first cell without the marks that make it a comment."""
    return re.sub(r"^ *(#+|%+(?!$)|//|!) *", "", line)


def to_number(cell: str, decimal: str) -> float | None:
    """The number in a cell, NaN for a gap, and None if it holds neither."""
    if is_gap(cell):
        return np.nan
    text = unicodedata.normalize("NFKC", cell)
    if not NUMBER.fullmatch(text):
        return None
    text = re.sub("[−–]", "-", text).lower().replace("d", "e")
    if text[-1] in ")-":
        text = "-" + text.strip("()-")
    text = re.sub(r"(?<=\d)(?=[+-]\d)", "e", text)
    grouping = "[" + ("." if decimal == "," else ",") + "'’ ]"
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({grouping}\d{{3}})+([{decimal}]\d*)?", text):
        text = re.sub(grouping, "", text)
    if re.search(grouping, text):
        return None
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def with_gaps(values: Array, markers: list[float]) -> Array:
    """The values with NaN for infinities and for `markers`, which a file may hold in single precision."""
    gaps = np.isinf(values)
    with np.errstate(over="ignore"):
        for marker in markers:
            gaps |= (values == marker) | (values == float(np.float32(marker)))
    return np.where(gaps, np.nan, values) if gaps.any() else values


def decimal_mark(cells: list[str]) -> str | None:
    """The decimal mark of some cells. None if each comma in them could as well mark thousands."""
    numbers = [cell for cell in cells if NUMBER.fullmatch(cell) and not is_stamp(cell)]
    commas = [cell for cell in numbers if "," in cell]
    points = [cell for cell in numbers if "." in cell]
    for cell in commas:
        if "." in cell:
            return "," if cell.rindex(",") > cell.rindex(".") else "."
    if commas and all(re.fullmatch(r"[+-]?[1-9]\d{0,2}(,\d{3})+", cell) for cell in commas):
        return "." if any(cell.count(",") > 1 for cell in commas) else None
    return "," if len(commas) > len(points) else "."
