"""Read a measured record's channels from its files, and process them onto its clock."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil, lcm
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError, within
from vsense.formats.records.base import Reader
from vsense.quality.findings import Finding
from vsense.quality.screening import Fault, Trace, find_faults, without_faults
from vsense.quality.settings import ScreeningLimits
from vsense.records.alignment import Track, common_span
from vsense.records.base import Statistics
from vsense.records.channels import MAIN, Channel, Use, locate
from vsense.records.conditions import ANGLE, RunningStatistics, unwrapped
from vsense.records.joining import FileClock, start_on
from vsense.records.plausibility import plausible
from vsense.records.record_files import RecordFiles
from vsense.records.sources.excerpt import Excerpt
from vsense.records.spool import Spool
from vsense.records.trend import Trend
from vsense.signals.resampling import band_passed, resampled
from vsense.statespace.arrays import Array

BLOCK = 400_000
"""Samples in a block of a long record."""
MARGINS = 8
"""A block is this many times as long as the margin by which it overlaps each neighbour."""
LEAST_COVERAGE = 0.9
"""A condition that has values for a smaller share of the record draws a warning."""


class Part(NamedTuple):
    """Samples of a record in SI units, before each member's scale and offset. Conditions have had theirs."""

    values: Array
    """(samples, uses), stored channel by channel, as nearly every step goes through them."""
    first: int
    """The index of the first of them in the record."""
    own: slice
    """The rows that belong to no other part."""
    findings: list[Finding]


class Reading:
    """One pass through a record's files. It holds temporary files, so use it in a `with` statement.

    The steps are: alignment and window, screening, units, detrending, band, and resampling.
    """

    def __init__(self, record: RecordFiles, uses: Sequence[Use], limits: ScreeningLimits) -> None:
        self.record = record
        self.limits = limits
        self.tables = record.tables()
        self.reader = self.tables[MAIN].files[0].reader
        self.channels = [locate(use, self.tables) for use in uses]
        self._files = ExitStack()

    def __enter__(self) -> "Reading":
        with ExitStack() as undo:
            undo.push(self._files)
            record = self.record
            roles = {each.name: each.use.role for each in reversed(self.channels) if each.source == MAIN}
            self.span = common_span(self._tracks(), roles, record.window, record.resample, record.file)
            self.excerpts, join_findings = self._excerpts()
            undo.pop_all()
        self.findings = [*self.span.findings, *join_findings, *self._file_findings()]
        self._operating = {
            i: RunningStatistics(channel.conversion.unit)
            for i, channel in enumerate(self.channels)
            if channel.use.role == "operating"
        }
        self._trends: dict[int, Trend] = {}
        self._with_numbers: set[int] = set()
        self._faults: dict[int, list[list[Fault]]] = {}  # By each part's first own sample, so that it is searched once.
        return self

    def __exit__(self, *error: object) -> None:
        self._files.close()

    @property
    def date(self) -> float:
        """The date of the first sample, in seconds since 1970; NaN if the file does not make it plain."""
        return self.span.date if self.span.origin in ("local", "utc") else np.nan

    def statistics(self) -> dict[str, Statistics]:
        """Each condition's, over the whole record. They are known once `parts` has given its first."""
        return {self.channels[i].use.name: running.result() for i, running in self._operating.items()}

    def parts(self) -> Iterator[Part]:
        """The whole record, or a long one's blocks. These overlap at each end, where filters settle."""
        stretches = self._stretches()
        indices = range(len(self.channels))
        seen = np.zeros(len(self.channels), int)
        # Trends and statistics are those of the whole record, so a long one is gone through twice.
        search = len(stretches) == 1 or self.record.detrend != "none" or bool(self._operating)
        for low, own, high in stretches:
            raws, findings = self._screened(low, own, high, search)
            seen += [self._survey(i, raws.get(i), low, own) for i in indices]
        findings_of_all = [*self.findings, *self._emptiness(seen)]
        for low, own, high in stretches:
            if len(stretches) > 1:
                raws, findings = self._screened(low, own, high)
            # Each raw channel is let go here, or it would stay in memory while the part is estimated.
            values = np.array([self._processed(i, raws.pop(i, None), low, high) for i in indices]).T
            rows = slice(own.start - low, own.stop - low)
            yield Part(values, low, rows, [*findings_of_all, *findings])

    def _tracks(self) -> dict[str, Track]:
        """The channels of the record's own file. A condition sets the clock only if nothing else does."""
        reader = self.reader
        own = [channel for channel in self.channels if channel.source == MAIN]
        setting = [channel.name for channel in own if channel.use.role != "operating"]
        setting = setting or [channel.name for channel in own] or list(reader.units)[:1]
        groups = reader.grouped([*setting, *(channel.name for channel in own)])
        tracks: dict[str, Track] = {}
        for group in groups:
            if set(group) & set(setting):
                tracks |= self._spooled(reader, group) if self.record.long else _loaded(reader, group)
        return tracks

    def _spooled(self, reader: Reader, names: list[str]) -> dict[str, Track]:
        spool = Spool(self._files.enter_context(tempfile.TemporaryFile()), len(names))  # noqa: SIM115
        clock = reader.stream(names, spool.append)
        return {name: Track(clock, partial(spool.column, i)) for i, name in enumerate(names)}

    def _excerpts(self) -> tuple[dict[int, Excerpt], list[Finding]]:
        """The channels that are joined by time, in SI units: the sources', and conditions on a clock of their own."""
        span = self.span
        own_clock = FileClock(self.tables[MAIN].name, span.origin, self.reader.dating[next(iter(span.cuts))])
        excerpts = {}
        findings = []
        for name, table in self.tables.items():
            joined = {i: each for i, each in enumerate(self.channels) if each.source == name and not self._is_cut(each)}
            with within(*(("record", "sources", name) if name else ("record", "file"))):
                lag = self.record.sources[name].lag if name else 0.0
                clocks = table.clocks([each.name for each in joined.values()])
                for i, channel in joined.items():
                    start, assumed = start_on(clocks[channel.name], own_clock, span.date)
                    excerpt = table.excerpt(channel.name, start + lag, span.duration, span.dt)
                    values, faults = self._screened_rows(channel, excerpt)
                    values, implausible = self._in_si(channel, values)
                    excerpts[i] = excerpt.with_values(values)
                    findings += assumed + faults + implausible
        return excerpts, findings

    def _screened_rows(self, channel: Channel, excerpt: Excerpt) -> tuple[Array, list[Finding]]:
        """A source's rows after screening. Those of a much slower one are searched for markers only."""
        if not len(excerpt.time):
            return excerpt.values, []
        slow = excerpt.step > 2 * self.span.dt and channel.use.role != "reference"
        start = self.span.start + excerpt.time[0]
        use = channel.use
        trace = Trace(use.name, "operating" if slow else use.role, excerpt.values, excerpt.step, start, use.unit)
        own = self.span.start - excerpt.step, np.inf
        (values,), findings = without_faults([trace], self._faults_of([trace]), own, self.limits)
        return values, findings

    def _in_si(self, channel: Channel, values: Array) -> tuple[Array, list[Finding]]:
        """A channel's values in its SI unit. Those that a condition cannot have become gaps."""
        if channel.use.role != "operating":
            return values * channel.conversion.factor, []
        name = channel.use.name
        return plausible(name, self.record.conditions[name], values, channel.conversion)

    def _is_cut(self, channel: Channel) -> bool:
        return channel.source == MAIN and channel.name in self.span.cuts

    def _file_findings(self) -> list[Finding]:
        findings = []
        for i, channel in enumerate(self.channels):
            of_file = self.reader.findings(channel.name) if channel.source == MAIN else self.excerpts[i].findings
            for finding in (*of_file, *channel.conversion.findings):
                held_out = channel.use.role == "reference" and finding.severity == "doubt"
                severity = "reference" if held_out else finding.severity
                findings.append(replace(finding, subjects=(channel.use.name,), severity=severity))
        return findings

    def _stretches(self) -> list[tuple[int, slice, int]]:
        """The first sample of each part, the samples that are its own, and its end."""
        count = self.span.count
        if not self.record.long:
            return [(0, slice(0, count), count)]
        ratios = [cut.ratio for cut in self.span.cuts.values()]
        common = lcm(*(ratio.numerator for ratio in ratios))  # So that each part starts on a sample of every track.
        margin = ceil((self.record.block or BLOCK) * min(ratios) / (MARGINS * common)) * common
        length = MARGINS * margin
        return [
            (max(first - margin, 0), slice(first, min(first + length, count)), min(first + length + margin, count))
            for first in range(0, count, length)
        ]

    def _screened(self, low: int, own: slice, high: int, search: bool = True) -> tuple[dict[int, Array], list[Finding]]:
        """The samples of the record's own file by their channels' indices: screened, aligned and in SI units."""
        span = self.span
        traces = {}
        for i, channel in enumerate(self.channels):
            if self._is_cut(channel):
                cut = span.cuts[channel.name]
                rows = cut.rows(low, high)
                dt = cut.track.clock.dt
                start = span.start + (rows.start - cut.first) * dt
                values = cut.track.read(rows.start, rows.stop)
                traces[i] = Trace(channel.use.name, channel.use.role, values, dt, start, channel.use.unit)
                if np.count_nonzero(~np.isnan(values)) > 1:
                    self._with_numbers.add(i)
        begin = span.start + span.dt * (own.start - 0.5)
        end = span.start + span.dt * (own.stop - 0.5) if own.stop < span.count else np.inf
        in_order = list(traces.values())
        if search and own.start not in self._faults:
            self._faults[own.start] = self._faults_of(in_order)
        faults = self._faults.get(own.start, [[] for _ in traces])
        screened, findings = without_faults(in_order, faults, (begin, end), self.limits)
        raws = {}
        for i, values in zip(traces, screened, strict=True):
            channel = self.channels[i]
            converted, implausible = self._in_si(channel, values)
            raws[i] = span.cuts[channel.name].shifted(converted, low, high)
            findings += implausible
        return raws, findings

    def _faults_of(self, traces: list[Trace]) -> list[list[Fault]]:
        """All raw channels pass through here, in their files' units, before anything smears their faults."""
        if self.record.screen:
            return find_faults(traces, self.limits)
        return [[] for _ in traces]

    def _survey(self, index: int, raw: Array | None, low: int, own: slice) -> int:
        """Add a channel's own samples to its trend or its statistics. Returns how many of them are no gaps."""
        channel = self.channels[index]
        ratio = self._ratio(channel)
        first = int(own.start / ratio)
        if raw is not None:
            values = raw[int((own.start - low) / ratio) : ceil((own.stop - low) / ratio)]
        elif index in self._operating:  # Interpolation would narrow the spread and miss the extremes.
            values = self.excerpts[index].held(self.span.dt * np.arange(own.start, own.stop))
        else:
            values = self._joined(index, own.start, own.stop)
        if index in self._operating:
            self._operating[index].add(self._as_condition(channel, values))
        elif self.record.detrend != "none":
            trend = Trend(self.record.detrend == "linear", float(self.span.count / ratio) / 2)
            self._trends.setdefault(index, trend).add(values, first)
        return int(np.count_nonzero(~np.isnan(values)))

    def _emptiness(self, seen: Array) -> list[Finding]:
        """Refuse a channel without numbers, unless the case can do without it.

        It can without a condition, without a sensor whose like are still there, and in a campaign without a reference.
        """
        filled = self._with_numbers | set(np.flatnonzero(seen > 1).tolist())
        sensor_units = {self.channels[i].use.unit for i in filled if self.channels[i].use.role == "sensor"}
        findings: list[Finding] = []
        for i, channel in enumerate(self.channels):
            use = channel.use
            coverage = float(int(seen[i]) * self._ratio(channel) / self.span.count)
            if use.role == "operating" and coverage < LEAST_COVERAGE:
                # Its statistics come from the rest. What needs its history checks the holes for itself.
                findings.append(Finding("condition_incomplete", (use.name,), {"share": coverage}, "repaired"))
            if use.role == "operating" or i in filled:
                continue
            if use.role == "reference" and self.record.unreadable == "leave_out":
                findings.append(Finding("empty_reference", (use.name,), severity="reference"))
                continue
            if not (use.role == "sensor" and use.unit in sensor_units and self.record.screen):
                during = "" if channel.source == MAIN else " during the record"
                file = self.tables[channel.source].name
                raise InputError(f"{file}: the channel '{channel.name}' holds no numbers{during}")
            findings.append(Finding("empty_sensor", (use.name,), severity="repaired"))
        return findings

    def _processed(self, index: int, raw: Array | None, low: int, high: int) -> Array:
        """A channel on the record's clock, from sample `low` up to `high`."""
        channel = self.channels[index]
        ratio = self._ratio(channel)
        dt = self.span.dt if raw is None else self.span.cuts[channel.name].track.clock.dt
        values = self._joined(index, low, high) if raw is None else raw
        if index in self._operating:
            if ratio != 1:
                continuous = unwrapped(values) if channel.conversion.unit == ANGLE else values
                values = np.interp(np.arange(high - low) / float(ratio), np.arange(len(values)), continuous)
            return self._operating[index].wrapped(self._as_condition(channel, values))
        if index in self._trends:
            values = self._trends[index].removed_from(values, int(low / ratio))
        if self.record.band:
            values = band_passed(values, dt, self.record.band[0] or 0.0, self.record.band[1])
        if self.record.resample and ratio != 1:
            values, _ = resampled(values, dt, self.record.resample)
        return values[: high - low]

    def _joined(self, index: int, low: int, high: int) -> Array:
        excerpt = self.excerpts[index]
        if index in self._operating and self.channels[index].conversion.unit == ANGLE:
            excerpt = excerpt._replace(values=unwrapped(excerpt.values))
        time = excerpt.time - low * self.span.dt
        return excerpt._replace(time=time).sampled(self.span.dt, high - low, vibrates=index not in self._operating)

    def _ratio(self, channel: Channel) -> Fraction:
        """Samples of the record per raw sample. A joined channel arrives on the record's clock."""
        return self.span.cuts[channel.name].ratio if self._is_cut(channel) else Fraction(1)

    def _as_condition(self, channel: Channel, values: Array) -> Array:
        condition = self.record.conditions[channel.use.name]
        return values * (1.0 if condition.scale is None else condition.scale) + condition.offset


def _loaded(reader: Reader, names: list[str]) -> dict[str, Track]:
    return {name: Track(each.clock, partial(_slice, each.values)) for name, each in reader.read(names).items()}


def _slice(values: Array, start: int, stop: int) -> Array:
    return values[start:stop]
