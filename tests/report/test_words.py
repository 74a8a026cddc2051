"""Words for keys and readable units, and what a `label` changes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from inline import run_inline
from made_up import faults_of, made_up_cube, texts_of

import vsense
from vsense.report.proof import raw_keys
from vsense.report.units import amount, readable
from vsense.report.words import key_words, sensor_title, target_title, value_words
from vsense.studies.document import Document
from vsense.studies.study import Study, shipped_studies

TOWER = {
    "structure": {"kind": "beam"},
    "sensors": {"accel": {"kind": "acceleration"}, "gauge1": {"kind": "strain"}, "gauge2": {"kind": "strain"}},
}
BRIDGE = TOWER | {"structure": {"kind": "beam", "supports": [{"at": 0}, {"at": 4}]}}


@pytest.mark.parametrize(
    ("study", "key", "words"),
    [
        (TOWER, "sensors.accel.at", "Accelerometer height"),
        (BRIDGE, "sensors.gauge2.at", "Gauge 2 position"),
        (TOWER, "sensors.*.noise_ratio", "Sensor noise ratio"),
        (TOWER, "model_error.youngs_modulus", "Relative error in Young's modulus"),
        (TOWER, "structure.masses.0.mass", "Mass 1 mass"),
        (TOWER, "structure.springs[1]", "Spring 2"),
        (TOWER, "inputs.thrust.signal.time_scale", "Thrust time scale"),
        (TOWER, "record.dt", "Time step"),
        (TOWER, "Soil (stiff vs. soft)", "Soil (stiff vs. soft)"),
    ],
)
def test_words_for_keys(study, key, words):
    assert key_words(study, key) == words


def test_a_direction_ends_a_title():
    study = {
        "targets": {"mudline_e": {"kind": "moment", "heading": 90}},
        "sensors": {"strain_015": {"kind": "strain", "group": "ring", "heading": 15}},
    }
    cube = made_up_cube({}, 0.1, study=study)
    assert target_title(cube, "mudline_e") == "Mudline moment, east"
    assert [sensor_title(cube, name) for name in ("ring_x", "strain_015")] == ["Ring strain, x", "Ring strain at 15°"]


def test_a_mapping_on_an_axis_becomes_words():
    assert value_words('{"kind": "latent_force", "input_std": 20.0}') == "latent force, input standard deviation 20"
    assert value_words("{not JSON") == "{not JSON"


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (8e-4, "s", "800 µs"),
        (107.6, "m", "107.6 m"),
        (3.5e7, "Pa", "35 MPa"),
        (2e-7, "m/m", "0.2 µm/m"),
        (0, "N", "0 N"),
    ],
)
def test_amounts(value, unit, text):
    assert amount(value, unit) == text


@given(st.floats(1e-12, 1e14), st.sampled_from(["m", "N m", "Pa", "m/s2", "kg"]))
def test_a_prefix_agrees_with_its_factor(value, unit):
    scale = readable(unit, [value, np.nan])
    prefix = scale.unit.removesuffix(unit.replace("2", "²"))
    exponent = {"n": -9, "µ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}[prefix]
    assert scale(value) * 10.0**exponent == pytest.approx(value)


def test_labels_reach_the_figures_and_recompute_nothing(folder):
    study = folder.copy("sdof.yaml")
    quick = {"record.duration": 0.2, "report": [], "keep": ["curves"]}
    run_inline(study, overrides=quick)
    labels = {"targets.tip.label": "Deck sway", "sensors.gauge.label": "Laser", "labels": {"force": "Berthing load"}}
    labels["sweep.model_error.mass"] = {"values": [0.0, 0.05, 0.1], "label": "Added mass"}
    assert run_inline(study, overrides=quick | labels).computed == 0
    cube = vsense.open_cube("sdof")
    assert {"Deck sway: normalised RMS error", "Added mass"} <= {*texts_of(vsense.draw(cube, "heatmap", target="tip"))}
    assert {"Deck sway", "Laser", "Berthing load"} <= {*texts_of(vsense.draw(cube, "sketch"))}
    assert "sensors.gauge.label: a label is text" in folder.vsense(
        "check", study, "--set", "sensors.gauge.label=[1]", status=2
    )


@pytest.mark.parametrize("name", shipped_studies())
def test_a_shipped_study_shows_no_raw_key_and_no_clipped_text(name):
    """With its own axes, names and titles on made-up scores. `make docs` checks the real figures."""
    path = shipped_studies()[name]
    try:
        study = Study.read(path)
    except vsense.InputError:  # Its axis of files is absent, and its other words still count.
        if "farm" in Document.read(path).data:
            pytest.skip("a farm is made of its files, and the public data is absent; see docs/data.md")
        study = Study.read(path, {"sweep.record.file": None, "lifetime": None})
    settings = study.base | {"labels": study.header.labels}
    axes = {axis.name: axis.labels[:20] for axis in study.axes}
    targets = dict.fromkeys([*settings.get("targets", {}), *settings.get("inputs", {})], "N m")
    scores = np.random.default_rng(0).lognormal(size=[len(labels) for labels in axes.values()])
    cube = made_up_cube(axes, scores, targets=targets, study=settings)
    for axis in study.axes:
        cube[axis.name].attrs["long_name"] = axis.notes.get("label")

    words = [target_title(cube, target) for target in targets]
    words += [sensor_title(cube, sensor) for sensor in settings.get("sensors", {})]
    words += [key_words(settings, key) for axis in study.axes for key in axis.columns]
    words += [value_words(label) for labels in axes.values() for label in labels if isinstance(label, str)]
    views = Document.read(path).data.get("report") or []
    words += [view.get("title") or "" for view in views if view["kind"] not in ("table", "published", "export")]
    assert raw_keys("\n".join(words)) == []
    if axes:
        held = {axis: labels[0] for axis, labels in list(axes.items())[2:]}
        assert faults_of(vsense.draw(cube, "heatmap", target=next(iter(targets)), select=held)) == []
