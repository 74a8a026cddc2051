"""A mesh of quadratic elements, whose edges may be curved."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.statespace.arrays import Array
from vsense.structures.solids.shapes import Shape

FLAT = 1e-12
"""A Jacobian this small against the mesh's mean is that of a flat element."""


class Block(NamedTuple):
    """Elements of one shape."""

    shape: Shape
    nodes: Array
    """Rows of the mesh's points: (elements, nodes of the shape)."""

    @property
    def corners(self) -> Array:
        return self.nodes[:, : len(self.shape.corners)]


@dataclass(frozen=True, eq=False)
class Mesh:
    """Elements are numbered through the blocks in turn."""

    points: Array
    """In m: (nodes, 3)."""
    blocks: list[Block]
    groups: dict[str, Array] = field(default_factory=dict)
    """By name, the numbers of some nodes."""
    cell_groups: dict[str, Array] = field(default_factory=dict)
    """By name, the numbers of some elements."""

    @property
    def element_count(self) -> int:
        return sum(len(block.nodes) for block in self.blocks)

    def centres(self) -> Array:
        """The mean of each element's corners: (elements, 3)."""
        return np.vstack([self.points[block.corners].mean(axis=1) for block in self.blocks])

    def require_valid(self) -> None:
        """Refuse elements that are flat, or inverted against the rest of their block."""
        bad = []
        for shape, nodes in self.blocks:
            jacobians = np.linalg.det(shape.slopes(shape.quadrature(2)[0]) @ self.points[nodes][:, None])
            jacobians *= np.sign(np.median(jacobians))  # Programs differ in the order of the corners.
            collapsed = (np.diff(np.sort(nodes, axis=1), axis=1) == 0).any(axis=1)
            bad.append(collapsed | (jacobians.min(axis=1) <= FLAT * np.abs(jacobians).mean()))
        numbers = np.flatnonzero(np.concatenate(bad))
        if numbers.size:
            where = self.centres()[numbers[0]].round(4).tolist()
            raise InputError(
                f"{numbers.size} elements are inverted, flat or collapsed, such as number {numbers[0] + 1} near {where}"
            )


def with_midside_nodes(points: Array, blocks: Sequence[Block]) -> tuple[Array, list[Block]]:
    """Make linear elements quadratic. An edge that has no middle node in any element gets one, after the others."""
    ends = [np.sort(block.nodes[:, block.shape.edges], axis=2).reshape(-1, 2) for block in blocks]
    keys, edge_of = np.unique(np.vstack(ends) @ [len(points), 1], return_inverse=True)
    edges_by_block = np.split(edge_of, np.cumsum([len(part) for part in ends])[:-1])

    middles = np.full(len(keys), -1)
    for block, edges in zip(blocks, edges_by_block, strict=True):
        given = block.nodes[:, len(block.shape.corners) :]
        if given.size:
            middles[edges] = given.ravel()
    lacking = middles < 0
    middles[lacking] = len(points) + np.arange(lacking.sum())
    first, last = np.divmod(keys[lacking], len(points))

    quadratic = []
    for block, edges in zip(blocks, edges_by_block, strict=True):
        if block.nodes.shape == block.corners.shape:
            block = Block(block.shape, np.hstack([block.nodes, middles[edges].reshape(len(block.nodes), -1)]))
        quadratic.append(block)
    return np.vstack([points, (points[first] + points[last]) / 2]), quadratic
