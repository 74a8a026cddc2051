"""The uniform clamped beam with a tip mass, in its exact modes (Million 2018, section 2.1)."""

from typing import Annotated, Literal, Self, assert_never, get_args

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.settings import NonNegative, Positive, Unit, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Parameter, Strip, Structure
from vsense.structures.drawing import Detail, lines_along
from vsense.structures.point import Place, Point
from vsense.structures.quantities import QUANTITIES
from vsense.structures.section import Material, Properties, Section

DRAWN = np.linspace(0, 1, 61)
"""The fractions of the length at which shapes are drawn."""

BendingField = Literal["displacement", "tilt", "moment", "strain", "stress"]


class ClampedBeam(Structure, Material):
    """An Euler-Bernoulli beam, clamped at z = 0, without a mesh. `at` is z, and the signs are a beam's.

    The parameters are `youngs_modulus` and `density`.
    """

    point_kinds = QUANTITIES

    length: Annotated[Positive, Unit("m")]
    """The beam's length."""
    section: Section
    """The cross-section, which is the same all along."""
    tip_mass: Annotated[NonNegative, Unit("kg")] = 0.0
    """A point mass at the free end."""
    terms: Annotated[int, Field(ge=1, le=200)] = 30
    """How many exact modes are its degrees of freedom."""

    @model_validator(mode="after")
    def _uniform(self) -> Self:
        for key, value in self.section:
            if isinstance(value, list) or (
                value and key in ("elastodyn", "soil_stiffness", "extra_mass", "axial_force")
            ):
                raise InputError("this beam is uniform and bare; use kind: beam", "section", key)
        return self

    def _section(self) -> Properties:
        return self.section.properties(self, np.zeros(1))

    @remembered
    def _solution(self) -> tuple[Array, Array]:
        """The roots beta L, and each mode's weights on cos, sin and two decaying exponentials, which never overflow."""
        from scipy.optimize import brentq

        mass = self._section().mass[0] * self.length

        def residual(b: float) -> float:
            sech = 2 * np.exp(-b) / (1 + np.exp(-2 * b))
            return float(sech + np.cos(b) - self.tip_mass / mass * b * (np.sin(b) - np.cos(b) * np.tanh(b)))

        b = np.array([brentq(residual, i * np.pi, (i + 1) * np.pi, xtol=1e-14) for i in range(self.terms)])
        # No deflection or slope at the base, and no moment at the tip.
        conditions = np.stack([_basis(b, 0.0, 0), _basis(b, 0.0, 1), _basis(b, 1.0, 2)], axis=1)
        weights = np.linalg.svd(conditions).Vh[:, -1]

        points, quadrature = np.polynomial.legendre.leggauss(4 * self.terms + 20)
        fractions = np.append((points + 1) / 2, 1.0)
        masses = np.append(mass * quadrature / 2, self.tip_mass)
        shapes = np.array([np.sum(_basis(b, s, 0) * weights, axis=1) for s in fractions])
        return b, weights / np.sqrt(masses @ shapes**2)[:, None]

    def _shapes(self, fraction: float, order: int) -> Array:
        """Each mode's derivative of this order by z, at a fraction of the length: (terms,)."""
        b, weights = self._solution()
        return np.asarray(np.sum(_basis(b, fraction, order) * weights, axis=1) * (b / self.length) ** order)

    def matrices(self) -> Matrices:
        section = self._section()
        squares = (self._solution()[0] / self.length) ** 4 * section.bending[0][0] / section.mass[0]
        return Matrices(np.eye(self.terms), np.diag(squares))

    def parameters(self) -> dict[str, Parameter]:
        tip = self._shapes(1.0, 0)
        own_mass = np.eye(self.terms) - self.tip_mass * np.outer(tip, tip)
        return {
            "youngs_modulus": Parameter(self._section().modulus, "Pa", stiffness=self.matrices().stiffness),
            "density": Parameter(self.section.density or self.density, "kg/m3", mass=own_mass),
        }

    def row(self, point: Point) -> Array:
        field: BendingField = point.field_among("this beam", get_args(BendingField))
        point.require_plain("this beam")
        at = point.number("a height, in m")
        if not 0 <= at <= self.length * (1 + 1e-9):
            raise InputError(f"{at:g} is off the structure, which runs from 0 to {self.length:g} m", "at")
        fraction = at / self.length
        section = self._section()
        match field:
            case "displacement" | "tilt" if at == 0:
                row = np.zeros(self.terms)
            case "displacement":
                row = self._shapes(fraction, 0)
            case "tilt":
                row = self._shapes(fraction, 1)
            case "moment":
                row = section.bending[0][0] * self._shapes(fraction, 2)
            case "strain":
                row = section.fibre(point) * self._shapes(fraction, 2)
            case "stress":
                row = section.fibre(point) * self._shapes(fraction, 2) * section.modulus
            case _:
                assert_never(field)
        return row

    def translation(self) -> Array:
        """Each mode's inertia forces add up to the shear at the base."""
        return np.asarray(-self._section().bending[0][0] * self._shapes(0.0, 3) / np.diag(self.matrices().stiffness))

    def base_motion(self, point: Point) -> float:
        return point.share_along_x()

    def strips(self, bottom: float, top: float, length: float) -> list[Strip]:
        diameter = self._section().diameter[0]
        if np.isnan(diameter):
            raise InputError("a section under water needs its diameter")
        low, high = np.clip([bottom, top], 0, self.length)
        edges = np.linspace(low, high, int(np.ceil((high - low) / length)) + 1)
        centres = (edges[1:] + edges[:-1]) / 2
        up = np.eye(3)[2]
        return [Strip(Place(at=float(z)), z * up, up, edges[1] - edges[0], diameter) for z in centres]

    def position(self, place: Place) -> Array:
        return np.array([0, 0, place.number("a height, in m")])

    def outline(self) -> Array:
        return lines_along(self.length * DRAWN, 2)

    def deflection(self, shapes: Array) -> Array:
        deflections = np.array([self._shapes(s, 0) for s in DRAWN]) @ shapes
        return np.array([lines_along(line, 0) for line in deflections.T])

    def details(self) -> list[Detail]:
        base = np.zeros(3)
        tip = np.array([0, 0, self.length])
        diameter = float(self._section().diameter[0])
        found = [Detail("tube", base, tip, diameter, diameter), Detail("clamp", base, base)]
        if self.tip_mass:
            found.append(Detail("mass", tip, tip, self.tip_mass, self.tip_mass))
        return found


def _basis(b: Array, s: float, order: int) -> Array:
    """The four solutions' derivatives of this order, in units of b: (modes, 4)."""
    angle = b * s + order * np.pi / 2
    return np.column_stack([np.cos(angle), np.sin(angle), (-1) ** order * np.exp(-b * s), np.exp(b * (s - 1))])
