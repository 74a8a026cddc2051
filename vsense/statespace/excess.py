"""The gains of a Kalman filter whose covariance exceeds a steady one in a few directions only.

After an unknown start or a gap, P = steady + Y Y', and Y loses columns as the modes forget. Whiten the innovation as
the steady filter does, so that the sensors' matrix is H and the steady gain K. With V = H Y and X = top Y - K V:

    I + V V' = D D'             the covariance of that innovation, and its Cholesky factor
    K + X V' (D D')^-1          the gain
    X - X V' D'^-1 (D + I)^-1 V     the next Y, above the same factor of the targets' errors (Andrews' square root)

A step costs n for each column and sensor, where `statespace.gain` costs n^2. No covariance is taken from another.
"""

from typing import Any

import numpy as np

from vsense.statespace.arrays import Array, dense, deviations, nonzero
from vsense.statespace.compiled import kernel
from vsense.statespace.gain import Gains, Recursion
from vsense.statespace.products import Sparse, invert_root, multiply, row_product, sparse, tiled, transpose

NEGLIGIBLE = 1e-13
"""A direction of the excess is dropped once its variance is below this share of the steady one."""


def excess_root(covariance: Array, steady: Array) -> Array | None:
    """Y, (n, columns), or None if the covariance is below the steady one in some direction."""
    scale = nonzero(np.maximum(deviations(covariance), deviations(steady)))
    values, vectors = np.linalg.eigh((covariance - steady) / scale / scale[:, None])
    if not values[0] > -len(values) * NEGLIGIBLE:
        return None
    kept = values > NEGLIGIBLE
    return scale[:, None] * vectors[:, kept] * np.sqrt(values[kept])


def compressed(root: Array, steady: Array) -> Array:
    """The root without the directions that have become negligible. Every state must have a steady variance."""
    _, sizes, directions = np.linalg.svd(root / deviations(steady)[:, None], full_matrices=False)
    return np.asarray(root @ directions[sizes**2 > NEGLIGIBLE].T)


def run_excess(recursion: Recursion, steady: Gains, root: Array, steps: int) -> tuple[Gains, Array]:
    """The gains of some steps with every sensor seen, and Y after them.

    Args:
        recursion: That of a model without unknown inputs, with the optimal gain and filtered targets.
        steady: Its gains at the steady covariance, with no axis for the step.
        root: Y at the first step, (n, columns).
        steps: How many.
    """
    states = recursion.model.states
    gains = Gains.empty(steps, states.size, len(states.sensor), len(states.target))
    Z = steady.whitening
    top = sparse(np.vstack([states.state, states.target]))
    K = dense(np.linalg.solve(Z.T, steady.gain.T).T)
    root = np.array(root, order="C")
    _advance(top, sparse(Z @ states.sensor), K, dense(steady.gain), dense(Z), root, *gains[:4])
    gains.variance[:] += steady.variance
    gains.log_determinant[:] += steady.log_determinant
    return gains, root


@kernel
def _advance(
    top: Sparse,
    H: Sparse,
    K: Array,
    steady_gain: Array,
    steady_whitening: Array,
    root: Array,
    gain: Array,
    whitening: Array,
    variance: Array,
    log_determinant: Array,
) -> None:
    """Write each step's gain and whitening, and what it adds to the rest. The last Y is left in `root`.

    U is D^-1 V, J is X U', and E is -(D + I)^-1 V. A trailing t marks a transpose.
    """
    (n, r), (rows, m) = root.shape, K.shape
    _, columns, values = top
    nothing = np.zeros(rows + 1, np.uint64), columns, values
    same = np.arange(rows + 1).astype(np.uint64), np.arange(rows).astype(np.uint64), np.ones(rows)
    none: Any = np.int64(0)  # As a literal, it would have `multiply` compiled twice.
    Y, X, V, U, E, Ut = tiled(rows, r), tiled(rows, r), tiled(m, r), tiled(m, r), tiled(m, r), tiled(r, m)
    minus_K, L, J, Z, corrected = tiled(rows, m), tiled(rows, m), tiled(rows, m), tiled(m, m), tiled(rows, m)
    D, inverse = np.empty((m, m)), np.empty((m, m))
    for i in range(rows):
        for j in range(m):
            minus_K[i, j] = -K[i, j]
            L[i, j] = steady_gain[i, j]
    for i in range(n):
        for j in range(r):
            Y[i, j] = root[i, j]

    for k in range(len(gain)):
        multiply(H, Y, V, V, none, V)
        multiply(top, Y, minus_K, V, m, X)
        for i in range(m):
            for j in range(i + 1):
                D[i, j] = row_product(V, i, V, j) + (i == j)
        log_determinant[k] = invert_root(D, inverse)
        for i in range(m):
            for column in range(r):
                whitened = 0.0
                rest = -V[i, column]
                for j in range(i):
                    whitened += inverse[i, j] * V[j, column]
                    rest -= D[i, j] * E[j, column]
                U[i, column] = whitened + inverse[i, i] * V[i, column]
                E[i, column] = rest * (inverse[i, i] / (1 + inverse[i, i]))
            for j in range(m):
                total = 0.0
                for column in range(i + 1):
                    total += inverse[i, column] * steady_whitening[column, j]
                whitening[k, i, j] = Z[i, j] = total
        transpose(U, Ut)
        multiply(nothing, Ut, X, Ut, r, J)
        multiply(same, X, J, E, m, Y)
        multiply(same, L, J, Z, m, corrected)
        for j in range(m):
            for i in range(rows):
                gain[k, i, j] = corrected[i, j]
        for i in range(n, rows):
            variance[k, i - n] = row_product(Y, i, Y, i)

    for i in range(n):
        for j in range(r):
            root[i, j] = Y[i, j]
