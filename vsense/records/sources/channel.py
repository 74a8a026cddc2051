"""One channel of a source: the rows of all its files, merged by time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.formats.records.base import Origin, Reader
from vsense.formats.records.dating import Dating
from vsense.formats.units import is_blank, parse_unit
from vsense.quality.findings import Finding, add_findings
from vsense.records.sources.excerpt import LONG_MEAN, Excerpt
from vsense.records.sources.mixing import mixing_column, offer_where, takes_turns
from vsense.records.sources.options import TableOptions
from vsense.records.sources.rows import CHUNK, Chunk, FileRows
from vsense.records.sources.timeline import PER_SECOND, Timeline, between, in_ticks, timeline
from vsense.statespace.arrays import Array

MOST_CLASHES = 0.25
"""If a larger share of the times has rows that disagree, all are refused, and not only those times."""
LAST_CHANGE_HOLDS = 86400.0
"""s. The last value that was logged on change holds this long, or as long as any before it has."""
MERGED_WHOLE = 300_000
"""Rows. A channel that has more is merged only around each record, which bounds the memory that it takes."""

Window = tuple[float, float]
"""From one time up to another, in ticks."""
ALWAYS: Window = (-np.inf, np.inf)


class _Merged(NamedTuple):
    """The rows within some window, with one for each time."""

    timeline: Timeline
    files: Array
    """For each row, the index of its file."""
    rivals: Array
    """The same for a row with its time and another value; -1 if there is none."""
    hint: str
    """How the rows that disagree may be told apart."""


class SourceChannel:
    """Gives each record its rows.

    Args:
        table: What messages call the source.
        name: The channel's name.
        files: Its rows in each file that has it.
        lead: The file whose unit it takes.
        options: How its rows are stamped.
    """

    def __init__(self, table: str, name: str, files: list[FileRows], lead: Reader, options: TableOptions) -> None:
        self.table = table
        self.name = name
        self.files = files
        self.options = options
        self.origin = _common_origin(files)
        self.dating = _common_dating(files)
        self._factors = [_factor(name, rows.reader, lead) for rows in files]
        self._period = self._usual_period()
        self._last: tuple[Window, _Merged] | None = None

    def values(self) -> Iterator[Array]:
        """All its values, chunk by chunk."""
        return (chunk.values for _, chunk in self._chunks(ALWAYS))

    def excerpt(self, low: int, high: int, dt: float) -> Excerpt:
        """The rows that bear on samples `dt` seconds apart, from the time `low` up to `high` in ticks."""
        window = ALWAYS
        if self._period:
            window = (low // self._period - 1) * self._period, (high // self._period + 2) * self._period
        if self._last is None or self._last[0] != window:
            self._last = window, self._merged(window)
        merged = self._last[1]
        line = merged.timeline
        rows = line.around(low, high, dt)
        clashes = rows.start + np.flatnonzero(merged.rivals[rows] >= 0)
        if clashes.size:
            raise self._clash(merged, int(clashes[0]))
        time = (line.middles[rows] - low) / PER_SECOND
        steps = line.steps[rows] / PER_SECOND
        if self.options.stamps is None and line.kind == "instant" and len(steps) and np.median(steps) >= LONG_MEAN:
            raise InputError(
                f"{self.table} has a row every {np.median(steps):g} s; set `stamps` to say whether each is a mean "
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
            _require_no_shift(self.files[index], low)
            add_findings(findings, self.files[index].findings)
        excerpt = Excerpt(time, line.values[rows], steps, line.kind, tuple(findings))
        return excerpt.with_values(excerpt.values)

    def _usual_period(self) -> int | None:
        """Ticks that hold about a chunk of rows, as a power of two. None if all rows are to be merged at once."""
        shelved = [each for rows in self.files for each in rows.shelved]
        if sum(each.size for each in shelved) <= MERGED_WHOLE or self.options.stamps == "change":
            return None
        step = np.median([(each.latest - each.earliest) / each.size for each in shelved])
        return 2 ** int(CHUNK * step).bit_length()

    def _chunks(self, window: Window) -> Iterator[tuple[int, Chunk]]:
        """The rows within a window in the channel's unit, each chunk with the index of its file."""
        for index, (rows, factor) in enumerate(zip(self.files, self._factors, strict=True)):
            for chunk in rows.between(*window):
                yield index, chunk._replace(values=chunk.values * factor)

    def _in_order(self, chunks: list[tuple[int, Chunk]]) -> tuple[Chunk, Array]:
        """Some chunks as one, in the order of time, and the index of each row's file."""
        lengths = [chunk.lengths for _, chunk in chunks if chunk.lengths is not None]
        if 0 < len(lengths) < len(chunks):
            lacking = next(self.files[index].reader.name for index, chunk in chunks if chunk.lengths is None)
            raise InputError(f"{lacking} has no start and end columns, but other files of {self.table} have")
        joined = Chunk(
            np.concatenate([chunk.times for _, chunk in chunks]),
            np.concatenate([chunk.values for _, chunk in chunks]),
            np.concatenate(lengths) if lengths else None,
            _labels([chunk for _, chunk in chunks]),
        )
        files = np.concatenate([np.full(len(chunk.times), index) for index, chunk in chunks])
        order = np.argsort(joined.times, kind="stable")
        return joined.part(order), files[order]

    def _merged(self, window: Window) -> _Merged:
        chunks = list(self._chunks(window))
        if sum(len(chunk.times) for _, chunk in chunks) < (1 if window == ALWAYS else 2):
            none = np.zeros(0, int)
            return _Merged(Timeline(none, none, np.zeros(0), "instant"), none, none, "")
        rows, files = self._in_order(chunks)
        column = mixing_column(rows.labels, self.options.where)
        if column:
            offer = offer_where(column, rows.labels[column])
            raise InputError(f"{self.table} has several series of '{self.name}': {offer}")

        kept, rivals = _one_row_per_time(rows.times, rows.values)
        if takes_turns(files[kept]):
            first, second = (self.files[index].reader.name for index in files[kept][:2])
            raise InputError(
                f"{first} and {second} have rows of '{self.name}' in turn, as those of two turbines would; "
                "let `file` match the files of one"
            )
        rival_files = np.where(rivals < 0, -1, files[rivals])
        merged = _Merged(self._timeline(rows.part(kept)), files[kept], rival_files, _hint(rows.labels, kept, rivals))
        if np.mean(rivals >= 0) > MOST_CLASHES:
            raise self._clash(merged, int(np.argmax(rivals >= 0)))
        return merged

    def _timeline(self, rows: Chunk) -> Timeline:
        stamps = self.options.stamps or "instant"
        times, values, lengths, _ = rows
        if lengths is not None:
            return between(times, times + lengths, values, "change" if stamps == "change" else "mean")
        if len(times) < 2 and not self.options.dt and stamps != "change":
            raise InputError(f"{self.table}: a source needs at least two rows, or its step as `dt`")
        if stamps == "change":
            # Nothing shows that the table was kept up after its last row, so that does not hold for ever.
            last_end = times[-1] + max(np.diff(times).max(initial=0), in_ticks(LAST_CHANGE_HOLDS))
            return between(times, np.append(times[1:], last_end), values, "change")
        return timeline(times, values, stamps, in_ticks(self.options.dt) if self.options.dt else None)

    def _clash(self, merged: _Merged, row: int) -> InputError:
        own, rival = (self.files[index].reader.name for index in (merged.files[row], merged.rivals[row]))
        seconds = merged.timeline.middles[row] / PER_SECOND
        when = f"{seconds:g} s" if self.origin == "relative" else np.datetime64(int(seconds), "s")
        remedy = "It may hold several turbines, of which `where` picks one, or be stamped too coarsely"
        if own != rival:
            remedy = "Let `file` match the files of one turbine, and only the newer of two exports"
        if self.origin == "local":
            remedy += ". If daylight saving ends there, set `timezone`"
        names = own if own == rival else f"{own} and {rival}"
        return InputError(
            f"{names}: rows with different values have the same time, near {when}. {merged.hint or remedy}"
        )


def _factor(name: str, reader: Reader, lead: Reader) -> float:
    """From a file's unit of a channel to that of the `lead`."""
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


def _common_origin(files: list[FileRows]) -> Origin:
    origins = {rows.origin: rows.reader.name for rows in files}
    if "unclear" in origins:
        return "unclear"
    if len(origins) == 1:
        return files[0].origin
    if "relative" in origins:
        raise InputError(f"{origins['relative']} has no date, but other files of its source have")
    raise InputError(f"{origins['utc']} names its time zone, but {origins['local']} does not; set `timezone`")


def _common_dating(files: list[FileRows]) -> Dating:
    """What the headers of all files state alike. A zone that one of them leaves unclear is unclear for all."""
    datings = [rows.dating for rows in files]
    zeros = {dating.zero for dating in datings}
    texts = {dating.zone_text for dating in datings}
    unclear = {dating.zone_text for dating in datings if dating.zone is None}
    zero = zeros.pop() if len(zeros) == 1 else None
    return Dating(zero, texts.pop() if len(texts) == 1 else max(unclear, default=""))


def _labels(chunks: list[Chunk]) -> dict[str, Array]:
    """The cells of each column that may tell turbines apart. They are empty where a file lacks the column."""
    labels = {}
    for name in dict.fromkeys(name for chunk in chunks for name in chunk.labels):
        labels[name] = np.concatenate(
            [chunk.labels.get(name, np.full(len(chunk.times), "", object)) for chunk in chunks]
        )
    return labels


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


def _require_no_shift(rows: FileRows, start: int) -> None:
    """A reader takes a jump of daylight saving out of a clock. Until the jump back, a record would be an hour off."""
    dates = sorted(finding.values["date"] for finding in rows.findings if finding.code == "daylight_saving")
    passed = [date for date in dates if start >= np.datetime64(date, "s").astype(int) * PER_SECOND]
    if len(passed) % 2:
        raise InputError(f"{rows.reader.name}: its clock changes for daylight saving at {passed[-1]}; set `timezone`")
