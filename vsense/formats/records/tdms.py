"""National Instruments' TDMS."""

import logging
from collections import Counter
from pathlib import Path

import numpy as np

from vsense.formats.records.base import FileOptions, Sliced
from vsense.formats.records.clock import (
    agreed_step,
    even_step,
    find_clock,
    given_step,
    require_no_spectrum,
    seconds_per_tick,
)
from vsense.plugins import import_extra
from vsense.statespace.arrays import Array


class Tdms(Sliced):
    """A channel whose name is not unique is named `group/channel`."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        library = import_extra("nptdms", "tdms", f"{path}: reading TDMS")
        library.log.log_manager.set_level(logging.CRITICAL)
        with self.decoding("a TDMS file"):
            self.file = library.TdmsFile.open(path)
        if self.file.file_status.incomplete_final_segment:
            raise self.error("it is truncated: its last segment is incomplete")
        self.channels, self.clocks = {}, {}
        counts = Counter(channel.name for group in self.file.groups() for channel in group.channels())
        for group in self.file.groups():
            found = {channel.name: channel for channel in group.channels() if len(channel)}
            stamped = [name for name, channel in found.items() if channel.dtype.kind == "M"]
            clock = find_clock(self, list(found), stamped) if options.time in (None, *found) else None
            for name, channel in found.items():
                if name != clock and channel.dtype.kind in "fiu":
                    label = name if counts[name] == 1 else f"{group.name}/{name}"
                    self.channels[label], self.clocks[label] = channel, found.get(clock)
        self.units = {name: str(channel.properties.get("unit_string", "")) for name, channel in self.channels.items()}

    def clock(self, name: str) -> tuple[int, float]:
        channel, clock = self.channels[name], self.clocks[name]
        require_no_spectrum(self, *(str(channel.properties.get(key, "")) for key in ("wf_xname", "wf_xunit_string")))
        if clock is not None and len(clock) == len(channel):
            time = clock[:]
            if time.dtype.kind == "M":
                return len(channel), even_step(self, (time - time[0]) / np.timedelta64(1, "s"))
            return len(channel), even_step(
                self, time * seconds_per_tick(self, clock.name, clock.properties.get("unit_string", ""))
            )
        dt = float(channel.properties.get("wf_increment", 0))
        return len(channel), agreed_step(self, dt) if dt > 0 else given_step(self)

    def part(self, name: str, rows: slice) -> Array:
        return self.channels[name][rows]
