"""Array types and small helpers that do not depend on the choice of units."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

EPSILON = float(np.finfo(float).eps)
INDEPENDENT = 1e-7
"""Columns of unit length are independent if their smallest singular value is above this."""


def dense(values: ArrayLike, dtype: type = float) -> Array:
    """The values in the one memory layout that the compiled kernels take: row by row, and writable."""
    array: Array = np.asarray(values, dtype, order="C")
    return array if array.flags.writeable else array.copy()


def padded(matrix: Array, rows: int, columns: int = 0) -> Array:
    """The matrix with further rows of zeros below it, and further columns to its right."""
    height, width = matrix.shape
    grown = np.zeros((height + rows, width + columns))
    grown[:height, :width] = matrix
    return grown


def nonzero(scale: Array) -> Array:
    """A scale that is safe to divide by: one wherever it is not positive."""
    return np.where(scale > 0, scale, 1.0)


def lengths(matrix: Array, axis: int) -> Array:
    """The Euclidean length of each column (axis 0) or row (axis 1) of a real matrix."""
    return np.sqrt(np.add.reduce(matrix * matrix, axis))


def deviations(covariance: Array) -> Array:
    """The scale of each variable of covariances (..., n, n), for tolerances and scaling. Bands use `root_or_nan`."""
    return np.sqrt(np.abs(covariance.diagonal(0, -2, -1)))


def root_or_nan(variance: Array) -> Array:
    """The standard deviation, or NaN where rounding has made the variance negative."""
    return np.sqrt(np.where(variance < 0, np.nan, variance))


def factor(covariance: Array) -> Array:
    """A matrix F of full column rank with F F' = covariance, which may be singular."""
    variances = covariance.diagonal()
    if np.count_nonzero(covariance) == np.count_nonzero(variances):
        kept = variances > 0
        return np.eye(len(kept))[:, kept] * np.sqrt(variances[kept])
    scale = deviations(covariance)
    divisor = nonzero(scale)
    values, vectors = np.linalg.eigh(covariance / divisor / divisor[:, None])
    kept = values > len(values) * EPSILON
    return scale[:, None] * vectors[:, kept] * np.sqrt(values[kept])


def settled(new: Array, old: Array, tolerance: float) -> bool:
    """Whether two covariances agree, entry by entry, relative to the standard deviations."""
    scale = deviations(new)
    return bool((np.abs(new - old) <= tolerance * scale * scale[:, None]).all())


def column_rank(matrix: Array) -> int:
    """The rank of a real matrix, whatever the columns' units. The rows must share one unit or have none."""
    if matrix.shape[1] == 1 or not matrix.size:
        return int(matrix.any())
    singular_values = np.linalg.svd(matrix / nonzero(lengths(matrix, 0)), compute_uv=False)
    return int(np.count_nonzero(singular_values > INDEPENDENT))


def spectral_radius(matrix: Array) -> float:
    """The largest modulus among the eigenvalues; zero for an empty matrix."""
    return float(np.abs(np.linalg.eigvals(matrix)).max(initial=0.0))


def skew(vector: Array) -> Array:
    """The matrix S for which S b is the cross product of `vector` with b."""
    x, y, z = vector
    return np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
