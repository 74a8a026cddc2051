"""A four-point-contact ball bearing (Cottone 2022, section 1.4)."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError, UnworkableError
from vsense.multibody.balls import AXIAL, RADIAL, ring_forces
from vsense.multibody.hertz import contact_stiffness
from vsense.multibody.parts import ForceElement, Marker, Resistance
from vsense.settings import NonNegative, Positive, Settings, Unit
from vsense.statespace.arrays import Array, dense

RADII = ("inner_left_radius", "inner_right_radius", "outer_left_radius", "outer_right_radius")
PARAMETERS = ("ball_diameter", *RADII)
_SIDES = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
"""Where each contact lies on the ball: outwards, and along the axis."""


class Bearing(Settings):
    """Its axis is z, and left is -z. The grooves are placed so that each contact has the stated angle and preload."""

    pitch_diameter: Annotated[Positive, Unit("m")] = 2.3
    """The diameter of the circle through the balls' centres."""
    balls: Annotated[int, Field(ge=3, le=5000)] = 120
    """How many."""
    ball_diameter: Annotated[Positive, Unit("m")] = 0.05
    """The diameter of each ball."""
    inner_left_radius: Annotated[Positive, Unit("m")] = 0.0265
    """Of that raceway's groove."""
    inner_right_radius: Annotated[Positive, Unit("m")] = 0.0265
    """The radius of the inner ring's right groove."""
    outer_left_radius: Annotated[Positive, Unit("m")] = 0.0265
    """The radius of the outer ring's left groove."""
    outer_right_radius: Annotated[Positive, Unit("m")] = 0.0265
    """The radius of the outer ring's right groove."""
    contact_angle: Annotated[float, Field(gt=0, lt=np.pi / 2), Unit("rad")] = np.pi / 4
    """From the radial plane, without load."""
    preload: Annotated[float, Unit("m")] = 2e-5
    """The interference at each contact; a clearance if negative."""
    youngs_modulus: Annotated[Positive, Unit("Pa")] = 2.1e11
    """Of the balls and the rings."""
    poisson_ratio: Annotated[float, Field(ge=0, lt=0.5)] = 0.3
    """Likewise."""
    density: Annotated[Positive, Unit("kg/m3")] = 7850.0
    """Of the balls."""
    speed: Annotated[NonNegative, Unit("rad/s")] = 0.0
    """Of the inner ring, for the balls' centrifugal force."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if fault := self.fault(self.sizes()):
            raise InputError(fault[1], fault[0])
        if self.ball_diameter >= self.pitch_diameter * np.sin(np.pi / self.balls):
            raise InputError(f"{self.balls} balls of {self.ball_diameter:g} m do not fit on the pitch circle", "balls")
        return self

    def sizes(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in PARAMETERS}

    def fault(self, sizes: Mapping[str, float]) -> tuple[str, str] | None:
        for name in RADII:
            if (play := sizes[name] - sizes["ball_diameter"] / 2) <= 0:
                return name, f"{name} must exceed half the ball_diameter, or the ball does not fit its groove"
            if abs(self.preload) > 0.2 * play:
                return "preload", f"the preload or clearance must be small against {name} less the ball's radius"
        return None

    def scaled(self, factor: float) -> "Bearing":
        return self.model_copy(
            update={key: factor * getattr(self, key) for key in (*PARAMETERS, "pitch_diameter", "preload")}
        )

    def pull(self) -> float:
        """The centrifugal force on a ball of the nominal size, which orbits with the cage."""
        cage = self.speed / 2 * (1 - self.ball_diameter * np.cos(self.contact_angle) / self.pitch_diameter)
        return float(self.density * np.pi / 6 * self.ball_diameter**3 * cage**2 * self.pitch_diameter / 2)


@lru_cache(maxsize=64)
def contact_table(bearing: Bearing, sizes: tuple[complex, ...]) -> Array:
    """Per contact, the columns that `balls` names."""
    ball, angle, rows = sizes[0], bearing.contact_angle, []
    for radius, side in zip(sizes[1:], _SIDES, strict=True):
        along = 2 / (ball * (1 + side[0] * ball * np.cos(angle) / bearing.pitch_diameter))
        stiffness = contact_stiffness(
            along, 2 / ball - 1 / radius, bearing.youngs_modulus / (1 - bearing.poisson_ratio**2)
        )
        rows.append(
            [
                stiffness,
                radius - ball / 2,
                *(ball / 2 - radius - bearing.preload) * side * [np.cos(angle), np.sin(angle)],
            ]
        )
    return np.array(rows)


class BearingElement(ForceElement):
    """The first marker is the outer ring. `drive` is the stiffness about the axis, which the balls do not resist."""

    def __init__(self, bearing: Bearing, first: Marker, second: Marker, drive: float, damping: Array) -> None:
        self.bearing, self.first, self.second, self.drive, self.damping = bearing, first, second, drive, damping
        angles, radius = 2 * np.pi * np.arange(bearing.balls) / bearing.balls, bearing.pitch_diameter / 2
        cos, sin, none = np.cos(angles), np.sin(angles), 0 * angles
        self.levers = dense(
            np.transpose(
                [[cos, sin, *[none] * 4], [none, none, none + 1, radius * sin, -radius * cos, none]], (2, 0, 1)
            )
        )
        self.pull, self.energy = bearing.pull(), 0.0

    def resist(self, pose: Array, parameters: Mapping[str, float], free: Sequence[str]) -> Resistance:
        sizes = {name: parameters.get(name, value) for name, value in self.bearing.sizes().items()}
        if fault := self.bearing.fault(sizes):
            raise UnworkableError(f"impossible bearing: {fault[1]}")
        variations, forces = np.zeros((2 + len(free), 4, 4)), np.zeros((6, 7 + len(free)))
        variations[0, :2, RADIAL] = variations[1, :2, AXIAL] = 1.0
        for variation, name in zip(variations[2:], free, strict=True):
            if name in sizes:
                stepped = tuple(value + 1e-30j * (key == name) for key, value in sizes.items())
                variation[:] = contact_table(self.bearing, stepped).imag / 1e-30
        contacts = dense(contact_table(self.bearing, tuple(sizes.values())).real)
        self.energy = ring_forces(contacts, variations, self.levers, dense(pose), self.pull, forces)
        forces[5, 0], forces[5, 6] = self.drive * pose[5], self.drive
        return Resistance(forces[:, 0], forces[:, 1:7], forces[:, 7:])
