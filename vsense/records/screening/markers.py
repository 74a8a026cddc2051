"""Numbers that loggers write in place of a missing value."""

import re

import numpy as np

from vsense.records.screening.timeline import present, typical
from vsense.statespace.arrays import Array

FILL = 1e30
"""No measurement in any unit is this large. NetCDF's fill value and the largest float are."""
CODES = {99.0, 99.9, 999.0, 2.0**15 - 1, 2.0**15, 2.0**16 - 1, 2.0**31 - 1, 2.0**31, 2.0**32 - 1}
"""Magnitudes that are markers as they stand: short rows of nines, and the ends of the integer types."""
NINES = re.compile(r"[679]\.9{3,}0*e")
"""Rows of nines in any decade, since a marker may have been converted with its channel, and 6999 and 7999."""
APART = 10.0
"""A marker lies this many typical steps beyond all the other values."""


def find_markers(values: Array) -> list[float]:
    """The values that look like a marker and lie well outside the rest of the channel, (samples,)."""
    markers: list[float] = []
    rest = present(values)
    while rest.size:
        found = [extreme for extreme in {float(rest.min()), float(rest.max())} if _is_marker(extreme, rest)]
        if not found:
            break
        markers += found
        rest = rest[~np.isin(rest, found)]
    return sorted(markers)


def _is_marker(extreme: float, values: Array) -> bool:
    size = abs(extreme)
    if size >= FILL:
        return True
    if size not in CODES and not NINES.match(f"{size:.6e}"):
        return False
    rest = values[values != extreme]
    if not rest.size:
        return extreme <= -999
    distance = np.abs(rest - extreme).min()
    # A true extreme, such as a pitch of 99 or a sine's 0.9999, is reached by steps like the others.
    steps = np.abs(np.diff(rest))
    far = distance > APART * typical(steps) and distance > steps.max(initial=0.0) / APART
    return bool(far and (size >= 999 or distance > np.ptp(rest) > 0))
