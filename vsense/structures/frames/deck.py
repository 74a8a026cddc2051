"""A level beam, such as the deck of a bridge."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.settings import Count, Unit
from vsense.statespace.arrays import Array
from vsense.structures.base import Lane
from vsense.structures.frames.beam import Beam, BeamSupport, Segment
from vsense.structures.frames.members import Layout, Members
from vsense.structures.point import Point
from vsense.structures.quantities import QUANTITIES


class DeckSupport(BeamSupport):
    """A bearing on an abutment or a pier."""

    at: Annotated[float, Unit("m")]
    """The coordinate along the deck."""
    kind: Literal["clamped", "pinned", "springs"] = "pinned"
    """A pinned support may have a rotational spring too."""


class Deck(Beam):
    """Segments in a row along x, which bend up and down. `at` is x, and z is up.

    Motions and forces take `direction: z`. Sagging is a positive moment, and `fibre` is the depth below the neutral
    axis. A deck neither stretches, twists nor bends sideways.
    """

    point_kinds = QUANTITIES
    along: ClassVar[int] = 0
    across: ClassVar[int] = 2

    segments: Annotated[list[Segment], Field(min_length=1)]
    """The deck's lengths, from left to right. They need not end at the supports."""
    elements: Count = 60
    """About how many elements it has in all. Nodes are added at masses and supports."""
    supports: list[DeckSupport] | None = None  # type: ignore[assignment]
    """By default both ends are pinned."""

    @model_validator(mode="after")
    def _only_bends(self) -> Self:
        if self.axial:
            raise InputError("a deck only bends; use a frame to let it stretch", "axial")
        if self.water:
            raise InputError("a deck stands clear of the water; use a frame for its piers", "water")
        return self

    def _default_supports(self) -> list[BeamSupport]:
        return [DeckSupport(at=float(end)) for end in self._edges()[[0, -1]]]

    def build(self) -> Layout:
        layout = super().build()
        layout.skeleton.shaken_along = self.across
        return layout

    def row(self, point: Point) -> Array:
        return Members.row(self, point)

    def nodal_row(self, point: Point) -> Array:
        if point.field == "axial_force":
            raise InputError("a deck only bends; use a frame for its axial force", "kind")
        if point.field == "rotation":
            if not point.unit_vector()[1]:
                raise InputError("a deck turns about y: give that axis, or use a tilt", "direction")
        elif point.field != "displacement" and point.plain_direction() == "x":
            # It bends in one plane, so a section's quantities need no direction.
            point = point.model_copy(update={"direction": "z", "heading": None})
        elif point.unit_vector()[:2].any():
            raise InputError("a deck moves up and down: give `direction: z`, or use a frame", "direction")
        return super().nodal_row(point)

    def lane_along(self, members: list[str]) -> Lane:
        if members:
            raise InputError("a deck has no members; its loads cross it from end to end", "members")
        return self._lane_over([""])
