"""Products of small matrices for compiled kernels, which skip the zeros of a modal model.

A function with an overload is written in NumPy, which says what it means and runs if numba is switched off. A kernel
gets the version below it. A dense matrix that is read or written by whole rows must come from `tiled`.
"""

from typing import Any

import numpy as np
from numba.extending import overload

from vsense.statespace import lanes
from vsense.statespace.arrays import Array
from vsense.statespace.compiled import OPTIONS, helper, inlined
from vsense.statespace.lanes import TILE

WIDE = 6 * TILE
MEDIUM = 2 * TILE
"""Rows are summed in strips of these widths, and then of one tile. The widest fills the registers of AVX2."""


Sparse = tuple[Array, Array, Array]
"""A matrix as (starts, columns, values) of its entries that are not zero; row i has `starts[i]` to `starts[i + 1]`.

A named tuple would make each call of a kernel far slower.
"""


def sparse(matrix: Array) -> Sparse:
    """The same matrix without its zeros. Its indices are unsigned, which spares a kernel the test for negative ones."""
    rows, columns = np.nonzero(matrix)
    starts = np.searchsorted(rows, np.arange(len(matrix) + 1))
    return starts.astype(np.uint64), columns.astype(np.uint64), matrix[rows, columns].astype(float)


@helper
def tiled(rows: int, columns: int) -> Array:
    """Zeros of at least this shape, in whole tiles whose rows each lie in one line of the processor's cache."""
    height = -(-rows // TILE) * TILE
    width = -(-columns // TILE) * TILE
    memory = np.zeros(height * width + TILE)
    first = -np.int64(memory.ctypes.data // 8) % TILE
    return memory[first : first + height * width].reshape(height, width)


def multiply(A: Sparse, X: Array, B: Array, Y: Array, inner: int, out: Array) -> None:
    """out = A X + B Y in the rows that A has, over the first `inner` columns of B. `out` may be wider than X."""
    starts, columns, values = A
    width = X.shape[1]
    for i in range(len(starts) - 1):
        entries = slice(starts[i], starts[i + 1])
        out[i, :width] = values[entries] @ X[columns[entries]]
        if inner:
            out[i, :width] += B[i, :inner] @ Y[:inner, :width]


@inlined
def _strip(zero: Any, first: int, A: Sparse, X: Array, B: Array, Y: Array, inner: int, out: Array) -> None:
    """`multiply` for as many columns from the `first` as `zero` has lanes."""
    starts, columns, values = A
    entry = starts[0]
    for i in range(len(starts) - 1):
        total = zero
        while entry < starts[i + 1]:  # With a few entries in a row, a `for` takes longer to start.
            row = lanes.load(zero, X, columns[entry], first)
            total = lanes.add_product(total, lanes.repeated(zero, values[entry]), row)
            entry += np.uint64(1)
        for j in range(inner):
            total = lanes.add_product(total, lanes.repeated(zero, B[i, j]), lanes.load(zero, Y, j, first))
        lanes.store(total, out, i, first)


@overload(multiply, jit_options=OPTIONS, strict=False)
def _multiply(*_: Any) -> Any:
    def compiled(A: Sparse, X: Array, B: Array, Y: Array, inner: int, out: Array) -> None:
        first: Any = np.int64(0)  # As a literal, it would have every strip compiled twice.
        while first < X.shape[1]:
            if first + WIDE <= X.shape[1]:
                _strip(lanes.zeros(WIDE), first, A, X, B, Y, inner, out)
                first += WIDE
            elif first + MEDIUM <= X.shape[1]:
                _strip(lanes.zeros(MEDIUM), first, A, X, B, Y, inner, out)
                first += MEDIUM
            else:
                _strip(lanes.zeros(TILE), first, A, X, B, Y, inner, out)
                first += TILE

    return compiled


def corrected_variances(A: Sparse, H: Array, K: Array, B: Array, C: Array, BC: Array, inner: int, out: Array) -> None:
    """out = the diagonal of (A C + K BC) (H + K B)', over the first `inner` columns of K. H is A with its zeros.

    Neither factor is stored, which keeps C in the processor's nearest cache.
    """
    rows = len(out)
    left = H[:rows] @ C + K[:rows, :inner] @ BC[:inner]
    right = H[:rows] + K[:rows, :inner] @ B[:inner]
    out[:] = (left * right).sum(axis=1)


@inlined
def _variance_strip(
    zero: Any, first: int, A: Sparse, H: Array, K: Array, B: Array, C: Array, BC: Array, inner: int, out: Array
) -> None:
    """Add to `corrected_variances` the terms of as many columns from the `first` as `zero` has lanes."""
    starts, columns, values = A
    entry = starts[0]
    for i in range(len(out)):
        left = zero
        right = lanes.load(zero, H, i, first)
        while entry < starts[i + 1]:
            row = lanes.load(zero, C, columns[entry], first)
            left = lanes.add_product(left, lanes.repeated(zero, values[entry]), row)
            entry += np.uint64(1)
        for j in range(inner):
            weight = lanes.repeated(zero, K[i, j])
            left = lanes.add_product(left, weight, lanes.load(zero, BC, j, first))
            right = lanes.add_product(right, weight, lanes.load(zero, B, j, first))
        out[i] += lanes.dot(left, right)


@overload(corrected_variances, jit_options=OPTIONS, strict=False)
def _corrected_variances(*_: Any) -> Any:
    def compiled(A: Sparse, H: Array, K: Array, B: Array, C: Array, BC: Array, inner: int, out: Array) -> None:
        for i in range(len(out)):
            out[i] = 0.0
        first: Any = np.int64(0)
        while first < C.shape[1]:
            if first + WIDE <= C.shape[1]:
                _variance_strip(lanes.zeros(WIDE), first, A, H, K, B, C, BC, inner, out)
                first += WIDE
            elif first + MEDIUM <= C.shape[1]:
                _variance_strip(lanes.zeros(MEDIUM), first, A, H, K, B, C, BC, inner, out)
                first += MEDIUM
            else:
                _variance_strip(lanes.zeros(TILE), first, A, H, K, B, C, BC, inner, out)
                first += TILE

    return compiled


def transpose(matrix: Array, out: Array) -> None:
    """out = matrix', as far as `out` reaches."""
    out[:] = matrix[: out.shape[1], : len(out)].T


@overload(transpose, jit_options=OPTIONS, strict=False)
def _transpose(*_: Any) -> Any:
    def compiled(matrix: Array, out: Array) -> None:
        for row in range(out.shape[1] // TILE):
            for column in range(len(out) // TILE):
                lanes.transpose_tile(matrix, row * TILE, column * TILE, out)

    return compiled


def row_product(left: Array, i: int, right: Array, j: int) -> float:
    """The dot product of row i of one matrix with row j of another."""
    return float(left[i] @ right[j])


@overload(row_product, jit_options=OPTIONS, strict=False)
def _row_product(*_: Any) -> Any:
    def compiled(left: Array, i: int, right: Array, j: int) -> Any:
        total = lanes.zeros(TILE)
        for tile in range(left.shape[1] // TILE):
            first = tile * TILE
            total = lanes.add_product(total, lanes.load(total, left, i, first), lanes.load(total, right, j, first))
        return lanes.dot(total, lanes.repeated(total, 1.0))

    return compiled


@helper
def occupied(matrix: Array) -> Array:
    """The row and the first column of each stretch of `TILE` entries that is not all zeros, (stretches, 2)."""
    places = np.empty((matrix.size // TILE, 2), np.int64)
    count = 0
    for row in range(len(matrix)):
        for first in range(0, matrix.shape[1], TILE):
            for column in range(first, first + TILE):
                if matrix[row, column] != 0:
                    places[count, 0] = row
                    places[count, 1] = first
                    count += 1
                    break
    return places[:count]


def add(matrix: Array, places: Array, out: Array) -> None:
    """Add a matrix to the corner of `out`, given the places that it has `occupied`."""
    for row, first in places:
        out[row, first : first + TILE] += matrix[row, first : first + TILE]


@overload(add, jit_options=OPTIONS, strict=False)
def _add(*_: Any) -> Any:
    def compiled(matrix: Array, places: Array, out: Array) -> None:
        ones = lanes.repeated(lanes.zeros(TILE), 1.0)
        for place in range(len(places)):
            row = places[place, 0]
            first = places[place, 1]
            total = lanes.add_product(lanes.load(ones, out, row, first), ones, lanes.load(ones, matrix, row, first))
            lanes.store(total, out, row, first)

    return compiled


@helper
def invert_root(matrix: Array, inverse: Array) -> float:
    """Write the inverse of `matrix`'s lower Cholesky factor, and return the log-determinant of `matrix`.

    Only its lower half is read, and below its diagonal it is overwritten by that factor.
    """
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
