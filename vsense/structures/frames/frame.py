"""A frame in space."""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from vsense import limits
from vsense.errors import InputError, nearest, within
from vsense.settings import Count, Name, NonNegative, Settings, Unit, Vector
from vsense.statespace.arrays import Array
from vsense.structures.frames.members import Layout, Members, along
from vsense.structures.frames.skeleton import Lump, Skeleton
from vsense.structures.point import Place
from vsense.structures.section import Section

Freedom = Literal["x", "y", "z", "rx", "ry", "rz"]
FREEDOMS: tuple[Freedom, ...] = ("x", "y", "z", "rx", "ry", "rz")


class FrameMember(Settings):
    joints: Annotated[list[Name], Field(min_length=2, max_length=2)]
    """Its first and last."""
    section: Name
    """One of `sections`."""
    elements: Count | None = None
    """If not the frame's `divisions`."""


class JointMass(Settings):
    at: Name
    """A joint."""
    mass: Annotated[NonNegative, Unit("kg")]
    """The mass that is added at the joint."""
    inertia: Annotated[list[NonNegative], Field(min_length=3, max_length=3), Unit("kg m2")] = Field(
        default=[0.0, 0.0, 0.0]
    )
    """About x, y and z through its own centre."""
    offset: Annotated[Vector, Unit("m")] = Field(default=[0.0, 0.0, 0.0])
    """Of its centre from the joint."""


class JointSupport(Settings):
    at: Name
    """A joint."""
    fixed: list[Freedom] = Field(default=list(FREEDOMS))
    """What is held, unless it has a spring."""
    springs: dict[Freedom, NonNegative] = Field(default_factory=dict)
    """Stiffnesses in N/m or N m/rad."""


class Drawing(NamedTuple):
    joints: dict[str, list[float]]
    sections: dict[str, Section]
    members: dict[str, FrameMember]
    supports: list[JointSupport]
    masses: list[JointMass]
    rigid_links: dict[str, list[str]]


class Frame(Members):
    """Members between joints, with z up. `at` is a joint, a distance along `member`, or [x, y, z] on a member."""

    joints: Annotated[dict[str, Vector], Unit("m")] = Field(default_factory=dict)
    """By name."""
    sections: dict[str, Section] = Field(default_factory=dict)
    """By name."""
    members: dict[str, FrameMember] = Field(default_factory=dict)
    """By name."""
    supports: list[JointSupport] = Field(default_factory=list)
    """A later support of a joint replaces an earlier one."""
    masses: list[JointMass] = Field(default_factory=list)
    """Point masses."""
    rigid_links: dict[str, list[Name]] = Field(default_factory=dict)
    """By joint, the joints that follow it as one rigid body."""
    divisions: Count = 2
    """Elements per member."""
    symmetric: bool = False
    """Keep only the motions that are symmetric about y = 0, which leaves out side-to-side and torsional modes."""

    def given(self) -> Drawing:
        """What a subclass draws, before the frame's own keys add to it."""
        return Drawing({}, {}, {}, [], [], {})

    def build(self) -> Layout:
        given, skeleton = self.given(), Skeleton(self.gravity, symmetric=self.symmetric)
        # Sorted, so that their order in the file cannot change a result.
        places, sections = dict(sorted((given.joints | self.joints).items())), given.sections | self.sections
        joints, members = {name: i for i, name in enumerate(places)}, {}
        skeleton.nodes += [np.array(place) for place in places.values()]

        def joint(name: str, *key: str | int) -> int:
            if name not in joints:
                raise InputError(f"unknown joint '{name}'; {nearest(name, joints)}", *key)
            return joints[name]

        for name, member in sorted((given.members | self.members).items()):
            with within("members", name):
                first, last = (joint(end, "joints") for end in member.joints)
                if member.section not in sections:
                    raise InputError(
                        f"unknown section '{member.section}'; {nearest(member.section, sections)}", "section"
                    )
                if np.array_equal(skeleton.nodes[first], skeleton.nodes[last]):
                    raise InputError("the member has no length", "joints")
                limits.require("elements", count := member.elements or self.divisions)
                members[name] = self.add_member(
                    skeleton, first, last, sections[member.section], np.linspace(0, 1, count + 1)
                )
        if not members:
            raise InputError("a frame needs members", "members")
        for i, lump in enumerate([*given.masses, *self.masses], -len(given.masses)):
            node = joint(lump.at, "masses", i, "at")
            skeleton.lumps.append(Lump(node, lump.mass, np.array(lump.inertia), np.array(lump.offset)))
        listed = enumerate([*given.supports, *self.supports], -len(given.supports))
        supports = {joint(support.at, "supports", i, "at"): support for i, support in listed}
        for node, support in supports.items():
            skeleton.fixed |= {(node, FREEDOMS.index(name)) for name in set(support.fixed) - support.springs.keys()}
            skeleton.supports[node] = "spring" if support.springs else "clamp" if "ry" in support.fixed else "pin"
            skeleton.springs.append((node, [support.springs.get(name, 0.0) for name in FREEDOMS]))
        links = {
            name: given.rigid_links.get(name, []) + self.rigid_links.get(name, [])
            for name in given.rigid_links | self.rigid_links
        }
        for leader, followers in links.items():
            for name in followers:
                if (
                    (node := joint(name, "rigid_links", leader)) in skeleton.leaders
                    or node in supports
                    or name in links
                ):
                    raise InputError(
                        f"'{name}' cannot follow, as it leads, follows or is supported already", "rigid_links", leader
                    )
                skeleton.leaders[node] = joint(leader, "rigid_links", leader)
        return Layout(skeleton, joints, members)

    def locate(self, layout: Layout, place: Place) -> tuple[int, float] | int:
        skeleton, joints, members = layout
        if place.member is not None:
            if place.member not in members:
                raise InputError(f"unknown member '{place.member}'; {nearest(place.member, members)}", "member")
            if found := along(skeleton, members[place.member], place.number("a distance along the member, in m")):
                return found
            length = sum(skeleton.elements[i].length for i in members[place.member])
            raise InputError(f"{place.label} is off the member, which is {length:.6g} m long", "at")
        if not isinstance(place.at, list):
            if place.label not in joints:
                raise InputError(f"unknown joint '{place.label}'; {nearest(place.label, joints)}", "at")
            return joints[place.label]
        starts, ends = np.array([element.ends for element in skeleton.elements]).transpose(1, 0, 2)
        where = np.clip(
            np.sum((place.at - starts) * (ends - starts), axis=1) / np.sum((ends - starts) ** 2, axis=1), 0, 1
        )
        distance = np.linalg.norm(starts + where[:, None] * (ends - starts) - place.at, axis=1)
        element = skeleton.elements[i := int(np.argmin(distance))]
        if distance[i] > np.fmax(0.51 * element.properties(where[[i]]).diameter[0], 0.01 * element.length):
            raise InputError(f"{place.at} is off the structure, {distance[i]:.3g} m from the nearest member", "at")
        return i, float(where[i])

    def place_on(self, member: str, distance: float, position: Array) -> Place:
        return Place(at=float(distance), member=member)
