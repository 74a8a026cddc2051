"""`vsense show`."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from inline import cube_inline

from vsense.cli.main import main
from vsense.pipeline import expansion, showing
from vsense.pipeline.surveys import Surveyed
from vsense.report.selection import checked_views
from vsense.studies.document import Document

INPUT = Path(__file__).parents[1] / "inputs/sdof.yaml"


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = Document.read(INPUT).data | {"report": [], "exclude": [{"model_error.mass": 0.2, "set": "a=b"}]}
    study["record"]["duration"] = 0.5
    variants = {"a=b": {}, "blind": {"sensors.accel.kind": "velocity"}, "soft": {"model_error.stiffness": -0.1}}
    study["sweep"] = {"model_error.mass": [0.0, 0.2], "set": {"variants": variants}}
    Path("grid.yaml").write_text(json.dumps(study))


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(showing, "checked_views", lambda _, *rest: checked_views([{"kind": "export"}], *rest))


def exported_tip(case):
    return pd.read_csv(f"results/grid/cases/{case}/tables/export.csv")["tip [m]"].values


def test_a_history_that_was_not_kept_is_computed_once(capsys, monkeypatch):
    cube_inline("grid.yaml")
    kept = (
        cube_inline("grid.yaml", {"keep": ["histories"]}, "kept")
        .sel(target="tip")
        .isel({"model_error.mass": 1, "set": 2})
    )
    assert main(["show", "grid", "set=soft", "--results", "results", "model_error.mass=2e-1"]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert f"tip {kept['nrmse'].item():.3g} {kept['predicted_nrmse'].item():.3g}" in said
    assert "differs" not in said
    np.testing.assert_allclose(exported_tip(6), kept["estimate"], rtol=1e-9)
    page = Path("results/grid/cases/6/case.html").read_text()
    assert 'download="history.png"' in page
    assert "stiffness: -0.1" in page

    monkeypatch.setattr(showing, "compute_case", None)
    monkeypatch.setattr(showing, "checked_views", lambda *_: [])
    assert main(["show", "grid", "set=soft", "model_error.mass=0.2"]) == 0


def test_a_kept_history_needs_no_study_file(no_figures, capsys):
    cube = cube_inline("grid.yaml", {"keep": ["histories"]})
    Path("grid.yaml").unlink()
    assert main(["show", "grid", "set=a=b"]) == 0
    np.testing.assert_allclose(exported_tip(1), cube["estimate"].sel(target="tip")[0, 0], rtol=1e-9)
    assert main(["show", "grid", "set=blind"]) == 0
    assert "cannot work: not directly invertible" in capsys.readouterr().out
    assert main(["show", "grid", "--set", "record.seed=1"]) == 2
    assert "give the path of the study's file" in capsys.readouterr().err


def test_a_case_that_is_no_longer_the_cubes_says_so(no_figures, capsys):
    cube_inline("grid.yaml", {"record.seed": 5})
    assert main(["show", "grid"]) == 0
    assert "differs from the stored cube's case in nrmse" in " ".join(capsys.readouterr().out.split())
    assert "It differs from the stored cube" in Path("results/grid/cases/1/case.html").read_text()


def test_a_file_is_shown_with_what_the_survey_of_its_whole_campaign_found(no_figures, monkeypatch):
    def survey(study, *_):
        return Surveyed(changes=[{"model_error.stiffness": 0.1 * study.count}] * study.count)

    monkeypatch.setattr(expansion, "survey_study", survey)
    study = Document.read(INPUT).data | {"report": [], "sweep": {"record.file": ["0.csv", "1.csv"]}}
    study["record"] = {"kind": "measured", "file": "0.csv"}
    for name, sensor in study["sensors"].items():
        sensor["channel"] = name
    Path("grid.yaml").write_text(json.dumps(study))
    for seed in range(2):
        gauge, accel = np.random.default_rng(seed).normal(size=(2, 300))
        columns = {"time [s]": 0.01 * np.arange(300), "gauge [m]": 0.01 * gauge, "accel [m/s2]": accel}
        pd.DataFrame(columns).to_csv(f"{seed}.csv", index=False)
    kept = cube_inline("grid.yaml", {"keep": ["histories"]}, "kept")
    assert main(["show", "grid", "record.file=1.csv"]) == 0
    np.testing.assert_allclose(exported_tip(2), kept["estimate"].sel(target="tip")[1], rtol=1e-9)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["model_error.mass=0.3"], "choose from: 0, 0.2"),
        (["model_error.mas=0"], "did you mean 'model_error.mass'"),
        (["soft"], "expected AXIS=VALUE"),
        (["set=soft", "set=blind"], "has a value already"),
        (["set=a=b", "model_error.mass=0.2"], "the study excludes this case"),
    ],
)
def test_a_case_that_does_not_exist_is_refused(values, message, capsys):
    assert main(["show", "grid", *values]) == 2
    assert message in capsys.readouterr().err
