import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Each command that a test starts would compile vsense again.

import gc
import shutil
import textwrap
from pathlib import Path

import pytest
from forked import run_in_fork
from hypothesis import settings

from vsense import plugins
from vsense.cli.main import main
from vsense.files import data_folder
from vsense.pipeline import collect_garbage_seldom
from vsense.pipeline.coordinator import Coordinator

settings.register_profile("quick", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("quick")
collect_garbage_seldom()


def pytest_collection_finish():
    gc.freeze()  # Modules and tests live to the end, so no search for garbage need look through them.


@pytest.fixture(autouse=True)
def _forget_plugins():
    """Once a plug-in is loaded, vsense watches every case for the files it opens, which would slow all later tests."""
    yield
    if plugins.reads.in_use():
        plugins._forget_modules()


@pytest.fixture
def data():
    if not data_folder().is_dir():
        pytest.skip("the public data is absent; see docs/data.md, and set VSENSE_DATA")
    return data_folder()


@pytest.fixture
def one_core(monkeypatch):
    """Runs start one worker, whatever the machine has. Each further one takes seconds to load."""
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


@pytest.fixture
def forked_runs(monkeypatch, one_core):
    """`vsense run` and `vsense.run` go through Snakemake in a fork. For tests that are not about their processes."""
    monkeypatch.setattr(Coordinator, "run", run_in_fork)


class Folder:
    """A working folder, with the command line run in this process."""

    def __init__(self, path, capsys):
        self.path, self._capsys = path, capsys

    def write(self, name, text):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(textwrap.dedent(text), encoding="utf-8")
        return self.path / name

    def copy(self, name):
        return Path(shutil.copy(Path(__file__).parent / "inputs" / name, self.path))

    def vsense(self, *words, status=0):
        """What the command printed."""
        self._capsys.readouterr()
        code = main([str(word) for word in words])
        printed = "".join(self._capsys.readouterr())
        assert code == status, printed
        return printed


@pytest.fixture
def folder(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return Folder(tmp_path, capsys)
