"""All files of a source as one table, from which each record takes its rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.formats.records.base import Origin, Reader
from vsense.formats.units import is_blank, parse_unit
from vsense.quality.findings import Finding, add_findings
from vsense.records.sources.excerpt import LONG_MEAN, Excerpt
from vsense.records.sources.file import FileRows, PlainFile
from vsense.records.sources.mixing import mixing_column, offer_where, takes_turns
from vsense.records.sources.options import TableOptions
from vsense.records.sources.timeline import PER_SECOND, Timeline, between, in_ticks, spilled, timeline
from vsense.statespace.arrays import Array

MOST_CLASHES = 0.25
"""If a larger share of the times has rows that disagree, the whole table is refused, and not only those times."""
LAST_CHANGE_HOLDS = 86400.0
"""s. The last value that was logged on change holds this long, or as long as any before it has."""


class _Merged(NamedTuple):
    """One channel of all files."""

    timeline: Timeline
    files: Array
    """For each row, the index of its file in `holders`."""
    rivals: Array
    """The same for a row with its time and another value; -1 if there is none."""
    holders: list[tuple[Reader, list[Finding]]]
    origin: Origin
    hint: str
    """How the rows that disagree may be told apart."""


class SourceTable:
    """The files may overlap, come in any order, and differ in their channels and units.

    Args:
        name: What messages call it.
        files: At least one.
        options: How its rows are stamped.
    """

    def __init__(self, name: str, files: Sequence[PlainFile], options: TableOptions) -> None:
        self.name = name
        self.files = files
        self.options = options
        self._readers: dict[str, Reader | None] = {}
        self._merged: dict[str, _Merged] = {}

    @property
    def channels(self) -> list[str]:
        return list(dict.fromkeys(name for file in self.files for name in file.reader.units))

    def reader_of(self, label: str) -> Reader | None:
        """The file that speaks for a channel: the rows of all others are brought to its unit. None if none has it."""
        if label not in self._readers:
            holders = [(file.reader, name) for file in self.files if (name := file.reader.find(label))]
            if holders and label != holders[0][1]:
                self._readers[label] = self.reader_of(holders[0][1])
            else:
                self._readers[label] = min(holders, key=_precedence)[0] if holders else None
        return self._readers[label]

    def values(self, name: str) -> Array:
        """All values of a channel."""
        self._merge([name])
        return self._merged[name].timeline.values

    def excerpts(self, names: Sequence[str], start: float, duration: float, dt: float) -> dict[str, Excerpt]:
        """The rows of each channel that bear on a record.

        Args:
            names: The channels.
            start: The record's first sample, in s on the table's clock.
            duration: How long it lasts, in s.
            dt: Its step, in s.
        """
        self._merge(names)
        low = in_ticks(start)
        return {name: self._excerpt(self._merged[name], low, low + in_ticks(duration), dt) for name in names}

    def _excerpt(self, merged: _Merged, low: int, high: int, dt: float) -> Excerpt:
        line = merged.timeline
        rows = line.around(low, high, dt)
        clashes = rows.start + np.flatnonzero(merged.rivals[rows] >= 0)
        if clashes.size:
            raise self._clash(merged, int(clashes[0]))
        time = (line.middles[rows] - low) / PER_SECOND
        steps = line.steps[rows] / PER_SECOND
        if self.options.stamps is None and line.kind == "instant" and len(steps) and np.median(steps) >= LONG_MEAN:
            raise InputError(
                f"{self.name} has a row every {np.median(steps):g} s; set `stamps` to say whether each is a mean "
                "stamped at the start, middle or end of its interval, an instant, or a change that holds until the next"
            )
        if line.kind == "change":  # How long a value held before and after the record is not the record's concern.
            starts = line.middles[rows] - line.steps[rows] // 2
            ends = np.minimum(starts + line.steps[rows], high)
            starts = np.maximum(starts, low)
            time = ((starts - low) + (ends - low)) / 2 / PER_SECOND
            steps = (ends - starts) / PER_SECOND
        findings: list[Finding] = []
        for index in np.unique(merged.files[rows]):
            reader, own = merged.holders[index]
            _require_no_shift(reader, own, low)
            add_findings(findings, own)
        excerpt = Excerpt(time, np.asarray(line.values[rows]), steps, line.kind, merged.origin, tuple(findings))
        return excerpt.with_values(excerpt.values)

    def _merge(self, names: Sequence[str]) -> None:
        found: dict[str, list[tuple[Reader, FileRows]]] = {name: [] for name in names if name not in self._merged}
        for file in self.files if found else ():
            own = [file.reader.require(name) for name in found if file.reader.find(name) == name]
            for name, rows in file.rows(own).items():
                found[name].append((file.reader, rows))
        for name, parts in found.items():
            self._merged[name] = self._merged_channel(name, parts)

    def _merged_channel(self, name: str, parts: list[tuple[Reader, FileRows]]) -> _Merged:
        origin = _common_origin(parts)
        times = np.concatenate([rows.times for _, rows in parts])
        order = np.argsort(times, kind="stable")
        times = times[order]
        values = np.concatenate([rows.values * self._factor(reader, name) for reader, rows in parts])[order]
        files = np.repeat(np.arange(len(parts), dtype=np.int32), [len(rows.times) for _, rows in parts])[order]
        labels = {column: cells[order] for column, cells in _labels(parts).items()}
        column = mixing_column(labels)
        if column:
            raise InputError(f"{self.name} has several series of '{name}': {offer_where(column, labels[column])}")

        kept, rivals = _one_row_per_time(times, values)
        if takes_turns(files[kept]):
            first, second = (parts[index][0].name for index in files[kept][:2])
            raise InputError(
                f"{first} and {second} have rows of '{name}' in turn, as those of two turbines would; "
                "let `file` match the files of one"
            )
        ends = self._ends(parts)
        line = self._timeline(times[kept], values[kept], None if ends is None else ends[order][kept])
        merged = _Merged(
            Timeline(spilled(line.middles), spilled(line.steps), spilled(line.values), line.kind),
            spilled(files[kept]),
            spilled(np.where(rivals < 0, -1, files[rivals])),
            [(reader, rows.findings) for reader, rows in parts],
            origin,
            _hint(labels, kept, rivals),
        )
        if len(kept) and np.mean(rivals >= 0) > MOST_CLASHES:
            raise self._clash(merged, int(np.argmax(rivals >= 0)))
        return merged

    def _ends(self, parts: list[tuple[Reader, FileRows]]) -> Array | None:
        ends = [rows.ends for _, rows in parts if rows.ends is not None]
        if ends and len(ends) < len(parts):
            lacking = next(reader for reader, rows in parts if rows.ends is None)
            raise InputError(f"{lacking.name} has no start and end columns, but other files of {self.name} have")
        return np.concatenate(ends) if ends else None

    def _timeline(self, times: Array, values: Array, ends: Array | None) -> Timeline:
        stamps = self.options.stamps or "instant"
        if not len(times):
            return Timeline(times, times, values, "change")
        if ends is not None:
            return between(times, ends, values, "change" if stamps == "change" else "mean")
        if len(times) < 2 and not self.options.dt and stamps != "change":
            raise InputError(f"{self.name}: a source needs at least two rows, or its step as `dt`")
        if stamps == "change":
            # Nothing shows that the table was kept up after its last row, so that does not hold for ever.
            last_end = times[-1] + max(np.diff(times).max(initial=0), in_ticks(LAST_CHANGE_HOLDS))
            return between(times, np.append(times[1:], last_end), values, "change")
        return timeline(times, values, stamps, in_ticks(self.options.dt) if self.options.dt else None)

    def _factor(self, reader: Reader, name: str) -> float:
        """From a file's unit of a channel to that of the file which speaks for it."""
        lead = self.reader_of(name)
        assert lead is not None
        own, wanted = reader.units[name], lead.units[name]
        if own == wanted or (is_blank(own) and is_blank(wanted)):
            return 1.0
        unit, lead_unit = parse_unit(own), parse_unit(wanted)
        if unit and lead_unit and unit.si == lead_unit.si:
            return unit.factor / lead_unit.factor
        if is_blank(own) and lead_unit and lead_unit.factor == 1:
            return 1.0
        raise InputError(
            f"{lead.name} has '{name}' in '{wanted}', but {reader.name} in '{own or 'no unit'}'; "
            "if they are the same, state it with `units`"
        )

    def _clash(self, merged: _Merged, row: int) -> InputError:
        own, rival = (merged.holders[index][0].name for index in (merged.files[row], merged.rivals[row]))
        seconds = merged.timeline.middles[row] / PER_SECOND
        when = f"{seconds:g} s" if merged.origin == "relative" else np.datetime64(int(seconds), "s")
        remedy = "It may hold several turbines, of which `where` picks one, or be stamped too coarsely"
        if own != rival:
            remedy = "Let `file` match the files of one turbine, and only the newer of two exports"
        if merged.origin == "local":
            remedy += ". If daylight saving ends there, set `timezone`"
        names = own if own == rival else f"{own} and {rival}"
        return InputError(
            f"{names}: rows with different values have the same time, near {when}. {merged.hint or remedy}"
        )


def _precedence(holder: tuple[Reader, str]) -> tuple[bool, bool, str]:
    """A file that can be read and states a unit comes first. The files' names and order must not matter."""
    reader, name = holder
    unit = reader.units.get(name, "")
    return name in reader.unreadable, is_blank(unit), unit


def _common_origin(parts: list[tuple[Reader, FileRows]]) -> Origin:
    origins = {rows.origin: reader.name for reader, rows in parts}
    if "unclear" in origins or len(origins) == 1:
        return "unclear" if "unclear" in origins else parts[0][1].origin
    if "relative" in origins:
        raise InputError(f"{origins['relative']} has no date, but other files of its source have")
    raise InputError(f"{origins['utc']} names its time zone, but {origins['local']} does not; set `timezone`")


def _labels(parts: list[tuple[Reader, FileRows]]) -> dict[str, Array]:
    """The cells of each column that may tell turbines apart. They are empty where a file lacks the column."""
    names = dict.fromkeys(name for _, rows in parts for name in rows.labels)
    return {
        name: np.concatenate([rows.labels.get(name, np.full(len(rows.times), "", object)) for _, rows in parts])
        for name in names
    }


def _one_row_per_time(times: Array, values: Array) -> tuple[Array, Array]:
    """For each time, the index of a row, which has a value if any has; and that of one with another value, or -1."""
    group = np.cumsum(np.diff(times, prepend=times[:1]) > 0)
    kept = np.flatnonzero(np.diff(group, prepend=-1))
    rivals = np.full(len(kept), -1)
    if len(kept) < len(times):
        filled = np.flatnonzero(~np.isnan(values))
        groups, firsts = np.unique(group[filled], return_index=True)
        kept[groups] = filled[firsts]
        # Files in different units agree only to their rounding.
        differing = filled[~np.isclose(values[filled], values[kept[group[filled]]], rtol=1e-9, atol=0)]
        rivals[group[differing]] = differing
    return kept, rivals


def _hint(labels: dict[str, Array], kept: Array, rivals: Array) -> str:
    """An offer of `where`, if a column tells apart all rows that disagree."""
    clashing = rivals >= 0
    for column, cells in labels.items():
        if clashing.any() and (cells[kept[clashing]] != cells[rivals[clashing]]).all():
            return f"They differ in a label: {offer_where(column, cells)}"
    return ""


def _require_no_shift(reader: Reader, findings: list[Finding], start: int) -> None:
    """A reader takes a jump of daylight saving out of a clock. A record that starts later would then be an hour off."""
    for finding in findings:
        if finding.code == "daylight_saving":
            date = finding.values["date"]
            if start >= np.datetime64(date, "s").astype(int) * PER_SECOND:
                raise InputError(f"{reader.name}: its clock changes for daylight saving at {date}; set `timezone`")
