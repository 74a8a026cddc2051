"""OpenFAST's binary output. Its text output is read as any other text."""

import struct
from pathlib import Path

from vsense.formats.records.base import FileOptions
from vsense.formats.records.vectors import TimeVector, Vector, Vectors

UNCOMPRESSED = 3
WITH_NAME_LENGTH = 4
"""Two of the four variants of the format, by the number with which a file starts."""


class Outb(Vectors):
    """Read whole, by OpenFAST's own library."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        from openfast_io.FAST_output_reader import load_binary_output

        super().__init__(path, options)
        with self.decoding("OpenFAST's binary output"):
            self._require_whole()
            table, about, _ = load_binary_output(str(path))
        names = about["attribute_names"]
        clock = TimeVector(names[0], table[:, 0], "s")
        for i, name in enumerate(names):
            if names.index(name) == i > 0:  # A channel that is listed twice is the same.
                self.add_vector(name, about["attribute_units"][i], Vector(table[:, i], clock))

    def _require_whole(self) -> None:
        """The library would allocate whatever a damaged header asks for."""
        with self.path.open("rb") as file:
            head = file.read(12)
        (variant,) = struct.unpack_from("<h", head)
        channels, steps = struct.unpack_from("<ii", head, 4 if variant == WITH_NAME_LENGTH else 2)
        if variant not in (1, 2, 3, 4) or min(channels, steps) < 1:
            raise ValueError("its header is not valid")
        if channels * steps * (8 if variant == UNCOMPRESSED else 2) > self.path.stat().st_size:
            raise self.error(f"it is truncated: too short for its {channels} channels of {steps} samples")
