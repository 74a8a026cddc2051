"""What must hold for every estimator, whatever the data."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from helpers import assert_close, case, observe, two_masses
from hypothesis import given, settings
from hypothesis import strategies as st

import vsense
from vsense.filtering import dual_stream, smoother, stream
from vsense.statespace import gain_kernel, riccati, simulate
from vsense.statespace.model import Coupling

STREAMING = [
    vsense.Kalman(input_std=30.0),
    vsense.JointInputState(),
    vsense.JointInputState(delay=3, hold="first"),
    vsense.Augmented(input_step_std=2.0, hold="first", start="unknown"),
    vsense.Augmented(input_step_std=0.5, impact_threshold=45.0, impact_step_std=2.0),
    vsense.Dual(input_step_std=2.0, start="rest"),
    vsense.LatentForce(input_std=30.0, time_scale=0.5, output="filtered", smoothness="5/2"),
]
WHOLE = [
    vsense.Augmented(output="smoothed"),
    vsense.Augmented(tuning="l_curve"),
    vsense.JointInputState(output="smoothed"),
    vsense.LatentForce(),
    vsense.ModalExpansion(modes=[1], mismatch=0.05),
]
MODEL, SAMPLES = observe(case("example", {"record.duration": 5.0}))
GAPPY = SAMPLES.sensors.copy()
GAPPY[500:520, 0], GAPPY[700, 1] = np.nan, np.nan


def name(estimator):
    return type(estimator).__name__


@pytest.mark.parametrize("estimator", STREAMING + WHOLE, ids=name)
@settings(max_examples=4)
@given(powers=st.lists(st.floats(-9, 9), min_size=9, max_size=9))
def test_units_change_nothing(estimator, powers):
    states, channels, (target,) = np.split(10.0 ** np.array(powers), [6, 8])

    def converted(c):
        return Coupling(c.state, c.sensor * channels[:, None], c.target * target)

    model, rows = MODEL.in_units(states), np.append(channels, target)[:, None]
    model = replace(
        model,
        **{part: converted(getattr(model, part)) for part in ("states", "inputs", "known", "disturbances")},
        measurement_covariance=model.measurement_covariance * np.outer(channels, channels),
        shapes=model.shapes._replace(modes=model.shapes.modes * rows),
    )
    found, expected = estimator.estimate(model, GAPPY * channels), estimator.estimate(MODEL, GAPPY)
    for part in "mean", "std":
        assert_close(np.nan_to_num(getattr(found, part)) / [target, 1], np.nan_to_num(getattr(expected, part)), 1e-6)


@pytest.mark.parametrize("estimator", STREAMING, ids=name)
@settings(max_examples=6)
@given(cuts=st.lists(st.integers(0, 1000), max_size=12))
def test_blocks_give_what_the_whole_gives(estimator, cuts):
    estimator = estimator.model_copy(update={"exact_model": True})  # A stream's band has no model error in it.
    running, whole = estimator.stream(MODEL), estimator.estimate(MODEL, GAPPY)
    parts = [*(running.feed(block) for block in np.split(GAPPY, sorted([1, 2, *cuts]))), running.finish()]
    for part in "mean", "std":
        assert_close(np.concatenate([getattr(block, part) for block in parts]), getattr(whole, part), 1e-9)


def test_what_needs_the_whole_record_refuses_to_stream():
    for estimator in vsense.LatentForce(input_std=1, time_scale=1), vsense.Augmented():
        with pytest.raises(vsense.InputError, match="cannot stream"):
            estimator.stream(MODEL)


@pytest.mark.parametrize("estimator", [STREAMING[i] for i in (0, 1, 3, 5, 6)], ids=name)
def test_a_gap_raises_the_uncertainty_and_leaves_the_past_alone(estimator):
    estimator = estimator.model_copy(update={"exact_model": True})
    full, gappy = estimator.estimate(MODEL, SAMPLES.sensors), estimator.estimate(MODEL, GAPPY)
    assert_close(gappy.mean[:500], full.mean[:500], 1e-10)
    assert np.isfinite(gappy.mean).all()
    assert gappy.std[519, 1] > 1.5 * full.std[519, 1]
    assert np.array_equal(np.isnan(gappy.innovations), np.isnan(GAPPY))


@pytest.mark.parametrize("estimator", [vsense.JointInputState(), vsense.Augmented(input_step_std=1e3)], ids=name)
def test_covariances_stay_positive_over_a_million_varying_steps(estimator):
    A, B, G, J = two_masses()
    model = vsense.Model.from_arrays(
        A, B[:, 1:], G, J[:, 1:], dt=1e-3, measurement_covariance=np.diag([1e-14, 1e-8, 1e-8, 1]), continuous=True
    )
    y, running = np.zeros((50_000, 4)), estimator.stream(model)
    y[np.arange(len(y)), np.random.default_rng(0).integers(0, 3, len(y))] = np.nan
    for _ in range(20):
        assert np.isfinite(running.feed(y).std).all()
        P = running.schedule.covariance
        assert np.array_equal(P, P.T)
        assert np.linalg.eigvalsh(P / np.sqrt(np.outer(np.diag(P), np.diag(P))))[0] > -1e-12


@pytest.mark.parametrize("estimator", STREAMING[1:] + WHOLE[:4], ids=name)
def test_accelerometers_alone_get_no_covariance(estimator):
    model, samples = observe(case("example", {"sensors.gauge.kind": "acceleration", "record.duration": 2.0}))
    if isinstance(estimator, vsense.LatentForce):  # A stationary prior bounds the static load.
        assert np.isfinite(estimator.estimate(model, samples.sensors).std).all()
        return
    with pytest.raises(vsense.UnworkableError, match=r"undetectable.*add a strain, tilt or displacement sensor"):
        estimator.estimate(model, samples.sensors)


@given(power=st.floats(-9, 9), angle=st.floats(0.01, 3), growth=st.sampled_from([1.0, 1.01]))
def test_a_hidden_lasting_mode_is_found_in_any_coordinates(power, angle, growth):
    A = np.diag([0.0, 0.0, 0.5])
    A[:2, :2] = growth * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    T = np.array([[1, 2, 0.5], [0.3, 1, 1], [1, -1, 2]]) * [1, 10**power, 1]
    inverse = np.linalg.inv(T)
    model = vsense.Model.from_arrays(
        inverse @ A @ T, None, T[2], dt=1, measurement_covariance=1, process_covariance=inverse @ inverse.T
    )
    with pytest.raises(vsense.UnworkableError, match="undetectable"):
        vsense.Kalman().steady_state(model)
    assert not vsense.diagnose(model).detectable


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sensor_matrix": np.eye(3)}, r"sensor_matrix has shape \(3, 3\), expected \(any, 2\)"),
        ({"measurement_covariance": np.zeros((2, 2))}, "positive definite"),
        ({"process_covariance": [[1, 2], [2, 1]]}, "positive semi-definite"),
        ({"cross_covariance": np.eye(2)}, "joint covariance"),
        ({"dt": 0}, "dt must be positive"),
        ({"known": [0]}, "known must list"),
    ],
)
def test_bad_arrays_are_named(change, message):
    arrays = {
        "state_matrix": np.eye(2),
        "input_matrix": None,
        "sensor_matrix": np.eye(2),
        "measurement_covariance": np.eye(2),
    }
    with pytest.raises(vsense.InputError, match=message):
        vsense.Model.from_arrays(**{"dt": 1, **arrays, **change})


def test_each_kernel_has_one_signature_whatever_the_layout():
    frozen = np.asfortranarray(GAPPY.astype(np.float32))
    frozen.flags.writeable = False
    for estimator in *STREAMING, vsense.JointInputState(output="smoothed"):
        estimator.estimate(MODEL, frozen)
    kernels = (
        gain_kernel.advance,
        simulate._recur,
        stream._correct,
        dual_stream._apply,
        riccati._double,
        smoother._smooth_mean,
        smoother._smooth_covariance,
    )
    assert [len(kernel.signatures) for kernel in kernels] == [1] * len(kernels)


def test_many_processes_compile_at_once_and_one_without_any_cache(tmp_path):
    code = "from vsense.statespace.simulate import *; print(recur(np.ones((1, 2)), 0, np.ones((5, 1)))[-1, 0])"
    shared = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    # Permissions do not bind root, so leave numba only a locator that declines, as a read-only install does.
    nowhere = os.environ | {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": ""}
    for environments in [shared] * 2 + [nowhere], [shared]:
        started = [
            subprocess.Popen([sys.executable, "-c", code], env=env, stdout=subprocess.PIPE) for env in environments
        ]
        assert {process.communicate()[0].strip() for process in started} == {b"5.0"}
    assert len(list(tmp_path.rglob("*.nbc"))) == 1
