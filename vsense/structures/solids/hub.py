"""A wind turbine's hub: a stand-in of realistic size for a 3.4 MW machine."""

from itertools import combinations
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from vsense import limits
from vsense.errors import InputError
from vsense.settings import Count, Positive, Unit
from vsense.statespace.arrays import Array
from vsense.structures.section import Poisson
from vsense.structures.solids.mesh import Mesh, extruded
from vsense.structures.solids.meshed import Interface, Meshed


class Hub(Meshed):
    """A cast spherical shell around the origin. The rims of its openings are its interfaces.

    `shaft` faces -x and is fixed. `blade_1` faces +z, and `blade_2` and `blade_3` follow around x.
    """

    radius: Annotated[Positive, Unit("m")] = 1.8
    """Outside."""
    thickness: Annotated[Positive, Unit("m")] = 0.12
    """The thickness of the hub's wall."""
    blade_opening: Annotated[Positive, Unit("m")] = 2.3
    """Its diameter at the outer surface."""
    shaft_opening: Annotated[Positive, Unit("m")] = 1.9
    """Likewise."""
    element_size: Annotated[Positive, Unit("m")] = 0.25
    """Along the surface."""
    layers: Count = 1
    """Elements through the wall."""
    youngs_modulus: Annotated[Positive, Unit("Pa")] = 1.69e11
    """Young's modulus of the hub."""
    density: Annotated[Positive, Unit("kg/m3")] = 7100.0
    """Mass per volume."""
    poisson_ratio: Poisson = 0.275
    """Gives the shear modulus."""

    def _openings(self) -> dict[str, tuple[Array, float]]:
        """Each one's axis and half angle."""
        blade, shaft = np.arcsin(np.minimum(1, np.array([self.blade_opening, self.shaft_opening]) / (2 * self.radius)))
        axes = [np.array([0, np.sin(angle), np.cos(angle)]) for angle in 2 * np.pi / 3 * np.arange(3)]
        return {f"blade_{i + 1}": (axis, blade) for i, axis in enumerate(axes)} | {"shaft": (-np.eye(3)[0], shaft)}

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.thickness >= self.radius / 2:
            raise InputError("the wall must be thinner than half the radius", "thickness")
        for (first, a), (second, b) in combinations(self._openings().values(), 2):
            if (bridge := self.radius * (np.arccos(first @ second) - a - b)) < 1.2 * self.element_size:
                cause = (
                    "the openings overlap"
                    if bridge <= 0
                    else f"the elements are too large for a bridge of {bridge:.3g} m"
                )
                raise InputError(cause, "blade_opening" if bridge <= 0 else "element_size")
        return self

    def mesh(self) -> Mesh:
        """A convex hull triangulates points on a sphere; the faces that lie wholly on one rim close its opening."""
        from scipy.spatial import ConvexHull

        spacing = self.element_size / self.radius
        limits.require("elements", 6 * self.layers * (count := round(14.5 / spacing**2)), "element_size")
        height, turn = 1 - (2 * np.arange(count) + 1) / count, np.pi * (3 - np.sqrt(5)) * np.arange(count)
        scattered = np.column_stack([height, *(np.sqrt(1 - height**2) * [np.cos(turn), np.sin(turn)])])
        rims = []
        for axis, half in self._openings().values():
            scattered = scattered[scattered @ axis < np.cos(half + 0.6 * spacing)]
            angles = np.linspace(0, 2 * np.pi, 4 * max(2, round(np.pi / 2 * np.sin(half) / spacing)), endpoint=False)
            first = np.eye(3)[int(axis[0] != 0)]
            circle = np.outer(np.cos(angles), first) + np.outer(np.sin(angles), np.cross(axis, first))
            rims.append(np.cos(half) * axis + np.sin(half) * circle)
        sphere, owner = np.vstack([*rims, scattered]), np.repeat([0, 1, 2, 3, -1], [*map(len, rims), len(scattered)])
        triangles = np.sort(ConvexHull(sphere).simplices, axis=1)
        triangles = np.unique(triangles[(np.ptp(owner[triangles], axis=1) > 0) | (owner[triangles[:, 0]] < 0)], axis=0)
        radii = np.linspace(self.radius - self.thickness, self.radius, self.layers + 1)
        groups = {name: np.tile(owner == i, len(radii)) for i, name in enumerate(self._openings())}
        return Mesh(*extruded(radii[:, None, None] * sphere, triangles), groups, {})

    def own_interfaces(self) -> dict[str, Interface]:
        return {name: Interface(group=name, fixed=name == "shaft") for name in self._openings()}
