"""Dates and times of day, as loggers and spreadsheets write them.

Stamps that differ only in their digits share a template. Each template is matched once and its fields are then cut
from all its stamps together, which is about as fast as reading numbers.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array

DAY = 86400
HOUR = 3600
SINCE_1904 = 2_082_844_800
"""Seconds from LabVIEW's epoch to 1970."""
CENTURY_PIVOT = 70
"""A year of two digits below this is in the 2000s."""

_MONTH_NAMES = (
    "jan ene gen",
    "feb fév fev",
    "mar mär mrz mrt maa",
    "apr avr abr",
    "may mai mei maj mag",
    "jun juin giu",
    "jul juil lug",
    "aug aoû aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez déc des dic",
)
ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}
ZONES |= {"EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "JST": 9, "KST": 9}
ZONES |= {"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13}
"""Hours ahead of UTC. A name that means several zones, such as CST or IST, counts as local time."""

_WORD = r"[^\W\d_]{3,10}"
_DATES = (
    r"(?P<year>\d{4})(?P<mark>[-/._ ])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
    r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second_part>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)",
    rf"(?P<day>\d\d?)(?:st|nd|rd|th)?\.?[-/ ]?(?P<name>{_WORD})\.?,?[-/ ]?(?P<year>\d{{4}}|\d\d)",
    rf"(?P<name>{_WORD})\.?[-/ ] ?(?P<day>\d\d?)(?:st|nd|rd|th)?,?[-/ ](?P<year>\d{{4}})",
    rf"(?P<year>\d{{4}})[-/ ](?P<name>{_WORD})[-/ ](?P<day>\d\d?)",
)
_WEEKDAY = r"(?:[^\W\d_]{2,10}\.?,? )?"
_FRACTION = r"(?:[.,:_](?P<fraction>\d{1,24}))?"
_ZONE = (
    r" ?(?P<half>[AaPp]\.?[Mm]\.?)? ?(?P<zone>Z|[A-Z]{2,3}[TCZ])?"
    r" ?(?:(?P<sign>[+-])(?P<zone_hours>\d\d?)(?::?(?P<zone_minutes>\d\d))?)?"
)
_TIME = rf"(?P<hour>\d\d?)[:.-](?P<minute>\d\d?)(?:[:.-](?P<second>\d\d?){_FRACTION})?{_ZONE}"
_PATTERNS = (
    *(rf"{_WEEKDAY}{date}(?:(?:[T_:-]|,? +){_TIME})?" for date in _DATES),
    rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d)[T_ -](?P<hour>\d\d):?(?P<minute>\d\d)"
    rf"(?::?(?P<second>\d\d){_FRACTION})?{_ZONE}",
    rf"{_WEEKDAY}(?P<name>{_WORD}) +(?P<day>\d\d?) {_TIME} ?(?P<year>\d{{4}})",
    r"(?P<minute>\d{1,4}):(?P<second>\d\d)[.,](?P<fraction>\d{1,24})",
    rf"(?:(?P<days>\d+)(?: days?,? |\.))?(?P<hour>\d{{1,4}}):(?P<minute>\d\d?)"
    rf"(?::(?P<second>\d\d?){_FRACTION})?{_ZONE}",
)
_NUMBERS = ("year", "month", "day", "first", "second_part", "days", "hour", "minute", "second")


class Stamps(NamedTuple):
    """One reading of a column of stamps. Whole seconds and fractions are apart, so that no digit is lost."""

    whole: Array
    """Seconds since 1970 if `dated`, else since midnight. NaN where a cell is no stamp."""
    fraction: Array
    dated: bool
    zoned: bool
    """The stamps name their zone, and have been moved to UTC."""
    period: int
    """Seconds after which a clock without a date starts again."""


def is_stamp(cell: str) -> bool:
    """Whether a cell is a date, a time of day, or both."""
    return _match(cell) is not None


def is_date(cell: str) -> bool:
    """Whether a cell is a date with no time of day."""
    match = _match(cell)
    return match is not None and match.groupdict().get("minute") is None


def has_date(cell: str) -> bool:
    match = _match(cell)
    return match is not None and "year" in match.groupdict()


def parse_stamps(cells: Sequence[str] | Array) -> tuple[Stamps, Stamps]:
    """The two readings of a column: with the day first, and with the month first. Most notations give the same."""
    fields, matches = _fields(np.ascontiguousarray(cells, str))
    dated = any("year" in match.groupdict() for match in matches)
    zoned = any(match.groupdict().get("sign") or match.groupdict().get("zone") in ZONES for match in matches)
    period = DAY if any("hour" in match.groupdict() for match in matches) else HOUR

    seconds = fields["days"] * DAY + fields["hour"] * HOUR + fields["minute"] * 60 + fields["second"]
    possible = (fields["second"] <= 60) & ((fields["minute"] < 60) | (period == HOUR))
    if dated:
        possible &= seconds <= DAY + 59  # Loggers write midnight as 24:00.
    seconds = np.where(possible & (fields["valid"] > 0), seconds - fields["ahead"], np.nan)

    def reading(day: Array, month: Array) -> Stamps:
        midnight = _midnight(fields["year"], fields["month"] + month, fields["day"] + day) if dated else 0.0
        return Stamps(midnight + seconds, fields["fraction"], dated, zoned, period)

    day_first = reading(fields["first"], fields["second_part"])
    return day_first, reading(fields["second_part"], fields["first"]) if fields["first"].any() else day_first


def _match(cell: str) -> re.Match[str] | None:
    return _match_template(re.sub(r"[1-9]", "0", cell)) if 4 <= len(cell) <= 64 else None


@lru_cache(maxsize=1024)
def _match_template(template: str) -> re.Match[str] | None:
    if not template.replace(".", "", 1).lstrip("+-").strip("0"):  # A plain number, which is most cells.
        return None
    for pattern in _PATTERNS:
        match = re.fullmatch(pattern, template)
        if match and ("name" not in match.groupdict() or _month(match["name"])):
            return match
    return None


def _month(name: str) -> int:
    """From 1 to 12, or 0 for a word that is no month."""
    for number, spellings in enumerate(_MONTH_NAMES, 1):
        if name.lower().startswith(tuple(spellings.split())):
            return number
    return 0


def _fields(cells: Array) -> tuple[dict[str, Array], list[re.Match[str]]]:
    """Each field's value in each cell, 0 where it is absent, and the templates that were found."""
    letters = cells.view(np.uint32).reshape(len(cells), -1)
    is_digit = (letters >= ord("0")) & (letters <= ord("9"))
    templates = np.where(is_digit, np.uint32(ord("0")), letters).view(cells.dtype).ravel()
    fields = {name: np.zeros(len(cells)) for name in (*_NUMBERS, "fraction", "ahead", "valid")}
    matches = []
    distinct = templates[:1] if (templates == templates[0]).all() else np.unique(templates)
    for template in distinct.tolist():
        match = _match(template.strip())
        if match:
            rows = np.flatnonzero(templates == template)
            indent = len(template) - len(template.lstrip())
            for name, values in _cut(match, letters[rows, indent:]).items():
                fields[name][rows] = values
            matches.append(match)
    if any("year" in match.groupdict() for match in matches):
        fields["valid"][fields["year"] == 0] = 0
    return fields, matches


def _cut(match: re.Match[str], letters: Array) -> dict[str, Array | float]:
    """The fields of the stamps that share one template, from their letters' codes (stamps, letters)."""
    found = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str) -> Array:
        if name not in found:
            return np.zeros(len(letters))
        digits = letters[:, slice(*match.span(name))] - float(ord("0"))
        return digits @ 10.0 ** np.arange(digits.shape[1])[::-1]

    fields: dict[str, Array | float] = {name: number(name) for name in _NUMBERS if name in found}
    fields["valid"] = 1.0
    if "fraction" in found:
        places = len(found["fraction"])
        # After a colon, as in 10:00:00:20, a short field counts milliseconds.
        counted = match.string[match.start("fraction") - 1] == ":"
        fields["fraction"] = number("fraction") / 10.0 ** (max(places, 3) if counted else places)
    if "name" in found:
        fields["month"] = _month(found["name"])
    if len(found.get("year", "")) == 2:
        year = number("year")
        fields["year"] = year + np.where(year < CENTURY_PIVOT, 2000, 1900)
    if "half" in found:
        fields["hour"] = number("hour") % 12 + (12 if found["half"][0] in "Pp" else 0)
    if "sign" in found:
        offset = number("zone_hours") * HOUR + number("zone_minutes") * 60
        fields["ahead"] = -offset if found["sign"] == "-" else offset
    else:
        fields["ahead"] = HOUR * ZONES.get(found.get("zone", ""), 0)
    return fields


def _midnight(year: Array, month: Array, day: Array) -> Array:
    """Seconds since 1970 at the start of each date; NaN if there is no such date."""
    months = ((year - 1970) * 12 + month - 1).astype(int).astype("datetime64[M]")
    first = months.astype("datetime64[D]").astype(int)
    length = (months + 1).astype("datetime64[D]").astype(int) - first
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (day <= length)
    return np.where(exists, (first + day - 1) * DAY, np.nan)
