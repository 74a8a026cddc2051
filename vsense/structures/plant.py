"""A structure in state-space form. The state is the modal displacements, then their velocities."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from vsense.statespace.arrays import Array
from vsense.statespace.model import Coupling, Shapes
from vsense.structures.base import Structure
from vsense.structures.model_error import ModelError, ModelNoise
from vsense.structures.modes import Modes
from vsense.structures.point import Point

NODE = 1e-10
"""A sum this small against its terms is a node of a mode, or a cancellation, and is made exactly zero."""


class Forces(NamedTuple):
    """Load patterns per unit load: (degrees of freedom, loads), and which of them accelerate the base."""

    vectors: Array
    moves_base: Array


class Equations(NamedTuple):
    states: Coupling
    loads: Coupling
    shapes: Shapes


@dataclass(frozen=True)
class Plant:
    structure: Structure
    modes: Modes
    error: ModelError = field(default_factory=ModelError)

    def equations(self, forces: Forces, sensors: Sequence[Point], targets: Sequence[Point]) -> Equations:
        omega, shapes, damping = self.modes
        points, r = [*sensors, *targets], len(omega)
        mass, stiffness = 1 + self.error.mass, 1 + self.error.stiffness
        rows = np.array([self.structure.row(point) for point in points]).reshape(len(points), len(shapes))
        vectors = forces.vectors * np.where(forces.moves_base, mass, 1.0)
        read, driven = _projected(rows, shapes), _projected(vectors.T, shapes).T

        acceleration = -np.hstack([np.diag(stiffness * omega**2), (1 + self.error.damping) * damping]) / mass
        derivatives = np.stack([np.eye(r, 2 * r), np.eye(r, 2 * r, r), acceleration])
        order = np.array([point.derivative for point in points], int)
        output = np.einsum("ir,irs->is", read, derivatives[order])

        static = read / omega**2 @ driven
        residual = np.zeros_like(static)
        if self.structure.static_correction and r < len(shapes):
            residual = rows @ np.linalg.solve(self.structure.matrices().stiffness, vectors) - static
        with_base = np.outer(rows @ self.structure.translation(), forces.moves_base)
        direct = read @ driven / mass + with_base
        direct[np.abs(direct) < NODE * np.abs(read) @ np.abs(driven) / mass] = 0.0
        feedthrough = np.where(order[:, None] == 2, direct, np.where(order[:, None] == 0, residual / stiffness, 0.0))

        m = len(sensors)
        return Equations(
            Coupling(derivatives[1:].reshape(2 * r, 2 * r), output[:m], output[m:]),
            Coupling(np.vstack([0 * driven, driven / mass]), feedthrough[:m], feedthrough[m:]),
            Shapes(read, (static + residual) / stiffness, order),
        )

    def process_covariance(self, noise: ModelNoise) -> Array:
        if not (noise.displacement or noise.velocity):
            return np.zeros((2 * len(self.modes.omega),) * 2)
        projector = self.structure.matrices().mass @ self.modes.shapes
        unit = projector.T @ projector
        return np.asarray(block_diag(noise.displacement**2 * unit, noise.velocity**2 * unit))


def _projected(rows: Array, shapes: Array) -> Array:
    product = rows @ shapes
    return np.where(np.abs(product) < NODE * np.outer(np.abs(rows).sum(axis=1), np.abs(shapes).max(axis=0)), 0, product)
