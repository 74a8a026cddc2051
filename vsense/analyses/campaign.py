"""Fatigue over all the files of a campaign: which files count, in what order, and their total."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from vsense.fatigue.damage import MOST_MISSING, FatigueCounter

CLOCK_ROUNDING = 1e-3
"""In s. Files that overlap by less do so only through the rounding of their dates."""

Link = Literal["continues", "after_gap", "undated"]
"""How a file follows the one before it."""


class CampaignFile(NamedTuple):
    """What decides whether a file counts."""

    start: float
    """In s since 1970; NaN if the file has no date."""
    duration: float
    """The seconds that are scored."""
    fault: str
    """Why its result cannot be used; empty if it can."""
    lead: float = 0.0
    """The seconds from its start to the part that is scored."""


class Piece(NamedTuple):
    """The part of a file that counts."""

    file: int
    """The file's index."""
    skipped: float
    """The seconds at the start of its scored part that earlier files cover."""
    duration: float
    """The seconds that are left."""
    link: Link


class Selection(NamedTuple):
    """The files of a campaign, sorted into those that count and the others."""

    pieces: list[Piece]
    """Those of dated files in time order, and then the others."""
    reasons: list[str]
    """For every file, why it is left out; empty if it counts."""
    elapsed: float
    """The seconds from the start of the first dated file to the end of the last; 0 without dates."""

    @property
    def order(self) -> list[int]:
        """The indices of the files that count."""
        return [piece.file for piece in self.pieces]


def select_files(files: Sequence[CampaignFile]) -> Selection:
    """Leave out the faulty files, and the time that is covered twice. Of two files with one span, the first counts."""
    reasons = [file.fault for file in files]
    sound = [i for i, file in enumerate(files) if not file.fault]
    dated = [i for i in sound if not np.isnan(files[i].start)]
    # Of two that start together the longer comes first, so that a copy which was cut off does not displace it.
    dated.sort(key=lambda i: (files[i].start, -files[i].duration))
    pieces = []
    end = -np.inf
    for i in dated:
        start, duration, _, lead = files[i]
        overlap = end - start - lead
        skipped = overlap if overlap > CLOCK_ROUNDING else 0.0
        negligible = MOST_MISSING * duration
        if duration - skipped <= negligible:
            reasons[i] = "repeated: an earlier file covers the same time"
            continue
        link: Link = "continues" if start - end <= negligible else "after_gap"
        pieces.append(Piece(i, skipped, duration - skipped, link))
        end = start + lead + duration
    elapsed = end - files[dated[0]].start - files[dated[0]].lead if pieces else 0.0
    pieces += [Piece(i, 0.0, files[i].duration, "undated") for i in sound if np.isnan(files[i].start)]
    return Selection(pieces, reasons, elapsed)


class Joined:
    """One signal over the files of a campaign, which arrive as `Selection.pieces` has them.

    Dates put files in order, so the rainflow residual of a dated file is carried into the next. A file without a date
    is a history of its own. A run is a series of files without a gap between them.

    Args:
        like: A counter with the settings for this signal.
    """

    def __init__(self, like: FatigueCounter) -> None:
        self._run = like.empty()
        self.whole = like.empty()
        """All cycles, once `finish` has been called."""
        self.in_runs = np.zeros_like(self.whole.closed)
        """The counter's sums if each run is a history of its own."""

    def add(self, counter: FatigueCounter, link: Link) -> None:
        """Take over the cycles of the next file, or of several without a gap. `link` is that of the first."""
        if link == "continues":
            self._run.follow_with(counter)
            return
        self._end_run()
        self._run = counter
        if link == "undated":
            counter.end()

    def finish(self) -> None:
        """Count what is left as half cycles."""
        self._end_run()
        self.whole.end()

    def _end_run(self) -> None:
        self.in_runs += self._run.sums()
        self.whole.follow_with(self._run)
