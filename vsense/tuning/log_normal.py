"""The prior that every tuned value has."""

from typing import NamedTuple

import numpy as np


class LogNormal(NamedTuple):
    """A log-normal prior on a positive parameter, cut off at `low` and `high`."""

    median: float
    factor: float = 1.0
    """One standard deviation, as a factor. 1 fixes the parameter at `median`."""
    low: float = 0.0
    high: float = np.inf
    start: float = np.nan
    """Where the search begins, if not at `median`."""
