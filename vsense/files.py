"""Files that a study reads, and writing files so that they are either whole or absent."""

import ctypes
import glob
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, GetCoreSchemaHandler, PlainSerializer, SerializationInfo, ValidationInfo
from pydantic_core import core_schema

from vsense import limits
from vsense.errors import InputError
from vsense.snapshot import once

_PACKAGE = Path(__file__).parent
SHIPPED = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent
"""Holds workflow/, profiles/ and config/: inside the wheel, or the checkout itself."""
DATA = "$VSENSE_DATA"
ABSENT = "absent"
"""The digest of a file that does not exist."""
READ_EVENT = "vsense.read"
"""The audit event of `digest`. A plug-in that has vsense read a file depends on it, even if vsense remembers it."""
_AT_FDCWD = -100
_RENAME_EXCHANGE = 2

Finder = Callable[[Path], Iterable[str | Path]]
"""Gives the other files that reading a file may open."""
_companions: dict[tuple[str, Finder], tuple[list[str], list[Any]]] = {}
_matched: ContextVar[dict[str, list[str]] | None] = ContextVar("matched", default=None)


def data_folder() -> Path:
    """Where public data is: $VSENSE_DATA, else ../shared/data beside a checkout, else ./data."""
    beside = _PACKAGE.parent.parent / "shared" / "data"
    return Path(os.environ.get(DATA[1:]) or (beside if beside.is_dir() else "data")).absolute()


def locate(name: str, folder: str | Path | None) -> Path:
    """The path that a study in `folder` means by a name, which may start with $VSENSE_DATA or ~."""
    if name.startswith(DATA):
        return data_folder() / name.removeprefix(DATA).lstrip("/")
    return Path(folder or ".", os.path.expanduser(name)).absolute()


def matching_data(pattern: str, folder: str | Path | None) -> list[str]:
    """The data files that a pattern matches, in the order of their paths. `**` stands for any folders.

    Call it while settings are validated, so that the matches enter the case's key and a rerun looks for new ones.
    """
    whole_pattern = str(locate(pattern, glob.escape(str(Path(folder or ".").absolute()))))
    matches = once(
        ("matches", whole_pattern), lambda: sorted(filter(is_data, glob.glob(whole_pattern, recursive=True)))
    )
    matched = _matched.get()
    if matched is not None:
        matched[whole_pattern] = matches
    return matches


@contextmanager
def noting_patterns() -> Iterator[dict[str, list[str]]]:
    """Collects what `matching_data` finds within the block, by a pattern that holds in any working folder."""
    matched: dict[str, list[str]] = {}
    token = _matched.set(matched)
    try:
        yield matched
    finally:
        _matched.reset(token)


def is_data(path: str | Path) -> bool:
    """A file, or a folder that is one table: a zarr store, or Parquet in parts."""
    if not os.path.isdir(path):
        return os.path.isfile(path)
    folder = Path(path)
    if folder.suffix.lower() in (".zarr", ".parquet", ".pq"):
        return True
    if "=" in folder.name:  # One partition.
        return False
    return any(folder.glob("*=*/**/*.parquet"))


def _parts(path: str | Path) -> list[Path]:
    return sorted(filter(Path.is_file, Path(path).rglob("*"))) if os.path.isdir(path) else [Path(path)]


def size_of(path: str | Path) -> int:
    """The bytes in a file, or in all files of a folder."""
    return sum(part.stat().st_size for part in _parts(path))


def stamp(path: str | Path) -> tuple[int, ...] | None:
    """What the file system says of a file's version, which is quicker than its digest. None if there is no file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def digest(path: str | Path, companions: Finder | None = None) -> str:
    """A hash of the content of a file or a folder, or `ABSENT`.

    With `companions`, it covers the files that this one leads to as well. Use it in the key of any memo of a file.
    """
    if companions and (others := companions_of(path, companions)):
        return _hash([digest(each) for each in [path, *others]])
    if os.path.isdir(path):
        return _hash([(part.relative_to(path).as_posix(), digest(part)) for part in _parts(path)])
    sys.audit(READ_EVENT, path)
    version = stamp(path)
    return ABSENT if version is None else _file_digest(str(path), version)


def first_digest(path: str) -> str:
    """A file's digest when the snapshot in use first saw it."""
    return once(("digest", path), lambda: digest(path))


def _hash(listing: object) -> str:
    return hashlib.sha256(repr(listing).encode()).hexdigest()


@lru_cache(maxsize=65536)
def _file_digest(path: str, version: tuple[int, ...]) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def companions_of(path: str | Path, find: Finder) -> list[str]:
    """What `find` gives for a file. It is asked again only when that file, one of the others or its folder changes."""
    watched = [str(path), os.path.dirname(path)]
    others, stamps = _companions.get((str(path), find), ([], []))
    if stamps != [stamp(each) for each in watched + others]:
        others = [str(Path(other).absolute()) for other in find(Path(path))]
        _companions[str(path), find] = others, [stamp(each) for each in watched + others]
    return others


def portable(path: str | Path, folder: str | Path | None) -> str:
    """The name of a file as a study in `folder` would write it, which `locate` turns back into the path."""
    if folder and Path(path).is_relative_to(folder):
        return Path(path).relative_to(folder).as_posix()
    if folder and Path(path).is_relative_to(data_folder()):
        return f"{DATA}/{Path(path).relative_to(data_folder()).as_posix()}"
    return str(path)


def require_data(path: Path) -> None:
    """Refuse a file that is absent, cannot be read, or is past the limit of size."""
    if not is_data(path):
        raise InputError(f"{path} is a folder, not a file" if os.path.isdir(path) else f"no such file: {path}")
    if not os.access(path, os.R_OK):
        raise InputError(f"cannot read {path}: permission denied")
    limits.require("file_bytes", size_of(path))


def _existing(name: str, info: ValidationInfo) -> str:
    context = info.context or {}
    path = locate(name, context.get("folder"))
    require_data(path)
    context.get("files", set()).add(str(path))
    return str(path)


def _serialized(path: str, info: SerializationInfo, companions: Finder | None = None) -> str:
    """Keys hold a file's content and its suffix, which picks the reader. A stored study holds its portable name."""
    context = info.context or {}
    if context.get("contents"):
        return digest(path, companions) + Path(path).suffix.lower()
    return portable(path, context.get("folder"))


DataFile = Annotated[str, AfterValidator(_existing), PlainSerializer(lambda path, info: _serialized(path, info))]
"""A path relative to the study file. The file's content is part of a case's key."""


@dataclass(frozen=True)
class Companions:
    """Marks a `DataFile` that leads to other files, whose contents then are part of a case's key too.

    `find` takes the file's path and gives every other file that reading it may open, nested ones included,
    whether they exist or not. It is called for any suffix, so it returns nothing for a format without any.

        def data_of_header(path: Path) -> list[Path]:
            return [path.with_suffix(".dat")] if path.suffix == ".sel" else []

        file: Annotated[DataFile, Companions(data_of_header)]
    """

    find: Finder

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        def note(path: str, info: ValidationInfo) -> str:
            others = companions_of(path, self.find)
            (info.context or {}).get("files", set()).update(others)
            return path

        def serialize(path: str, info: SerializationInfo) -> str:
            return _serialized(path, info, self.find)

        serializer = core_schema.plain_serializer_function_ser_schema(serialize, info_arg=True)
        return core_schema.with_info_after_validator_function(note, handler(source), serialization=serializer)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary name to write to, which replaces `path` if all goes well."""
    if not os.path.isdir(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{os.urandom(16).hex()}.tmp{path.suffix}")
    try:
        yield temporary
        os.replace(temporary, path)
    except BaseException:
        temporary.unlink(missing_ok=True)
        raise


def swap_in(fresh: Path, path: Path) -> None:
    """Replace a folder: in one step where the system can exchange two, else by two renames."""
    if _exchange(fresh, path):
        shutil.rmtree(fresh)
        return
    old = path.with_name(f".{path.name}.old")
    shutil.rmtree(old, ignore_errors=True)
    if path.exists():
        path.rename(old)
    fresh.rename(path)
    shutil.rmtree(old, ignore_errors=True)


def _exchange(first: Path, second: Path) -> bool:
    """Swap two names at once by Linux's renameat2, and say whether that worked."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if os.name == "posix" else None
    if rename is None:
        return False
    return bool(rename(_AT_FDCWD, os.fsencode(first), _AT_FDCWD, os.fsencode(second), _RENAME_EXCHANGE) == 0)


def use_writable_caches(spare: Path) -> None:
    """Where the home folder cannot be written, have Snakemake and matplotlib keep their caches in a spare folder."""
    home_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    try:  # Permissions alone do not tell: a network or virtual file system may refuse even root.
        home_cache.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=home_cache).close()
    except OSError:
        os.environ["XDG_CACHE_HOME"] = str(spare)
        os.environ.setdefault("MPLCONFIGDIR", str(spare / "matplotlib"))


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text, so that the file is whole or absent."""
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
    """The name of the encoding of a file that starts with these bytes."""
    if raw.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return "utf-32"
    if raw.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    start = raw[:400]
    even_zeros = start[::2].count(0)
    odd_zeros = start[1::2].count(0)
    # In UTF-16, every other byte of Latin text is zero, and hardly any of the rest.
    if max(even_zeros, odd_zeros) > len(start) / 4 and min(even_zeros, odd_zeros) < len(start) / 16:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as error:
        if error.reason != "unexpected end of data":
            return "cp1252"
    return "utf-8-sig"
