"""Bonds between pieces of a mesh that share no nodes: the nodes of one follow the faces of the other."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from vsense.errors import InputError
from vsense.statespace.arrays import Array
from vsense.structures.solids.mesh import Mesh
from vsense.structures.solids.surface import Surface

TOUCHING = 0.01
"""A node within this share of a face's size touches that face."""
NEGLIGIBLE = 1e-9
"""A weight below this is rounding."""


class Tie(NamedTuple):
    """Nodes that move with points on other faces."""

    followers: Array
    """(followers,)"""
    leaders: Array
    """The nodes of the face under each follower: (followers, 8)."""
    weights: Array
    """The weight of each leading node in its follower's motion: (followers, 8)."""


def tie_to(main: Surface, nodes: Array, tolerance: float | None = None, share: float = TOUCHING) -> Tie:
    """Ties those nodes that are within `tolerance` (m) of the main faces, by default within a `share` of a face."""
    nodes = np.setdiff1d(nodes, main.nodes)
    extent = main.points[main.nodes].reshape(-1, 3)
    margin = max(main.sizes.max(), tolerance or 0)
    places = main.points[nodes]
    nodes = nodes[((places > extent.min(axis=0) - margin) & (places < extent.max(axis=0) + margin)).all(axis=1)]
    found = main.project(main.points[nodes])
    sizes = main.sizes[found.faces]
    near = found.distances <= (share * sizes if tolerance is None else np.maximum(tolerance, NEGLIGIBLE * sizes))
    return Tie(nodes[near], main.nodes[found.faces[near]], found.weights[near])


def pieces(mesh: Mesh, ties: Sequence[Tie] = (), joined: Sequence[Array] = ()) -> Array:
    """By node, the number of the connected piece that it belongs to. Each array in `joined` connects its nodes."""
    from scipy.sparse.csgraph import connected_components

    tables = [block.nodes for block in mesh.blocks]
    tables += [np.column_stack([tie.followers, tie.leaders]) for tie in ties]
    tables += [nodes[None] for nodes in joined if nodes.size]
    first = np.concatenate([np.repeat(table[:, 0], table.shape[1]) for table in tables])
    others = np.concatenate([table.ravel() for table in tables])
    links = sparse.coo_array((np.ones(len(first)), (first, others)), shape=(len(mesh.points),) * 2)
    return np.asarray(connected_components(links, directed=False)[1])


def contacts(surface: Surface, piece_of: Array) -> list[Tie]:
    """Ties wherever two pieces touch. The piece with the smaller faces follows, which leaves the smaller gaps."""
    face_piece = piece_of[surface.nodes[:, 0]]
    parts = [surface.part(face_piece == piece) for piece in np.unique(face_piece)]
    parts.sort(key=lambda part: -part.sizes.mean())
    ties = [tie_to(coarse, fine.nodes) for coarse, fine in combinations(parts, 2)]
    return [tie for tie in ties if tie.followers.size]


def following(ties: Sequence[Tie], size: int, exempt: Array) -> tuple[Any, Array]:
    """Every node's motion from those that follow no other, (size, size), and the nodes that do follow.

    The first tie of a node holds. The `exempt` nodes are constrained otherwise, and follow none.
    """
    follows = np.zeros(size, bool)
    matrix = sparse.csr_array((size, size))
    for tie in ties:
        new = ~follows[tie.followers] & ~np.isin(tie.followers, exempt)
        weights = np.where(np.abs(tie.weights[new]) > NEGLIGIBLE, tie.weights[new], 0.0)
        weights /= weights.sum(axis=1, keepdims=True)
        rows = np.repeat(tie.followers[new], 8)
        matrix += sparse.csr_array((weights.ravel(), (rows, tie.leaders[new].ravel())), shape=matrix.shape)
        follows[tie.followers[new]] = True
    matrix += sparse.diags_array(np.where(follows, 0.0, 1.0))
    matrix.eliminate_zeros()
    for _ in range(len(ties) + 1):  # A leader may itself follow another.
        if not matrix[:, follows].count_nonzero():
            return matrix, np.flatnonzero(follows)
        matrix = matrix @ matrix
    raise InputError("the ties form a loop, in which nodes follow each other; let one piece lead all its neighbours")
