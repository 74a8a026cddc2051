"""Further files of a measured record, such as a SCADA table, which are joined to it by date and time."""

import tempfile
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from vsense import limits
from vsense.errors import InputError
from vsense.formats.records.base import Block, FileOptions, Origin, Reader, open_reader
from vsense.formats.records.suffixes import RecordFile
from vsense.signals.resampling import resampled
from vsense.statespace.arrays import Array

LONG_MEAN = 60.0
"""s. A mean over this long is held through its interval, since a line to the next would mix two records."""
HOLE = 1.5
"""Rows that are more steps apart than this have a hole between them."""
FILTER_REACH = 20
"""Samples of the record by which the filter against aliasing looks past each end."""
SPLINE_DEGREE = 5

_TO_MIDDLE = {None: 0.0, "instant": 0.0, "start": 0.5, "middle": 0.0, "end": -0.5}


class Source(FileOptions):
    """A further file, at its own rate. It may cover far more than the record, and may have holes."""

    file: RecordFile
    """Relative to the study file."""
    stamps: Literal["instant", "start", "middle", "end"] | None = None
    """Whether each row is an `instant`, or a mean stamped at the `start`, `middle` or `end` of its interval.
    It must be given if the rows are a minute or more apart; else the default is `instant`."""

    def reader(self) -> Reader:
        return open_reader(self.file, self)

    def excerpt(self, channels: Sequence[str], start: float, dt: float, count: int) -> dict[str, "Excerpt"]:
        """The rows of each channel that bear on `count` samples `dt` apart from `start`, in s on the file's clock."""
        reader = self.reader()
        excerpts = {}
        for group in reader.grouped(channels):
            table = _stored(reader, tuple(group))
            step = self.dt or table.step
            if self.stamps is None and step >= LONG_MEAN:
                raise InputError(
                    f"{self.file} has a row every {step:g} s; set `stamps` to say whether each is a mean stamped at "
                    "the start, middle or end of its interval, or an instant"
                )
            reach = 2 * step + FILTER_REACH * dt
            time, values = table.between(start, -reach, count * dt + reach)
            middles = time + step * _TO_MIDDLE[self.stamps]
            means = self.stamps not in (None, "instant")
            for name, column in zip(group, values.T, strict=True):
                seen = ~np.isnan(column)
                excerpts[name] = Excerpt(middles[seen], column[seen], step, means, table.origin)
        return excerpts


class Excerpt(NamedTuple):
    """The rows of one channel around a record."""

    time: Array
    """Seconds after the record's first sample. That of a mean is the middle of its interval."""
    values: Array
    step: float
    means: bool
    origin: Origin

    def held(self, time: Array) -> Array:
        """The nearest row's value at each time; NaN in a hole."""
        if not len(self.time):
            return np.full(len(time), np.nan)
        slack = 1e-6 * self.step  # A sample on the edge of two intervals belongs to the later one.
        nearest = np.searchsorted((self.time[1:] + self.time[:-1]) / 2, time + slack)
        ahead = time + slack - self.time[nearest]
        reach = self.step / 2 if self.means else self.step
        return np.where((np.abs(ahead) < reach) | self._between_rows(time), self.values[nearest], np.nan)

    def sampled(self, dt: float, count: int, vibrates: bool) -> Array:
        """The values at 0, dt, and so on. A channel that `vibrates` and is faster is filtered against aliasing."""
        time = dt * np.arange(count)
        if self.step > dt * (1 - 1e-6) or not vibrates:
            return self._interpolated(time, smooth=vibrates and not self.means and self.step < 2.001 * dt)
        finer = int(np.ceil(dt / self.step - 1e-6))
        limits.require("samples", (count + 2 * FILTER_REACH) * finer)
        fine = np.arange(-FILTER_REACH * finer, (count + FILTER_REACH) * finer) * dt / finer
        values, _ = resampled(self._interpolated(fine, smooth=True), dt / finer, dt)
        values = values[FILTER_REACH:-FILTER_REACH]
        return np.where(np.isnan(values), self.held(time), values)

    def _between_rows(self, time: Array) -> Array:
        """Whether each time lies between two rows with no hole between them."""
        spacing = np.concatenate([[np.inf], np.diff(self.time), [np.inf]])
        return spacing[np.searchsorted(self.time, time)] < HOLE * self.step

    def _interpolated(self, time: Array, smooth: bool) -> Array:
        """Straight lines would flatten a vibration near the source's own rate, so that takes a `smooth` spline."""
        values = self.held(time)
        if len(self.time) < 2 or (self.means and self.step >= LONG_MEAN):
            return values
        inside = self._between_rows(time)
        if smooth and len(self.time) > SPLINE_DEGREE:
            from scipy.interpolate import make_interp_spline

            values[inside] = make_interp_spline(self.time, self.values, SPLINE_DEGREE)(time[inside])
        else:
            values[inside] = np.interp(time[inside], self.time, self.values)
        return values


class _Part(NamedTuple):
    rows: slice
    earliest: float
    latest: float


class _StoredTable:
    """A source's rows, parsed once into a temporary file. A record then touches only the part that it overlaps."""

    def __init__(self, reader: Reader, names: tuple[str, ...]) -> None:
        self.reader = reader
        self.parts: list[_Part] = []
        self.zero = 0.0
        self.origin: Origin = "relative"
        self.count = 0
        steps: list[float] = []
        with tempfile.TemporaryFile() as file:
            for block in reader.timed_blocks(names):
                rows = self._indexed(block)
                file.write(rows.data)
                spacing = np.diff(np.unique(rows[:, 0]))
                if spacing.size:
                    steps.append(float(np.quantile(spacing, 0.5, method="lower")))
            if not self.count or not (steps or reader.options.dt):
                raise reader.error("a source needs at least two rows, or its step as `dt`")
            file.flush()
            self.rows = np.memmap(file, float, "r", shape=(self.count, 1 + len(names)))
        self.step = float(np.quantile(steps, 0.5, method="lower")) if steps else np.nan

    def _indexed(self, block: Block) -> Array:
        assert block.ticks is not None
        time, self.zero, self.origin = block.ticks
        if np.isnan(time).any():
            raise self.reader.error("the clock has no value", block.line(int(np.argmax(np.isnan(time)))))
        self.parts.append(_Part(slice(self.count, self.count + len(time)), time.min(), time.max()))
        self.count += len(time)
        return np.ascontiguousarray(np.column_stack([time, block.values]))

    def between(self, start: float, low: float, high: float) -> tuple[Array, Array]:
        """The rows from `low` to `high` seconds after `start`, in order: their times after it, and their values."""
        offset = start - self.zero
        near = [part for part in self.parts if part.latest >= offset + low and part.earliest <= offset + high]
        rows = np.concatenate([self.rows[:0], *(self.rows[part.rows] for part in near)])
        rows = rows[(rows[:, 0] >= offset + low) & (rows[:, 0] <= offset + high)]
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        repeated = np.flatnonzero(np.diff(rows[:, 0]) == 0)
        if not np.array_equal(rows[repeated], rows[repeated + 1], equal_nan=True):
            raise self.reader.error(
                "rows with different values have the same time. It may hold several turbines, be stamped too "
                "coarsely, or pass the end of daylight saving, which `timezone` settles"
            )
        rows = np.delete(rows, repeated, axis=0)
        return rows[:, 0] - offset, rows[:, 1:]


@lru_cache(maxsize=8)
def _stored(reader: Reader, names: tuple[str, ...]) -> _StoredTable:
    return _StoredTable(reader, names)
