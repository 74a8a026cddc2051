"""The compiled loop of the covariance recursion.

Joseph's form T C T', with T = top - L bottom, costs n^3 if T is multiplied out. Here T X is taken as
top X - L (bottom X), twice, with a transpose between. A modal model has a few entries in each row of `top`, so that
costs n^2 for each sensor. The second product still damps the rounding of the first, which the short form
top C top' - L R L' does not. It also damps what is asymmetric in C, so that is removed only after the last step.
The targets need only the diagonal of their T C T', which is summed row by row.

The loop allocates nothing. `plain_step` in tests/statespace/test_gain.py does the same in a few lines of NumPy, and is
tested against it.
"""

from typing import Any

import numpy as np

from vsense.statespace.arrays import Array
from vsense.statespace.compiled import helper, kernel
from vsense.statespace.products import (
    Sparse,
    add,
    corrected_variances,
    invert_root,
    multiply,
    occupied,
    row_product,
    tiled,
    transpose,
)

ROUNDING = 1e-13
"""A sum that is smaller than this share of its terms is zero."""


@helper
def _times_transpose(left: Array, right: Array, out: Array) -> None:
    """out = left right'. A call to BLAS costs more than a small product, so those are summed here."""
    if left.size * len(right) > 500:
        np.dot(left, right.T, out)
        return
    for i in range(len(left)):
        for j in range(len(right)):
            total = 0.0
            for k in range(left.shape[1]):
                total += left[i, k] * right[j, k]
            out[i, j] = total


@helper
def _transposed(matrix: Array, out: Array) -> Array:
    """out = matrix', which is also returned."""
    for i in range(len(matrix)):
        for j in range(len(out)):
            out[j, i] = matrix[i, j]
    return out


@helper
def _write_negated(matrix: Array, out: Array, step: int) -> None:
    """out[step] = -matrix, as far as `out` reaches."""
    for j in range(out.shape[2]):
        for i in range(out.shape[1]):
            out[step, i, j] = -matrix[i, j]


@kernel
def advance(
    top: Sparse,
    sensor: Sparse,
    E: Array,
    Jt: Array,
    weights: Array,
    noise: Array,
    P: Array,
    seen: Array,
    blind: Array,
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

    The letters are those of `statespace.gain`. Here `sensor` is `bottom`, or B, and H is the targets' part of `top`.
    Z whitens the innovation, W is -R^-1 (I - J M), K is -L, and a trailing t marks a transpose. The last p of the
    w sources are the inputs.
    """
    n, w, q = len(P), len(weights), variance.shape[1]
    p, m = Jt.shape
    starts, columns, values = top
    state = starts[: n + 1], columns, values
    target = starts[n:], columns, values
    nothing = np.zeros(m + 1, np.uint64), columns, values
    none: Any = np.int64(0)  # As a literal, it would have `multiply` compiled twice.
    C, Q, unit, H, B, BC = tiled(w, w), tiled(n, n), tiled(w, w), tiled(q, w), tiled(m, w), tiled(m, w)
    W, WBC, CBtW, K = tiled(m, m), tiled(m, w), tiled(w, m), tiled(q + n, m)
    TC, CTt, BCTt = tiled(n, w), tiled(w, n), tiled(m, n)
    T_target, TC_target, target_cross, target_variance = tiled(q, w), tiled(q, w), tiled(q, n), np.empty(q)
    K_target = K[n:]
    R, Z, Zt, explained = np.empty((m, m)), np.empty((m, m)), np.empty((m, m)), np.empty((m, m))
    ZJ, U, ZtU, Mt = np.empty((m, p)), np.empty((m, p)), np.empty((m, p)), np.empty((m, p))
    ZJt, information, root = np.empty((p, m)), np.empty((p, p)), np.empty((p, p))
    for i in range(w):
        unit[i, i] = 1.0
        C[i, i] = weights[i]
    for i in range(n):
        for j in range(n):
            C[i, j] = P[i, j]
            Q[i, j] = noise[i, j]
    noisy = occupied(Q)
    multiply(sensor, unit, W, W, none, B)
    multiply(target, unit, W, W, none, H)

    for k in range(len(seen)):
        for i in range(w - p, w):
            C[i, i] = weights[i] if blind[k] else 0.0
        multiply(sensor, C, W, W, none, BC)
        for i in range(m):
            for j in range(i + 1):
                R[i, j] = row_product(B, i, BC, j) if seen[k, i] and seen[k, j] else 1.0 * (i == j)
        log_determinant[k] = invert_root(R, Z)
        for i in range(m):
            if not seen[k, i]:
                Z[i, i] = 0.0
        diffuse = p > 0 and not blind[k]
        if diffuse:  # Take the directions that the inputs explain, U, out of the whitened innovation.
            _times_transpose(Jt, Z, ZJt)
            _times_transpose(ZJt, ZJt, information)
            invert_root(information, root)
            _times_transpose(_transposed(ZJt, ZJ), root, U)
            _times_transpose(_transposed(Z, Zt), _transposed(U, ZJt), ZtU)
            _times_transpose(ZtU, _transposed(root, information), Mt)
            _times_transpose(U, ZtU, explained)
            for i in range(m):
                for j in range(m):
                    Z[i, j] -= explained[i, j]
        for i in range(m):
            for j in range(m):
                whitening[k, i, j] = Z[i, j]
                if j <= i:
                    total = 0.0
                    for row in range(m):
                        total -= Z[row, i] * Z[row, j]
                    W[i, j] = W[j, i] = total

        multiply(nothing, BC, W, BC, m, WBC)
        transpose(WBC, CBtW)
        if not (noise_feedback or blind[k]):
            for i in range(n, w):
                for j in range(m):
                    CBtW[i, j] = 0.0
        multiply(top, CBtW, W, W, none, K)
        if diffuse:
            for i in range(q + n):
                for j in range(m):
                    for column in range(p):
                        K[i, j] -= E[i, column] * Mt[j, column]
        if predicted:
            for i in range(q):
                for j in range(m):
                    K_target[i, j] = 0.0
        _write_negated(K, gain, k)

        corrected_variances(target, H, K_target, B, C, BC, m, target_variance)
        for i in range(q):
            total = target_variance[i]
            if total < 0:  # A target that is known exactly has a variance of zero, give or take its terms' rounding.
                terms = 0.0
                for j in range(w):
                    entry = H[i, j]
                    for column in range(m):
                        entry += K_target[i, column] * B[column, j]
                    terms += C[j, j] * entry**2
                total = 0.0 if total > -ROUNDING * terms else np.nan
            variance[k, i] = total
        if len(covariance):
            multiply(target, C, K_target, BC, m, TC_target)
            multiply(target, unit, K_target, B, m, T_target)
            _times_transpose(TC_target[:q], T_target[:q], covariance[k])

        multiply(state, C, K, BC, m, TC)
        transpose(TC, CTt)
        multiply(sensor, CTt, W, W, none, BCTt)
        multiply(state, CTt, K, BCTt, m, C)
        add(Q, noisy, C)
        if len(cross):
            multiply(target, CTt, K_target, BCTt, m, target_cross)
            for i in range(q):
                for j in range(n):
                    cross[k, i, j] = target_cross[i, j]

    for i in range(n):
        for j in range(n):
            P[i, j] = 0.5 * (C[i, j] + C[j, i])
