"""The static shape of a skeleton when the ground under one support moves, and that under the others stays."""

from collections.abc import Mapping

import numpy as np

from vsense.errors import InputError
from vsense.statespace.arrays import Array
from vsense.structures.eigen import factorised
from vsense.structures.frames.skeleton import Skeleton


def settlement(skeleton: Skeleton, node: int, direction: Array, factors: Mapping[str, float]) -> tuple[Array, Array]:
    """The shape under a move of one metre, and the forces that it takes to give that shape a unit acceleration.

    Args:
        skeleton: The structure. Soil along its members stays where it is.
        node: The support's node.
        direction: The unit vector (3,) along which the ground moves.
        factors: By name, what multiplies each of the structure's parameters.

    Returns:
        All nodal motions (6 nodes,), and the forces on the free degrees of freedom.
    """
    if skeleton.symmetric:
        raise InputError("one support cannot move alone on a structure that is `symmetric`")
    modulus, density, springs = (factors.get(name, 1.0) for name in ("youngs_modulus", "density", "springs"))
    nodal = skeleton.nodal
    mass = nodal.mass + (density - 1) * nodal.own_mass
    stiffness = nodal.stiffness + (modulus - 1) * nodal.elastic + (springs - 1) * nodal.springs
    stiffness = stiffness + (density - 1) * nodal.own_weight

    # The ground takes along the freedoms that the support holds, and pulls on the others through its springs.
    ground = np.append(direction, np.zeros(3))
    held = np.zeros((len(skeleton.nodes), 6))
    followers = [follower for follower, leader in skeleton.leaders.items() if leader == node]
    held[[node, *followers]] = ground * [(node, i) in skeleton.fixed for i in range(6)]
    pull = np.zeros_like(held)
    for sprung, block in skeleton.ground_springs():
        if sprung == node:
            pull[node] += springs * block @ ground
    if not (held.any() or pull.any()):
        raise InputError("this support does not hold the structure in that direction", "direction")

    T = skeleton.expansion
    free = factorised(T.T @ stiffness @ T)(T.T @ (pull.ravel() - stiffness @ held.ravel()))
    shape = held.ravel() + T @ free
    return shape, T.T @ (mass @ shape)
