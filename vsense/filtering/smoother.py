"""Fixed-interval smoothing in the Bryson-Frazier form, which inverts no covariance.

With e the innovation, Z its whitening, H = Z G, F = A - L G the closed loop, and C the covariance of the targets'
errors with the next state's, going backwards from the adjoint r = 0 and its covariance N = 0:

    estimate[k] += C r          covariance[k] -= C N C'          r <- H' Z e + F' r          N <- H' H + F' N F

Gains are computed again from each segment's first covariance, so none is kept per step. The subtraction loses all
its digits under a very wide prior, which is therefore taken out of the recursion and treated by regression.
"""

import numpy as np
from scipy.linalg import solve_triangular

from vsense.errors import UnworkableError
from vsense.filtering.fixed import fill_rows
from vsense.filtering.results import Estimate, SteadyState
from vsense.filtering.schedule import CONVERGED, FIRST_WINDOW, Schedule
from vsense.filtering.stream import KalmanStream
from vsense.quality.findings import Finding
from vsense.statespace.arrays import Array, dense, factor, root_or_nan, settled
from vsense.statespace.compiled import kernel
from vsense.statespace.gain import Gains
from vsense.statespace.lyapunov import lyapunov
from vsense.statespace.model import Coupling
from vsense.statespace.simulate import recur

ACCURATE = 1e-2
"""A smoothed variance is trusted if the bound on its rounding error is below this share of it."""


def smooth(stream: KalmanStream, y: Array, u: Array) -> Estimate:
    """Smooth the sensors `y` (samples, m) and the known inputs `u` (samples, known) from the stream's start."""
    schedule = stream.schedule
    state = stream.state.copy()
    has_prior = schedule.covariance.any() and not schedule.converged and stream.switch is None
    try:
        estimate, accurate = _forward_and_back(stream, y, u)
    except UnworkableError:
        if not has_prior:
            raise
    else:
        if accurate or not has_prior:
            return with_variance(estimate, estimate.std)
    return _by_regression(stream, schedule, state, y, u)


def steady_smoother(stream: KalmanStream) -> SteadyState:
    """The smoother far from both ends of a record. The stream must be in its steady state."""
    gains = stream.schedule.first_gains
    F, H = adjoint_matrices(stream.model.states, gains)
    variance = gains.variance - np.diag(gains.cross @ lyapunov(F.T, H.T @ H) @ gains.cross.T)
    return stream.steady_state()._replace(std=root_or_nan(variance), cross=gains.cross, backward=np.hstack([F.T, H.T]))


def adjoint_matrices(states: Coupling, gains: Gains) -> tuple[Array, Array]:
    """The closed loop F (..., n, n) and the whitened sensor matrix H (..., m, n)."""
    closed_loop = states.state - gains.gain[..., : states.size, :] @ states.sensor
    return dense(closed_loop), gains.whitening @ states.sensor


def adjoint_history(F: Array, H: Array, last: Array, innovations: Array) -> Array:
    """Under a fixed gain: r before each of the whitened innovations, and then `last`, (samples + 1, n)."""
    return recur(np.hstack([F.T, H.T]), last, dense(innovations[::-1]))[::-1, : len(F)]


def with_variance(estimate: Estimate, variance: Array) -> Estimate:
    """The estimate with the deviations of this variance. A negative variance gives NaN and a warning.

    The roots overwrite `variance`, so that a long record needs no second array.
    """
    lost = bool((variance < 0).any())
    with np.errstate(invalid="ignore"):
        std = np.sqrt(variance, out=variance)
    estimate = estimate.changed(std=std)
    return estimate.with_findings(Finding("band_missing")) if lost else estimate


def _forward_and_back(stream: KalmanStream, y: Array, u: Array) -> tuple[Estimate, bool]:
    """The smoothed estimate with variances in place of `std`, and whether rounding has spared them."""
    stream.checkpoints = []
    estimate = stream.process(y, u)
    assert estimate.innovations is not None
    n = stream.model.states.size
    q = stream.model.target_count
    r = np.zeros(n)
    N = np.zeros((n, n))
    converged_for = None
    accurate = True
    for start, steps, schedule, fixed in reversed(stream.checkpoints):
        rows = slice(start, start + steps)
        gains = schedule.replay(y[rows], fixed)
        F, H = adjoint_matrices(stream.model.states, gains)
        white = np.where(np.isnan(y[rows]), 0.0, estimate.innovations[rows])
        if fixed:
            history = adjoint_history(F[0], H[0], r, white)
            estimate.mean[rows] += history[1:] @ gains.cross[0].T
            r = history[0].copy()
        else:
            _smooth_mean(F, H, gains.cross, white, r, estimate.mean[rows])

        while steps:  # Where the gain is fixed N converges too, and one step then serves for all that remain.
            converged = fixed and converged_for is schedule
            count = min(steps, 4 * FIRST_WINDOW) if fixed and not converged else steps
            part = slice(start + steps - count, start + steps)
            before = N.copy()
            reduction = np.empty((1 if converged else count, q, q))
            rounding = np.empty((len(reduction), q))
            _smooth_covariance(F, H, gains.cross, N, reduction, rounding)
            variance = gains.variance - reduction.diagonal(0, 1, 2)
            accurate = accurate and bool((rounding <= ACCURATE * variance).all())
            fill_rows(estimate.std[part], variance)
            if estimate.covariance is not None:
                estimate.covariance[part] -= reduction
            converged_for = schedule if converged or (fixed and settled(N, before, CONVERGED * count)) else None
            steps -= count
    return estimate, accurate


def _by_regression(stream: KalmanStream, schedule: Schedule, state: Array, y: Array, u: Array) -> Estimate:
    """Smooth from a first state that is known exactly, and regress the innovations on what that state may be.

    The first state is `state` + L d, where L L' is the schedule's covariance and d has a unit prior. The smoother is
    linear, so a run from each column of L, on readings of zero, gives the effect of each entry of d.
    """
    exact = Schedule(schedule.recursion, np.zeros_like(schedule.covariance), schedule.variances)
    seen = ~np.isnan(y)
    silence = np.where(seen, 0.0, np.nan)

    def starting_at(first: Array) -> KalmanStream:
        return KalmanStream(exact, first.copy(), stream.known_ramp)

    def innovations(first: Array, readings: Array, known: Array) -> Array:
        found = starting_at(first).process(readings, known).innovations
        assert found is not None
        return found[seen]

    root = factor(schedule.covariance)
    size = root.shape[1]
    effects = [innovations(column, silence, np.zeros_like(u)) for column in root.T]
    system = np.vstack([np.column_stack([*effects, -innovations(state, y, u)]), np.eye(size, size + 1)])
    triangle = np.asarray(np.linalg.qr(system, mode="r"))[:size]
    shift = solve_triangular(triangle[:, :size], triangle[:, size])

    final = starting_at(state + root @ shift)
    final.keep_covariance = stream.keep_covariance
    estimate, _ = _forward_and_back(final, y, u)
    variance = estimate.std
    for column in solve_triangular(triangle[:, :size], root.T, trans="T"):
        effect = _forward_and_back(starting_at(column), silence, np.zeros_like(u))[0].mean
        variance += effect**2
        if estimate.covariance is not None:
            estimate.covariance[:] += effect[:, :, None] * effect[:, None, :]
    likelihood = estimate.log_likelihood - shift @ shift / 2 - np.log(np.abs(triangle.diagonal())).sum()
    return with_variance(estimate.changed(log_likelihood=float(likelihood)), variance)


@kernel
def _smooth_mean(F: Array, H: Array, C: Array, white: Array, r: Array, mean: Array) -> None:
    """Backwards over the steps, in place: mean[k] += C[k] r, then r <- F[k]' r + H[k]' white[k]."""
    n = len(r)
    previous = np.empty(n)
    for k in range(len(F) - 1, -1, -1):
        for i in range(mean.shape[1]):
            for j in range(n):
                mean[k, i] += C[k, i, j] * r[j]
        for j in range(n):
            previous[j] = r[j]
            r[j] = 0.0
        for i in range(n):
            for j in range(n):
                r[j] += F[k, i, j] * previous[i]
        for i in range(H.shape[1]):
            for j in range(n):
                r[j] += H[k, i, j] * white[k, i]


@kernel
def _smooth_covariance(F: Array, H: Array, C: Array, N: Array, reduction: Array, rounding: Array) -> None:
    """Backwards over the steps, in place: reduction[k] = C N C', then N <- F' N F + H' H.

    `rounding` gets a bound on the rounding error of each reduction's diagonal. A fixed gain has one F, H and C.
    """
    n = len(N)
    CN = np.empty((C.shape[1], n))
    NF = np.empty((n, n))
    carried = np.empty((n, n))
    added = np.empty((n, n))
    for step in range(len(reduction) - 1, -1, -1):
        k = min(step, len(F) - 1)
        np.dot(C[k], N, CN)
        np.dot(CN, C[k].T, reduction[step])
        for i in range(C.shape[1]):
            terms = 0.0
            for j in range(n):
                terms += C[k, i, j] ** 2 * abs(N[j, j])
            rounding[step, i] = n * 2.0**-52 * terms
        np.dot(N, F[k], NF)
        np.dot(F[k].T, NF, carried)
        np.dot(H[k].T, H[k], added)
        for i in range(n):
            for j in range(i + 1):
                N[i, j] = N[j, i] = 0.5 * (carried[i, j] + carried[j, i]) + added[i, j]
