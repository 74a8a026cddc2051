"""A solid bar, clamped at one end."""

from typing import Annotated

import numpy as np
from pydantic import Field

from vsense import limits
from vsense.settings import Count, Positive, Unit
from vsense.statespace.arrays import Array
from vsense.structures.section import Material
from vsense.structures.solids.geometry import Geometry, Interface
from vsense.structures.solids.mesh import Block, Mesh, with_midside_nodes
from vsense.structures.solids.meshed import Meshed
from vsense.structures.solids.shapes import TETRAHEDRON


class SolidCantilever(Meshed, Material):
    """A box that stands on z = 0, centred on the z axis. Its interfaces are `root`, which is fixed, and `tip`."""

    size: Annotated[list[Positive], Field(min_length=3, max_length=3), Unit("m")]
    """Its lengths along x, y and z."""
    divisions: Annotated[list[Count], Field(min_length=3, max_length=3)] = Field(default=[2, 2, 20])
    """Cells along x, y and z, each of six tetrahedra."""

    def body(self) -> Geometry:
        nx, ny, nz = self.divisions
        width, depth, length = self.size
        limits.require("elements", 6 * nx * ny * nz, "divisions")
        z, x, y = np.meshgrid(
            np.linspace(0, length, nz + 1),
            width * np.linspace(-0.5, 0.5, nx + 1),
            depth * np.linspace(-0.5, 0.5, ny + 1),
            indexing="ij",
        )
        corners = np.stack([x, y, z], axis=-1).reshape(-1, 3)
        numbers = np.arange(len(corners)).reshape(z.shape)
        points, blocks = with_midside_nodes(corners, [Block(TETRAHEDRON, _tetrahedra(numbers))])
        mesh = Mesh(points, blocks, {"root": numbers[0].ravel(), "tip": numbers[-1].ravel()})
        return Geometry(mesh, {"": self}, np.zeros(mesh.element_count, int))

    def own_interfaces(self, geometry: Geometry) -> dict[str, Interface]:
        return {"root": Interface(group="root", fixed=True), "tip": Interface(group="tip")}


def _tetrahedra(numbers: Array) -> Array:
    """Six in each cell of a grid of node numbers, one for each way along its edges to the opposite corner."""
    origin = numbers[:-1, :-1, :-1].reshape(-1, 1)
    x = numbers[1, 0, 0]  # What one step along an axis adds to a node's number.
    y = numbers[0, 1, 0]
    z = numbers[0, 0, 1]
    found = []
    for first, second, third in (x, y, z), (y, z, x), (z, x, y):
        far = first + second + third
        found.append(origin + np.array([0, first, first + second, far]))
        found.append(origin + np.array([0, first + third, first, far]))
    return np.vstack(found)
