"""One file of a source: the rows that `where` picks, and the channels that its columns or its tags give."""

from collections.abc import Iterator, Sequence
from copy import copy

import numpy as np

from vsense.errors import InputError, nearest
from vsense.formats.records.base import Reader, Ticks, open_reader
from vsense.formats.records.picking import AllRows, Picker, picker_of
from vsense.formats.records.stamps import DAY
from vsense.formats.units import split_unit
from vsense.records.sources import columns
from vsense.records.sources.options import Label, TableOptions
from vsense.records.sources.rows import Chunk, FileRows, Shelf, TimedRows, timed_rows
from vsense.records.sources.timeline import PER_SECOND, in_ticks
from vsense.statespace.arrays import Array

MINUTE = 60 * PER_SECOND


class PlainFile:
    """A file of which every row counts, as it stands. `reader` lists its channels."""

    def __init__(self, reader: Reader) -> None:
        self.reader = reader

    def rows(self, names: Sequence[str], shelf: Shelf) -> dict[str, FileRows]:
        """Parse some of its channels onto a shelf."""
        found = {name: FileRows(self.reader, shelf, dating=self.reader.dating[name]) for name in names}
        for group in self.reader.grouped(names):
            for block in timed_rows(AllRows(self.reader), group, None):
                for name, values in zip(group, block.values.T, strict=True):
                    found[name].add(Chunk(block.times, values, None, {}), block.clock)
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
        # The labels that `where` lists are the user's own choice, but turbines must still not take turns.
        self._labels = [name for name in self._labels if name not in wanted or columns.names_machines(name)]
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

    def rows(self, names: Sequence[str], shelf: Shelf) -> dict[str, FileRows]:
        found = {name: FileRows(self.reader, shelf) for name in names}
        for group in self.reader.grouped(name for name in names if name not in self._tagged):
            self._parse({name: found[name] for name in group}, self._mask)
        for name in self._tagged.keys() & names:
            assert self._tags
            assert self._value
            mask = self.cells[self._tags] == self._tagged[name]
            self._parse({self._value: found[name]}, mask if self._mask is None else mask & self._mask)
        return found

    def _parse(self, kept: dict[str, FileRows], mask: Array | None) -> None:
        """Add the rows in `mask` to what is `kept` of each of some columns that share a clock."""
        for chunks, clock in self._chunks(list(kept), mask):
            for rows, chunk in zip(kept.values(), chunks, strict=True):
                rows.add(chunk, clock)
        for name, rows in kept.items():
            rows.findings = self.reader.findings(name)
            rows.dating = self.reader.dating[name]

    def _chunks(self, names: list[str], mask: Array | None) -> Iterator[tuple[list[Chunk], Ticks]]:
        """Block by block, a chunk for each column, and the clock that their times count from."""
        blocks = timed_rows(self._picker, names, mask)
        if self._end_picker:
            for block, other in zip(blocks, timed_rows(self._end_picker, names, mask), strict=False):
                starts, ends = block.shared_with(other)
                yield self._by_column(starts, _interval_lengths(starts, ends)), block.clock
        elif self._blank_is_no_change:
            # A marker of a gap ends a value, and so must be told from a blank.
            unmarked = copy(self._picker.reader)
            unmarked.markers = []
            for block, other in zip(blocks, timed_rows(picker_of(unmarked), names, mask), strict=False):
                marked, written = block.shared_with(other)
                filled = ~np.isnan(written.values.T)
                yield list(map(Chunk.part, self._by_column(marked, None), filled)), block.clock
        else:
            for block in blocks:
                yield self._by_column(block, None), block.clock

    def _by_column(self, block: TimedRows, lengths: Array | None) -> list[Chunk]:
        labels = {name: self.cells[name].take(block.numbers, mode="clip") for name in self._labels}
        return [Chunk(block.times, values, lengths, labels) for values in block.values.T]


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


def _interval_lengths(starts: TimedRows, ends: TimedRows) -> Array:
    """An end may be written as its interval's last second, as in 10:09:59, or as a time of day past midnight."""
    lengths = ends.times - starts.times + (in_ticks(ends.clock.zero) - in_ticks(starts.clock.zero))
    lengths = np.where(lengths < 0, lengths % (DAY * PER_SECOND), lengths)
    short_by = -lengths % MINUTE
    return lengths + np.where(short_by <= PER_SECOND, short_by, 0)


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
