"""The source documents' values, as a separate calculation recomputed them."""

import numpy as np
import pytest
from helpers import case, observe, scores

import vsense
from vsense.structures.modes import solve_modes


def test_one_mass_steady_variances():
    found = scores(case("sdof", {"record.duration": 200.0}))
    assert found["steady_std"]["tip"] ** 2 == pytest.approx(4.412e-9, abs=5e-13)
    assert found["steady_std"]["force"] ** 2 == pytest.approx(4.0145, abs=5e-5)
    assert found["mse"]["tip"] == pytest.approx(4.412e-9, rel=0.12)
    assert found["mse"]["force"] == pytest.approx(4.0145, rel=0.01)


@pytest.mark.parametrize(
    ("mass", "stiffness", "force"), [(1, 1, 0.14), (10, 1, 1.6), (80, 1, 14), (1, 10, 2.8), (1, 80, 24), (80, 80, 11)]
)
def test_one_mass_deviations(mass, stiffness, force):
    found = scores(case("one-mass-model-error", {"model_error": {"mass": mass / 100, "stiffness": stiffness / 100}}))
    assert found["deviation"]["force"] == pytest.approx(force, rel=0.07)
    assert 0 < found["deviation"]["displacement"] < 1e-3


def test_scalar_example():
    model = vsense.Model.from_arrays(1, None, 1, dt=1, measurement_covariance=1.5, process_covariance=5e-3)
    estimate = vsense.Kalman().estimate(model, np.full(400, 10.0), initial_state=6, initial_covariance=1)
    assert estimate.std[-1, 0] ** 2 == pytest.approx(0.084139, abs=5e-7)
    assert estimate.mean[0, 0] == pytest.approx(6 + 4 / 2.5)


def test_two_mass_frequencies():
    assert solve_modes(case("two-mass-noise").structure).omega / (2 * np.pi) == pytest.approx(
        [48.117, 148.898], abs=5e-4
    )


@pytest.mark.parametrize(("hold", "trace"), [("first", 0.93828), ("zero", 0.93811)])
def test_two_mass_steady_traces(hold, trace):
    model, _ = observe(case("two-mass-noise"))
    for output, expected in ("filtered", trace), ("predicted", trace + 1):
        steady = vsense.Augmented(input_step_std=1, hold=hold, output=output).steady_state(model)
        assert (steady.std**2).sum() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("noise", "prior", "posterior"), [(0.02, 1264, 296), (0.05, 1295, 336), (0.1, 1440, 497)])
def test_two_mass_squared_errors(noise, prior, posterior):
    for output, expected in ("predicted", prior), ("filtered", posterior):
        changes = {"sensors.*.noise_ratio": noise, "estimator.output": output}
        sums = [
            sum(scores(case("two-mass-noise", changes | {"record.seed": seed}))["mse"].values()) for seed in range(10)
        ]
        assert np.mean(sums) == pytest.approx(expected, rel=0.06)  # The reference is itself a mean of 5 seeds.
