"""A solid bar, clamped at one end."""

from typing import Annotated

import numpy as np
from pydantic import Field

from vsense import limits
from vsense.settings import Count, Positive, Unit
from vsense.structures.solids.mesh import Mesh, extruded
from vsense.structures.solids.meshed import Interface, Meshed


class SolidCantilever(Meshed):
    """A box that stands on z = 0, centred on the z axis. Its interfaces are `root`, which is fixed, and `tip`."""

    size: Annotated[list[Positive], Field(min_length=3, max_length=3), Unit("m")]
    """Along x, y and z."""
    divisions: Annotated[list[Count], Field(min_length=3, max_length=3)] = Field(default=[2, 2, 20])
    """Cells along x, y and z, each of six elements."""

    def mesh(self) -> Mesh:
        (nx, ny, nz), (width, depth, length) = self.divisions, self.size
        limits.require("elements", 6 * nx * ny * nz, "divisions")
        axes = (
            np.linspace(0, length, nz + 1),
            width * np.linspace(-0.5, 0.5, nx + 1),
            depth * np.linspace(-0.5, 0.5, ny + 1),
        )
        z, x, y = np.meshgrid(*axes, indexing="ij")
        corner = (np.arange(nx)[:, None] * (ny + 1) + np.arange(ny)).reshape(-1, 1)
        triangles = np.vstack([corner + np.array([0, side, ny + 2]) for side in (1, ny + 1)])
        points, tetrahedra = extruded(np.stack([x, y, z], axis=-1).reshape(nz + 1, -1, 3), triangles)
        return Mesh(points, tetrahedra, {"root": points[:, 2] == 0, "tip": points[:, 2] == length}, {})

    def own_interfaces(self) -> dict[str, Interface]:
        return {"root": Interface(group="root", fixed=True), "tip": Interface(group="tip")}
