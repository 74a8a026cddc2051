"""What a record's result depends on in its sources: the rows during its file, of the channels that are named."""

import hashlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from vsense.errors import InputError
from vsense.files import digest
from vsense.formats.records.base import CellError, Clock, FileOptions, Origin, Reader, open_reader, relative_starts
from vsense.formats.records.suffixes import companions
from vsense.records.sources.source import Source
from vsense.snapshot import keep, kept, lasting


class Extent(NamedTuple):
    """The time that a record from some file can cover at most, whichever of its channels it uses."""

    start: float
    """In s on the file's clock."""
    duration: float
    dt: float
    """The longest step of any channel."""
    origin: Origin | None
    """None if its channels differ in that, so that the start depends on which are used."""


class RowsUsed(NamedTuple):
    """The rows that have entered a key, in a form that JSON can hold."""

    request: str
    """The key of a fact: the source's settings, and the labels of the channels."""
    extent: Extent | None
    digest: str

    def are_unchanged(self) -> bool:
        """Raises `ValueError` if the source is no longer valid."""
        settings, labels = kept(self.request)
        extent = None if self.extent is None else Extent(*self.extent)
        return _digest_or_whole(Source.model_validate_json(settings), labels, extent) == self.digest


_noted: ContextVar[list[RowsUsed] | None] = ContextVar("rows", default=None)


@contextmanager
def noting_rows() -> Iterator[list[RowsUsed]]:
    """Collects the rows that enter keys within the block. It needs a snapshot."""
    noted: list[RowsUsed] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def file_extent(file: str, options: FileOptions) -> Extent | None:
    """None if the file cannot be read. It is kept from run to run, so that planning reads only the new files."""
    fields = set(FileOptions.model_fields)
    content = digest(file, companions) + Path(file).suffix.lower()
    as_in_key = options.model_dump_json(include=fields, context={"contents": True})
    key = hashlib.sha256((content + as_in_key).encode()).hexdigest()[:32]
    found = lasting(key, partial(_extent, file, content, options.model_dump_json(include=fields)))
    return None if found is None else Extent(*found)


@lru_cache(maxsize=16)
def _extent(file: str, content: str, options: str) -> Extent | None:
    try:
        reader = open_reader(file, FileOptions.model_validate_json(options))
    except InputError:
        return None
    groups = reader.grouped(name for name in reader.units if name not in reader.unreadable)
    clocks = [clock for group in groups if (clock := _clock(reader, group))]
    if not clocks:
        return None
    starts = relative_starts(clocks)
    duration = max(start + clock.count * clock.dt for start, clock in zip(starts, clocks, strict=True))
    origins = {clock.origin for clock in clocks}
    origin = origins.pop() if len(origins) == 1 else None
    return Extent(min(clock.start for clock in clocks), duration, max(clock.dt for clock in clocks), origin)


def _clock(reader: Reader, group: list[str]) -> Clock | None:
    """That of channels which share one. A bad cell spoils only its own channel, which the record may not use."""
    for name in group:
        try:
            return reader.stream([name], lambda values: None)
        except CellError:
            continue
        except InputError:
            break
    return None


def rows_digest(source: Source, labels: Collection[str], extent: Extent | None) -> str:
    """Changes with anything that a record could take from a source, and with no other row.

    Args:
        source: The source.
        labels: All that may name one of its channels.
        extent: The time that the record can cover; None if it cannot be read, and so uses no row.
    """
    found = _digest_or_whole(source, labels, extent)
    noted = _noted.get()
    if noted is not None:
        request = source.model_dump_json(), sorted(labels)
        key = hashlib.sha256(repr(request).encode()).hexdigest()[:32]
        keep(key, request)
        noted.append(RowsUsed(key, extent, found))
    return found


def _digest_or_whole(source: Source, labels: Collection[str], extent: Extent | None) -> str:
    try:
        return _rows_digest(source, labels, extent)
    except InputError:  # The case will report it, if it uses that channel.
        return source.digest()


def _rows_digest(source: Source, labels: Collection[str], extent: Extent | None) -> str:
    table = source.table()
    found = hashlib.sha256()
    names = []
    for label in sorted(labels):
        reader = table.reader_of(label)
        name = reader and reader.find(label)
        if reader and name in reader.units and name not in reader.unreadable:
            unit = reader.units[name], name in reader.suffixed, reader.suffix_doubt(name)
            found.update(repr([label, name, unit]).encode())
            names.append(name)
    if extent is not None:
        for name, clock in table.clocks(names).items():
            if clock.origin != extent.origin:  # Which rows it uses then rests on what the two headers state.
                return source.digest()
            excerpt = table.excerpt(name, extent.start + source.lag, extent.duration, extent.dt)
            found.update(repr([len(excerpt.time), excerpt.kind, clock.dating, excerpt.findings]).encode())
            for array in excerpt.time, excerpt.steps, excerpt.values:
                found.update(array.tobytes())
    return found.hexdigest()
