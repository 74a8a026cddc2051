"""The schema for editors, the list of studies, copies of them, and completion in the shell."""

import json
import os
import subprocess
import sys

import jsonschema
import pytest
from helpers import STUDIES

from vsense.cli.scaffold import schema_text
from vsense.paths import with_values
from vsense.studies.document import Document
from vsense.studies.study import shipped_studies


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(schema_text())
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_the_schema_accepts_every_shipped_study(validator):
    for path in [*shipped_studies().values(), *STUDIES.glob("*.yaml")]:
        error = jsonschema.exceptions.best_match(validator.iter_errors(Document.read(path).data))
        assert error is None, f"{path.name}: {error.json_path}: {error.message}"


@pytest.mark.parametrize(
    "change",
    [
        {"estimater": {}},
        {"structure.dampnig_ratio": 0.1},
        {"structure.kind": "chian"},
        {"truth.mdes": 2},
        {"sensors.*.noize": 0.1},
        {"inputs.*.signal.amplitud": 1.0},
        {"record.dt": "fast"},
        {"record.dt": -1.0},
        {"estimator.output": "smothed"},
        {"sweep": {"record.seed": {"sedes": 3}}},
        {"report": [{"kind": "heatmap", "scoer": "nrmse"}]},
    ],
    ids=str,
)
def test_the_schema_rejects_a_misspelling(validator, change):
    assert not validator.is_valid(with_values(Document.read(STUDIES / "sdof.yaml").data, change))


def test_the_schema_takes_short_forms_and_own_kinds(validator):
    changes = {
        "estimator": {"kind": "mine:Static", "anything": 1},
        "model_uncertainty": {"stiffness": 0.01},
        "sensors.*.label": "Top",
        "targets": {"gone": None},
        "report": [{"kind": "table", "target": "middle"}],
    }
    validator.validate(with_values(Document.read(STUDIES / "sdof.yaml").data, changes))


def test_init_wires_up_the_schema_and_copies_a_study(folder):
    assert "two-mass-noise" in folder.vsense("list")
    assert "vsense run two-mass-noise" in folder.vsense("init", "--from", "two-mass-noise")
    copy = folder.path / "config/studies/two-mass-noise.yaml"
    pointer = copy.read_text().splitlines()[0].partition("$schema=")[2]
    assert json.loads((copy.parent / pointer).read_text()) == json.loads(folder.vsense("schema"))
    assert Document.read(copy).data == Document.read(shipped_studies()["two-mass-noise"]).data
    assert "exists already" in folder.vsense("init", "--from", "two-mass-noise", status=2)
    assert "did you mean 'estimators'" in folder.vsense("init", "--from", "estimator", status=2)
    folder.vsense("init", "--from", "estimators")
    assert "two-mass-noise" in (folder.path / "config/config.yaml").read_text()


@pytest.mark.parametrize(
    ("typed", "offered"), [("vsense cons", "consolidate"), ("vsense run two-mass-n", "two-mass-noise")]
)
def test_tab_completes(typed, offered, tmp_path):
    asking = {"_ARGCOMPLETE": "1", "COMP_LINE": typed, "COMP_POINT": str(len(typed))}
    asking["_ARGCOMPLETE_STDOUT_FILENAME"] = str(tmp_path / "offer")
    subprocess.run([sys.executable, "-m", "vsense"], env=os.environ | asking, cwd=tmp_path, check=True)
    assert (tmp_path / "offer").read_text().split() == [offered]


def test_completion_gives_the_shell_its_code(folder):
    assert "complete " in folder.vsense("completion", "bash")
