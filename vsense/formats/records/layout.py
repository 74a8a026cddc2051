"""Find the names, the units and the first sample among the rows that loggers and spreadsheets write."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from vsense.formats.units import parse_unit, split_unit

MISSING = frozenset(["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--"])
NUMBER = re.compile(r"[+\-−]?(\d[\d.,' \xa0\u202f]*|[.,]\d+)([eEdD][+\-−]?\d+)?")
STAMP = re.compile(
    r"(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}[T ]+)?\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([AP]M|Z|UTC|[+-]\d\d:?\d\d)?"
)


class Layout(NamedTuple):
    first: int
    """The index of the first row of samples."""
    width: int
    columns: dict[str, int]
    """The columns of numbers or times, by name."""
    units: dict[str, str]
    stamped: list[str]
    """The columns that hold dates and times, not numbers."""
    repeated: set[str]


def is_value(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or STAMP.fullmatch(cell))


def find_layout(rows: Sequence[Sequence[str]]) -> Layout | None:
    """From a table's first rows, with their cells stripped. None if they hold no samples."""
    sample = [row for row in rows if any(map(is_value, row)) and not row[0].startswith(("#", "%", "//"))]
    if not (sample := sample[len(sample) // 2 :][-200:]):
        return None
    width = Counter(map(len, sample)).most_common(1)[0][0]
    cells = list(zip(*(row for row in sample if len(row) == width), strict=True))
    numeric = [i for i, column in enumerate(cells) if 2 * sum(map(is_value, column)) > sum(map(_present, column))]

    def share(row: Sequence[str], of_text: bool) -> float:
        found = [is_value(row[i]) != of_text for i in numeric if i < len(row) and _present(row[i])]
        return sum(found) / max(len(numeric) if of_text else len(found), 1)

    filled = [i for i, row in enumerate(rows) if any(row)]
    samples = [share(rows[i], False) == 1 and len(rows[i]) >= len(numeric) for i in filled]
    run = next((k for k in range(len(filled)) if all(samples[k : k + 5])), samples.index(True) if any(samples) else 0)
    headers = [i for i in filled[:run] if share(rows[i], True) > 0.5 or (len(numeric) > 1 and _are_units(rows[i]))]
    # Below a header, a row that is half numbers is a damaged sample, which must be refused and not skipped.
    least = 0.49 if headers else 0.5
    first = next((i for i in filled if i > max(headers, default=-1) and share(rows[i], False) > least), None)
    if first is None or not numeric:
        return None

    unit_row = next((i for i in reversed(headers[1:][-3:]) if _are_units(rows[i])), None)
    name_row = max((i for i in headers if unit_row is None or i < unit_row), default=None)
    labels = [""] * width if name_row is None else [*_uncommented(rows[name_row], width), *[""] * width]
    written = [""] * width if unit_row is None else [*_uncommented(rows[unit_row], width), *[""] * width]
    layout = Layout(first, width, {}, {}, [], set())
    for i in range(width):
        if i in numeric or (labels[i] and not any(map(_present, cells[i]))):
            name, unit = split_unit(labels[i] or f"column_{i + 1}")
            if name in layout.columns:
                layout.repeated.add(name)
            layout.columns[name], layout.units[name] = i, unit or re.sub(r"^[(\[](.*)[)\]]$", r"\1", written[i])
            if any(map(STAMP.fullmatch, cells[i])):
                layout.stamped.append(name)
    return layout


def _present(cell: str) -> bool:
    return cell.lower() not in MISSING


def _are_units(row: Sequence[str]) -> bool:
    cells = [cell for cell in row if cell]
    units = [bool(parse_unit(cell)) or cell[0] in "([" or cell in ("TS", "RN", "-", "V", "mV") for cell in cells]
    return 2 * sum(units) >= len(cells) > 0 or tuple(cells[:1]) == ("TS",)


def _uncommented(row: Sequence[str], width: int) -> list[str]:
    head = row[0].lstrip("#%/ ") if row[0].startswith(("#", "%", "//")) else row[0]
    return list(row[1:]) if not head and row[0] and len(row) > width else [head, *row[1:]]
