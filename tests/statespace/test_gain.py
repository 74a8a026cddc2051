import numpy as np
import pytest
from scipy.linalg import block_diag

import vsense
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
