from unittest.mock import Mock

import numpy as np
import pytest
from scipy.linalg import block_diag, expm

import vsense
from vsense.filtering import schedule
from vsense.statespace import gain_kernel
from vsense.statespace.gain import Recursion
from vsense.statespace.square_root import SquareRootRecursion


def plain_step(model, P):
    """What the compiled recursion computes in one step: the gain, the next covariance and the targets' variance."""
    n = len(P)
    m = model.sensor_count
    top = np.block([[model.states.state, np.zeros((n, m))], [model.states.target, np.zeros((model.target_count, m))]])
    bottom = np.hstack([model.states.sensor, np.eye(m)])
    E = np.vstack([model.inputs.state, model.inputs.target])
    J = model.inputs.sensor
    C = block_diag(P, model.measurement_covariance)

    precision = np.linalg.inv(bottom @ C @ bottom.T)
    M = np.linalg.solve(J.T @ precision @ J, J.T @ precision)
    L = top @ C @ bottom.T @ precision @ (np.eye(m) - J @ M) + E @ M
    errors = (top - L @ bottom) @ C @ (top - L @ bottom).T
    return L, errors[:n, :n] + model.process_covariance, errors.diagonal()[n:]


@pytest.mark.parametrize(("states", "inputs"), [(3, 0), (5, 2), (30, 1)])
def test_the_compiled_step_is_the_plain_one(states, inputs):
    draw = np.random.default_rng(states).standard_normal
    root = draw((states, states))
    model = vsense.Model.from_arrays(
        draw((states, states)),
        draw((states, inputs)),
        draw((3, states)),
        draw((3, inputs)),
        dt=1,
        measurement_covariance=np.eye(3) + 0.5,
        process_covariance=np.eye(states),
    ).with_inputs_as_targets()
    gains, following = Recursion(model).once(root @ root.T)
    for found, plain in zip((gains.gain, following, gains.variance), plain_step(model, root @ root.T), strict=True):
        np.testing.assert_allclose(found, plain, rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize("predicted", [False, True])
def test_the_square_root_form_gives_the_same_gains(predicted):
    draw = np.random.default_rng(0).standard_normal
    noise = draw((6, 6))
    noise = noise @ noise.T
    model = vsense.Model.from_arrays(
        draw((4, 4)),
        None,
        draw((2, 4)),
        dt=1,
        measurement_covariance=noise[4:, 4:],
        process_covariance=noise[:4, :4],
        cross_covariance=noise[:4, 4:],
    )
    seen = np.array([[True, True], [False, True], [False, False], [True, True]])
    (plain, last), (rooted, rooted_last) = (
        form(model, predicted=predicted).run(np.eye(4), seen, cross=True, full=True)
        for form in (Recursion, SquareRootRecursion)
    )
    np.testing.assert_allclose(rooted_last, last, rtol=1e-9)
    for name in "gain", "variance", "log_determinant", "cross", "covariance":
        np.testing.assert_allclose(getattr(rooted, name), getattr(plain, name), rtol=1e-8, atol=1e-10)
    np.testing.assert_allclose(np.abs(rooted.whitening), np.abs(plain.whitening), rtol=1e-8, atol=1e-10)


@pytest.mark.parametrize(("states", "sensors"), [(7, 1), (8, 9), (41, 3), (70, 5)])
def test_scattered_zeros_and_gaps_give_the_gains_of_the_square_root_form(states, sensors):
    random = np.random.default_rng(states)

    def scattered(rows, share):
        return random.standard_normal((rows, states)) * (random.random((rows, states)) < share)

    noise = scattered(states, 1.5 / states)
    model = vsense.Model.from_arrays(
        0.5 * scattered(states, 2 / states),
        None,
        scattered(sensors, 0.6),
        dt=1,
        measurement_covariance=np.eye(sensors) + 0.5,
        process_covariance=noise @ noise.T,
    )
    seen = random.random((6, sensors)) < 0.7
    (found, last), (rooted, rooted_last) = (
        form(model).run(np.eye(states), seen, cross=True, full=True) for form in (Recursion, SquareRootRecursion)
    )
    np.testing.assert_allclose(last, rooted_last, atol=1e-9)
    for name in "gain", "variance", "log_determinant", "cross", "covariance":
        np.testing.assert_allclose(getattr(found, name), getattr(rooted, name), atol=1e-9)


def modal_model(modes, noise):
    """Lightly damped modes and a random-walk force, with a displacement and two accelerations as sensors."""
    draw = np.random.default_rng(modes).standard_normal
    omega = 2 * np.pi * np.linspace(5, 3 * modes, modes)
    rates = np.zeros((2 * modes + 1, 2 * modes + 1))
    rates[:modes, modes:-1] = np.eye(modes)
    rates[modes:-1] = np.column_stack([-np.diag(omega**2), -np.diag(0.2 * omega), draw(modes)])
    G = np.vstack([draw(modes) @ np.eye(modes, len(rates)), draw((2, modes)) @ rates[modes:-1]])
    Q = np.diag([1e-12] * modes + [1e-7] * modes + [1e-2])
    R = noise * np.diag([1e-8, 1e-2, 1e-2])
    return vsense.Model.from_arrays(
        expm(rates * 0.004), None, G, dt=0.004, measurement_covariance=R, process_covariance=Q
    )


@pytest.mark.parametrize("modes", [3, 20, 36])
@pytest.mark.parametrize(("noise", "prior"), [(1, 1e3), (1e-8, 1e3), (1, 1e9)])
def test_precise_sensors_and_wide_priors_cost_no_more_digits_than_in_josephs_form(modes, noise, prior):
    model = modal_model(modes, noise)
    first = prior * model.process_covariance
    seen = np.ones((60, 3), bool)
    exact = SquareRootRecursion(model).run(first, seen)[0].variance
    P = first
    plain = []
    for _ in seen:
        _, P, variance = plain_step(model, P)
        plain.append(variance)
    found = Recursion(model).run(first, seen)[0].variance
    assert np.abs(found / exact - 1).max() < max(10 * np.abs(plain / exact - 1).max(), 1e-11)


@pytest.mark.parametrize("noise", [1, 1e-6])
def test_following_the_excess_over_the_steady_covariance_changes_nothing(noise, monkeypatch):
    model = modal_model(36, noise)
    y = np.random.default_rng(0).standard_normal((4000, 3)) * model.sensor_noise
    y[3000, 1] = np.nan
    estimator = vsense.Kalman(start="unknown")
    spy = Mock(wraps=schedule.run_excess)
    monkeypatch.setattr(schedule, "run_excess", spy)
    quick = estimator.estimate(model, y)
    assert sum(call.args[-1] for call in spy.call_args_list) > 500
    monkeypatch.setattr(schedule, "MANY_STATES", 1000)
    plain = estimator.estimate(model, y)
    assert (np.abs(quick.mean - plain.mean) < 1e-8 * plain.std).all()
    np.testing.assert_allclose(quick.std, plain.std, rtol=1e-8)
    assert quick.log_likelihood == pytest.approx(plain.log_likelihood, rel=1e-9)


def test_the_kernel_gives_the_same_in_plain_numpy(monkeypatch):
    """That is how it runs while numba is switched off."""
    recursion = Recursion(modal_model(4, 1))
    compiled, _ = recursion.once(np.eye(9) * 1e-6)
    monkeypatch.setattr("vsense.statespace.gain.advance", gain_kernel.advance.__wrapped__)
    for name in "tiled", "occupied", "invert_root", "_times_transpose", "_transposed", "_write_negated":
        monkeypatch.setattr(gain_kernel, name, getattr(gain_kernel, name).py_func)
    for plain, found in zip(recursion.once(np.eye(9) * 1e-6)[0], compiled, strict=True):
        np.testing.assert_allclose(found, plain, rtol=1e-7, atol=1e-12 * np.abs(plain).max())
