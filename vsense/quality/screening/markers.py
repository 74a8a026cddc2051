"""Numbers that loggers write in place of a missing value."""

import re

import numpy as np

from vsense.quality.screening.timeline import present, typical
from vsense.quality.settings import ScreeningLimits
from vsense.statespace.arrays import Array

FILL = 1e30
"""No measurement in any unit is this large. NetCDF's fill value and the largest float are."""
CODES = {99.0, 99.9, 999.0, 999.25, 2.0**15 - 1, 2.0**15, 2.0**16 - 1, 2.0**31 - 1, 2.0**31, 2.0**32 - 1}
"""Magnitudes that are markers as they stand: short rows of nines, 999.25, and the ends of the integer types."""
NINES = re.compile(r"[679]\.9{3,}0*e")
"""Rows of nines in any decade, since a marker may have been converted with its channel, and 6999 and 7999."""
ROUND = re.compile(r"1\.0+e|([1-8])\.\1{3,}0*e")
"""A power of ten or a row of one digit, such as 8888. A load may truly have such a value."""


def find_markers(values: Array, limits: ScreeningLimits) -> list[float]:
    """The values that look like a marker and lie well outside the rest of the channel, (samples,)."""
    markers: list[float] = []
    rest = present(values)
    while rest.size:
        extremes = {float(rest.min()), float(rest.max())}
        found = [extreme for extreme in extremes if _is_marker(extreme, rest, limits)]
        if not found:
            break
        markers += found
        rest = rest[~np.isin(rest, found)]
    return sorted(markers)


def _is_marker(extreme: float, values: Array, limits: ScreeningLimits) -> bool:
    size = abs(extreme)
    if size >= FILL:
        return True
    is_code = size in CODES or NINES.match(f"{size:.6e}")
    if not is_code and not (size >= 999 and ROUND.match(f"{size:.6e}")):
        return False
    rest = values[values != extreme]
    if not is_code:
        return bool(rest.size and np.abs(rest - extreme).min() > limits.round_marker_distance * np.ptp(rest) > 0)
    if not rest.size:
        return extreme <= -999
    distance = np.abs(rest - extreme).min()
    # A true extreme, such as a pitch of 99 or a sine's 0.9999, is reached by steps like the others.
    steps = np.abs(np.diff(rest))
    far = distance > max(limits.marker_distance * typical(steps), steps.max(initial=0.0) / limits.marker_distance)
    return bool(far and (size >= 999 or distance > np.ptp(rest) > 0))
