"""The structure of the study clearance-filters: a mass that rattles between two elastic stops."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from vsense import InputError, NonlinearModel, Reading, Transition
from vsense.settings import NonNegative, Positive, Unit
from vsense.structures.base import Matrices, Structure

SUBSTEPS = 4
"""Steps of the semi-implicit Euler method from one sample to the next."""


class Clearance(Structure):
    """Its `displacement` is that of the mass, and its `shear_force` is the force on the stops."""

    linear = False
    point_kinds = ("displacement", "shear_force")

    mass: Annotated[Positive, Unit("kg")]
    """The mass that rattles."""
    spring: Annotated[Positive, Unit("N/m")]
    """The stiffness that centres the mass."""
    damper: Annotated[NonNegative, Unit("N s/m")]
    """The damper beside that spring."""
    stop: Annotated[Positive, Unit("N/m")]
    """The stiffness of each stop."""
    gap: Annotated[NonNegative, Unit("m")]
    """From the centre to each stop. Without a gap the structure is linear."""

    def matrices(self):
        """In contact."""
        return Matrices(np.array([[self.mass]]), np.array([[self.spring + self.stop]]), np.array([[self.damper]]))

    def row(self, point):
        return np.array([self.stop if point.kind == "shear_force" else 1.0])

    def translation(self):
        return np.ones(1)

    def dynamics(self, points, loads, parameters, factors, dt):
        return Rattling(self, np.array([point.kind == "shear_force" for point in points], bool), dt)


@dataclass
class Rattling(NonlinearModel):
    """The state is [displacement, velocity]. All loads act on the mass, and are constant over a step."""

    structure: Clearance
    reads_force: np.ndarray
    """For each output, whether it is the force on the stops."""
    dt: float

    def contact_force(self, displacement):
        gap = self.structure.gap
        return self.structure.stop * (displacement - np.clip(displacement, -gap, gap))

    def contact_stiffness(self, displacement):
        return self.structure.stop * (abs(displacement) >= self.structure.gap)

    def start(self, values):
        if values.any():
            raise InputError("this structure starts at rest", "start")
        stiffness = self.structure.spring + self.contact_stiffness(0.0)
        return np.zeros(2), np.outer([1 / stiffness, 0.0], np.ones(len(values)))

    def substep(self, displacement, velocity, load):
        structure = self.structure
        resistance = structure.spring * displacement + structure.damper * velocity + self.contact_force(displacement)
        velocity = velocity + (load - resistance) / structure.mass * self.dt / SUBSTEPS
        return displacement + velocity * self.dt / SUBSTEPS, velocity

    def advance_all(self, states, before, after):
        displacement, velocity = states.T
        for _ in range(SUBSTEPS):
            displacement, velocity = self.substep(displacement, velocity, before.sum(axis=1))
        return np.column_stack([displacement, velocity])

    def step(self, state, before, after):
        structure = self.structure
        displacement, velocity = state
        # The derivatives of each by [first displacement, first velocity, load].
        of_displacement, of_velocity, of_load = np.eye(3)
        for _ in range(SUBSTEPS):
            stiffness = structure.spring + self.contact_stiffness(displacement)
            of_force = of_load - stiffness * of_displacement - structure.damper * of_velocity
            of_velocity = of_velocity + of_force / structure.mass * self.dt / SUBSTEPS
            of_displacement = of_displacement + of_velocity * self.dt / SUBSTEPS
            displacement, velocity = self.substep(displacement, velocity, before.sum())
        derivatives = np.array([of_displacement, of_velocity])
        by_loads = np.outer(derivatives[:, 2], np.ones(len(before)))
        return Transition(np.array([displacement, velocity]), derivatives[:, :2], by_loads, np.zeros_like(by_loads))

    def read_all(self, states, values):
        displacement = states[:, :1]
        return np.where(self.reads_force, self.contact_force(displacement), displacement)

    def read(self, state, values):
        (outputs,) = self.read_all(state[None], values[None])
        slopes = np.where(self.reads_force, self.contact_stiffness(state[0]), 1.0)
        return Reading(outputs, np.outer(slopes, [1.0, 0.0]), np.zeros((len(outputs), len(values))))
