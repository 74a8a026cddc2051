"""Local time and daylight saving."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from vsense.formats.records.stamps import HOUR
from vsense.statespace.arrays import Array

_EPOCH = datetime(1970, 1, 1)
_QUARTER_HOUR = 900
"""s. Every zone changes its clocks on a multiple of this."""
_RULES = ("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney", "Pacific/Auckland")
"""One zone for each of the common rules of when, in local time, clocks are changed."""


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


def _ahead(moment: datetime, zone: str, fold: int) -> float:
    offset = moment.replace(tzinfo=ZoneInfo(zone), fold=fold).utcoffset()
    return offset.total_seconds() if offset else 0.0
