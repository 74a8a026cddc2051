"""Files that a study reads, and writing files so that they are either whole or absent."""

import ctypes
import hashlib
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, PlainSerializer, SerializationInfo, ValidationInfo

from vsense import limits
from vsense.errors import InputError

_PACKAGE = Path(__file__).parent
SHIPPED = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent
"""Holds workflow/, profiles/ and config/: inside the wheel, or the checkout itself."""
DATA = "$VSENSE_DATA"


def data_folder() -> Path:
    """Where public data is: $VSENSE_DATA, else ../shared/data beside a checkout, else ./data."""
    beside = _PACKAGE.parent.parent / "shared" / "data"
    return Path(os.environ.get(DATA[1:]) or (beside if beside.is_dir() else "data")).absolute()


def locate(name: str, folder: str | Path | None) -> Path:
    if name.startswith(DATA):
        return data_folder() / name.removeprefix(DATA).lstrip("/")
    return Path(folder or ".", os.path.expanduser(name)).absolute()


def is_data(path: str | Path) -> bool:
    """A file, or a zarr store, which is a folder."""
    return os.path.isfile(path) or (Path(path).suffix.lower() == ".zarr" and os.path.isdir(path))


def _parts(path: str | Path) -> list[Path]:
    return sorted(filter(Path.is_file, Path(path).rglob("*"))) if os.path.isdir(path) else [Path(path)]


def size_of(path: str | Path) -> int:
    return sum(part.stat().st_size for part in _parts(path))


def digest(path: str | Path) -> str:
    if os.path.isdir(path):
        listing = [(part.relative_to(path).as_posix(), digest(part)) for part in _parts(path)]
        return hashlib.sha256(repr(listing).encode()).hexdigest()
    status = os.stat(path)
    return _digest(str(path), (status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino))


@lru_cache(maxsize=65536)
def _digest(path: str, version: tuple[int, ...]) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _existing(name: str, info: ValidationInfo) -> str:
    path = locate(name, (info.context or {}).get("folder"))
    if not is_data(path):
        raise InputError(f"{path} is a folder, not a file" if os.path.isdir(path) else f"no such file: {path}")
    if not os.access(path, os.R_OK):
        raise InputError(f"cannot read {path}: permission denied")
    limits.require("file_bytes", size_of(path))
    (info.context or {}).get("files", set()).add(str(path))
    return str(path)


def _identity(path: str, info: SerializationInfo) -> str:
    """Keys hold a file's content, not its place; its suffix picks the reader."""
    context = info.context or {}
    if context.get("contents"):
        return digest(path) + Path(path).suffix.lower()
    for base, prefix in (context.get("folder"), ""), (context.get("folder") and data_folder(), DATA + "/"):
        if base and Path(path).is_relative_to(base):  # A stored study does not say where it was run.
            return prefix + Path(path).relative_to(base).as_posix()
    return path


DataFile = Annotated[str, AfterValidator(_existing), PlainSerializer(_identity)]
"""A path relative to the study file. The file's content is part of a case's key."""


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary name to write to, which replaces `path` if all goes well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp{path.suffix}")
    try:
        yield temporary
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def swap_in(fresh: Path, path: Path) -> None:
    """Replace a folder: in one step where the system can exchange two, else by two renames."""
    exchange = getattr(ctypes.CDLL(None), "renameat2", None) if os.name == "posix" else None
    here, both_ways = -100, 2  # AT_FDCWD and RENAME_EXCHANGE
    if exchange and exchange(here, os.fsencode(fresh), here, os.fsencode(path), both_ways) == 0:
        return shutil.rmtree(fresh)
    shutil.rmtree(old := path.with_name(f".{path.name}.old"), ignore_errors=True)
    if path.exists():
        path.rename(old)
    fresh.rename(path)
    shutil.rmtree(old, ignore_errors=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


def read_text(path: Path) -> str:
    """Text in UTF-8, UTF-16 or UTF-32, told by its mark or its zero bytes, or else in Windows-1252."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    try:
        return raw.decode(encoding_of(raw))
    except UnicodeDecodeError:
        raise InputError(f"{path}: not a text file in UTF-8, UTF-16 or Windows-1252") from None


def encoding_of(raw: bytes) -> str:
    if raw.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return "utf-32"
    if raw.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    even, odd = raw[:400:2].count(0), raw[1:400:2].count(0)
    if max(even, odd) > len(raw[:400]) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as error:
        if error.reason != "unexpected end of data":
            return "cp1252"
    return "utf-8-sig"
