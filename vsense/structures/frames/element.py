"""A straight two-node beam element in space. Each node has three displacements, then three rotations."""

from functools import cached_property
from typing import Annotated, Literal, NamedTuple, assert_never

import numpy as np

from vsense.errors import InputError
from vsense.settings import NonNegative, Positive, Settings, Unit
from vsense.statespace.arrays import Array
from vsense.structures.point import Point
from vsense.structures.section import Material, Properties, Section

Theory = Literal["euler_bernoulli", "shear_flexible", "timoshenko"]

_roots, _weights = np.polynomial.legendre.leggauss(5)
GAUSS_POINTS = (_roots + 1) / 2
GAUSS_WEIGHTS = _weights / 2
_DERIVATIVE = np.diag([1.0, 2, 3], k=1)
"""Differentiates a cubic that is given by its coefficients of 1, s, s^2 and s^3."""


class Water(Settings):
    """Water around the tubes. It adds lateral mass, and neither weight nor buoyancy."""

    level: Annotated[float, Unit("m")] = 0.0
    """The height of its surface."""
    seabed: Annotated[float | None, Unit("m")] = None
    """The height below which there is none."""
    density: Annotated[Positive, Unit("kg/m3")] = 1025.0
    """The water's density."""
    added_mass: NonNegative = 1.0
    """The mass that moves with a tube, as a share of the water that it displaces."""
    flooded: bool = False
    """The tubes are full of water too."""

    def mass(self, height: Array, section: Properties) -> Array:
        """The added mass in kg/m of sections at these heights."""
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
    prestress: Array
    """The geometric stiffness of the section's stated axial force."""
    geometric: Array
    """Per unit of tension."""


class Bending(NamedTuple):
    """In one plane, as cubics in the fraction of the length, per nodal motion: (4, 12) each."""

    deflection: Array
    rotation: Array
    """The rotation of the cross-section."""


class Element:
    """Cubic, with the interdependent interpolation that makes a Timoshenko element exact under end loads.

    Args:
        ends: Its nodes in m, (2, 3).
        section: Its member's cross-section.
        span: The part of its member that it covers, as two fractions.
        material: Used where the section gives none.
        theory: Whether shear deformation and rotary inertia count.
        water: The water around it, if any.
    """

    def __init__(
        self, ends: Array, section: Section, span: Array, material: Material, theory: Theory, water: Water | None
    ) -> None:
        self.ends = ends
        self.section = section
        self.span = span
        self.material = material
        self.theory = theory
        self.water = water
        self.length = float(np.linalg.norm(ends[1] - ends[0]))
        self.axis = (ends[1] - ends[0]) / self.length
        towards = np.eye(3)[0 if abs(self.axis[0]) < 1 - 1e-9 else 2]
        first = towards - (towards @ self.axis) * self.axis
        first /= np.linalg.norm(first)
        self.normals = first, np.cross(self.axis, first)
        """The directions in which its first and its second plane bend."""
        self.tension = section.axial_force
        """The static axial force, in N: the stated one, to which its skeleton adds that of the weight."""

    def properties(self, fractions: Array) -> Properties:
        """The properties of the cross-sections at fractions of its length."""
        return self.section.properties(self.material, self.span[0] + fractions * (self.span[1] - self.span[0]))

    def part_between(self, bottom: float, top: float) -> tuple[float, float]:
        """The fractions of its length between which it lies within two heights. They are equal if it is outside."""
        start, end = self.ends[:, 2]
        if start == end:
            return 0.0, float(bottom < start < top)
        first, last = np.sort(np.clip((np.array([bottom, top]) - start) / (end - start), 0, 1))
        return first, last

    def _bending(self, plane: int, f: float) -> Bending:
        """`f` is 12 EI / (G As L^2), the ratio of its flexibilities in shear and in bending."""
        L = self.length
        normal = self.normals[plane]
        # The deflection and the rotation times L at both ends, from the nodal motions.
        picked = np.kron(np.eye(2), [[*normal, 0, 0, 0], [0, 0, 0, *np.cross(self.axis, normal)]])
        ends = np.diag([1, L, 1, L]) @ picked / (1 + f)
        deflection = [[1 + f, -f, -3, 2], [0, 1 + f / 2, -2 - f / 2, 1], [0, f, 3, -2], [0, -f / 2, f / 2 - 1, 1]]
        rotation = [[0, -6, 6, 0], [1 + f, -4 - f, 3, 0], [0, 6, -6, 0], [0, f - 2, 3, 0]]
        return Bending(np.array(deflection).T @ ends, np.array(rotation).T @ ends / L)

    @cached_property
    def _planes(self) -> list[Bending]:
        if self.theory == "euler_bernoulli":
            return [self._bending(plane, 0.0) for plane in (0, 1)]
        middle = self.properties(np.array([0.5]))
        ratios = [12 * bending[0] / (middle.shear[0] * self.length**2) for bending in middle.bending]
        return [self._bending(plane, ratio) for plane, ratio in enumerate(ratios)]

    @cached_property
    def _stretch(self) -> Array:
        """The displacement along the axis, as a polynomial: (4, 12)."""
        return np.kron([[1, 0], [-1, 1], [0, 0], [0, 0]], [*self.axis, 0, 0, 0])

    @property
    def _twist(self) -> Array:
        """The rotation about the axis, as a polynomial: (4, 12)."""
        return np.roll(self._stretch, 3, axis=1)

    @cached_property
    def parts(self) -> Parts:
        section = self.properties(GAUSS_POINTS)
        powers = np.vander(GAUSS_POINTS, 4, increasing=True)
        slope = _DERIVATIVE / self.length

        def integral(weight: Array | float, field: Array) -> Array:
            """The integral along the element of a weight times a polynomial field squared: (12, 12)."""
            values = powers @ field
            return np.asarray(values.T * (weight * GAUSS_WEIGHTS * self.length) @ values)

        elastic = integral(section.axial, slope @ self._stretch) + integral(section.torsion, slope @ self._twist)
        own = integral(section.mass, self._stretch) + integral(section.rotary[0] + section.rotary[1], self._twist)
        for plane, (deflection, rotation) in enumerate(self._planes):
            elastic += integral(section.bending[plane], slope @ rotation)
            if self.theory != "euler_bernoulli":
                elastic += integral(section.shear, slope @ deflection - rotation)
            if self.theory == "timoshenko":
                own += integral(section.rotary[plane], rotation)

        moving = [self._bending(plane, 0.0) for plane in (0, 1)] if self.theory == "shear_flexible" else self._planes

        def lateral(weight: Array | float) -> Array:
            return integral(weight, moving[0].deflection) + integral(weight, moving[1].deflection)

        heights = self.ends[0, 2] + GAUSS_POINTS * (self.ends[1, 2] - self.ends[0, 2])
        first, second = (integral(1.0, slope @ plane.deflection) for plane in self._planes)
        return Parts(
            elastic=elastic,
            soil=lateral(self.section.soil_stiffness),
            own_mass=own + lateral(section.mass),
            extra_mass=lateral(self.section.extra_mass) + integral(self.section.extra_mass, self._stretch),
            water_mass=lateral(self.water.mass(heights, section) if self.water else 0.0),
            prestress=self.section.axial_force * (first + second),
            geometric=first + second,
        )

    def displacement(self, fraction: float) -> Array:
        """Along x, y and z at a fraction of its length, per nodal motion: (3, 12)."""
        fields = np.array([self._stretch, *(plane.deflection for plane in self._planes)])
        return np.column_stack([self.axis, *self.normals]) @ (fraction ** np.arange(4) @ fields)

    def rotation(self, fraction: float) -> Array:
        """The section's rotation about x, y and z at a fraction of the length, per nodal motion: (3, 12)."""
        fields = np.array([self._twist, *(plane.rotation for plane in self._planes)])
        return np.column_stack([self.axis, self.normals[1], -self.normals[0]]) @ (fraction ** np.arange(4) @ fields)

    def axial_force(self) -> Array:
        """Its tension per nodal motion: (12,)."""
        return np.asarray(self.axis @ self.parts.elastic[6:9])

    def row(self, point: Point, fraction: float) -> Array:
        """The point's quantity at a fraction of its length, per nodal motion: (12,).

        Section forces come from the end forces, which are exact under loads at the nodes.
        """
        match point.field:
            case "displacement":
                row = point.unit_vector() @ self.displacement(fraction)
            case "rotation":
                row = point.unit_vector() @ self.rotation(fraction)
            case "tilt":
                row = self._bending_axis(point) @ self.rotation(fraction)
            case "axial_force":
                row = self.axial_force()
            case "shear_force":
                row = np.cross(self._bending_axis(point), self.axis) @ self._end_forces()[6:9]
            case "moment":
                row = self._bending_axis(point) @ self._moment(fraction)
            case "strain":
                row = self._strain(point, fraction)
            case "stress":
                row = self._strain(point, fraction) * self.properties(np.array([fraction])).modulus
            case _:
                assert_never(point.field)
        return np.asarray(row)

    def _bending_axis(self, point: Point) -> Array:
        """The unit vector about which it turns when it bends in the point's direction."""
        about = np.cross(self.axis, point.unit_vector())
        if np.linalg.norm(about) < 1e-6:
            raise InputError(f"a {point.kind} needs a direction across the member, not along it", "direction")
        return np.asarray(about / np.linalg.norm(about))

    def _end_forces(self) -> Array:
        """The forces and moments at its two ends, per nodal motion: (12, 12)."""
        return self.parts.elastic + self.tension * self.parts.geometric

    def _moment(self, fraction: float) -> Array:
        """About x, y and z at a fraction of its length, per nodal motion: (3, 12)."""
        end_forces = self._end_forces()
        return fraction * end_forces[9:] - (1 - fraction) * end_forces[3:6]

    def _strain(self, point: Point, fraction: float) -> Array:
        """Along the axis, in the point's fibre, per nodal motion: (12,)."""
        about = self._bending_axis(point)
        moment = self._moment(fraction)
        section = self.properties(np.array([fraction]))
        fibre = section.fibre(point)
        strain = self.axial_force() / section.axial[0]
        for normal, bending in zip(self.normals, section.bending, strict=True):
            principal_axis = np.cross(self.axis, normal)
            strain = strain + fibre * (about @ principal_axis) * (principal_axis @ moment) / bending[0]
        return np.asarray(strain)
