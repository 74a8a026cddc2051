"""Stored formats, consolidation, cleaning, limits and cluster jobs."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from inline import cube_inline, run_inline

import vsense
from vsense.cache.store import Store, save
from vsense.pipeline import expansion, work
from vsense.pipeline.config import read_studies
from vsense.pipeline.run import Run
from vsense.pipeline.tasks import Options

FIXTURE = Path(__file__).parents[1] / "stored" / "format-1.zip"
QUICK = "--set", "report=[]", "--set", "keep=[histories]", "--set", "record.duration=1"
QUICK_VALUES = {"report": [], "keep": ["histories"], "record.duration": 1}
FORCED = {"vsense": "forced", "code": "0"}


def case_files():
    return list(Path("results/.cache/cases").rglob("*.npz"))


def test_format_1_opens_whole_and_reports(folder):
    """Never regenerate this fixture: it stands for the results that users hold."""
    shutil.unpack_archive(FIXTURE, "results/stored")
    cube, expected = vsense.open_cube("stored"), json.loads(Path("results/stored/expected.json").read_text())
    assert {name: list(values.shape) for name, values in cube.items()} == expected["shapes"]
    np.testing.assert_array_equal(cube["nrmse"], np.array(expected["nrmse"], float))
    assert cube.load()["status"].values.tolist() == expected["status"]
    folder.vsense("report", "stored")
    assert {path.stem for path in Path("results/stored/figures").glob("*.png")} >= {"heatmap-tip", "history", "poles"}


DAMAGE = {
    "a lost chunk": ("nrmse/0.0.0", None),
    "a chunk that is cut short": ("estimate/0.0.0.0", lambda data: data[:100]),
    "one changed bit": ("nrmse/0.0.0", lambda data: data[:-1] + bytes([data[-1] ^ 1])),
    "a variable's lost metadata": ("nrmse/.zarray", None),
    "the cube's damaged metadata": (".zmetadata", lambda data: data[:100]),
    "the lost checksums": (".checksums.json", None),
}


@pytest.mark.parametrize(("name", "change"), DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_cube_is_refused_and_rebuilt_from_the_cache(folder, name, change):
    study = folder.copy("sdof.yaml")
    whole = cube_inline(study, QUICK_VALUES)
    path = Path("results/sdof/cube.zarr", name)
    if change:
        path.write_bytes(change(path.read_bytes()))
    else:
        path.unlink()
    assert f"{name} is lost or damaged" in folder.vsense("report", study, status=2)
    assert run_inline(study, overrides=QUICK_VALUES).cached == 9
    xr.testing.assert_identical(vsense.open_cube("sdof").load(), whole)


def test_a_copied_cube_is_whole(folder):
    whole = cube_inline(folder.copy("sdof.yaml"), QUICK_VALUES)
    shutil.copytree("results", "copy", copy_function=shutil.copyfile)
    xr.testing.assert_identical(vsense.open_cube("sdof", results="copy").load(), whole)


def test_a_newer_format_is_refused(folder):
    shutil.unpack_archive(FIXTURE, "results/stored")
    path = Path("results/stored/cube.zarr/.zmetadata")
    metadata = json.loads(path.read_text())
    metadata["metadata"][".zattrs"]["format_version"] = 99
    path.write_text(json.dumps(metadata))
    assert "format 99 is newer" in folder.vsense("report", "stored", status=2)


def test_consolidating_and_cleaning_keep_reruns_incremental(folder):
    study = folder.copy("sdof.yaml")
    before = cube_inline(study, QUICK_VALUES)
    for path in case_files():
        assert all(values.dtype != object for values in np.load(path, allow_pickle=False).values())
    assert "9 case files joined" in folder.vsense("consolidate", study, *QUICK)
    assert not case_files()
    assert "Every result belongs" in folder.vsense("clean")
    moved = QUICK_VALUES | {"sweep.model_error.mass": [0.0, 0.05, 0.2]}
    status = run_inline(study, overrides=moved)
    assert (status.computed, status.cached) == (3, 6)
    shared = {"model_error.mass": [0.0, 0.05]}
    xr.testing.assert_equal(vsense.open_cube("sdof").sel(shared), before.sel(shared))
    assert "3 files" in folder.vsense("clean")
    assert "9 cached" in folder.vsense("status", study, *QUICK)
    assert "Removed" in folder.vsense("clean", "--yes")
    assert "6 cached, 3 missing" in folder.vsense("status", study, *QUICK)
    assert run_inline(study, overrides=moved).cached == 9
    shutil.rmtree("results/sdof")
    folder.vsense("clean", "--yes")
    assert not [*Path("results/.cache").rglob("*.npz"), *Path("results/.cache").rglob("*.zip")]


def test_a_forced_case_replaces_its_consolidated_one(folder, monkeypatch):
    study = folder.copy("sdof.yaml")
    run_inline(study, overrides=QUICK_VALUES, cube=False)
    folder.vsense("consolidate", study, *QUICK)
    monkeypatch.setattr(work, "_versions", lambda: FORCED)
    assert run_inline(study, overrides=QUICK_VALUES, force=True).computed == 9
    assert json.loads(vsense.open_cube("sdof").attrs["versions"]) == FORCED
    assert "9 case files joined" in folder.vsense("consolidate", study, *QUICK)
    store = Store(folder.path / "results")
    assert len(list(store.archives.iterdir())) == 1
    assert [store.header(member.name)["versions"] for member in store.archived] == [FORCED] * 9


def test_cleaning_keeps_what_the_first_releases_cached_for_a_study(folder):
    """Their keys have one part, and version 0.1 lists its stages as mappings."""
    case, stage = "a" * 32, "b" * 32
    for name in Store.case(case, ["histories"]), Store.stage(stage):
        save(folder.path / "results" / name, {})
    listing = {"identity": "", "keys": [case], "keep": ["histories"], "stages": {stage: {"case": 0, "after": []}}}
    folder.write("results/old/.cases.json", json.dumps(listing))
    assert "Every result belongs" in folder.vsense("clean")
    shutil.rmtree("results/old")
    assert "2 files" in folder.vsense("clean")


def test_cluster_jobs_are_packed(folder):
    (jobs,) = Run(Store(folder.path), Options(cluster=True)).add(read_studies(["two-mass-noise"]))
    assert [len(task.positions) for task in jobs.cases.values()] == [120] * 4
    assert not jobs.stages


@pytest.mark.parametrize(
    ("change", "variable"),
    [
        ("sweep.record.seed={seeds: 1000000}", "VSENSE_MAX_CASES"),
        ("record.duration=1e12", "VSENSE_MAX_SAMPLES"),
        ("title=" + "[" * 200 + "]" * 200, "VSENSE_MAX_YAML_DEPTH"),
    ],
)
def test_input_past_a_limit_is_refused(folder, change, variable):
    assert variable in folder.vsense("run", folder.copy("sdof.yaml"), "--set", change, status=2)


def test_a_limit_can_be_moved(folder, monkeypatch):
    record = folder.write("record.csv", "time,a\n0,1\n1,2\n")
    monkeypatch.setenv("VSENSE_MAX_FILE_BYTES", "5")
    assert "VSENSE_MAX_FILE_BYTES" in folder.vsense("inspect", record, status=2)
    monkeypatch.setenv("VSENSE_MAX_FILE_BYTES", "50")
    assert "samples" in folder.vsense("inspect", record)


def test_a_study_expanded_by_several_processes_has_the_same_cases(folder, monkeypatch):
    (study,) = read_studies(["two-mass-noise"])
    alone = expansion.expand(study, Store(folder.path))
    monkeypatch.setattr(expansion, "CASES_PER_PROCESS", 100)
    monkeypatch.setattr(expansion, "core_count", lambda: 2)
    assert expansion.expand(study, Store(folder.path)) == alone
    changes = "--set", "sweep.record.dt=[1e-4, 2e-4]", "--set", "sweep.noise_ratio.values=[0.1, 0.2, 0.3, -1]"
    assert "sweep.noise_ratio" in folder.vsense("status", "two-mass-noise", *changes, status=2)
