"""A measured record."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

from vsense.errors import InputError, nearest, within
from vsense.files import DataFile, digest
from vsense.records.base import Record, Samples, noise_levels, with_gaps
from vsense.records.formats.base import FileOptions, Reader, reader_class
from vsense.records.setup import Setup
from vsense.records.units import parse_unit, split_unit
from vsense.statespace.arrays import Array
from vsense.structures.plant import Plant


class Measured(Record, FileOptions):
    """Channels from a file. A target or an unknown input with a `channel` is held out and scored."""

    file: DataFile
    """Relative to the study file. `$VSENSE_DATA/` stands for the folder of public data."""
    detrend: Literal["none", "mean", "linear"] = "none"
    """What to subtract from every channel."""

    def reader(self) -> Reader:
        return _reader(
            self.file, digest(self.file), FileOptions(**{k: getattr(self, k) for k in FileOptions.model_fields})
        )

    def check(self, setup: Setup) -> None:
        if setup.loads or setup.truth:
            raise InputError("this applies to simulated records only", "loads" if setup.loads else "truth")
        groups: dict[str, Mapping[str, Any]] = {"sensors": setup.sensors, "inputs": setup.known_inputs}
        for group, members in groups.items():
            for name, member in members.items():
                if member.channel is None:
                    raise InputError("a measured record needs its channel", group, name)
        with within("record", "file"):
            units = self.reader().units
        given = {self._name(member.channel) for members in groups.values() for member in members.values()}
        for group, name, member in _channels(setup):
            with within(group, name, "channel"):
                if (channel := self._name(member.channel)) not in units:
                    raise InputError(f"{self.file} has no channel '{channel}'; {nearest(channel, units)}")
                if group != "sensors" and name in setup.estimated and channel in given:
                    raise InputError(f"'{channel}' is given to the estimator, so it cannot be held out as well")
                self._factor(channel, member.unit)

    def check_data(self, setup: Setup) -> None:
        _check_data(self.model_dump_json(), digest(self.file), tuple(self.source(setup)[1]))

    def source(self, setup: Setup) -> Any:
        return [self, sorted({(self._name(member.channel), member.unit) for *_, member in _channels(setup)})]

    def acquire(self, setup: Setup, truth: Plant) -> dict[str, Array]:
        return self._read(self.source(setup)[1])

    def observe(self, setup: Setup, truth: Plant, acquired: Mapping[str, Array]) -> Samples:
        dt, values = float(acquired["dt"]), acquired["values"]
        time, found = dt * np.arange(len(values)), dict(zip(self.source(setup)[1], values.T, strict=True))

        def columns(members: Mapping[str, Any]) -> Array:
            chosen = [found.get((self._name(m.channel), m.unit), time * np.nan) for m in members.values()]
            return np.reshape(chosen, (len(chosen), len(time))).T

        readings, known = columns(setup.sensors), columns(setup.known_inputs)
        if np.isnan(known).any():
            raise InputError(f"{self.file}: a known input has a gap at {time[np.isnan(known).any(axis=1)][0]:g} s")
        noise = noise_levels(setup, np.nanstd(readings, axis=0))[1]
        return Samples(time, dt, with_gaps(setup, time, readings), known, columns(setup.estimated), noise)

    def _name(self, channel: str | None) -> str | None:
        """A header such as 'force [kN]' may be named with or without its unit."""
        return channel if channel is None or channel in self.reader().units else split_unit(channel)[0]

    def _factor(self, channel: Any, wanted: str) -> float:
        written = self.reader().units[channel]
        if written in ("", "-"):
            return 1.0
        if (unit := parse_unit(written)) is None or unit.si != wanted:
            raise InputError(f"{self.file} has '{channel}' in '{written}', which does not convert to {wanted}")
        return unit.factor

    def _read(self, channels: Any) -> dict[str, Array]:
        series = self.reader().read(list(dict(channels)))
        values = np.column_stack([series[name].values * self._factor(name, unit) for name, unit in channels])
        for (name, _), column in zip(channels, values.T, strict=True):
            if (seen := np.flatnonzero(~np.isnan(column))).size < 2:
                raise InputError(f"{self.file}: the channel '{name}' holds no numbers")
            if self.detrend != "none":
                trend = np.polynomial.Polynomial.fit(seen, column[seen], int(self.detrend == "linear"))
                column -= trend(np.arange(len(column)))
        return {"values": values, "dt": np.array(series[channels[0][0]].dt)}


def _channels(setup: Setup) -> Iterator[tuple[str, str, Any]]:
    for group in "sensors", "targets", "inputs":
        yield from ((group, name, m) for name, m in getattr(setup, group).items() if m.channel is not None)


@lru_cache(maxsize=16)
def _reader(file: str, content: str, options: FileOptions) -> Reader:
    return reader_class(file)(Path(file), options)


@lru_cache(maxsize=4096)
def _check_data(settings: str, content: str, channels: tuple[tuple[str, str], ...]) -> None:
    Measured.model_validate_json(settings)._read(channels)
