"""What every reader of measurement files provides, and which reader a file gets."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from vsense import limits
from vsense.errors import InputError, nearest
from vsense.files import digest
from vsense.formats.damage import decoding
from vsense.formats.records.cells import with_gaps
from vsense.formats.records.clock import ClockError, ClockFollower, is_implausible
from vsense.formats.records.dating import Dating
from vsense.formats.records.options import LAYOUT_KEYS
from vsense.formats.records.options import FileOptions as FileOptions
from vsense.formats.records.stamps import parse_stamps
from vsense.formats.records.suffixes import companions, reader_by_content, start_in_name
from vsense.formats.records.zones import to_utc
from vsense.formats.units import is_blank, is_unit, meant_unit, split_unit, suffix_unit
from vsense.quality.findings import Finding, add_findings
from vsense.statespace.arrays import Array

Origin = Literal["relative", "unclear", "local", "utc"]
"""What a clock counts from. `relative` has no date. The others count seconds since 1970: in `utc`, in a `local` zone
that the file does not name, or with dates whose order of day and month is `unclear`."""

STEP_TOLERANCE = 1e-3
"""Two statements of a step agree if they differ by less than this share."""
CONTRADICTION = 0.05
"""A clock that differs from the stated step by more than this share is not merely a little fast or slow."""
_WORDS_TOO = ("g", "in", "ug", "cm", "gs")
"""Suffixes of a name that may be no unit: g for ground, in for inside, cm for centre of mass."""


class CellError(InputError):
    """A cell that is no number. It spoils only its `column`."""

    column = ""


class Ticks(NamedTuple):
    """The times of some rows: `zero` + `seconds`. A date is kept in `zero`, where it costs the steps no digits."""

    seconds: Array
    zero: float = 0.0
    origin: Origin = "relative"


class Block(NamedTuple):
    """Consecutive rows of a file."""

    values: Array
    """(rows, channels), in the file's units."""
    ticks: Ticks | None = None
    """None if the rows have no times of their own."""
    lines: Array | None = None
    """Each row's line in a text file."""

    def line(self, row: int) -> int | None:
        return None if self.lines is None else int(self.lines[row])


class Waveform(NamedTuple):
    """The clock that a file's header states for rows without times."""

    dt: float | None = None
    start: float = 0.0
    origin: Origin = "relative"


class Clock(NamedTuple):
    """When a channel was sampled: `count` times, `dt` seconds apart, from `start`."""

    count: int  # type: ignore[assignment]
    dt: float
    start: float = 0.0
    origin: Origin = "relative"


class Series(NamedTuple):
    """One evenly sampled channel, in the file's own unit. NaN marks gaps."""

    values: Array
    unit: str
    clock: Clock


class Reader(ABC):
    """A measurement file. Opening it reads only what it takes to list its channels.

    A format names its channels with `add_channel` and yields their rows from `blocks`. This class then checks the
    clock, and turns lost samples and markers into gaps.
    """

    takes_layout_keys = False
    """Whether it is a table in which `header_row` and its kin have a meaning."""

    def __init__(self, path: Path, options: FileOptions) -> None:
        self.path = path
        self.name = path
        """The file as the user knows it: the archive, if `path` was unpacked from one."""
        self.options = options
        self.units: dict[str, str] = {}
        """Each channel's unit as the file writes it; empty if it does not."""
        self.suffixed: set[str] = set()
        """The channels whose unit is only the end of their name."""
        self.unreadable: dict[str, str] = {}
        """What the file holds that is no usable channel, with the reason."""
        self.aliases: dict[str, str] = {}
        self.clock_names: set[str] = set()
        """The clocks whose unit `units` may give."""
        self.stated_zone = ""
        """What the file says of the zone of its dates."""
        self.dating: dict[str, Dating] = defaultdict(Dating)
        """By channel, once its clock has been read."""
        self.markers = [marker for marker in options.missing if not isinstance(marker, str)]
        self._findings: dict[str, list[Finding]] = defaultdict(list)

    @abstractmethod
    def blocks(self, names: Sequence[str]) -> Iterator[Block]:
        """The rows of channels that share a clock."""

    def clock_of(self, name: str) -> Hashable:
        """Anything that is equal for the channels that share a clock."""
        return None

    def waveform(self, name: str) -> Waveform:
        return Waveform()

    def dated_clock(self, name: str, first: float) -> tuple[float, Origin]:
        """The `first` time of a channel's clock that has no date, as a date if the file states its start."""
        return first, "relative"

    def seen(self, line: int | None) -> str:
        """What a refusal shows of the file, below its cause."""
        return ""

    def zone(self, names: Sequence[str]) -> str | None:
        """The zone of these channels' dates, which name none: the study's, or else the file's own if that is clear."""
        if self.options.timezone or not self.stated_zone:
            return self.options.timezone
        for name in names:
            self.dating[name].zone_text = self.stated_zone
        if (zone := self.dating[names[0]].zone) is None:
            self.warn(names, Finding("zone_unclear", values={"zone": self.stated_zone[:60]}, severity="repaired"))
        return zone

    def add_channel(self, label: str, unit: str = "") -> str:
        """List a channel and return its name, which is `label` less any unit. `unit` is one stated elsewhere."""
        name, in_label = split_unit(label)
        if name in self.units or name in self.unreadable:
            name = label
        self.aliases[label] = name
        given = self.options.units.get(name, self.options.units.get(label))
        # Brackets may hold a remark, as in 'acc [top]', where the unit stands elsewhere.
        stated = unit if not is_blank(unit) and not (in_label and is_unit(in_label)) else in_label or unit
        self.units[name] = stated if given is None else given
        if given is None and not self.units[name] and suffix_unit(name):
            self.units[name] = suffix_unit(name)
            self.suffixed.add(name)
        self.units[name] = meant_unit(self.units[name], name)
        return name

    def find(self, label: str) -> str | None:
        """The name of the channel that a study calls `label`, with or without its unit. None if there is none."""
        if label in self.units or label in self.unreadable:
            return label
        name = self.aliases.get(label) or split_unit(label)[0]
        return name if name in self.units or name in self.unreadable else None

    def require(self, label: str) -> str:
        """The name of the channel that a study calls `label`; `InputError` if it is absent or unreadable."""
        name = self.find(label)
        if name is None:
            cause = f"{self.name} has no channel '{label}'; {nearest(label, self.units)}"
            raise InputError(f"{cause}\n{self.seen(None)}".rstrip())
        if name in self.unreadable:
            raise self.error(self.unreadable[name])
        return name

    def warn(self, names: Iterable[str], finding: Finding) -> None:
        for name in names:
            add_findings(self._findings[name], [finding])

    def findings(self, name: str) -> list[Finding]:
        """What is doubtful about a channel. Doubts about its clock arise only once it has been read."""
        return list(self._findings[name])

    def suffix_doubt(self, name: str) -> list[Finding]:
        """A warning if the channel's unit is a suffix that may be a word, and no other name ends in a unit."""
        unit = self.units[name]
        if name not in self.suffixed or unit.lower() not in _WORDS_TOO or len(self.suffixed) > 1:
            return []
        return [Finding("unit_suffix_guessed", values={"channel": name, "unit": unit})]

    def grouped(self, names: Iterable[str]) -> list[list[str]]:
        """The channels, each once, in groups that share a clock."""
        groups = defaultdict(list)
        for name in dict.fromkeys(names):
            groups[self.clock_of(self.require(name))].append(name)
        return list(groups.values())

    def read(self, names: Iterable[str]) -> dict[str, Series]:
        """Whole channels by name, each on its own clock."""
        found = {}
        for group in self.grouped(names):
            parts: list[Array] = []
            clock = self.stream(group, parts.append)
            for name, values in zip(group, np.concatenate(parts).T, strict=True):
                found[name] = Series(values, self.units[name], clock)
        return found

    def stream(self, names: Sequence[str], take: Callable[[Array], object]) -> Clock:
        """Hand the samples of one group to `take`, in evenly spaced blocks of (rows, names). Returns their clock."""
        follower = ClockFollower(self.options.dt, self.options.lost_samples == "gaps")
        count = 0
        ticks = None
        for block in self._cleaned_blocks(names):
            values = block.values
            if block.ticks is not None:
                ticks = block.ticks
                values = self._spread(block, ticks, follower)
            take(values)
            count += len(values)
        if ticks is None:
            clock = Clock(count, *self._stated_clock(names))
            if is_implausible(clock.dt) and not self.options.dt:
                self.warn(names, Finding("clock_implausible", values={"step": clock.dt}))
            return clock
        if follower.first is None:
            raise self.error("a record needs at least two samples")
        if follower.doubt:
            self.warn(names, follower.doubt)
        start, origin = self._dated(names, ticks.zero + follower.first.start, ticks.origin)
        self._doubt_stated_step(names, follower.dt)
        return Clock(count, self._agreed_step(self._finer(names[0], follower.dt)), start, origin)

    def timed_blocks(self, names: Sequence[str]) -> Iterator[Block]:
        """The rows of one group with their times, which may be uneven."""
        count = 0
        first = None
        for block in self._cleaned_blocks(names):
            ticks = block.ticks
            if ticks is None:
                dt, start, origin = self._stated_clock(names)
                ticks = Ticks(dt * np.arange(count, count + len(block.values)), start, origin)
            else:
                first = float(ticks.seconds[0]) if first is None else first
                start, origin = self._dated(names, ticks.zero + first, ticks.origin)
                ticks = Ticks(ticks.seconds, start - first, origin)
            count += len(block.values)
            yield block._replace(ticks=ticks)

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}\n{self.seen(line)}".rstrip())

    def decoding(self, what: str) -> AbstractContextManager[None]:
        """Any failure within it is reported as a damaged file, or one that is not `what` it should be."""
        return decoding(self.name, what)

    def _cleaned_blocks(self, names: Sequence[str]) -> Iterator[Block]:
        """Blocks that are not empty, with NaN for markers and for infinities, which loggers write when out of range."""
        empty = True
        for block in self._without_padding(self.blocks(names)):
            if len(block.values):
                empty = False
                values = with_gaps(block.values, self.markers)
                yield Block(values, None if self.options.time is False else block.ticks, block.lines)
        if empty:
            raise self.error(f"'{names[0]}' has no samples")

    def _without_padding(self, blocks: Iterator[Block]) -> Iterator[Block]:
        """Leaves out last rows of zeros or gaps, times included: the unused part of a buffer."""
        padded = False
        latest = 0.0
        for block in blocks:
            if block.ticks is None or not len(block.values):
                yield block
                continue
            time = block.ticks.zero + block.ticks.seconds
            latest = np.nanmax(time, initial=latest)
            used = np.abs(time) > 1e-12 * latest if latest > 0 else ~np.isnan(time)
            if not used[-1]:
                used |= np.nan_to_num(block.values).any(axis=1)
            count = int(np.flatnonzero(used)[-1]) + 1 if used.any() else 0
            if padded and count:
                raise self.error("the clock has no value in some rows before this one", block.line(0))
            padded |= count < len(time)
            yield Block(block.values[:count], block.ticks._replace(seconds=block.ticks.seconds[:count]), block.lines)

    def _spread(self, block: Block, ticks: Ticks, follower: ClockFollower) -> Array:
        """The block's values with a row of NaN for each lost sample."""
        before = follower.count
        try:
            places = follower.feed(ticks.seconds)
        except ClockError as error:
            raise self.error(f"{error} (sample {before + error.row + 1})", block.line(error.row)) from None
        if places[-1] + 1 == len(places):
            return block.values
        limits.require("samples", follower.count)
        spread = np.full((places[-1] + 1, block.values.shape[1]), np.nan)
        spread[places] = block.values
        return spread

    def _finer(self, name: str, dt: float) -> float:
        """A stated step is the more precise, where a clock of few digits agrees with it."""
        stated = self.waveform(name).dt
        return stated if stated and abs(stated / dt - 1) < STEP_TOLERANCE / 10 else dt

    def _doubt_stated_step(self, names: Sequence[str], dt: float) -> None:
        """Warn if a clock contradicts the step that the file states for its channels, and for no others."""
        stated = self.waveform(names[0]).dt
        if not stated or self.options.dt or abs(stated / dt - 1) < CONTRADICTION:
            return
        if len(self.grouped(name for name in self.units if self.waveform(name).dt == stated)) == 1:
            self.warn(names, Finding("step_contradicted", values={"stated": stated, "step": dt}))

    def _stated_clock(self, names: Sequence[str]) -> tuple[float, float, Origin]:
        dt, start, origin = self.waveform(names[0])
        step = self._agreed_step(dt) if dt else self.options.dt
        if step is None:
            raise self.error("found no clock; name its column with record.time, or give the step with record.dt")
        date, origin = self._dated(names, start, origin)
        for name in names if origin != "relative" and not self.options.start else ():
            self.dating[name].zero = date
        return step, date, origin

    def _agreed_step(self, dt: float) -> float:
        given = self.options.dt
        if given is not None and abs(given / dt - 1) > STEP_TOLERANCE and self.options.time is not False:
            raise self.error(
                f"its step is {dt:.6g} s, but record.dt says {given:.6g} s; record.time: false overrides it"
            )
        return given or dt

    def _dated(self, names: Sequence[str], start: float, origin: Origin) -> tuple[float, Origin]:
        """The start and origin of a clock, once the start and zone that the study or the file states are applied."""
        first = start
        needs_header = origin == "relative" and not self.options.start
        if needs_header:
            start, origin = self.dated_clock(names[0], first)
            if origin != "relative" and first > 1 and abs(start - first - self.waveform(names[0]).start) < 1e-3:
                self.warn(names, Finding("start_is_zero", values={"first": first}, severity="repaired"))
        if self.options.start and origin in ("relative", "unclear"):
            stamps, _ = parse_stamps([start_in_name(self.options.start, self.name)])
            earliest = min((self.waveform(each).start for each in self.units), default=0.0)
            lag = start - earliest if self.waveform(next(iter(self.units))).dt and origin == "relative" else 0.0
            start = float(stamps.whole[0] + stamps.fraction[0]) + lag
            origin = "utc" if stamps.zoned else "local"
        zone = self.zone(names) if origin == "local" else None
        if zone:
            start, origin = float(to_utc(np.array([start]), zone)[0]), "utc"
        for name in names if needs_header and origin != "relative" else ():
            self.dating[name].zero = start - first
        return start, origin


def relative_starts(clocks: Sequence[Clock]) -> list[float]:
    """Each clock's start in s after the earliest. One without a date is taken to count from the earliest that has."""
    dated = [clock.start for clock in clocks if clock.origin != "relative"]
    zero = min(dated, default=0.0)
    starts = [clock.start - (0.0 if clock.origin == "relative" else zero) for clock in clocks]
    digits = 6 if dated else 12  # A date in seconds since 1970 is exact to a microsecond only.
    return [round(start - min(starts), digits) for start in starts]


def open_reader(path: str | Path, options: FileOptions) -> Reader:
    """The reader that the file's suffix picks. The last few are kept, as long as their files do not change."""
    own = FileOptions.model_construct(**{key: getattr(options, key) for key in FileOptions.model_fields})
    return _reader(str(path), digest(path, companions), own.model_dump_json())


def new_reader(path: Path, options: FileOptions) -> Reader:
    name = reader_by_content(path)
    module = import_module(f"{__package__}.{name}")
    opener = getattr(module, f"open_{name}", None) or getattr(module, name.title())
    reader: Reader = opener(path, options)
    return reader


@lru_cache(maxsize=8)
def _reader(path: str, content: str, options: str) -> Reader:
    reader = new_reader(Path(path), FileOptions.model_validate_json(options))
    if not reader.units:
        raise reader.error(next(iter(reader.unreadable.values()), "it holds no time record"))
    for key in () if reader.takes_layout_keys else LAYOUT_KEYS:
        if getattr(reader.options, key):
            raise reader.error(f"record.{key} applies to text files and spreadsheets; this format has its own layout")
    for label in reader.options.units:
        if reader.find(label) is None and label not in reader.clock_names:
            raise reader.error(f"record.units names '{label}', which is no channel; {nearest(label, reader.units)}")
    return reader
