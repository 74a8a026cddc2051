"""All files of a source as one table, from which each record takes its rows."""

from collections.abc import Iterator, Sequence

from vsense.formats.records.base import Reader
from vsense.formats.units import is_blank
from vsense.records.joining import FileClock
from vsense.records.sources.channel import SourceChannel
from vsense.records.sources.excerpt import Excerpt
from vsense.records.sources.file import PlainFile
from vsense.records.sources.options import TableOptions
from vsense.records.sources.rows import FileRows, Shelf
from vsense.records.sources.timeline import in_ticks
from vsense.statespace.arrays import Array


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
        self._parsed: dict[str, SourceChannel] = {}
        self._shelf = Shelf()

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

    def values(self, name: str) -> Iterator[Array]:
        """All values of a channel, chunk by chunk."""
        self._parse([name])
        return self._parsed[name].values()

    def clocks(self, names: Sequence[str]) -> dict[str, FileClock]:
        """What the times of each channel count from."""
        self._parse(names)
        return {name: FileClock(self.name, self._parsed[name].origin, self._parsed[name].dating) for name in names}

    def excerpt(self, name: str, start: float, duration: float, dt: float) -> Excerpt:
        """The rows of a channel that bear on a record.

        Args:
            name: The channel.
            start: The record's first sample, in s on the table's clock.
            duration: How long it lasts, in s.
            dt: Its step, in s.
        """
        self._parse([name])
        low = in_ticks(start)
        return self._parsed[name].excerpt(low, low + in_ticks(duration), dt)

    def _parse(self, names: Sequence[str]) -> None:
        """Each channel is parsed once, and those that are asked for together in one pass through each file."""
        found: dict[str, list[FileRows]] = {name: [] for name in names if name not in self._parsed}
        for file in self.files if found else ():
            own = [file.reader.require(name) for name in found if file.reader.find(name) == name]
            for name, rows in file.rows(own, self._shelf).items():
                found[name].append(rows)
        for name, files in found.items():
            lead = self.reader_of(name)
            assert lead is not None
            self._parsed[name] = SourceChannel(self.name, name, files, lead, self.options)


def _precedence(holder: tuple[Reader, str]) -> tuple[bool, bool, str]:
    """A file that can be read and states a unit comes first. The files' names and order must not matter."""
    reader, name = holder
    unit = reader.units.get(name, "")
    return name in reader.unreadable, is_blank(unit), unit
