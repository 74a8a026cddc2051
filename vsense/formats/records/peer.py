"""Ground motions in the format of the PEER database: one channel, whose samples run along the rows."""

import re
from pathlib import Path

import numpy as np

from vsense.files import read_text
from vsense.formats.records.base import FileOptions, Waveform
from vsense.formats.records.vectors import Vector, Vectors

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_SIZES = (
    re.compile(rf"NPTS\s*=\s*(\d+)[\s,]*DT\s*=\s*({_NUMBER})", re.IGNORECASE),
    re.compile(rf"^\s*(\d+)[\s,]+({_NUMBER})\s+NPTS", re.IGNORECASE),
)
_BY_SUFFIX = {".at2": ("acceleration", "g"), ".vt2": ("velocity", "cm/s"), ".dt2": ("displacement", "cm")}


class Peer(Vectors):
    """The channel is named `acceleration`, `velocity` or `displacement`."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        lines = read_text(path).splitlines()
        searches = [(i, form.search(line)) for i, line in enumerate(lines[:10]) for form in _SIZES]
        sizes = [(i, match) for i, match in searches if match]
        if not sizes:
            raise self.error("found no line with NPTS and DT, so it is not a PEER record")
        top, match = sizes[0]
        count = int(match[1])
        with self.decoding("a PEER record"):
            # A negative number may follow the one before without a space.
            values = np.array(re.sub(r"(?<=\d)-", " -", " ".join(lines[top + 1 :])).strip("\x1a\0 ").split(), float)
        if len(values) < count or values[count:].any():
            raise self.error(f"it is truncated or mismatched: it has {len(values)} values, but NPTS is {count}")
        name, unit = _BY_SUFFIX.get(path.suffix.lower(), ("acceleration", "a unit that is not stated"))
        stated = re.search(r"(acceleration|velocity|displacement).*UNITS OF +([^\s,]+)", "\n".join(lines[:top]), re.I)
        if stated:
            name = stated[1].lower()
            unit = stated[2].lower().rstrip(".").replace("sec", "s")
        self.add_vector(name, unit, Vector(values[:count], None, Waveform(float(match[2]))))
