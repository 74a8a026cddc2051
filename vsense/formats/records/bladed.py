"""Bladed's results: a header such as `run.%41`, and its values in `run.$41` as text or binary numbers."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from vsense.files import read_text
from vsense.formats.records.base import FileOptions, Waveform
from vsense.formats.records.vectors import TimeVector, Vector, Vectors
from vsense.statespace.arrays import Array

_UNITS = {"L": "m", "L/T": "m/s", "L/TT": "m/s2", "A": "rad", "A/T": "rad/s", "A/TT": "rad/s2", "T": "s", "P": "W"}
_UNITS |= {"F": "N", "FL": "N m", "F/L": "N/m", "F/LL": "Pa", "M": "kg", "N": "-"}
"""Bladed writes SI units, and names their dimensions: L for length, F for force, N for none."""
_TYPES = {"R*4": "<f4", "R*8": "<f8", "I*4": "<i4"}

Entries = dict[str, list[str]]


class Bladed(Vectors):
    """A variable that is given at several stations is a channel at each, as in `Blade 1 Mx at 20.2`."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        number = path.suffix[2:]
        header_file = path.with_suffix(f".%{number}")
        values_file = path.with_suffix(f".${number}")
        for needed in (header_file, values_file):
            if not needed.is_file():
                raise self.error(f"it needs {needed.name}, which is not beside it")
        with self.decoding("a Bladed result"):
            header, axes = _parsed(read_text(header_file))
            sizes = [int(size) for size in header["DIMENS"]]
            if len(sizes) not in (2, 3) or axes[-1]["AXIUNIT"] != ["T"]:
                raise self.error(f"it runs over {' '.join(axes[-1]['AXISLAB'])}, so it is no time record")
            table = self._values(values_file, header, sizes).reshape(sizes[-1], -1, sizes[0])
            stations = [f" at {station}" for station in _ticks(axes[0], sizes[1])] if len(sizes) == 3 else [""]
            clock, waveform = _clock(axes[-1])
            for k, station in enumerate(stations):
                for i, (name, unit) in enumerate(zip(header["VARIAB"], header["VARUNIT"], strict=True)):
                    label = name + station
                    label += f" #{k * sizes[0] + i + 1}" if label in self.aliases else ""
                    vector = Vector(table[:, k, i], clock, waveform)
                    self.add_vector(label, _UNITS.get(unit, f"{unit} in SI units"), vector)

    def _values(self, path: Path, header: Entries, sizes: list[int]) -> Array:
        """All values, with the variable running fastest and the time slowest."""
        if header["ACCESS"] == ["S"]:
            values = np.array(read_text(path).split(), float)
        else:
            values = np.fromfile(path, _TYPES[header["FORMAT"][0]])
        if values.size != np.prod(sizes):
            raise self.error(f"it is truncated or mismatched: it has {values.size} of {np.prod(sizes)} values")
        return values


def _parsed(text: str) -> tuple[Entries, list[Entries]]:
    """The entries of the header by keyword, and those of each axis. An indented line goes on with the one before."""
    header: Entries = defaultdict(list)
    axes: list[Entries] = []
    key = ""
    for line in text.splitlines():
        words = [quoted or bare for quoted, bare in re.findall(r"'([^']*)'|([^\s,]+)", line)]
        if words and re.match(r"[A-Z]", line):
            key = words.pop(0)
        if key == "AXISLAB":
            axes.append(defaultdict(list))
        of_axis = key.startswith("AXI") or key in ("MIN", "STEP")
        (axes[-1] if of_axis else header)[key] += words
    return header, axes


def _single(text: str) -> float:
    """A number that was written from single precision, without the false digits of 5.0000001E-002."""
    return float(str(np.float32(text)))


def _ticks(axis: Entries, count: int) -> list[str]:
    if axis["AXITICK"]:
        return axis["AXITICK"]
    if axis["AXIVAL"]:
        return [f"{_single(value):g}" for value in axis["AXIVAL"]]
    return [f"{_single(axis['MIN'][0]) + i * _single(axis['STEP'][0]):g}" for i in range(count)]


def _clock(axis: Entries) -> tuple[TimeVector | None, Waveform]:
    if axis["AXIVAL"]:
        return TimeVector("Time", np.array(axis["AXIVAL"], float), "s"), Waveform()
    return None, Waveform(_single(axis["STEP"][0]), _single(axis["MIN"][0]))
