"""A wind turbine's hub: a stand-in of realistic size for a 3.4 MW machine."""

from itertools import combinations, product
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from vsense import limits
from vsense.errors import InputError
from vsense.settings import Count, Positive, Unit
from vsense.statespace.arrays import Array
from vsense.structures.section import Material, Poisson
from vsense.structures.solids.geometry import Geometry, Interface
from vsense.structures.solids.mesh import Block, Mesh
from vsense.structures.solids.meshed import Meshed
from vsense.structures.solids.shapes import HEXAHEDRON

GRADING = 0.8
"""Elements at a rim, where the wall bends most sharply, are narrower than the mean by this share."""
EXTRA_RINGS = 3
"""Further rings of elements around each blade's opening, to make up for the grading."""
LENGTH_BETWEEN_BLADES = 1.6
"""The length of the elements midway between two blades, in element sizes. Their rays converge on the blade's rim."""
LENGTH_AT_SHAFT = 2 / 3
"""The length of the elements along the shaft's rim, in element sizes."""


class Hub(Meshed, Material):
    """A cast spherical shell around the origin. The rims of its openings are its interfaces.

    `shaft` faces -x and is fixed. `blade_1` faces +z, and `blade_2` and `blade_3` follow around x.
    """

    radius: Annotated[Positive, Unit("m")] = 1.8
    """The outer radius."""
    thickness: Annotated[Positive, Unit("m")] = 0.12
    """The thickness of the hub's wall."""
    blade_opening: Annotated[Positive, Unit("m")] = 2.3
    """The diameter of each blade's opening at the outer surface."""
    shaft_opening: Annotated[Positive, Unit("m")] = 1.9
    """The diameter of the shaft's opening at the outer surface."""
    element_size: Annotated[Positive, Unit("m")] = 0.25
    """The mean size of the hexahedra along the surface. They are narrower at the rims."""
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
        blade = np.arcsin(min(1, self.blade_opening / (2 * self.radius)))
        shaft = np.arcsin(min(1, self.shaft_opening / (2 * self.radius)))
        openings = {f"blade_{i + 1}": (_turned(np.array([0.0, 0, 1]), i), blade) for i in range(3)}
        return openings | {"shaft": (np.array([-1.0, 0, 0]), shaft)}

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.thickness >= self.radius / 2:
            raise InputError("the wall must be thinner than half the radius", "thickness")
        for (first, a), (second, b) in combinations(self._openings().values(), 2):
            bridge = self.radius * (np.arccos(first @ second) - a - b)
            if bridge <= 0:
                raise InputError("the openings overlap", "blade_opening")
            if bridge < 1.2 * self.element_size:
                raise InputError(f"the elements are too large for a bridge of {bridge:.3g} m", "element_size")
        return self

    def _border(self) -> Array:
        """Nodes on the unit sphere where the sixth of the shell at y > 0 beside `blade_1` ends: (2 elements + 1, 3).

        They run from the nose, midway between two blades, to the shaft's rim, and along that rim to y = 0.
        """
        shaft = self._openings()["shaft"][1]
        spacing = self.element_size / self.radius
        between_blades = int(np.ceil((np.pi - shaft) / (LENGTH_BETWEEN_BLADES * spacing)))
        along_rim = int(np.ceil(np.pi / 3 * np.sin(shaft) / (LENGTH_AT_SHAFT * spacing)))
        from_nose = np.linspace(0, np.pi - shaft, 2 * between_blades + 1)
        around_x = np.linspace(np.pi / 3, 0, 2 * along_rim + 1)
        polar = np.concatenate([from_nose[:-1], np.full(len(around_x), from_nose[-1])])
        azimuth = np.concatenate([np.full(len(from_nose) - 1, around_x[0]), around_x])
        return np.column_stack([np.cos(polar), np.sin(polar) * np.sin(azimuth), np.sin(polar) * np.cos(azimuth)])

    def _sixth(self) -> Array:
        """Nodes on the unit sphere, on rays from the rim of `blade_1` to the border: (rays, nodes on each, 3)."""
        border = self._border()
        inner = self._openings()["blade_1"][1]
        spans = np.arccos(border[:, 2]) - inner
        rings = int(np.ceil(spans.mean() * self.radius / self.element_size)) + EXTRA_RINGS
        limits.require("elements", 3 * len(border) * rings * self.layers, "element_size")

        # The rings are graded alike near the blade's rim on every ray; a longer ray stretches its outer ones.
        even = np.linspace(0, 1, rings + 1)
        graded = even - GRADING * even * (1 - even) * (1 - 2 * even)
        corners = inner + spans.min() * graded + np.outer(spans - spans.min(), graded**2)
        twice = np.repeat(corners, 2, axis=1)
        polar = (twice[:, :-1] + twice[:, 1:]) / 2
        azimuth = np.arctan2(border[:, 1], border[:, 0])[:, None]
        return np.stack([np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], axis=-1)

    def body(self) -> Geometry:
        """Curved hexahedra in rings around each blade's opening. The mesh has all the hub's symmetries."""
        radii = np.linspace(self.radius, self.radius - self.thickness, 2 * self.layers + 1)
        sixth = self._sixth()[:, :, None] * radii[:, None]
        mirrored = (sixth * [1, -1, 1])[::-1]  # Reversed, so that its elements are not inside out.
        grids = [_turned(half, blade) for blade, half in product(range(3), (sixth, mirrored))]
        points, nodes = _shared(np.vstack([_hexahedra(grid) for grid in grids]), 1e-7 * self.radius)

        outward = points / np.linalg.norm(points, axis=1, keepdims=True)
        rims = {
            name: np.flatnonzero(outward @ axis > np.cos(half_angle) - 1e-9)
            for name, (axis, half_angle) in self._openings().items()
        }
        return Geometry(Mesh(points, [Block(HEXAHEDRON, nodes)], rims), {"": self}, np.zeros(len(nodes), int))

    def own_interfaces(self, geometry: Geometry) -> dict[str, Interface]:
        return {name: Interface(group=name, fixed=name == "shaft") for name in self._openings()}


def _turned(points: Array, thirds: int) -> Array:
    """Points (..., 3), turned about x from one blade towards the next."""
    cos = np.cos(2 * np.pi / 3 * thirds)
    sin = np.sin(2 * np.pi / 3 * thirds)
    return np.asarray(points @ np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]]))


def _hexahedra(grid: Array) -> Array:
    """The nodes' coordinates (elements, 20, 3) in a grid of points that has two steps to an element."""
    corners = HEXAHEDRON.corners
    steps = (2 * np.vstack([corners, corners[HEXAHEDRON.edges].mean(axis=1)])).astype(int)
    origins = np.array(list(product(*(range(0, size - 1, 2) for size in grid.shape[:3]))))
    i, j, k = np.moveaxis(origins[:, None] + steps, -1, 0)
    return np.asarray(grid[i, j, k])


def _shared(coordinates: Array, tolerance: float) -> tuple[Array, Array]:
    """The distinct points among (elements, nodes, 3), and each element's numbers of them."""
    from scipy.spatial import KDTree

    points = coordinates.reshape(-1, 3)
    pairs = KDTree(points).query_pairs(tolerance, output_type="ndarray")
    first = np.arange(len(points))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    kept, numbers = np.unique(first, return_inverse=True)
    return points[kept], numbers.reshape(coordinates.shape[:2])
