"""Which edits of vsense's own code discard a cached case, and what `--trust-cache` keeps."""

import shutil
from pathlib import Path

import pytest
from forked import snakemake
from inline import run_inline

import vsense
from vsense.cache import code
from vsense.cache.store import Store
from vsense.estimators.base import Estimator
from vsense.pipeline import work
from vsense.pipeline.config import results_store, workflow_config

STUDY = """
structure: {kind: chain, masses: [10.0], springs: [1000.0], dampers: [2.0]}
sensors: {gauge: {kind: displacement, at: 1, channel: x, noise: 1.0e-3}}
inputs: {force: {kind: force, at: 1}}
targets: {tip: {kind: displacement, at: 1}}
record: {kind: measured, file: record.csv}
estimator: {kind: "toy:Toy"}
report: [{kind: table}]
sweep: {estimator.ones: [1, 2]}
"""


def forget_hashes():
    for memo in code.computing_code, code.all_code, work._versions:
        memo.cache_clear()


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Appends to a file in a copy of vsense's source, which the keys are made from."""
    package = shutil.copytree(code.PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(code, "PACKAGE", package)

    def append(name):
        with (package / name).open("a") as file:
            file.write("# Edited.\n")
        forget_hashes()

    yield append
    forget_hashes()


@pytest.fixture
def study(folder):
    folder.copy("toy.py")
    folder.write("record.csv", "time [s],x [m]\n" + "".join(f"{i / 100},{i * i % 7}\n" for i in range(50)))
    return folder.write("study.yaml", STUDY)


def computed_by():
    return vsense.open_cube("study")["computed_by"].values.tolist()


def this_version():
    return f"{vsense.__version__} {code.computing_code()}"


def test_only_the_code_that_computes_results_discards_them(study, edit):
    run_inline(study)
    for name in "report/page.py", "cli/main.py", "pipeline/run.py", "quality/sentences/templates.py":
        drawn = Path("results/study/tables/table.csv").stat().st_mtime_ns
        edit(name)
        assert run_inline(study).cached == 2
        assert Path("results/study/tables/table.csv").stat().st_mtime_ns != drawn
    for name in "statespace/discrete.py", "quality/novel.py", "formats/units.py":
        edit(name)
        assert run_inline(study, cube=False).computed == 2


def test_trusted_cases_are_kept_and_the_cube_says_whose_they_are(folder, study, edit):
    run_inline(study)
    old = this_version()
    edit("statespace/discrete.py")
    printed = folder.vsense("status", study)
    assert "0 cached, 2 missing" in printed
    assert "2 computed by another version of vsense; --trust-cache would keep them" in printed
    assert "2 cached, 0 missing" in folder.vsense("status", study, "--trust-cache")
    more = {"sweep.estimator.ones": [1, 2, 3]}
    status = run_inline(study, overrides=more, trust_cache=True)
    assert (status.computed, status.cached, status.trusted) == (1, 2, 2)
    assert computed_by() == [old, old, this_version()]
    assert vsense.status(study, overrides=more, trust_cache=True).page
    assert run_inline(study, overrides=more).computed == 2
    assert computed_by() == [this_version()] * 3


def test_trust_never_covers_settings_files_or_plugins(study, edit):
    run_inline(study, cube=False)
    edit("statespace/discrete.py")
    assert vsense.status(study, overrides={"estimator.tens": 1}, trust_cache=True).cached == 0
    assert vsense.status(study, overrides={"keep": ["histories"]}, trust_cache=True).cached == 0
    for path in Path("record.csv"), Path("toy.py"):
        text = path.read_text()
        path.write_text(text.replace("0.01,1", "0.01,2").replace("10.0", "11.0"))
        assert vsense.status(study, trust_cache=True).cached == 0
        path.write_text(text)
        assert vsense.status(study, trust_cache=True).cached == 2


def test_trust_never_covers_a_file_that_a_plugin_names_by_default(folder, study, edit):
    """Only the field shows that the file counts, as when a child process reads it."""
    table = folder.write("table.txt", "1")
    plugin = "from toy import Toy\nfrom vsense.files import DataFile\nclass Mine(Toy):\n    table: DataFile = %r\n"
    folder.write("mine.py", plugin % str(Path(table).absolute()))
    mine = {"estimator.kind": "mine:Mine"}
    run_inline(study, overrides=mine, cube=False)
    edit("statespace/discrete.py")
    assert vsense.status(study, overrides=mine, trust_cache=True).cached == 2
    folder.write("table.txt", "20")
    assert vsense.status(study, overrides=mine, trust_cache=True).cached == 0


def test_the_configs_trust_holds_for_a_named_results_folder(folder):
    folder.write("config/config.yaml", "trust_cache: true\n")
    assert results_store("elsewhere").trusting
    assert workflow_config({"studies": ["a.yaml"], "results": "elsewhere"}).trust_cache
    folder.write("config/config.yaml", "not: [yaml")
    assert not results_store("elsewhere").trusting


def test_trust_survives_a_new_key_with_a_default(study, edit, monkeypatch):
    run_inline(study, cube=False)
    edit("estimators/base.py")

    class WithNewKey(Estimator):
        __module__ = Estimator.__module__  # It stands for the next version's base class.
        novel: float = 1.5

    monkeypatch.setattr(vsense, "Estimator", WithNewKey, raising=False)
    Path("toy.py").touch()  # It is imported again, with the new base class.
    assert vsense.status(study, overrides={"estimator.novel": 2.0}, trust_cache=True).cached == 0
    assert vsense.status(study, trust_cache=True).cached == 2


def test_another_versions_cases_are_consolidated_and_stay_until_they_are_replaced(folder, study, edit):
    for _ in range(2):
        run_inline(study)
        latest = this_version()
        edit("statespace/discrete.py")
    assert "2 case files joined" in folder.vsense("consolidate", study)
    assert run_inline(study, trust_cache=True).cached == 2
    assert computed_by() == [latest] * 2
    folder.vsense("clean", "--yes")
    folder.vsense("clean", study, "--yes")
    assert not list(Path("results/.cache/cases").rglob("*.npz"))
    assert vsense.status(study, trust_cache=True).cached == 2
    run_inline(study)
    folder.vsense("clean", study, "--yes")
    assert not Store(folder.path / "results").archived


@pytest.mark.usefixtures("forked_runs")
def test_every_way_to_run_can_trust_the_cache(folder, study, monkeypatch):
    with monkeypatch.context() as older:
        older.setattr(code, "source_hash", lambda *_: "0" * 12)
        forget_hashes()
        run_inline(study, cube=False)
    forget_hashes()
    assert "0 computed, 2 cached" in folder.vsense("run", study, "--trust-cache")
    assert computed_by() == [f"{vsense.__version__} {'0' * 12}"] * 2
    assert vsense.run(study, trust_cache=True, quiet=True)["computed_by"].values.tolist() == computed_by()
    config = "-s", vsense.snakefile(), "--config", f"studies={study}"
    assert "0 computed, 2 cached" in snakemake(*config, "trust_cache=true")
    folder.write("config/config.yaml", "trust_cache: true\n")
    assert vsense.status(study).cached == 2
    assert "2 computed, 0 cached" in snakemake(*config, "trust_cache=false")
