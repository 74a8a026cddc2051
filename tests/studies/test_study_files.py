"""Reading study files, expanding sweeps, and the messages for bad ones."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from helpers import STUDIES, case, observe
from hypothesis import given
from hypothesis import strategies as st

from vsense.cache.keys import content_key
from vsense.paths import with_value
from vsense.studies.document import Document
from vsense.studies.sweep import Axis

BAD = [
    ("sdof", "masses:", "mases:", r"line 2: structure.mases: unknown key 'mases'; did you mean 'masses'\?"),
    ("sdof", "sensors:", "sensor:", r"line 7: sensor: .*did you mean 'sensors'"),
    ("sdof", "kind: chain", "kind: chian", r"structure.kind: .*did you mean 'chain'"),
    ("sdof", "kind: chain", "knd: chain", r"structure.knd: .*did you mean 'kind'"),
    ("sdof", "[10.0]", "[-10.0]", r"line 2: structure.masses.0: must be greater than 0, not -10.0"),
    ("sdof", "[10.0]", "[.nan]", r"structure.masses.0: must be a finite number"),
    ("sdof", "[10.0]", "[true]", r"structure.masses.0: must be a number, not True"),
    ("sdof", "[1000.0]", "[1, 2]", r"structure.springs: there are 2 springs for 1 masses"),
    ("sdof", "at: 1, noise: 1.0e-3", "at: 2, noise: 1.0e-3", r"line 8: sensors.gauge.at: 2 is off the structure"),
    ("sdof", ", noise: 1.0e-3", "", r"sensors.gauge: a sensor needs noise"),
    ("sdof", "at: 1, std", "at: 0, std", r"disturbances.gusts.at: 0 is off the structure"),
    ("sdof", "dt: 1.0e-3, ", "", r"record: the key 'dt' is missing"),
    ("sdof", "dt: 1.0e-3", "dt: 1", r"signal.frequency: 1.114 Hz is not below half"),
    ("sdof", "duration: 10.0", "duration: 1e12", r"record.duration: .*VSENSE_MAX_SAMPLES"),
    (
        "sdof",
        "mass: [0.0, 0.05, 0.1]",
        "mass: [0.1, 0.05, 1e-1]",
        r"line 15: sweep.model_error.mass: .*0.1 is repeated",
    ),
    ("sdof", "mass: [0.0, 0.05, 0.1]", "mass: [0.0, -2]", r"line 15: sweep.model_error.mass: must be greater than -1"),
    ("sdof", "mass: [0.0, 0.05, 0.1]", "mass: 0.1", r"an axis is a list"),
    ("sdof", "mass: [0.0, 0.05, 0.1]", "mass: {linear: [0, 1], count: 100000000000}", r"VSENSE_MAX_CASES"),
    ("sdof", "model_error.mass", "model_error.mas", r"line 15: sweep.model_error.mas: .*did you mean 'mass'"),
    ("sdof", "model_error.mass", "model_eror.mass", r"line 15: .*did you mean 'model_error'"),
    ("sdof", "model_error.mass", "sensors.gage.noise", r"line 15: .*did you mean 'gauge'"),
    ("sdof", "model_error.mass", "model_error.stiffness", r"line 16: .*given twice"),
    ("sdof", "  tip:", "  force:", r"names both a target and an input"),
    ("sdof", "  tip:", "\ttip:", r"line 11: not valid YAML: indent with spaces"),
    (
        "sdof",
        "joint_input_state}",
        "augmented, input_step_std: {forc: 1}}",
        r"input_step_std.forc: .*did you mean 'force'",
    ),
    ("sdof", "joint_input_state}", "'nowhere:Mine'}", r"estimator.kind: cannot import 'nowhere:Mine'"),
    ("sdof", "joint_input_state}", "kalman}", r"estimator: the Kalman filter estimates no input"),
    ("sdof", "sweep:", "report: [{kind: history}]\nsweep:", r"line 14: report.0: .*keep: \[histories\]"),
    ("sdof", "sweep:", "report: [{kind: heatmap, score: nrms}]\nsweep:", r"report.0.score: .*did you mean 'nrmse'"),
    ("sdof", "sweep:", "report: [{kind: table, select: {model_error.mass: 7}}]\nsweep:", r"has no value 7"),
    ("sdof", "sweep:", "title: &a [*a]\nsweep:", r"VSENSE_MAX_YAML_DEPTH"),
    ("sdof", "sweep:", "title: !!python/name:os.system\nsweep:", r"tag .* is not supported"),
    ("frame", "flexible_northridge", "absent", r"line 10: record.file: no such file: .*absent.csv"),
    ("frame", "acc_x_floor3", "acc_x_flor3", r"line 7: sensors.floor3.channel: .*did you mean 'acc_x_floor3'"),
    ("frame", "acc_x_floor2", "acc_x_floor1", r"targets.floor2.channel: .*cannot be held out"),
    ("frame", "channel: acc_x_floor1, ", "", r"sensors.floor1: a measured record needs its channel"),
]


@pytest.mark.parametrize(("name", "old", "new", "message"), BAD)
def test_bad_input_gets_one_message_and_runs_nothing(folder, name, old, new, message):
    folder.write("flexible_northridge.csv", "time,acc_x_floor1,acc_x_floor2,acc_x_floor3\n0.0,1,2,3\n0.1,2,3,1\n")
    text = (STUDIES / f"{name}.yaml").read_text()
    assert old in text
    folder.write("bad.yaml", text.replace(old, new, 1))
    printed = folder.vsense("run", "bad.yaml", status=2)
    assert re.fullmatch(rf"vsense: bad.yaml[^\n]*{message}[^\n]*\n", printed), printed
    assert not Path("results").exists()


def test_an_unknown_study_suggests_a_shipped_one(folder):
    assert "did you mean 'two-mass-noise'" in folder.vsense("run", "two-mass-nose", status=2)
    assert "vsense init" in folder.vsense("run", status=2)


def test_a_shipped_study_without_its_data_says_where_to_get_it(folder, monkeypatch):
    monkeypatch.setenv("VSENSE_DATA", str(folder.path))
    assert "mdof" in folder.vsense("run", "shake-table-frame", status=2)


def test_set_pins_a_swept_key_and_adds_axes(folder):
    folder.copy("sdof.yaml")
    printed = folder.vsense(
        "check", "sdof.yaml", "--set", "model_error.mass=1e-2", "--set", "sweep.record.seed={seeds: 2}"
    )
    assert "6 cases (1 model_error.mass x 3 model_error.stiffness x 2 record.seed)" in printed


def test_yaml_is_read_as_engineers_write_it(tmp_path):
    text = "a: [1e-3, 1E5, no, 2024-01-01]\n1: &x {b: 1, c: 2}\né: {<<: *x, c: 3}\n"
    expected = {"a": [0.001, 1e5, "no", "2024-01-01"], "1": {"b": 1, "c": 2}, "é": {"b": 1, "c": 3}}
    for encoding in "utf-8", "utf-8-sig", "utf-16", "cp1252":
        (tmp_path / "s.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert Document.read(tmp_path / "s.yaml").data == expected


NAMES = st.text("abc xyz", min_size=1, max_size=4)
LEAVES = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | NAMES


@given(st.recursive(LEAVES, lambda inner: st.lists(inner) | st.dictionaries(NAMES, inner), max_leaves=12))
def test_json_reads_back(value):
    assert Document.parse(json.dumps(value), "test").data == value


@given(st.lists(NAMES, min_size=1, max_size=4), st.integers())
def test_a_path_sets_one_value_and_leaves_the_original_alone(names, value):
    original = {"other": [1]}
    found = with_value(original, ".".join(names), value)
    assert original == {"other": [1]} == {"other": found["other"]}
    for name in names:
        found = found[name]
    assert found == value


@pytest.mark.parametrize(
    ("written", "labels"),
    [
        ({"linear": [-0.3, 0.3], "step": 0.1}, [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]),
        ({"linear": [3, 1], "count": 3}, [3, 2, 1]),
        ({"log": [1e-3, 1], "count": 4}, [0.001, 0.01, 0.1, 1]),
        ({"seeds": 3}, [0, 1, 2]),
        ([[1, 2], None, "a"], ["[1, 2]", "null", "a"]),
        ({"glob": "*.yaml"}, ["frame.yaml", "sdof.yaml", "slow.yaml"]),
    ],
)
def test_axes(written, labels):
    assert Axis.of("key", written, STUDIES).labels == labels


def test_a_key_ignores_spelling_and_defaults_but_no_value():
    key = content_key(case())
    assert content_key(case("sdof", {"structure.masses": [10], "model_error.mass": 0, "record.hold": "zero"})) == key
    changes = [{"record.seed": 1}, {"sensors.gauge.noise": 2e-3}, {"inputs.force.signal.phase": 1}, {"score_from": 1}]
    assert len({key, *(content_key(case("sdof", change)) for change in changes)}) == 5


def test_noise_follows_the_name_not_the_position():
    first = observe(case())[1].sensors
    more = {"sensors.a_new_one": {"kind": "velocity", "at": 1, "noise": 1}, "model_error.mass": 0.3}
    np.testing.assert_allclose(observe(case("sdof", more))[1].sensors[:, 1:], first, rtol=0, atol=1e-14)
