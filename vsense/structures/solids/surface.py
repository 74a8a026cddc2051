"""The outer faces of a mesh, and the nearest point on them."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from vsense.statespace.arrays import Array
from vsense.structures.solids.mesh import Mesh
from vsense.structures.solids.shapes import monomial_slopes, monomials

NEARBY_FACES = 16
"""How many faces are searched for the one nearest to a point."""
NEWTON_STEPS = 5
CREASE = np.cos(np.radians(50))
"""Faces whose normals differ by more than this angle meet at an edge of the body, and share no strain."""

# A triangle is stored like a quadrilateral, with four corners and four middles. Its fourth corner and last middle
# repeat other nodes and have no weight. Index 0 of these tables is for triangles, and 1 for quadrilaterals.
_TRIANGLE_AS_QUADRILATERAL = [0, 1, 2, 2, 3, 4, 5, 5]
_WEIGHTED = [0, 1, 2, 4, 5, 6]
_EXPONENTS = np.array([[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2], [2, 1], [1, 2]])
_NODES = np.array(
    [
        [[0, 0], [1, 0], [0, 1], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5], [0, 0.5]],
        [[0, 0], [1, 0], [1, 1], [0, 1], [0.5, 0], [1, 0.5], [0.5, 1], [0, 0.5]],
    ]
)
_CENTRES = np.array([[1 / 3, 1 / 3], [0.5, 0.5]])
_COEFFICIENTS = np.zeros((2, 8, 8))
_COEFFICIENTS[0][:6, _WEIGHTED] = np.linalg.inv(monomials(_EXPONENTS[:6], _NODES[0, _WEIGHTED]))
_COEFFICIENTS[1] = np.linalg.inv(monomials(_EXPONENTS, _NODES[1]))
_GAUSS = np.array([[[1, 1], [4, 1], [1, 4], [2, 2]], 3 + np.sqrt(3) * (2 * _NODES[1, :4] - 1)]) / 6
_LINEAR = np.zeros((2, 8, 4))
_LINEAR[0][_WEIGHTED, :3] = np.vstack([np.eye(3), (np.eye(3) + np.roll(np.eye(3), 1, axis=1)) / 2])
_LINEAR[1] = np.vstack([np.eye(4), (np.eye(4) + np.roll(np.eye(4), 1, axis=1)) / 2])
"""Each corner's linear shape function at each node."""


class Samples(NamedTuple):
    """Four points on each face."""

    positions: Array
    """(faces, 4, 3)"""
    normals: Array
    """(faces, 4, 3)"""
    gradients: Array
    """The gradients of the face's shape functions, along the surface: (faces, 4, 8, 3)."""


class Projection(NamedTuple):
    """The points of a surface that are nearest to some others."""

    faces: Array
    """The face that each lies on: (points,)."""
    weights: Array
    """The shape functions of that face's nodes there: (points, 8)."""
    normals: Array
    """Unit normals, inwards or outwards: (points, 3)."""
    distances: Array
    """In m: (points,)."""


class Surface:
    """Curved triangles and quadrilaterals.

    Args:
        points: The mesh's nodes in m, (nodes, 3).
        nodes: Each face's corners and then its middles, (faces, 8).
        elements: The element under each face, (faces,).
    """

    def __init__(self, points: Array, nodes: Array, elements: Array) -> None:
        self.points = points
        self.nodes = nodes
        self.elements = elements
        self.corners = nodes[:, :4]
        self._form = (nodes[:, 2] != nodes[:, 3]).astype(int)

    @classmethod
    def of(cls, mesh: Mesh) -> "Surface":
        """The faces that belong to one element only."""
        faces = []
        owners = []
        first = 0
        for shape, nodes in mesh.blocks:
            for face in shape.faces:
                found = nodes[:, shape.face_nodes(face)]
                faces.append(found[:, _TRIANGLE_AS_QUADRILATERAL] if len(face) == 3 else found)
                owners.append(first + np.arange(len(nodes)))
            first += len(nodes)
        nodes = np.vstack(faces)
        keys = nodes[:, :4].copy()
        keys[keys[:, 2] == keys[:, 3], 3] = -1
        _, index, count = np.unique(np.sort(keys, axis=1), axis=0, return_index=True, return_counts=True)
        outer = index[count == 1]
        return cls(mesh.points, nodes[outer], np.concatenate(owners)[outer])

    def part(self, faces: Array) -> "Surface":
        """The faces that a mask or a list of numbers picks."""
        return Surface(self.points, self.nodes[faces], self.elements[faces])

    def within(self, nodes: Array) -> Array:
        """A mask of the faces whose corners are all among these nodes."""
        return np.asarray(np.isin(self.corners, nodes).all(axis=1))

    def has_split_quadrilaterals(self) -> bool:
        """Whether triangles lie on a quadrilateral's corners, as where tetrahedra meet hexahedra directly."""
        triangles = set(map(frozenset, self.corners[self._form == 0].tolist()))
        halves = self.corners[self._form == 1][:, [[0, 1, 2], [0, 1, 3]]].reshape(-1, 3)
        return not triangles.isdisjoint(map(frozenset, halves.tolist()))

    def triangles(self) -> Array:
        """The corners of flat triangles that cover it: (triangles, 3)."""
        return np.vstack([self.corners[:, :3], self.corners[self._form == 1][:, [0, 2, 3]]])

    def centroid(self) -> Array:
        """The centre of its area."""
        a, b, c = self.points[self.triangles().T]
        return np.asarray(np.average((a + b + c) / 3, axis=0, weights=np.linalg.norm(np.cross(b - a, c - a), axis=1)))

    @cached_property
    def sizes(self) -> Array:
        """The root of each face's area, in m."""
        a, b, c, d = self.points[self.corners.T]
        return np.asarray(np.sqrt(np.linalg.norm(np.cross(c - a, d - b), axis=1) / 2))

    @cached_property
    def _middles(self) -> Projection:
        faces = np.arange(len(self.nodes))
        return self._at(faces, _CENTRES[self._form], np.zeros(len(faces)))

    @cached_property
    def centres(self) -> Array:
        """The middle of each face: (faces, 3)."""
        return np.asarray(np.einsum("fn,fnx->fx", self._middles.weights, self.points[self.nodes]))

    @property
    def normals(self) -> Array:
        """At the middle of each face: (faces, 3)."""
        return self._middles.normals

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.centres)

    def _at(self, faces: Array, local: Array, distances: Array) -> Projection:
        coefficients = _COEFFICIENTS[self._form[faces]]
        weights = (monomials(_EXPONENTS, local)[:, None] @ coefficients)[:, 0]
        tangents = monomial_slopes(_EXPONENTS, local) @ coefficients @ self.points[self.nodes[faces]]
        return Projection(faces, weights, _unit(np.cross(tangents[:, 0], tangents[:, 1])), distances)

    def project(self, points: Array) -> Projection:
        """The nearest point of the surface to each of (points, 3), by Gauss-Newton steps on the faces nearby."""
        distances, nearby = self._tree.query(points, range(1, min(NEARBY_FACES, len(self.nodes)) + 1))
        if (distances[:, 0] < 1e-6 * self.sizes[nearby[:, 0]]).all():  # As with a placement's many candidates.
            return Projection(*(column[nearby[:, 0]] for column in self._middles))

        form = self._form[nearby]
        offsets = _COEFFICIENTS[form] @ (self.points[self.nodes[nearby]] - points[:, None, None])
        local = _CENTRES[form]
        for _ in range(NEWTON_STEPS):
            offset = monomials(_EXPONENTS, local)[..., None, :] @ offsets
            tangents = monomial_slopes(_EXPONENTS, local) @ offsets
            local = _inside(local - _solve(tangents @ tangents.mT, tangents @ offset.mT)[..., 0], form)
        distances = np.linalg.norm(monomials(_EXPONENTS, local)[..., None, :] @ offsets, axis=(-2, -1))
        best = np.arange(len(points)), distances.argmin(axis=1)
        return self._at(nearby[best], local[best], distances[best])

    @cached_property
    def samples(self) -> Samples:
        """At each face's Gauss points, where a quadratic element's strain is most accurate."""
        coordinates = self.points[self.nodes]
        values = (monomials(_EXPONENTS, _GAUSS) @ _COEFFICIENTS)[self._form]
        slopes = (monomial_slopes(_EXPONENTS, _GAUSS) @ _COEFFICIENTS[:, None])[self._form]
        tangents = slopes @ coordinates[:, None]
        gradients = slopes.mT @ _solve(tangents @ tangents.mT, tangents)
        return Samples(values @ coordinates, _unit(np.cross(tangents[..., 0, :], tangents[..., 1, :])), gradients)

    @cached_property
    def _faces_at(self) -> list[Array]:
        """By node, the faces that have it as a corner."""
        faces = np.repeat(np.arange(len(self.nodes)), 4)
        table = sparse.csr_array((np.ones(len(faces)), (self.corners.ravel(), faces)))
        return np.split(table.indices, table.indptr[1:-1])

    def patch(self, face: int, weights: Array) -> tuple[Array, Array]:
        """The faces that share a corner with this one, and their shares, which fade with the distance to a point on it.

        `weights` are the face's shape functions at that point. Faces beyond an edge of the body are left out.
        """
        linear = weights @ _LINEAR[self._form[face]]
        around = [self._faces_at[corner] for corner in self.corners[face]]
        faces, index = np.unique(np.concatenate(around), return_inverse=True)
        shares = np.bincount(index, np.repeat(linear, [len(each) for each in around]))
        smooth = np.abs(self.normals[faces] @ self.normals[face]) > CREASE
        return faces[smooth], np.maximum(shares[smooth], 0)


def _unit(vectors: Array) -> Array:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(lengths > 0, lengths, 1))


def _solve(metric: Array, right: Array) -> Array:
    """Solves 2 x 2 systems. Where a face degenerates, as at a crack's tip, the solution is zero."""
    size = np.trace(metric, axis1=-2, axis2=-1)
    regular = (np.linalg.det(metric) > 1e-14 * size**2)[..., None, None]
    return np.asarray(np.linalg.solve(np.where(regular, metric, np.eye(2)), right * regular))


def _inside(local: Array, form: Array) -> Array:
    """Reference coordinates, moved back within their triangle or square."""
    excess = np.maximum(local.sum(axis=-1) - 1, 0) * (form == 0)
    return np.asarray(np.clip(local - excess[..., None] / 2, 0, 1))
