"""Where a record starts on the clock of a table that is joined to it."""

from typing import NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.formats.records.base import Origin
from vsense.formats.records.dating import Dating
from vsense.formats.records.zones import UNCLEAR_ZONE, to_local, to_utc
from vsense.quality.findings import Finding

SHARED_ZONE = Finding("zone_shared", severity="repaired")
SHARED_START = Finding("start_shared", severity="repaired")


class FileClock(NamedTuple):
    """What the times of a file count from."""

    file: str
    origin: Origin
    dating: Dating


def start_on(table: FileClock, record: FileClock, start: float) -> tuple[float, list[Finding]]:
    """A record's start on a table's clock, and what had to be assumed. Clocks that cannot be compared are refused.

    Where only one of the two states its start or its zone in its header, they are joined by their times as written.

    Args:
        table: The table's clock.
        record: The record's own.
        start: The record's first sample, in s on its own clock.
    """
    if (table.origin == "relative") != (record.origin == "relative"):
        return _without_dates(table, record, start)
    shares_zero = table.origin == record.origin and table.dating.zero and table.dating.zero == record.dating.zero
    for clock in record, table:
        if clock.origin == "unclear" and table.file != record.file and not shares_zero:
            raise InputError(f"{clock.file}: its dates may have the day or the month first; set `day_first`")
    for clock, other in (record, table), (table, record):
        text = clock.dating.zone_text
        is_shared = other.origin == "local" and other.dating.zone_text in ("", text)
        if clock.origin == "local" and text and not is_shared:
            raise InputError(f"{clock.file}: {UNCLEAR_ZONE.format(text[:60])}")
    if table.origin == record.origin:
        return start, []
    if zone := table.dating.zone:
        return float(to_utc(np.array([start]), zone)[0]), [SHARED_ZONE]
    if zone := record.dating.zone:
        return to_local(start, zone), [SHARED_ZONE]
    return start, [Finding("mixed_zones")]


def _without_dates(table: FileClock, record: FileClock, start: float) -> tuple[float, list[Finding]]:
    """As `start_on`, where just one of the two has a date."""
    if table.origin != "relative" and table.dating.zero is not None:
        return start + table.dating.zero, [SHARED_START]
    if record.origin != "relative" and record.dating.zero is not None:
        return round(start - record.dating.zero, 6), [SHARED_START]
    undated = table if table.origin == "relative" else record
    raise InputError(f"{undated.file} has no date, so it cannot be joined by time; give it a `start`")
