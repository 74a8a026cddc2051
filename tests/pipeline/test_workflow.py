"""The commands, end to end through Snakemake."""

import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from inline import run_inline

import vsense
from vsense.cli.overrides import overrides_of
from vsense.files import use_writable_caches
from vsense.pipeline.run import summary

ROOT = Path(__file__).parents[2]
QUICK = ["--set", "report=[]", "--set", "record.duration=1"]


def cube(path):
    with warnings.catch_warnings(action="error"):
        return xr.open_zarr(path).load()


def test_the_simulated_example_runs_and_is_cached(folder, monkeypatch):
    study = folder.copy("sdof.yaml")
    assert "9 computed, 0 cached, 0 failed" in folder.vsense("run", "sdof.yaml", "--cores", 2)
    first = cube("results/sdof/cube.zarr")
    assert first["nrmse"].dims == ("model_error.mass", "model_error.stiffness", "target")
    assert (first["status"] == "ok").all()
    assert dict(zip(first["target"].values, first["unit"].values, strict=True)) == {"tip": "m", "force": "N"}
    assert first["predicted_std"][0, 0, 1] ** 2 == pytest.approx(4.0145, abs=1e-4)
    assert {"format_version", "study", "versions"} <= first.attrs.keys()
    written = {path.name for path in Path("results/sdof").glob("*/*")}
    assert {"heatmap-tip.png", "heatmap-tip.pdf", "table.csv", "table.md", "table.tex"} <= written
    table = pd.read_csv("results/sdof/tables/table.csv")
    np.testing.assert_allclose(table["rmse"], first["rmse"].values.ravel(), rtol=1e-12)

    assert "0 computed, 9 cached" in folder.vsense("run", "sdof.yaml")
    text = study.read_text()
    gauge, accel = (line for line in text.splitlines(True) if "noise: 1.0e" in line)
    edited = "# A comment\ntitle: New\n" + text.replace(gauge + accel, accel + gauge).replace("[10.0]", "[1e1]")
    study.write_text(edited.replace("0.05, 0.1]  ", "0.02, 0.05, 0.1]") + "report: [{kind: table, name: mine}]\n")
    shutil.move(folder.path, moved := folder.path.with_name(folder.path.name + " moved {x}"))
    monkeypatch.chdir(moved)
    status = run_inline("sdof.yaml")
    assert (status.computed, status.cached) == (3, 9)
    xr.testing.assert_equal(cube("results/sdof/cube.zarr").sel({"model_error.mass": [0, 0.05, 0.1]}), first)
    assert not list(Path("results/sdof/figures").iterdir())

    # From the cube alone: no cache, and then no study file either.
    for name in "results/.cache", "results/sdof/tables":
        shutil.rmtree(name)
    folder.vsense("report", "sdof.yaml")
    Path("results/sdof/tables/mine.csv").unlink()
    Path("sdof.yaml").unlink()
    folder.vsense("report")
    assert len(pd.read_csv("results/sdof/tables/mine.csv")) == 24
    assert not Path("results/.cache/cases").exists()


def test_results_depend_neither_on_cores_nor_on_packing(folder):
    folder.copy("sdof.yaml")
    folder.vsense("run", "sdof.yaml", "--cores", 2, "--results", "a", *QUICK, "--set", "keep=[histories]")
    packed = {"report": [], "record.duration": 1, "keep": ["histories"], "cases_per_job": 4}
    run_inline("sdof.yaml", overrides=packed, results="b")
    xr.testing.assert_identical(cube("a/sdof/cube.zarr"), cube("b/sdof/cube.zarr"))
    assert len(list(Path("a/.cache/stages").glob("*.npz"))) == 2  # One eigen-solution and one record.
    assert "9 cached" in folder.vsense("status", "sdof.yaml", "--results", "b", *QUICK)


def test_the_measured_example_meets_its_accuracy(folder, data):
    folder.copy("frame.yaml")
    record = Path(shutil.copyfile(data / "shake-table-3storey/flexible_northridge.csv", "flexible_northridge.csv"))
    assert run_inline("frame.yaml", overrides={"report": []}).computed == 3
    result = cube("results/frame/cube.zarr")
    assert result["nrmse"].sel(target="floor2").min() <= 0.18
    assert result["nrmse"].sel(target="ground").isnull().all()
    record.touch()
    assert "3 cached, 0 missing" in folder.vsense("status", "frame.yaml")
    record.write_text(record.read_text().replace("0.173836", "0.173837", 1))
    assert "0 cached, 3 missing" in folder.vsense("status", "frame.yaml")


def toy_study(folder, sweep):
    folder.copy("toy.py")
    base = folder.copy("sdof.yaml").read_text().split("estimator:")[0]
    return folder.write("toy.yaml", base + "estimator: {kind: 'toy:Toy'}\nreport: []\nsweep:\n" + sweep)


@pytest.mark.usefixtures("forked_runs")
def test_every_value_lands_in_its_own_cell_and_a_plugin_is_part_of_the_key(folder):
    toy_study(
        folder,
        "  estimator.ones: [3, 1, 2]\n  size: {variants: {big: {estimator.tens: 7}, small: {estimator.tens: 4}}}\n",
    )
    result = vsense.run("toy.yaml", quiet=True, overrides={"keep": ["histories"]})
    assert result["predicted_std"].sel(target="tip").values.tolist() == [[73, 43], [71, 41], [72, 42]]
    assert isinstance(result["estimate"].data, dask.array.Array)
    assert result["std"].sel({"estimator.ones": 2, "size": "small", "target": "force", "time": 0.5}) == 42
    assert vsense.status("toy.yaml").cached == 6
    Path("toy.py").write_text(Path("toy.py").read_text().replace("10.0", "11.0"))
    assert vsense.status("toy.yaml").missing == 6


def test_a_crash_fails_its_own_case_only(folder):
    toy_study(folder, "  estimator.fault: [bug, death, none]\n  estimator.ones: [1, 2]\n")
    printed = folder.vsense("run", "toy.yaml", status=1)
    assert "2 computed, 0 cached, 4 failed" in printed
    assert "ZeroDivisionError: a bug in the toy" in printed
    assert "worker process died" in printed
    assert "in compute" in Path(printed.split("traceback: ")[1].splitlines()[0]).read_text()
    assert "2 cached, 0 missing, 4 failed" in folder.vsense("status", "toy.yaml")


def test_a_case_that_cannot_work_is_a_result(folder):
    folder.copy("sdof.yaml")
    sweep = "sweep={record.dt: [0.002, 0.004], sensors.accel.kind: [acceleration, velocity]}"
    printed = summary([run_inline("sdof.yaml", overrides=overrides_of([sweep, "keep=[histories, curves]"]))])
    assert "4 computed, 0 cached, 0 failed" in printed
    assert "2 ruled out" in printed
    result = cube("results/sdof/cube.zarr")
    assert result["status"][0, 1].item().startswith("not directly invertible")
    assert result["rmse"].isnull().all("target").values.tolist() == [[False, True]] * 2
    assert result["record.dt"].attrs["units"] == "s"
    assert np.nanmax(result["time"][:, 0], axis=1) == pytest.approx([9.998, 9.996])
    exported = pd.read_csv("results/sdof/tables/export.csv")
    np.testing.assert_allclose(exported["force [N]"], result["estimate"][0, 0, 1], rtol=1e-11)
    assert {"poles.png", "transfer.png", "history.png"} <= set(os.listdir("results/sdof/figures"))
    assert "can do the job in 2 of 4" in folder.vsense("check", "sdof.yaml", "--set", sweep)


def test_cases_with_warnings_are_counted_and_listed(folder):
    code = """
    import dataclasses, vsense

    class Doubtful(vsense.JointInputState):
        doubts: int = 0

        def estimate(self, *arguments):
            warnings = ("The gauge is doubtful.", "So is the other.")[: self.doubts]
            return dataclasses.replace(super().estimate(*arguments), warnings=warnings)
    """
    folder.write("doubtful.py", code)
    study = folder.copy("sdof.yaml")
    estimator = "estimator: {kind: 'doubtful:Doubtful'}\nsweep: {estimator.doubts: [0, 1, 2]}"
    study.write_text(study.read_text().split("estimator:")[0] + estimator)
    assert "3 computed, 0 cached, 0 failed, 2 flagged" in summary([run_inline(study, cube=False)])
    assert folder.vsense("status", study).splitlines() == [
        "sdof: 3 cached, 0 missing, 0 failed, 2 flagged",
        "  2 flagged (such as estimator.doubts=1): The gauge is doubtful.",
        "  1 flagged (estimator.doubts=2): So is the other.",
    ]


@pytest.mark.usefixtures("one_core")
def test_the_command_forces_shows_graphs_and_leaves_no_process(folder):
    toy_study(folder, "  estimator.ones: [1, 2]\n")
    run_inline("toy.yaml")

    def command(*words):
        words = [sys.executable, "-m", "vsense", "run", "toy.yaml", "--", *words]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen(words, start_new_session=True, text=True, **pipes) as run:
            run.wait()
            with pytest.raises(ProcessLookupError):
                os.killpg(run.pid, 0)
            assert run.returncode == 0
            return run.stdout.read(), run.stderr.read()

    assert "2 computed, 0 cached" in command("-R", "case")[0]
    graph, remarks = command("--rulegraph")
    assert "0 computed, 2 cached" in remarks
    assert graph.startswith("digraph")
    assert graph.strip().endswith("}")


def test_a_script_needs_no_main_guard(folder):
    """Its study is expanded by workers too."""
    toy_study(folder, "  estimator.ones: [1, 2]\n")
    script = """
    import vsense
    from vsense.pipeline import expansion

    print("begun")
    expansion.CASES_PER_PROCESS = 1
    print(vsense.run("toy.yaml", cores=1, quiet=True)["predicted_std"].values[:, 0].tolist())
    """
    run = subprocess.run([sys.executable, folder.write("script.py", script)], capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("begun\n[1.0, 2.0]\n", "")


@pytest.mark.usefixtures("forked_runs")
def test_studies_are_finished_one_after_another(folder):
    text = toy_study(folder, "  estimator.ones: [1, 2, 3]\n").read_text()
    names = "c", "a", "b"
    for tens, name in enumerate(names):
        folder.write(f"{name}.yaml", text + f"  estimator.tens: [{tens}]\n")
    folder.vsense("run", *names, "--cores", 1)
    cases = sorted(path.stat().st_mtime_ns for path in Path("results/.cache/cases").glob("*/*.npz"))
    pages = [Path("results", name, "report.html").stat().st_mtime_ns for name in names]
    assert np.searchsorted(cases, pages).tolist() == [3, 6, 9]


@pytest.mark.usefixtures("one_core")
def test_a_home_that_cannot_be_written(folder, monkeypatch):
    """Not even root can make a folder below a file."""
    monkeypatch.setenv("HOME", str(folder.write("file", "") / "home"))
    for name in "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR":
        monkeypatch.delenv(name, raising=False)
    toy_study(folder, "  estimator.ones: [1, 2]\n")
    report = "report=[{kind: lines, score: predicted_std, target: tip}]"
    command = [sys.executable, "-m", "vsense", "run", "toy.yaml", "--set", report]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    assert list(Path("results/toy/figures").glob("*.png"))
    assert "matplotlib" not in Path("results/.cache/snakemake.log").read_text().lower()


def test_a_home_whose_permissions_promise_too_much(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(os, "environ", {"HOME": str(tmp_path)})
    monkeypatch.setattr(os, "mkdir", refuse)
    use_writable_caches(tmp_path / "spare")
    assert os.environ["XDG_CACHE_HOME"] == str(tmp_path / "spare")


def test_a_bare_snakemake_shares_the_cache(folder):
    folder.copy("sdof.yaml").write_text(Path("sdof.yaml").read_text() + "report: []\n")
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "-s",
        ROOT / "Snakefile",
        "--cores",
        "2",
        "--config",
        "studies=sdof.yaml",
    ]
    assert "9 computed" in subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "0 computed, 9 cached" in folder.vsense("run", "sdof.yaml")


def test_help_imports_nothing_heavy():
    code = "import sys, vsense.cli.main; assert not {'numpy', 'pydantic', 'snakemake'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_init_overwrites_nothing(folder):
    folder.vsense("init", "work")
    Path("work/config/studies/example.yaml").write_text("mine")
    assert "exists already" in folder.vsense("init", "work", status=2)
    assert Path("work/config/studies/example.yaml").read_text() == "mine"
