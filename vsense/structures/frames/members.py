"""What beams and frames share: they are skeletons of beam elements."""

from abc import abstractmethod
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np

from vsense import limits
from vsense.errors import InputError
from vsense.settings import NonNegative, Unit, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Lane, Matrices, Parameter, Settlement, Strip, Structure
from vsense.structures.drawing import Detail
from vsense.structures.frames.details import skeleton_details
from vsense.structures.frames.element import Element, Theory, Water
from vsense.structures.frames.settlement import settlement
from vsense.structures.frames.skeleton import Skeleton
from vsense.structures.point import POSE_FIELDS, Place, Point
from vsense.structures.quantities import QUANTITIES
from vsense.structures.section import Material, Section

SLIVER = 5e-4
"""A member shorter than this share of the structure only marks a step in its section, as SubDyn's users write them."""


class Station(NamedTuple):
    """A cross-section."""

    element: int
    fraction: float
    """How far along the element it is, from 0 to 1."""


class Layout(NamedTuple):
    """A skeleton, and what the structure's names mean in it."""

    skeleton: Skeleton
    joints: dict[str, int]
    """Each joint's node."""
    members: dict[str, range]
    """Each member's elements."""


class Members(Structure, Material):
    """The parameters are `youngs_modulus`, `density` and, if there are any, `springs`."""

    point_kinds = QUANTITIES

    theory: Theory = "euler_bernoulli"
    """`shear_flexible` has Timoshenko's stiffness and Euler-Bernoulli's mass; `timoshenko` adds rotary inertia."""
    gravity: Annotated[NonNegative, Unit("m/s2")] = 0.0
    """The acceleration along -z. It softens the structure; outputs leave out the response to the weight itself."""
    water: Water | None = None
    """The water around it, which adds mass."""

    @abstractmethod
    def build(self) -> Layout:
        """The elements, masses and supports."""

    @abstractmethod
    def locate(self, layout: Layout, place: Place) -> Station | int:
        """The cross-section or the node that a place means."""

    @abstractmethod
    def place_on(self, member: str, distance: float, position: Array) -> Place:
        """How a study would name the point at this distance along a member, which lies at `position`."""

    @remembered
    def layout(self) -> Layout:
        return self.build()

    def add_member(
        self, skeleton: Skeleton, first: int, last: int, section: Section, cuts: Array, theory: Theory
    ) -> range:
        """Add elements between two nodes, and give their numbers. `cuts` are their ends, as fractions from 0 to 1."""
        limits.require("elements", len(skeleton.elements) + len(cuts))
        start = skeleton.nodes[first]
        end = skeleton.nodes[last]
        length = float(np.linalg.norm(end - start))
        if length < SLIVER * skeleton.extent:
            cuts = np.array([0.0, 1.0])
            if theory == "euler_bernoulli":
                theory = "shear_flexible"
                section = self._softened(section, length, 10 * SLIVER * skeleton.extent)
        inner = range(len(skeleton.nodes), len(skeleton.nodes) + len(cuts) - 2)
        skeleton.nodes += [start + cut * (end - start) for cut in cuts[1:-1]]
        before = len(skeleton.elements)
        for pair, span in zip(pairwise([first, *inner, last]), pairwise(cuts), strict=True):
            ends = np.array([skeleton.nodes[node] for node in pair])
            skeleton.elements.append(Element(ends, section, np.array(span), self, theory, self.water))
            skeleton.connections.append(pair)
        return range(before, len(skeleton.elements))

    def _softened(self, section: Section, length: float, like: float) -> Section:
        """The section with the shear area that makes a sliver as flexible sideways as a member of the length `like`.

        Bending alone would make it stiffer than its neighbours by more than floating point can hold. This adds less
        than a ten-millionth to the structure's flexibility.
        """
        unit = section.model_copy(update={"shear_area": 1.0}).properties(self, np.array([0.5]))
        shear_stiffness = 12 * max(unit.bending)[0] * length / like**3
        return section.model_copy(update={"shear_area": shear_stiffness / unit.shear[0]})

    def matrices(self) -> Matrices:
        assembly = self.layout().skeleton.assembly
        return Matrices(assembly.mass, assembly.stiffness)

    def parameters(self) -> dict[str, Parameter]:
        assembly = self.layout().skeleton.assembly
        found = {
            "youngs_modulus": Parameter(self.youngs_modulus, "Pa", stiffness=assembly.elastic),
            "density": Parameter(self.density, "kg/m3", stiffness=assembly.own_weight, mass=assembly.own_mass),
        }
        if assembly.springs.count_nonzero():
            found["springs"] = Parameter(1.0, "1", stiffness=assembly.springs)
        return found

    def row(self, point: Point) -> Array:
        return np.asarray(self.nodal_row(point) @ self.layout().skeleton.expansion)

    def nodal_row(self, point: Point) -> Array:
        """The point's quantity per unit of each nodal motion, the held ones too: (6 nodes,)."""
        layout = self.layout()
        skeleton = layout.skeleton
        found = self.locate(layout, point)
        nodal = np.zeros(6 * len(skeleton.nodes))
        if isinstance(found, Station):
            _ = skeleton.assembly  # Sets the elements' tension.
            nodal[skeleton.freedoms(found.element)] = skeleton.elements[found.element].row(point, found.fraction)
        elif point.field in POSE_FIELDS:
            nodal[6 * found : 6 * found + 6] = point.pose_weights()
        else:
            raise InputError(f"a {point.kind} lies in a member: name the `member`, and give `at` along it", "at")
        return nodal

    def translation(self) -> Array:
        skeleton = self.layout().skeleton
        moved = skeleton.everywhere(np.eye(6)[skeleton.shaken_along])
        moved.reshape(-1, 6)[list(skeleton.leaders)] = 0
        return np.sign(moved @ skeleton.expansion)  # A pair of mirror images would count twice.

    def base_inertia(self) -> Array:
        return self.layout().skeleton.base_inertia

    def base_motion(self, point: Point) -> float:
        return float(point.unit_vector() @ self.base_direction()) if point.field == "displacement" else 0.0

    def base_direction(self) -> Array:
        return np.eye(3)[self.layout().skeleton.shaken_along]

    def support_places(self) -> list[Place]:
        skeleton, joints, _ = self.layout()
        names = {node: name for name, node in joints.items()}
        places = []
        for node in skeleton.supports:
            places.append(Place(at=names[node]) if node in names else self.place_on("", 0.0, skeleton.nodes[node]))
        return places

    def settlement_at(self, place: Place, factors: Mapping[str, float]) -> Settlement:
        self.check_point(place.point("displacement"))
        skeleton = self.layout().skeleton
        position = self.position(place)
        distances = {node: float(np.linalg.norm(skeleton.nodes[node] - position)) for node in skeleton.supports}
        node = min(distances, key=distances.__getitem__)
        if distances[node] > SLIVER * skeleton.extent:
            supports = ", ".join(support.label for support in self.support_places())
            raise InputError(f"there is no support at {place.label}; choose from: {supports}", "at")
        shape, inertia = settlement(skeleton, node, place.unit_vector(), factors)
        return Settlement(inertia, lambda point: float(self.nodal_row(point) @ shape))

    def _lane_over(self, names: list[str]) -> Lane:
        """The lane over members, each of which begins where the last one ends."""
        skeleton, _, members = self.layout()
        edges = np.cumsum([0.0, *(skeleton.elements[i].length for name in names for i in members[name])])
        starts = edges[np.cumsum([0, *(len(members[name]) for name in names[:-1])])]

        def place_at(distance: float) -> Place:
            i = int(np.searchsorted(starts, distance, side="right")) - 1
            along = distance - starts[i]
            first = skeleton.elements[members[names[i]][0]]
            return self.place_on(names[i], along, first.ends[0] + along * first.axis)

        return Lane(edges, place_at)

    def strips(self, bottom: float, top: float, length: float) -> list[Strip]:
        skeleton, _, members = self.layout()
        found = []
        for name, indices in members.items():
            distance = 0.0
            for element in (skeleton.elements[i] for i in indices):
                first, last = element.part_between(bottom, top)
                wet = (last - first) * element.length
                count = int(np.ceil(wet / length - 1e-9))
                for fraction in first + (last - first) * (np.arange(count) + 0.5) / max(count, 1):
                    centre = element.ends[0] + fraction * element.length * element.axis
                    diameter = element.properties(np.array([fraction])).diameter[0]
                    if np.isnan(diameter):
                        raise InputError("a section under water needs its diameter")
                    place = self.place_on(name, distance + fraction * element.length, centre)
                    found.append(Strip(place, centre, element.axis, wet / count, diameter))
                distance += element.length
        return found

    def position(self, place: Place) -> Array:
        layout = self.layout()
        found = self.locate(layout, place)
        if isinstance(found, Station):
            return np.asarray([1 - found.fraction, found.fraction] @ layout.skeleton.elements[found.element].ends)
        return layout.skeleton.nodes[found]

    def _pairs(self) -> Array:
        """The nodes at the ends of each element and each rigid link."""
        skeleton = self.layout().skeleton
        return np.array([*skeleton.connections, *skeleton.leaders.items()])

    def outline(self) -> Array:
        return np.array(self.layout().skeleton.nodes)[self._pairs()]

    def deflection(self, shapes: Array) -> Array:
        motions = (self.layout().skeleton.expansion @ shapes).T.reshape(shapes.shape[1], -1, 6)
        return np.asarray(motions[:, self._pairs(), :3])

    def details(self) -> list[Detail]:
        return skeleton_details(self.layout().skeleton, self.water)


def station_along(skeleton: Skeleton, elements: range, distance: float) -> Station | None:
    """The cross-section this far along a run of elements, or None if off them. A node belongs to the later one."""
    ends = np.cumsum([0.0, *(skeleton.elements[i].length for i in elements)])
    rounding = 1e-9 * ends[-1]
    if not -rounding <= distance <= ends[-1] + rounding:
        return None
    i = min(int(np.searchsorted(ends, distance + 2 * rounding)) - 1, len(elements) - 1)
    return Station(elements[i], float(np.clip((distance - ends[i]) / (ends[i + 1] - ends[i]), 0, 1)))
