"""A frame in space."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from vsense import limits
from vsense.errors import InputError, nearest, within
from vsense.formats.subdyn import Soil
from vsense.settings import Count, Name, NonNegative, Settings, Unit, Vector
from vsense.statespace.arrays import Array
from vsense.structures.base import Lane
from vsense.structures.frames.element import Theory
from vsense.structures.frames.members import Layout, Members, Station, station_along
from vsense.structures.frames.skeleton import Lump, Skeleton
from vsense.structures.point import Place
from vsense.structures.section import Section

Freedom = Literal["x", "y", "z", "rx", "ry", "rz"]
FREEDOMS: tuple[Freedom, ...] = ("x", "y", "z", "rx", "ry", "rz")
DIVISIONS = 2


class FrameMember(Settings):
    """A straight beam between two joints."""

    joints: Annotated[list[Name], Field(min_length=2, max_length=2)]
    """The names of its first and last joint."""
    section: Name
    """The name of one of the frame's `sections`."""
    elements: Count | None = None
    """How many elements it has, if not the frame's `divisions`."""
    theory: Theory | None = None
    """Its beam theory, if not the frame's."""


class JointMass(Settings):
    """A rigid mass on a joint."""

    at: Name
    """The name of the joint."""
    mass: Annotated[NonNegative, Unit("kg")]
    """The mass that is added at the joint."""
    inertia: Annotated[list[NonNegative], Field(min_length=3, max_length=3), Unit("kg m2")] = Field(
        default=[0.0, 0.0, 0.0]
    )
    """The moments of inertia about x, y and z through its own centre."""
    offset: Annotated[Vector, Unit("m")] = Field(default=[0.0, 0.0, 0.0])
    """Where its centre lies, from the joint."""


class JointSupport(Settings):
    """What holds a joint to the ground."""

    at: Name
    """The name of the joint."""
    fixed: list[Freedom] = Field(default=list(FREEDOMS))
    """The freedoms that are held, unless they have a spring."""
    springs: dict[Freedom, NonNegative] = Field(default_factory=dict)
    """By freedom, a stiffness in N/m or N m/rad."""


class Design(NamedTuple):
    """The parts of a frame, under the names of its keys."""

    joints: Mapping[str, list[float]] = {}
    sections: Mapping[str, Section] = {}
    members: Mapping[str, FrameMember] = {}
    supports: Sequence[JointSupport] = ()
    masses: Sequence[JointMass] = ()
    rigid_links: Mapping[str, list[str]] = {}
    soils: Mapping[str, Soil] = {}
    """By joint, the soil's matrices that belong to its support."""


class Frame(Members):
    """Members between joints, with z up. `at` is a joint, a distance along `member`, or [x, y, z] on a member."""

    joints: Annotated[dict[str, Vector], Unit("m")] = Field(default_factory=dict)
    """Each joint's [x, y, z], by name."""
    sections: dict[str, Section] = Field(default_factory=dict)
    """Cross-sections, by name."""
    members: dict[str, FrameMember] = Field(default_factory=dict)
    """Members, by name."""
    supports: list[JointSupport] = Field(default_factory=list)
    """A later support of a joint replaces an earlier one."""
    masses: list[JointMass] = Field(default_factory=list)
    """Point masses."""
    rigid_links: dict[str, list[Name]] = Field(default_factory=dict)
    """By joint, the joints that follow it as one rigid body."""
    divisions: Count = DIVISIONS
    """Elements per member."""
    symmetric: bool = False
    """Keep only the motions that are symmetric about y = 0, which leaves out side-to-side and torsional modes."""

    def design(self) -> Design:
        """The parts that a subclass supplies, before the frame's own keys add to them."""
        return Design()

    def build(self) -> Layout:
        design = self.design()
        # Joints and members are sorted, so that their order in the file cannot change a result.
        places = dict(sorted({**design.joints, **self.joints}.items()))
        skeleton = Skeleton(self.gravity, [np.array(place) for place in places.values()], symmetric=self.symmetric)
        layout = Layout(skeleton, {name: i for i, name in enumerate(places)}, {})
        sections = {**design.sections, **self.sections}
        for name, member in sorted({**design.members, **self.members}.items()):
            with within("members", name):
                layout.members[name] = self._add(layout, member, sections)
        if not layout.members:
            raise InputError("a frame needs members", "members")

        # Counted so that the study's own start at 0, as its keys do.
        for i, mass in enumerate([*design.masses, *self.masses], -len(design.masses)):
            node = _joint(layout, mass.at, "masses", i, "at")
            skeleton.lumps.append(Lump(node, mass.mass, np.array(mass.inertia), np.array(mass.offset)))
        self._add_supports(layout, design)
        self._add_links(layout, design)
        return layout

    def _add(self, layout: Layout, member: FrameMember, sections: dict[str, Section]) -> range:
        skeleton = layout.skeleton
        first, last = (_joint(layout, end, "joints") for end in member.joints)
        if member.section not in sections:
            raise InputError(f"unknown section '{member.section}'; {nearest(member.section, sections)}", "section")
        if np.array_equal(skeleton.nodes[first], skeleton.nodes[last]):
            raise InputError("the member has no length", "joints")
        count = member.elements or self.divisions or DIVISIONS
        limits.require("elements", count)
        cuts = np.linspace(0, 1, count + 1)
        theory = member.theory or self.theory or "euler_bernoulli"
        return self.add_member(skeleton, first, last, sections[member.section], cuts, theory)

    def _add_supports(self, layout: Layout, design: Design) -> None:
        skeleton = layout.skeleton
        listed = enumerate([*design.supports, *self.supports], -len(design.supports))
        supports = {_joint(layout, support.at, "supports", i, "at"): support for i, support in listed}
        replaced = {support.at for support in self.supports}
        skeleton.soils = {layout.joints[name]: soil for name, soil in design.soils.items() if name not in replaced}
        for node, support in supports.items():
            skeleton.fixed |= {(node, FREEDOMS.index(name)) for name in support.fixed if name not in support.springs}
            skeleton.springs.append((node, [support.springs.get(name, 0.0) for name in FREEDOMS]))
            if support.springs or node in skeleton.soils:
                skeleton.supports[node] = "spring"
            else:
                skeleton.supports[node] = "clamp" if "ry" in support.fixed else "pin"

    def _add_links(self, layout: Layout, design: Design) -> None:
        skeleton = layout.skeleton
        leaders = [*{**design.rigid_links, **self.rigid_links}]
        for leader in leaders:
            for name in design.rigid_links.get(leader, []) + self.rigid_links.get(leader, []):
                node = _joint(layout, name, "rigid_links", leader)
                if node in skeleton.leaders or node in skeleton.supports or name in leaders:
                    raise InputError(
                        f"'{name}' cannot follow, as it leads, follows or is supported already", "rigid_links", leader
                    )
                skeleton.leaders[node] = _joint(layout, leader, "rigid_links", leader)

    def locate(self, layout: Layout, place: Place) -> Station | int:
        skeleton, _, members = layout
        if place.member is None:
            if isinstance(place.at, list):
                return _nearest_station(skeleton, place.at)
            return _joint(layout, place.label, "at")
        if place.member not in members:
            raise InputError(f"unknown member '{place.member}'; {nearest(place.member, members)}", "member")
        found = station_along(skeleton, members[place.member], place.number("a distance along the member, in m"))
        if found is None:
            length = sum(skeleton.elements[i].length for i in members[place.member])
            raise InputError(f"{place.label} is off the member, which is {length:.6g} m long", "at")
        return found

    def place_on(self, member: str, distance: float, position: Array) -> Place:
        return Place(at=float(distance), member=member)

    def lane_along(self, members: list[str]) -> Lane:
        skeleton, _, elements = self.layout()
        if not members:
            raise InputError("list the `members` that the load travels along", "members")
        for i, name in enumerate(members):
            if name not in elements:
                raise InputError(f"unknown member '{name}'; {nearest(name, elements)}", "members", i)
        for i, (earlier, later) in enumerate(pairwise(members), 1):
            if skeleton.connections[elements[earlier][-1]][1] != skeleton.connections[elements[later][0]][0]:
                raise InputError(f"the first joint of '{later}' must be the last of '{earlier}'", "members", i)
        return self._lane_over(members)


def _joint(layout: Layout, name: str, *key: str | int) -> int:
    if name not in layout.joints:
        raise InputError(f"unknown joint '{name}'; {nearest(name, layout.joints)}", *key)
    return layout.joints[name]


def _nearest_station(skeleton: Skeleton, point: list[float]) -> Station:
    """The point must lie within a member, or close to its axis."""
    ends = np.array([element.ends for element in skeleton.elements])
    starts = ends[:, 0]
    spans = ends[:, 1] - starts
    fractions = np.clip(np.sum((point - starts) * spans, axis=1) / np.sum(spans**2, axis=1), 0, 1)
    distances = np.linalg.norm(starts + fractions[:, None] * spans - point, axis=1)
    i = int(np.argmin(distances))
    element = skeleton.elements[i]
    diameter = element.properties(fractions[[i]]).diameter[0]
    if distances[i] > np.fmax(0.51 * diameter, 0.01 * element.length):
        raise InputError(f"{point} is off the structure, {distances[i]:.3g} m from the nearest member", "at")
    return Station(i, float(fractions[i]))
