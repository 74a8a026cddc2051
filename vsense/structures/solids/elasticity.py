"""Sparse matrices of a linear elastic, isotropic solid."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from vsense.statespace.arrays import Array
from vsense.structures.section import Material
from vsense.structures.solids.mesh import Mesh
from vsense.structures.solids.shapes import TETRAHEDRON, Shape

ENTRIES_AT_ONCE = 4_000_000
"""How many entries of element matrices are formed at a time, which bounds the memory of assembly."""


class Continuum(NamedTuple):
    """Matrices by region. Each node has x, y and z in turn."""

    stiffness: list[Any]
    """(3 nodes, 3 nodes), in N/m."""
    scalar_mass: list[Any]
    """The mass matrix of one component: (nodes, nodes), in kg."""


def assemble_solid(mesh: Mesh, regions: Array, materials: Sequence[Material]) -> Continuum:
    """`regions` holds the number of each element's material."""
    size = len(mesh.points)
    stiffness = [sparse.csr_array((3 * size, 3 * size)) for _ in materials]
    mass = [sparse.csr_array((size, size)) for _ in materials]
    first = 0
    for shape, elements in mesh.blocks:
        batch = ENTRIES_AT_ONCE // (3 * elements.shape[1]) ** 2
        for region, material in enumerate(materials):
            chosen = elements[regions[first : first + len(elements)] == region]
            for start in range(0, len(chosen), batch):
                nodes = chosen[start : start + batch]
                freedoms = (3 * nodes[:, :, None] + np.arange(3)).reshape(len(nodes), -1)
                stiffness[region] += _summed(_stiffness(shape, mesh.points[nodes], material), freedoms, 3 * size)
                mass[region] += _summed(_mass(shape, mesh.points[nodes], material), nodes, size)
        first += len(elements)
    return Continuum(stiffness, mass)


def _stiffness(shape: Shape, coordinates: Array, material: Material) -> Array:
    """K[a i, b j] = integral of lambda Na,i Nb,j + mu (Na,j Nb,i + delta_ij Na,k Nb,k), for each element."""
    count, nodes, _ = coordinates.shape
    points, weights = shape.quadrature(2 if shape is TETRAHEDRON else 3)
    slopes = shape.slopes(points)
    jacobians = slopes @ coordinates[:, None]
    volumes = weights * np.abs(np.linalg.det(jacobians))
    gradients = (np.linalg.inv(jacobians) @ slopes).mT.reshape(count, len(points), 3 * nodes)
    products = ((gradients.mT * volumes[:, None]) @ gradients).reshape(count, nodes, 3, nodes, 3)

    poisson = material.poisson_ratio
    shear = material.youngs_modulus / (2 + 2 * poisson)
    lame = 2 * shear * poisson / (1 - 2 * poisson)
    matrices = lame * products + shear * products.swapaxes(2, 4)
    laplacian = np.trace(products, axis1=2, axis2=4)
    for i in range(3):
        matrices[:, :, i, :, i] += shear * laplacian
    return np.asarray(matrices.reshape(count, 3 * nodes, 3 * nodes))


def _mass(shape: Shape, coordinates: Array, material: Material) -> Array:
    """M[a, b] = integral of density Na Nb, for each element."""
    points, weights = shape.quadrature(3)
    values = shape.values(points)
    volumes = weights * np.abs(np.linalg.det(shape.slopes(points) @ coordinates[:, None]))
    return np.asarray(material.density * (values.T * volumes[:, None]) @ values)


def _summed(matrices: Array, indices: Array, size: int) -> Any:
    indices = indices.astype(np.int32)
    rows = np.broadcast_to(indices[:, :, None], matrices.shape).ravel()
    columns = np.broadcast_to(indices[:, None, :], matrices.shape).ravel()
    return sparse.csr_array((matrices.ravel(), (rows, columns)), shape=(size, size))
