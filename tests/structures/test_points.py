"""Sums of points, shear forces, headings and accelerometers, against statics by hand."""

import numpy as np
import pytest
from helpers import observe, parsed, scores

from vsense.errors import InputError
from vsense.structures.point import GRAVITY

BUILDING = """
structure: {kind: chain, masses: [2.0, 2.0, 1.0], springs: [900.0, 600.0, 300.0], damping_ratio: 0.02}
inputs: {push: {kind: force, at: 3, signal: {kind: matern, std: 10.0, time_scale: 0.2}}}
sensors: {roof: {kind: displacement, at: 3, noise_ratio: 0.001}}
targets:
  drift: {kind: displacement, at: 2, minus: [{at: 1}]}
  mean: {kind: displacement, at: 1, plus: [{at: 2, factor: 3.0}], factor: 0.25}
  shear: {kind: shear_force, at: 2}
record: {kind: simulated, dt: 0.01, duration: 3.0}
estimator: {kind: augmented, input_step_std: 1.0}
"""
MAST = """
structure:
  kind: frame
  joints: {foot: [0, 0, 0], top: [0, 0, 10]}
  sections: {tube: {diameter: 1.0, mass_per_length: 100.0, bending_stiffness: 1.0e8}}
  members: {mast: {joints: [foot, top], section: tube}}
  supports: [{at: foot}]
inputs: {push: {kind: force, at: top, heading: 30, signal: {kind: white, std: 1.0}}}
sensors:
  a_real: {kind: accelerometer, at: top, heading: 30, noise: 0.1}
  b_ideal: {kind: acceleration, at: top, heading: 30, noise: 0.1}
targets:
  a_north: {kind: shear_force, member: mast, at: 2.0, heading: 0}
  b_east: {kind: shear_force, member: mast, at: 7.0, heading: 90}
  c_lee: {kind: strain, member: mast, at: 0.0, heading: 30}
  d_change: {kind: strain, member: mast, at: 0.0, heading: 210, minus: [{at: 4.0}]}
record: {kind: simulated, dt: 0.01, duration: 0.1}
estimator: {kind: augmented, input_step_std: 1.0}
"""


def static_gains(case):
    """What the sensors and the targets read under a steady unit load."""
    model, _ = observe(case)
    rest = -np.linalg.solve(model.states.state, model.inputs.state)
    return (model.states.sensor @ rest + model.inputs.sensor)[:, 0], (model.states.target @ rest + model.inputs.target)[
        :, 0
    ]


def test_drift_mean_and_storey_shear():
    first, second = 1 / 900, 1 / 900 + 1 / 600
    assert static_gains(parsed(BUILDING))[1] == pytest.approx([1 / 600, (first + 3 * second) / 4, 1.0])


def test_a_wrong_spring_carries_the_same_shear():
    wrong = parsed(BUILDING, model_error={"parameters": {"spring_2": 0.5}})
    drift, _, shear = static_gains(wrong)[1]
    assert (drift, shear) == pytest.approx((1 / 900, 1.0))


def test_the_extended_filter_forms_the_same_sums():
    found = scores(parsed(BUILDING, estimator={"kind": "extended", "input_step_std": 1.0}), ["histories"])
    drift, _, shear = found["estimate"][:3]
    assert shear == pytest.approx(600 * drift)


def test_headings_are_clockwise_from_north_and_the_lee_side_is_compressed():
    curvature = 1 / 1e8
    expected = [np.cos(np.pi / 6), np.sin(np.pi / 6), -10 * curvature * 0.5, (10 - 6) * curvature * 0.5]
    assert static_gains(parsed(MAST))[1] == pytest.approx(expected, rel=1e-6)


def test_an_accelerometer_at_rest_reads_gravity_times_the_tilt():
    real, ideal = static_gains(parsed(MAST))[0]
    assert real == pytest.approx(-GRAVITY * 10**2 / (2 * 1e8), rel=1e-6)
    assert abs(ideal) < 1e-6 * abs(real)


@pytest.mark.parametrize(
    ("changes", "message", "key"),
    [
        ({"targets.drift.minus": [{"at": 4}]}, "off the structure", ("targets", "drift", "minus", 0, "at")),
        ({"sensors.roof.kind": "accelerometer"}, "Use kind: acceleration", ("sensors", "roof", "kind")),
    ],
)
def test_faults_name_their_key(changes, message, key):
    with pytest.raises(ValueError, match=message) as caught:
        parsed(BUILDING, **changes)
    error = caught.value.errors()[0]["ctx"]["error"]
    assert isinstance(error, InputError)
    assert error.key == key


def test_a_ring_in_a_simulated_record_reaches_the_estimator_as_two_sensors():
    ring = {"kind": "strain", "member": "mast", "at": 0.0, "headings": {"a": 10, "b": 130, "c": 250}, "noise": 1e-12}
    case = parsed(MAST, sensors={"ring": ring})
    model, samples = observe(case)
    assert model.sensor_names == ("ring_x", "ring_y")
    east, north = samples.sensors[1:].T
    assert east == pytest.approx(north * np.tan(np.pi / 6), abs=1e-11)
    assert np.abs(east).max() > 1e-9
