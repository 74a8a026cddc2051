"""OpenFAST's binary output. Its text output is read as any other text."""

import struct
from pathlib import Path

from vsense.formats.records.base import FileOptions, Sliced
from vsense.formats.records.clock import even_step
from vsense.statespace.arrays import Array


class Outb(Sliced):
    def __init__(self, path: Path, options: FileOptions) -> None:
        from openfast_io.FAST_output_reader import load_binary_output

        super().__init__(path, options)
        with self.decoding("OpenFAST's binary output"):
            self._require_whole()
            self.table, about, _ = load_binary_output(str(path))
        names, self.dt = about["attribute_names"], even_step(self, self.table[:, 0])
        self.columns = {name: names.index(name) for name in names[1:]}  # A channel that is listed twice is the same.
        self.units = {name: about["attribute_units"][i] for name, i in self.columns.items()}

    def _require_whole(self) -> None:
        """The library would allocate whatever a damaged header asks for."""
        with self.path.open("rb") as file:
            head = file.read(12)
        (form,) = struct.unpack_from("<h", head)
        channels, steps = struct.unpack_from("<ii", head, 4 if form == 4 else 2)
        if form not in (1, 2, 3, 4) or min(channels, steps) < 1:
            raise ValueError("its header is not valid")
        if channels * steps * (8 if form == 3 else 2) > self.path.stat().st_size:
            raise self.error(f"it is truncated: too short for its {channels} channels of {steps} samples")

    def clock(self, name: str) -> tuple[int, float]:
        return len(self.table), self.dt

    def part(self, name: str, rows: slice) -> Array:
        return self.table[rows, self.columns[name]]
