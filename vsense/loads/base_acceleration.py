from vsense.loads.base import Load
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure


class BaseAcceleration(Load):
    """The ground's or shake table's acceleration along x, in m/s2."""

    unit = "m/s2"
    moves_base = True

    def vector(self, structure: Structure) -> Array:
        return -structure.base_inertia()

    def check(self, structure: Structure) -> None:
        if structure.preparation() is None:
            super().check(structure)
