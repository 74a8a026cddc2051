"""The mean or the straight line through a channel that arrives in blocks."""

import numpy as np

from vsense.statespace.arrays import Array


class Trend:
    """Least squares over the samples that are no gaps. `middle` is about the middle row, which keeps the sums small."""

    def __init__(self, linear: bool, middle: float) -> None:
        self.linear = linear
        self.middle = middle
        self._normal = np.zeros((2, 2))
        self._sums = np.zeros(2)

    def add(self, values: Array, first: int) -> None:
        """Take in samples, of which the first is in row `first`."""
        seen = ~np.isnan(values)
        values = values[seen]
        self._normal[0, 0] += len(values)
        self._sums[0] += values.sum()
        if self.linear:
            rows = np.flatnonzero(seen) + (first - self.middle)
            total = rows.sum()
            self._normal += np.array([[0.0, total], [total, rows @ rows]])
            self._sums[1] += rows @ values

    def removed_from(self, values: Array, first: int) -> Array:
        count = self._normal[0, 0]
        if not self.linear or count < 2:
            return values - self._sums[0] / max(count, 1)
        level, slope = np.linalg.solve(self._normal, self._sums)
        return values - level - slope * (np.arange(len(values)) + first - self.middle)
