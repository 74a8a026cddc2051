"""Beam elements, masses, springs and rigid links, assembled."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse

from vsense.errors import InputError
from vsense.statespace.arrays import Array, skew
from vsense.structures.eigen import factorised
from vsense.structures.frames.element import Element, Parts

_MIRRORED = np.array([1, -1, 1, -1, 1, -1])


class Lump(NamedTuple):
    node: int
    mass: float
    inertia: Array
    offset: Array


class Assembly(NamedTuple):
    mass: Any
    stiffness: Any
    elastic: Any
    springs: Any
    own_mass: Any
    own_weight: Any
    """The stiffness that the members' own weight adds."""
    base_inertia: Array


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
    lumps: list[Lump] = field(default_factory=list)
    springs: list[tuple[int, list[float]]] = field(default_factory=list)
    fixed: set[tuple[int, int]] = field(default_factory=set)
    unused: set[tuple[int, int]] = field(default_factory=set)
    """Freedoms that carry the weight, and are left out of the dynamics."""
    leaders: dict[int, int] = field(default_factory=dict)
    """By node, the node that it follows rigidly."""
    symmetric: bool = False
    supports: dict[int, Literal["clamp", "pin", "spring"]] = field(default_factory=dict)
    """By node, the symbol that a sketch shows for its support."""

    def freedoms(self, element: int) -> Array:
        return (6 * np.array(self.connections[element])[:, None] + np.arange(6)).ravel()

    @cached_property
    def expansion(self) -> Any:
        """All nodal motions from the free degrees of freedom."""
        return self._expansion(self.fixed | self.unused)

    def _expansion(self, held: set[tuple[int, int]]) -> Any:
        nodes, size = np.array(self.nodes), 6 * len(self.nodes)
        links, columns = sparse.lil_array(sparse.eye_array(size)), []
        for node, leader in self.leaders.items():
            links[6 * node : 6 * node + 6] = 0
            links[6 * node : 6 * node + 6, 6 * leader : 6 * leader + 6] = rigid_motion(nodes[node] - nodes[leader])
        for node in sorted(set(range(len(nodes))) - self.leaders.keys()):
            twin = self._twin(node, nodes, held) if self.symmetric else node
            for i in (i for i in range(6) if (node, i) not in held and twin >= node):
                if twin > node:
                    columns.append({6 * node + i: 1.0, 6 * twin + i: float(_MIRRORED[i])})
                elif not self.symmetric or _MIRRORED[i] > 0:
                    columns.append({6 * node + i: 1.0})
        if not columns:
            raise InputError("nothing is free to move; use more elements or fewer supports")
        rows, places, values = zip(
            *((i, j, v) for j, column in enumerate(columns) for i, v in column.items()), strict=True
        )
        return sparse.csr_array(links) @ sparse.csr_array((values, (rows, places)), shape=(size, len(columns)))

    def _twin(self, node: int, nodes: Array, held: set[tuple[int, int]]) -> int:
        distance = np.linalg.norm(nodes - nodes[node] * [1, -1, 1], axis=1)
        distance[list(self.leaders)] = np.inf
        twin = node if distance[node] == distance.min() else int(np.argmin(distance))
        unequal = any(((node, i) in held) != ((twin, i) in held) for i in range(6))
        if unequal or distance[twin] > 1e-4 * np.ptp(nodes, axis=0).max():
            raise InputError(f"the node at {nodes[node].round(3).tolist()} has no mirror image in y = 0", "symmetric")
        return twin

    def _sum(self, blocks: list[tuple[Array, Array]]) -> Any:
        size = 6 * len(self.nodes)
        blocks = [*blocks, (np.zeros(1, int), np.zeros((1, 1)))]
        rows = np.concatenate([np.repeat(index, len(index)) for index, _ in blocks])
        columns = np.concatenate([np.tile(index, len(index)) for index, _ in blocks])
        values = np.concatenate([block.ravel() for _, block in blocks])
        return sparse.csr_array((values, (rows, columns)), shape=(size, size))

    @cached_property
    def assembly(self) -> Assembly:
        indices = [self.freedoms(i) for i in range(len(self.elements))]

        def of_elements(blocks: list[Array]) -> Any:
            return self._sum(list(zip(indices, blocks, strict=True)))

        def of_nodes(blocks: list[tuple[int, Array]]) -> Any:
            return self._sum([(6 * node + np.arange(6), block) for node, block in blocks])

        parts = Parts(
            *(of_elements([element.parts[i] for element in self.elements]) for i in range(len(Parts._fields)))
        )
        springs = parts.soil + of_nodes([(node, np.diag(values)) for node, values in self.springs])
        lumps = [(n, rigid_motion(r).T @ np.diag([m, m, m, *J]) @ rigid_motion(r)) for n, m, J, r in self.lumps]
        carried = parts.extra_mass + of_nodes(lumps)
        softening = [0 * parts.elastic] * 2
        if self.gravity:
            T, down = self._expansion(self.fixed), np.tile([0, 0, -self.gravity, 0, 0, 0], len(self.nodes))
            solve = factorised(T.T @ (parts.elastic + springs) @ T)
            for i, weighing in enumerate([parts.own_mass, carried]):
                sag = T @ solve(T.T @ (weighing @ down))
                tensions = [
                    element.axial_force() @ sag[index] for element, index in zip(self.elements, indices, strict=True)
                ]
                softening[i] = of_elements(
                    [t * e.parts.geometric for t, e in zip(tensions, self.elements, strict=True)]
                )
                for element, tension in zip(self.elements, tensions, strict=True):
                    element.tension = i * element.tension + tension
            toppling = [(n, -m * self.gravity * r[2] * np.diag([0, 0, 0, 1, 1, 0])) for n, m, _, r in self.lumps]
            softening[1] += of_nodes(toppling)
        T, mass = self.expansion, parts.own_mass + carried + parts.water_mass
        stiffness = parts.elastic + springs + softening[0] + softening[1]
        M, K, *shares = (
            T.T @ part @ T for part in (mass, stiffness, parts.elastic, springs, parts.own_mass, softening[0])
        )
        inertia = T.T @ (mass @ np.tile(np.eye(6)[0], len(self.nodes)))
        return Assembly(M, K, shares[0], shares[1], shares[2], shares[3], inertia)
