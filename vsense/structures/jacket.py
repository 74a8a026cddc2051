"""A four-legged jacket with a tower."""

from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.settings import NonNegative, Positive
from vsense.structures.frame import Drawing, Frame, FrameMember, JointMass, JointSupport
from vsense.structures.members import Layout
from vsense.structures.section import Section
from vsense.structures.skeleton import Lump

_CORNERS = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])


class Jacket(Frame):
    """X-braced bays under a rigid transition piece. The defaults are the UpWind (OC4) jacket with a 5 MW turbine.

    Its joints are `foot_1` to `foot_4`, `leg_1_0` (leg 1 at the lowest level) and so on, `transition`, `tower_base`
    and `top`. Its members include `tower`, `pile_1` and `leg_1_0`. A frame's keys add to it.
    """

    seabed: float = -50.0
    """m."""
    levels: Annotated[list[float], Field(min_length=2)] = Field(default=[-44.0, -24.614, -8.922, 4.378, 16.15])
    """m. The heights at which braces meet the legs. The transition piece sits on the last."""
    pile_top: float = -45.5
    """m. Where the legs begin."""
    base_width: Positive = 12.0
    """m. At the piles."""
    top_width: Positive = 8.0
    """m. At the last level."""
    pile: Section = Section(diameter=2.082, thickness=0.491, density=3339.12)
    """The pile, its sleeve and the grout, as one tube."""
    lower_leg: Section = Section(diameter=1.2, thickness=0.05)
    """Up to the second level."""
    leg: Section = Section(diameter=1.2, thickness=0.035)
    """Above it."""
    brace: Section = Section(diameter=0.8, thickness=0.02)
    """The diagonals, and the horizontal braces at the first level."""
    transition_height: Positive = 4.0
    """m."""
    transition_mass: NonNegative = 666e3
    """kg. A block 1.2 times as wide as the jacket's top."""
    tower: Section = Section(diameter=[5.6, 4.0], thickness=[0.032, 0.02])
    """From its base to its top."""
    tower_height: Positive = 68.0
    """m."""
    tower_mass: NonNegative = 4300.0
    """kg. Flanges and equipment, at half the height."""
    top_mass: NonNegative = 350e3
    """kg. The rotor and the nacelle."""
    top_inertia: NonNegative = 2.4e7
    """kg m2. About each axis."""
    top_offset: float = 2.0
    """m. How far their centre lies above the tower."""
    soil_spring: Positive | None = None
    """N/m. A vertical spring under each pile; without it they are clamped."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if (np.diff([self.seabed, self.pile_top, *self.levels]) <= 0).any():
            raise InputError("seabed, pile_top and levels must rise", "levels")
        return self

    def given(self) -> Drawing:
        deck, height = self.levels[-1], self.transition_height
        joints = {"transition": [0, 0, deck + height / 2], "tower_base": [0, 0, deck + height]}
        joints["top"] = [0, 0, deck + height + self.tower_height]
        members: dict[str, Any] = {
            "tower": FrameMember(joints=["tower_base", "top"], section="tower", elements=10 * self.divisions)
        }
        half = np.interp(self.levels, [self.pile_top, deck], [self.base_width / 2, self.top_width / 2])

        def join(name: str, first: str, last: str, section: str) -> None:
            members[name] = FrameMember(joints=[first, last], section=section)

        for leg, corner in enumerate(_CORNERS, 1):
            beside = leg % 4 + 1
            joints[f"foot_{leg}"] = [*corner * self.base_width / 2, self.seabed]
            joints[f"pile_{leg}"] = [*corner * self.base_width / 2, self.pile_top]
            joints |= {f"leg_{leg}_{i}": [*corner * half[i], z] for i, z in enumerate(self.levels)}
            join(f"pile_{leg}", f"foot_{leg}", f"pile_{leg}", "pile")
            join(f"stub_{leg}", f"pile_{leg}", f"leg_{leg}_0", "lower_leg")
            join(f"mud_brace_{leg}", f"leg_{leg}_0", f"leg_{beside}_0", "brace")
            for i, (low, high) in enumerate(pairwise(self.levels)):
                join(f"leg_{leg}_{i}", f"leg_{leg}_{i}", f"leg_{leg}_{i + 1}", "leg" if i else "lower_leg")
                share, cross = half[i] / (half[i] + half[i + 1]), f"cross_{leg}_{i}"
                middle = (corner + _CORNERS[beside - 1]) / 2 * (half[i] + share * (half[i + 1] - half[i]))
                joints[cross] = [*middle, low + share * (high - low)]
                for arm, (side, level) in enumerate([(leg, i), (beside, i), (leg, i + 1), (beside, i + 1)], 1):
                    join(f"brace_{leg}_{i}_{arm}", f"leg_{side}_{level}", cross, "brace")

        width = 1.2 * self.top_width
        block = self.transition_mass / 12 * np.array([width**2 + height**2, width**2 + height**2, 2 * width**2])
        masses = [
            JointMass(at="transition", mass=self.transition_mass, inertia=block.tolist()),
            JointMass(at="top", mass=self.top_mass, inertia=[self.top_inertia] * 3, offset=[0, 0, self.top_offset]),
        ]
        springs: Any = {"z": self.soil_spring} if self.soil_spring else {}
        return Drawing(
            {name: [float(value) for value in place] for name, place in joints.items()},
            {name: getattr(self, name) for name in ("pile", "lower_leg", "leg", "brace", "tower")},
            members,
            [JointSupport(at=f"foot_{leg}", springs=springs) for leg in range(1, 5)],
            masses,
            {"transition": ["tower_base", *(f"leg_{leg}_{len(self.levels) - 1}" for leg in range(1, 5))]},
        )

    def build(self) -> Layout:
        layout = super().build()
        middle = layout.skeleton.connections[layout.members["tower"][len(layout.members["tower"]) // 2]][0]
        layout.skeleton.lumps.append(Lump(middle, self.tower_mass, np.zeros(3), np.zeros(3)))
        return layout
