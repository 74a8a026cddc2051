"""A measured record."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError, nearest, within
from vsense.files import DataFile, digest, size_of
from vsense.formats.records.base import FileOptions, Reader, open_reader, reader_modules
from vsense.formats.units import parse_unit, split_unit
from vsense.records.base import Record, Samples, noise_levels, with_gaps
from vsense.records.setup import Setup
from vsense.records.spool import Spool
from vsense.settings import Interval, NonNegative, Positive, Seed, Unit
from vsense.statespace.arrays import Array
from vsense.statespace.random import random_stream
from vsense.statespace.resampling import band_passed, rate_ratio, resampled
from vsense.structures.plant import Plant

LONG_FILE = 50e6
"""Bytes. A larger file is worked through in blocks."""
BLOCK = 400_000
NOISE_CHUNK = 2**16


class Channel(NamedTuple):
    name: str
    unit: str
    """The SI unit that is wanted; empty if the member has a scale, which then converts from the file's unit."""


class Measured(Record, FileOptions):
    """Channels from a file. A target or an unknown input with a `channel` is held out and scored.

    The steps are, in this order: units, window, detrending, band, resampling, and each channel's scale and offset.
    """

    file: DataFile
    """Relative to the study file. `$VSENSE_DATA/` stands for the folder of public data."""
    window: Annotated[Interval | None, Unit("s")] = None
    """The part to use. All times count from the file's first sample."""
    detrend: Literal["none", "mean", "linear"] = "none"
    """What to subtract from every channel."""
    band: Annotated[Annotated[list[NonNegative | None], Field(min_length=2, max_length=2)] | None, Unit("Hz")] = None
    """Keep only this band, with no delay. 0 or null leaves an end open."""
    resample: Annotated[Positive | None, Unit("s")] = None
    """A new step, with a filter against aliasing. It also joins channels of different rates."""
    add_noise: bool = False
    """Add each sensor's noise to its channel, for a file that a simulator wrote."""
    seed: Seed = 0
    """Of that noise."""
    block: Annotated[int, Field(ge=1000)] | None = None
    """Work through the file this many samples at a time; by default 400,000 if it is larger than 50 MB."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.window and self.window[0] >= self.window[1]:
            raise InputError("a window must end after it starts", "window")
        if self.band and (not any(self.band) or (self.band[0] or 0) >= (self.band[1] or np.inf)):
            raise InputError("a band needs a lower edge below its upper one", "band")
        return self

    def code_modules(self) -> list[str]:
        return reader_modules(self.file)

    def reader(self) -> Reader:
        return open_reader(self.file, self)

    @property
    def long(self) -> bool:
        return self.block is not None or size_of(self.file) > LONG_FILE

    def size(self) -> float:
        return size_of(self.file) / 30

    def check(self, setup: Setup) -> None:
        if setup.loads or setup.truth:
            raise InputError("this applies to simulated records only", "loads" if setup.loads else "truth")
        groups: dict[str, Mapping[str, Any]] = {"sensors": setup.sensors, "inputs": setup.known_inputs}
        for group, members in groups.items():
            for name, member in members.items():
                if member.channel is None:
                    raise InputError("a measured record needs its channel", group, name)
        given = {member.channel for members in groups.values() for member in members.values()}
        for group, name, member in _members(setup):
            bare = split_unit(member.channel)[0]
            if group != "sensors" and name in setup.estimated and bare in {split_unit(each)[0] for each in given}:
                raise InputError(
                    f"'{bare}' is given to the estimator, so it cannot be held out as well", group, name, "channel"
                )

    def check_data(self, setup: Setup) -> None:
        with within("record", "file"):
            units = self.reader().units
        for group, name, member in _members(setup):
            with within(group, name, "channel"):
                if (channel := self._channel(member)).name not in units:
                    raise InputError(f"{self.file} has no channel '{channel.name}'; {nearest(channel.name, units)}")
                self._factor(channel)
        if not self.long:
            _check_data(self.model_dump_json(), digest(self.file), tuple(self._channels(setup)))

    def source(self, setup: Setup) -> Any:
        read = {(member.channel, member.unit, member.scale is None) for *_, member in _members(setup)}
        return [self.model_copy(update={"add_noise": False, "seed": 0}), sorted(read)]

    def acquire(self, setup: Setup, truth: Plant | None) -> dict[str, Array]:
        return {} if self.long else self._whole(self._channels(setup))

    def observe(self, setup: Setup, truth: Plant | None, acquired: Mapping[str, Array]) -> Samples:
        """Of a long record, its first block."""
        if self.long:
            return next(self.blocks(setup))[0]
        return self._samples(setup, acquired["values"], float(acquired["start"]), float(acquired["dt"]), None)[0]

    def blocks(self, setup: Setup) -> Iterator[tuple[Samples, slice]]:
        """Blocks that overlap by an eighth at each end, where filters settle, each with the rows that are its own."""
        channels = self._channels(setup)
        with tempfile.TemporaryFile() as file:
            spool, factors = Spool(file, len(channels)), np.array([self._factor(channel) for channel in channels])
            dt = self.reader().stream([channel.name for channel in channels], spool.append)
            (start, stop), ratio = self._rows(spool.rows, dt), rate_ratio(dt, self.resample or dt)
            margin = -(-(self.block or BLOCK) // (8 * ratio.denominator)) * ratio.denominator
            mean, slope, middle = spool.trend(start, stop) if self.detrend != "none" else np.zeros((3, len(channels)))
            sizes = None
            for first in range(start, stop, 8 * margin):
                low, high = max(start, first - margin), min(stop, first + 9 * margin)
                values = spool.read(low, high) - mean
                if self.detrend == "linear":
                    values -= slope * (np.arange(low, high)[:, None] - middle)
                columns = [self._filtered(column, dt) for column in (values * factors).T]
                values, step = np.column_stack([column for column, _ in columns]), columns[0][1]
                samples, sizes = self._samples(setup, values, low * dt, step, sizes, int((low - start) * ratio))
                yield samples, slice(int((first - low) * ratio), int((first + 8 * margin - low) * ratio))

    def _channel(self, member: Any) -> Channel:
        """A header such as 'force [kN]' may be named with or without its unit."""
        name = member.channel if member.channel in self.reader().units else split_unit(member.channel)[0]
        known = parse_unit(self.reader().units.get(name, ""))
        return Channel(name, "" if member.scale is not None and not known else member.unit)

    def _channels(self, setup: Setup) -> list[Channel]:
        return sorted({self._channel(member) for *_, member in _members(setup)})

    def _factor(self, channel: Channel) -> float:
        written = self.reader().units[channel.name]
        if written in ("", "-") or not channel.unit:
            return 1.0
        if (unit := parse_unit(written)) is None or unit.si != channel.unit:
            remedy = "" if unit else "; give a `scale` from that unit"
            raise InputError(
                f"{self.file} has '{channel.name}' in '{written}', which does not convert to {channel.unit}{remedy}"
            )
        return unit.factor

    def _rows(self, count: int, dt: float) -> tuple[int, int]:
        start, stop = (
            (min(count, int(np.ceil(edge / dt - 1e-6))) for edge in self.window) if self.window else (0, count)
        )
        if stop - start < 2:
            raise InputError(f"{self.file} ends at {count * dt:g} s, so this holds no record", "record", "window")
        return start, stop

    def _filtered(self, values: Array, dt: float) -> tuple[Array, float]:
        if self.band:
            values = band_passed(values, dt, self.band[0] or 0.0, self.band[1])
        return resampled(values, dt, self.resample) if self.resample else (values, dt)

    def _whole(self, channels: Sequence[Channel]) -> dict[str, Array]:
        series, columns, first = self.reader().read(list(dict(channels))), [], 0.0
        for channel in channels:
            values, dt, _ = series[channel.name]
            start, stop = self._rows(len(values), dt)
            values, first = values[start:stop] * self._factor(channel), start * dt
            if (seen := np.flatnonzero(~np.isnan(values))).size < 2:
                raise InputError(f"{self.file}: the channel '{channel.name}' holds no numbers")
            if self.detrend != "none":
                values -= np.polynomial.Polynomial.fit(seen, values[seen], int(self.detrend == "linear"))(
                    np.arange(len(values))
                )
            columns.append(self._filtered(values, dt))
        count = min(len(values) for values, _ in columns)
        clocks = [(count if self.resample and len(values) == count + 1 else len(values), dt) for values, dt in columns]
        self.reader().require_one_clock([channel.name for channel in channels], clocks)
        values = np.column_stack([values[:count] for values, _ in columns])
        return {"values": values, "dt": np.array(columns[0][1]), "start": np.array(first)}

    def _samples(
        self, setup: Setup, values: Array, start: float, dt: float, sizes: Array | None, offset: int = 0
    ) -> tuple[Samples, Array]:
        """`sizes` are the sensors' standard deviations, which the first block sets for all."""
        time, found = start + dt * np.arange(len(values)), dict(zip(self._channels(setup), values.T, strict=True))

        def column(member: Any) -> Array:
            if getattr(member, "channel", None) is None:
                return time * np.nan
            return found[self._channel(member)] * (1.0 if member.scale is None else member.scale) + member.offset

        readings, known, reference = (
            np.reshape([column(member) for member in members.values()], (len(members), len(time))).T
            for members in (setup.sensors, setup.known_inputs, setup.estimated)
        )
        if np.isnan(known).any():
            raise InputError(f"{self.file}: a known input has a gap at {time[np.isnan(known).any(axis=1)][0]:g} s")
        sizes = np.nanstd(readings, axis=0) if sizes is None else sizes
        true_noise, assumed_noise = noise_levels(setup, sizes)
        if self.add_noise:
            draws = [self._noise(name, offset, len(time)) for name in setup.sensors]
            readings = readings + (np.linalg.cholesky(setup.correlation()) @ draws).T * true_noise
        return Samples(time, dt, with_gaps(setup, time, readings), known, reference, assumed_noise), sizes

    def _noise(self, name: str, start: int, count: int) -> Array:
        """Drawn in fixed chunks, so that overlapping blocks see the same."""
        chunks = range(start // NOISE_CHUNK, (start + count) // NOISE_CHUNK + 1)
        draws = [random_stream(self.seed, f"sensors.{name}.{chunk}").standard_normal(NOISE_CHUNK) for chunk in chunks]
        return np.concatenate(draws)[start % NOISE_CHUNK :][:count]


def _members(setup: Setup) -> Iterator[tuple[str, str, Any]]:
    for group in "sensors", "targets", "inputs":
        yield from ((group, name, m) for name, m in getattr(setup, group).items() if m.channel is not None)


@lru_cache(maxsize=4096)
def _check_data(settings: str, content: str, channels: tuple[Channel, ...]) -> None:
    Measured.model_validate_json(settings)._whole(channels)
