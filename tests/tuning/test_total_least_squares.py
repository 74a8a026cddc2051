"""Tuning a random walk by total least squares."""

import numpy as np
import pytest
from helpers import case, observe
from scipy.optimize import minimize

import vsense
from vsense.tuning.random_walk import least_changes


def test_the_misfit_is_the_least_change_that_an_optimiser_finds():
    random = np.random.default_rng(0)
    C = random.standard_normal((2, 3))
    x = random.standard_normal(3)
    y = random.standard_normal(2)
    noise = np.array([0.1, 0.5])

    def size(relative_changes):
        changed = C * (1 + relative_changes.reshape(C.shape))
        return np.sum((relative_changes / 0.2) ** 2) + np.sum(((y - changed @ x) / noise) ** 2)

    least = minimize(size, np.zeros(C.size)).fun
    assert least_changes(y[None], C, x[None], noise, 0.2).sum() == pytest.approx(least, rel=1e-6)


def test_its_least_value_is_that_of_the_singular_value_decomposition():
    """With equal errors in all coefficients and readings, it is the classical problem of Golub and Van Loan."""
    random = np.random.default_rng(0)
    C = random.choice([-1.0, 1.0], (20, 2))
    y = C @ [2.0, -1.0] + 0.5 * random.standard_normal(20)
    found = minimize(lambda x: least_changes(y[None], C, x[None], np.ones(20), 1.0).sum(), np.zeros(2))
    assert found.fun == pytest.approx(np.linalg.svd(np.column_stack([C, y])).S[-1] ** 2, rel=1e-6)


@pytest.mark.parametrize("kind", [vsense.Augmented, vsense.Dual])
def test_without_errors_in_the_model_it_is_the_l_curve_and_with_them_the_misfit_is_lower(kind):
    known = {"kind": "force", "at": 1, "known": True, "signal": {"kind": "white", "std": 1.0}}
    changes = {"record.duration": 4.0, "inputs.push": known, "model_noise": {"displacement": 1e-5, "velocity": 1e-4}}
    model, samples = observe(case("example", changes))

    def curve(readings=samples.sensors, **keys):
        return kind(**keys).estimate(model, readings, samples.known).l_curve

    plain = curve(tuning="l_curve")
    exact = curve(tuning="total_least_squares", coefficient_error=1e-12)
    assert exact.residual == pytest.approx(plain.residual, rel=1e-5)
    assert exact.corner == plain.corner
    total = curve(tuning="total_least_squares")
    assert (total.residual < plain.residual).all()

    gappy = samples.sensors.copy()
    gappy[100:103, 0] = np.nan
    assert abs(curve(gappy, tuning="total_least_squares").corner - total.corner) <= 1
