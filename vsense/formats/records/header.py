"""Find a table's names and units among the rows above its samples, and what else those rows state."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from vsense.formats.records.cells import NUMBER, is_gap, is_value, uncommented
from vsense.formats.records.ticks import clock_owner, is_clock_name
from vsense.formats.units import common_unit, is_blank, is_unit, split_unit

Row = list[str]

_UNITS_KEY = r"(?:(?:vertical|y|engineering|eng\.?|physical)[ _])?(?:units?|einheit(?:en)?|unités?|eu)"
_NAMES_KEY = re.compile(r"(?:channels?|signal|sensor|variable|column)?[ _]?(?:names?|title)?:?", re.IGNORECASE)
_REMARK = re.compile(r"comments?|notes?|remarks?|events?|markers?|annotations?|kommentar", re.IGNORECASE)
_UNIT_AFTER_NAME = r"(?:[ _]units?|[\s,;]+[Uu]nits?)?\s*(?:[:=(\[]| in )\s*([^\s,;)\]]+)[)\]]?\s*(?:$|[,;])"
"""What follows the name in 'acc: g', 'acc [g]', 'acc in g' and 'Channel 1: acc, Unit: g'."""
_VALUE = r"[\s:=,;]+(?P<value>[+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_RATE = re.compile(
    r"(?:^|[\s#,;])(?:(?:sampl(?:e|ing)|scan|data)[ _]?(?:rate|freq(?:uency)?)|rate|fs|abtastrate)"
    rf"\s*(?:[(\[](?P<before>k?hz)[)\]])?{_VALUE}[\s,;]*(?P<after>k?hz|sps|s/s|samples/s)?",
    re.IGNORECASE,
)
_STEP = re.compile(
    r"(?:^|[\s#,;])(?:dt|delta[ _]?t|time[ _]?step|sampl(?:e|ing)[ _]?(?:interval|period))"
    rf"\s*(?:[(\[](?P<before>\w+)[)\]])?{_VALUE}[\s,;]*(?P<after>[^\W\d]+)?",
    re.IGNORECASE,
)
_MARKER = re.compile(
    rf"(?:(?:missing|invalid|no|nan|fill|error)[ _]?(?:data|values?)(?:[ _](?:values?|code|flag))?|missing)"
    rf"{_VALUE}\W*$",
    re.IGNORECASE,
)


class HeaderError(Exception):
    """A header that does not match the samples. `row` is its index."""

    def __init__(self, cause: str, row: int) -> None:
        super().__init__(cause)
        self.row = row


class Header(NamedTuple):
    labels: Row
    """Each column's heading; empty if it has none."""
    units: Row
    """Each column's entry in a row of units."""
    row: int | None
    """The index of the row of names."""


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


def find_header(readings: Sequence[Sequence[Row]], shape: Shape, spaced: bool) -> Header:
    """The names and units of a table's columns.

    Args:
        readings: for each row above the samples, the ways in which it can be split into cells, the likeliest first.
        shape: the columns of the samples.
        spaced: white space separates the cells, so an empty cell leaves no trace.
    """
    fitted = {i: _fitted(ways, shape) for i, ways in enumerate(readings)}
    fitted = {i: row for i, row in fitted.items() if row}
    texts = {i: row for i, row in fitted.items() if _is_text(row, shape)}
    name_row = _name_row(texts, shape)
    _require_no_misfit(readings, fitted, name_row, shape, spaced)

    blank = [""] * shape.widest
    labels = blank if name_row is None else texts.pop(name_row)
    below = len(readings) if name_row is None else name_row + 1
    if not spaced and below < len(readings) and below not in fitted:  # A row of units may stop at its last entry.
        texts[below] = (readings[below][0] + blank)[: shape.widest]
    unit_row = _unit_row(texts, name_row, shape)
    units = blank if unit_row is None else texts[unit_row]
    if _NAMES_KEY.fullmatch(labels[0]):  # The first cell says what the row holds, and the clock is named in another.
        clocks = [row[0] for row in fitted.values() if is_clock_name(split_unit(row[0])[0])]
        labels = [clocks[-1] if clocks else labels[0], *labels[1:]]
    return Header(labels, [_unit_in(cell) for cell in units], name_row)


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


def stated_step(lines: Sequence[str]) -> float | None:
    """The step in s that a preamble states with its unit, as 'Sample rate: 100 Hz' does, if it states just one."""
    steps = set()
    for line in lines:
        for pattern in (_RATE, _STEP):
            for match in pattern.finditer(line):
                unit = match["before"] or match["after"] or ""
                value = float(match["value"].replace(",", "."))
                known = common_unit(unit)
                if value <= 0 or re.fullmatch(r"[1-9]\d{0,2},\d{3}", match["value"]):
                    continue
                if pattern is _RATE and unit:
                    steps.add(1 / value / (1000 if unit.lower() == "khz" else 1))
                elif pattern is _STEP and known and known.si == "s":
                    steps.add(value * known.factor)
    steps = {float(f"{step:.12g}") for step in steps}
    return steps.pop() if len(steps) == 1 else None


def stated_markers(lines: Sequence[str]) -> list[float]:
    """Markers of gaps that a preamble declares, as 'Missing values: 9999' does. A small number is a count of them."""
    values = [float(match["value"].replace(",", ".")) for match in map(_MARKER.search, lines) if match]
    return [value for value in values if value < 0 or re.match("999|32767|65535", f"{value:g}".replace(".", ""))]


def stated_units(lines: Sequence[str], names: Sequence[str], clock: str | None) -> dict[str, str]:
    """Units that a preamble gives by name ('acc: g'), as a list ('Units: s, g'), or for all ('Units: g')."""
    channels = [name for name in names if name != clock]
    found: dict[str, str] = {}
    for line in map(uncommented, lines):
        listed = re.fullmatch(rf"\W*{_UNITS_KEY}[\s\"]*[:=,;\t ](.*)", line.strip(), re.IGNORECASE)
        units = [unit for unit in re.split(r"\s*[,;\t]\s*", listed[1].strip(' ":=,;\t')) if unit] if listed else []
        units = units[0].split() if len(units) == 1 and not is_unit(units[0], thorough=False) else units
        if len(units) in (len(names), len(channels)) and all(is_unit(unit) or is_blank(unit) for unit in units):
            found |= dict(zip(names if len(units) == len(names) else channels, units, strict=True))
        elif len(units) == 1 and is_unit(units[0]):
            found |= dict.fromkeys(channels, units[0])
        for name in names:
            match = re.search(rf"(?:^|[\s,;:]){re.escape(name)}{_UNIT_AFTER_NAME}", line) if name in line else None
            if match and is_unit(match[1], thorough=False):
                found[name] = match[1]
    return found


def unplaced_unit(lines: Sequence[str]) -> str | None:
    """A line of a preamble that speaks of a unit other than SI's, as 'All values in mm' does."""
    for line in lines:
        for word in re.findall(r"(?:\bunits?\b(?: of| are| is)?[\s:=,;]+|\bin )([^\s,;]+)", line, re.IGNORECASE):
            unit = common_unit(word)
            if unit and unit.factor != 1 and unit.si != "s":
                return line.strip()
    return None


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
    timed = _has_clock(row, shape)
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
    cell = re.sub(rf"^{_UNITS_KEY}\s*([:=]\s*|$)", "", cell, flags=re.IGNORECASE)
    name, unit = split_unit(cell) if clock_owner(cell) is not None else (cell, "")
    return unit if is_clock_name(name) else re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell).strip()


def _is_unit_cell(cell: str, thorough: bool) -> bool:
    stated = cell[0] in "([" or _unit_in(cell) != cell
    return stated or cell in ("TS", "RN") or is_unit(cell, thorough)


def _unit_score(row: Row, shape: Shape, thorough: bool) -> int:
    """How many of a row's cells are units; 0 if it is no row of units."""
    cells = [row[i] for i in shape.numeric if not is_gap(row[i])]
    units = sum(_is_unit_cell(cell, thorough) for cell in cells)
    first = common_unit(_unit_in(row[shape.numeric[0]]))
    if re.fullmatch(rf"{_UNITS_KEY}:?|TS", row[0], re.IGNORECASE):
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
        lost_units = is_unit_row(cells) and (spaced or len(cells) > shape.widest)
        if (timed and len(cells) > 1) or last or lost_units:
            raise HeaderError(
                f"this header has {len(readings[i][0])} cells but the samples have {shape.width}, so it is not clear "
                "which belongs to which column; give each column one cell, and quote any that holds a separator",
                i,
            )
