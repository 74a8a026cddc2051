"""Find a table's names and units among the rows above its samples."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from vsense.formats.records.cells import NUMBER, is_gap, is_value
from vsense.formats.records.levels import headings
from vsense.formats.records.ticks import clock_owner, is_clock_name
from vsense.formats.units import common_unit, is_unit, split_unit

Row = list[str]

UNITS_KEY = r"(?:(?:vertical|y|engineering|eng\.?|physical)[ _])?(?:units?|einheit(?:en)?|unités?|eu)"
_NAMES_KEY = re.compile(r"(?:channels?|signal|sensor|variable|column)?[ _]?(?:names?|title)?:?", re.IGNORECASE)
_REMARK = re.compile(r"comments?|notes?|remarks?|events?|markers?|annotations?|kommentar", re.IGNORECASE)


class HeaderError(Exception):
    """A header that does not match the samples. `row` is its index, if it is in the file."""

    def __init__(self, cause: str, row: int | None) -> None:
        super().__init__(cause)
        self.row = row


class Header(NamedTuple):
    labels: Row
    """Each column's heading; empty if it has none."""
    units: Row
    """Each column's entry in a row of units."""
    row: int | None
    """The index of the row of names."""
    aliases: Row
    """Each column's cell in that row, where its heading is made of several rows; else empty."""


class Given(NamedTuple):
    """What the user says of a header. None for what is to be detected."""

    name_row: int | None = None
    unit_row: int | None = None
    """The indices of these rows."""
    labels: Row | None = None


class Shape(NamedTuple):
    """What a header must match."""

    width: int
    """The cells in a row of samples, without empty ones at its end."""
    widest: int
    """The cells in the longest such row."""
    numeric: list[int]
    """The columns of numbers or stamps."""
    padded: Callable[[Row], Row | None]
    """Fits a header that lacks a cell for a known reason, such as a column of row numbers."""


def find_header(readings: Sequence[Sequence[Row]], shape: Shape, spaced: bool, given: Given) -> Header:
    """The names and units of a table's columns.

    Args:
        readings: for each row above the samples, the ways in which it can be split into cells, the likeliest first.
        shape: the columns of the samples.
        spaced: white space separates the cells, so an empty cell leaves no trace.
        given: what is not to be detected.
    """
    fitted = {i: _fitted(ways, shape) for i, ways in enumerate(readings)}
    fitted = {i: row for i, row in fitted.items() if row}
    texts = {i: row for i, row in fitted.items() if _is_text(row, shape)}
    texts.pop(-1 if given.unit_row is None else given.unit_row, None)
    name_row = _name_row(texts, shape) if given.name_row is None else given.name_row
    if given.labels is None and name_row is not None and name_row not in fitted:
        raise _misfit("this header", readings[name_row][0], shape, name_row)
    if given == Given():
        _require_no_misfit(readings, fitted, name_row, shape, spaced)

    blank = [""] * shape.widest
    labels = blank if name_row is None else fitted.get(name_row, blank)
    texts = {i: row for i, row in texts.items() if i != name_row}
    below = len(readings) if name_row is None else name_row + 1
    if not spaced and below < len(readings) and below not in fitted:  # A row of units may stop at its last entry.
        texts[below] = (readings[below][0] + blank)[: shape.widest]
    unit_row = _unit_row(texts, name_row, shape)
    units = blank if unit_row is None else texts[unit_row]
    if given.unit_row is not None:
        unit_row = given.unit_row
        units = _given_units(readings[unit_row], shape, spaced, unit_row)
    units = [_unit_in(cell) for cell in units]
    if given.labels is not None:
        return _renamed(Header(labels, units, name_row, blank), given.labels, shape)
    header = Header(labels, units, name_row, blank)
    if given.name_row is None and name_row is not None:
        header = _with_levels(header, _levels(fitted, name_row, unit_row), shape, _by_pandas(fitted))
    labels = headings(header.labels)
    if _NAMES_KEY.fullmatch(labels[0]):  # The first cell says what the row holds, and the clock is named in another.
        clocks = [row[0] for row in fitted.values() if is_clock_name(split_unit(row[0])[0])]
        labels = [clocks[-1] if clocks else labels[0], *labels[1:]]
    return header._replace(labels=labels)


def _given_units(ways: Sequence[Row], shape: Shape, spaced: bool, row: int) -> Row:
    """The cells of the row that is said to hold the units. It may stop at its last entry, if separators show that."""
    units = _fitted(ways, shape)
    if not units and (spaced or len(ways[0]) > shape.widest):
        raise _misfit("this row of units", ways[0], shape, row)
    return units or (ways[0] + [""] * shape.widest)[: shape.widest]


def _renamed(header: Header, labels: Row, shape: Shape) -> Header:
    """The header with the user's names. The units in the file's own names still hold."""
    fitted = _fitted([labels], shape)
    if not fitted:
        raise _misfit("record.columns", labels, shape, None)
    units = [unit or split_unit(label)[1] for label, unit in zip(header.labels, header.units, strict=True)]
    return header._replace(labels=fitted, units=units)


def _levels(fitted: dict[int, Row], name_row: int, unit_row: int | None) -> list[Row]:
    """The rows of words that adjoin the names, with the names among them, and without the units."""

    def is_level(index: int) -> bool:
        cells = fitted.get(index, [])[1:]
        return index == unit_row or (any(cells) and not any(re.search(r"[:=]", cell) for cell in cells))

    first = name_row
    while is_level(first - 1):
        first -= 1
    last = name_row
    while is_level(last + 1):
        last += 1
    return [fitted[i] for i in range(first, last + 1) if i != unit_row and i in fitted]


def _by_pandas(fitted: dict[int, Row]) -> bool:
    """Whether a header has pandas' form: above the index stand nothing, or the levels' names and then its own alone."""
    *levels, last = fitted.values()
    if not any(last[1:]):
        return all(not level[0] or level[0].islower() for level in levels)
    return not any(row[0] for row in fitted.values())


def _with_levels(header: Header, levels: list[Row], shape: Shape, by_pandas: bool) -> Header:
    """Joins the levels of a header, as in `wind_mean`, where one does not name the columns or pandas wrote them.

    A spreadsheet leaves the cells empty that are merged with the one before.
    """
    headed = [i for i in shape.numeric if i and any(level[i] for level in levels)]
    channels = [i for i in headed if by_pandas or clock_owner(header.labels[i]) is None]
    names = [header.labels[i] for i in channels]
    if len(levels) < 2 or not channels or (len(set(names)) == len(names) and all(names) and not by_pandas):
        return header
    labels = list(header.labels)
    units = list(header.units)
    parts = [""] * len(levels)
    for i in channels:
        merged = next((depth for depth, level in enumerate(levels) if level[i]), 0)
        parts = [*parts[:merged], *(level[i] for level in levels[merged:])]
        labels[i] = "_".join(split_unit(part)[0] for part in parts if part)
        units[i] = units[i] or next(filter(None, (split_unit(part)[1] for part in parts)), "")
        if merged and by_pandas and not units[i] and not header.units[channels[-1]]:  # The units are merged too.
            units[i] = units[i - 1]
    if len({labels[i] for i in channels}) < len(channels):
        return header
    aliases = [label if names.count(label) == 1 else "" for label in header.labels]
    return header._replace(labels=labels, units=units, aliases=aliases)


def _name_row(texts: dict[int, Row], shape: Shape) -> int | None:
    """The index of the row of text that is likeliest to hold the names. The last wins a tie."""
    candidates = [i for i in texts if not _unit_score(texts[i], shape, thorough=False) or _heads_columns(i, texts)]
    if candidates:
        return max(candidates, key=lambda i: (_name_score(texts[i], shape), i))
    # Names such as 'm, g' look like units, but a row of units would have brackets or names above it.
    return next((i for i, row in texts.items() if not all(cell[:1] in "([" for cell in row)), None)


def _unit_row(texts: dict[int, Row], name_row: int | None, shape: Shape) -> int | None:
    """The row with the most units. pint is asked only if there is none, and only about those near the names."""
    scores = {i: _unit_score(row, shape, thorough=False) for i, row in texts.items()}
    if not any(scores.values()) and name_row is not None:
        scores = {i: _unit_score(row, shape, thorough=True) for i, row in texts.items() if abs(i - name_row) <= 2}
    return max((i for i in scores if scores[i]), key=lambda i: (scores[i], i), default=None)


def ends_in_remarks(row: Row) -> bool:
    """Whether a header's last column is for remarks, which most rows leave out."""
    return bool(_REMARK.fullmatch(next((cell for cell in reversed(row) if cell), "")))


def is_unit_row(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    return bool(cells) and 2 * sum(_is_unit_cell(cell, thorough=False) for cell in cells) > len(cells)


def _fitted(ways: Sequence[Row], shape: Shape) -> Row:
    """The first way of splitting a row that gives one cell for each column; empty if none does."""
    for row in ways:
        used = max((i + 1 for i, cell in enumerate(row) if cell), default=0)
        if used and len(row) >= shape.width and all(map(_REMARK.fullmatch, row[shape.widest : used])):
            return (row + [""] * shape.widest)[: shape.widest]
        padded = shape.padded(row)
        if padded:
            return (padded + [""] * shape.widest)[: shape.widest]
    return []


def _is_text(row: Row, shape: Shape) -> bool:
    """Whether a row could hold names or units. Names may be numbers, such as heights, if the clock has a name."""
    cells = [row[i] for i in shape.numeric]
    if _has_clock(row, shape) and all(map(NUMBER.fullmatch, cells[1:])) and len(set(cells)) == len(cells):
        return True
    is_setting = len(cells) == 2 and is_value(cells[1])  # Such as 'Gain, 100'.
    words = sum(bool(cell) and not is_value(cell) for cell in cells)
    return 2 * words >= len(cells) and not is_setting


def _has_clock(row: Row, shape: Shape) -> bool:
    names = [split_unit(row[i])[0] for i in shape.numeric if clock_owner(row[i]) is not None or is_clock_name(row[i])]
    return any(is_clock_name(name) or re.match(r"time|zeit", name, re.IGNORECASE) for name in names)


def _heads_columns(index: int, texts: dict[int, Row]) -> bool:
    """Whether a row such as 'time, m, g' holds names. It holds units if the row above leaves its first cell empty."""
    above = texts.get(index - 1)
    under_names = above and _NAMES_KEY.fullmatch(above[0]) and "=" not in above
    return is_clock_name(split_unit(texts[index][0])[0]) and not under_names


class _NameScore(NamedTuple):
    """What speaks for a row as that of the names. Rows are compared by the first field in which they differ."""

    is_complete_header: bool
    """It names a clock, and holds only words, all different."""
    says_names: bool
    """It starts with a word such as `Channel`, and its other cells differ."""
    clock_and_words: bool
    names_clock: bool
    only_words: bool
    distinct: bool
    filled: bool
    ends_in_no_unit: bool
    """Its last cell is nothing like `m/s`."""


def _name_score(row: Row, shape: Shape) -> _NameScore:
    cells = [row[i] for i in shape.numeric]
    channels = [cell for cell in cells[1:] if clock_owner(cell) is None]
    words = not any(is_value(cell) or "=" in cell or cell.endswith(":") for cell in cells)
    distinct = all(channels) and len(set(channels)) == len(channels)
    keyed = bool(row[0]) and bool(_NAMES_KEY.fullmatch(row[0]))
    timed = _has_clock(row, shape) and not any(cell.endswith(":") for cell in cells[1:-1])  # As in 'Time zone: UTC'.
    return _NameScore(
        is_complete_header=timed and words and distinct,
        says_names=keyed and distinct,
        clock_and_words=timed and words,
        names_clock=timed,
        only_words=words,
        distinct=distinct,
        filled=all(cells),
        ends_in_no_unit="/" not in cells[-1] or not common_unit(cells[-1]),
    )


def _unit_in(cell: str) -> str:
    """The unit in a cell such as '[g]' or 'Unit: g'."""
    cell = re.sub(rf"^{UNITS_KEY}\s*([:=]\s*|$)", "", cell, flags=re.IGNORECASE)
    name, unit = split_unit(cell) if clock_owner(cell) is not None else (cell, "")
    return unit if is_clock_name(name) else re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell).strip()


def _is_unit_cell(cell: str, thorough: bool) -> bool:
    stated = cell[0] in "([" or _unit_in(cell) != cell
    return stated or cell in ("TS", "RN") or is_unit(cell, thorough)


def _unit_score(row: Row, shape: Shape, thorough: bool) -> int:
    """How many of a row's cells are units; 0 if it is no row of units."""
    cells = [row[i] for i in shape.numeric if not is_gap(row[i])]
    statistics = not {"mean", "max", "std"}.isdisjoint(cells)  # Beside these, 'min' is no minute.
    units = sum(_is_unit_cell(cell, thorough) and not (statistics and cell == "min") for cell in cells)
    first = common_unit(_unit_in(row[shape.numeric[0]]))
    if re.fullmatch(rf"{UNITS_KEY}:?|TS", row[0], re.IGNORECASE):
        return len(row) + 1
    is_setting = ": " in _unit_in(row[shape.numeric[0]])  # Such as 'Channel 1: acc, Unit: g'.
    if is_setting or any(cell != "1" and is_value(cell) for cell in cells):
        return 0
    # A clock's unit marks the row whatever the others are, but 'seconds' may be the clock's name.
    marked = first is not None and first.si == "s" and not is_clock_name(row[shape.numeric[0]])
    return units if marked or 2 * units >= len(cells) else 0


def _require_no_misfit(
    readings: Sequence[Sequence[Row]], fitted: dict[int, Row], name_row: int | None, shape: Shape, spaced: bool
) -> None:
    """Refuse a row that looks like the names or the units, but has not one cell for each column."""
    filled = [i for i, ways in enumerate(readings) if any(ways[0])]
    has_clock = name_row is not None and _has_clock(fitted[name_row], shape)
    for i in filled[-3:]:
        cells = [cell for cell in readings[i][0] if cell]
        if i in fitted or any(is_value(cell) or cell.endswith(":") or "=" in cell for cell in cells):
            continue
        timed = is_clock_name(split_unit(cells[0])[0]) and not has_clock
        last = i == filled[-1] and len(cells) > 1 and not has_clock and (name_row is None or i > name_row + 1)
        names_index = len(cells) == 1 and is_clock_name(cells[0])
        lost_units = is_unit_row(cells) and not names_index and (spaced or len(cells) > shape.widest)
        if (timed and len(cells) > 1) or last or lost_units:
            raise _misfit("this header", readings[i][0], shape, i)


def _misfit(what: str, cells: Row, shape: Shape, row: int | None) -> HeaderError:
    return HeaderError(
        f"{what} has {len(cells)} cells but the samples have {shape.width}, so it is not clear which belongs to which "
        "column; give one name for each as record.columns",
        row,
    )
