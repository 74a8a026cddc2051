"""Channels too long for memory, in a temporary file."""

from bisect import bisect_right
from typing import BinaryIO

import numpy as np

from vsense.statespace.arrays import Array


class Spool:
    """Blocks of `width` channels, each stored channel by channel, since that is how they are read.

    It uses plain reads, since the pages of a memory map count as the process's own.
    """

    def __init__(self, file: BinaryIO, width: int) -> None:
        self.file = file
        self.width = width
        self._edges = [0]  # The first row of each block, and the number of rows.

    def append(self, block: Array) -> None:
        """Add rows, (rows, width). All are added before any is read."""
        self.file.write(np.ascontiguousarray(block.T, float).data)
        self._edges.append(self._edges[-1] + len(block))

    def column(self, index: int, start: int, stop: int) -> Array:
        """One channel's samples from `start` up to `stop`."""
        values = np.empty(stop - start)
        row = start
        while row < stop:
            block = bisect_right(self._edges, row) - 1
            first, end = self._edges[block : block + 2]
            position = first * self.width + index * (end - first) + row - first
            self.file.seek(position * values.itemsize)
            self.file.readinto(values[row - start : end - start].data)  # type: ignore[attr-defined]
            row = end
        return values
