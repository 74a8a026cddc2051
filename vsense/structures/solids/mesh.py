"""A mesh of straight-edged tetrahedra, and quadratic fields on it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from vsense.errors import InputError
from vsense.statespace.arrays import Array

EDGES = np.array([[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]])
"""The order of an element's mid-side nodes, as in scikit-fem and Abaqus."""
_FACES = np.array(list(combinations(range(4), 3)))


@dataclass(frozen=True, eq=False)
class Mesh:
    points: Array
    tetrahedra: Array
    groups: dict[str, Array]
    """By name, a mask of points."""
    cell_groups: dict[str, Array]
    """By name, a mask of tetrahedra."""

    def volumes(self) -> Array:
        corners = self.points[self.tetrahedra]
        return np.asarray(np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6)

    def require_valid(self) -> None:
        volumes = self.volumes()
        volumes = volumes * np.sign(np.median(volumes))  # Programs differ in the order of the corners.
        if (bad := np.flatnonzero(volumes <= 1e-12 * np.abs(volumes).mean())).size:
            where = self.points[self.tetrahedra[bad[0]]].mean(axis=0).round(4).tolist()
            raise InputError(f"{bad.size} elements are inverted or flat, such as number {bad[0] + 1} near {where}")

    @cached_property
    def surface(self) -> tuple[Array, Array]:
        """The outer triangles' points, and the tetrahedron of each."""
        faces = np.sort(self.tetrahedra[:, _FACES].reshape(-1, 3), axis=1)
        _, first, count = np.unique(faces, axis=0, return_index=True, return_counts=True)
        return faces[first[count == 1]], first[count == 1] // 4

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.points[self.surface[0]].mean(axis=1))

    def on_surface(self, point: Array) -> tuple[int, Array, Array]:
        """The tetrahedron under the nearest point of the surface, that point, and the normal there."""
        near = np.atleast_1d(self._tree.query(point, min(16, self._tree.n))[1])
        corners = self.points[self.surface[0][near]]
        sides = corners[:, 1:] - corners[:, :1]
        along = np.linalg.solve(sides @ sides.mT, sides @ (point - corners[:, 0])[..., None])[..., 0]
        shares = np.maximum(np.column_stack([1 - along.sum(axis=1), along]), 0)
        feet = np.einsum("fc,fcx->fx", shares / shares.sum(axis=1, keepdims=True), corners)
        distance = np.linalg.norm(feet - point, axis=1)
        normal = np.cross(*sides[i := int(np.argmin(distance))])
        if distance[i] > 0.5 * np.sqrt(area := np.linalg.norm(normal)):
            raise InputError(f"{point.tolist()} is off the structure, {distance[i]:.3g} m from its surface", "at")
        return int(self.surface[1][near[i]]), feet[i], normal / area

    def interpolation(self, element: int, point: Array) -> tuple[Array, Array]:
        """The ten quadratic shape functions at a point, and their gradients: (10,) and (10, 3)."""
        inverse = np.linalg.inv(np.column_stack([np.ones(4), self.points[self.tetrahedra[element]] - point]))
        share, slope, (i, j) = inverse[0], inverse[1:].T, EDGES.T
        gradients = [(4 * share - 1)[:, None] * slope, 4 * (share[i, None] * slope[j] + share[j, None] * slope[i])]
        return np.concatenate([share * (2 * share - 1), 4 * share[i] * share[j]]), np.vstack(gradients)


def extruded(layers: Array, triangles: Array) -> tuple[Array, Array]:
    """Points and tetrahedra between copies (layers, points, 3) of a triangulated surface.

    Sorting each triangle makes neighbouring prisms agree on their diagonals.
    """
    count, (a, b, c) = layers.shape[1], np.sort(triangles, axis=1).T
    prism = np.hstack([[a, b, c, c + count], [a, b, b + count, c + count], [a, a + count, b + count, c + count]]).T
    points, tetrahedra = layers.reshape(-1, 3), np.vstack([prism + i * count for i in range(len(layers) - 1)])
    inverted = Mesh(points, tetrahedra, {}, {}).volumes() < 0
    tetrahedra[inverted] = tetrahedra[inverted][:, [1, 0, 2, 3]]
    return points, tetrahedra
