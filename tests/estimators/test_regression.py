"""Learning a target from a temporary sensor."""

import numpy as np
import pytest
from helpers import case, scores
from pydantic import ValidationError
from scipy.signal import lfilter

import vsense
from vsense.case.run import run_case
from vsense.studies.study import Study, find_study

KERNELS = np.array([[0.0, 0.5, 2.0, -1.0, 0.0], [0.3, 0.0, 0.0, 0.0, -0.2]])


def record(seed, count=3000):
    random = np.random.default_rng(seed)
    channels = lfilter([1], [1, -0.7], random.standard_normal((count, 2)), axis=0)
    target = sum(np.correlate(channel, kernel, "same") for channel, kernel in zip(channels.T, KERNELS, strict=True))
    return channels, 4 + target + 0.1 * random.standard_normal(count)


def test_it_finds_a_known_filter_and_its_band_covers():
    channels, target = record(2)
    estimate = vsense.Regression().fit([record(0), record(1)]).predict(channels)
    error = estimate.mean[:, 0] - target
    assert error.std() == pytest.approx(0.1, rel=0.05)
    assert np.mean(np.abs(error) < 1.96 * estimate.std[:, 0]) == pytest.approx(0.95, abs=0.02)
    assert not estimate.warnings


def test_the_ends_of_a_smooth_record_are_as_good_as_their_taps_allow():
    smooth = np.sin(np.outer(np.arange(4000), [0.05, 0.11, 0.23]) + np.arange(3))
    sensor = smooth.sum(axis=1)
    target = smooth @ [1, -2, 3]
    estimate = vsense.Regression(taps=41).fit([(sensor[:3000], target[:3000])]).predict(sensor[3000:])
    assert np.abs(estimate.mean[:, 0] - target[3000:]).max() < 0.05


def test_units_change_nothing():
    channels, target = record(0)
    plain = vsense.Regression().fit([(channels, target)]).predict(channels)
    scaled = vsense.Regression().fit([(channels * [1e-9, 1e6], 1e8 * target)]).predict(channels * [1e-9, 1e6])
    np.testing.assert_allclose(scaled.mean, 1e8 * plain.mean, rtol=1e-6, atol=1e2)
    np.testing.assert_allclose(scaled.std, 1e8 * plain.std, rtol=1e-6)


def test_a_long_gap_stays_a_gap_and_stronger_motion_draws_a_warning():
    channels, target = record(0)
    target[100:400] = np.nan
    learnt = vsense.Regression(taps=5).fit([(channels, target)])
    channels[50, 0] = channels[1000:1030, 1] = np.nan
    assert np.flatnonzero(np.isnan(learnt.predict(channels).mean)).tolist() == list(range(998, 1032))
    assert "extrapolates" in learnt.predict(5 * channels).warnings[0]


def test_it_learns_on_another_simulation_and_never_on_the_scored_one():
    changes = {"estimator": {"kind": "regression"}, "training": {"records": [{"seed": 7}]}}
    assert scores(case("example", changes))["nrmse"]["middle"] < 0.1
    with pytest.raises(ValidationError, match="this record is scored"):
        case("example", changes | {"record.seed": 7})
    with pytest.raises(ValidationError, match="needs the study's `training`"):
        case("example", {"estimator": {"kind": "regression"}})


def test_the_hotels_floor_is_as_documented_and_beats_21_plain_taps(data):
    study = Study.read(find_study("hotel-floors"))
    errors = np.array([run_case(study.case((event, 0))).scores["nrmse"] for event in range(3)])
    assert errors == pytest.approx(np.array([[0.114, 0.069], [0.045, 0.047], [0.179, 0.083]]), rel=0.1)
    assert (errors[:, 1] <= [0.073, 0.050, 0.278]).all()


def test_a_short_gap_is_bridged_with_a_wider_band():
    channels, target = record(1)
    channels[1000:1008] = np.nan
    estimate = vsense.Regression(taps=5).fit([record(0)]).predict(channels)
    assert (np.abs(estimate.mean[:, 0] - target) < 4 * estimate.std[:, 0])[990:1020].all()
    assert estimate.std[1004, 0] > 10 * estimate.std[500, 0]


def test_the_band_widens_when_the_sensors_move_in_a_new_shape():
    def motion(seed, second_shape):
        first, second, noise = np.random.default_rng(seed).standard_normal((3, 3000))
        second *= second_shape
        return np.column_stack([first + second, first - second]), first + 0.05 * noise

    learnt = vsense.Regression().fit([motion(0, 0.03)])
    assert np.median(learnt.predict(motion(1, 0.03)[0]).std) == pytest.approx(0.05, rel=0.15)
    assert np.median(learnt.predict(motion(1, 0.3)[0]).std) > 0.2
