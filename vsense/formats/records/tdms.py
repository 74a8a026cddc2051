"""National Instruments' TDMS."""

import logging
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from vsense.formats.records.base import FileOptions, Waveform
from vsense.formats.records.stamps import SINCE_1904
from vsense.formats.records.tdms_segments import Restart, restarts
from vsense.formats.records.ticks import clock_owner, is_clock_name, is_spectrum, may_be_time
from vsense.formats.records.vectors import TimeVector, Vector, Vectors
from vsense.formats.units import common_unit, split_unit
from vsense.plugins import import_extra
from vsense.statespace.arrays import Array

_UNIT_KEYS = (
    "unitstring",
    "niunitdescription",
    "unit",
    "units",
    "eu",
    "engineeringunit",
    "engineeringunits",
    "einheit",
)
"""The properties that may hold a unit, in lower case and without spaces or underscores."""
_RATE_KEY = re.compile(r"fs|(sampl(e|ing)|scan)[ _]?(rate|freq(uency)?)([ _]?[(\[]?hz[)\]]?)?", re.IGNORECASE)


class Tdms(Vectors):
    """A channel whose name is not unique is named `group/channel`."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        self.library = import_extra("nptdms", "tdms", f"{path}: reading TDMS")
        self.library.log.log_manager.set_level(logging.CRITICAL)
        with self.decoding("a TDMS file"):
            self.file = self.library.TdmsFile.open(path)
            self._require_whole()
            self.restarts = restarts(path)
            counts = Counter(channel.name for group in self.file.groups() for channel in group.channels())
            for group in self.file.groups():
                clocks = [channel for channel in group.channels() if self._is_clock(channel)]
                for channel in group.channels():
                    if not any(channel is clock for clock in clocks):
                        label = channel.name if counts[channel.name] == 1 else f"{group.name}/{channel.name}"
                        self._add(label, channel, group, clocks)

    def _require_whole(self) -> None:
        """A logger that was stopped leaves its last segment open, which is harmless if all its values are there."""
        status = self.file.file_status
        lengths = (status.channel_statuses or {}).values()
        whole = lengths and all(each.read_length == each.expected_length for each in lengths)
        if status.incomplete_final_segment and not whole:
            raise self.error("it is truncated: its last segment is incomplete")

    def _is_clock(self, channel: Any) -> bool:
        name, unit = split_unit(channel.name)
        if self.options.time is not None or len(channel) < 2:
            return self.options.time in (name, channel.name)
        if channel.dtype.kind == "M" or (is_clock_name(name) and name != "T"):
            return True
        if clock_owner(name) is None or channel.dtype.kind not in "fiu" or not may_be_time(unit or _unit(channel)):
            return False
        return "wf_increment" not in channel.properties and bool((np.diff(channel[:1000].astype(float)) > 0).all())

    def _add(self, label: str, channel: Any, group: Any, clocks: list[Any]) -> None:
        properties = channel.properties
        if not len(channel) or channel.dtype.kind not in "fiu":
            self.unreadable[label] = f"'{label}' holds no numbers"
            return
        scale = self._unknown_scale(channel)
        if scale:
            self.unreadable[label] = f"'{label}' holds raw counts, and npTDMS cannot apply its scaling '{scale}'"
            return
        if is_spectrum(str(properties.get("wf_xname", "")), str(properties.get("wf_xunit_string", ""))):
            self.unreadable[label] = f"'{label}' is a spectrum and no time record"
            return
        waveform = _waveform(properties)
        if not waveform.dt and not self.options.dt:
            waveform = waveform._replace(dt=_step_from_rate(channel, group, self.file))
        fitting = [clock for clock in clocks if len(clock) == len(channel)]
        fitting.sort(key=lambda clock: (clock_owner(clock.name) != channel.name, not is_clock_name(clock.name)))
        if fitting:
            name, unit = split_unit(fitting[0].name)
            unit = "UTC" if fitting[0].dtype.kind == "M" else unit or _unit(fitting[0])
            vector = Vector(channel, TimeVector(f"{group.name}/{name}", fitting[0], unit))
        else:
            vector = Vector(channel, self._paused_clock(channel, waveform), waveform)
        shared_unit = _unit(group) if common_unit(_unit(group)) else ""  # A group's `Unit` may name a machine.
        self.add_vector(label, _unit(channel) or shared_unit, vector)

    def _unknown_scale(self, channel: Any) -> str:
        """The scaling for want of which the library would silently give raw counts; else empty."""
        properties = channel.properties
        types = [str(value) for key, value in properties.items() if key.endswith("]_Scale_Type")]
        if not types or properties.get("NI_Scaling_Status") == "scaled" or properties.get("NI_Number_Of_Scales") == 0:
            return ""
        return "" if self.library.scaling.get_scaling(properties, {}, {}) else ", ".join(types)

    def _paused_clock(self, channel: Any, waveform: Waveform) -> TimeVector | None:
        """The times of a channel whose later segments do not go on where the earlier ones stopped."""
        found = self.restarts.get(channel.path, [])
        if not waveform.dt or len(found) < 2:
            return None
        times = _PausedTimes(found, waveform.dt, len(channel))
        return TimeVector(f"segments of {channel.path}", times, "s")


class _PausedTimes:
    """Each sample's time in s, from the starts of its segments. Those off by less than half a step are jitter."""

    def __init__(self, found: list[Restart], dt: float, count: int) -> None:
        self.dt = dt
        self.count = count
        self.samples = np.array([restart.sample for restart in found])
        self.offsets = np.array([restart.time - dt * restart.sample for restart in found])
        for i in range(1, len(found)):
            if abs(self.offsets[i] - self.offsets[i - 1]) < dt / 2:
                self.offsets[i] = self.offsets[i - 1]

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, rows: slice) -> Array:
        samples = np.arange(*rows.indices(self.count))
        segment = np.maximum(np.searchsorted(self.samples, samples, "right") - 1, 0)
        return self.offsets[segment] + self.dt * samples


def _unit(channel: Any) -> str:
    properties = {re.sub("[ _]", "", key.lower()): str(value).strip() for key, value in channel.properties.items()}
    return next((properties[key] for key in _UNIT_KEYS if properties.get(key)), "")


def _step_from_rate(*owners: Any) -> float | None:
    """The step in s, by the first of a channel, its group and its file to have a property such as `Sample Rate`."""
    for owner in owners:
        for key, rate in owner.properties.items():
            if _RATE_KEY.fullmatch(key) and isinstance(rate, int | float) and rate > 0:
                return 1 / rate
    return None


def _waveform(properties: Any) -> Waveform:
    unit = common_unit(str(properties.get("wf_xunit_string", "")))
    scale = unit.factor if unit and unit.si == "s" else 1.0
    dt = float(properties.get("wf_increment", 0)) * scale
    offset = float(properties.get("wf_start_offset", 0)) * scale
    date = properties.get("wf_start_time")
    if not isinstance(date, np.datetime64):
        return Waveform(dt if dt > 0 else None, offset)
    start = float((date - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    if start < 0:  # LabVIEW writes a relative time as a date in 1904.
        return Waveform(dt if dt > 0 else None, round(start + SINCE_1904, 6) + offset)
    return Waveform(dt if dt > 0 else None, start + offset, "utc")
