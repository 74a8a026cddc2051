"""Filters and smoothers against a dense Gaussian posterior, other libraries and the published recursions."""

from dataclasses import replace

import numpy as np
import pytest
from filterpy.kalman import KalmanFilter
from helpers import assert_close, dense_posterior, hold_matrices, two_masses
from scipy.integrate import quad_vec
from scipy.linalg import block_diag, expm, solve_discrete_are
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import vsense
from vsense.statespace.discrete import step
from vsense.statespace.process import matern, resonator

DT, COUNT = 0.02, 40
A, B, G, J = two_masses()
Ad, Bd, Fd = hold_matrices(A, B, DT)
R, Q, FIRST = np.diag([1e-6, 2e-6, 1e-2, 3e-2]), np.diag([1e-8, 1e-8, 1e-5, 1e-5]), np.diag([1e-5, 1e-5, 1e-3, 1e-3])
LAST = {"predicted": lambda k: k - 1, "filtered": lambda k: k, "smoothed": lambda k: COUNT}


def readings(count=COUNT, gaps=False):
    random = np.random.default_rng(1)
    y = random.standard_normal((count, 4)) * [0.01, 0.01, 1, 1]
    if gaps:
        y[random.random(y.shape) < 0.15], y[20:23] = np.nan, np.nan
    return y


def model(sensors=slice(None), **more):
    """A force on mass 2 is unknown. One on mass 1 is a disturbance, which the targets' accelerations feel."""
    both = vsense.Model.from_arrays(
        *(A, B, G[sensors], J[sensors]),
        **{"dt": DT, "measurement_covariance": R[sensors][:, sensors], "process_covariance": Q, "continuous": True},
        **{"target_matrix": G, "target_feedthrough": J, **more},
    )
    return replace(both, inputs=both.inputs.columns([1]), disturbances=both.inputs.columns([0]) @ np.array([[0.7]]))


def joint_noise(extra=0, sensors=slice(None)):
    """Of [state; further states; sensors; targets; the input as a target]."""
    entry = 0.7 * np.concatenate([Bd[:, 0], np.zeros(extra), J[sensors, 0], J[:, 0], [0]])
    return np.outer(entry, entry) + block_diag(Q, np.zeros((extra, extra)), R[sensors][:, sensors], np.zeros((5, 5)))


def agrees(estimate, reference):
    assert_close(estimate.mean, reference[0])
    assert_close(estimate.std, reference[1])


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("output", LAST)
@pytest.mark.parametrize("hold", ["zero", "first"])
def test_augmented_filter_is_the_posterior(output, hold, gaps):
    y, first, noise = readings(gaps=gaps), block_diag(FIRST, 4.0), joint_noise(1)
    walk = 0.5 * np.append(Fd[:, 1] * (hold == "first"), 1)
    noise[:5, :5] += np.outer(walk, walk)
    Aa, Ga = np.block([[Ad, Bd[:, 1:]], [np.zeros(4), 1]]), np.hstack([G, J[:, 1:]])
    reference = dense_posterior(Aa, Ga, np.vstack([Ga, np.eye(5)[4]]), noise, first, y, LAST[output])
    agrees(
        vsense.Augmented(input_step_std=0.5, hold=hold, output=output).estimate(model(), y, initial_covariance=first),
        reference,
    )


def test_double_augmentation_is_the_posterior():
    y, first, noise = readings(), block_diag(FIRST, 4.0, 4.0), joint_noise(2)
    noise[4:6, 4:6] = 0.25 * np.eye(2)
    Aa = np.block([[Ad, Bd[:, 1:] - Fd[:, 1:], Fd[:, 1:]], [np.zeros((2, 4)), np.eye(2)]])
    Ga = np.hstack([G, J[:, 1:], np.zeros((4, 1))])
    reference = dense_posterior(Aa, Ga, np.vstack([Ga, np.eye(6)[4]]), noise, first, y, LAST["filtered"])
    double = vsense.Augmented(input_step_std=0.5, hold="first", double=True)
    agrees(double.estimate(model(), y, initial_covariance=first), reference)


def unknown_force(y, last, sensors=slice(None), **more):
    E, F = np.vstack([G, np.zeros(4)]), np.append(J[:, 1], 1)[:, None]
    noise = joint_noise(0, sensors)
    return dense_posterior(Ad, G[sensors], E, noise, FIRST, y, last, Bd[:, 1:], J[sensors, 1:], F, **more)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize(("output", "delay"), [("filtered", 0), ("filtered", 1), ("filtered", 4), ("smoothed", 0)])
def test_joint_input_state_is_the_posterior(output, delay, gaps):
    y = readings(gaps=gaps)
    prior = np.where(np.isnan(y[:, 3:]), 25.0, np.inf)
    reference = unknown_force(y, lambda k: LAST[output](k) + delay, input_variance=prior)
    estimator = vsense.JointInputState(output=output, delay=delay, gap_input_std=5.0)
    agrees(estimator.estimate(model(), y, initial_covariance=FIRST), reference)


def test_a_delay_lets_an_input_reach_sensors_that_do_not_feel_it_at_once():
    sensors, y = [0, 1, 2], readings()[:, :3]
    y[0] = np.nan  # The first sample sets a start with no prior along the input's direction.
    with pytest.raises(vsense.UnworkableError, match="not directly invertible"):
        vsense.JointInputState().estimate(model(sensors), y)
    estimate = vsense.JointInputState(delay=3, gap_input_std=1e-9).estimate(model(sensors), y, initial_covariance=FIRST)
    mean, std = unknown_force(y, lambda k: k + 3, sensors)
    assert_close(estimate.mean[:-1], mean[:-1], 1e-7)
    assert_close(estimate.std[:-1], std[:-1], 1e-7)
    assert np.isnan(estimate.mean[-1]).all()


def test_the_published_joint_filter_follows_millions_equations():
    y, noise, x, P = readings(), joint_noise(), np.zeros(4), FIRST
    Qs, S, Rs, Re, Rc = noise[:4, :4], noise[:4, 4:8], noise[4:8, 4:8], noise[8:12, 8:12], noise[8:12, 4:8]
    b, j, rows = Bd[:, 1:], J[:, 1:], []
    for d in y:
        Rt = G @ P @ G.T + Rs
        Pp = np.linalg.inv(j.T @ np.linalg.solve(Rt, j))
        M, K = Pp @ j.T @ np.linalg.inv(Rt), P @ G.T @ np.linalg.inv(Rt)
        p = M @ (d - G @ x)
        x = x + K @ (d - G @ x - j @ p)
        joint = np.block([[P - K @ (Rt - j @ Pp @ j.T) @ K.T, -K @ j @ Pp], [(-K @ j @ Pp).T, Pp]])
        N, Z = (left @ K @ (np.eye(4) - j @ M) + right @ M for left, right in ((Ad, b), (G, j)))
        Pde = np.hstack([G, j]) @ joint @ np.hstack([G, j]).T + Re - Z @ Rc.T - Rc @ Z.T
        rows.append([*(G @ x + j @ p), *p, *np.sqrt(np.diag(Pde)), *np.sqrt(Pp[0])])
        x, P = Ad @ x + b @ p, np.hstack([Ad, b]) @ joint @ np.hstack([Ad, b]).T + Qs - N @ S.T - S @ N.T
    published = vsense.JointInputState(noise_feedback=False)
    agrees(published.estimate(model(), y, initial_covariance=FIRST), np.hsplit(np.array(rows), 2))
    assert (vsense.JointInputState().steady_state(model()).std <= published.steady_state(model()).std).all()


def test_the_dual_filter_follows_its_table():
    y, noise = readings(600), joint_noise()
    x, p, Px, Pp, b, j, rows = np.zeros(4), np.zeros(1), FIRST, np.eye(1), Bd[:, 1:], J[:, 1:], []
    for d in y:
        K = Pp @ j.T @ np.linalg.inv(j @ Pp @ j.T + noise[4:8, 4:8])
        p, Pp = p + K @ (d - G @ x - j @ p), Pp - K @ j @ Pp
        x, K = Ad @ x + b @ p, Px @ G.T @ np.linalg.inv(G @ Px @ G.T + noise[4:8, 4:8])
        x, Px = x + K @ (d - G @ x - j @ p), Px - K @ G @ Px
        rows.append([*(G @ x + j @ p), *p, *np.sqrt(np.diag(G @ Px @ G.T + j @ Pp @ j.T)), *np.sqrt(Pp[0])])
        Pp, Px = Pp + 0.05**2, Ad @ Px @ Ad.T + noise[:4, :4]
    estimate = vsense.Dual(input_step_std=0.05).estimate(model(), y, initial_covariance=block_diag(FIRST, 1.0))
    agrees(estimate, np.hsplit(np.array(rows), 2))


@pytest.mark.parametrize("output", ["filtered", "smoothed"])
def test_latent_force_is_the_posterior(output):
    rate, omega, y = np.sqrt(3) / 0.3, 2 * np.pi * 2.0, readings(gaps=True)
    F = block_diag([[0, 1], [-(rate**2), -2 * rate]], [[-0.25, -omega], [omega, -0.25]])
    out, intensity = np.array([[1.0, 0, 1, 0]]), np.diag([0] * 5 + [4 * rate**3 * 9, 0.5 * 4, 0.5 * 4])
    Ac, Ga = np.block([[A, B[:, 1:] @ out], [np.zeros((4, 4)), F]]), np.hstack([G, J[:, 1:] @ out])
    noise = joint_noise(4)
    noise[:8, :8] += quad_vec(lambda t: expm(Ac * t) @ intensity @ expm(Ac * t).T, 0, DT, epsrel=1e-13)[0]
    first = block_diag(FIRST, np.diag([9, 9 * rate**2, 4, 4]))
    E = np.vstack([Ga, np.append(np.zeros(4), out)])
    estimator = vsense.LatentForce(
        output=output, input_std=3, time_scale=0.3, fundamental=2, harmonics=1, harmonic_std=2, harmonic_time_scale=4
    )
    estimate = estimator.estimate(model(), y, initial_covariance=block_diag(FIRST, np.eye(4)))
    agrees(estimate, dense_posterior(expm(Ac * DT), Ga, E, noise, first, y, LAST[output]))


@pytest.mark.parametrize(
    ("process", "kernel"),
    [
        (matern("1/2", 2, 0.5), lambda r: np.exp(-r)),
        (matern("3/2", 2, 0.5), lambda r: (1 + 3**0.5 * r) * np.exp(-(3**0.5) * r)),
        (matern("5/2", 2, 0.5), lambda r: (1 + 5**0.5 * r + 5 * r**2 / 3) * np.exp(-(5**0.5) * r)),
        (resonator(1.5, 2, 0.5), lambda r: np.exp(-r) * np.cos(1.5 * np.pi * r)),
    ],
)
def test_processes_have_their_kernels(process, kernel):
    for lag in 0.0, 0.1, 0.7:
        found = process.output @ expm(process.dynamics * lag) @ process.covariance @ process.output.T
        assert found.item() == pytest.approx(4 * kernel(lag / 0.5))


@pytest.mark.parametrize("gaps", [False, True])
def test_a_long_record_agrees_with_statsmodels_across_convergence(gaps):
    """The gain converges, is disturbed by a long gap in one channel, converges again without it, and recovers."""
    y, u = readings(6000), np.sin(np.arange(6000) / 9)[:, None]
    if gaps:
        y[2000:4000, 2] = np.nan
    peer = KalmanSmoother(4, 4, tolerance=0)
    peer.bind(y)
    peer["design"], peer["transition"], peer["selection"], peer["obs_cov"], peer["state_cov"] = G, Ad, np.eye(4), R, Q
    peer["state_intercept"], peer["obs_intercept"] = Bd[:, 1:] @ u.T, J[:, 1:] @ u.T
    peer.initialize_known(np.ones(4), FIRST)
    peer = peer.smooth()
    plain = vsense.Model.from_arrays(
        Ad, Bd[:, 1:], G, J[:, 1:], dt=DT, measurement_covariance=R, process_covariance=Q, known=[0]
    )
    for output in "filtered", "smoothed":
        estimate = vsense.Kalman(output=output).estimate(
            plain, y, u, initial_state=np.ones(4), initial_covariance=FIRST, keep_covariance=True
        )
        covariance = getattr(peer, f"{output}_state_cov").T
        agrees(estimate, (getattr(peer, f"{output}_state").T, np.sqrt(np.einsum("kii->ki", covariance))))
        assert_close(estimate.covariance, covariance)
        assert estimate.log_likelihood == pytest.approx(peer.llf_obs.sum(), rel=1e-9)


def test_the_impact_switch_agrees_with_filterpy():
    force = 50 * np.exp(-(((np.arange(1500) - 700) / 6) ** 2))
    x, y = np.zeros(4), readings(1500) * 0.05
    for k, p in enumerate(force):
        y[k], x = y[k] + G @ x + J[:, 1] * p, Ad @ x + Bd[:, 1] * p
    peer, rows = KalmanFilter(5, 4), []
    peer.F, peer.H, peer.R = np.block([[Ad, Bd[:, 1:]], [np.zeros(4), 1]]), np.hstack([G, J[:, 1:]]), R
    peer.P = block_diag(FIRST, 1.0)
    for sample in y:
        peer.Q = block_diag(Q, 0.01 + 25 * (abs(peer.x[4, 0]) > 1))
        peer.update(sample)
        rows.append(peer.x.ravel().copy())
        peer.predict()
    plain = vsense.Model.from_arrays(Ad, Bd[:, 1:], G, J[:, 1:], dt=DT, measurement_covariance=R, process_covariance=Q)
    switching = vsense.Augmented(input_step_std=0.1, impact_threshold=1, impact_step_std=5)
    estimate = switching.estimate(plain, y, initial_covariance=block_diag(FIRST, 1.0))
    assert_close(estimate.mean, rows)
    fixed = vsense.Augmented(input_step_std=0.1).estimate(plain, y)
    assert np.std(estimate.mean[:, 4] - force) < 0.3 * np.std(fixed.mean[:, 4] - force)


def test_slow_poles_do_not_freeze_the_gain_early():
    q, count = 1e-9, 400_000  # The time constant is 30,000 steps.
    walk = vsense.Model.from_arrays(1, None, 1, dt=1, measurement_covariance=1, process_covariance=q)
    P, expected = 1.001 * solve_discrete_are(1, 1, q, 1).item(), []
    std = vsense.Kalman().estimate(walk, np.zeros(count), initial_covariance=P).std
    for _ in range(count):
        expected.append(P / (P + 1))
        P = expected[-1] + q
    assert_close(std[:, 0] ** 2, expected)


def test_correlated_noise_on_plain_arrays():
    noise, y = joint_noise()[:8, :8], readings()
    plain = vsense.Model.from_arrays(
        Ad,
        None,
        G,
        dt=DT,
        measurement_covariance=noise[4:, 4:],
        process_covariance=noise[:4, :4],
        cross_covariance=noise[:4, 4:],
    )
    reference = dense_posterior(Ad, G, np.eye(4), block_diag(noise, np.zeros((4, 4))), FIRST, y, LAST["filtered"])
    agrees(vsense.Kalman().estimate(plain, y, initial_covariance=FIRST), reference)


@pytest.mark.parametrize(
    "estimator",
    [
        vsense.JointInputState(hold="first", start="rest"),
        vsense.Augmented(input_step_std=1.0, hold="first", start="rest"),
    ],
)
def test_known_and_unknown_inputs_mix_under_a_first_order_hold(estimator):
    t, x, y = DT * np.arange(300), np.zeros(4), []
    loads = np.column_stack([3 + np.cos(5 * t), np.sin(7 * t)])
    for now, following in zip(loads, [*loads[1:], loads[-1]], strict=True):
        y.append(G @ x + J @ now)
        x = Ad @ x + Bd @ now + Fd @ (following - now)
    mixed = vsense.Model.from_arrays(A, B, G, J, dt=DT, measurement_covariance=R * 1e-10, known=[0], continuous=True)
    assert_close(estimator.estimate(mixed, y, loads[:, 0]).mean[:, 4], loads[:, 1], 1e-7)


def test_holds_match_the_closed_form_even_for_a_free_mass():
    for found, expected in zip(step(A, B, DT), (Ad, Bd, Fd), strict=True):
        assert_close(found, expected, 1e-11)
    _, held, ramp = step(np.eye(2, k=1), np.array([[0.0], [1.0]]), 0.5)
    np.testing.assert_allclose([held.ravel(), ramp.ravel()], [[0.5**2 / 2, 0.5], [0.5**2 / 6, 0.25]])
