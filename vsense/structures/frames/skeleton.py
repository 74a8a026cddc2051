"""Beam elements, masses, springs and rigid links, assembled. A node has three displacements and three rotations."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse

from vsense.errors import InputError
from vsense.formats.subdyn import Soil
from vsense.statespace.arrays import Array, skew
from vsense.structures.eigen import factorised
from vsense.structures.frames.element import Element, Parts

_MIRRORED = np.array([1, -1, 1, -1, 1, -1])
"""The sign of each of a node's motions in its mirror image in y = 0."""

Freedoms = set[tuple[int, int]]
"""Pairs of a node and one of its six motions."""


class Lump(NamedTuple):
    """A rigid mass on a node."""

    node: int
    mass: float
    inertia: Array
    """About x, y and z through its own centre, in kg m2."""
    offset: Array
    """The vector from the node to its centre, in m."""

    def matrix(self) -> Array:
        """Its mass matrix at the node: (6, 6)."""
        arm = rigid_motion(self.offset)
        return np.asarray(arm.T @ np.diag([self.mass, self.mass, self.mass, *self.inertia]) @ arm)


class Assembly(NamedTuple):
    """Sparse matrices, over all nodal motions or over the free degrees of freedom."""

    mass: Any
    stiffness: Any
    elastic: Any
    """The members' share of the stiffness."""
    springs: Any
    """The springs' and the soil's share of the stiffness."""
    own_mass: Any
    """The members' share of the mass."""
    own_weight: Any
    """The stiffness that the members' own weight adds."""


def rigid_motion(offset: Array) -> Array:
    """The six motions of a point at this offset from a node, per motion of the node."""
    return np.block([[np.eye(3), -skew(offset)], [np.zeros((3, 3)), np.eye(3)]])


@dataclass
class Skeleton:
    """Fill it in, then read from it."""

    gravity: float
    nodes: list[Array] = field(default_factory=list)
    elements: list[Element] = field(default_factory=list)
    connections: list[tuple[int, int]] = field(default_factory=list)
    """The two nodes of each element."""
    lumps: list[Lump] = field(default_factory=list)
    springs: list[tuple[int, list[float]]] = field(default_factory=list)
    """A node, and its six stiffnesses to the ground."""
    soils: dict[int, Soil] = field(default_factory=dict)
    """By node, a coupled stiffness to the ground, and a mass that has no weight."""
    fixed: Freedoms = field(default_factory=set)
    unused: Freedoms = field(default_factory=set)
    """Freedoms that carry the weight, and are left out of the dynamics."""
    leaders: dict[int, int] = field(default_factory=dict)
    """By node, the node that it follows rigidly."""
    symmetric: bool = False
    """Only the motions that are symmetric about y = 0 are free."""
    supports: dict[int, Literal["clamp", "pin", "spring"]] = field(default_factory=dict)
    """By node, the symbol that a sketch shows for its support."""
    shaken_along: int = 0
    """The axis along which the base moves as a whole."""

    @cached_property
    def extent(self) -> float:
        """Its largest size along x, y or z, in m. Read it once the joints are there."""
        return float(np.ptp(self.nodes, axis=0).max())

    def freedoms(self, element: int) -> Array:
        """The numbers of an element's twelve motions among all nodal motions."""
        return (6 * np.array(self.connections[element])[:, None] + np.arange(6)).ravel()

    def everywhere(self, motion: list[float] | Array) -> Array:
        """The nodal motions in which every node has these six."""
        return np.tile(motion, len(self.nodes))

    @cached_property
    def expansion(self) -> Any:
        """All nodal motions from the free degrees of freedom: sparse, (6 nodes, degrees of freedom)."""
        return self._expansion(self.fixed | self.unused)

    def _expansion(self, held: Freedoms) -> Any:
        nodes = np.array(self.nodes)
        size = 6 * len(nodes)
        links = sparse.lil_array(sparse.eye_array(size))
        for node, leader in self.leaders.items():
            rows = slice(6 * node, 6 * node + 6)
            links[rows] = 0
            links[rows, 6 * leader : 6 * leader + 6] = rigid_motion(nodes[node] - nodes[leader])

        columns = []  # Each holds the nodal motions of one degree of freedom.
        for node in sorted(set(range(len(nodes))) - self.leaders.keys()):
            twin = self._mirror_image(node, nodes, held) if self.symmetric else node
            for i in range(6):
                if (node, i) in held or twin < node:
                    continue
                if twin > node:
                    columns.append({6 * node + i: 1.0, 6 * twin + i: float(_MIRRORED[i])})
                elif not self.symmetric or _MIRRORED[i] > 0:
                    columns.append({6 * node + i: 1.0})
        if not columns:
            raise InputError("nothing is free to move; use more elements or fewer supports")
        entries = [(row, j, value) for j, column in enumerate(columns) for row, value in column.items()]
        motions, freedoms, values = zip(*entries, strict=True)
        return sparse.csr_array(links) @ sparse.csr_array((values, (motions, freedoms)), shape=(size, len(columns)))

    def _mirror_image(self, node: int, nodes: Array, held: Freedoms) -> int:
        distance = np.linalg.norm(nodes - nodes[node] * [1, -1, 1], axis=1)
        distance[list(self.leaders)] = np.inf
        twin = node if distance[node] == distance.min() else int(np.argmin(distance))
        held_otherwise = any(((node, i) in held) != ((twin, i) in held) for i in range(6))
        if held_otherwise or distance[twin] > 1e-4 * np.ptp(nodes, axis=0).max():
            raise InputError(f"the node at {nodes[node].round(3).tolist()} has no mirror image in y = 0", "symmetric")
        return twin

    def _sum(self, blocks: list[tuple[Array, Array]]) -> Any:
        """A sparse matrix over all nodal motions, from square blocks and the numbers of their rows."""
        size = 6 * len(self.nodes)
        if not blocks:
            return sparse.csr_array((size, size))
        rows = np.concatenate([np.repeat(index, len(index)) for index, _ in blocks])
        columns = np.concatenate([np.tile(index, len(index)) for index, _ in blocks])
        values = np.concatenate([block.ravel() for _, block in blocks])
        return sparse.csr_array((values, (rows, columns)), shape=(size, size))

    def _sum_of_elements(self, blocks: list[Array]) -> Any:
        return self._sum([(self.freedoms(i), block) for i, block in enumerate(blocks)])

    def _sum_of_nodes(self, blocks: list[tuple[int, Array]]) -> Any:
        return self._sum([(6 * node + np.arange(6), block) for node, block in blocks])

    def _softening(self, stiffness: Any, own_mass: Any, carried_mass: Any) -> tuple[Any, Any]:
        """The geometric stiffness under the members' own weight, and under the rest. It sets the elements' tension."""
        if not self.gravity:
            return self._sum([]), self._sum([])
        T = self._expansion(self.fixed)
        solve = factorised(T.T @ stiffness @ T)
        down = self.everywhere([0, 0, -self.gravity, 0, 0, 0])

        def tensions(mass: Any) -> Array:
            sag = T @ solve(T.T @ (mass @ down))
            return np.array([each.axial_force() @ sag[self.freedoms(i)] for i, each in enumerate(self.elements)])

        def geometric(tensions: Array) -> Any:
            pairs = zip(tensions, self.elements, strict=True)
            return self._sum_of_elements([tension * element.parts.geometric for tension, element in pairs])

        own = tensions(own_mass)
        carried = tensions(carried_mass)
        for element, tension in zip(self.elements, own + carried, strict=True):
            element.tension = element.section.axial_force + tension
        tilts = np.diag([0, 0, 0, 1, 1, 0])
        toppling = [(lump.node, -lump.mass * self.gravity * lump.offset[2] * tilts) for lump in self.lumps]
        return geometric(own), geometric(carried) + self._sum_of_nodes(toppling)

    def ground_springs(self) -> list[tuple[int, Array]]:
        """Nodes, each with a stiffness (6, 6) to the ground."""
        springs = [(node, np.diag(values)) for node, values in self.springs]
        return springs + [(node, soil.stiffness) for node, soil in self.soils.items()]

    @cached_property
    def nodal(self) -> Assembly:
        """The matrices over all nodal motions, the held ones too."""
        by_part = zip(*(element.parts for element in self.elements), strict=True)
        parts = Parts(*(self._sum_of_elements(list(blocks)) for blocks in by_part))
        springs = parts.soil + self._sum_of_nodes(self.ground_springs())
        carried = parts.extra_mass + self._sum_of_nodes([(lump.node, lump.matrix()) for lump in self.lumps])
        weightless = parts.water_mass + self._sum_of_nodes([(node, soil.mass) for node, soil in self.soils.items()])
        weightless_stiffness = parts.elastic + springs + parts.prestress
        own_weight, carried_weight = self._softening(weightless_stiffness, parts.own_mass, carried)
        return Assembly(
            mass=parts.own_mass + carried + weightless,
            stiffness=weightless_stiffness + own_weight + carried_weight,
            elastic=parts.elastic,
            springs=springs,
            own_mass=parts.own_mass,
            own_weight=own_weight,
        )

    @cached_property
    def assembly(self) -> Assembly:
        """The matrices over the free degrees of freedom."""
        T = self.expansion
        return Assembly(*(T.T @ matrix @ T for matrix in self.nodal))

    @cached_property
    def base_inertia(self) -> Array:
        """The forces that give the whole structure a unit acceleration with its base."""
        return np.asarray(self.expansion.T @ (self.nodal.mass @ self.everywhere(np.eye(6)[self.shaken_along])))
