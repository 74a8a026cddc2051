"""A round tower and its pile, which bend in both directions."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.formats.subdyn import Soil
from vsense.settings import NonNegative, Positive, Settings, Unit, remembered
from vsense.statespace.arrays import Array
from vsense.structures.frames.beam import Beam, BeamMass, BeamSupport
from vsense.structures.frames.members import Layout, Members
from vsense.structures.point import Point
from vsense.structures.quantities import QUANTITIES

ALONG_X, ALONG_Y, ALONG_Z, ABOUT_X, ABOUT_Y, ABOUT_Z = range(6)
TWIN_FREEDOMS = {ALONG_X: ALONG_Y, ABOUT_Y: ABOUT_X}
"""For each freedom of bending towards x, the same freedom of bending towards y."""


class TowerMass(BeamMass):
    """A mass on a tower, such as a turbine's rotor and nacelle."""

    lateral_rotary_inertia: Annotated[NonNegative | None, Unit("kg m2")] = None
    """For tilting towards y, if it differs from `rotary_inertia`, which is for tilting towards x."""


class MudlineStiffness(Settings):
    """What it takes to shift and to tilt the head of a pile, as a geotechnical report gives it."""

    lateral: Annotated[Positive, Unit("N/m")]
    """The force for a shift without a tilt."""
    rotational: Annotated[Positive, Unit("N m/rad")]
    """The moment for a tilt without a shift."""
    coupling: Annotated[float, Unit("N/rad")]
    """The force for that tilt. Reports differ in its sign, which is ignored: a pile leans the way that it is pushed."""

    @model_validator(mode="after")
    def _stores_energy(self) -> Self:
        most = np.sqrt(self.lateral * self.rotational)
        if abs(self.coupling) >= most:
            raise InputError(f"this must be below the root of lateral times rotational, {most:.3g}", "coupling")
        return self

    def matrix(self) -> Array:
        """Over a node's six motions: (6, 6)."""
        matrix = np.diag([self.lateral, self.lateral, 0.0, self.rotational, self.rotational, 0.0])
        # A tilt towards x is a rotation about y, and one towards y a rotation about -x.
        matrix[ALONG_X, ABOUT_Y] = matrix[ABOUT_Y, ALONG_X] = -abs(self.coupling)
        matrix[ALONG_Y, ABOUT_X] = matrix[ABOUT_X, ALONG_Y] = abs(self.coupling)
        return matrix


class Tower(Beam):
    """A `beam` that bends towards y as it does towards x, with the same supports. It neither stretches nor twists.

    `at` is the height. Modes come in pairs, one for each direction, so `modes: 6` keeps three of each.
    """

    point_kinds = QUANTITIES

    masses: list[TowerMass] = Field(default_factory=list)  # type: ignore[assignment]
    """Point masses."""
    mudline_stiffness: MudlineStiffness | None = None
    """The soil and the pile in it, as springs that hold the `start` in place of a clamp."""

    @model_validator(mode="after")
    def _is_round(self) -> Self:
        if self.axial:
            raise InputError("a tower only bends; use a frame to let it stretch", "axial")
        if self.modes and self.modes % 2:
            raise InputError("a tower's modes come in pairs, one for each direction; keep an even number", "modes")
        for i, segment in enumerate(self.segments):
            if segment.lateral_second_moment:
                raise InputError("a tower is round; use a frame", "segments", i, "lateral_second_moment")
        if self.mudline_stiffness and any(support.at == self.start for support in self.supports or ()):
            raise InputError("the start is held by `mudline_stiffness`; remove the support there", "supports")
        return self

    def stated_supports(self) -> list[BeamSupport]:
        """Its `supports`, or the default."""
        return self._supports()

    def _supports(self) -> list[BeamSupport]:
        if self.mudline_stiffness:
            return self.supports or []
        return super()._supports()

    def build(self) -> Layout:
        layout = super().build()
        skeleton = layout.skeleton
        for node in range(len(skeleton.nodes)):
            for freedom, twin in TWIN_FREEDOMS.items():
                if (node, freedom) not in skeleton.fixed:
                    skeleton.fixed.remove((node, twin))
        for _, stiffnesses in skeleton.springs:
            for freedom, twin in TWIN_FREEDOMS.items():
                stiffnesses[twin] = stiffnesses[freedom]
        if self.mudline_stiffness:
            skeleton.soils[0] = Soil(self.mudline_stiffness.matrix(), mass=np.zeros((6, 6)))
            skeleton.supports[0] = "spring"
        for i, mass in enumerate(self.masses):
            lateral = mass.rotary_inertia if mass.lateral_rotary_inertia is None else mass.lateral_rotary_inertia
            skeleton.lumps[i] = skeleton.lumps[i]._replace(inertia=np.array([lateral, mass.rotary_inertia, 0.0]))
        return layout

    def row(self, point: Point) -> Array:
        if point.field == "axial_force":
            raise InputError("a tower only bends; use a frame for its axial force", "kind")
        if point.unit_vector()[ALONG_Z]:
            raise InputError("a tower only bends; give a level direction", "direction")
        # Every heading is a mix of two rows. A ring asks for many headings, and a campaign asks again in every file.
        known = self._known_rows()
        place = (point.field, point.label, point.member, point.fibre)
        if place not in known:
            along_axes = [point.model_copy(update={"direction": axis, "heading": None}) for axis in "xy"]
            known[place] = np.array([Members.row(self, along) for along in along_axes])
        return np.asarray(point.unit_vector()[:2] @ known[place])

    @remembered
    def _known_rows(self) -> dict[tuple[object, ...], Array]:
        """By field and place, the rows for x and y that `row` has worked out so far."""
        return {}
