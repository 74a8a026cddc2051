"""Clocks that a table spreads over columns of numbers: year, month, day and so on, or a stamp and its milliseconds."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from vsense.formats.records.layout import Column
from vsense.formats.records.stamps import CENTURY_PIVOT
from vsense.statespace.arrays import Array

_HEADINGS = {
    "year": "year|yr|yy|yyyy|jahr",
    "month": "month|mon|mo|monat",
    "day": "day|dd|dy|tag",
    "day_of_year": "doy|jday|yday|day[ _]?of[ _]?year|julian[ _]?day",
    "hour": "hours?|hr|hh|stunde",
    "minute": "minutes?|min|mn|mi",
    "second": "seconds?|secs?|ss|sekunde",
    "hhmm": "hhmm|hour[ _]?minute",
    "ms": "ms|msecs?|millis(ec(ond)?s?)?",
    "us": "[uµ]s|usecs?|micros(ec(ond)?s?)?",
    "ns": "ns|nsecs?|nanos(ec(ond)?s?)?",
}
"""By the part of a time, the headings of a column that holds it."""
_FRACTION_DIGITS = {"ms": 3, "us": 6, "ns": 9}
_OF_DAY = ("hour", "minute", "second", "hhmm", "hhmmss")
_YYYYMMDD = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d")
_HHMMSS = re.compile(r"[0-2]\d[0-5]\d[0-5]\d([.,]\d+)?")
_WHOLE_SECONDS = re.compile(r"(.*[ T])?\d\d?:\d\d:\d\d")
_EPOCH_SECONDS = re.compile(r"1\d{9}")
_EPOCH = datetime(1970, 1, 1)


class SplitClock(NamedTuple):
    """The columns of such a clock. Any that hold stamps come first."""

    stamps: tuple[Column, ...]
    parts: dict[str, Column]
    """By the part of a time that it holds, each column of numbers."""

    @property
    def columns(self) -> tuple[Column, ...]:
        return (*self.stamps, *self.parts.values())

    def joined(self, cells: Array) -> Array:
        """A stamp for each entry of `cells`, which holds a row's cells in `columns` with spaces between."""
        return np.array([self._stamp(row) for row in cells.tolist()])

    def _stamp(self, row: str) -> str:
        """A row that is no time is returned as it is, to be refused with its line."""
        words = row.replace(",", ".").split()
        count = len(self.parts)
        written = " ".join(words[:-count])
        try:
            numbers = dict(zip(self.parts, map(float, words[-count:]), strict=True))
            fraction = sum(numbers.get(part, 0) / 10**digits for part, digits in _FRACTION_DIGITS.items())
            if not numbers.keys() - _FRACTION_DIGITS.keys():
                return f"{written}.{round(fraction * 1e9):09}" if 0 <= fraction < 1 else row
            seconds = _since_midnight(numbers) + fraction
            if not ("epoch" in numbers or _give_a_date(numbers)):
                return f"{written} {_time_of_day(seconds)}".strip()
            moment = _midnight(numbers) + timedelta(seconds=seconds)
        except (ValueError, OverflowError):
            return row
        return moment.isoformat(timespec="microseconds") + ("Z" if "epoch" in numbers else "")


def find_split_clock(columns: Sequence[Column], clock: tuple[Column, ...]) -> SplitClock | None:
    """The table's clock, if it is spread over columns of numbers.

    Args:
        columns: all of the table's columns.
        clock: the columns that would otherwise be its clock, if any.
    """
    parts = _parts(columns)
    fractions = {part: column for part, column in parts.items() if part in _FRACTION_DIGITS}
    of_day = {part: column for part, column in parts.items() if part in _OF_DAY}
    if len(clock) == 1 and clock[0].kind == "date":
        return SplitClock(clock, of_day | fractions) if parts.keys() & {"hour", "hhmm"} else None
    if clock and clock[0].kind != "number":
        stamps = clock[-1].sample
        are_coarse = _all_match(_WHOLE_SECONDS, clock[-1]) and len(set(stamps)) < len(stamps)
        return SplitClock(clock, fractions) if fractions and are_coarse else None
    if "epoch" in parts and fractions:
        chosen = {"epoch": parts["epoch"]} | fractions
    elif _give_a_date(parts) and parts.keys() & {"hour", "hhmm", "hhmmss"}:
        chosen = parts
    elif parts.keys() >= {"hour", "minute"}:
        chosen = of_day | fractions
    else:
        return None
    has_other_clock = clock and clock[0] not in chosen.values()
    return None if has_other_clock else SplitClock((), chosen)


def _parts(columns: Sequence[Column]) -> dict[str, Column]:
    parts: dict[str, Column] = {}
    for column in columns:
        part = _part_in(column, parts) if column.kind == "number" and column.sample else None
        if part:
            parts.setdefault(part, column)
    return parts


def _part_in(column: Column, earlier: dict[str, Column]) -> str | None:
    """The part of a time that a column holds, given the parts before it; None if it holds none."""
    name = column.name.lower()
    if name == "mm":
        return "minute" if "hour" in earlier else "month"
    if name in ("date", "datum", "yyyymmdd") and _all_match(_YYYYMMDD, column):
        return "yyyymmdd"
    if name in ("time", "zeit", "hhmmss") and _all_match(_HHMMSS, column):
        return "hhmmss"
    if re.search("sec|time|epoch", name) and _all_match(_EPOCH_SECONDS, column):
        return "epoch"
    part = next((part for part, headings in _HEADINGS.items() if re.fullmatch(headings, name)), None)
    if part in _FRACTION_DIGITS and not _all_match(re.compile(rf"\d{{1,{_FRACTION_DIGITS[part]}}}"), column):
        return None
    if part == "minute" and "hour" not in earlier:  # It may be a minimum.
        return None
    return part


def _all_match(pattern: re.Pattern[str], column: Column) -> bool:
    return all(map(pattern.fullmatch, column.sample))


def _give_a_date(parts: Mapping[str, object]) -> bool:
    return "yyyymmdd" in parts or parts.keys() >= {"year", "month", "day"} or parts.keys() >= {"year", "day_of_year"}


def _midnight(numbers: dict[str, float]) -> datetime:
    if "epoch" in numbers:
        return _EPOCH
    if "yyyymmdd" in numbers:
        return datetime.strptime(f"{numbers['yyyymmdd']:.0f}", "%Y%m%d")
    year = int(numbers["year"])
    if year < 100:
        year += 2000 if year < CENTURY_PIVOT else 1900
    if "day_of_year" in numbers:
        return datetime(year, 1, 1) + timedelta(days=int(numbers["day_of_year"]) - 1)
    return datetime(year, int(numbers["month"]), int(numbers["day"]))


def _time_of_day(seconds: float) -> str:
    minutes, second = divmod(seconds, 60)
    hour, minute = divmod(int(minutes), 60)
    return f"{hour:02}:{minute:02}:{second:09.6f}"


def _since_midnight(numbers: dict[str, float]) -> float:
    """The seconds that a row's parts add to its date."""
    hour = numbers.get("hour", 0.0)
    minute = numbers.get("minute", 0.0)
    second = numbers.get("second", numbers.get("epoch", 0.0))
    if "hhmm" in numbers:
        hour, minute = divmod(numbers["hhmm"], 100)
    if "hhmmss" in numbers:
        hhmm, second = divmod(numbers["hhmmss"], 100)
        hour, minute = divmod(hhmm, 100)
    return 3600 * hour + 60 * minute + second
