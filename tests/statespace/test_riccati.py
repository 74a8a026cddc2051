import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

import vsense
from vsense.statespace.gain import Recursion
from vsense.statespace.riccati import steady_covariance


def steady(A, G, Q):
    model = vsense.Model.from_arrays(A, None, G, dt=1, measurement_covariance=1, process_covariance=Q)
    return steady_covariance(Recursion(model))


def test_a_growing_mode_that_no_noise_drives_has_the_stabilising_solution():
    assert steady(1.2, 1, 0).item() == pytest.approx(1.2**2 - 1, rel=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_undriven_growing_modes_beside_driven_ones_match_scipy(seed):
    random = np.random.default_rng(seed)
    A = np.diag([1.3, -1.05, 0.9, 0.5]) + np.tril(random.standard_normal((4, 4)), -1)
    G = random.standard_normal((1, 4))
    Q = np.diag([0, 0, 1.0, 0])
    np.testing.assert_allclose(steady(A, G, Q), solve_discrete_are(A.T, G.T, Q, np.eye(1)), rtol=1e-7)


def test_an_undamped_model_without_any_noise_is_refused():
    with pytest.raises(vsense.UnworkableError, match="no steady state"):
        steady([[0.6, -0.8], [0.8, 0.6]], [1, 0], np.zeros((2, 2)))
