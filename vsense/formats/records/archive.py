"""A record in a gzip, bzip2, xz, Zstandard, tar or zip file."""

import bz2
import gzip
import lzma
import re
import shutil
import tarfile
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
from vsense.plugins import import_extra

_OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_CHUNK = 2**22
_TAR = re.compile(r"\.(tgz|tar(\.(gz|bz2|xz))?)$", re.IGNORECASE)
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
        if _TAR.search(path.name):
            with tarfile.open(path) as tar:
                files = {each.name: each for each in tar if each.isfile()}
                unpacked = _unpack_member(path, list(files), lambda name: tar.extractfile(files[name]), member, folder)
        elif path.suffix.lower() == ".zst":
            arrow = import_extra("pyarrow", "parquet", f"{path}: reading Zstandard")
            with arrow.input_stream(str(path), compression="zstd") as source:
                unpacked = _copy(source, folder / path.stem)
        elif path.suffix.lower() in _OPENERS:
            with _OPENERS[path.suffix.lower()](path, "rb") as source:
                unpacked = _copy(source, folder / path.stem)
        else:
            with zipfile.ZipFile(path) as archive:
                names = [name for name in archive.namelist() if not name.endswith("/")]
                unpacked = _unpack_member(path, names, archive.open, member, folder)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, tarfile.TarError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"{path}: it is truncated, damaged, encrypted or not an archive ({error})") from None
    if reader_name(unpacked) == "archive":
        raise InputError(f"{path}: it holds another archive; unpack that first")
    return unpacked


def _unpack_member(
    path: Path, names: list[str], opener: Callable[[str], Any], member: str | None, folder: Path
) -> Path:
    """Unpack one record from an archive of the files `names`, each of which `opener` opens."""
    names = [name for name in dict.fromkeys(names) if not _is_hidden(name)]
    if member is None:
        if {".zgroup", "zarr.json"} & set(names):
            return _unpack_store(names, opener, folder / "record.zarr")
        channels = sorted(name for name in names if reader_name(Path(name)) == "csmip")
        if channels:  # A station's record comes as one V2 file for each channel.
            for name in channels:
                with opener(name) as source:
                    joined = _copy(source, folder / "record.v2", ending=b"\n")
            return joined
        member = _only_record(path, names)
    if member not in names:
        raise InputError(f"{path}: it holds no '{member}'; {nearest(member, names)}")
    for name in [*_companions(member, names), member]:
        with opener(name) as source:
            # A name in an archive may point anywhere, so only its suffix is used. pandas names it as the archive.
            suffix = re.search(r"(\.[\w$%]+)?$", _TAR.sub("", name) if name == path.name else name)
            unpacked = _copy(source, folder / f"record{suffix[0] if suffix else ''}")
    return unpacked


def _only_record(path: Path, names: list[str]) -> str:
    # A header and its values are one record.
    records = [name for name in names if not any(other < name for other in _companions(name, names))]
    records = [name for name in records if not _DOCUMENT.search(name)] or records
    if len(records) != 1:
        raise InputError(
            f"{path}: it holds {len(records)} files; set record.member to one of: {', '.join(records[:30])}"
        )
    return records[0]


def _unpack_store(names: list[str], opener: Callable[[str], Any], store: Path) -> Path:
    """Unpack a zarr store, without any file whose name points out of it."""
    size = 0
    for name in names:
        target = (store / name).resolve()
        if target.is_relative_to(store.resolve()):
            target.parent.mkdir(parents=True, exist_ok=True)
            with opener(name) as source:
                size += _copy(source, target).stat().st_size
            limits.require("file_bytes", size)
    return store


def _is_hidden(name: str) -> bool:
    return any(part.startswith(("__MACOSX", "._", ".DS_Store")) for part in name.split("/"))


def _companions(name: str, names: list[str]) -> list[str]:
    return [other.as_posix() for other in companions(Path(name)) if other.as_posix() in names]


def _copy(source: IO[bytes], target: Path, ending: bytes = b"") -> Path:
    """Append all of `source`, and then `ending`, to a file."""
    with target.open("ab") as file:
        while chunk := source.read(_CHUNK):
            limits.require("file_bytes", file.tell() + len(chunk))
            file.write(chunk)
        file.write(ending)
    return target
