"""Named arrays in nested groups, as in MATLAB, HDF5 and NumPy files, where only their names say what they are."""

import re
from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from vsense.formats.records.base import Waveform
from vsense.formats.records.preamble import stated_zone
from vsense.formats.records.stamps import has_date, is_stamp, parse_stamps
from vsense.formats.records.ticks import (
    UNNAMED,
    clock_owner,
    is_clock_name,
    is_even_time,
    may_be_time,
    require_no_spectrum,
)
from vsense.formats.records.vectors import ColumnOf, Packed, TimeVector, Vector, Vectors
from vsense.formats.units import common_unit, is_blank, split_unit
from vsense.quality.findings import Finding

Place = tuple[str, ...]
"""The names of the groups that hold something, and then its own. An attribute lies within what it describes."""

_UNIT = r"(?:y_?|data_?|eng(?:ineering)?_?|physical_?)?(?:units?|unit_?(?:string|name|label)|eu)"
_TIME_UNIT = r"(?:time|t|x)_?units?"
_RATE = r"fs|f_s|sr|rate|(?:sampl(?:e|ing)|scan)[ _]?(?:rate|freq(?:uency)?)(?:[ _]hz)?"
_STEP = r"dt|delta_?t|time_?step|sampl(?:e|ing)_?(?:interval|period)|wf_increment"
_UNIT_OF_STEP = r"s|ms|us|ns|k?hz"
_HERTZ = {"khz": 1e3, "mhz": 1e6}
"""The rates' units other than Hz."""
_START = r"t0|t_0|t_?start|start(?:_?time)?|time_start"
_ZONE = r"time_?zone|tz"
_NAMES = r"(?:chan(?:nel)?_?|col(?:umn)?_?|signal_?|attribute_)?(?:names?|labels?|headers?)|channels|columns|items"
_CALIBRATION = r"gain|scale|slope|sensitivity|calibration(?:_factor)?|conversion"
_DESCRIPTION = r"header|info|meta(?:data)?|attr(?:ibute)?s|properties|settings|config|setup|param(?:eter)?s"
_EPOCH_RANGE = (6e8, 2.7e9)
"""Seconds since 1970 that a record's start may be: from 1989 to 2055."""
_PEEK = 1000
"""Values by which an array is judged."""


class _Rank(IntEnum):
    """How surely an array is a clock."""

    NONE = 0
    HINTED = 1
    """Its name holds a word for time, as `time_acc` does, and it rises."""
    DATES = 2
    NAMED = 3


class _Array(NamedTuple):
    place: Place
    data: Any
    kind: str
    """The kind of its numpy type."""
    unit: str = ""
    parent: Place | None = None
    """The matrix of which it is a column."""


class Tree(Vectors):
    """The channels are the real vectors as long as a clock, and the columns of such matrices: `name_1` and so on.

    A channel's clock, unit, rate and start are those that bear its name, as `time_acc` and `acc_unit` do, or else
    the nearest among its attributes and in the groups around it.
    """

    joint = "."
    """What stands between the names of a group and of its member."""
    start_dates_clock = True

    def grow(self, leaves: Mapping[Place, Any]) -> None:
        """List the channels among a file's arrays, numbers and texts."""
        self.facts: dict[Place, Any] = {}
        vectors = []
        matrices = []
        for place, value in _fields(leaves):
            shape = [size for size in value.shape if size != 1]
            kind = value.dtype.kind
            if not shape or (kind in "USO" and not self._holds_stamps(value)) or place[-1].startswith("valid_"):
                self.facts[place] = value
                if kind in "USO" and value.ndim == 1 and shape:
                    self.add_text(self._label(place), value)
            elif kind == "c" or len(shape) > 2 or value.ndim > 2:
                self.unreadable[self._label(place)] = f"'{self._label(place)}' is complex, or no vector or matrix"
            elif len(shape) == 2:
                matrices.append(_Array(place, value, kind))
            else:
                flat = value if value.ndim == 1 else ColumnOf(value, 0, int(value.shape[0] == 1))
                vectors.append(_Array(place, flat, kind))
        self._groups_in: dict[Place, list[Place]] = {}
        for group in dict.fromkeys(place[:-1] for place in self.facts if len(place) > 1):
            self._groups_in.setdefault(group[:-1], []).append(group)
        lengths = {len(vector.data) for vector in vectors if self._clock_rank(vector)}
        for matrix in matrices:
            vectors += self._columns(matrix, lengths)
        self._add_channels(vectors)
        zones = [value for where, value in self.facts.items() if re.fullmatch(_ZONE, where[-1], re.IGNORECASE)]
        self.stated_zone = stated_zone([f"time zone: {text}" for value in zones for text in _texts(value)])

    def _label(self, place: Place) -> str:
        return self.joint.join(place)

    def _holds_stamps(self, texts: Any) -> bool:
        return texts.ndim == 1 and is_stamp(_text(texts[0]))

    def _columns(self, matrix: _Array, clock_lengths: set[int]) -> list[_Array]:
        shape = matrix.data.shape
        fits = [axis for axis in (0, 1) if shape[axis] in clock_lengths]
        along = fits[0] if fits else int(shape[1] > shape[0])
        count = shape[1 - along]
        names = _texts(self._fact(matrix.place, _NAMES, count))
        units = _texts(self._fact(matrix.place, _UNIT, count))
        columns = []
        for i in range(count):
            numbered = (*matrix.place[:-1], f"{matrix.place[-1]}_{i + 1}")
            place = (*matrix.place[:-1], names[i]) if names and names.count(names[i]) == 1 else numbered
            self.aliases[self._label(numbered)] = split_unit(self._label(place))[0]
            column = ColumnOf(matrix.data, i, along)
            columns.append(_Array(place, column, matrix.kind, units[i] if units else "", matrix.place))
        return columns

    def _fact(self, place: Place, pattern: str, count: int = 1, inherited: bool = True) -> Any:
        """The value of what `_nearest` finds, or None."""
        where = self._nearest(place, pattern, count, inherited)
        return None if where is None else self.facts[where]

    def _nearest(self, place: Place, pattern: str, count: int = 1, inherited: bool = True) -> Place | None:
        """The attribute or variable that describes `place`, is named by `pattern`, and has `count` entries.

        Its own attributes come first, then what bears its name, as `acc_unit` and `acc_header.unit` do, and then, if
        `inherited`, the groups around it.
        """
        own = re.escape(place[-1])
        stem = re.escape(place[-1].rpartition("_")[0])
        searches = [(place, pattern), (place[:-1], f"(?:{own}|{stem}(?=_items))_?(?:{pattern})|(?:{pattern})_{own}")]
        header = f"(?:{own}|{stem})_(?:{_DESCRIPTION})"
        searches += [(group, pattern) for group in self._groups(place[:-1], header)]
        if inherited:
            searches += [(place[:depth], pattern) for depth in reversed(range(len(place)))]
        for where in self.facts:  # A table by name, as `units.acc`.
            if len(where) > 1 and where[-1] == place[-1] and re.fullmatch(pattern, where[-2], re.IGNORECASE):
                return where
        for group, wanted in searches:
            for where, value in self.facts.items():
                if where[:-1] == group and value.size == count and re.fullmatch(wanted, where[-1], re.IGNORECASE):
                    return where
        return None

    def _groups(self, within: Place, pattern: str) -> list[Place]:
        """The groups of facts directly `within` another whose names match `pattern`."""
        groups = self._groups_in.get(within, [])
        return [group for group in groups if re.fullmatch(pattern, group[-1], re.IGNORECASE)]

    def _unit(self, array: _Array, pattern: str = _UNIT, inherited: bool = True) -> str:
        stated = _texts(self._fact(array.parent or array.place, pattern, inherited=inherited))
        return array.unit or (stated[0] if stated else "")

    def _clock_unit(self, array: _Array) -> str:
        own = split_unit(array.place[-1])[1] or self._unit(array, inherited=False)
        return own or self._unit(array, _TIME_UNIT)

    def _clock_rank(self, array: _Array) -> _Rank:
        name = split_unit(array.place[-1])[0]
        if self.options.time is not None:
            return _Rank.NAMED if self.options.time in (name, array.place[-1], self._label(array.place)) else _Rank.NONE
        if is_clock_name(name) and name != "T":
            return _Rank.NAMED
        if array.kind in "MmUSO":
            return _Rank.DATES
        if self.options.dt:
            return _Rank.NONE
        if clock_owner(name) is None:
            unit = array.unit or split_unit(array.place[-1])[1] or self._unit(array, inherited=False)
            unit = unit or ("s" if name in UNNAMED and array.kind == "f" else "")
            is_clock = unit and may_be_time(unit) and is_even_time(np.asarray(array.data[:_PEEK], float), unit)
            return _Rank.HINTED if is_clock else _Rank.NONE
        if not may_be_time(self._clock_unit(array)):
            return _Rank.NONE
        steps = np.diff(np.asarray(array.data[:_PEEK], float))
        return _Rank.HINTED if steps.min() >= 0 and np.median(steps) > 0 else _Rank.NONE

    def _add_channels(self, arrays: list[_Array]) -> None:
        ranks = {array.place: self._clock_rank(array) for array in arrays}
        clocks = [array for array in arrays if ranks[array.place]]
        if self.options.time and not clocks:
            names = ", ".join(self._label(array.place) for array in arrays)
            raise self.error(f"there is no time column '{self.options.time}'; the columns are: {names}")
        if not clocks and arrays:
            require_no_spectrum(self, arrays[0].place[-1], "")
        longest = max((len(array.data) for array in arrays), default=0)
        channels = [array for array in arrays if not ranks[array.place]]
        in_use = {clock.place for array in channels for clock in self._clocks_for(array, clocks)}
        # What only might be a clock, as a rising `T`, is a channel if no other needs it.
        idle = {place for place, rank in ranks.items() if rank == _Rank.HINTED} - in_use
        channels += [clock for clock in clocks if clock.place in idle]
        clocks = [clock for clock in clocks if clock.place not in idle]
        self.clock_names |= {split_unit(self._label(clock.place))[0] for clock in clocks}
        for array in channels:
            label = self._label(array.place)
            if array.kind not in "fiub":
                continue
            fitting = self._clocks_for(array, clocks)
            if len(fitting) > 1:
                choices = ", ".join(self._label(clock.place) for clock in fitting)
                self.unreadable[label] = f"'{label}' fits several clocks; set record.time to one of: {choices}"
            elif fitting or self._has_own_rate(array) or (len(array.data) == longest and not clocks):
                self._add(array, fitting[0] if fitting else None)
            else:
                self.unreadable[label] = f"'{label}' has {len(array.data)} values, and no clock of that length"

    def _clocks_for(self, array: _Array, clocks: list[_Array]) -> list[_Array]:
        """The clocks that suit an array best; several only if they differ."""
        fitting = [clock for clock in clocks if len(clock.data) == len(array.data)]
        own = re.sub(r"[\W_]+", "_", split_unit((array.parent or array.place)[-1])[0]).strip("_")

        def closeness(clock: _Array) -> tuple[bool, int, _Rank]:
            """Whether it bears the array's name, how deep their common group is, and its rank."""
            around = array.place[: len(clock.place) - 1] == clock.place[:-1]
            return (
                around and clock_owner(clock.place[-1]) == own,
                len(clock.place) if around else 0,
                self._clock_rank(clock),
            )

        if not fitting:
            return []
        best = max(map(closeness, fitting))
        _, depth, rank = best
        first, *others = [clock for clock in fitting if closeness(clock) == best]
        if not depth and self._has_own_rate(array):
            return []
        if depth and rank > _Rank.HINTED:
            return [first]
        return [first, *(clock for clock in others if not np.array_equal(clock.data[:_PEEK], first.data[:_PEEK]))]

    def _has_own_rate(self, array: _Array) -> bool:
        place = array.parent or array.place
        pattern = f"{_RATE}|{_STEP}"
        in_group = len(place) > 1 and self._fact(place[:-1], pattern, inherited=False) is not None
        return in_group or self._fact(place, pattern, inherited=False) is not None

    def _add(self, array: _Array, clock: _Array | None) -> None:
        place = array.parent or array.place
        attributes = {where[-1]: value[()] for where, value in self.facts.items() if where[:-1] == place}
        time = None
        if clock:
            time = TimeVector(split_unit(self._label(clock.place))[0], clock.data, self._clock_unit(clock))
        vector = Vector(Packed(array.data, attributes), time, self._waveform(place))
        name = self.add_vector(self._label(array.place), self._unit(array), vector)
        calibration = _number(self._fact(place, _CALIBRATION))
        if array.kind in "iu" and calibration not in (None, 1) and name not in self.options.units:
            self.warn([name], Finding("calibration_unused", values={"channel": name, "factor": calibration}))
        if is_blank(self.units.get(name, "")) and name not in self.options.units:
            self._doubt_unit(name)

    def _doubt_unit(self, name: str) -> None:
        """Warn if the file lists units, but not so that one could be given to this channel."""
        for where, value in self.facts.items():
            units = [common_unit(text) for text in _texts(value)] if re.fullmatch(_UNIT, where[-1], re.I) else []
            if len(units) > 1 and any(unit and unit.factor != 1 for unit in units):
                self.warn([name], Finding("unit_ambiguous", values={"units": self._label(where)}))

    def _step(self, where: Place) -> float | None:
        """The step in s that a stated step or rate gives, in the unit that its name or its own attribute states."""
        number = _number(self.facts[where])
        if number is None or number <= 0:
            return None
        stated = _texts(self._fact(where, _UNIT, inherited=False))
        unit = stated[0] if stated else where[-1].rpartition("_")[2]
        is_step = any(re.search(f"(?:^|_)(?:{_STEP})(?:$|_)", name, re.IGNORECASE) for name in where[-2:])
        if not is_step:
            return 1 / (number * _HERTZ.get(unit.lower(), 1.0))
        known = common_unit(unit)
        return number * known.factor if known and known.si == "s" else number

    def _waveform(self, place: Place) -> Waveform:
        pattern = f"(?:(?:time_)?(?:{_RATE})|{_STEP})(?:_(?:{_UNIT_OF_STEP}))?"
        where = self._nearest(place, pattern)
        if not self.options.dt:
            for settings in self._groups((), _DESCRIPTION):  # Such as `info.fs`.
                where = where or self._nearest(settings, pattern, inherited=False)
        dt = self._step(where) if where else None
        stated = self._fact(place, _START)
        stamp = next(iter(_texts(stated)), "")
        if has_date(stamp):
            day_first, month_first = parse_stamps([stamp])
            start = float(day_first.whole[0] + day_first.fraction[0])
            if day_first is month_first and np.isfinite(start):
                return Waveform(dt, start, "utc" if day_first.zoned else "local")
        start = _number(stated) or 0.0
        is_date = _EPOCH_RANGE[0] < start < _EPOCH_RANGE[1]
        return Waveform(dt, start, "utc" if is_date else "relative")


def _fields(leaves: Mapping[Place, Any]) -> Iterator[tuple[Place, Any]]:
    """The leaves as arrays, with each field of a structured array as one of its own."""
    for place, value in leaves.items():
        is_array = hasattr(value, "dtype") and hasattr(value, "shape") and not isinstance(value, np.generic)
        array = value if is_array else np.asarray(value)
        if array.dtype.names:
            yield from _fields({(*place, name): array[name] for name in array.dtype.names})
            units = np.ravel(leaves.get((*place, "units"), []))
            if len(units) == len(array.dtype.names):
                yield from _fields(
                    {(*place, name, "unit"): unit for name, unit in zip(array.dtype.names, units, strict=True)}
                )
        elif array.size and array.dtype.kind != "V":
            yield place, array


def _text(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def _texts(value: Any) -> list[str]:
    """The entries of an array of text; none for anything else."""
    if value is None or value.dtype.kind not in "USO":
        return []
    return [_text(entry) for entry in np.ravel(value[()])]


def _number(value: Any) -> float | None:
    if value is None or value.dtype.kind not in "fiu":
        return None
    number = np.ravel(value[()])[0]
    return float(str(number)) if np.isfinite(number) else None  # Its text has no digits that single precision lacks.
