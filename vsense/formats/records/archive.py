"""A record in a gzip, bzip2, xz or zip file."""

import bz2
import gzip
import lzma
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from vsense import limits
from vsense.errors import InputError, nearest
from vsense.formats.records.base import FileOptions, Reader, new_reader
from vsense.formats.records.suffixes import companions, reader_name

_OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_CHUNK = 2**22
_DOCUMENT = re.compile(r"(^|/)(read_?me|licen[cs]e)[^/]*$|\.(pdf|md|docx?|png|jpe?g)$", re.IGNORECASE)
"""What is packed beside a record, and is none."""


def open_archive(path: Path, options: FileOptions) -> Reader:
    """The reader of what an archive holds. That is unpacked into a temporary folder, which lasts as long as it does."""
    folder = Path(tempfile.mkdtemp(prefix="vsense-"))
    try:
        unpacked = _unpack(path, options.member, folder)
        try:
            reader = new_reader(unpacked, options)
        except InputError as error:
            raise InputError(str(error).replace(str(unpacked), str(path))) from None
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    reader.name = path
    weakref.finalize(reader, shutil.rmtree, folder, ignore_errors=True)
    return reader


def _unpack(path: Path, member: str | None, folder: Path) -> Path:
    try:
        if path.suffix.lower() in _OPENERS:
            with _OPENERS[path.suffix.lower()](path, "rb") as source:
                unpacked = _copy(source, folder / path.stem)
        else:
            unpacked = _unzip(path, member, folder)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"{path}: it is truncated, damaged, encrypted or not an archive ({error})") from None
    if reader_name(unpacked) == "archive" or unpacked.suffix.lower() == ".tar":
        raise InputError(f"{path}: it holds another archive; unpack that first")
    return unpacked


def _unzip(path: Path, member: str | None, folder: Path) -> Path:
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/") and not _is_hidden(name)]
        if member is None:
            # A header and its values are one record.
            records = [name for name in names if not any(other < name for other in _companions(name, names))]
            records = [name for name in records if not _DOCUMENT.search(name)] or records
            if len(records) != 1:
                choices = ", ".join(records[:30])
                raise InputError(f"{path}: it holds {len(records)} files; set record.member to one of: {choices}")
            member = records[0]
        if member not in names:
            raise InputError(f"{path}: it holds no '{member}'; {nearest(member, names)}")
        for name in [*_companions(member, names), member]:
            with archive.open(name) as source:
                # A name in an archive may point anywhere, so only its suffix is used.
                suffix = re.search(r"(\.[\w$%]+)?$", name)
                unpacked = _copy(source, folder / f"record{suffix[0] if suffix else ''}")
    return unpacked


def _is_hidden(name: str) -> bool:
    return any(part.startswith(("__MACOSX", "._", ".DS_Store")) for part in name.split("/"))


def _companions(name: str, names: list[str]) -> list[str]:
    return [other.as_posix() for other in companions(Path(name)) if other.as_posix() in names]


def _copy(source: IO[bytes], target: Path) -> Path:
    size = 0
    with target.open("wb") as file:
        while chunk := source.read(_CHUNK):
            size += len(chunk)
            limits.require("file_bytes", size)
            file.write(chunk)
    return target
