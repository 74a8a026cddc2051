from vsense.loads.base import Load
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure
from vsense.structures.point import Point


class Force(Load):
    """A point force, in N."""

    unit = "N"

    at: float
    """Where, as for a sensor."""

    def vector(self, structure: Structure) -> Array:
        return structure.row(Point(kind="displacement", at=self.at))
