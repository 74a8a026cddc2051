"""Shaking of the ground."""

from vsense.loads.base import Load
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure
from vsense.structures.preparation import preparation_of


class BaseAcceleration(Load):
    """The ground's or shake table's acceleration along x, in m/s2. Under a `deck` it is upwards."""

    unit = "m/s2"
    moves_base = True

    def vector(self, structure: Structure) -> Array:
        return -structure.base_inertia()

    def check(self, structure: Structure) -> None:
        if preparation_of(structure) is None:
            super().check(structure)
