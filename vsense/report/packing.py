"""Text and numbers in the compressed form that `templates/explorer_data.js` unpacks in the browser."""

import base64
import zlib
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

_LEVEL = 3
"""Higher levels take twice as long, and save a tenth."""


def packed(content: bytes) -> str:
    """Compressed, in letters that are safe anywhere in a page."""
    return base64.b64encode(zlib.compress(content, _LEVEL)).decode()


@cache
def packed_plotly() -> str:
    """The plotting library, from the Python package that ships it."""
    from plotly.offline import get_plotlyjs

    return packed(get_plotlyjs().encode())


def single_precision(values: ArrayLike) -> np.ndarray:
    """A flat copy. The values of a diverged case may become infinite, which the page leaves blank."""
    with np.errstate(over="ignore"):
        return np.array(values, "<f4").ravel()


class Numbers:
    """All the arrays of a page, end to end. Equal ones, such as the truth that many cases share, are held once."""

    def __init__(self) -> None:
        self._starts: dict[bytes, int] = {}
        self.count = 0

    def add(self, values: ArrayLike) -> tuple[int, int]:
        """Take in an array of any shape, and return where it starts and ends."""
        flat = single_precision(values)
        content = flat.tobytes()
        if content not in self._starts:
            self._starts[content] = self.count
            self.count += flat.size
        return self._starts[content], self._starts[content] + flat.size

    def packed(self) -> str:
        """The first byte of every number, then the second and so on, since like bytes compress far better."""
        by_number = np.frombuffer(b"".join(self._starts), np.uint8).reshape(-1, 4)
        return packed(by_number.T.tobytes())
