"""Find the samples, the columns and their clocks among the rows that loggers and spreadsheets write."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from math import ceil
from typing import Literal, NamedTuple

from vsense.formats.records.cells import NUMBER, is_comment, is_gap, is_value, to_number, uncommented
from vsense.formats.records.header import Given, HeaderError, Row, Shape, find_header
from vsense.formats.records.stamps import has_date, is_date, is_stamp
from vsense.formats.records.ticks import is_clock_name
from vsense.formats.units import is_unit, split_unit

SAMPLE_ROWS = 40
"""Rows from which a column's kind is judged."""
RUN = 5
"""So many rows of values in a row are samples, and no part of a preamble."""
PREAMBLE_TABLE = 30
"""More rows of values than this are no table within a preamble."""

_WITH_UNIT = re.compile(r"([+\-−]?[\d.,]*\d(?:[eE][+-]?\d+)?) ?([^\d\s.,:+-][^\s,]{0,11})")


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    label: str
    """Its heading, which may hold a unit."""
    unit: str
    """A unit that stands elsewhere."""
    kind: Literal["number", "date", "stamp", "time of day", "text"]
    sample: Row
    """Some of its cells, in order."""
    suffix: str = ""
    """A unit that is typed after each number."""
    alias: str = ""
    """Its name in one level of a header of several."""

    @property
    def name(self) -> str:
        return split_unit(self.label)[0]

    @property
    def stated_unit(self) -> str:
        return split_unit(self.label)[1] or self.unit


class Layout(NamedTuple):
    first: int
    """The index of the first row of samples."""
    width: int
    """The cells that each row of samples has."""
    columns: list[Column]
    """Every column that has a name or a value."""
    above: list[Row]
    """The rows before the samples."""
    name_row: int | None = None


def find_layout(
    rows: Sequence[Row],
    resplit: Callable[[int], list[Row]] | None = None,
    spaced: bool = False,
    given: Given = Given(),  # noqa: B008
) -> Layout | None:
    """The layout of a table from its first rows, with their cells stripped. None if they hold no samples.

    Args:
        rows: the cells of each row.
        resplit: the ways in which a row of the header, given by its index, can be split into cells.
        spaced: white space separates the cells.
        given: what the user says of the header.
    """
    written = rows
    header_end = max(-1 if row is None else row for row in (given.name_row, given.unit_row))
    if header_end >= len(rows):
        raise HeaderError(f"its header cannot be in line {header_end + 1}: it has only {len(rows)} lines", None)
    rows = [*([""] for _ in range(header_end + 1)), *rows[header_end + 1 :]]
    sample = _sample(rows)
    if not sample:
        return None
    length = Counter(map(len, sample)).most_common(1)[0][0]
    # A channel that is slower than the others may have run out before the rows of the sample.
    top = next(i for i, row in enumerate(rows) if any(row))
    early = [row for row in rows[top:][: 2 * SAMPLE_ROWS] if len(row) >= length and is_value(row[0])]
    naming = [*written[: top + 2 * SAMPLE_ROWS], given.labels or []]
    widest = length if spaced else _named_width(naming, length, max(map(len, sample + early)))
    sample = [row for row in sample if length <= len(row) <= widest]
    cells = [_present(sample, i) or _present(early, i, only_values=True) for i in range(widest)]
    suffixes = [_common_suffix(column) for column in cells]
    kinds = [
        _kind([cell.removesuffix(suffix).strip() for cell in column])
        for column, suffix in zip(cells, suffixes, strict=True)
    ]
    numeric = [i for i in range(length) if cells[i] and kinds[i] != "text"]
    first = _SampleFinder(rows, numeric, suffixes).first(given.name_row) if numeric else None
    if first is None:
        return None

    used = max(i + 1 for i in range(length) if cells[i])
    shape = Shape(used, widest, numeric, lambda row: _padded(row, cells[:used], kinds))
    readings = [resplit(i) if resplit else [[uncommented(written[i][0]), *written[i][1:]]] for i in range(first)]
    header = find_header(readings, shape, spaced, given)
    labels = header.labels
    if _numbers_the_columns(rows, first) and header.row is None:
        labels = labels if given.labels else (rows[first] + labels)[:widest]
        first += 1
    for i in (i for i in range(widest) if not cells[i]):  # A merged cell has its text in the first of its rows only.
        cells[i] = _present(rows[first : first + 1], i)
        kinds[i] = _kind(cells[i])
    unnamed_row_numbers = any(labels) and not labels[0] and _are_row_numbers(cells[0], cells[1:2])
    columns = []
    for i in range(1 if unnamed_row_numbers else 0, widest):
        if labels[i] or cells[i]:
            label = labels[i] or f"column_{i + 1}"
            unit = header.units[i] or suffixes[i]
            columns.append(Column(i, label, unit, kinds[i], cells[i], suffixes[i], header.aliases[i]))
    return Layout(first, length, columns, list(written[:first]), header.row)


def _sample(rows: Sequence[Row]) -> list[Row]:
    """Rows from the later half of those with values, which is past any preamble."""

    def has_values(row: Row) -> bool:
        return not is_comment(row) and any(is_value(cell) or _WITH_UNIT.fullmatch(cell) for cell in row)

    found = [row for row in rows if has_values(row)]
    leading = [row for row in found if is_value(row[0])]
    if len(found) < 4 * SAMPLE_ROWS and len(leading) >= 3:  # In a short file, the preamble may be the larger part.
        found = [row for row in found if is_value(row[0]) or not row[0]]
    later = found[len(found) // 2 :]
    return later[:: ceil(len(later) / SAMPLE_ROWS)] if later else []


def _common_suffix(cells: Row) -> str:
    """The unit after each number of a column, as in '0.5 g'; else empty."""
    match = _WITH_UNIT.fullmatch(cells[0]) if cells else None
    suffix = match[2] if match else ""
    return suffix if suffix and all(cell.endswith(suffix) for cell in cells) and is_unit(suffix) else ""


def _kind(cells: Row) -> Literal["number", "date", "stamp", "time of day", "text"]:
    stamps = [cell for cell in cells if is_stamp(cell)]
    if 2 * len(stamps) > len(cells):
        if not has_date(stamps[0]):
            return "time of day"
        return "date" if all(map(is_date, stamps)) else "stamp"
    numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in cells)
    return "number" if 2 * numbers > len(cells) or not cells else "text"


class _SampleFinder:
    """Finds the first row of samples. A damaged one counts, so that it is refused and not skipped.

    Args:
        rows: the table's first rows.
        numeric: the columns that hold numbers or stamps further down.
        suffixes: the unit that each column has after its numbers.
    """

    def __init__(self, rows: Sequence[Row], numeric: list[int], suffixes: Row) -> None:
        self.rows = rows
        self.numeric = numeric
        self.suffixes = suffixes
        self.filled = [i for i, row in enumerate(rows) if any(row)]

    def first(self, name_row: int | None) -> int | None:
        """The index of that row; None if there is none. `name_row` is that of the names, if it is known."""
        named = self._clock_named_in() if name_row is None else name_row
        candidates = [i for i in self.filled if not is_comment(self.rows[i]) and (named is None or i > named)]
        if named is None:
            first = self._start_of_run(candidates)
        else:
            first = next((i for i in candidates if self._is_whole(i) and is_value(self._lead(i))), None)
        if first is None:
            return None
        for i in reversed([i for i in candidates if i < first]):
            if not self._is_damaged_sample(i, first, named is not None):
                break
            first = i
        return first

    def _lead(self, index: int) -> str:
        """A row's cell in the first numeric column, which is usually the clock's."""
        row = self.rows[index]
        column = self.numeric[0]
        return row[column].removesuffix(self.suffixes[column]).strip() if column < len(row) else ""

    def _is_whole(self, index: int) -> bool:
        return len(self.rows[index]) > self.numeric[-1]

    def _share(self, index: int) -> float:
        """The share of a row's cells in the numeric columns that hold values, not counting gaps."""
        row = self.rows[index]
        present = [i for i in self.numeric if i < len(row) and not is_gap(row[i])]
        values = sum(is_value(row[i].removesuffix(self.suffixes[i]).strip()) for i in present)
        return values / len(present) if present else 0.0

    def _clock_named_in(self) -> int | None:
        """The row that names the clock. A short table before it, such as a calibration, is part of the preamble."""
        samples = 0
        for i in self.filled[:-2]:
            name = split_unit(uncommented(self._lead(i)))[0]
            if self._is_whole(i) and is_clock_name(name) and not any(map(is_stamp, self.rows[i])):
                return i
            samples += self._is_whole(i) and is_value(self._lead(i))
            if samples > PREAMBLE_TABLE:
                break
        return None

    def _start_of_run(self, candidates: list[int]) -> int | None:
        """Where the first `RUN` rows of values start; or fewer, if only a footer follows."""
        run: list[int] = []
        for position, i in enumerate(candidates):
            near_end = len(run) > 1 and len(candidates) - position <= RUN
            if self._is_whole(i) and self._share(i) == 1:
                run.append(i)
            elif not near_end and (self._share(i) < 0.5 or not is_value(self._lead(i))):
                run = []
            if len(run) == RUN:
                break
        return run[0] if run else None

    def _is_damaged_sample(self, index: int, following: int, under_names: bool) -> bool:
        lead = self._lead(index)
        if not self._is_whole(index):
            return under_names and is_value(lead)
        cells = [self.rows[index][i] for i in self.numeric]
        if all(is_gap(cell) and "-" not in cell for cell in cells):  # Dashes would be a rule, or missing units.
            return bool(lead)
        if self._share(index) < 0.5:
            return False
        # Without a clock, a word among numbers may be a sample or a setting. Refusing it is the safe side.
        under_words = index > 0 and self._is_whole(index - 1) and not self._share(index - 1)
        clockless = under_words and not under_names and not is_stamp(self._lead(following))
        return is_value(lead) or clockless or _ends_before(lead, self._lead(following))


def _ends_before(cell: str, following: str) -> bool:
    """Whether a cell such as 'about 0' ends in a time that could come before the `following` one."""
    last = (cell.split() or [""])[-1]
    numbers = [to_number(text.replace(",", "."), ".") for text in (last, following)]
    if numbers[0] is None or numbers[1] is None:
        return is_stamp(following) and cell[:1].isdigit()
    return numbers[0] < numbers[1]


def _named_width(rows: Sequence[Row], length: int, widest: int) -> int:
    """Rows that are longer than most are ragged if a header is as long, and damaged if not."""
    named = widest > length and any(len(row) == widest and not any(map(is_value, row)) for row in rows)
    return widest if named else length


def _present(rows: Sequence[Row], index: int, only_values: bool = False) -> Row:
    """A column's cells, without its gaps."""
    cells = [row[index] for row in rows if index < len(row) and not is_gap(row[index])]
    return list(filter(is_value, cells)) if only_values else cells


def _padded(row: Row, cells: list[Row], kinds: Sequence[str]) -> Row | None:
    """A header that is short of the samples' columns, with empty cells where the reason is plain."""
    lacking = len(cells) - len(row)
    if lacking < 1 or len(row) < 2:
        return None
    for i in range(len(cells) - 1):  # One name for a date and a time that a space sets apart, and for any AM or PM.
        if kinds[i] in ("date", "time of day") and i < len(row):
            parts = 1 + (kinds[i : i + 2] == ["date", "time of day"])
            parts += i + parts < len(cells) and is_half_or_zone(cells[i + parts])
            if parts - 1 == lacking:
                return [*row[: i + 1], *[""] * lacking, *row[i + 1 :]]
    unnamed_first = not cells[0] or _are_row_numbers(cells[0], cells[1:2])
    return ["", *row] if lacking == 1 and unnamed_first else None


def _are_row_numbers(cells: Row, following: list[Row]) -> bool:
    """Whether a first column is the one that R and pandas leave unnamed: rising whole numbers before a clock."""
    whole = all(cell.isascii() and cell.isdigit() for cell in cells)
    return whole and _rises([int(cell) for cell in cells]) and any(map(_rises_as_text, following))


def is_half_or_zone(cells: Row) -> bool:
    """Whether a column holds the AM, PM or zone of the time before it."""
    return bool(cells) and all(re.fullmatch(r"[AP]M|UTC|Z|[A-Z]{2,3}T", cell) for cell in cells)


def _rises(numbers: Sequence[float]) -> bool:
    return all(low < high for low, high in pairwise(numbers))


def _rises_as_text(cells: Row) -> bool:
    """Whether a column could be a clock."""
    try:
        return all(map(is_stamp, cells)) or _rises([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return False


def _numbers_the_columns(rows: Sequence[Row], first: int) -> bool:
    """Whether the first row of values is 0, 1, 2, ...: the header that pandas gives to columns without names."""
    cells = [cell for cell in rows[first] if cell]
    counts = len(cells) > 1 and cells == [str(i) for i in range(len(cells))]
    return counts and first + 1 < len(rows) and not all(cell.lstrip("-").isdigit() for cell in rows[first + 1])
