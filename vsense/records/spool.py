"""A record too long for memory, in a temporary file."""

from typing import BinaryIO

import numpy as np

from vsense.diagnostics.moments import Moments
from vsense.statespace.arrays import Array

ROWS = 2**18


class Spool:
    """Read with plain reads, since the pages of a memory map would count as the process's own."""

    def __init__(self, file: BinaryIO, width: int) -> None:
        self.file, self.width, self.rows = file, width, 0

    def append(self, block: Array) -> None:
        self.file.write(np.ascontiguousarray(block, float).data)
        self.rows += len(block)

    def read(self, start: int, stop: int) -> Array:
        block = np.empty((stop - start, self.width))
        self.file.seek(start * self.width * 8)
        self.file.readinto(block.data)  # type: ignore[attr-defined]
        return block

    def trend(self, start: int, stop: int) -> tuple[Array, Array, Array]:
        """Each column's mean, its least-squares slope per row, and the row at which that line meets the mean."""
        values, rows, sums = Moments(self.width), Moments(self.width), Moments(self.width)
        for first in range(start, stop, ROWS):
            block = self.read(first, min(first + ROWS, stop))
            index = np.arange(first, first + len(block))[:, None] + 0 * block
            values.add(block)
            rows.add(index)
            sums.add(block * index)
        return values.mean, (sums.mean - values.mean * rows.mean) / rows.std**2, rows.mean
