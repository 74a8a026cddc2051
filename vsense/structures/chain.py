"""A chain of masses, springs and dampers."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.settings import NonNegative, Positive
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Structure
from vsense.structures.point import Point


class Chain(Structure):
    """Masses in a row. Spring and damper i join mass i to the one below, or to the base."""

    masses: Annotated[list[Positive], Field(min_length=1)]
    """kg. From the base up."""
    springs: list[Positive]
    """N/m. One per mass."""
    dampers: list[NonNegative] | None = None
    """N s/m. One per mass."""

    @model_validator(mode="after")
    def _one_per_mass(self) -> Self:
        for key, values in ("springs", self.springs), ("dampers", self.dampers):
            if values is not None and len(values) != len(self.masses):
                raise InputError(f"there are {len(values)} {key} for {len(self.masses)} masses", key)
        return self

    def matrices(self) -> Matrices:
        stretch = np.eye(len(self.masses)) - np.eye(len(self.masses), k=-1)
        damping = None if self.dampers is None else stretch.T * self.dampers @ stretch
        return Matrices(np.diag(self.masses), stretch.T * self.springs @ stretch, damping)

    def row(self, point: Point) -> Array:
        if point.at not in range(1, len(self.masses) + 1):
            raise InputError(f"{point.at:g} is off the structure, whose masses are 1 to {len(self.masses)}", "at")
        return np.eye(1, len(self.masses), int(point.at) - 1)[0]

    def translation(self) -> Array:
        return np.ones(len(self.masses))
