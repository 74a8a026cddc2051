import numpy as np
import pytest
from scipy.linalg import block_diag

import vsense
from vsense.statespace.gain import Recursion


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
