"""A load history from a measurement file."""

import numpy as np

from vsense.errors import InputError, within
from vsense.formats.records.base import FileOptions, Reader, open_reader
from vsense.formats.records.conversion import conversion
from vsense.formats.records.suffixes import RecordFile
from vsense.loads.base import Signal
from vsense.signals.resampling import resampled
from vsense.statespace.arrays import Array


class File(Signal, FileOptions):
    """A channel of a measurement file, converted to SI units.

    It is interpolated linearly to a shorter step, and filtered against aliasing for a longer one.
    """

    file: RecordFile
    """Relative to the study file."""
    channel: str
    """The channel's name, with or without its unit."""
    scale: float = 1.0
    """Multiplies the channel, once it is in SI units. It also converts from a unit such as volts."""

    def check(self, dt: float) -> None:
        reader = open_reader(self.file, self)
        with within("channel"):
            self._factor(reader, reader.require(self.channel))

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        reader = open_reader(self.file, self)
        name = reader.require(self.channel)
        values, _, clock = reader.read([name])[name]
        step = clock.dt
        if (count - 1) * dt > (len(values) - 1) * step * (1 + 1e-9):
            raise InputError(f"{self.file} ends after {(len(values) - 1) * step:g} s", "record", "duration")
        if dt > step * (1 + 1e-6):
            values, step = resampled(values, step, dt)
        history = np.interp(dt * np.arange(count), step * np.arange(len(values)), values)
        if np.isnan(history).any():
            raise InputError(f"{self.file}: '{self.channel}' has a gap at {dt * np.argmax(np.isnan(history)):g} s")
        return np.asarray(history * self.scale * self._factor(reader, name))

    def _factor(self, reader: Reader, name: str) -> float:
        return conversion(reader, name, None, None if self.scale == 1 else self.scale).factor
