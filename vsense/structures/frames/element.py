"""A straight two-node beam element in space. Each node has three displacements, then three rotations."""

from functools import cached_property
from typing import Annotated, Literal, NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.settings import NonNegative, Positive, Settings, Unit
from vsense.statespace.arrays import Array
from vsense.structures.point import MOTIONS, Point
from vsense.structures.section import Material, Properties, Section

Theory = Literal["euler_bernoulli", "shear_flexible", "timoshenko"]

_roots, _weights = np.polynomial.legendre.leggauss(5)
GAUSS, WEIGHTS = (_roots + 1) / 2, _weights / 2
_DERIVATIVE = np.diag([1.0, 2, 3], k=1)


class Water(Settings):
    """Water around the tubes. It adds lateral mass, and neither weight nor buoyancy."""

    level: Annotated[float, Unit("m")] = 0.0
    """The height of its surface."""
    seabed: Annotated[float | None, Unit("m")] = None
    """The height below which there is none."""
    density: Annotated[Positive, Unit("kg/m3")] = 1025.0
    """The water's density."""
    added_mass: NonNegative = 1.0
    """As a share of the displaced water."""
    flooded: bool = False
    """The tubes are full of water too."""

    def mass(self, height: Array, section: Properties) -> Array:
        wet = (height < self.level) & (height > (-np.inf if self.seabed is None else self.seabed))
        if np.isnan(section.diameter[wet]).any():
            raise InputError("a section under water needs its diameter", "water")
        area = np.pi / 4 * (self.added_mass * section.diameter**2 + self.flooded * section.bore**2)
        return np.where(wet, self.density * area, 0.0)


class Parts(NamedTuple):
    """12 x 12 matrices, by what they are proportional to."""

    elastic: Array
    soil: Array
    own_mass: Array
    extra_mass: Array
    water_mass: Array
    geometric: Array
    """Per unit of tension."""


class Element:
    """Cubic, with the interdependent interpolation that makes a Timoshenko element exact under end loads.

    `span` is the part of its member that it covers, as fractions.
    """

    def __init__(
        self, ends: Array, section: Section, span: Array, material: Material, theory: Theory, water: Water | None
    ) -> None:
        self.ends, self.section, self.span, self.material, self.theory, self.water = (
            ends,
            section,
            span,
            material,
            theory,
            water,
        )
        self.length = float(np.linalg.norm(ends[1] - ends[0]))
        self.axis = (ends[1] - ends[0]) / self.length
        first = np.eye(3)[0 if abs(self.axis[0]) < 1 - 1e-9 else 2]
        first = first - (first @ self.axis) * self.axis
        first /= np.linalg.norm(first)
        self.normals = first, np.cross(self.axis, first)
        self.tension = 0.0

    def properties(self, where: Array) -> Properties:
        return self.section.properties(self.material, self.span[0] + where * (self.span[1] - self.span[0]))

    def _plane(self, plane: int) -> Array:
        """Picks the deflection and the section's rotation at both ends: (4, 12)."""
        normal = self.normals[plane]
        return np.kron(np.eye(2), [[*normal, 0, 0, 0], [0, 0, 0, *np.cross(self.axis, normal)]])

    @cached_property
    def _fields(self) -> list[tuple[Array, Array]]:
        """Per plane, the deflection and the rotation as polynomials in the fraction of the length: (4, 12) each."""
        L, middle, fields = self.length, self.properties(np.array([0.5])), []
        for plane in 0, 1:
            f = 0.0 if self.theory == "euler_bernoulli" else 12 * middle.bending[plane][0] / (middle.shear[0] * L**2)
            deflection = [[1 + f, -f, -3, 2], [0, 1 + f / 2, -2 - f / 2, 1], [0, f, 3, -2], [0, -f / 2, f / 2 - 1, 1]]
            rotation = [[0, -6, 6, 0], [1 + f, -4 - f, 3, 0], [0, 6, -6, 0], [0, f - 2, 3, 0]]
            ends = np.diag([1, L, 1, L]) @ self._plane(plane) / (1 + f)
            fields.append((np.array(deflection).T @ ends, np.array(rotation).T @ ends / L))
        return fields

    def _linear(self, offset: int) -> Array:
        """The displacement along the axis (offset 0) or the twist (3), as a polynomial."""
        return np.kron([[1, 0], [-1, 1], [0, 0], [0, 0]], np.roll([*self.axis, 0, 0, 0], offset))

    @cached_property
    def parts(self) -> Parts:
        section, powers = self.properties(GAUSS), np.vander(GAUSS, 4, increasing=True)
        slope, extra = _DERIVATIVE / self.length, self.section.extra_mass

        def integral(weight: Array | float, field: Array) -> Array:
            values = powers @ field
            return np.asarray(values.T * (weight * WEIGHTS * self.length) @ values)

        stretch, twist = self._linear(0), self._linear(3)
        elastic = integral(section.axial, slope @ stretch) + integral(section.torsion, slope @ twist)
        own = integral(section.mass, stretch) + integral(section.rotary[0] + section.rotary[1], twist)
        for plane, (deflection, rotation) in enumerate(self._fields):
            elastic += integral(section.bending[plane], slope @ rotation)
            if self.theory != "euler_bernoulli":
                elastic += integral(section.shear, slope @ deflection - rotation)
            if self.theory == "timoshenko":
                own += integral(section.rotary[plane], rotation)
        plain = self
        if self.theory == "shear_flexible":
            plain = Element(self.ends, self.section, self.span, self.material, "euler_bernoulli", None)

        def lateral(weight: Array | float) -> Array:
            return integral(weight, plain._fields[0][0]) + integral(weight, plain._fields[1][0])

        height = self.ends[0, 2] + GAUSS * (self.ends[1, 2] - self.ends[0, 2])
        return Parts(
            elastic,
            lateral(self.section.soil_stiffness),
            own + lateral(section.mass),
            lateral(extra) + integral(extra, stretch),
            lateral(self.water.mass(height, section) if self.water else 0.0),
            integral(1.0, slope @ self._fields[0][0]) + integral(1.0, slope @ self._fields[1][0]),
        )

    def displacement(self, where: float) -> Array:
        """(3, 12)"""
        return self._vector(where, self._linear(0), self.normals, 0)

    def _vector(self, where: float, along: Array, across: tuple[Array, Array], field: int) -> Array:
        values = where ** np.arange(4) @ np.array([along, self._fields[0][field], self._fields[1][field]])
        return np.column_stack([self.axis, *across]) @ values

    def axial_force(self) -> Array:
        return np.asarray(self.axis @ self.parts.elastic[6:9])

    def row(self, point: Point, where: float) -> Array:
        """Section forces come from the end forces, which are exact under loads at the nodes: (12,)."""
        direction = point.unit_vector()
        if point.kind in MOTIONS:
            return np.asarray(direction @ self.displacement(where))
        if point.kind == "axial_force":
            return self.axial_force()
        rotation = self._vector(where, self._linear(3), (self.normals[1], -self.normals[0]), 1)
        if point.kind == "rotation":
            return np.asarray(direction @ rotation)
        if (size := np.linalg.norm(about := np.cross(self.axis, direction))) < 1e-6:
            raise InputError(f"a {point.kind} needs a direction across the member, not along it", "direction")
        if point.kind == "tilt":
            return np.asarray(about / size @ rotation)
        forces = self.parts.elastic + self.tension * self.parts.geometric
        if point.kind == "shear_force":
            return np.asarray(np.cross(about / size, self.axis) @ forces[6:9])
        moment = where * forces[9:] - (1 - where) * forces[3:6]
        if point.kind == "moment":
            return np.asarray(about / size @ moment)
        section = self.properties(np.array([where]))
        if np.isnan(fibre := section.diameter[0] / 2 if point.fibre is None else point.fibre):
            raise InputError(f"a {point.kind} needs `fibre`, since this section has no diameter")
        strain = self.axial_force() / section.axial[0]
        for normal, bending in zip(self.normals, section.bending, strict=True):
            bent = np.cross(self.axis, normal)
            strain = strain + fibre * (about / size @ bent) * (bent @ moment) / bending[0]
        return strain * (section.modulus if point.kind == "stress" else 1.0)
