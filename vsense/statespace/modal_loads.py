"""How a structure responds to loads that may act anywhere on it, mode by mode."""

from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array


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

    def of_outputs(self, index: Array) -> "ModalLoads":
        """With these of its outputs."""
        return self._replace(reads=self.reads[:, index], ground=self.ground[index], is_force=self.is_force[index])

    def response(self, damping_ratios: Array, frequencies: Array) -> Array:
        """From a force on each mode to the outputs, at frequencies in Hz: (frequencies, outputs, R)."""
        s = 2j * np.pi * frequencies[:, None, None]
        displacement, velocity, acceleration = self.reads
        dynamic_stiffness = self.omega**2 + 2 * damping_ratios * self.omega * s + s**2
        return np.asarray((displacement + s * velocity + s**2 * acceleration) / dynamic_stiffness)
