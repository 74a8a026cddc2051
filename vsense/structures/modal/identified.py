"""A structure that is found in the record."""

from vsense.errors import InputError
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Structure
from vsense.structures.point import Point
from vsense.structures.quantities import QUANTITIES


class Identified(Structure):
    """The modes that the study's `identification` finds, driven by white loads. `at` is any name for a place."""

    point_kinds = QUANTITIES
    has_matrices = False

    def check(self) -> None:
        given = self.model_fields_set - {"kind"}
        if given:
            raise InputError("the identification decides this", min(given))

    def check_point(self, point: Point) -> None:
        point.require_plain("an identified structure")

    def is_bare_name(self, point: Point) -> bool:
        return True

    def matrices(self) -> Matrices:
        raise InputError("an identified structure has no matrices to load; give no inputs, and use kind: kalman")

    def row(self, point: Point) -> Array:
        return self.matrices().mass

    def translation(self) -> Array:
        return self.matrices().mass
