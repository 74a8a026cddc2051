"""Local time and daylight saving."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from vsense.formats.records.stamps import HOUR, ZONES
from vsense.statespace.arrays import Array

UNCLEAR_ZONE = (
    "its time zone '{}' does not say for sure how far it is from UTC; set record.timezone: "
    "a name such as Europe/Berlin if it has summer time, or else one such as UTC+01:00"
)

_EPOCH = datetime(1970, 1, 1)
_QUARTER_HOUR = 900
"""s. Every zone changes its clocks on a multiple of this."""
_RULES = ("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney", "Pacific/Auckland")
"""One zone for each of the common rules of when, in local time, clocks are changed."""
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?(?: ?h(?:ours?)?)?", re.IGNORECASE)
_PLACE = re.compile(r"[A-Z][A-Za-z]+(?:/[A-Z][\w+-]+){1,2}")
_UNIVERSAL = ("utc", "gmt", "z", "zulu", "0", "coordinated universal time", "utc (coordinated universal time)")
_ONE_OFFSET = ("WEST", "BST", "CEST", "MESZ", "EEST", "EDT", "MDT", "PDT", "AEDT", "NZDT", "JST", "KST")
"""Others, such as CET, are written both for winter time all year and for a clock that changes."""


def is_zone(name: str) -> bool:
    """Whether a name is that of a zone, such as Europe/Berlin, or a fixed offset, such as UTC+01:00."""
    try:
        _rules(name)
    except (KeyError, ValueError, OSError):
        return False
    return True


def zone_meant(text: str) -> str | None:
    """The name of the zone that a file means by a text. None if it is unknown, or may or may not have summer time."""
    place = _PLACE.search(text)
    if place and is_zone(place[0]):
        return place[0]
    bare = text.strip("() ")
    if bare.lower() in _UNIVERSAL or text.lower() in _UNIVERSAL:
        return "UTC"
    if bare in _ONE_OFFSET:
        return f"UTC{ZONES[bare]:+}"
    return bare if _OFFSET.fullmatch(bare) else None


def to_utc(local: Array, zone: str, latest: float = -np.inf) -> Array:
    """Consecutive local times in UTC, both as seconds since 1970.

    In the hour that comes twice, a time is the second once the clock has gone back. `latest` is the latest local
    time before these.
    """
    seen = ~np.isnan(local)
    quarters, index = np.unique(local[seen] // _QUARTER_HOUR, return_inverse=True)
    moments = [_EPOCH + timedelta(seconds=_QUARTER_HOUR * quarter) for quarter in quarters.tolist()]
    first, second = (np.array([_ahead(moment, zone, fold) for moment in moments])[index] for fold in (0, 1))
    before = np.maximum.accumulate(np.append(latest, local[seen]))[:-1]
    went_back = (first > second) & (local[seen] < before - HOUR / 4)
    # From there on all of that night is past the change, but next year's is not.
    turned_at = np.maximum.accumulate(np.where(went_back, local[seen], -np.inf))
    repeated = (local[seen] - turned_at < HOUR) | ((local[seen] < before) & (first > second))
    utc = local.copy()
    utc[seen] -= np.where(repeated, second, first)
    return utc


def to_local(utc: float, zone: str) -> float:
    """A time in UTC as the zone's clocks show it, both as seconds since 1970."""
    offset = datetime.fromtimestamp(utc, _rules(zone)).utcoffset()
    return utc + (offset.total_seconds() if offset else 0.0)


def daylight_saving(before: float, after: float, step: float) -> float:
    """By how many seconds daylight saving moved the clock between two local times that are `step` apart; else 0."""
    change = after - before - step
    if abs(abs(change) - HOUR) > max(step / 2, 1) or step > HOUR:
        return 0.0
    early = _EPOCH + timedelta(seconds=before)
    late = _EPOCH + timedelta(seconds=after)
    for zone in _RULES:
        moved = _ahead(late, zone, fold=int(change < 0)) - _ahead(early, zone, fold=0)
        if moved * change > 0:
            return moved
    return 0.0


def _rules(zone: str) -> tzinfo:
    offset = _OFFSET.fullmatch(zone)
    if not offset:
        return ZoneInfo(zone)
    ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
    return timezone(-ahead if offset[1] == "-" else ahead)


def _ahead(moment: datetime, zone: str, fold: int) -> float:
    offset = moment.replace(tzinfo=_rules(zone), fold=fold).utcoffset()
    return offset.total_seconds() if offset else 0.0
