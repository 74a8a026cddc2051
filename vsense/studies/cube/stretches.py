"""The cycles of a day's files that follow one another, counted once and kept beside the cube for later runs."""

import zipfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsense.analyses.campaign import Piece
from vsense.cache.store import save
from vsense.fatigue.damage import FatigueCounter
from vsense.fatigue.histogram import RangeHistogram
from vsense.fatigue.kept import KeptCycles
from vsense.statespace.arrays import Array

FOLDER = ".stretches"
DAY = 86400
FEWEST_KEPT = 4
"""Fewer files are counted about as quickly as their stretch is loaded."""


class Stretch(NamedTuple):
    """Files without a gap between them, as one history of each signal."""

    estimates: list[FatigueCounter]
    references: list[FatigueCounter]
    by_file: Array
    """The estimates' sums, with each file's piece as a history of its own: (files, signals, sums)."""

    def count_files(self, files: Iterable[tuple[Sequence[KeptCycles], Piece]]) -> None:
        """Fill an empty stretch. Each file has its estimates' and its references' cycles in turn."""
        for sums, (kept, piece) in zip(self.by_file, files, strict=True):
            for signal, (counter, cycles) in enumerate(zip(self.estimates, kept[::2], strict=True)):
                own = cycles.count(counter.empty(), piece.skipped)
                sums[signal] = own.sums()
                counter.follow_with(own)
            for counter, cycles in zip(self.references, kept[1::2], strict=True):
                if not counter.is_spoilt:  # Most signals have no reference.
                    counter.follow_with(cycles.count(counter.empty(), piece.skipped))

    def save(self, path: Path) -> None:
        counters = self.estimates + self.references
        histograms = [each.histogram or RangeHistogram() for each in self.estimates]
        arrays = {
            "by_file": self.by_file,
            "counters": np.array([[each.duration, each.missing, len(each.residual)] for each in counters]),
            "residuals": np.concatenate([each.residual for each in counters]),
            "estimates": np.array([each.closed for each in self.estimates]),
            "references": np.array([each.closed for each in self.references]),
            "tops": np.array([each.top for each in histograms]),
            "counts": np.array([each.counts for each in histograms]),
        }
        save(path, arrays)

    def load(self, path: Path) -> bool:
        """Fill an empty stretch as it was saved. False if its file is absent or damaged."""
        arrays = _arrays(path)
        if not arrays:
            return False
        self.by_file[:] = arrays["by_file"]
        durations, missing, lengths = arrays["counters"].T
        residuals = np.split(arrays["residuals"], np.cumsum(lengths, dtype=int))
        closed = [*arrays["estimates"], *arrays["references"]]
        for i, counter in enumerate(self.estimates + self.references):
            counter.duration = float(durations[i])
            counter.missing = float(missing[i])
            counter.residual = residuals[i]
            counter.closed = closed[i]
        for counter, top, counts in zip(self.estimates, arrays["tops"], arrays["counts"], strict=True):
            counter.histogram = RangeHistogram(int(top), counts)
        return True


def _arrays(path: Path) -> Mapping[str, Array]:
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), path.open("rb") as file, np.load(file) as stored:
        return dict(stored)
    return {}


def stretch_bounds(pieces: Sequence[Piece], starts: Array) -> list[slice]:
    """Which pieces make up each stretch. One ends at midnight too, so that a new day leaves the others as they are.

    `starts` are those of the pieces' files, in s since 1970.
    """
    days = np.floor(starts / DAY)
    firsts = [i for i, piece in enumerate(pieces) if not i or piece.link != "continues" or days[i] != days[i - 1]]
    return list(map(slice, firsts, [*firsts[1:], len(pieces)]))


def forget_others(kept: set[Path]) -> None:
    """Remove the stretches beside these, which the study no longer has."""
    for folder in {path.parent for path in kept}:
        for path in set(folder.iterdir()) - kept:
            path.unlink(missing_ok=True)
