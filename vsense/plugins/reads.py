"""Note the files that users' code opens, so that the cache can depend on them.

Python reports every `open` to an audit hook. The file is put down to each watched module that is on the stack at
that moment, for the life of the process: a module that reads a table once and remembers it still depends on that table
in the next case. A module that a watched one imports is watched from then on.

HDF5 opens its files in C, which Python does not report. Once h5py is loaded, a profile function sees the calls of
`h5py.File` instead. It slows Python down, so it is set only while a plug-in is at work.
"""

import hashlib
import importlib.util
import os
import re
import sys
import sysconfig
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

from vsense.files import ABSENT, READ_EVENT, digest, stamp

_OPENING = {"open", "sqlite3.connect", READ_EVENT}
_LISTING = {"os.listdir", "os.scandir"}
_WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
_LIBRARIES = (os.path.dirname(os.path.dirname(__file__)) + os.sep, sysconfig.get_path("stdlib") + os.sep)
_INSTALLED = re.compile(r"[/\\](site|dist)-packages[/\\]")
_NO_DATA = re.compile(
    r"^/(proc|sys|dev(?!/shm))/|^<|__pycache__|\.(dist|egg)-info|\.nb[ic]$|\.(cache|config)/matplotlib"
)
_IMPORT_SYSTEM = ("importlib._bootstrap", "_frozen_importlib", "importlib.metadata", "importlib_metadata", "pkgutil")
CHANGED = "changed"
"""In place of the digest of a file that has changed since it was read. It equals no digest."""


@dataclass
class _Read:
    version: object
    """The file's stamp, or the digest of a folder's listing, when it was first read."""
    moment: int
    """When it was last read."""


_watched: dict[str, object] = {}
"""The stamp of each source file of users' code."""
_reads: dict[str, dict[str, _Read]] = defaultdict(dict)
"""By source file, what was read under it. The name of a listed folder ends with a slash."""
_read_in_threads: dict[str, tuple[int, int]] = {}
"""The moment and the thread of reads with no watched module on their stack, such as those of zarr's pool."""
_written: set[str] = set()
_clock = count()
_watchers: list[int] = []
"""The thread of each `watching` block that is open."""
_hook = threading.local()


def moment() -> int:
    """A number that is lower than that of any later read."""
    return next(_clock)


@contextmanager
def watching() -> Iterator[int]:
    """Put this round work that may run plug-ins. It gives the `moment` at which the work began."""
    _watchers.append(threading.get_ident())
    if _watched and "h5py" in sys.modules:
        _follow_h5py()
    try:
        yield moment()
    finally:
        _watchers.remove(threading.get_ident())
        if threading.get_ident() not in _watchers and sys.getprofile() is _profile:
            sys.setprofile(None)
            threading.setprofile(None)


def watch(source: str) -> None:
    """Note from now on what is read while code of this file runs."""
    _watched.setdefault(source, stamp(source))
    _install()


def is_watched(source: str) -> bool:
    return source in _watched


def in_use() -> bool:
    """Whether this process has imported any plug-in."""
    return bool(_watched)


def is_installed(path: str) -> bool:
    return bool(_INSTALLED.search(path))


def is_library(path: str) -> bool:
    """Whether a file belongs to Python, to vsense or to an installed package."""
    return os.path.abspath(path).startswith(_LIBRARIES) or is_installed(path)


def content(path: str) -> str:
    """The digest of a file, or of the names in a folder if the path ends with a slash."""
    try:
        if not path.endswith("/"):
            return digest(path)
        names = sorted(name for name in os.listdir(path) if not name.startswith((".", "__pycache__")))
        return hashlib.sha256(repr(names).encode()).hexdigest()
    except OSError:
        return ABSENT


def note(path: str, sources: Iterable[str]) -> None:
    """Put a file down to these source files, as if they had just read it."""
    for source in sources:
        if path in _reads[source]:
            _reads[source][path].moment = moment()
        else:
            _reads[source][path] = _Read(_version(path), moment())


def note_threads(since: int, sources: Iterable[str]) -> None:
    """Put what other threads have read since a moment down to these source files, for which they worked."""
    owners = list(sources)
    for path, (last, thread) in _read_in_threads.copy().items():
        if last > since and thread != threading.get_ident() and not (_NO_DATA.search(path) or is_library(path)):
            note(path, owners)


def read_by(sources: Iterable[str]) -> dict[str, int]:
    """What was read under these source files and under the modules that they loaded, with the last moment of each."""
    found: dict[str, int] = {}
    pending = list(sources)
    while pending:
        for path, read in list(_reads[pending.pop()].items()):
            if path in _watched and path not in found:
                pending.append(path)
            found[path] = max(read.moment, found.get(path, 0))
    return {path: last for path, last in found.items() if os.path.abspath(path) not in _written}


def content_as_read(path: str) -> str:
    """The `content` of a file that was noted, or `CHANGED`."""
    versions = {reads[path].version for reads in list(_reads.values()) if path in reads}
    return content(path) if versions == {_version(path)} else CHANGED


def code_changed() -> bool:
    return any(stamp(source) != version for source, version in list(_watched.items()))


def data_changed() -> bool:
    return any(_version(path) != read.version for reads in list(_reads.values()) for path, read in list(reads.items()))


def forget() -> None:
    _watched.clear()
    _reads.clear()
    _read_in_threads.clear()
    _written.clear()


def _version(path: str) -> object:
    return content(path) if path.endswith("/") else stamp(path)


@cache
def _install() -> None:
    sys.addaudithook(_audit)


def _follow_h5py() -> None:
    if sys.getprofile() is None:  # A user's profiler is left in its place.
        sys.setprofile(_profile)
        threading.setprofile(_profile)


def _profile(frame: FrameType, event: str, _: object) -> None:
    if event == "call" and frame.f_code.co_qualname == "File.__init__" and "h5py" in frame.f_code.co_filename:
        mode = frame.f_locals["mode"]
        _audit("open", (frame.f_locals["name"], mode, os.O_RDONLY if mode in ("r", "r+") else os.O_CREAT))


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if not _watched:  # An audit hook cannot be removed.
        return
    if event == "import" and arguments[0].startswith("h5py") and threading.get_ident() in _watchers:
        _follow_h5py()
    if (event not in _OPENING and event not in _LISTING) or getattr(_hook, "busy", False):
        return
    target = "." if arguments[0] is None else arguments[0]
    if not isinstance(target, str | bytes | os.PathLike):
        return
    _hook.busy = True
    try:
        callers = list(_callers())
        path = os.path.normpath(os.fsdecode(target))
        writing = event == "open" and bool(arguments[2] & _WRITING)
        if any(caller.file in _watched for caller in callers):
            _record(path, callers, event in _LISTING, writing)
        elif event in _OPENING and not writing and threading.current_thread() is not threading.main_thread():
            _read_in_threads[path] = moment(), threading.get_ident()
    finally:
        _hook.busy = False


class _Caller(NamedTuple):
    """Holding the frame itself would keep the caller's files open."""

    file: str
    module: str


def _callers() -> Iterator[_Caller]:
    """The code that led here, innermost first. Looking at other threads' frames can deadlock Python 3.11."""
    frame: FrameType | None = sys._getframe(1)
    while frame:
        yield _Caller(frame.f_code.co_filename, str(frame.f_globals.get("__name__")))
        frame = frame.f_back


def _record(path: str, callers: list[_Caller], listing: bool, writing: bool) -> None:
    sources = {caller.file for caller in callers} & _watched.keys()
    if path.endswith(".pyc"):
        with suppress(ValueError):
            path = importlib.util.source_from_cache(path)
    if _NO_DATA.search(path) or (is_library(path) and not _in_package_of(path, sources)):
        return
    if writing:  # A log or a scratch file is no input.
        _written.add(os.path.abspath(path))
    elif listing:
        if not _by_import_system(callers):
            note(path + "/", sources)
    else:
        note(path, sources)
        if path.endswith(".py"):
            watch(path)


def _in_package_of(path: str, sources: set[str]) -> bool:
    """Whether a file among the installed packages lies in the package of a plug-in that is installed itself."""
    for source in sources:
        site = _INSTALLED.search(source)
        if site and Path(path).is_relative_to(source[: site.end()] + Path(source[site.end() :]).parts[0]):
            return True
    return False


def _by_import_system(callers: list[_Caller]) -> bool:
    """Python lists the folders of its path to find modules, which says nothing of a plug-in's data."""
    for caller in callers:
        if caller.file in _watched:
            return False
        if caller.module.startswith(_IMPORT_SYSTEM):
            return True
    return False
