"""What a sensor on a solid's surface reads of the nodes' motions."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple, assert_never, get_args

import numpy as np

from vsense.errors import InputError
from vsense.statespace.arrays import Array
from vsense.structures.point import Point
from vsense.structures.solids.geometry import Geometry
from vsense.structures.solids.shapes import monomials
from vsense.structures.solids.surface import Projection, Surface

REACH = 0.7
"""A point may lie this share of a face's size off the surface."""
GAUGE_POINTS = 8
"""Over which a gauge of some length averages."""
_FITTED = np.array([[i, degree - i] for degree in range(4) for i in range(degree + 1)])
"""The exponents of the cubic that is fitted to strains."""
_PENALTY = 1e-3 * np.array([math.factorial(i) * math.factorial(j) * (i + j > 1) for i, j in _FITTED])
"""On each term's square. With these factorials it is the same however the surface's axes are turned."""
SurfaceField = Literal["displacement", "strain", "stress"]


class Reading(NamedTuple):
    """A quantity as a weighted sum of nodal displacements."""

    nodes: Array
    """(terms,)"""
    weights: Array
    """On each node's x, y and z: (terms, 3)."""
    region: int
    """The number of the material at that place."""


def reading(geometry: Geometry, point: Point, gauge_length: float) -> Reading:
    """The point's motion, strain or stress, at the nearest place on the surface."""
    at = tuple(np.ravel(point.at))
    along = tuple(point.unit_vector())
    field: SurfaceField = point.field_among("a point on a solid", get_args(SurfaceField))
    match field:
        case "displacement":
            return _motion(geometry, at, along)
        case "strain":
            return _gauge(geometry, at, along, gauge_length, as_stress=False)
        case "stress":
            return _gauge(geometry, at, along, gauge_length, as_stress=True)
        case _:
            assert_never(field)


@lru_cache(maxsize=8192)
def _motion(geometry: Geometry, at: tuple[float], along: tuple[float]) -> Reading:
    surface = geometry.surface
    found = _on_structure(surface, np.array([at]))
    face = found.faces[0]
    region = geometry.regions[surface.elements[face]]
    return Reading(surface.nodes[face], np.outer(found.weights[0], along), region)


@lru_cache(maxsize=8192)
def _gauge(geometry: Geometry, at: tuple[float], along: tuple[float], gauge_length: float, as_stress: bool) -> Reading:
    place = np.array([at])
    direction = np.array(along)
    surface = geometry.free_surface
    found = surface.project(place)
    size = surface.sizes[found.faces[0]]
    if found.distances[0] > 1e-6 * size:
        anywhere = _on_structure(geometry.surface, place)
        if found.distances[0] > anywhere.distances[0] + 0.05 * size:
            raise InputError(f"{place[0].tolist()} lies on an interface or a tie, where no gauge can be", "at")
    direction = _in_surface(direction, found.normals[0])
    region = geometry.regions[surface.elements[found.faces[0]]]
    shares = np.ones(1)
    if gauge_length:
        found, shares = _along_gauge(surface, found, direction, gauge_length)

    terms = []
    for face, weights, normal, share in zip(found.faces, found.weights, found.normals, shares, strict=True):
        tangent = _in_surface(direction, normal)
        components = [(1.0, tangent)]
        if as_stress:  # A free surface is in plane stress.
            material = list(geometry.materials.values())[geometry.regions[surface.elements[face]]]
            modulus = material.youngs_modulus / (1 - material.poisson_ratio**2)
            components = [(modulus, tangent), (modulus * material.poisson_ratio, np.cross(normal, tangent))]
        for factor, way in components:
            strain, nodes = _recovered_strain(geometry, face, weights, way)
            terms.append((nodes, share * factor * strain))
    return Reading(np.concatenate([nodes for nodes, _ in terms]), np.vstack([part for _, part in terms]), region)


def _recovered_strain(geometry: Geometry, face: int, weights: Array, direction: Array) -> tuple[Array, Array]:
    """The strain along a direction at a point of a face, as weights (terms, 3) on the motions of nodes (terms,).

    An element's own strain jumps at its sides. This is a weighted mean over the Gauss points of the faces around that
    are of the same material: the value at the point of a polynomial that is fitted to them.
    """
    surface = geometry.free_surface
    faces, shares = surface.patch(face, weights)
    alike = geometry.regions[surface.elements[faces]] == geometry.regions[surface.elements[face]]
    faces = faces[alike]
    positions, normals, gradients = (column[faces] for column in surface.samples)

    across = np.cross(surface.normals[face], direction)
    offsets = (positions - weights @ surface.points[surface.nodes[face]]) @ np.transpose([direction, across])
    influence = _fitted_value(offsets.reshape(-1, 2), np.repeat(shares[alike], 4)).reshape(-1, 4)

    tangents = direction - (normals @ direction)[..., None] * normals
    tangents /= np.linalg.norm(tangents, axis=-1, keepdims=True)
    slopes = influence[..., None] * (gradients @ tangents[..., None])[..., 0]
    return (slopes.mT @ tangents).reshape(-1, 3), surface.nodes[faces].ravel()


def _fitted_value(offsets: Array, shares: Array) -> Array:
    """The weights on values at (points, 2) that give their least-squares polynomial at the origin.

    A slight penalty on its curved terms settles those that the points leave open, as at an edge of the body.
    """
    shares = shares / shares.sum()
    mean = shares @ offsets
    spread = (offsets - mean).T * shares @ (offsets - mean)
    whitened = (np.vstack([offsets, np.zeros(2)]) - mean) @ np.linalg.inv(np.linalg.cholesky(spread)).T
    terms = monomials(_FITTED, whitened)
    weighted = terms[:-1].T * shares
    normal_matrix = weighted @ terms[:-1] + np.diag(_PENALTY)
    return np.asarray(np.linalg.solve(normal_matrix, terms[-1]) @ weighted)


def _on_structure(surface: Surface, place: Array) -> Projection:
    found = surface.project(place)
    if found.distances[0] > REACH * surface.sizes[found.faces[0]]:
        raise InputError(f"{place[0].tolist()} is off the structure, {found.distances[0]:.3g} m from its surface", "at")
    return found


def _in_surface(direction: Array, normal: Array) -> Array:
    tangent = direction - (direction @ normal) * normal
    if np.linalg.norm(tangent) < 0.1:
        raise InputError("a gauge lies in the surface, and this direction is nearly normal to it", "direction")
    return np.asarray(tangent / np.linalg.norm(tangent))


def _along_gauge(surface: Surface, centre: Projection, direction: Array, length: float) -> tuple[Projection, Array]:
    """Gauss points along a gauge, and the share of each."""
    roots, weights = np.polynomial.legendre.leggauss(GAUGE_POINTS)
    middle = centre.weights[0] @ surface.points[surface.nodes[centre.faces[0]]]
    found = surface.project(middle + np.outer(roots * length / 2, direction))
    if found.distances.max() > 0.1 * length:
        raise InputError(f"a gauge of {length:g} m runs off the free surface here; see the solid's gauge_length", "at")
    return found, weights / 2


def gauge_sites(geometry: Geometry) -> list[tuple[Array, Array]]:
    """The middle of each free face, with two directions at right angles.

    Faces that touch an interface or a tie are left out if there are others, since no mesh converges there.
    """
    surface = geometry.free_surface
    clear = ~np.isin(surface.corners, geometry.constrained_nodes()).any(axis=1)
    if clear.any():
        surface = surface.part(np.flatnonzero(clear))
    normals = surface.normals
    reference = np.eye(3)[np.where(np.abs(normals[:, 2]) < 0.9, 2, 0)]
    first = np.cross(normals, reference)
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    second = np.cross(normals, first)
    return [site for directions in (first, second) for site in zip(surface.centres, directions, strict=True)]
