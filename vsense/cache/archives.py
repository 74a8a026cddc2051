"""The files of many cases in one, which spares the file system.

An archive holds its members' bytes one after the other, then a table of them as a .npy array, then where that table
starts, the time of writing, and last a mark. The time is inside, since a copy or a rewrite changes that of the file.
A zip file would serve too, but Python needs about a kilobyte to list each of its members.
"""

import os
import struct
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from vsense.files import replacing
from vsense.statespace.arrays import Array

SUFFIX = ".cases"
_MARK = b"vsense 2"
_END = struct.Struct("<qq8s")
_LEAD = 8
"""Members are sorted by this many letters of their names, which fit an integer."""


class Member(NamedTuple):
    """One case's file within an archive."""

    name: str
    archive: Path
    written: int
    """When the archive's cases were stored, in ns since 1970."""
    start: int
    size: int
    is_plain: bool
    """The case worked and has no warning, so a summary need not read it."""

    def open(self) -> IO[bytes]:
        """The archive, at the member's first byte."""
        file = self.archive.open("rb")
        file.seek(self.start)
        return file

    def read(self) -> bytes:
        with self.open() as file:
            return file.read(self.size)


class Archives:
    """The members of all archives in a folder. A damaged archive holds nothing, so its cases are computed again."""

    def __init__(self, folder: Path) -> None:
        self._archives: list[tuple[int, Path, Array]] = []
        for path in folder.glob(f"[!.]*{SUFFIX}"):
            with suppress(OSError, ValueError, EOFError):
                written, table = _time_and_table(path)
                self._archives.append((written, path, table))
        self._archives.sort(key=lambda archive: archive[:2], reverse=True)
        tables = [table for _, _, table in self._archives]
        leads = np.concatenate([np.zeros(0, int), *(_leads(table["name"]) for table in tables)])
        order = np.argsort(leads, kind="stable")
        counts = np.array([len(table) for table in tables], int)
        self._leads = leads[order]
        self._numbers = np.repeat(np.arange(len(tables)), counts)[order]
        self._rows = order - (np.cumsum(counts) - counts)[self._numbers]

    def __len__(self) -> int:
        return len(self._leads)

    def __iter__(self) -> Iterator[Member]:
        """Archive by archive, the newest first."""
        for written, path, table in self._archives:
            for name, *place in table.tolist():
                yield Member(name.decode(), path, written, *place)

    def starting_with(self, prefix: str) -> list[Member]:
        """The members whose names begin with these eight or more letters, the newest first."""
        found: list[Member] = []
        lead = int.from_bytes(prefix[:_LEAD].encode())
        for place in range(self._leads.searchsorted(lead), len(self._leads)):
            if self._leads.item(place) != lead:
                break
            written, path, table = self._archives[self._numbers.item(place)]
            name, start, size, is_plain = table.item(self._rows.item(place))
            if name.decode().startswith(prefix):
                found.append(Member(name.decode(), path, written, start, size, is_plain))
        return found


class ArchiveWriter:
    """Appends members to an archive that `writing` has opened."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.rows: list[tuple[str, int, int, bool]] = []

    def add(self, name: str, content: bytes, is_plain: bool) -> None:
        start = self._file.tell()
        self._file.write(content)
        self.rows.append((name, start, len(content), is_plain))


@contextmanager
def writing(folder: Path, written: int | None = None) -> Iterator[ArchiveWriter]:
    """A new archive, which appears in the folder when the block ends well, unless it is empty.

    Args:
        folder: That of all archives.
        written: For cases that are only moved, when they were stored, in ns since 1970.
    """
    path = folder / f"{uuid.uuid4().hex}{SUFFIX}"
    with replacing(path) as temporary, temporary.open("wb") as file:
        writer = ArchiveWriter(file)
        yield writer
        longest = max((len(name) for name, *_ in writer.rows), default=_LEAD)
        columns = [("name", f"S{longest}"), ("start", "<i8"), ("size", "<i8"), ("is_plain", "?")]
        start = file.tell()
        np.save(file, np.array(writer.rows, columns))
        if written is None:
            file.flush()
            written = os.fstat(file.fileno()).st_mtime_ns  # The file system's clock, which all of a cluster shares.
        file.write(_END.pack(start, written, _MARK))
        file.flush()
        os.fsync(file.fileno())  # It may hold the only copy of much work.
    if not writer.rows:
        path.unlink()


def _time_and_table(path: Path) -> tuple[int, Array]:
    with path.open("rb") as file:
        file.seek(-_END.size, os.SEEK_END)
        start, written, mark = _END.unpack(file.read())
        if mark != _MARK:
            raise ValueError(f"{path} does not end as an archive does")
        file.seek(start)
        return written, np.asarray(np.load(file))


def _leads(names: Array) -> Array:
    return np.asarray(names.astype(f"S{_LEAD}").view(">i8"), np.int64)
