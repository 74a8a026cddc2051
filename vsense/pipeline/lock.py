"""One run at a time in a results folder."""

import errno
import os
import platform
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from vsense.errors import InputError

PATIENCE = 2.0
"""s. The workers of a run that was killed take a moment to end."""
_TAKEN = (errno.EAGAIN, errno.EWOULDBLOCK, errno.EACCES)


@contextmanager
def lock(root: Path) -> Iterator[None]:
    """Hold the results folder, or raise `InputError`.

    The system releases the lock when the process ends, so nothing needs unlocking. Where the file system has no such
    locks, as Lustre and NFS may not, a file names the process that holds the folder.
    """
    try:
        (root / ".cache").mkdir(parents=True, exist_ok=True)
        descriptor = os.open(root / ".cache" / "lock", os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        raise InputError(f"{root}: cannot write results here: {error.strerror}") from None
    try:
        if _has_system_lock(descriptor, root):
            _remove_if_abandoned(root)  # Another machine may mount the folder without locks.
            if _owner_file(root).exists():
                raise _refusal(root)
            yield
        else:
            with _owned(root):
                yield
    finally:
        os.close(descriptor)


def _has_system_lock(descriptor: int, root: Path) -> bool:
    """False if the file system has none to give."""
    try:
        _keep_trying(lambda: _try_system_lock(descriptor), root)
    except (OSError, ImportError, AttributeError, NotImplementedError):
        return False
    return True


def _try_system_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in _TAKEN:
            return False
        raise
    return True


def _keep_trying(attempt: Callable[[], bool], root: Path) -> None:
    deadline = time.monotonic() + PATIENCE
    while not attempt():
        if time.monotonic() > deadline:
            raise _refusal(root)
        time.sleep(0.05)


def _owner_file(root: Path) -> Path:
    return root / ".cache" / "lock.owner"


@contextmanager
def _owned(root: Path) -> Iterator[None]:
    def attempt() -> bool:
        _remove_if_abandoned(root)
        try:
            with _owner_file(root).open("x", encoding="utf-8") as file:
                file.write(f"{os.getpid()} {platform.node()}")
        except FileExistsError:
            return False
        return True

    _keep_trying(attempt, root)
    try:
        yield
    finally:
        _owner_file(root).unlink(missing_ok=True)


def _owner(root: Path) -> tuple[int, str] | None:
    """The process and the machine that the file names."""
    try:
        process, _, machine = _owner_file(root).read_text(encoding="utf-8").partition(" ")
        return int(process), machine
    except (OSError, ValueError):
        return None


def _remove_if_abandoned(root: Path) -> None:
    """Only on the owner's own machine can we tell that it has ended."""
    owner = _owner(root)
    if owner and owner[1] == platform.node():
        import psutil

        if not psutil.pid_exists(owner[0]):
            _owner_file(root).unlink(missing_ok=True)


def _refusal(root: Path) -> InputError:
    message = f"{root}: another run is using these results; wait for it, or use --results"
    if _owner_file(root).exists():
        owner = _owner(root)
        who = f"process {owner[0]} on {owner[1]}" if owner else "that run"
        message += f". This file system has no locks, so if {who} has ended, delete {_owner_file(root)}"
    return InputError(message)
