import numpy as np

from vsense.errors import InputError, nearest
from vsense.files import DataFile
from vsense.formats.records.base import FileOptions, open_reader, reader_modules
from vsense.formats.units import parse_unit
from vsense.loads.base import Signal
from vsense.statespace.arrays import Array
from vsense.statespace.resampling import resampled


class File(Signal, FileOptions):
    """A channel of a measurement file, converted to SI units.

    It is interpolated linearly to a shorter step, and filtered against aliasing for a longer one.
    """

    file: DataFile
    """Relative to the study file."""
    channel: str
    """Its name."""
    scale: float = 1.0
    """A further factor."""

    def code_modules(self) -> list[str]:
        return reader_modules(self.file)

    def check(self, dt: float) -> None:
        if self.channel not in (units := open_reader(self.file, self).units):
            raise InputError(f"{self.file} has no channel '{self.channel}'; {nearest(self.channel, units)}", "channel")
        if units[self.channel] not in ("", "-") and parse_unit(units[self.channel]) is None:
            raise InputError(f"{self.file} has '{self.channel}' in '{units[self.channel]}', an unknown unit", "channel")

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        values, step, written = open_reader(self.file, self).read([self.channel])[self.channel]
        if (count - 1) * dt > (len(values) - 1) * step * (1 + 1e-9):
            raise InputError(f"{self.file} ends after {(len(values) - 1) * step:g} s", "record", "duration")
        if dt > step * (1 + 1e-6):
            values, step = resampled(values, step, dt)
        history = np.interp(dt * np.arange(count), step * np.arange(len(values)), values)
        if np.isnan(history).any():
            raise InputError(f"{self.file}: '{self.channel}' has a gap at {dt * np.argmax(np.isnan(history)):g} s")
        return np.asarray(history * self.scale * (unit.factor if (unit := parse_unit(written)) else 1.0))
