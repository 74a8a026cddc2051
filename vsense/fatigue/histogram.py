"""A histogram of cycles by their range, for display. No damage is computed from it."""

from dataclasses import dataclass, field

import numpy as np

from vsense.statespace.arrays import Array

BINS_PER_DECADE = 10
BINS = 30
EMPTY = -(10**6)


@dataclass
class RangeHistogram:
    """Bins in a constant ratio, which follow the largest range. Cycles below a thousandth of it drop out."""

    top: int = EMPTY
    """The first bin holds the ranges just below 10^(top / BINS_PER_DECADE)."""
    counts: Array = field(default_factory=lambda: np.zeros(BINS))
    """Cycles, from the largest ranges down."""

    def add(self, ranges: Array, cycles: Array | float = 1.0) -> None:
        """Count each range as so many cycles."""
        sizeable = ranges > 0
        bins = np.ceil(BINS_PER_DECADE * np.log10(ranges[sizeable])).astype(int)
        if bins.size:
            counts = np.bincount(bins.max() - bins, (cycles * sizeable)[sizeable], minlength=BINS)[:BINS]
            self.merge(RangeHistogram(int(bins.max()), counts))

    def merge(self, other: "RangeHistogram") -> None:
        """Add the cycles of another histogram."""
        top = max(self.top, other.top)
        self.counts = self._counts_below(top) + other._counts_below(top)
        self.top = top

    def upper_edges(self) -> Array:
        """The largest range of each bin."""
        return 10 ** ((self.top - np.arange(BINS)) / BINS_PER_DECADE)

    def _counts_below(self, top: int) -> Array:
        if top == self.top:
            return self.counts
        return np.concatenate([np.zeros(min(top - self.top, BINS)), self.counts])[:BINS]
