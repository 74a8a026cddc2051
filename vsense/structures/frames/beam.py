"""A planar beam."""

from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from vsense import limits
from vsense.errors import InputError
from vsense.settings import Count, NonNegative, Positive, Settings, Unit
from vsense.statespace.arrays import Array
from vsense.structures.frames.members import Layout, Members, along
from vsense.structures.frames.skeleton import Lump, Skeleton
from vsense.structures.point import Place, Point
from vsense.structures.section import Section


class Segment(Section):
    """A length of a beam, with the keys of a section."""

    length: Annotated[Positive, Unit("m")]
    """The segment's length."""
    elements: Count | None = None
    """By default its share of the beam's."""


class BeamMass(Settings):
    at: Annotated[float, Unit("m")]
    """The coordinate along the beam."""
    mass: Annotated[NonNegative, Unit("kg")]
    """The mass that is added there."""
    rotary_inertia: Annotated[NonNegative, Unit("kg m2")] = 0.0
    """About its own centre."""
    offset: Annotated[float, Unit("m")] = 0.0
    """How far its centre lies beyond `at`, on a rigid arm."""


class BeamSupport(Settings):
    at: Annotated[float, Unit("m")]
    """The coordinate along the beam."""
    kind: Literal["clamped", "pinned", "springs"] = "clamped"
    """A pinned support may have a rotational spring too."""
    stiffness: Annotated[NonNegative, Unit("N/m")] = 0.0
    """Lateral."""
    rotational_stiffness: Annotated[NonNegative, Unit("N m/rad")] = 0.0
    """The stiffness of a spring against rotation."""


class Beam(Members):
    """Segments in a row along z, bending towards x. `at` is z.

    A load towards +x at the top gives a positive tilt and moment, and a positive strain on the -x side.
    """

    segments: Annotated[list[Segment], Field(min_length=1)]
    """From the start upwards."""
    start: Annotated[float, Unit("m")] = 0.0
    """Where the first segment begins."""
    elements: Count = 40
    """About how many in all. Nodes are added at masses, supports and the water's surface."""
    supports: list[BeamSupport] | None = None
    """By default the start is clamped."""
    masses: list[BeamMass] = Field(default_factory=list)
    """Point masses."""
    axial: bool = False
    """Let it stretch too, held along z at its start. That adds axial modes."""

    def _edges(self) -> Array:
        return self.start + np.cumsum([0.0, *(segment.length for segment in self.segments)])

    def _require_on(self, at: float, *key: str | int) -> None:
        low, high = self._edges()[[0, -1]]
        if not low - 1e-9 * (high - low) <= at <= high + 1e-9 * (high - low):
            raise InputError(f"{at:g} is off the structure, which runs from {low:g} to {high:g} m", *key, "at")

    def build(self) -> Layout:
        edges, skeleton = self._edges(), Skeleton(self.gravity)
        supports = [BeamSupport(at=self.start)] if self.supports is None else self.supports
        marks = [self.water.level, self.water.seabed or self.water.level] if self.water else []
        for key, items in ("supports", [s.at for s in supports]), ("masses", [m.at for m in self.masses]):
            for i, at in enumerate(items):
                self._require_on(at, key, i)
                marks.append(at)
        skeleton.nodes += [np.array([0, 0, z]) for z in edges]
        for i, segment in enumerate(self.segments):
            count = segment.elements or self.elements * segment.length / (edges[-1] - edges[0])
            limits.require("elements", count)
            stops, cuts = [0.0], [0.0]
            for mark in sorted((np.array(marks) - edges[i]) / segment.length):
                # A sliver of an element would ruin the matrices' condition.
                stops += [mark] if stops[-1] + 1e-3 / count < mark < 1 - 1e-3 / count else []
            for low, high in pairwise([*stops, 1.0]):
                cuts += np.linspace(low, high, max(1, round(count * (high - low))) + 1)[1:].tolist()
            self.add_member(skeleton, i, i + 1, segment, np.array(cuts))
        heights, nodes = np.array(skeleton.nodes)[:, 2], range(len(skeleton.nodes))

        def node_at(at: float) -> int:
            return int(np.argmin(np.abs(heights - at)))

        skeleton.fixed |= {(node, i) for node in nodes for i in (1, 3, 5)} | {(0, 2)}
        skeleton.unused |= set() if self.axial else {(node, 2) for node in nodes}
        for support in supports:
            held = {"clamped": (0, 4), "pinned": (0,), "springs": ()}[support.kind]
            skeleton.fixed |= {(node_at(support.at), i) for i in held}
            skeleton.supports[node_at(support.at)] = "clamp" if len(held) == 2 else "pin" if held else "spring"
            skeleton.springs.append(
                (node_at(support.at), [support.stiffness, 0, 0, 0, support.rotational_stiffness, 0])
            )
        for lump in self.masses:
            inertia, offset = np.array([0, lump.rotary_inertia, 0]), np.array([0, 0, lump.offset])
            skeleton.lumps.append(Lump(node_at(lump.at), lump.mass, inertia, offset))
        return Layout(skeleton, {}, {"": range(len(skeleton.elements))})

    def locate(self, layout: Layout, place: Place) -> tuple[int, float]:
        if place.member is not None:
            raise InputError("a beam has no members; `at` is the coordinate along it", "member")
        self._require_on(at := place.number("a coordinate along the beam, in m"))
        found = along(layout.skeleton, layout.members[""], float(np.clip(at, *self._edges()[[0, -1]])) - self.start)
        assert found
        return found

    def place_on(self, member: str, distance: float, position: Array) -> Place:
        return Place(at=float(position[2]))

    def row(self, point: Point) -> Array:
        across, along_it = np.abs(point.unit_vector()[1:]) > 0
        if point.kind != "rotation" and across:
            raise InputError("a beam moves in the x-z plane; use a frame for y", "direction")
        if not self.axial and (point.kind == "axial_force" or (along_it and point.kind != "rotation")):
            raise InputError("this needs `axial: true` on the beam", "direction" if along_it else "kind")
        return super().row(point)
