"""One run at a time, with and without the system's locks."""

import errno
import fcntl
import os
import platform
import subprocess
import sys

import pytest

from vsense import InputError
from vsense.pipeline import lock as locking
from vsense.pipeline.lock import lock


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(locking, "PATIENCE", 0)


def take_locks_away(monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", flock)


@pytest.mark.parametrize("code", [None, errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_second_run_is_refused_until_the_first_ends(tmp_path, monkeypatch, code):
    if code:
        take_locks_away(monkeypatch, code)
    for _ in range(2):
        with lock(tmp_path), pytest.raises(InputError, match="another run"), lock(tmp_path):
            pass


def test_without_locks_a_dead_run_is_passed_over_only_on_its_own_machine(tmp_path, monkeypatch):
    take_locks_away(monkeypatch, errno.ENOSYS)
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as dead:
        pass
    owner = tmp_path / ".cache" / "lock.owner"
    owner.parent.mkdir()
    owner.write_text(f"{dead.pid} {platform.node()}")
    with lock(tmp_path):
        assert owner.read_text().startswith(f"{os.getpid()} ")
    owner.write_text(f"{dead.pid} login2")
    with pytest.raises(InputError, match=f"process {dead.pid} on login2 has ended, delete {owner}"), lock(tmp_path):
        pass
