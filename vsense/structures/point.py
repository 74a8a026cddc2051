"""A quantity at a place on a structure."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import field_validator

from vsense.errors import InputError
from vsense.settings import AsList, AsNumber, AsText, Name, Settings, Unit, Vector, by_form
from vsense.statespace.arrays import Array

Quantity = Literal[
    "displacement", "velocity", "acceleration", "tilt", "rotation", "strain", "stress", "moment", "axial_force"
]
MOTIONS = ("displacement", "velocity", "acceleration")
ELASTIC = ("stress", "moment", "axial_force")
"""The quantities that scale with the stiffness, at a given deformation."""
UNITS = dict(zip(MOTIONS, ["m", "m/s", "m/s2"], strict=True)) | dict(zip(ELASTIC, ["Pa", "N m", "N"], strict=True))
UNITS |= {"tilt": "rad", "rotation": "rad", "strain": "m/m"}

Location = Annotated[AsNumber[float] | AsText[str] | AsList[Vector], by_form("a number, a name or [x, y, z]")]
Direction = Annotated[AsText[Literal["x", "y", "z"]] | AsList[Vector], by_form("x, y, z or a vector")]


class Directed(Settings):
    member: Name | None = None
    """On a frame, the member along which distances are measured from its first joint."""
    direction: Direction = "x"
    """Of a motion, a force or a solid's strain; the axis of a rotation; or the way in which a member bends."""

    @field_validator("direction")
    @classmethod
    def _has_a_length(cls, direction: Any) -> Any:
        if not any(direction):
            raise InputError("a direction cannot be zero")
        return direction

    def unit_vector(self) -> Array:
        vector = np.eye(3)["xyz".index(self.direction)] if isinstance(self.direction, str) else np.array(self.direction)
        return np.asarray(vector / np.linalg.norm(vector))


class Place(Directed):
    at: Location
    """Where: a mass's number on a chain, a coordinate on a beam, a name, or [x, y, z]. Each structure says which."""

    @property
    def label(self) -> str:
        """`at` as a name."""
        return f"{self.at:.15g}" if isinstance(self.at, float) else str(self.at)

    def number(self, meaning: str) -> float:
        if not isinstance(self.at, float):
            raise InputError(f"must be {meaning}, not {self.at!r}", "at")
        return self.at

    def point(self, kind: Quantity) -> "Point":
        return Point(kind=kind, at=self.at, member=self.member, direction=self.direction)


class Point(Place):
    kind: Quantity
    """Acceleration is absolute; the rest are relative to the base."""
    fibre: Annotated[float | None, Unit("m")] = None
    """Of a member's strain or stress: how far from the neutral axis, against `direction`; by default the surface."""

    @property
    def unit(self) -> str:
        return UNITS[self.kind]

    @property
    def derivative(self) -> int:
        """How many times the structure's row is differentiated in time."""
        return {"velocity": 1, "acceleration": 2}.get(self.kind, 0)

    def require(self, owner: str, *kinds: str) -> None:
        if self.kind not in kinds:
            raise InputError(f"{owner} has no {self.kind}; choose from: {', '.join(kinds)}", "kind")

    def require_plain(self, owner: str) -> None:
        """For structures that have one direction and no members."""
        for key, default in ("member", None), ("direction", "x"):
            if getattr(self, key) != default:
                raise InputError(f"{key} does not apply to {owner}", key)

    def pose_weights(self) -> Array:
        """On a rigid point's three displacements and three rotations. A tilt is that of an upright line."""
        direction, none = self.unit_vector(), np.zeros(3)
        if self.kind in MOTIONS:
            return np.concatenate([direction, none])
        return np.concatenate([none, np.cross([0, 0, 1], direction) if self.kind == "tilt" else direction])
