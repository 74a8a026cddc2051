"""A kernel compiles anew when its cache is damaged or cannot be used, and only then."""

import errno
import importlib.util
import os
import sys

import pytest
from numba import config

SOURCE = """
from vsense.statespace.compiled import kernel

@kernel
def twice(x):
    return 2 * x
"""
DAMAGE = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "with a hole": lambda data: data[:100] + bytes(len(data) // 2) + data[100 + len(data) // 2 :],
}


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Loads and calls a kernel as a new process would, and says whether that compiled it."""
    path = tmp_path / "doubling.py"
    path.write_text(SOURCE)
    monkeypatch.setattr(config, "CACHE_DIR", "")

    def run():
        spec = importlib.util.spec_from_file_location("doubling", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        assert module.twice(21.0) == 42.0
        return not getattr(module.twice, "_compiled", module.twice).stats.cache_hits

    return run


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("pattern", ["*[0-9].nbi", "*.nbc", "*.checksum.nbi"])
def test_a_damaged_cache_is_made_anew(tmp_path, compiles, pattern, damage):
    assert compiles()
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert compiles()
    assert not compiles()


def test_damage_that_cannot_be_removed_is_passed_by(tmp_path, compiles, monkeypatch):
    def refuse(path):
        raise PermissionError(errno.EACCES, "another user's", path)

    assert compiles()
    next(tmp_path.rglob("*.nbc")).write_bytes(b"")
    monkeypatch.setattr(os, "remove", refuse)
    assert compiles()


def test_neither_the_install_nor_the_home_can_be_written(tmp_path, compiles, monkeypatch):
    """A file in a folder's place stops root too, which permissions do not."""
    for name in "__pycache__", "home":
        (tmp_path / name).touch()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    assert compiles()
    assert not list(tmp_path.rglob("*.nbc"))
