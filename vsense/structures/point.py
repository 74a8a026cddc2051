"""A quantity at a place on a structure."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar, assert_never, get_args

import numpy as np
from pydantic import Field, field_validator, model_validator

from vsense.errors import InputError
from vsense.settings import AsList, AsNumber, AsText, Name, Settings, Unit, Vector, by_form
from vsense.statespace.arrays import Array
from vsense.structures.quantities import QUANTITIES, SURFACE, PointKind, Quantity, ResponseField, kinds_reading

GRAVITY = 9.80665
"""Standard gravity, in m/s2."""
PoseField = Literal["displacement", "tilt", "rotation"]
POSE_FIELDS: tuple[PoseField, ...] = get_args(PoseField)
"""The fields of a rigid point, such as a joint."""

Location = Annotated[AsNumber[float] | AsText[str] | AsList[Vector], by_form("a number, a name or [x, y, z]")]
Direction = Annotated[AsText[Literal["x", "y", "z"]] | AsList[Vector], by_form("x, y, z or a vector")]
Heading = Annotated[float, Field(ge=-360, le=360)]
_Some = TypeVar("_Some", bound=ResponseField)


def compass_vector(heading: float) -> Array:
    """The level unit vector (3,) towards a heading in degrees, clockwise from north. x is east and y is north."""
    angle = math.radians(heading)
    # Rounded, so that east has no part along y, which a planar structure would refuse.
    return np.array([round(math.sin(angle), 15) + 0.0, round(math.cos(angle), 15) + 0.0, 0.0])


class Directed(Settings):
    """The keys that say which way a quantity is read, or a load acts."""

    member: Name | None = None
    """On a frame, the member along which distances are measured from its first joint."""
    direction: Direction = "x"
    """Of a motion, a force or a solid's strain; the axis of a rotation; or the way in which a member bends."""
    heading: Annotated[Heading | None, Unit("deg")] = None
    """In place of `direction`: a compass heading, clockwise from north, where x is east and y is north.
    That of a member's strain or stress is the side of the section on which it lies."""

    @field_validator("direction")
    @classmethod
    def _has_a_length(cls, direction: Any) -> Any:
        if not any(direction):
            raise InputError("a direction cannot be zero")
        return direction

    @model_validator(mode="after")
    def _points_one_way(self) -> Self:
        if self.heading is not None and self.direction != "x":
            raise InputError("give direction or heading, not both", "heading")
        return self

    def unit_vector(self) -> Array:
        """The direction as a vector (3,) of length one."""
        if self.heading is not None:
            return compass_vector(self.heading)
        if isinstance(self.direction, str):
            return np.eye(3)["xyz".index(self.direction)]
        return np.asarray(np.array(self.direction) / np.linalg.norm(self.direction))

    def plain_direction(self) -> Any:
        """The value of `direction` that says the same without a heading."""
        if self.heading is None:
            return self.direction
        vector = self.unit_vector().tolist()
        return "x" if vector == [1, 0, 0] else vector


class Place(Directed):
    """A spot on a structure, with a direction."""

    at: Location
    """Where: a mass's number on a chain, a coordinate on a beam, a name, or [x, y, z]. Each structure says which."""

    @property
    def label(self) -> str:
        """`at` as a name."""
        return f"{self.at:.15g}" if isinstance(self.at, float) else str(self.at)

    def number(self, meaning: str) -> float:
        """`at` as a number. `meaning` tells the user which number was wanted, if it is none."""
        if not isinstance(self.at, float):
            raise InputError(f"must be {meaning}, not {self.at!r}", "at")
        return self.at

    def point(self, kind: PointKind) -> "Point":
        """A quantity at this place."""
        return Point(kind=kind, at=self.at, member=self.member, direction=self.plain_direction())


class Term(Settings):
    """A further place in a sum. Its member and its direction are those of the first place, unless it gives them."""

    at: Location
    """Where it is, as for the first place."""
    factor: float = 1.0
    """Multiplies the quantity at this place."""
    member: Name | None = None
    """On a frame, the member along which `at` is measured, if it is another."""
    direction: Direction | None = None
    """The direction at this place, if it is another."""
    heading: Annotated[Heading | None, Unit("deg")] = None
    """The compass heading at this place, if it is another."""

    @model_validator(mode="after")
    def _points_one_way(self) -> Self:
        if self.heading is not None and self.direction is not None:
            raise InputError("give direction or heading, not both", "heading")
        if self.direction is not None and not any(self.direction):
            raise InputError("a direction cannot be zero", "direction")
        return self


class Part(NamedTuple):
    """One of the plain points that a point is the weighted sum of."""

    weight: float
    point: "Point"
    key: tuple[str | int, ...] = ()
    """Where the study gives it, below the whole point."""


class Point(Place):
    """A quantity at a place, or a weighted sum of that quantity at several places.

    The drift of a building's third storey is `{kind: displacement, at: 3, minus: [{at: 2}]}`. Structures never see
    such sums, headings or accelerometers: they are asked for the rows of the `parts`.
    """

    kind: PointKind
    """Acceleration is absolute; the rest are relative to the base. An `accelerometer` reads the acceleration less
    gravity times the tilt, as a real one does. A `gyroscope` reads the rate of tilt, in rad/s."""
    fibre: Annotated[float | None, Unit("m")] = None
    """Of a member's strain or stress: how far from the neutral axis, against `direction`; by default the surface."""
    plus: list[Term] = Field(default_factory=list)
    """Places at which the same quantity is added."""
    minus: list[Term] = Field(default_factory=list)
    """Places at which the same quantity is subtracted, as for a storey's drift."""
    factor: float = 1.0
    """Multiplies the whole sum: 0.5 makes the mean of two places."""

    @property
    def quantity(self) -> Quantity:
        """What its kind stands for."""
        return QUANTITIES[self.kind]

    @property
    def field(self) -> ResponseField:
        """The field whose row it has: a velocity has that of the displacement."""
        return self.quantity.field

    @property
    def field_unit(self) -> str:
        """The SI unit of that field."""
        return QUANTITIES[self.field].unit

    @property
    def unit(self) -> str:
        """The SI unit of the quantity."""
        return self.quantity.unit

    @property
    def derivative(self) -> int:
        """How many times the structure's row is differentiated in time."""
        return self.quantity.derivative

    @property
    def is_angular_rate(self) -> bool:
        """Whether it is a rate of a tilt or a rotation."""
        return self.field in ("tilt", "rotation") and self.derivative > 0

    @property
    def derived(self) -> bool:
        """Whether it is more than one row of the structure."""
        return bool(self.plus or self.minus) or self.factor != 1 or self.quantity.feels_gravity

    def unit_vector(self) -> Array:
        vector = super().unit_vector()
        # A section is stretched on the side that it bends away from.
        return 0.0 - vector if self.heading is not None and self.kind in SURFACE else vector

    def parts(self) -> list[Part]:
        """The plain points whose weighted sum this is."""
        direction = self.plain_direction()
        first = Point(kind=self.kind, at=self.at, member=self.member, direction=direction, fibre=self.fibre)
        parts = [Part(self.factor, first)]
        for key, sign in ("plus", 1), ("minus", -1):
            for i, term in enumerate(getattr(self, key)):
                parts.append(Part(sign * self.factor * term.factor, first._moved_to(term), (key, i)))
        if self.quantity.feels_gravity:
            return [reading for part in parts for reading in _accelerometer_parts(part)]
        return parts

    def _moved_to(self, term: Term) -> "Point":
        direction = term.direction or self.direction
        if term.heading is not None:
            direction = Point(kind=self.kind, at=term.at, heading=term.heading).plain_direction()
        return self.model_copy(update={"at": term.at, "member": term.member or self.member, "direction": direction})

    def require(self, owner: str, *kinds: str) -> None:
        """Raise `InputError` unless the quantity is one of the `kinds` that the structure `owner` has."""
        if self.kind in kinds:
            return
        lacking = self.kind if self.field in (self.kind, *kinds) else f"{self.field}, and so no {self.kind}"
        raise InputError(f"{owner} has no {lacking}; choose from: {', '.join(kinds)}", "kind")

    def field_among(self, owner: str, fields: Sequence[_Some]) -> _Some:
        """Its field, or `InputError` if that is none of the `fields` that the structure `owner` has."""
        self.require(owner, *kinds_reading(*fields))
        return next(field for field in fields if field == self.field)

    def require_plain(self, owner: str) -> None:
        """For structures that have one direction and no members."""
        for key, default in ("member", None), ("direction", "x"):
            if getattr(self, key) != default:
                raise InputError(f"{key} does not apply to {owner}", key)

    def pose_weights(self) -> Array:
        """Weights (6,) on a rigid point's displacements and rotations. A tilt is that of an upright line."""
        direction = self.unit_vector()
        field = self.field_among("a rigid point", POSE_FIELDS)
        match field:
            case "displacement":
                return np.concatenate([direction, np.zeros(3)])
            case "tilt":
                return np.concatenate([np.zeros(3), np.cross([0, 0, 1], direction)])
            case "rotation":
                return np.concatenate([np.zeros(3), direction])
            case _:
                assert_never(field)

    def share_along_x(self) -> float:
        """How much it reads when the whole structure moves one metre along x."""
        return float(self.unit_vector()[0]) if self.field == "displacement" else 0.0


def _accelerometer_parts(part: Part) -> list[Part]:
    """a - g tilt: a sensor that leans forwards feels gravity pull its proof mass forwards, as braking would."""
    weight, point, key = part
    parts = [Part(weight, point.model_copy(update={"kind": "acceleration"}), key)]
    east, north, _ = point.unit_vector()
    level_share = float(np.hypot(east, north))
    if level_share:
        # A rotation and no `tilt`, which on a level member is its slope and not the lean of an upright line.
        tilt = point.model_copy(update={"kind": "rotation", "direction": [0.0 - float(north), float(east), 0.0]})
        parts.append(Part(-GRAVITY * level_share * weight, tilt, key))
    return parts


class Sums(NamedTuple):
    """Points as weighted sums of plain ones."""

    plain: list[Point]
    weights: Array
    """One for each plain point."""
    owners: Array
    """For each plain point, the index of the point that it is part of. They never fall."""

    def of(self, rows: Array) -> Array:
        """The points' rows (..., points, k) from the plain points' (..., plain points, k)."""
        weighted = rows * self.weights[:, None]
        if not len(self.owners) or self.owners[-1] == len(self.owners) - 1:  # Each point is one plain one.
            return np.asarray(weighted)
        firsts = np.flatnonzero(np.diff(self.owners, prepend=-1))
        return np.asarray(np.add.reduceat(weighted, firsts, axis=-2))


def as_sums(points: Sequence[Point]) -> Sums:
    """Split `points` into the plain ones that a structure has rows for."""
    parts = [(owner, part) for owner, point in enumerate(points) for part in point.parts()]
    weights = np.array([part.weight for _, part in parts], float)
    owners = np.array([owner for owner, _ in parts], int)
    return Sums([part.point for _, part in parts], weights, owners)
