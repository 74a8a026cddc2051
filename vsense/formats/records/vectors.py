"""Files whose channels are arrays, each with a clock of its own or a stated step."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vsense.formats.records.base import Block, FileOptions, Origin, Reader, Waveform
from vsense.formats.records.ticks import ClockColumn
from vsense.statespace.arrays import Array

BLOCK = 2**18
"""Rows that are read at a time."""
DEFAULT_FILL = {"f4": 9.969209968386869e36, "f8": 9.969209968386869e36, "i2": -32767, "i4": -2147483647}
"""What NetCDF leaves where nothing was written."""
_MARKER_KEY = re.compile(r"_?(fill|missing|no_?data)_?values?|no_?data", re.IGNORECASE)
"""The attributes that give a marker of gaps: CF's `_FillValue` and `missing_value`, and their like."""


class TimeVector(NamedTuple):
    """An array of times, in any form that `ClockColumn` reads."""

    name: str
    data: Any
    unit: str = ""


class Vector(NamedTuple):
    data: Any
    """Anything with a length whose slices are arrays, so that a large file can stay on disk."""
    clock: TimeVector | None = None
    waveform: Waveform = Waveform()


class Vectors(Reader):
    """A subclass lists its channels with `add_vector`."""

    start_dates_clock = False
    """Whether a stated start is the zero of an array of times too, and not only that of a stated step."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        self.vectors: dict[str, Vector] = {}
        self.texts: dict[str, Array] = {}
        """By name, the columns of text, by which a source may pick its rows."""

    def add_vector(self, label: str, unit: str, vector: Vector) -> str:
        """List a channel, or the reason why it is none. Returns its name."""
        timed = vector.clock is not None or vector.waveform.dt or self.options.dt
        if len(vector.data) < 2 and not (timed and len(vector.data) and vector.clock is None):
            self.unreadable[label] = f"'{label}' holds {'one value' if len(vector.data) else 'no values'}, so no record"
            return label
        name = self.add_channel(label, unit)
        self.vectors[name] = vector
        if vector.clock and vector.clock.name in self.options.units:
            self.clock_names.add(vector.clock.name)
            self.vectors[name] = vector._replace(
                clock=vector.clock._replace(unit=self.options.units[vector.clock.name])
            )
        return name

    def add_text(self, label: str, entries: Array) -> None:
        """Keep a column of text. An entry that is missing is empty."""
        texts = [entry.decode(errors="replace") if isinstance(entry, bytes) else entry for entry in entries.tolist()]
        self.texts[label] = np.array([text if isinstance(text, str) else "" for text in texts], object)

    def alias_bare_names(self) -> None:
        """Let a study call `group/acc` just `acc`, where no other channel is called so."""
        bare = {name: name.rpartition("/")[2] for name in (*self.units, *self.texts)}
        counts = Counter(bare.values())
        for name, short in bare.items():
            if counts[short] == 1 and name in self.units:
                self.aliases[short] = name
            elif counts[short] == 1:
                self.texts[short] = self.texts[name]

    def dated_clock(self, name: str, first: float) -> tuple[float, Origin]:
        _, start, origin = self.waveform(name)
        return (first, origin) if origin == "relative" or not self.start_dates_clock else (start + first, origin)

    def clock_of(self, name: str) -> Hashable:
        vector = self.vectors[name]
        return len(vector.data), vector.clock and vector.clock.name, vector.waveform

    def waveform(self, name: str) -> Waveform:
        return self.vectors[name].waveform

    def blocks(self, names: Sequence[str]) -> Iterator[Block]:
        first = self.vectors[names[0]]
        clock = None if self.options.time is False else first.clock
        ticker = ClockColumn(self, clock.name, clock.unit, names) if clock else None
        for start in range(0, len(first.data), BLOCK):
            rows = slice(start, start + BLOCK)
            with self.decoding("whole"):
                values = np.column_stack([np.asarray(self.vectors[name].data[rows], float) for name in names])
                times = np.asarray(clock.data[rows]) if clock else np.zeros(0)
            yield Block(values, ticker.ticks(times) if ticker else None)


class Packed:
    """An array under the CF conventions, which NetCDF and many HDF5 files follow: its slices are unpacked values."""

    def __init__(self, data: Any, attributes: Mapping[str, Any], default_fill: bool = False) -> None:
        self.data = data
        self.attributes = attributes
        self.default_fill = default_fill and "_FillValue" not in attributes

    def __len__(self) -> int:
        return len(self.data)

    def __getitem__(self, rows: slice) -> Array:
        raw = np.asarray(self.data[rows])
        markers = [
            marker for key in self.attributes if _MARKER_KEY.fullmatch(str(key)) for marker in self._numbers(key)
        ]
        if self.default_fill and raw.dtype.str[1:] in DEFAULT_FILL:
            markers.append(DEFAULT_FILL[raw.dtype.str[1:]])
        with np.errstate(over="ignore"):
            gaps = np.isin(raw, np.array(markers, raw.dtype if raw.dtype.kind == "f" else float))
        if str(self.attributes.get("_Unsigned")).lower() == "true" and raw.dtype.kind == "i":
            raw = raw.astype(raw.dtype.str.replace("i", "u"))
        (scale,) = self._numbers("scale_factor") or [1.0]
        (offset,) = self._numbers("add_offset") or [0.0]
        values = raw.astype(float) * scale + offset
        for key, sides in ("valid_range", (-1, 1)), ("valid_min", (-1,)), ("valid_max", (1,)):
            # The range is that of the packed values, unless its type shows that it is not.
            unpacked = raw.dtype.kind != "f" and np.asarray(self.attributes.get(key, 0)).dtype.kind == "f"
            for limit, side in zip(self._numbers(key), sides, strict=False):
                compared = values if unpacked else raw
                limit = limit if compared.dtype.kind != "f" else compared.dtype.type(limit)
                gaps |= compared > limit if side > 0 else compared < limit
        return np.where(gaps, np.nan, values)

    def _numbers(self, key: str) -> list[float]:
        try:
            return [float(value) for value in np.ravel(self.attributes.get(key, []))]
        except ValueError:
            return []


class ColumnOf:
    """One column or row of a matrix that stays on disk."""

    def __init__(self, matrix: Any, index: int, along: int) -> None:
        self.matrix = matrix
        self.index = index
        self.along = along
        self.dtype = matrix.dtype
        self.size = matrix.shape[along]
        self.shape = (self.size,)
        self.ndim = 1

    def __len__(self) -> int:
        return int(self.matrix.shape[self.along])

    def __getitem__(self, rows: slice) -> Array:
        return np.asarray(self.matrix[(rows, self.index) if self.along == 0 else (self.index, rows)])
