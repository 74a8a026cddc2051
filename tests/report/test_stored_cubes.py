"""Every kind of view gives the same files in a run and from the stored cube, and only drawing imports seaborn."""

import json
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import dask
import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from inline import run_inline
from made_up import faults_of, made_up_cube

import vsense
from vsense.report.base import View
from vsense.report.proof import recorded_faults
from vsense.studies.document import Document

SDOF = Document.read(Path(__file__).parents[1] / "inputs/sdof.yaml").data
BRIEF = {"kind": "simulated", "dt": 0.01, "duration": 2.0}
STUDIES = {
    "grid": SDOF
    | {
        "record": BRIEF,
        "applied_loads": {},
        "sweep": {"model_error.mass": [0.0, 0.1], "model_error.stiffness": [0.0, 0.1], "record.seed": {"seeds": 2}},
        "keep": ["histories", "fits", "states", "curves"],
    },
    "tuned": SDOF
    | {
        "record": {"kind": "simulated", "dt": 0.02, "duration": 100.0},
        "inputs": {"force": {"kind": "force", "at": 1, "signal": {"kind": "white", "std": 5.0}}},
        "estimator": {"kind": "dual", "tuning": "l_curve"},
        "identification": {},
        "sweep": {},
        "keep": ["curves"],
    },
    "sample": SDOF
    | {
        "record": BRIEF,
        "sweep": {
            "draw": {
                "sample": {"model_error.mass": {"uniform": [0, 0.1]}, "model_error.stiffness": {"uniform": [0, 0.1]}},
                "count": 4,
                "indices": "sobol",
            }
        },
    },
    "site": {
        "structure": {"kind": "chain", "masses": [10.0], "springs": [4000.0], "damping_ratio": 0.05},
        "inputs": {"force": {"kind": "force", "at": 1}},
        "sensors": {"gauge": {"kind": "displacement", "at": 1, "noise": 1e-5, "channel": "gauge"}},
        "targets": {"tip": {"kind": "displacement", "at": 1}},
        "record": {"kind": "measured", "file": "1.csv", "conditions": {"wind": "wind"}},
        "estimator": {"kind": "modal_expansion"},
        "fatigue": {"curve": {"standard": "dnv", "detail": "D", "environment": "air"}, "stress_factors": {"tip": 1e10}},
        "lifetime": {"condition": "wind", "bins": [0, 10], "weibull": {"scale": 10.0}},
        "sweep": {"record.file": {"glob": "*.csv"}},
    },
}
TIP = {"target": "tip"}
VIEWS = {
    "table": ("grid", {}),
    "heatmap": ("grid", TIP),
    "lines": ("grid", TIP),
    "history": ("grid", TIP | {"cases": "best", "against": {"model_error.mass": 0.0}}),
    "spectrum": ("grid", TIP | {"overlay": "record.seed"}),
    "fit": ("grid", {"sensor": "gauge"}),
    "density": ("grid", {"times": [0.5]}),
    "states": ("grid", {}),
    "export": ("grid", {}),
    "poles": ("grid", {}),
    "transfer": ("grid", {}),
    "sketch": ("grid", {}),
    "modes": ("grid", {}),
    "mode_values": ("grid", {}),
    "variance": ("grid", {}),
    "loads": ("grid", {}),
    "published": ("grid", {"source": "Nobody", "findings": [{"what": "best", "printed": 1, "reduce": "best"}]}),
    "l_curve": ("tuned", {}),
    "peaks": ("tuned", {}),
    "placement": ("monopile-placement", {}),
    "fatigue": ("site", {}),
    "campaign": ("site", {}),
    "sensitivity": ("sample", TIP),
    "scatter": ("sample", TIP),
    "distribution": ("sample", TIP),
}
"""For each kind of view, a study that it suits, and its keys."""


def report_of(study):
    return [{"kind": kind, **keys} for kind, (suited, keys) in VIEWS.items() if suited == study]


def write_records(home):
    for hour, wind in (1, 6.0), (2, 14.0):
        noise = np.random.default_rng(hour).standard_normal(619)
        columns = {
            "time": pd.date_range(f"2026-03-02 {hour:02}:00", periods=600, freq="50ms"),
            "gauge [m]": 1e-5 * wind * np.convolve(noise, np.hanning(20), "valid"),
            "wind [m/s]": wind + noise[:600],
        }
        pd.DataFrame(columns).to_csv(home / f"{hour}.csv", index=False)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """For a study's name: its folder of results as a run left it, and as `write_report` made it from the cube alone."""
    home = tmp_path_factory.mktemp("stored")
    write_records(home)

    @cache
    def both(name):
        if name in STUDIES:
            study = STUDIES[name]
        else:
            study = Document.read(Path(__file__).parents[2] / f"config/studies/{name}.yaml").data
            study |= {"record": study["record"] | {"duration": 10.0}, "score_from": 0.0, "sweep": {}}
        path = home / f"{name}.yaml"
        path.write_text(json.dumps(study | {"report": report_of(name)}))
        run_inline(path, results=home / "run")
        shutil.copytree(home / "run" / name / "cube.zarr", home / "again" / name / "cube.zarr")
        vsense.write_report(path, results=home / "again")
        return home / "run" / name, home / "again" / name

    return both


def files_of(folder, kind):
    paths = [*folder.glob(f"figures/{kind}[.-]*"), *folder.glob(f"tables/{kind}[.-]*")]
    return {path.name: path.read_bytes() for path in paths}


@pytest.mark.parametrize("kind", View.kinds)
def test_a_view_of_the_stored_cube_is_that_of_the_run(folders, kind):
    assert kind in VIEWS, "give this kind a study in VIEWS"
    name, keys = VIEWS[kind]
    run, again = folders(name)
    assert files_of(run, kind)
    assert files_of(again, kind) == files_of(run, kind)
    for png in again.glob(f"figures/{kind}[.-]*png"):
        assert recorded_faults(png) == []
    if kind != "export":  # It has no figure.
        assert faults_of(vsense.draw(vsense.open_cube(name, results=again.parent), kind, **keys)) == []


@pytest.mark.parametrize("name", sorted({name for name, _ in VIEWS.values()}))
def test_the_page_of_the_stored_cube_is_that_of_the_run(folders, name):
    run, again = folders(name)
    page = (again / "report.html").read_text()
    assert "data:image/png" in page
    assert page == (run / "report.html").read_text()


@pytest.mark.parametrize("opened", [xr.open_zarr, xr.open_dataset, xr.load_dataset])
def test_a_view_gets_numpy_arrays_however_the_cube_was_opened(folders, opened):
    path = folders("grid")[0] / "cube.zarr"
    cube = opened(path)
    selected = View.parse({"kind": "table", "select": {"model_error.mass": 0.1}}).selected(cube)
    assert all(isinstance(values.data, np.ndarray) for values in selected.variables.values())
    xr.testing.assert_equal(selected, xr.load_dataset(path).sel({"model_error.mass": [0.1]}))


def test_a_view_reads_only_the_histories_that_it_uses():
    read = []

    def history(case):
        read.append(case)
        return np.full((1, 5), float(case))

    histories = [dask.array.from_delayed(dask.delayed(history)(case), (1, 5), float) for case in range(3)]
    cube = made_up_cube({"gain": [1, 2, 3]}, 0.1)
    cube["estimate"] = (("gain", "target", "sample"), dask.array.stack(histories))
    selected = View.parse({"kind": "table"}).selected(cube)
    assert read == []
    assert selected["estimate"].sel(gain=3)[0, 0].item() == 2
    assert read == [2]


WITHOUT_FIGURES = """
import sys
import vsense
from vsense.report.base import View

for kind in View.kinds:
    View.lookup(kind)
vsense.check("study.yaml")
vsense.status("study.yaml")
vsense.run("study.yaml", overrides={"report": [{"kind": "table"}, {"kind": "export"}]})
assert "matplotlib" not in sys.modules
"""


@pytest.mark.usefixtures("one_core")
def test_nothing_but_drawing_needs_seaborn(tmp_path):
    """A seaborn that cannot be imported stands in for the real one, in the workers too."""
    (tmp_path / "blocked").mkdir()
    (tmp_path / "blocked/seaborn.py").write_text("raise SystemError('seaborn was imported')")
    (tmp_path / "study.yaml").write_text(json.dumps(STUDIES["grid"] | {"report": report_of("grid")}))
    path = os.pathsep.join([str(tmp_path / "blocked"), str(Path(vsense.__file__).parents[1])])
    environment = os.environ | {"PYTHONPATH": path}
    subprocess.run([sys.executable, "-c", WITHOUT_FIGURES], cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "results/study/tables/table.csv").is_file()
