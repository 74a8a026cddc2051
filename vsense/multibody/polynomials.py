"""In natural coordinates, every vector is quadratic in them, and every joint or gap is a product of two vectors.

So two small classes give all first and second derivatives exactly.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from vsense.statespace.arrays import Array


class Terms(NamedTuple):
    """A vector as constant + linear q + square[q, q] / 2, with shapes (3,), (3, n) and (3, n, n)."""

    constant: Array
    linear: Array
    square: Array

    def minus(self, other: "Terms") -> "Terms":
        return Terms(self.constant - other.constant, self.linear - other.linear, self.square - other.square)

    def negated(self) -> "Terms":
        return Terms(-self.constant, -self.linear, -self.square)


class Quadratic:
    """Several vectors that are quadratic in the n coordinates, stacked into k entries."""

    def __init__(self, vectors: Sequence[Terms]) -> None:
        self.constant = np.concatenate([vector.constant for vector in vectors])
        self.linear = np.concatenate([vector.linear for vector in vectors])
        square = np.concatenate([vector.square for vector in vectors])
        k, n = self.linear.shape
        self._by_direction = sparse.csr_array(square.reshape(k * n, n))
        self._by_weights = sparse.csr_array(square.reshape(k, n * n).T)

    def along(self, direction: Array) -> Array:
        """The change of the Jacobian along a direction of the coordinates, (k, n)."""
        return np.asarray(self._by_direction @ direction).reshape(self.linear.shape)

    def jacobian(self, q: Array) -> Array:
        """The entries' derivatives by the coordinates, (k, n)."""
        return self.linear + self.along(q)

    def at(self, q: Array) -> tuple[Array, Array]:
        """The entries (k,) and their Jacobian."""
        jacobian = self.jacobian(q)
        return self.constant + (self.linear @ q + jacobian @ q) / 2, jacobian

    def hessian(self, weights: Array) -> Array:
        """The second derivatives of the entries' weighted sum, (n, n)."""
        return np.asarray(self._by_weights @ weights).reshape(self.linear.shape[1], -1)


class Products:
    """The dot products a . b of pairs of vectors, at one q. `vectors` holds every a, then every b.

    Attributes:
        values: The products, (products,).
        gradient: Their derivatives by the coordinates, (products, n).
    """

    def __init__(self, vectors: Quadratic, q: Array) -> None:
        entries, jacobian = vectors.at(q)
        self.vectors = vectors
        self.a, self.b = entries.reshape(2, -1, 3)
        self.a_slope, self.b_slope = jacobian.reshape(2, -1, 3, len(q))
        self.values = np.einsum("ij,ij->i", self.a, self.b)
        self.gradient = _dot(self.b, self.a_slope) + _dot(self.a, self.b_slope)

    def hessian(self, weights: Array) -> Array:
        """The second derivatives of the products' weighted sum, (n, n)."""
        n = self.gradient.shape[1]
        cross = (weights[:, None, None] * self.a_slope).reshape(-1, n).T @ self.b_slope.reshape(-1, n)
        on_vectors = np.concatenate([weights[:, None] * self.b, weights[:, None] * self.a])
        return np.asarray(cross + cross.T + self.vectors.hessian(on_vectors.ravel()))

    def along(self, direction: Array) -> Array:
        """The change of the gradient along a direction of the coordinates, (products, n)."""
        a_bend, b_bend = self.vectors.along(direction).reshape(2, *self.a_slope.shape)
        cross = _dot(self.b_slope @ direction, self.a_slope) + _dot(self.a_slope @ direction, self.b_slope)
        return cross + _dot(self.b, a_bend) + _dot(self.a, b_bend)


def _dot(vectors: Array, slopes: Array) -> Array:
    """Each vector (products, 3) times its own matrix (products, 3, n)."""
    return np.asarray((vectors[:, None] @ slopes)[:, 0])
