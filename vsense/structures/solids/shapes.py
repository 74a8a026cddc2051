"""Quadratic isoparametric elements: the 10-node tetrahedron, the 15-node wedge and the 20-node hexahedron.

Corners come first, then the middle of each edge, in the order of Abaqus and VTK.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from vsense.formats.meshes.base import FACES
from vsense.statespace.arrays import Array


def monomials(exponents: Array, points: Array) -> Array:
    """Each monomial (terms, dimensions) at each point (..., dimensions): (..., terms)."""
    return np.asarray(np.prod(points[..., None, :] ** exponents, axis=-1))


def monomial_slopes(exponents: Array, points: Array) -> Array:
    """The derivatives of `monomials` by each coordinate: (..., dimensions, terms)."""
    lowered = np.maximum(exponents - np.eye(exponents.shape[1], dtype=int)[:, None], 0)
    return np.asarray(exponents.T * np.prod(points[..., None, None, :] ** lowered, axis=-1))


@dataclass(frozen=True, eq=False)
class Shape:
    """A reference element within the unit cube."""

    name: str
    corners: Array
    """Their reference coordinates: (corners, 3)."""
    edges: Array
    """The corners at the ends of each: (edges, 2)."""
    faces: list[list[int]]
    """The corners around each."""
    exponents: Array
    """The exponents of the monomials that the shape functions span: (nodes, 3)."""
    simplex: int
    """How many of the leading coordinates sum to at most 1."""

    @cached_property
    def _coefficients(self) -> Array:
        nodes = np.vstack([self.corners, self.corners[self.edges].mean(axis=1)])
        return np.linalg.inv(monomials(self.exponents, nodes))

    def values(self, points: Array) -> Array:
        """The shape functions at reference points: (points, nodes)."""
        return np.asarray(monomials(self.exponents, points) @ self._coefficients)

    def slopes(self, points: Array) -> Array:
        """Their derivatives by the reference coordinates: (points, 3, nodes)."""
        return np.asarray(monomial_slopes(self.exponents, points) @ self._coefficients)

    def face_nodes(self, face: list[int]) -> list[int]:
        """A face's corners, then the middles of its sides in the same order."""
        edges = [set(edge) for edge in self.edges.tolist()]
        sides = zip(face, np.roll(face, -1), strict=True)
        return face + [len(self.corners) + edges.index(set(side)) for side in sides]

    def quadrature(self, order: int) -> tuple[Array, Array]:
        """Points (order^3, 3) and weights that are exact up to the degree 2 order - 1: Stroud's conical product."""
        from scipy.special import roots_sh_jacobi

        powers = [max(self.simplex - 1 - axis, 0) for axis in range(3)]
        rules = [roots_sh_jacobi(order, power + 1, 1) for power in powers]
        points = np.array(list(product(*(roots for roots, _ in rules))))
        weights = np.prod(list(product(*(weights for _, weights in rules))), axis=1)
        for axis in range(1, self.simplex):
            points[:, axis] *= 1 - points[:, :axis].sum(axis=1)
        return points, weights


_POWERS = np.array(list(product(range(3), repeat=3)))
_SERENDIPITY = _POWERS[(_POWERS == 2).sum(axis=1) <= 1]

TETRAHEDRON = Shape(
    "tetrahedron",
    corners=np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]),
    edges=np.array([[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]]),
    faces=FACES["tetrahedron"],
    exponents=_POWERS[_POWERS.sum(axis=1) <= 2],
    simplex=3,
)
WEDGE = Shape(
    "wedge",
    corners=np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]]),
    edges=np.array([[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]]),
    faces=FACES["wedge"],
    exponents=np.array([[r, s, t] for r, s, t in _POWERS if r + s <= (1 if t == 2 else 2)]),
    simplex=2,
)
HEXAHEDRON = Shape(
    "hexahedron",
    corners=np.array([[0.0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]),
    edges=np.array([[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]]),
    faces=FACES["hexahedron"],
    exponents=_SERENDIPITY,
    simplex=1,
)
SHAPES = {shape.name: shape for shape in (TETRAHEDRON, WEDGE, HEXAHEDRON)}
