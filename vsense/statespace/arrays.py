"""Array types and small helpers that do not depend on the choice of units."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def dense(values: ArrayLike, dtype: type = float) -> Array:
    """The one memory layout that the compiled kernels take."""
    return np.require(np.asarray(values), dtype, ["C", "W"])


def padded(matrix: Array, rows: int, columns: int = 0) -> Array:
    """With zeros below and to the right."""
    grown = np.zeros((len(matrix) + rows, matrix.shape[1] + columns))
    grown[: len(matrix), : matrix.shape[1]] = matrix
    return grown


def nonzero(scale: Array) -> Array:
    """A scale that is safe to divide by."""
    return np.where(scale > 0, scale, 1.0)


def deviations(covariance: Array) -> Array:
    return np.sqrt(np.abs(covariance.diagonal(0, -2, -1)))


def root_or_nan(variance: Array) -> Array:
    """The standard deviation, or NaN where rounding has made the variance negative."""
    return np.sqrt(np.where(variance < 0, np.nan, variance))


def factor(covariance: Array) -> Array:
    """A matrix F of full column rank with F F' = covariance, which may be singular."""
    scale = deviations(covariance)
    values, vectors = np.linalg.eigh(covariance / np.outer(nonzero(scale), nonzero(scale)))
    kept = values > len(values) * np.finfo(float).eps
    return scale[:, None] * vectors[:, kept] * np.sqrt(values[kept])


def settled(new: Array, old: Array, tolerance: float) -> bool:
    """Whether two covariances agree, entry by entry, relative to the standard deviations."""
    scale = deviations(new)
    return bool((np.abs(new - old) <= tolerance * scale * scale[:, None]).all())


def column_rank(matrix: Array) -> int:
    """The rank, whatever the columns' units. The rows must share one unit or have none."""
    unit = matrix / nonzero(np.linalg.norm(matrix, axis=0))
    return int(np.linalg.matrix_rank(unit, tol=1e-7)) if unit.size else 0


def spectral_radius(matrix: Array) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max(initial=0.0))


def skew(vector: Array) -> Array:
    """The matrix of `vector` x ..."""
    x, y, z = vector
    return np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])


def interpolate_gaps(values: Array) -> Array:
    """A history with straight lines across its gaps, so that the rest can be transformed."""
    seen = ~np.isnan(values)
    if seen.all() or not seen.any():
        return np.nan_to_num(values)
    return np.interp(np.arange(len(values)), np.flatnonzero(seen), values[seen])
