"""In natural coordinates, every vector is quadratic in them, and every joint or gap is a product of two vectors.

So two small classes give all first and second derivatives exactly.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array, dense
from vsense.statespace.compiled import kernel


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
        n = self.linear.shape[1]
        entry, first, second = np.nonzero(square)
        factors = square[entry, first, second]
        self._by_direction = entry * n + first, second.copy(), factors
        self._by_weights = first * n + second, entry.copy(), factors

    def along(self, direction: Array) -> Array:
        """The change of the Jacobian along a direction of the coordinates, (k, n)."""
        return _with_terms(np.zeros(self.linear.shape), *self._by_direction, dense(direction))

    def jacobian(self, q: Array) -> Array:
        """The entries' derivatives by the coordinates, (k, n)."""
        return _with_terms(self.linear.copy(), *self._by_direction, dense(q))

    def at(self, q: Array) -> tuple[Array, Array]:
        """The entries (k,) and their Jacobian."""
        jacobian = self.jacobian(q)
        return self.constant + (self.linear.dot(q) + jacobian.dot(q)) / 2, jacobian

    def hessian(self, weights: Array) -> Array:
        """The second derivatives of the entries' weighted sum, (n, n)."""
        n = self.linear.shape[1]
        return _with_terms(np.zeros((n, n)), *self._by_weights, dense(weights))


class Products:
    """The dot products a . b of pairs of vectors, at one q. `vectors` holds every a, then every b.

    Attributes:
        values: The products, (products,).
        gradient: Their derivatives by the coordinates, (products, n).
    """

    def __init__(self, vectors: Quadratic, q: Array) -> None:
        self.vectors = vectors
        self.entries, self.jacobian = vectors.at(q)
        self.gradient = np.zeros((len(self.entries) // 6, len(q)))
        self.values = np.zeros(len(self.gradient))
        _add_product_rule(self.entries, self.jacobian, self.values, self.gradient)

    def hessian(self, weights: Array) -> Array:
        """The second derivatives of the products' weighted sum, (n, n)."""
        half = len(self.entries) // 2
        on_entries = weights.repeat(3)
        cross = (self.jacobian[:half].T * on_entries).dot(self.jacobian[half:])
        on_vectors = on_entries * self.entries.reshape(2, half)[::-1]
        return np.asarray(cross + cross.T + self.vectors.hessian(on_vectors.ravel()))

    def along(self, direction: Array) -> Array:
        """The change of the gradient along a direction of the coordinates, (products, n)."""
        change = np.zeros(self.gradient.shape)
        unused = np.zeros(len(change))
        _add_product_rule(self.jacobian.dot(direction), self.jacobian, unused, change)
        _add_product_rule(self.entries, self.vectors.along(direction), unused, change)
        return change


def _with_terms(matrix: Array, places: Array, sources: Array, factors: Array, vector: Array) -> Array:
    """The matrix, after `factors * vector[sources]` has been added at these places of its flattened form."""
    _add_terms(matrix.ravel(), places, sources, factors, vector)
    return matrix


@kernel
def _add_terms(out: Array, places: Array, sources: Array, factors: Array, vector: Array) -> None:
    for term in range(len(places)):
        out[places[term]] += factors[term] * vector[sources[term]]


@kernel
def _add_product_rule(entries: Array, slopes: Array, values: Array, gradient: Array) -> None:
    """Add each a . b to `values`, and a . b's slope + b . a's slope to `gradient`. Every a comes before every b."""
    half = len(entries) // 2
    for a in range(half):
        b = half + a
        product = a // 3
        first = entries[a]
        second = entries[b]
        values[product] += first * second
        for j in range(gradient.shape[1]):
            gradient[product, j] += second * slopes[a, j] + first * slopes[b, j]
