"""What a sketch of a beam or a frame shows besides its centre lines."""

import numpy as np

from vsense.structures.drawing import Detail
from vsense.structures.frames.element import Water
from vsense.structures.frames.skeleton import Skeleton


def skeleton_details(skeleton: Skeleton, water: Water | None) -> list[Detail]:
    """Each element's tube, then the rigid links, masses, supports and water."""
    nodes = skeleton.nodes
    found = []
    for element in skeleton.elements:
        start, end = element.ends
        diameters = element.properties(np.array([0.0, 1.0])).diameter.tolist()
        found.append(Detail("tube", start, end, *diameters))
        if element.section.soil_stiffness:
            found.append(Detail("soil", start, end, *diameters))
    for follower, leader in skeleton.leaders.items():
        found.append(Detail("rigid_link", nodes[leader], nodes[follower]))
    for lump in skeleton.lumps:
        if lump.mass:
            found.append(Detail("mass", nodes[lump.node], nodes[lump.node] + lump.offset, lump.mass, lump.mass))
    for node, symbol in skeleton.supports.items():
        found.append(Detail(symbol, nodes[node], nodes[node]))
    if water:
        seabed = np.nan if water.seabed is None else water.seabed
        found.append(Detail("water", np.array([0, 0, water.level]), np.array([0, 0, seabed])))
    return found
