"""The consistent sets of units in which finite-element programs are used. All of them count time in seconds."""

from typing import Literal, NamedTuple

UnitsName = Literal["N-m-kg", "N-mm-t", "kN-m-t", "lbf-in-slinch", "lbf-ft-slug"]

POUND_FORCE = 4.4482216152605


class UnitSystem(NamedTuple):
    """Each unit's size in SI."""

    force: float
    length: float

    @property
    def stress(self) -> float:
        return self.force / self.length**2

    @property
    def density(self) -> float:
        return self.force / self.length**4

    @property
    def energy(self) -> float:
        return self.force * self.length

    def of(self, si_unit: str) -> float:
        """The size of its unit for the field that has this SI unit."""
        sizes = {"m": self.length, "rad": 1.0, "m/m": 1.0, "N": self.force, "N m": self.energy, "Pa": self.stress}
        return sizes[si_unit]


UNIT_SYSTEMS: dict[UnitsName | None, UnitSystem] = {
    None: UnitSystem(1.0, 1.0),
    "N-m-kg": UnitSystem(1.0, 1.0),
    "N-mm-t": UnitSystem(1.0, 1e-3),
    "kN-m-t": UnitSystem(1e3, 1.0),
    "lbf-in-slinch": UnitSystem(POUND_FORCE, 0.0254),
    "lbf-ft-slug": UnitSystem(POUND_FORCE, 0.3048),
}
