"""Wide priors, constants and drift, against one big Gaussian."""

import numpy as np
import pytest
from helpers import assert_close, dense_posterior, two_masses
from scipy.integrate import quad_vec
from scipy.linalg import block_diag, expm, solve_continuous_lyapunov

import vsense
from vsense.filtering.residuals import leave_one_out
from vsense.filtering.smoother import with_variance
from vsense.statespace.model import SensorErrors

DT = 0.02


@pytest.mark.parametrize("prior", [1e2, 1e8, 1e12])
def test_a_very_wide_prior_leaves_the_smoothed_variances_exact(prior):
    """The reference is least squares on the first state and every step's noise, which cancels nothing."""
    A = np.array([[1, 0.01, 5e-5], [0, 1, 0.01], [0, 0, 1]])
    count = 300
    model = vsense.Model.from_arrays(
        A, None, [1, 0, 0], dt=0.01, measurement_covariance=1e-6, process_covariance=np.diag([0, 0, 1e-6])
    )
    y = 5 + np.sin(0.01 * np.arange(count)) + 1e-3 * np.random.default_rng(0).standard_normal(count)
    estimate = vsense.Kalman(output="smoothed").estimate(model, y, initial_covariance=prior * np.eye(3))

    states = [np.eye(3, count + 3)]
    for k in range(count - 1):
        states.append(A @ states[-1] + 1e-3 * np.outer([0, 0, 1], np.eye(count + 3)[3 + k]))
    states = np.array(states)
    solution = np.linalg.pinv(np.vstack([states[:, 0] / 1e-3, np.diag([prior**-0.5] * 3 + [1] * count)]))
    np.testing.assert_allclose(estimate.std, np.linalg.norm(states @ solution, axis=2), rtol=1e-3)
    assert_close(estimate.mean, states @ solution[:, :count] @ y / 1e-3, 1e-4)
    assert estimate.std[0, 1] == pytest.approx(1.706e-3, rel=1e-3)
    assert not estimate.warnings


def test_a_negative_variance_is_reported_and_not_hidden():
    estimate = with_variance(vsense.Estimate(np.zeros((2, 1)), np.zeros((2, 1))), np.array([[4.0], [-79.0]]))
    np.testing.assert_array_equal(estimate.std, [[2.0], [np.nan]])
    assert "rounding" in estimate.warnings[0]


def test_a_converged_filter_s_deviations_are_an_ordinary_array():
    model = vsense.Model.from_arrays(0.9, None, 1, dt=1, measurement_covariance=1, process_covariance=1)
    estimate = vsense.Kalman().estimate(model, np.zeros(20))
    estimate.std[3] = 7.0
    assert estimate.std[3] == 7 != estimate.std[4]


def structure(**errors):
    """Two masses, a force on the second, a displacement sensor on the first and an accelerometer on the second."""
    A, B, G, J = two_masses()
    R = np.diag([1e-6, 1e-2])
    model = vsense.Model.from_arrays(
        A, B[:, 1:], G[[0, 3]], J[[0, 3], 1:], dt=DT, measurement_covariance=R, target_matrix=G[1], continuous=True
    )
    return model.changed(sensor_errors=SensorErrors.none(2)._replace(**errors))


@pytest.mark.parametrize(("output", "gaps"), [("smoothed", False), ("smoothed", True), ("filtered", False)])
def test_a_mean_a_bias_and_a_drift_give_the_posterior(output, gaps):
    model = structure(bias_std=np.array([0.01, 0]), drift_std=np.array([0, 0.3]), drift_time_scale=np.array([1, 2.0]))
    prior = {"smoothness": "1/2", "std": 3.0, "time_scale": 0.5, "mean": 4.0, "mean_std": 5.0}
    y = np.random.default_rng(0).standard_normal((53, 2)) * [0.01, 1] + [0.03, 0]
    if gaps:
        y[10:20, 0] = np.nan
    estimate = vsense.LatentForce(priors={"0": prior}, output=output).estimate(model, y)

    # The states are the structure's about its static deflection, the load, the drift, the mean's error and the bias.
    A = model.states.state
    rates = block_diag(A, -2.0, -0.5, 0.0, 0.0)
    rates[:4, 4:5] = model.inputs.state
    intensity = np.diag([0, 0, 0, 0, 2 * 2.0 * 9, 2 * 0.5 * 0.09, 0, 0])
    first = block_diag(solve_continuous_lyapunov(rates[:6, :6], -intensity[:6, :6]), 25.0, 1e-4)
    step_noise = quad_vec(lambda t: expm(rates * t) @ intensity @ expm(rates * t).T, 0, DT, epsrel=1e-12)[0]
    rows = np.vstack([model.states.sensor, model.states.target, np.zeros(4)])
    direct = np.vstack([model.inputs.sensor, model.inputs.target, [1]])
    static = direct - rows @ np.linalg.solve(A, model.inputs.state)
    read = np.hstack([rows, direct, np.eye(4)[:, 1:2], static, np.eye(4)[:, :1]])
    noise = block_diag(step_noise, model.measurement_covariance, np.zeros((2, 2)))
    last = (lambda k: len(y)) if output == "smoothed" else (lambda k: k)
    mean, std = dense_posterior(expm(rates * DT), read[:2], read[2:], noise, first, y - 4 * static[:2, 0], last)
    assert_close(estimate.mean, mean + 4 * static[2:, 0], 1e-7)
    assert_close(estimate.std, std, 1e-6)


@pytest.mark.parametrize(
    "missing", [np.s_[:0], np.s_[2500, 1], np.s_[2500], np.s_[[0, 1, 70, 71, 5002], 0], np.s_[1000:1030]], ids=str
)
def test_the_fixed_gain_smoother_matches_the_general_one_on_a_long_record(missing, monkeypatch):
    model = structure(bias_std=np.array([0.01, 0.1]))
    estimator = vsense.LatentForce(priors={"0": {"std": 3.0, "time_scale": 5.0, "mean_std": 5.0}})
    y = np.random.default_rng(0).standard_normal((5003, 2)) * [0.001, 0.1] + [0.03, 0]
    y[missing] = np.nan
    general = estimator.estimate(model, y, keep_covariance=True)
    monkeypatch.delattr("vsense.estimators.recursive.smooth")
    quick = estimator.estimate(model, y)
    assert quick.innovation_count == general.innovation_count
    assert np.array_equal(np.isnan(quick.innovations), np.isnan(y))
    assert_close(quick.mean, general.mean, 1e-7)
    np.testing.assert_allclose(quick.std, general.std, rtol=1e-5)
    assert quick.log_likelihood == pytest.approx(general.log_likelihood, abs=1e-5)


def test_a_random_walk_cannot_tell_a_bias_from_a_load():
    """The load that holds the first mass at the bias's size is 0.01 m times its spring of 300 N/m."""
    y = np.tile([0.02, 0.0], (400, 1))
    plain = vsense.Augmented(input_step_std=0.1).estimate(structure(), y)
    biased = vsense.Augmented(input_step_std=0.1).estimate(structure(bias_std=np.array([0.01, 0])), y)
    assert biased.std[-1, -1] == pytest.approx(np.hypot(plain.std[-1, -1], 3.0), rel=1e-6)


def test_a_sensor_that_is_left_out_has_the_error_of_a_smoother_without_it():
    model = structure()
    estimator = vsense.LatentForce(input_std=3.0, time_scale=0.3)
    y = np.random.default_rng(1).standard_normal((3000, 2)) * [0.001, 0.1]
    y -= y.mean(axis=0)
    residuals = leave_one_out(estimator.steady_state(model), y, y[:, :0])

    accelerometer = model.states.sensor[1:], model.inputs.sensor[1:]
    alone = vsense.Model.from_arrays(
        model.states.state,
        model.inputs.state,
        model.states.sensor[:1],
        dt=DT,
        measurement_covariance=1e-6,
        target_matrix=accelerometer[0],
        target_feedthrough=accelerometer[1],
        continuous=True,
    )
    without = estimator.estimate(alone, y[:, 0])
    middle = slice(1000, 2000)
    assert_close(residuals.values[middle, 1], (y[:, 1] - without.mean[:, 0])[middle], 0.02)
    assert residuals.std[1] == pytest.approx(np.hypot(without.std[1500, 0], 0.1), rel=0.01)
