"""Modal expansion across gaps, and with shapes that the sensors cannot see."""

import numpy as np
import pytest
from helpers import observe, parsed

from vsense.case.run import run_case

STUDY = """
structure:
  kind: beam
  segments: [{length: 10.0, elements: 10, bending_stiffness: 1.0e+7, mass_per_length: 100.0}]
  damping_ratio: 0.02
  modes: 3
inputs:
  top: {kind: force, at: 10.0, signal: {kind: matern, std: 100.0, time_scale: 0.3}}
  low: {kind: force, at: 2.0, signal: {kind: matern, std: 100.0, time_scale: 0.3}}
sensors:
  lower: {kind: strain, at: 4.0, fibre: 0.1, noise_ratio: 0.01}
  upper: {kind: strain, at: 7.0, fibre: 0.1, noise_ratio: 0.01}
targets: {base: {kind: moment, at: 0.0}}
record: {kind: simulated, dt: 0.01, duration: 20.0}
estimator: {kind: modal_expansion}
"""


@pytest.mark.parametrize("fibre", [1e-7, 0.1, 1e5])
def test_a_static_shape_that_no_gauge_sees_is_refused(fibre):
    def status(static):
        changes = {"estimator.bands": [{"static": static}], "sensors.lower.fibre": fibre, "sensors.upper.fibre": fibre}
        return run_case(parsed(STUDY, **changes)).status

    assert status(["top"]) == "ok"
    assert status(["top", "low"]).startswith("underdetermined")


def test_a_short_gap_is_bridged_with_a_wider_band_and_a_long_one_stays():
    study = parsed(STUDY, **{"estimator.exact_model": True})
    model, samples = observe(study)
    readings = samples.sensors.copy()
    whole = study.estimator.estimate(model, readings)
    readings[500:508] = readings[1000:1100] = np.nan
    gapped = study.estimator.estimate(model, readings)
    assert np.flatnonzero(np.isnan(gapped.mean[:, 0])).tolist() == list(range(1000, 1100))
    assert (np.abs(gapped.mean - whole.mean) < 4 * gapped.std)[500:508, 0].all()
    assert (gapped.std > whole.std)[500:508, 0].all()
    with_model_error = parsed(STUDY).estimator.estimate(model, readings)
    np.testing.assert_array_equal(np.isnan(with_model_error.std), np.isnan(gapped.mean))


def test_the_band_covers_the_shapes_that_are_left_out():
    def coverage(**settings):
        study = parsed(STUDY, **{"estimator": {"kind": "modal_expansion", "modes": [1], **settings}})
        model, samples = observe(study)
        estimate = study.estimator.estimate(model, samples.sensors)
        return np.mean(np.abs(estimate.mean - samples.reference)[:, 0] < 1.96 * estimate.std[:, 0])

    assert coverage(mismatch=0.05) < 0.8
    assert coverage() > 0.9
