"""In natural coordinates, every vector is quadratic in them, and every joint or gap is a product of two vectors.

So two small classes give all first and second derivatives exactly.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from vsense.statespace.arrays import Array


class Terms(NamedTuple):
    """constant + linear q + square[q, q] / 2, with shapes (k,), (k, n) and (k, n, n)."""

    constant: Array
    linear: Array
    square: Array

    def minus(self, other: "Terms") -> "Terms":
        return Terms(*(own - part for own, part in zip(self, other, strict=True)))


class Quadratic:
    def __init__(self, parts: Sequence[Terms]) -> None:
        self.constant, self.linear, square = (np.concatenate(part) for part in zip(*parts, strict=True))
        k, n = self.linear.shape
        self._along, self._weighted = (
            sparse.csr_array(square.reshape(k * n, n)),
            sparse.csr_array(square.reshape(k, n * n).T),
        )

    def along(self, vector: Array) -> Array:
        """The change of the Jacobian along a vector."""
        return np.asarray(self._along @ vector).reshape(self.linear.shape)

    def at(self, q: Array) -> tuple[Array, Array]:
        """The values and their Jacobian."""
        bend = self.along(q)
        return self.constant + (self.linear + bend / 2) @ q, self.linear + bend

    def hessian(self, weights: Array) -> Array:
        """Of the weighted sum."""
        return np.asarray(self._weighted @ weights).reshape(self.linear.shape[1], -1)


class Products:
    """The dot products of pairs of vectors, at one q. `vectors` holds all the first ones, then all the second."""

    def __init__(self, vectors: Quadratic, q: Array) -> None:
        values, jacobian = vectors.at(q)
        self.vectors, self.pairs, self.slopes = vectors, values.reshape(2, -1, 1, 3), jacobian.reshape(2, -1, 3, len(q))
        self.values = np.sum(self.pairs[0] * self.pairs[1], axis=(1, 2))
        self.gradient = np.sum(self.pairs[::-1] @ self.slopes, axis=0)[:, 0]

    def hessian(self, weights: Array) -> Array:
        n, weights = self.slopes.shape[-1], weights[:, None, None]
        cross = (weights * self.slopes[0]).reshape(-1, n).T @ self.slopes[1].reshape(-1, n)
        return np.asarray(cross + cross.T + self.vectors.hessian((weights * self.pairs[::-1]).ravel()))

    def along(self, vector: Array) -> Array:
        """The change of the gradient along a vector."""
        bend = self.vectors.along(vector).reshape(self.slopes.shape)
        return np.asarray(
            np.sum((self.slopes @ vector)[::-1, :, None] @ self.slopes + self.pairs[::-1] @ bend, axis=0)[:, 0]
        )
