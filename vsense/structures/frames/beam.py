"""A planar beam."""

from itertools import pairwise
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from vsense import limits
from vsense.errors import InputError
from vsense.settings import Count, NonNegative, Positive, Settings, Unit
from vsense.statespace.arrays import Array
from vsense.structures.frames.members import Layout, Members, Station, station_along
from vsense.structures.frames.skeleton import Lump, Skeleton
from vsense.structures.point import Place, Point
from vsense.structures.quantities import QUANTITIES
from vsense.structures.section import Section

_OUT_OF_PLANE = (1, 3, 5)
_TURNING = 4
"""Among a node's six motions, the rotation in the beam's plane."""
_SYMBOLS: dict[str, Literal["clamp", "pin", "spring"]] = {"clamped": "clamp", "pinned": "pin", "springs": "spring"}
SHORTEST = 1e-3
"""No node is added within this share of an element from another, which would ruin the matrices' condition."""


class Segment(Section):
    """A length of a beam, with the keys of a section."""

    length: Annotated[Positive, Unit("m")]
    """The segment's length."""
    elements: Count | None = None
    """How many elements it has; by default its share of the beam's."""


class BeamMass(Settings):
    """A rigid mass on a beam."""

    at: Annotated[float, Unit("m")]
    """The coordinate along the beam."""
    mass: Annotated[NonNegative, Unit("kg")]
    """The mass that is added there."""
    rotary_inertia: Annotated[NonNegative, Unit("kg m2")] = 0.0
    """The moment of inertia about its own centre."""
    offset: Annotated[float, Unit("m")] = 0.0
    """How far its centre lies beyond `at`, on a rigid arm."""


class BeamSupport(Settings):
    """What holds a point of a beam to the ground."""

    at: Annotated[float, Unit("m")]
    """The coordinate along the beam."""
    kind: Literal["clamped", "pinned", "springs"] = "clamped"
    """A pinned support may have a rotational spring too."""
    stiffness: Annotated[NonNegative, Unit("N/m")] = 0.0
    """The stiffness of a spring across the beam."""
    rotational_stiffness: Annotated[NonNegative, Unit("N m/rad")] = 0.0
    """The stiffness of a spring against rotation."""


class Beam(Members):
    """Segments in a row along z, bending towards x. `at` is z.

    A load towards +x at the top gives a positive tilt and moment, and a positive strain on the -x side.
    For a level span, use a `deck`.
    """

    point_kinds = QUANTITIES
    along: ClassVar[int] = 2
    """The axis on which it lies."""
    across: ClassVar[int] = 0
    """The axis towards which it bends."""

    segments: Annotated[list[Segment], Field(min_length=1)]
    """The beam's lengths, from the start upwards."""
    start: Annotated[float, Unit("m")] = 0.0
    """Where the first segment begins."""
    elements: Count = 40
    """About how many elements it has in all. Nodes are added at masses, supports and the water's surface."""
    supports: list[BeamSupport] | None = None
    """By default the start is clamped."""
    masses: list[BeamMass] = Field(default_factory=list)
    """Point masses."""
    axial: bool = False
    """Let it stretch too, held along z at its start. That adds axial modes."""

    def _edges(self) -> Array:
        """The coordinates at which the segments begin and end."""
        return self.start + np.cumsum([0.0, *(segment.length for segment in self.segments)])

    def _require_on(self, at: float, *key: str | int) -> None:
        low, high = self._edges()[[0, -1]]
        if not low - 1e-9 * (high - low) <= at <= high + 1e-9 * (high - low):
            raise InputError(f"{at:g} is off the structure, which runs from {low:g} to {high:g} m", *key, "at")

    def _supports(self) -> list[BeamSupport]:
        return self._default_supports() if self.supports is None else self.supports

    def _default_supports(self) -> list[BeamSupport]:
        return [BeamSupport(at=self.start)]

    def _marks(self) -> Array:
        """The coordinates at which there must be a node."""
        for i, support in enumerate(self._supports()):
            self._require_on(support.at, "supports", i)
        for i, mass in enumerate(self.masses):
            self._require_on(mass.at, "masses", i)
        marks = [support.at for support in self._supports()] + [mass.at for mass in self.masses]
        if self.water:
            marks += [self.water.level, self.water.seabed or self.water.level]
        return np.sort(marks)

    def build(self) -> Layout:
        edges = self._edges()
        marks = self._marks()
        axis = np.eye(3)[self.along]
        skeleton = Skeleton(self.gravity, [edge * axis + 0.0 for edge in edges])
        for i, segment in enumerate(self.segments):
            count = segment.elements or self.elements * segment.length / (edges[-1] - edges[0])
            limits.require("elements", count)
            self.add_member(skeleton, i, i + 1, segment, _cuts((marks - edges[i]) / segment.length, count), self.theory)
        coordinates = np.array(skeleton.nodes)[:, self.along]

        def node_at(at: float) -> int:
            return int(np.argmin(np.abs(coordinates - at)))

        nodes = range(len(coordinates))
        skeleton.fixed = {(node, i) for node in nodes for i in _OUT_OF_PLANE} | {(0, self.along)}
        if not self.axial:
            skeleton.unused = {(node, self.along) for node in nodes}
        held = {"clamped": [self.across, _TURNING], "pinned": [self.across], "springs": []}
        for support in self._supports():
            node = node_at(support.at)
            skeleton.fixed |= {(node, i) for i in held[support.kind]}
            stiffnesses = [0.0] * 6
            stiffnesses[self.across] = support.stiffness
            stiffnesses[_TURNING] = support.rotational_stiffness
            skeleton.springs.append((node, stiffnesses))
            skeleton.supports[node] = _SYMBOLS[support.kind]
        for mass in self.masses:
            inertia = np.array([0, mass.rotary_inertia, 0])
            skeleton.lumps.append(Lump(node_at(mass.at), mass.mass, inertia, mass.offset * axis + 0.0))
        return Layout(skeleton, {}, {"": range(len(skeleton.elements))})

    def locate(self, layout: Layout, place: Place) -> Station:
        if place.member is not None:
            raise InputError("a beam has no members; `at` is the coordinate along it", "member")
        at = place.number("a coordinate along the beam, in m")
        self._require_on(at)
        distance = float(np.clip(at, self.start, self._edges()[-1])) - self.start
        found = station_along(layout.skeleton, layout.members[""], distance)
        assert found
        return found

    def place_on(self, member: str, distance: float, position: Array) -> Place:
        return Place(at=float(position[self.along]))

    def row(self, point: Point) -> Array:
        _, along_y, along_z = point.unit_vector()
        if point.field != "rotation":
            if along_y:
                raise InputError("a beam moves in the x-z plane; use a tower or a frame for y", "direction")
            if along_z and not self.axial:
                level = "for a level span whose z is up, give the structure `kind: deck`"
                raise InputError(f"z runs along a beam; {level}; to let a beam stretch, `axial: true`", "direction")
        if point.field == "axial_force" and not self.axial:
            raise InputError("this needs `axial: true` on the beam", "kind")
        return super().row(point)


def _cuts(marks: Array, count: float) -> Array:
    """The ends of about `count` elements, as fractions of a segment. They include the rising `marks` within it."""
    stops = [0.0]
    for mark in marks:
        if stops[-1] + SHORTEST / count < mark < 1 - SHORTEST / count:
            stops.append(mark)
    cuts = [0.0]
    for low, high in pairwise([*stops, 1.0]):
        elements = max(1, round(count * (high - low)))
        cuts += np.linspace(low, high, elements + 1)[1:].tolist()
    return np.array(cuts)
