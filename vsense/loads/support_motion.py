"""Ground that moves differently under each support."""

from typing import Annotated, Literal

import numpy as np
from pydantic import field_validator

from vsense.errors import InputError
from vsense.loads.base import Load, Signal
from vsense.settings import AsList, AsNumber, AsText, Member, NonNegative, Positive, Unit, any_kind, by_form
from vsense.statespace.arrays import Array
from vsense.statespace.discrete import step
from vsense.statespace.simulate import simulate
from vsense.structures.base import Settlement, Structure
from vsense.structures.modes import calibration
from vsense.structures.plant import Imposed
from vsense.structures.point import Direction, Place

Support = Annotated[AsNumber[float] | AsText[str], by_form("a coordinate or a joint's name")]
Supports = Annotated[
    AsNumber[float] | AsText[str] | AsList[list[Support]], by_form("a coordinate, a joint's name or a list of them")
]
DERIVATIVES = 3
"""Each support has a pattern for its displacement, one for its velocity and one for its acceleration."""


class SupportMotion(Load):
    """A motion of the ground under some supports of a deck, a beam or a frame. For `loads` only.

    The response holds the bending that the supports' different displacements force on the structure, as well as its
    vibration. Displacements and velocities are then measured from where the ground was at first.
    """

    unit = "m/s2"
    self_driven = True
    takes_signal = True

    signal: Annotated[Member[Signal], any_kind(Signal)]
    """The ground's acceleration in m/s2, or its displacement in m."""
    quantity: Literal["acceleration", "displacement"] = "acceleration"
    """What the signal is. A displacement must be smooth, since it is differentiated twice."""
    at: Supports | None = None
    """The support that moves, or a list of them; by default all. A support is a coordinate, or a frame's joint."""
    direction: Direction = "x"
    """The way in which the ground moves."""
    wave_speed: Annotated[Positive | None, Unit("m/s")] = None
    """The motion starts at the first support, and reaches the others at this speed; by default at once."""
    high_pass: Annotated[NonNegative, Unit("Hz")] = 0.1
    """An acceleration loses what is slower than this, so that the ground does not drift away. 0 keeps it whole."""

    @field_validator("at")
    @classmethod
    def _names_each_once(cls, at: Supports | None) -> Supports | None:
        if isinstance(at, list) and not (at and len(set(at)) == len(at)):
            raise InputError("list at least one support, and each only once")
        return at

    def vector(self, structure: Structure) -> Array:
        raise InputError("the motion of a support has no single pattern, so it belongs under `loads`")

    def patterns(self, structure: Structure) -> Array:
        inertia = np.column_stack([settlement.inertia for settlement in self._settlements(structure)])
        return np.kron(-inertia, [0, 0, 1])

    def imposed_motions(self, structure: Structure) -> list[Imposed]:
        return [
            Imposed(DERIVATIVES * i + derivative, derivative, settlement)
            for i, settlement in enumerate(self._settlements(structure))
            for derivative in range(DERIVATIVES)
        ]

    def total_weights(self, structure: Structure) -> Array:
        """The first support's acceleration."""
        return np.eye(DERIVATIVES * len(self._places(structure)))[2]

    def histories(self, structure: Structure, count: int, dt: float, random: np.random.Generator) -> Array:
        """The displacement, velocity and acceleration of each support in turn: (count, 3 supports)."""
        motion = self._motion(self.signal.sample(count, dt, random), dt)
        positions = np.array([structure.position(place) for place in self._places(structure)])
        delays = np.linalg.norm(positions - positions[0], axis=1) / (self.wave_speed or np.inf)
        time = dt * np.arange(count)
        before = [motion[0, 0], 0.0, 0.0]
        columns = []
        for delay in delays:
            columns += [np.interp(time - delay, time, motion[:, i], left=before[i]) for i in range(DERIVATIVES)]
        return np.column_stack(columns)

    def _motion(self, signal: Array, dt: float) -> Array:
        """The displacement, the velocity and the acceleration: (samples, 3)."""
        if self.quantity == "displacement":
            velocity = np.gradient(signal, dt)
            return np.column_stack([signal, velocity, np.gradient(velocity, dt)])
        # u'' + sqrt(2) w u' + w^2 u = signal, which makes u'' the signal through a Butterworth high-pass.
        omega = 2 * np.pi * self.high_pass
        dynamics = np.array([[0, 1], [-(omega**2), -np.sqrt(2) * omega]])
        states = simulate(step(dynamics, np.array([[0.0], [1.0]]), dt), signal[:, None])
        return np.column_stack([states, signal + states @ dynamics[1]])

    def _places(self, structure: Structure) -> list[Place]:
        supports = structure.support_places()
        if not supports:
            raise InputError(f"a {structure.kind} has no supports that can move apart; use a base_acceleration", "kind")
        if self.at is None:
            return [Place(at=place.at, direction=self.direction) for place in supports]
        listed = self.at if isinstance(self.at, list) else [self.at]
        return [Place(at=at, direction=self.direction) for at in listed]

    def _settlements(self, structure: Structure) -> list[Settlement]:
        return [structure.settlement_at(place, calibration(structure)) for place in self._places(structure)]
