"""NetCDF and zarr."""

import warnings
from collections.abc import Hashable, Mapping
from itertools import product
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from vsense.formats.records.base import FileOptions, Reader, Waveform
from vsense.formats.records.hdf5 import require_filters
from vsense.formats.records.plain_zarr import PlainZarr, names_dimensions
from vsense.formats.records.preamble import UnclearStartError, bare_step, stated_start, stated_step, stated_zone
from vsense.formats.records.stamps import DAY, parse_stamps
from vsense.formats.records.ticks import (
    UNNAMED,
    clock_owner,
    is_clock_name,
    may_be_time,
    require_no_spectrum,
    seconds_per,
)
from vsense.formats.records.vectors import Packed, TimeVector, Vector, Vectors
from vsense.formats.units import is_unit, split_unit
from vsense.quality.findings import Finding

MOST_COLUMNS = 10_000
"""A variable with more values at each time is a field, and no set of channels."""
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
"""Those whose dates are real ones."""


def open_labelled(path: Path, options: FileOptions) -> Reader:
    return PlainZarr(path, options) if path.is_dir() and not names_dimensions(path) else Labelled(path, options)


class Labelled(Vectors):
    """The channels are the variables along a clock. One with further dimensions gives `name_label` for each label.

    A variable in a group is named `group/variable`, and may have the clock and the attributes of a group around it.
    """

    start_dates_clock = True

    def __init__(self, path: Path, options: FileOptions) -> None:
        super().__init__(path, options)
        self._groups = {PurePosixPath(name): data for name, data in self._open().items()}
        self._calendars: dict[str, str] = {}
        """By a clock's name, the calendar that keeps it from having dates."""
        with self.decoding("NetCDF or zarr"):
            self._clocks = {group: self._own_clocks(group) for group in self._groups}
            if options.time and not any(self._clocks.values()):
                names = [_label(group, name) for group, data in self._groups.items() for name in data.variables]
                raise self.error(f"there is no time column '{options.time}'; the columns are: {', '.join(names)}")
            for group in self._groups:
                self._add_group(group)
        self.alias_bare_names()

    def _open(self) -> Mapping[str, Any]:
        import xarray as xr

        # xarray knows neither the default fill nor the valid range, and both apply to the values before unpacking.
        keys: dict[str, Any] = {
            "cache": False,
            "mask_and_scale": False,
            "decode_times": False,
            "decode_timedelta": False,
            "create_default_indexes": False,
        }
        with self.decoding("NetCDF or zarr"), warnings.catch_warnings(action="ignore"):
            if self.path.is_dir():  # Consolidated metadata is stale once anything has been appended without it.
                return xr.open_groups(self.path, engine="zarr", consolidated=False, **keys)
            with self.path.open("rb") as file:
                signature = file.read(4)
            if signature == b"CDF\x05":
                raise self.error("this is NetCDF's format CDF-5, which vsense does not read; save it as NetCDF-4")
            if signature.startswith(b"CDF"):
                return {"/": xr.open_dataset(self.path, engine="scipy", **keys)}
            require_filters(self.path)
            return xr.open_groups(self.path, engine="h5netcdf", **keys)

    def _around(self, group: PurePosixPath) -> list[PurePosixPath]:
        """A group and those that hold it, the outermost first."""
        return [each for each in (*reversed(group.parents), group) if each in self._groups]

    def _add_group(self, group: PurePosixPath) -> None:
        data = self._groups[group]
        inherited = [pair for each in self._around(group) for pair in self._clocks[each].items()]
        clocks = {dim: clock for dim, clock in inherited if len(clock.data) == data.sizes.get(dim)}
        longest = max(data.sizes, key=data.sizes.__getitem__, default="")
        if data.data_vars and not any(self._clocks.values()):
            require_no_spectrum(self, str(longest), "")
        timing = [clock.name for clock in clocks.values()]
        for name, variable in data.variables.items():
            label = _label(group, name)
            along = next((dim for dim in variable.dims if dim in (clocks or [longest])), None)
            usable = along is not None and variable.dtype.kind in "fiub" and " since " not in _unit(variable.attrs)
            usable = usable and variable.size <= MOST_COLUMNS * data.sizes[along]
            if variable.dims == (along,) and variable.dtype.kind in "OUST":
                self.add_text(label, variable.values)
            if label in timing or not variable.ndim or name in data.dims or (name in data.coords and not usable):
                continue
            if usable:
                self._add_variable(group, name, along, clocks.get(along))
            else:
                self.unreadable[label] = f"'{label}' is no real vector or small array along a clock"

    def _add_variable(self, group: PurePosixPath, name: Hashable, along: Hashable, clock: TimeVector | None) -> None:
        data = self._groups[group]
        variable = data.variables[name]
        attributes = dict(variable.attrs)
        if self.path.is_dir() and np.all(attributes.get("_FillValue") == 0) and "scale_factor" not in attributes:
            del attributes["_FillValue"]  # zarr's default, which says nothing of gaps.
        waveform, findings = self._stated([*(self._groups[each].attrs for each in self._around(group)), attributes])
        if not (clock or waveform.dt or self.options.dt) and any(self._clocks.values()):
            self.unreadable[_label(group, name)] = f"'{_label(group, name)}' has no clock"
            return
        if clock and clock.name in self._calendars and not self.options.start:
            values = {"calendar": self._calendars[clock.name]}
            findings = [Finding("calendar_unreal", values=values, severity="repaired")]
        others = [dim for dim in variable.dims if dim != along]
        for position in product(*(range(data.sizes[dim]) for dim in others)):
            place = dict(zip(others, position, strict=True))
            labels = [self._coordinate(group, dim, dim, i) or str(i) for dim, i in place.items()]
            units = [self._coordinate(group, key, dim, i) for dim, i in place.items() for key in ("unit", "units")]
            unit = _unit(attributes) or next(filter(None, units), "")
            packed = Packed(variable.isel(place), attributes, default_fill=self.path.is_file())
            added = self.add_vector("_".join([_label(group, name), *labels]), unit, Vector(packed, clock, waveform))
            for finding in findings if clock is None or " since " not in clock.unit else ():
                self.warn([added], finding)

    def _coordinate(self, group: PurePosixPath, name: Hashable, dim: Hashable, index: int) -> str:
        """An entry of the nearest variable of this name that runs along `dim`; empty if there is none."""
        for each in reversed(self._around(group)):
            variable = self._groups[each].variables.get(name)
            if variable is not None and variable.dims == (dim,):
                entry = variable.values[index]
                return entry.decode(errors="replace") if isinstance(entry, bytes) else str(entry)
        return ""

    def _stated(self, attributes: list[Mapping[str, Any]]) -> tuple[Waveform, list[Finding]]:
        """The step and start that attributes state. They are read as a preamble is, and later ones override."""
        merged = {key: value for each in attributes for key, value in each.items()}
        lines = [f"{key}: {value}" for key, value in merged.items()]
        self.stated_zone = self.stated_zone or stated_zone(lines)
        step = None if self.options.dt else stated_step(lines) or bare_step(lines)
        try:
            start = None if self.options.start else stated_start(lines, self.options.day_first)
        except UnclearStartError as error:
            return Waveform(step), [Finding("start_unread", values={"start": str(error)}, severity="repaired")]
        return Waveform(step, start.seconds, start.origin) if start and start.timed else Waveform(step), []

    def _own_clocks(self, group: PurePosixPath) -> dict[Hashable, TimeVector]:
        """The clock of each dimension that has one in this group."""
        data = self._groups[group]
        chosen = self.options.time
        vectors = {str(name): variable for name, variable in data.variables.items() if variable.ndim == 1}
        clocks: dict[Hashable, TimeVector] = {}
        for name in sorted(vectors, key=lambda name: (not is_clock_name(name), name in UNNAMED, name not in data.dims)):
            variable = vectors[name]
            unit = str(variable.attrs.get("units", variable.attrs.get("unit", "")))
            named = is_clock_name(name) and (len(name) > 1 or may_be_time(unit))
            hinted = bool(unit) or clock_owner(name) is not None
            hinted |= name in UNNAMED and variable.dtype.kind == "f" and not self.options.dt
            found = named or (name in data.coords and may_be_time(unit) and hinted)
            found |= " since " in unit or variable.dtype.kind == "M"
            if chosen in (name, _label(group, name)) or (found and chosen is None):
                times = Packed(variable, variable.attrs) if "scale_factor" in variable.attrs else variable
                calendar = str(variable.attrs.get("calendar", "standard")).lower()
                if " since " in unit and not _has_real_dates(calendar, unit, times):
                    unit = unit.partition(" since ")[0]
                    self._calendars[_label(group, name)] = calendar
                clocks.setdefault(variable.dims[0], TimeVector(_label(group, name), times, unit))
        return clocks


def _has_real_dates(calendar: str, unit: str, times: Any) -> bool:
    """Whether a clock's dates are those of the real calendar. One without leap days agrees with it up to the first."""
    if calendar not in ("noleap", "365_day"):
        return calendar in _CALENDARS
    tick, _, since = unit.partition(" since ")
    scale = seconds_per(tick)
    stamps, _ = parse_stamps([since.strip()])
    seconds = stamps.whole[0] + (scale or np.nan) * np.append(0.0, times[:])
    if np.isnan(seconds).any():
        return False
    first, last = (np.datetime64(int(each // DAY), "D") for each in (seconds.min(), seconds.max()))
    marches = np.arange(first.astype("M8[Y]"), last.astype("M8[Y]") + 1) + np.timedelta64(2, "M")
    eves = marches.astype("M8[D]") - 1
    return not any(first <= eve <= last and str(eve).endswith("29") for eve in eves)


def _label(group: PurePosixPath, name: Hashable) -> str:
    return f"{str(group).strip('/.')}/{name}".removeprefix("/")


def _unit(attributes: Mapping[str, Any]) -> str:
    lowered = {key.lower(): value for key, value in attributes.items()}
    unit = str(lowered.get("units", lowered.get("unit", "")))
    described = split_unit(str(lowered.get("long_name", "")))[1]
    return described if not unit and is_unit(described, thorough=False) else unit
