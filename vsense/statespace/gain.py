"""The covariance recursion that all filters share. It does not depend on the data.

Stack the next state on the targets, o = top s + E p, beside the sensors y = bottom s + J p. The sources s are
the state's prediction error, then white noises; their covariance is C. With e the innovation, o's estimate
is corrected by L e, where

    R = bottom C bottom'        M = (J' R^-1 J)^-1 J' R^-1        L = top C bottom' R^-1 (I - J M) + E M

and its error covariance is (top - L bottom) C (top - L bottom)', which stays positive semi-definite for any L.
Without unknown inputs p this is the Kalman filter with correlated noise. With them it is joint input-state
estimation (Million 2018, eqs. 1.44 to 1.57).
"""

from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array, dense, factor, padded
from vsense.statespace.compiled import helper, kernel
from vsense.statespace.model import Coupling, Model

ROUNDING = 1e-13
"""A sum that is smaller than this share of its terms is zero."""


class Gains(NamedTuple):
    """The result of each step, along the first axis."""

    gain: Array
    """L, (n + q, m)"""
    whitening: Array
    """Z, (m, m): Z e has unit covariance in the directions that the inputs cannot explain."""
    variance: Array
    """Of the targets, (q,)"""
    log_determinant: Array
    """Of the innovation's covariance."""
    cross: Array
    """Covariance of the targets' errors with the next state's, (q, n), if asked for."""
    covariance: Array
    """Of the targets, (q, q), if asked for."""


class Recursion:
    """The covariance recursion of a discrete model.

    `optional` are noise sources whose variances each call sets. `predicted` leaves the targets uncorrected.
    Without `noise_feedback` the innovation is not used to estimate the noise that enters the next state.
    """

    def __init__(
        self, model: Model, optional: Coupling | None = None, predicted: bool = False, noise_feedback: bool = True
    ) -> None:
        self.model, self.predicted, self.noise_feedback = model, predicted, noise_feedback
        n, q = model.states.size, model.target_count
        sensor_noise = model.states.split(np.roll(padded(factor(model.measurement_covariance), n + q), n, axis=0))
        sources = model.states.hstack(model.disturbances).hstack(sensor_noise)
        self.fixed = sources.size
        self.optional = optional or model.inputs.columns([])
        sources = sources.hstack(self.optional).hstack(model.inputs)
        self.top, self.bottom = dense(np.vstack([sources.state, sources.target])), dense(sources.sensor)

    def run(
        self,
        covariance: Array,
        seen: Array,
        variances: Array | None = None,
        blind: Array | None = None,
        cross: bool = False,
        full: bool = False,
    ) -> tuple[Gains, Array]:
        """Step from a prediction covariance through the masks `seen` (steps, m); also return the last covariance.

        `variances` are those of the optional sources, then of the inputs. The latter apply only at the steps
        marked `blind`, where the sensors that remain cannot determine the inputs.
        """
        (steps, m), n, q = seen.shape, len(covariance), self.model.target_count
        weights = np.ones(self.top.shape[1])
        weights[self.fixed :] = 0.0 if variances is None else variances
        covariance = np.array(covariance, float, order="C")
        gains = Gains(
            np.empty((steps, n + q, m)),
            np.empty((steps, m, m)),
            np.empty((steps, q)),
            np.empty(steps),
            np.empty((steps * cross, q, n)),
            np.empty((steps * full, q, q)),
        )
        blind = np.zeros(steps, bool) if blind is None else dense(blind, bool)
        options = self.model.inputs.size, self.predicted, self.noise_feedback
        noise = dense(self.model.process_covariance)
        _advance(self.top, self.bottom, weights, noise, covariance, dense(seen, bool), blind, *options, *gains)
        return gains, covariance

    def once(self, covariance: Array, variances: Array | None = None) -> tuple[Gains, Array]:
        """One step with every sensor seen."""
        gains, following = self.run(covariance, np.ones((1, len(self.bottom)), bool), variances, None, True, True)
        return Gains(*(part[0] for part in gains)), following


@helper
def _times_transpose(left: Array, right: Array, out: Array) -> None:
    """out = left right'. A call to BLAS costs more than a small product, so those are summed here, 4 x 2 at a time."""
    (rows, inner), columns = left.shape, len(right)
    if rows * inner * columns > 6000:
        np.dot(left, right.T, out)
        return
    for i in range(0, rows, 4):
        i1, i2, i3 = min(i + 1, rows - 1), min(i + 2, rows - 1), min(i + 3, rows - 1)
        for j in range(0, columns, 2):
            j1 = min(j + 1, columns - 1)
            a = b = c = d = e = f = g = h = 0.0
            for k in range(inner):
                u, v = right[j, k], right[j1, k]
                a, b, c, d = a + left[i, k] * u, b + left[i1, k] * u, c + left[i2, k] * u, d + left[i3, k] * u
                e, f, g, h = e + left[i, k] * v, f + left[i1, k] * v, g + left[i2, k] * v, h + left[i3, k] * v
            out[i, j], out[i1, j], out[i2, j], out[i3, j] = a, b, c, d
            out[i, j1], out[i1, j1], out[i2, j1], out[i3, j1] = e, f, g, h


@helper
def _transposed(matrix: Array, out: Array) -> Array:
    for i in range(len(matrix)):
        for j in range(len(out)):
            out[j, i] = matrix[i, j]
    return out


@helper
def _invert_root(matrix: Array, inverse: Array) -> float:
    """Write the inverse of `matrix`'s lower Cholesky factor, overwriting `matrix`. Returns its log-determinant."""
    size, mantissa, logarithm = len(matrix), 1.0, 0.0
    for i in range(size):
        for j in range(i + 1):
            total = matrix[i, j]
            for k in range(j):
                total -= matrix[i, k] * matrix[j, k]
            if j < i:
                matrix[i, j] = total * inverse[j, j]
            else:
                inverse[i, i] = 1.0 / np.sqrt(total)
                mantissa *= total
        if not 1e-100 < mantissa < 1e100 or i == size - 1:
            mantissa, logarithm = 1.0, logarithm + np.log(mantissa)
        for j in range(i):
            total = 0.0
            for k in range(j, i):
                total -= matrix[i, k] * inverse[k, j]
            inverse[i, j], inverse[j, i] = total * inverse[i, i], 0.0
    return logarithm


@kernel
def _advance(
    top: Array,
    bottom: Array,
    weights: Array,
    noise: Array,
    P: Array,
    seen: Array,
    blind: Array,
    p: int,
    predicted: bool,
    noise_feedback: bool,
    gain: Array,
    whitening: Array,
    variance: Array,
    log_determinant: Array,
    cross: Array,
    covariance: Array,
) -> None:
    (rows, w), m, n = top.shape, len(bottom), len(P)
    q = rows - n
    C = np.zeros((w, w))
    for i in range(n, w - p):
        C[i, i] = weights[i]
    B, BC, BCx = np.empty((m, w)), np.empty((m, w)), np.zeros((m, w))
    R, Z, W = np.empty((m, m)), np.empty((m, m)), np.empty((m, m))
    S, L, T, TC = np.empty((rows, m)), np.empty((rows, m)), np.empty((rows, w)), np.empty((rows, w))
    E, Jt = _transposed(top[:, w - p :].T, np.empty((rows, p))), _transposed(bottom[:, w - p :], np.empty((p, m)))
    ZJ, U, ZtU, Mt = np.empty((m, p)), np.empty((m, p)), np.empty((m, p)), np.empty((m, p))
    ZJt, Zt, Bt = np.empty((p, m)), np.empty((m, m)), np.empty((w, m))
    information, root, following = np.empty((p, p)), np.empty((p, p)), np.empty((n, n))
    T_state, TC_state, T_target, TC_target = T[:n], TC[:n], T[n:], TC[n:]
    for k in range(len(seen)):
        for i in range(n):
            for j in range(n):
                C[i, j] = P[i, j]
        for i in range(w - p, w):
            C[i, i] = weights[i] if blind[k] else 0.0
        for i in range(m):
            for j in range(w):
                B[i, j] = bottom[i, j] if seen[k, i] else 0.0
        _times_transpose(B, C, BC)
        _times_transpose(BC, B, R)
        for i in range(m):
            if not seen[k, i]:
                R[i, i] = 1.0
        log_determinant[k] = _invert_root(R, Z)
        for i in range(m):
            if not seen[k, i]:
                Z[i, i] = 0.0
        diffuse = p > 0 and not blind[k]
        if diffuse:  # Take the directions that the inputs explain, U, out of the whitened innovation.
            _times_transpose(Jt, Z, ZJt)
            _times_transpose(ZJt, ZJt, information)
            _invert_root(information, root)
            _times_transpose(_transposed(ZJt, ZJ), root, U)
            _times_transpose(_transposed(Z, Zt), _transposed(U, ZJt), ZtU)
            _times_transpose(ZtU, _transposed(root, information), Mt)
            _times_transpose(U, ZtU, W)
            for i in range(m):
                for j in range(m):
                    Z[i, j] -= W[i, j]
        _times_transpose(_transposed(Z, Zt), Zt, W)
        if noise_feedback or blind[k]:
            _times_transpose(top, BC, S)
        else:
            for i in range(m):
                for j in range(n):
                    BCx[i, j] = BC[i, j]
            _times_transpose(top, BCx, S)
        _times_transpose(S, W, L)
        if diffuse:
            _times_transpose(E, Mt, S)
        for i in range(rows):
            for j in range(m):
                if diffuse:
                    L[i, j] += S[i, j]
                if predicted and i >= n:
                    L[i, j] = 0.0
                gain[k, i, j] = L[i, j]
        _times_transpose(L, _transposed(B, Bt), T)
        for i in range(rows):
            for j in range(w):
                T[i, j] = top[i, j] - T[i, j]
        _times_transpose(T, C, TC)
        _times_transpose(TC_state, T_state, following)
        for i in range(n):
            for j in range(i + 1):
                P[i, j] = P[j, i] = 0.5 * (following[i, j] + following[j, i]) + noise[i, j]
        for i in range(q):
            total = 0.0
            terms = 0.0
            for j in range(w):
                total += TC_target[i, j] * T_target[i, j]
                terms += C[j, j] * T_target[i, j] ** 2
            # A target that is known exactly has a variance of zero, give or take the rounding of its terms.
            variance[k, i] = total if total >= 0 else 0.0 if total > -ROUNDING * terms else np.nan
        for i in range(m):
            for j in range(m):
                whitening[k, i, j] = Z[i, j]
        if len(cross):
            _times_transpose(TC_target, T_state, cross[k])
        if len(covariance):
            _times_transpose(TC_target, T_target, covariance[k])
