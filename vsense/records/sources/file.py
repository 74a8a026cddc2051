"""One file of a source: the rows that `where` picks, and the channels that its columns or its tags give."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError, nearest
from vsense.formats.records.base import Origin, Reader, open_reader
from vsense.formats.records.picking import AllRows, Picker, picker_of
from vsense.formats.records.stamps import DAY
from vsense.formats.units import split_unit
from vsense.quality.findings import Finding
from vsense.records.sources import columns
from vsense.records.sources.options import Label, TableOptions
from vsense.records.sources.timeline import PER_SECOND, spilled, ticks_of
from vsense.statespace.arrays import Array

MINUTE = 60 * PER_SECOND


class FileRows(NamedTuple):
    """One channel of one file. Times are in ticks."""

    times: Array
    values: Array
    ends: Array | None
    """Where each row's interval ends, if the file says so. `times` are then the starts."""
    labels: dict[str, Array]
    """The cells of the columns that may tell one turbine from another."""
    origin: Origin
    findings: list[Finding]


class PlainFile:
    """A file of which every row counts, as it stands. `reader` lists its channels."""

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self._read: dict[str, FileRows] = {}

    def rows(self, names: Sequence[str]) -> dict[str, FileRows]:
        """Some of its channels. Each is parsed only once."""
        self._read |= self._parse([name for name in names if name not in self._read])
        return {name: self._read[name] for name in names}

    def _parse(self, names: list[str]) -> dict[str, FileRows]:
        found = {}
        for group in self.reader.grouped(names):
            times, values, _, origin = _whole(AllRows(self.reader), group, None)
            for name, column in zip(group, values, strict=True):
                found[name] = FileRows(times, column, None, {}, origin, [])
        return found


class SourceFile(PlainFile):
    """A SCADA table, long or wide. Where its rows are tags and values, each tag is a channel beside the columns."""

    def __init__(self, path: str, options: TableOptions) -> None:
        self._options = options
        self._picker, self._end_picker = _pickers(path, options)
        super().__init__(copy(self._picker.reader))
        kinds = self._picker.columns()
        self._value, tags = self._value_and_tags(kinds)
        wanted = {self._column(name, kinds, "where"): labels for name, labels in options.where.items()}
        self.picking = list(wanted)
        """The columns that `where` names."""
        self._labels = columns.label_columns(kinds)
        self.cells = self._picker.cells(list(dict.fromkeys([*wanted, *self._labels, *filter(None, [tags])])))
        """The text in each row of the columns that may pick rows."""
        self._mask = None
        for name, labels in wanted.items():
            matches = _matches(self.cells[name], labels if isinstance(labels, list) else [labels])
            self._mask = matches if self._mask is None else self._mask & matches
        # A column for which `where` lists the values is the user's own choice.
        self._labels = [name for name in self._labels if name not in wanted]
        self._tags = tags
        self._tagged: dict[str, str] = {}
        """By the name of its channel, each tag."""
        is_wide = not tags and len(self.reader.units.keys() - self.cells.keys()) > 1
        self._blank_is_no_change = is_wide and options.stamps == "change"
        if self._value and not self.is_empty:
            self._list_tags(self._value, columns.unit_column(kinds))

    @property
    def is_empty(self) -> bool:
        """Whether `where` picks none of its rows."""
        return self._mask is not None and not self._mask.any()

    def has_column(self, label: str) -> bool:
        return bool(self.reader.find(label)) or split_unit(label)[0] in self._picker.columns()

    def _column(self, label: str, kinds: dict[str, str], key: str) -> str:
        for name in label, split_unit(label)[0]:
            if name in kinds:
                return name
        raise InputError(f"{self.reader.name} has no column '{label}'; {nearest(label, kinds)}", key)

    def _value_and_tags(self, kinds: dict[str, str]) -> tuple[str | None, str | None]:
        """The columns of the values and of their tags. A table without the first has neither."""
        options = self._options
        value = self.reader.require(options.value_column) if options.value_column else None
        value = value or columns.value_column(self.reader.units)
        if not options.tag_column:
            return value, value and columns.tag_column(kinds)
        if value is None:
            choices = ", ".join(self.reader.units)
            raise InputError(f"{self.reader.name}: set `value_column` to one of: {choices}", "tag_column")
        return value, self._column(options.tag_column, kinds, "tag_column")

    def _list_tags(self, value: str, units: str | None) -> None:
        """Add a channel for each tag, with the unit that its rows state."""
        reader = self.reader
        reader.units = dict(reader.units)
        reader.aliases = dict(reader.aliases)
        reader.suffixed = set(reader.suffixed)
        reader.unreadable = dict(reader.unreadable)
        reader.options = reader.options.model_copy(update={"units": self._options.units})
        picked = slice(None) if self._mask is None else self._mask
        stated: dict[str, set[str]] = {}
        if self._tags:
            stated = {tag: set() for tag in sorted(set(self.cells[self._tags][picked]) - {"", self._tags})}
        if units and self._tags:
            for tag, unit in set(zip(self.cells[self._tags][picked], self.cells[units][picked], strict=True)):
                stated.get(tag, set()).add(unit)
        for tag, found in stated.items():
            found.discard("")
            name = reader.add_channel(tag, min(found, default="" if units else reader.units[value]))
            self._tagged[name] = tag
            if len(found) > 1 and name not in self._options.units:
                reader.unreadable[name] = f"'{tag}' has rows in several units: {', '.join(sorted(found))}"
        if units and value not in self._options.units:
            # The reader has judged the unit from the first rows, which may be another tag's.
            found = set(self.cells[units][picked]) - {"", units}
            reader.units[value] = found.pop() if len(found) == 1 else ""

    def _parse(self, names: list[str]) -> dict[str, FileRows]:
        found: dict[str, FileRows] = {}
        for group in self.reader.grouped(name for name in names if name not in self._tagged):
            found |= dict(zip(group, self._parse_group(group, self._mask), strict=True))
        for name in self._tagged.keys() & names:
            assert self._tags
            assert self._value
            mask = self.cells[self._tags] == self._tagged[name]
            (found[name],) = self._parse_group([self._value], mask if self._mask is None else mask & self._mask)
        return found

    def _parse_group(self, group: list[str], mask: Array | None) -> list[FileRows]:
        times, values, rows, origin = _whole(self._picker, group, mask)
        ends = None
        if self._end_picker:
            end_times, _, end_rows, _ = _whole(self._end_picker, group, mask)
            # A live table may have grown in between.
            _, own, others = np.intersect1d(rows, end_rows, return_indices=True)
            times = times[own]
            values = [column[own] for column in values]
            rows = rows[own]
            ends = _interval_ends(times, end_times[others])
        labels = {name: self.cells[name].take(rows, mode="clip") for name in self._labels}
        found = [
            FileRows(times, column, ends, labels, origin, self._picker.reader.findings(name))
            for name, column in zip(group, values, strict=True)
        ]
        return self._without_blanks(found, group, mask) if self._blank_is_no_change and ends is None else found

    def _without_blanks(self, found: list[FileRows], group: list[str], mask: Array | None) -> list[FileRows]:
        """Less the rows that were written for other channels. A marker of a gap stays, since it ends a value."""
        unmarked = copy(self._picker.reader)
        unmarked.markers = []
        written = (
            _whole(picker_of(unmarked), group, mask)[1] if self.reader.markers else [each.values for each in found]
        )
        kept = []
        for rows, cells in zip(found, written, strict=True):
            filled = np.flatnonzero(~np.isnan(cells[: len(rows.times)]))
            labels = {name: column[filled] for name, column in rows.labels.items()}
            kept.append(rows._replace(times=rows.times[filled], values=rows.values[filled], labels=labels))
        return kept


def _pickers(path: str, options: TableOptions) -> tuple[Picker, Picker | None]:
    """The file by its clock; or by the starts of its intervals and by their ends, if it has both."""
    picker = picker_of(open_reader(path, options.model_copy(update={"units": {}})))
    # The other units are those of tags, or of the source's other files.
    known = picker.columns()
    units = {label: unit for label, unit in options.units.items() if picker.reader.find(label) or label in known}

    def opened(time: str | bool | None) -> Picker:
        return picker_of(open_reader(path, options.model_copy(update={"units": units, "time": time})))

    pair = columns.interval_columns(known)
    if pair and options.time is not False and (not picker.clock() or picker.clock() & set(pair)):
        return opened(pair[0]), opened(pair[1])
    return opened(options.time), None


def _whole(picker: Picker, names: list[str], mask: Array | None) -> tuple[Array, list[Array], Array, Origin]:
    """The times of the rows in `mask`, each channel's values in them, their numbers, and what the clock counts from."""
    times = []
    values = []
    numbers = []
    origin: Origin = "relative"
    for block, rows in picker.timed_blocks(names, mask):
        assert block.ticks is not None
        unset = np.isnan(block.ticks.seconds)
        if unset.any():
            raise picker.reader.error("the clock has no value", block.line(int(np.argmax(unset))))
        times.append(ticks_of(block.ticks))
        values.append(block.values)
        numbers.append(rows)
        origin = block.ticks.origin
    by_channel = [spilled(np.concatenate([each[:, i] for each in values])) for i in range(len(names))]
    return spilled(np.concatenate(times)), by_channel, np.concatenate(numbers), origin


def _interval_ends(starts: Array, ends: Array) -> Array:
    """An end may be written as its interval's last second, as in 10:09:59, or as a time of day past midnight."""
    lengths = (ends - starts) % (DAY * PER_SECOND) if (ends < starts).any() else ends - starts
    short_by = -lengths % MINUTE
    return starts + lengths + np.where(short_by <= PER_SECOND, short_by, 0)


def _matches(cells: Array, labels: list[Label]) -> Array:
    """Whether each cell is one of the labels. A number matches however it is written, as 7 does `07` and `7.0`."""
    fitting = {cell for cell in set(cells) if any(_is_label(cell, label) for label in labels)}
    return np.fromiter((cell in fitting for cell in cells), bool, len(cells))


def _is_label(cell: str, label: Label) -> bool:
    if isinstance(label, bool):
        return cell.lower() in (str(label).lower(), str(int(label)))
    try:
        return cell == label or float(cell.replace(",", ".")) == float(label)
    except ValueError:
        return False
