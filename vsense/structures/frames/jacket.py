"""A four-legged jacket with a tower."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.settings import NonNegative, Positive, Unit
from vsense.structures.frames.frame import Design, Frame, FrameMember, Freedom, JointMass, JointSupport
from vsense.structures.frames.members import Layout
from vsense.structures.frames.skeleton import Lump
from vsense.structures.section import Section

_CORNERS = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
"""The signs of x and y at each leg."""
_LEGS = range(1, 5)


class Jacket(Frame):
    """X-braced bays under a rigid transition piece. The defaults are the UpWind (OC4) jacket with a 5 MW turbine.

    Its joints are `foot_1` to `foot_4`, `leg_1_0` (leg 1 at the lowest level) and so on, `transition`, `tower_base`
    and `top`. Its members include `tower`, `pile_1` and `leg_1_0`. A frame's keys add to it.
    """

    seabed: Annotated[float, Unit("m")] = -50.0
    """The height of the seabed."""
    levels: Annotated[list[float], Field(min_length=2), Unit("m")] = Field(
        default=[-44.0, -24.614, -8.922, 4.378, 16.15]
    )
    """The heights at which braces meet the legs. The transition piece sits on the last."""
    pile_top: Annotated[float, Unit("m")] = -45.5
    """The height at which the legs begin."""
    base_width: Annotated[Positive, Unit("m")] = 12.0
    """The distance between neighbouring piles."""
    top_width: Annotated[Positive, Unit("m")] = 8.0
    """The distance between neighbouring legs at the last level."""
    pile: Section = Section(diameter=2.082, thickness=0.491, density=3339.12)
    """The pile, its sleeve and the grout, as one tube."""
    lower_leg: Section = Section(diameter=1.2, thickness=0.05)
    """The legs' section up to the second level."""
    leg: Section = Section(diameter=1.2, thickness=0.035)
    """The legs' section above the second level."""
    brace: Section = Section(diameter=0.8, thickness=0.02)
    """The diagonals, and the horizontal braces at the first level."""
    transition_height: Annotated[Positive, Unit("m")] = 4.0
    """The height of the transition piece."""
    transition_mass: Annotated[NonNegative, Unit("kg")] = 666e3
    """The transition piece's mass, as a block 1.2 times as wide as the jacket's top."""
    tower: Section = Section(diameter=[5.6, 4.0], thickness=[0.032, 0.02])
    """The tower's section, from its base to its top."""
    tower_height: Annotated[Positive, Unit("m")] = 68.0
    """The tower's length."""
    tower_mass: Annotated[NonNegative, Unit("kg")] = 4300.0
    """The mass of flanges and equipment, at half the tower's height."""
    top_mass: Annotated[NonNegative, Unit("kg")] = 350e3
    """The mass of the rotor and the nacelle."""
    top_inertia: Annotated[NonNegative, Unit("kg m2")] = 2.4e7
    """The moment of inertia of the rotor and the nacelle, about each axis."""
    top_offset: Annotated[float, Unit("m")] = 2.0
    """How far the centre of the rotor and the nacelle lies above the tower."""
    soil_spring: Annotated[Positive | None, Unit("N/m")] = None
    """A vertical spring under each pile; without it they are clamped."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if (np.diff([self.seabed, self.pile_top, *self.levels]) <= 0).any():
            raise InputError("seabed, pile_top and levels must rise", "levels")
        return self

    def _lattice(self) -> tuple[dict[str, list[float]], dict[str, FrameMember]]:
        """The joints and members of the piles, the legs and the braces."""
        joints = {}
        members = {}
        half_widths = np.interp(
            self.levels, [self.pile_top, self.levels[-1]], [self.base_width / 2, self.top_width / 2]
        )

        def join(name: str, first: str, last: str, section: str) -> None:
            members[name] = FrameMember(joints=[first, last], section=section)

        for leg, corner in zip(_LEGS, _CORNERS, strict=True):
            neighbour = leg % 4 + 1
            joints[f"foot_{leg}"] = [*corner * self.base_width / 2, self.seabed]
            joints[f"pile_{leg}"] = [*corner * self.base_width / 2, self.pile_top]
            joints |= {f"leg_{leg}_{i}": [*corner * half_widths[i], z] for i, z in enumerate(self.levels)}
            join(f"pile_{leg}", f"foot_{leg}", f"pile_{leg}", "pile")
            join(f"stub_{leg}", f"pile_{leg}", f"leg_{leg}_0", "lower_leg")
            join(f"mud_brace_{leg}", f"leg_{leg}_0", f"leg_{neighbour}_0", "brace")
            for i, (low, high) in enumerate(pairwise(self.levels)):
                join(f"leg_{leg}_{i}", f"leg_{leg}_{i}", f"leg_{leg}_{i + 1}", "leg" if i else "lower_leg")
                below, above = half_widths[i : i + 2]
                crossing = below / (below + above)  # The share of the bay's height at which its diagonals meet.
                middle = (corner + _CORNERS[neighbour - 1]) / 2 * (below + crossing * (above - below))
                joints[f"cross_{leg}_{i}"] = [*middle, low + crossing * (high - low)]
                for arm, (side, level) in enumerate([(leg, i), (neighbour, i), (leg, i + 1), (neighbour, i + 1)], 1):
                    join(f"brace_{leg}_{i}_{arm}", f"leg_{side}_{level}", f"cross_{leg}_{i}", "brace")
        return {name: [float(value) for value in place] for name, place in joints.items()}, members

    def design(self) -> Design:
        joints, members = self._lattice()
        deck = self.levels[-1]
        height = self.transition_height
        joints["transition"] = [0.0, 0.0, deck + height / 2]
        joints["tower_base"] = [0.0, 0.0, deck + height]
        joints["top"] = [0.0, 0.0, deck + height + self.tower_height]
        members["tower"] = FrameMember(joints=["tower_base", "top"], section="tower", elements=10 * self.divisions)

        width = 1.2 * self.top_width
        block = self.transition_mass / 12 * np.array([width**2 + height**2, width**2 + height**2, 2 * width**2])
        springs: dict[Freedom, float] = {"z": self.soil_spring} if self.soil_spring else {}
        return Design(
            joints=joints,
            sections={name: getattr(self, name) for name in ("pile", "lower_leg", "leg", "brace", "tower")},
            members=members,
            supports=[JointSupport(at=f"foot_{leg}", springs=springs) for leg in _LEGS],
            masses=[
                JointMass(at="transition", mass=self.transition_mass, inertia=block.tolist()),
                JointMass(at="top", mass=self.top_mass, inertia=[self.top_inertia] * 3, offset=[0, 0, self.top_offset]),
            ],
            rigid_links={"transition": ["tower_base", *(f"leg_{leg}_{len(self.levels) - 1}" for leg in _LEGS)]},
        )

    def build(self) -> Layout:
        layout = super().build()
        tower = layout.members["tower"]
        middle, _ = layout.skeleton.connections[tower[len(tower) // 2]]
        layout.skeleton.lumps.append(Lump(middle, self.tower_mass, np.zeros(3), np.zeros(3)))
        return layout
