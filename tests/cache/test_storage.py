"""Stored formats, consolidation, cleaning, limits and cluster jobs."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import vsense
from vsense.cache.store import Store
from vsense.pipeline import expansion
from vsense.pipeline.config import read_studies
from vsense.pipeline.jobs import Jobs
from vsense.pipeline.run import Run

FIXTURE = Path(__file__).parents[1] / "stored" / "format-1.zip"
QUICK = "--set", "report=[]", "--set", "keep=[histories]", "--set", "record.duration=1"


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


def test_a_newer_format_is_refused(folder):
    shutil.unpack_archive(FIXTURE, "results/stored")
    path = Path("results/stored/cube.zarr/.zmetadata")
    metadata = json.loads(path.read_text())
    metadata["metadata"][".zattrs"]["format_version"] = 99
    path.write_text(json.dumps(metadata))
    assert "format 99 is newer" in folder.vsense("report", "stored", status=2)


def test_consolidating_and_cleaning_keep_reruns_incremental(folder):
    study = folder.copy("sdof.yaml")
    folder.vsense("run", study, *QUICK)
    before = vsense.open_cube("sdof").load()
    for path in case_files():
        assert all(values.dtype != object for values in np.load(path, allow_pickle=False).values())
    assert "9 case files joined" in folder.vsense("consolidate", study, *QUICK)
    assert not case_files()
    assert "Every result belongs" in folder.vsense("clean")
    moved = *QUICK, "--set", "sweep.model_error.mass=[0.0, 0.05, 0.2]"
    assert "3 computed, 6 cached" in folder.vsense("run", study, *moved)
    shared = {"model_error.mass": [0.0, 0.05]}
    xr.testing.assert_equal(vsense.open_cube("sdof").sel(shared), before.sel(shared))
    assert "3 files" in folder.vsense("clean")
    assert "9 cached" in folder.vsense("status", study, *QUICK)
    assert "Removed" in folder.vsense("clean", "--yes")
    assert "6 cached, 3 missing" in folder.vsense("status", study, *QUICK)
    assert "0 computed, 9 cached" in folder.vsense("run", study, *moved)
    shutil.rmtree("results/sdof")
    folder.vsense("clean", "--yes")
    assert not [*Path("results/.cache").rglob("*.npz"), *Path("results/.cache").rglob("*.zip")]


def test_cluster_jobs_are_packed_and_ask_for_more_at_each_try(folder):
    graph = Run(read_studies(["two-mass-noise"]), Store(folder.path), cluster=True).graph
    packs = {name: task for name, task in graph["tasks"].items() if "cases" in task}
    assert [len(task["cases"]) for task in packs.values()] == [120] * 4
    assert not [name for name in graph["tasks"] if "stages" in name]
    jobs, wildcards = Jobs(graph, None, None), {"name": next(iter(packs))}
    for resource in jobs.memory("{name}"), jobs.minutes("{name}"):
        assert resource(wildcards, 3) == pytest.approx(4 * resource(wildcards, 1), abs=4)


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
    monkeypatch.setattr(expansion, "cpu_count", lambda: 3)
    assert expansion.expand(study, Store(folder.path)) == alone
    changes = "--set", "sweep.record.dt=[1e-4, 2e-4]", "--set", "sweep.noise_ratio.values=[0.1, 0.2, 0.3, -1]"
    assert "sweep.noise_ratio" in folder.vsense("status", "two-mass-noise", *changes, status=2)
