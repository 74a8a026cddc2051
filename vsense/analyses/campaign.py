"""Fatigue over all the files of a campaign: which files count, in what order, and their total."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from vsense.fatigue.damage import FatigueCounter

MOST_OVERLAP = 0.5
"""A file that shares more than this part of its time with earlier ones would count their cycles twice."""


class CampaignFile(NamedTuple):
    """What decides whether a file counts."""

    start: float
    """In s since 1970; NaN if the file has no date."""
    duration: float
    """In s."""
    fault: str
    """Why its result cannot be used; empty if it can."""


class Selection(NamedTuple):
    """The files of a campaign, sorted into those that count and the others."""

    order: list[int]
    """The indices of the files that count, in time order."""
    reasons: list[str]
    """For every file, why it is left out; empty if it counts."""
    elapsed: float
    """The seconds from the first file's start to the last one's end; without dates, the time that they cover."""


def select_files(files: Sequence[CampaignFile]) -> Selection:
    """Leave out the faulty and the repeated files. Without dates on all the others, their own order stands."""
    reasons = [file.fault for file in files]
    sound = [i for i, file in enumerate(files) if not file.fault]
    if not sound or any(np.isnan(files[i].start) for i in sound):
        return Selection(sound, reasons, sum(files[i].duration for i in sound))
    order = []
    end = -np.inf
    # Of two that start together the longer comes first, so that a copy which was cut off does not displace it.
    for i in sorted(sound, key=lambda i: (files[i].start, -files[i].duration)):
        if end - files[i].start > MOST_OVERLAP * files[i].duration:
            reasons[i] = "repeated: an earlier file covers the same time"
        else:
            order.append(i)
            end = max(end, files[i].start + files[i].duration)
    return Selection(order, reasons, end - files[order[0]].start)


def joined(files: Iterable[list[FatigueCounter]]) -> list[FatigueCounter]:
    """Each signal's counter over all files, with the residual of one file carried into the next."""
    totals: list[FatigueCounter] = []
    for counters in files:
        totals = totals or [FatigueCounter(each.fatigue, each.stress_factor, histogram=True) for each in counters]
        for total, counter in zip(totals, counters, strict=True):
            total.follow_with(counter)
    return totals
