"""What a mesh file holds, in its own units."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array

SOLIDS = {4: ("tetrahedron", 4), 10: ("tetrahedron", 10), 6: ("wedge", 6), 15: ("wedge", 15), 18: ("wedge", 15)}
SOLIDS |= {8: ("hexahedron", 8), 20: ("hexahedron", 20), 27: ("hexahedron", 20)}
"""By an element's number of nodes, its shape and how many are used. Those amid a face or the volume are not."""
FACES = {
    "tetrahedron": [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]],
    "wedge": [[0, 1, 2], [3, 5, 4], [0, 3, 4, 1], [1, 4, 5, 2], [2, 5, 3, 0]],
    "hexahedron": [[0, 1, 2, 3], [4, 7, 6, 5], [0, 4, 5, 1], [1, 5, 6, 2], [2, 6, 7, 3], [3, 7, 4, 0]],
}
"""By shape, the corners of the faces that Abaqus calls S1, S2 and so on."""


class Cells(NamedTuple):
    """Solid elements of one shape and order."""

    shape: str
    nodes: Array
    """Rows of the points: corners first, and then any mid-side nodes in the order of Abaqus."""

    @classmethod
    def of(cls, nodes: Array) -> "Cells":
        shape, used = SOLIDS[nodes.shape[1]]
        return cls(shape, nodes[:, :used])


class FileMaterial(NamedTuple):
    name: str
    elements: Array
    values: dict[str, float]
    """Those of `youngs_modulus`, `poisson_ratio` and `density` that could be read."""
    lack: str
    """Why any others could not, as a clause."""


class FileTie(NamedTuple):
    """Faces that are bonded to others. Each set is given by the nodes at its corners."""

    name: str
    secondary: Array
    main: Array
    tolerance: float | None
    """The largest gap that is bonded."""


class Spider(NamedTuple):
    """Nodes that move rigidly with a reference point."""

    nodes: Array
    centre: Array
    fixed: bool


@dataclass
class MeshFile:
    """Nodes are rows of `points`, not all of which need be used. Elements are numbered through `cells` in turn."""

    points: Array
    cells: list[Cells]
    node_sets: dict[str, Array] = field(default_factory=dict)
    element_sets: dict[str, Array] = field(default_factory=dict)
    materials: list[FileMaterial] = field(default_factory=list)
    """Empty if the file names none; otherwise each element is in one."""
    held: Array = field(default_factory=lambda: np.zeros((0, 2), int))
    """The node and the axis of each support or prescribed motion in the last step: (supports, 2)."""
    resting: Array = field(default_factory=lambda: np.zeros(0, int))
    """The solid's nodes that are held still in some direction, themselves or by a rigid coupling."""
    unmodelled_supports: dict[str, str] = field(default_factory=dict)
    """By keyword, where the file has supports that cannot be modelled. A study with its own is not affected."""
    ties: list[FileTie] = field(default_factory=list)
    spiders: dict[str, Spider] = field(default_factory=dict)
    unmodelled: dict[str, str] = field(default_factory=dict)
    """By the format's name for it, whatever else in the file would change the dynamics, and where it is."""

    @property
    def element_count(self) -> int:
        return sum(len(cells.nodes) for cells in self.cells)

    def used_nodes(self) -> Array:
        """The nodes of the solid elements, rising."""
        return joined([cells.nodes.ravel() for cells in self.cells])


def joined(parts: list[Array]) -> Array:
    """The numbers that occur in any of the arrays, rising."""
    return np.unique(np.concatenate([np.zeros(0, int), *parts]))
