"""Fixed-interval smoothing in the Bryson-Frazier form, which inverts no covariance.

With Z the whitening, H = Z G, F = A - L G the closed loop, and C the covariance of the targets' errors with
the next state's, going backwards from r = 0 and N = 0:

    estimate[k] += C r          covariance[k] -= C N C'          r <- H' Z e + F' r          N <- H' H + F' N F

Gains are computed again from each stretch's first covariance, so none is kept per step.
"""

import numpy as np

from vsense.filtering.fixed import fill_rows
from vsense.filtering.results import Estimate, SteadyState
from vsense.filtering.schedule import CONVERGED, FIRST_WINDOW
from vsense.filtering.stream import KalmanStream
from vsense.statespace.arrays import Array, dense, deviations, settled
from vsense.statespace.compiled import kernel
from vsense.statespace.gain import Gains
from vsense.statespace.lyapunov import lyapunov
from vsense.statespace.model import Coupling
from vsense.statespace.simulate import recur


def smooth(stream: KalmanStream, y: Array, u: Array) -> Estimate:
    stream.visits = []
    estimate = stream.process(y, u)
    assert estimate.innovations is not None
    states, n = stream.model.states, stream.model.states.size
    r, N, converged_for = np.zeros(n), np.zeros((n, n)), None
    for start, steps, schedule, fixed in reversed(stream.visits):
        rows = slice(start, start + steps)
        gains = schedule.replay(y[rows], fixed)
        F, H = _adjoint(states, gains)
        white = np.where(np.isnan(y[rows]), 0.0, estimate.innovations[rows])
        if fixed:
            history = recur(np.hstack([F[0].T, H[0].T]), r, dense(white[::-1]))[:, :n]
            estimate.mean[rows] += (history[:-1] @ gains.cross[0].T)[::-1]
            r = history[-1].copy()
        else:
            _smooth_mean(F, H, gains.cross, white, r, estimate.mean[rows])
        while steps:  # N converges too where the gain is fixed.
            done = fixed and converged_for is schedule
            count = min(steps, 4 * FIRST_WINDOW) if fixed and not done else steps
            part, before = slice(start + steps - count, start + steps), N.copy()
            reduction = np.empty((1 if done else count, *gains.cross.shape[1:2] * 2))
            _smooth_covariance(F, H, gains.cross, N, reduction)
            _reduce(estimate, part, gains.variance, reduction)
            converged_for = schedule if done or (fixed and settled(N, before, CONVERGED * count)) else None
            steps -= count
    return estimate


def steady_smoother(stream: KalmanStream) -> SteadyState:
    schedule = stream.schedule
    gains, _ = schedule.recursion.once(schedule.covariance, schedule.variances)
    F, H = _adjoint(stream.model.states, gains)
    variance = gains.variance - np.diag(gains.cross @ lyapunov(F.T, H.T @ H) @ gains.cross.T)
    return stream.steady_state()._replace(
        std=np.sqrt(np.abs(variance)), cross=gains.cross, backward=np.hstack([F.T, H.T])
    )


def _adjoint(states: Coupling, gains: Gains) -> tuple[Array, Array]:
    return dense(states.state - gains.gain[..., : states.size, :] @ states.sensor), gains.whitening @ states.sensor


def _reduce(estimate: Estimate, rows: slice, variance: Array, reduction: Array) -> None:
    # Where smoothing removes nearly all of the variance, what is left is the rounding error.
    fill_rows(estimate.std[rows], np.sqrt(np.abs(variance - deviations(reduction) ** 2)))
    if estimate.covariance is not None:
        estimate.covariance[rows] -= reduction


@kernel
def _smooth_mean(F: Array, H: Array, C: Array, white: Array, r: Array, mean: Array) -> None:
    n, previous = len(r), np.empty(len(r))
    for k in range(len(F) - 1, -1, -1):
        for i in range(mean.shape[1]):
            for j in range(n):
                mean[k, i] += C[k, i, j] * r[j]
        for j in range(n):
            previous[j], r[j] = r[j], 0.0
        for i in range(n):
            for j in range(n):
                r[j] += F[k, i, j] * previous[i]
        for i in range(H.shape[1]):
            for j in range(n):
                r[j] += H[k, i, j] * white[k, i]


@kernel
def _smooth_covariance(F: Array, H: Array, C: Array, N: Array, reduction: Array) -> None:
    n = len(N)
    CN, NF, carried, added = np.empty((C.shape[1], n)), np.empty((n, n)), np.empty((n, n)), np.empty((n, n))
    for step in range(len(reduction) - 1, -1, -1):
        k = min(step, len(F) - 1)
        np.dot(C[k], N, CN)
        np.dot(CN, C[k].T, reduction[step])
        np.dot(N, F[k], NF)
        np.dot(F[k].T, NF, carried)
        np.dot(H[k].T, H[k], added)
        for i in range(n):
            for j in range(i + 1):
                N[i, j] = N[j, i] = 0.5 * (carried[i, j] + carried[j, i]) + added[i, j]
