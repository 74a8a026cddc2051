"""A chain of masses, springs and dampers."""

from typing import Annotated, Literal, Self, assert_never, get_args

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.settings import NonNegative, Positive, Unit
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Parameter, Structure
from vsense.structures.drawing import Detail, lines_along
from vsense.structures.point import Place, Point
from vsense.structures.quantities import QUANTITIES

ChainField = Literal["displacement", "shear_force"]


class Chain(Structure):
    """Masses in a row. Spring and damper i join mass i to the one below, or to the base.

    `at` is the number of a mass, and its `shear_force` is that in the spring below it.
    The parameters are `spring_1`, `mass_1` and so on.
    """

    point_kinds = QUANTITIES

    masses: Annotated[list[Positive], Field(min_length=1), Unit("kg")]
    """The masses, from the base up."""
    springs: Annotated[list[Positive], Unit("N/m")]
    """The stiffness of the spring below each mass."""
    dampers: Annotated[list[NonNegative] | None, Unit("N s/m")] = None
    """The coefficient of the damper below each mass."""

    @model_validator(mode="after")
    def _one_per_mass(self) -> Self:
        for key, values in ("springs", self.springs), ("dampers", self.dampers):
            if values is not None and len(values) != len(self.masses):
                raise InputError(f"there are {len(values)} {key} for {len(self.masses)} masses", key)
        return self

    def _stretch(self) -> Array:
        """Each spring's extension per displacement of each mass."""
        return np.eye(len(self.masses)) - np.eye(len(self.masses), k=-1)

    def matrices(self) -> Matrices:
        stretch = self._stretch()
        damping = None if self.dampers is None else stretch.T * self.dampers @ stretch
        return Matrices(np.diag(self.masses), stretch.T * self.springs @ stretch, damping)

    def parameters(self) -> dict[str, Parameter]:
        found = {}
        unit = np.eye(len(self.masses))
        for i, (mass, spring, stretch) in enumerate(zip(self.masses, self.springs, self._stretch(), strict=True)):
            found[f"spring_{i + 1}"] = Parameter(spring, "N/m", stiffness=spring * np.outer(stretch, stretch))
            found[f"mass_{i + 1}"] = Parameter(mass, "kg", mass=mass * np.diag(unit[i]))
        return found

    def row(self, point: Point) -> Array:
        field: ChainField = point.field_among("a chain", get_args(ChainField))
        point.require_plain("a chain")
        at = point.number("the number of a mass")
        if at not in range(1, len(self.masses) + 1):
            raise InputError(f"{at:g} is off the structure, whose masses are 1 to {len(self.masses)}", "at")
        index = int(at) - 1
        match field:
            case "displacement":
                return np.eye(1, len(self.masses), index)[0]
            case "shear_force":
                return np.asarray(self.springs[index] * self._stretch()[index])
            case _:
                assert_never(field)

    def modulus_at(self, point: Point) -> str:
        return f"spring_{point.label}"

    def translation(self) -> Array:
        return np.ones(len(self.masses))

    def position(self, place: Place) -> Array:
        return np.array([0, 0, place.number("the number of a mass")])

    def outline(self) -> Array:
        return lines_along(np.arange(len(self.masses) + 1.0), 2)

    def deflection(self, shapes: Array) -> Array:
        return np.array([lines_along(np.append(0, shape), 0) for shape in shapes.T])

    def details(self) -> list[Detail]:
        up = np.eye(3)[2]
        found = [Detail("clamp", 0 * up, 0 * up)]
        for i, mass in enumerate(self.masses):
            below = i * up
            centre = below + up
            found.append(Detail("spring", below, centre))
            if self.dampers and self.dampers[i]:
                found.append(Detail("damper", below, centre))
            found.append(Detail("mass", centre, centre, mass, mass))
        return found
