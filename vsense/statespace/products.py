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
    """out = A X + B Y in the rows that A has, over the first `inner` columns of B."""
    starts, columns, values = A
    for i in range(len(starts) - 1):
        entries = slice(starts[i], starts[i + 1])
        out[i] = values[entries] @ X[columns[entries], : out.shape[1]]
        if inner:
            out[i] += B[i, :inner] @ Y[:inner, : out.shape[1]]


@inlined
def _strip(zero: Any, first: int, A: Sparse, X: Array, B: Array, Y: Array, inner: int, out: Array) -> None:
    """`multiply` for as many columns from the `first` as `zero` has lanes."""
    starts, columns, values = A
    for i in range(len(starts) - 1):
        total = zero
        for entry in range(starts[i], starts[i + 1]):
            row = lanes.load(zero, X, columns[entry], first)
            total = lanes.add_product(total, lanes.repeated(zero, values[entry]), row)
        for j in range(inner):
            total = lanes.add_product(total, lanes.repeated(zero, B[i, j]), lanes.load(zero, Y, j, first))
        lanes.store(total, out, i, first)


@overload(multiply, jit_options=OPTIONS, strict=False)
def _multiply(*_: Any) -> Any:
    def compiled(A: Sparse, X: Array, B: Array, Y: Array, inner: int, out: Array) -> None:
        first: Any = np.int64(0)  # As a literal, it would have every strip compiled twice.
        while first < out.shape[1]:
            if first + WIDE <= out.shape[1]:
                _strip(lanes.zeros(WIDE), first, A, X, B, Y, inner, out)
                first += WIDE
            elif first + MEDIUM <= out.shape[1]:
                _strip(lanes.zeros(MEDIUM), first, A, X, B, Y, inner, out)
                first += MEDIUM
            else:
                _strip(lanes.zeros(TILE), first, A, X, B, Y, inner, out)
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
        return lanes.summed(total)

    return compiled


def add(left: Array, right: Array, rows: int, out: Array) -> None:
    """out = left + right in the first `rows` rows, and in the columns that `left` has."""
    width = left.shape[1]
    out[:rows, :width] = left[:rows] + right[:rows, :width]


@overload(add, jit_options=OPTIONS, strict=False)
def _add(*_: Any) -> Any:
    def compiled(left: Array, right: Array, rows: int, out: Array) -> None:
        ones = lanes.repeated(lanes.zeros(TILE), 1.0)
        for row in range(rows):
            for tile in range(left.shape[1] // TILE):
                first = tile * TILE
                total = lanes.add_product(lanes.load(ones, left, row, first), ones, lanes.load(ones, right, row, first))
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
