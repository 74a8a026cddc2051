"""Means and deviations of columns that arrive in blocks."""

import numpy as np

from vsense.statespace.arrays import Array


class Moments:
    """NaN is left out."""

    def __init__(self, columns: int) -> None:
        self.rows, self.count = 0, np.zeros(columns, int)
        self.mean, self.peak, self._squares = np.zeros((3, columns))

    def add(self, block: Array) -> None:
        count = (~np.isnan(block)).sum(axis=0)
        mean, total = np.nansum(block, axis=0) / np.maximum(count, 1), np.maximum(self.count + count, 1)
        self._squares += np.nansum((block - mean) ** 2, axis=0) + (mean - self.mean) ** 2 * self.count * (count / total)
        self.mean += (mean - self.mean) * count / total
        self.peak = np.fmax(self.peak, np.fmax.reduce(np.abs(block), axis=0, initial=0))
        self.rows, self.count = self.rows + len(block), self.count + count

    @property
    def std(self) -> Array:
        return np.sqrt(self._squares / np.where(self.count > 0, self.count, np.nan))

    @property
    def rms(self) -> Array:
        return np.hypot(self.mean, self.std)
