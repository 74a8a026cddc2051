"""HAWC2's results: a .sel file that describes the channels, and a .dat file of text or packed integers."""

import re
import warnings
from pathlib import Path

import numpy as np

from vsense.files import read_text
from vsense.formats.records.base import FileOptions, Waveform
from vsense.formats.records.suffixes import sibling
from vsense.formats.records.vectors import TimeVector, Vector, Vectors
from vsense.statespace.arrays import Array

_NAME = slice(12, 43)
_UNIT = slice(43, 54)
"""The fixed columns of a channel's line."""


class Hawc2(Vectors):
    """A channel whose name is not unique has its number added, as in `Mx coo: tower #17`."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        lines = read_text(sibling(path, ".sel")).splitlines()
        with self.decoding("a HAWC2 result"):
            top = next(i for i, line in enumerate(lines) if line.split()[:2] == ["Scans", "Channels"])
            scans, width, duration, form = lines[top + 1].split()[:4]
            described = [line for line in lines[top + 2 :] if re.match(r"\s*\d+\s+\S", line)][: int(width)]
            packed = form.upper() == "BINARY"
            shape = (int(scans), int(width))
            table = self._unpacked(lines, shape) if packed else self._loaded(shape)
            names = [line[_NAME].strip() for line in described]
            if len(names) < shape[1]:
                raise ValueError(f"it describes {len(names)} of {width} channels")
        timed = names[0] == "Time"
        # The packed time is too coarse for the steps of a long record, so it only checks the header.
        dt = float(duration) / shape[0]
        clock = TimeVector("Time", table[:, 0], "s") if timed and not packed else None
        start = round(table[0, 0] / dt) * dt if timed else 0.0
        waveform = Waveform() if clock else Waveform(float(f"{dt:.12g}"), start)
        if timed and packed and abs(table[-1, 0] - table[0, 0] - dt * (shape[0] - 1)) > dt + table[-1, 0] / 1e4:
            clock = TimeVector("Time", table[:, 0], "s")
            waveform = Waveform()
        for i in range(int(timed), len(names)):
            label = names[i] if names.count(names[i]) == 1 else f"{names[i]} #{i + 1}"
            self.add_vector(label, described[i][_UNIT].strip(), Vector(table[:, i], clock, waveform))

    def _values_file(self) -> Path:
        path = sibling(self.path, ".dat")
        if not path.is_file():
            raise self.error(f"its values are in {path.name}, which is not beside it")
        return path

    def _unpacked(self, lines: list[str], shape: tuple[int, int]) -> Array:
        """Integers of 16 bits, channel after channel, each with its scale factor."""
        top = next(i for i, line in enumerate(lines) if line.startswith("Scale factors"))
        factors = np.array([float(line) for line in lines[top + 1 :][: shape[1]]])
        raw = np.fromfile(self._values_file(), "<i2")
        self._require_size(raw.size, shape)
        return raw.reshape(shape[::-1]).T * factors

    def _loaded(self, shape: tuple[int, int]) -> Array:
        with warnings.catch_warnings(action="ignore"):
            table = np.loadtxt(self._values_file(), ndmin=2)
        self._require_size(table.size, shape)
        return table.reshape(shape)

    def _require_size(self, size: int, shape: tuple[int, int]) -> None:
        if size != shape[0] * shape[1]:
            raise self.error(
                f"it is truncated or mismatched: {size} values for {shape[1]} channels of {shape[0]} scans"
            )
