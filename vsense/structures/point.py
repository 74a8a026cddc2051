"""A quantity at a place on a structure."""

from typing import Literal

from vsense.settings import Settings

Quantity = Literal["displacement", "velocity", "acceleration"]
UNITS = {"displacement": "m", "velocity": "m/s", "acceleration": "m/s2"}


class Point(Settings):
    kind: Quantity
    """Acceleration is absolute; the rest are relative to the base."""
    at: float
    """Where: on a chain, the number of a mass, counted from 1 at the base."""

    @property
    def unit(self) -> str:
        return UNITS[self.kind]

    @property
    def derivative(self) -> int:
        """How many times the structure's row is differentiated in time."""
        return {"velocity": 1, "acceleration": 2}.get(self.kind, 0)
