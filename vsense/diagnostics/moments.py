"""Means and deviations of columns that arrive in blocks."""

from collections.abc import Callable

import numpy as np

from vsense.statespace.arrays import Array


class Moments:
    """Each column's `count`, `mean`, `std`, `rms` and `peak` magnitude so far. NaN counts in `rows` only."""

    def __init__(self, columns: int) -> None:
        self.rows = 0
        self.count = np.zeros(columns, int)
        self.mean = np.zeros(columns)
        self.peak = np.zeros(columns)
        self._squares = np.zeros(columns)  # The sum of squared deviations from the mean.

    def add(self, block: Array) -> None:
        """Merge in a block, (rows, columns). Deviations are summed, not squares, which a large mean would drown."""
        count = np.full(block.shape[1], len(block))
        total: Callable[..., Array] = np.sum
        gaps = np.isnan(block)
        if gaps.any():  # Only then is it worth the copies that nansum makes.
            count -= gaps.sum(axis=0)
            total = np.nansum
        mean = total(block, axis=0) / np.maximum(count, 1)
        shift = mean - self.mean
        share = count / np.maximum(self.count + count, 1)
        self._squares += total((block - mean) ** 2, axis=0) + shift**2 * self.count * share
        self.mean += shift * share
        self.peak = np.fmax(self.peak, np.fmax.reduce(np.abs(block), axis=0, initial=0))
        self.rows += len(block)
        self.count = self.count + count

    @property
    def std(self) -> Array:
        return np.sqrt(self._squares / np.where(self.count > 0, self.count, np.nan))

    @property
    def rms(self) -> Array:
        return np.hypot(self.mean, self.std)
