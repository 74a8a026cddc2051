"""The compiled loop of the covariance recursion.

It allocates nothing per step, and is dense for that. `plain_step` in tests/statespace/test_gain.py does the same in a
few lines of NumPy, and is tested against it.
"""

import numpy as np

from vsense.statespace.arrays import Array
from vsense.statespace.compiled import helper, kernel

ROUNDING = 1e-13
"""A sum that is smaller than this share of its terms is zero."""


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
    """out = matrix', which is also returned."""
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
def advance(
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
    """Write the `Gains` of each step, and leave the last prediction covariance in P.

    The letters are those of `statespace.gain`. B is `bottom` without the sensors in a gap, Z whitens the innovation,
    W is R^-1 (I - J M), T is top - L B, and a trailing t marks a transpose. The last p columns are the inputs'.
    """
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
            for j in range(w):
                total += TC_target[i, j] * T_target[i, j]
            if total < 0:  # A target that is known exactly has a variance of zero, give or take its terms' rounding.
                terms = 0.0
                for j in range(w):
                    terms += C[j, j] * T_target[i, j] ** 2
                total = 0.0 if total > -ROUNDING * terms else np.nan
            variance[k, i] = total
        for i in range(m):
            for j in range(m):
                whitening[k, i, j] = Z[i, j]
        if len(cross):
            _times_transpose(TC_target, T_state, cross[k])
        if len(covariance):
            _times_transpose(TC_target, T_target, covariance[k])
