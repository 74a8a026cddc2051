"""A four-point-contact ball bearing (Cottone 2022, section 1.4)."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError, UnworkableError
from vsense.multibody.balls import AXIAL, CONTACTS, INNER, RADIAL, RING_SHIFTS, ring_forces
from vsense.multibody.hertz import contact_stiffness
from vsense.multibody.parts import MOTIONS, ForceElement, Marker, Resistance
from vsense.settings import NonNegative, Positive, Settings, Unit
from vsense.statespace.arrays import Array, dense

RADII = ("inner_left_radius", "inner_right_radius", "outer_left_radius", "outer_right_radius")
PARAMETERS = ("ball_diameter", *RADII)
_SIDES = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
"""Where each contact lies on the ball: outwards, and along the axis."""
LARGEST_PRELOAD = 0.2
"""As a share of the difference between a groove's radius and the ball's."""
COMPLEX_STEP = 1e-30


class Fault(NamedTuple):
    """Why a bearing cannot exist."""

    key: str
    message: str


class Bearing(Settings):
    """Its axis is z, and left is -z. The grooves are placed so that each contact has the stated angle and preload."""

    pitch_diameter: Annotated[Positive, Unit("m")] = 2.3
    """The diameter of the circle through the balls' centres."""
    balls: Annotated[int, Field(ge=3, le=5000)] = 120
    """The number of balls."""
    ball_diameter: Annotated[Positive, Unit("m")] = 0.05
    """The diameter of each ball."""
    inner_left_radius: Annotated[Positive, Unit("m")] = 0.0265
    """The radius of the inner ring's left groove."""
    inner_right_radius: Annotated[Positive, Unit("m")] = 0.0265
    """The radius of the inner ring's right groove."""
    outer_left_radius: Annotated[Positive, Unit("m")] = 0.0265
    """The radius of the outer ring's left groove."""
    outer_right_radius: Annotated[Positive, Unit("m")] = 0.0265
    """The radius of the outer ring's right groove."""
    contact_angle: Annotated[float, Field(gt=0, lt=np.pi / 2), Unit("rad")] = np.pi / 4
    """The contacts' angle from the radial plane, without load."""
    preload: Annotated[float, Unit("m")] = 2e-5
    """The interference at each contact; a clearance if negative."""
    youngs_modulus: Annotated[Positive, Unit("Pa")] = 2.1e11
    """Young's modulus of the balls and the rings."""
    poisson_ratio: Annotated[float, Field(ge=0, lt=0.5)] = 0.3
    """Poisson's ratio of the balls and the rings."""
    density: Annotated[Positive, Unit("kg/m3")] = 7850.0
    """The density of the balls."""
    speed: Annotated[NonNegative, Unit("rad/s")] = 0.0
    """The inner ring's speed, for the balls' centrifugal force."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        fault = self.fault(self.sizes())
        if fault:
            raise InputError(fault.message, fault.key)
        if self.ball_diameter >= self.pitch_diameter * np.sin(np.pi / self.balls):
            raise InputError(f"{self.balls} balls of {self.ball_diameter:g} m do not fit on the pitch circle", "balls")
        return self

    def sizes(self) -> dict[str, float]:
        """The lengths that can be estimated, by name, in m."""
        return {name: getattr(self, name) for name in PARAMETERS}

    def fault(self, sizes: Mapping[str, float]) -> Fault | None:
        """What would be impossible with these sizes, if anything."""
        for name in RADII:
            play = sizes[name] - sizes["ball_diameter"] / 2
            if play <= 0:
                return Fault(name, f"{name} must exceed half the ball_diameter, or the ball does not fit its groove")
            if abs(self.preload) > LARGEST_PRELOAD * play:
                return Fault("preload", f"the preload or clearance must be small against {name} less the ball's radius")
        return None

    def scaled(self, factor: float) -> "Bearing":
        """The bearing with every length multiplied by `factor`."""
        lengths = (*PARAMETERS, "pitch_diameter", "preload")
        return self.model_copy(update={key: factor * getattr(self, key) for key in lengths})

    def centrifugal_force(self) -> float:
        """On a ball of the nominal size, which orbits with the cage, in N."""
        cage_speed = self.speed / 2 * (1 - self.ball_diameter * np.cos(self.contact_angle) / self.pitch_diameter)
        mass = self.density * np.pi / 6 * self.ball_diameter**3
        return float(mass * cage_speed**2 * self.pitch_diameter / 2)


@lru_cache(maxsize=64)
def contact_table(bearing: Bearing, sizes: tuple[complex, ...]) -> Array:
    """A row for each contact, with the columns that `balls` names. `sizes` are in the order of `PARAMETERS`."""
    ball, *radii = sizes
    normal = np.array([np.cos(bearing.contact_angle), np.sin(bearing.contact_angle)])
    modulus = bearing.youngs_modulus / (1 - bearing.poisson_ratio**2)
    rows = []
    for radius, side in zip(radii, _SIDES, strict=True):
        along = 2 / (ball * (1 + side[0] * ball * normal[0] / bearing.pitch_diameter))
        across = 2 / ball - 1 / radius
        play = radius - ball / 2
        centre = -(play + bearing.preload) * side * normal
        rows.append([contact_stiffness(along, across, modulus), play, *centre])
    return np.array(rows)


class BearingElement(ForceElement):
    """A bearing between two markers.

    Args:
        bearing: Its geometry and material.
        first: The outer ring.
        second: The inner ring.
        drive: The stiffness about the axis, which the balls do not resist, in N m/rad.
        damping: Of each relative motion, (6,).
    """

    def __init__(self, bearing: Bearing, first: Marker, second: Marker, drive: float, damping: Array) -> None:
        self.bearing = bearing
        self.first = first
        self.second = second
        self.drive = drive
        self.damping = damping
        self.sizes = bearing.sizes()
        self.centrifugal_force = bearing.centrifugal_force()
        self.energy = 0.0
        """The balls' elastic energy at the last pose, in J."""
        self._tables: tuple[dict[str, float], tuple[str, ...], tuple[Array, Array]] | None = None

        angles = 2 * np.pi * np.arange(bearing.balls) / bearing.balls
        radius = bearing.pitch_diameter / 2
        self.levers = np.zeros((bearing.balls, RING_SHIFTS, MOTIONS))
        radial, axial = self.levers.transpose(1, 2, 0)
        radial[0] = np.cos(angles)
        radial[1] = np.sin(angles)
        axial[2] = 1.0
        axial[3] = radius * np.sin(angles)
        axial[4] = -radius * np.cos(angles)

    def resist(self, pose: Array, parameters: Mapping[str, float], free: Sequence[str]) -> Resistance:
        sizes = {name: parameters.get(name, value) for name, value in self.sizes.items()}
        if self._tables is None or self._tables[:2] != (sizes, tuple(free)):
            self._tables = sizes, tuple(free), self._contacts(sizes, free)
        contacts, variations = self._tables[2]

        found = Resistance(np.zeros(MOTIONS), np.zeros((MOTIONS, MOTIONS)), np.zeros((MOTIONS, len(free))))
        self.energy = ring_forces(contacts, variations, self.levers, dense(pose), self.centrifugal_force, *found)
        about_axis = MOTIONS - 1
        found.forces[about_axis] = self.drive * pose[about_axis]
        found.tangent[about_axis, about_axis] = self.drive
        return found

    def _contacts(self, sizes: dict[str, float], free: Sequence[str]) -> tuple[Array, Array]:
        """The table of contacts at these sizes, and its variations, as `ring_forces` takes them."""
        fault = self.bearing.fault(sizes)
        if fault:
            raise UnworkableError(f"impossible bearing: {fault.message}")
        contacts = dense(contact_table(self.bearing, tuple(sizes.values())).real)

        variations = np.zeros((RING_SHIFTS + len(free), CONTACTS, contacts.shape[1]))
        variations[0, :INNER, RADIAL] = 1.0
        variations[1, :INNER, AXIAL] = 1.0
        for variation, name in zip(variations[RING_SHIFTS:], free, strict=True):
            if name in sizes:
                stepped = sizes | {name: sizes[name] + COMPLEX_STEP * 1j}
                variation[:] = contact_table(self.bearing, tuple(stepped.values())).imag / COMPLEX_STEP
        return contacts, variations
