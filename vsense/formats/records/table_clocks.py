"""Which columns of a table are its clocks, and which channel is on which."""

import re
from enum import IntEnum

import numpy as np

from vsense.formats.records.base import Reader
from vsense.formats.records.layout import Column, is_half_or_zone
from vsense.formats.records.ticks import clock_owner, is_clock_name, is_even_time, may_be_time
from vsense.statespace.arrays import Array

TableClock = tuple[Column, ...]
"""The column of a clock, or the several over which its stamps are spread, such as a date, a time, and AM or PM."""


def find_clocks(reader: Reader, columns: list[Column], stepped: bool) -> list[TableClock]:
    """The table's clock; or several, if it has one for each channel or group of channels.

    With `stepped`, the file or the study states a step, so a column must say by its name that it is a clock.
    """
    chosen = reader.options.time
    if chosen is False:
        return []
    timed = [column for column in columns if column.kind != "text"]
    if chosen is not None:
        found = [column for column in timed if chosen in (column.name, column.label)]
        if not found:
            names = ", ".join(column.name for column in timed)
            raise reader.error(f"there is no time column '{chosen}'; the columns are: {names}")
        return [_with_other_parts(column, columns) for column in found]
    ranks = {column.index: _clock_rank(column) for column in timed}
    best = max(timed, key=lambda column: ranks[column.index] if column.sample else 0)
    if not ranks[best.index] and not stepped:
        even: list[TableClock] = [
            (column,) for column in timed if is_even_time(_sample_numbers(column), column.stated_unit)
        ]
        return even or _unnamed_index(columns)
    if not best.sample or ranks[best.index] < (_Rank.STILL_STAMPS if reader.options.dt else _Rank.HINTED):
        return []
    others = [column for column in timed if ranks[column.index] and _is_sibling(column, best)]
    return [_with_other_parts(column, columns) for column in others]


def _unnamed_index(columns: list[Column]) -> list[TableClock]:
    """A first column without a heading, as pandas writes an index, if it rises evenly and does not count rows."""
    index, *others = columns
    values = _sample_numbers(index)
    unnamed = index.label == "column_1" and any(not column.label.startswith("column_") for column in others)
    return [(index,)] if unnamed and is_even_time(values, "s") and (values % 1).any() else []


def _sample_numbers(column: Column) -> Array:
    """A column's sample as numbers; NaN throughout if any cell is no plain number."""
    try:
        return np.array([float(cell.replace(",", ".")) for cell in column.sample])
    except ValueError:
        return np.full(len(column.sample), np.nan)


class _Rank(IntEnum):
    """How surely a column is the clock."""

    NONE = 0
    HINTED = 1
    """Its name holds a word for time, as `t_acc` does, and it rises."""
    STILL_STAMPS = 2
    STAMPS = 3
    NAMED_BUT_COARSE = 4
    """Such stamps give way to a column of seconds."""
    NAMED = 5


def _clock_rank(column: Column) -> _Rank:
    named = is_clock_name(column.name)
    if column.kind != "number":
        different = len(set(column.sample))
        if named and column.kind != "date":
            return _Rank.NAMED if different == len(column.sample) else _Rank.NAMED_BUT_COARSE
        return _Rank.STAMPS if different > 1 else _Rank.STILL_STAMPS
    if named and len(column.name) > 1:
        return _Rank.NAMED
    if clock_owner(column.name) is None or not may_be_time(column.stated_unit):
        return _Rank.NONE
    if column.name == "t":  # A capital T may be a temperature.
        return _Rank.NAMED
    steps = np.diff(_sample_numbers(column))
    return _Rank.HINTED if not steps.size or (steps.min() >= 0 and np.median(steps) > 0) else _Rank.NONE


def _is_sibling(column: Column, clock: Column) -> bool:
    """Whether a column is the clock, or another of its kind: `Time` again, `time.1`, or `t_b` beside `t_a`."""
    own = clock_owner(column.name)
    other = clock_owner(clock.name)
    if column.name == clock.name or own is None or other is None:
        return column.name == clock.name
    numbered = re.sub(r"[\W_]*\d+$", "", column.name) == clock.name
    return numbered or (not is_clock_name(clock.name) and not is_clock_name(column.name))


def _with_other_parts(column: Column, columns: list[Column]) -> TableClock:
    """A time of day with the date beside it, and its AM, PM or zone."""
    if column.kind not in ("date", "time of day"):
        return (column,)

    def nearest(kind: str) -> list[Column]:
        found = [other for other in columns if other.kind == kind]
        return sorted(found, key=lambda other: (abs(other.index - column.index), other.index))[:1]

    parts = [*nearest("date"), *nearest("time of day")]
    after = [other for other in columns if other.index == parts[-1].index + 1 and is_half_or_zone(other.sample)]
    return (*parts, *after)


def clock_for(column: Column, clocks: list[TableClock], columns: list[Column]) -> TableClock:
    """The clock that bears a channel's name; else the one before it, or after it if the table ends in a clock."""
    if len(clocks) < 2:
        return clocks[0] if clocks else ()
    own = re.sub(r"[\W_]+", "_", column.name).strip("_")
    for clock in clocks:
        if clock_owner(clock[0].name) == own:
            return clock
    if clocks[-1][-1].index == columns[-1].index and clocks[0][0].index > columns[0].index:
        return next(clock for clock in clocks if clock[0].index > column.index)
    return next((clock for clock in reversed(clocks) if clock[0].index < column.index), clocks[0])
