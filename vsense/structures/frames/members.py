"""What beams and frames share: they are skeletons of beam elements."""

from abc import abstractmethod
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np

from vsense import limits
from vsense.errors import InputError
from vsense.settings import NonNegative, Unit, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Parameter, Strip, Structure
from vsense.structures.drawing import Detail
from vsense.structures.frames.details import skeleton_details
from vsense.structures.frames.element import Element, Theory, Water
from vsense.structures.frames.skeleton import Skeleton
from vsense.structures.point import MOTIONS, Place, Point
from vsense.structures.section import Material, Section


class Layout(NamedTuple):
    skeleton: Skeleton
    joints: dict[str, int]
    members: dict[str, range]
    """Each member's elements."""


class Members(Structure, Material):
    """The parameters are `youngs_modulus`, `density` and, if there are any, `springs`."""

    theory: Theory = "euler_bernoulli"
    """`shear_flexible` has Timoshenko's stiffness and Euler-Bernoulli's mass; `timoshenko` adds rotary inertia."""
    gravity: Annotated[NonNegative, Unit("m/s2")] = 0.0
    """Along -z. It softens the structure; outputs leave out the response to the weight itself."""
    water: Water | None = None
    """Added mass."""

    @abstractmethod
    def build(self) -> Layout: ...

    @abstractmethod
    def locate(self, layout: Layout, place: Place) -> tuple[int, float] | int:
        """An element and the fraction along it, or a node."""

    @abstractmethod
    def place_on(self, member: str, distance: float, position: Array) -> Place: ...

    @remembered
    def layout(self) -> Layout:
        return self.build()

    def add_member(self, skeleton: Skeleton, first: int, last: int, section: Section, cuts: Array) -> range:
        """Elements between two nodes. `cuts` are fractions from 0 to 1."""
        limits.require("elements", len(skeleton.elements) + len(cuts))
        start, end, before = skeleton.nodes[first], skeleton.nodes[last], len(skeleton.elements)
        nodes = [first, *range(len(skeleton.nodes), len(skeleton.nodes) + len(cuts) - 2), last]
        skeleton.nodes += [start + cut * (end - start) for cut in cuts[1:-1]]
        for pair, span in zip(pairwise(nodes), pairwise(cuts), strict=True):
            ends = np.array([skeleton.nodes[node] for node in pair])
            skeleton.elements.append(Element(ends, section, np.array(span), self, self.theory, self.water))
            skeleton.connections.append(pair)
        return range(before, len(skeleton.elements))

    def matrices(self) -> Matrices:
        return Matrices(*self.layout().skeleton.assembly[:2])

    def parameters(self) -> dict[str, Parameter]:
        parts = self.layout().skeleton.assembly
        found = {
            "youngs_modulus": Parameter(self.youngs_modulus, "Pa", parts.elastic),
            "density": Parameter(self.density, "kg/m3", parts.own_weight, parts.own_mass),
        }
        return found | ({"springs": Parameter(1.0, "1", parts.springs)} if parts.springs.count_nonzero() else {})

    def row(self, point: Point) -> Array:
        layout = self.layout()
        skeleton, found = layout.skeleton, self.locate(layout, point)
        full = np.zeros(6 * len(skeleton.nodes))
        if isinstance(found, tuple):
            _ = skeleton.assembly  # Sets the elements' tension.
            full[skeleton.freedoms(found[0])] = skeleton.elements[found[0]].row(point, found[1])
        elif point.kind in (*MOTIONS, "tilt", "rotation"):
            full[6 * found : 6 * found + 6] = point.pose_weights()
        else:
            raise InputError(f"a {point.kind} lies in a member: name the `member`, and give `at` along it", "at")
        return np.asarray(full @ skeleton.expansion)

    def translation(self) -> Array:
        skeleton = self.layout().skeleton
        moved = np.tile(np.eye(6)[0], len(skeleton.nodes))
        moved.reshape(-1, 6)[list(skeleton.leaders)] = 0
        return np.sign(moved @ skeleton.expansion)

    def base_inertia(self) -> Array:
        return self.layout().skeleton.assembly.base_inertia

    def base_motion(self, point: Point) -> float:
        return float(point.unit_vector()[0]) * (point.kind in MOTIONS)

    def strips(self, bottom: float, top: float, length: float) -> list[Strip]:
        (skeleton, _, members), found = self.layout(), []
        for name, indices in members.items():
            distance = 0.0
            for element in (skeleton.elements[i] for i in indices):
                (low, high), span = element.ends[:, 2], np.array([0.0, 1.0])
                if low != high:
                    span = np.sort(np.clip((np.array([bottom, top]) - low) / (high - low), 0, 1))
                wet = (span[1] - span[0]) * element.length * (low != high or bottom < low < top)
                count = int(np.ceil(wet / length - 1e-9))
                for where in span[0] + (span[1] - span[0]) * (np.arange(count) + 0.5) / max(count, 1):
                    centre = element.ends[0] + where * element.length * element.axis
                    if np.isnan(diameter := element.properties(np.array([where])).diameter[0]):
                        raise InputError("a section under water needs its diameter")
                    place = self.place_on(name, distance + where * element.length, centre)
                    found.append(Strip(place, centre, element.axis, wet / count, diameter))
                distance += element.length
        return found

    def position(self, place: Place) -> Array:
        layout = self.layout()
        if isinstance(found := self.locate(layout, place), tuple):
            return np.asarray([1 - found[1], found[1]] @ layout.skeleton.elements[found[0]].ends)
        return layout.skeleton.nodes[found]

    def _pairs(self) -> Array:
        skeleton = self.layout().skeleton
        return np.array([*skeleton.connections, *skeleton.leaders.items()])

    def outline(self) -> Array:
        return np.array(self.layout().skeleton.nodes)[self._pairs()]

    def deflection(self, shapes: Array) -> Array:
        motions = (self.layout().skeleton.expansion @ shapes).T.reshape(shapes.shape[1], -1, 6)
        return np.asarray(motions[:, self._pairs(), :3])

    def details(self) -> list[Detail]:
        return skeleton_details(self.layout().skeleton, self.water)


def along(skeleton: Skeleton, elements: range, distance: float) -> tuple[int, float] | None:
    """The element that lies this far along a run of them; at a node, the later one."""
    ends = np.cumsum([0.0, *(skeleton.elements[i].length for i in elements)])
    if not -1e-9 * ends[-1] <= distance <= (1 + 1e-9) * ends[-1]:
        return None
    i = min(int(np.searchsorted(ends, distance + 2e-9 * ends[-1])) - 1, len(elements) - 1)
    return elements[i], float(np.clip((distance - ends[i]) / (ends[i + 1] - ends[i]), 0, 1))
