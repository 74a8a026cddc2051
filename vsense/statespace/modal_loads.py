"""How a structure responds to loads that may act anywhere on it, mode by mode."""

from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array


class Supports(NamedTuple):
    """The S supports that can move separately, in the ground's direction. A structure on one base has none."""

    participation: Array
    """The force on each mode that a unit acceleration of one support alone takes: (R, S)."""
    reads: Array
    """What each output reads of a support's displacement, velocity and acceleration, through the static shape
    that the support forces on the structure: (3, outputs, S)."""


class ModalLoads(NamedTuple):
    """R modes of unit mass, the first of which are a model's own, and what its sensors and then its targets read."""

    omega: Array
    """The natural frequencies in rad/s, all positive: (R,)."""
    reads: Array
    """What each output reads of each mode's displacement, velocity and acceleration: (3, outputs, R)."""
    participation: Array
    """The force on each mode that a unit acceleration of the whole structure takes: (R,)."""
    ground: Array
    """What each output reads of a unit acceleration of the ground, were the structure rigid: (outputs,)."""
    is_force: Array
    """Whether an output is a force or a moment, which the stiffness ties to the motions and strains: (outputs,)."""
    supports: Supports

    def of_outputs(self, index: Array) -> "ModalLoads":
        """With these of its outputs."""
        return self._replace(
            reads=self.reads[:, index],
            ground=self.ground[index],
            is_force=self.is_force[index],
            supports=self.supports._replace(reads=self.supports.reads[:, index]),
        )

    def response(self, damping_ratios: Array, frequencies: Array) -> Array:
        """From a force on each mode to the outputs, at frequencies in Hz: (frequencies, outputs, R)."""
        s = 2j * np.pi * frequencies[:, None, None]
        displacement, velocity, acceleration = self.reads
        dynamic_stiffness = self.omega**2 + 2 * damping_ratios * self.omega * s + s**2
        return np.asarray((displacement + s * velocity + s**2 * acceleration) / dynamic_stiffness)

    def support_response(self, damping_ratios: Array, frequencies: Array) -> Array:
        """From each support's acceleration to the outputs, at frequencies above 0 Hz: (frequencies, outputs, S)."""
        s = 2j * np.pi * frequencies[:, None, None]
        displacement, velocity, acceleration = self.supports.reads
        forced = displacement / s**2 + velocity / s + acceleration
        return np.asarray(forced - self.response(damping_ratios, frequencies) @ self.supports.participation)
