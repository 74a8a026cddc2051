"""Sparse matrices of an elastic solid, on scikit-fem's quadratic tetrahedra."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from vsense.statespace.arrays import Array
from vsense.structures.section import Material
from vsense.structures.solids.mesh import EDGES, Mesh


class Continuum(NamedTuple):
    """Each node has x, y and z in turn. The mesh's own points are the first nodes."""

    nodes: Array
    elements: Array
    stiffness: list[Any]
    """By region."""
    scalar_mass: list[Any]
    """By region, of one component."""

    def nodes_on(self, triangles: Array) -> Array:
        """Their corners and mid-side nodes."""
        size = len(self.nodes)
        sides = np.sort(triangles[:, [[0, 1], [1, 2], [0, 2]]], axis=2) @ [size, 1]
        edges = np.sort(self.elements[:, EDGES], axis=2) @ [size, 1]
        return np.union1d(triangles, self.elements[:, 4:][np.isin(edges, sides)])


def lame(material: Material) -> tuple[float, float]:
    shear = material.youngs_modulus / (2 + 2 * material.poisson_ratio)
    return 2 * shear * material.poisson_ratio / (1 - 2 * material.poisson_ratio), shear


def assemble_solid(mesh: Mesh, regions: Array, materials: Sequence[Material]) -> Continuum:
    """Built from scalar forms, which take a ninth of the memory of a vector one."""
    from skfem import Basis, BilinearForm, ElementTetP2, MeshTet

    grid = MeshTet(np.ascontiguousarray(mesh.points.T), np.ascontiguousarray(mesh.tetrahedra.T))
    stiffness, mass, unit = [], [], np.eye(3)
    for region, material in enumerate(materials):
        chosen, (first, shear) = np.flatnonzero(regions == region), lame(material)
        basis, total = Basis(grid, ElementTetP2(), intorder=2, elements=chosen), 0
        for i, j in product(range(3), repeat=2):
            slopes = BilinearForm(lambda u, v, _, i=i, j=j: v.grad[i] * u.grad[j]).assemble(basis)
            coupling = first * np.outer(unit[i], unit[j]) + shear * (np.outer(unit[j], unit[i]) + (i == j) * unit)
            total = total + sparse.kron(slopes, sparse.coo_array(coupling), "csr")
        stiffness.append(sparse.csr_array(total))
        basis = Basis(grid, ElementTetP2(), intorder=5, elements=chosen)
        mass.append(material.density * sparse.csr_array(BilinearForm(lambda u, v, _: u * v).assemble(basis)))
    return Continuum(basis.doflocs.T, basis.dofs.element_dofs.T.astype(np.int64), stiffness, mass)
