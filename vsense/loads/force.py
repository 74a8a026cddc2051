"""A force at one place."""

from vsense.loads.base import Load
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure
from vsense.structures.point import Place, Point


class Force(Load, Place):
    """A point force, in N."""

    unit = "N"

    def conjugate(self) -> Point:
        return self.point("displacement")

    def vector(self, structure: Structure) -> Array:
        return structure.row(self.conjugate())
