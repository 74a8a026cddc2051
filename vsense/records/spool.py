"""Channels too long for memory, in a temporary file."""

from typing import BinaryIO

import numpy as np

from vsense.statespace.arrays import Array


class Spool:
    """Rows of `width` channels. It uses plain reads, since the pages of a memory map count as the process's own."""

    def __init__(self, file: BinaryIO, width: int) -> None:
        self.file = file
        self.width = width
        self._last: tuple[int, int, Array] | None = None

    def append(self, block: Array) -> None:
        self.file.write(np.ascontiguousarray(block, float).data)

    def column(self, index: int, start: int, stop: int) -> Array:
        """One channel's samples from `start` up to `stop`. The rows are kept for the next channel."""
        if self._last is None or self._last[:2] != (start, stop):
            block = np.empty((stop - start, self.width))
            self.file.seek(start * self.width * block.itemsize)
            self.file.readinto(block.data)  # type: ignore[attr-defined]
            self._last = start, stop, block
        return self._last[2][:, index]
