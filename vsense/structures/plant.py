"""A structure in state-space form. The state is the modal displacements, then their velocities."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from vsense.errors import InputError
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.model import Coupling, Shapes
from vsense.structures.base import Structure
from vsense.structures.model_error import EXACT, ModelError, ModelNoise
from vsense.structures.modes import Modes, all_factors, assembled, static_solver
from vsense.structures.point import ELASTIC, Point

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
    """`modes` are those of the structure under `error.reshaping()`."""

    structure: Structure
    modes: Modes
    error: ModelError = EXACT

    @property
    def frequencies(self) -> Array:
        """Hz."""
        return np.sqrt((1 + self.error.stiffness) / (1 + self.error.mass)) * self._omega(self.error) / (2 * np.pi)

    def _omega(self, error: ModelError) -> Array:
        if (spare := len(self.modes.omega) - len(error.frequencies)) < 0:
            raise InputError(f"the model has only {len(self.modes.omega)} modes", "model_error", "frequencies")
        return self.modes.omega * (1 + np.array([*error.frequencies, *[0.0] * spare]))

    def equations(
        self, forces: Forces, sensors: Sequence[Point], targets: Sequence[Point], further: ModelError | None = None
    ) -> Equations:
        """`further` is one more error, applied in the same coordinates so that the two models can be subtracted."""
        structure, (omega, shapes, damping) = self.structure, self.modes
        error = self.error.then(further) if further else self.error
        points, r, reshaping = [*sensors, *targets], len(omega), error.reshaping()
        mass, stiffness = 1 + error.mass, 1 + error.stiffness
        M, K, inverse_mass = np.eye(r), np.diag(omega**2), np.eye(r) / mass
        if further and reshaping != self.error.reshaping():
            M, K = (shapes.T @ (matrix @ shapes) for matrix in assembled(structure, reshaping)[:2])
            inverse_mass = np.linalg.inv(M) / mass

        factors, flexible = all_factors(structure, reshaping), omega > 0
        rows = np.array([structure.row(point) for point in points]).reshape(len(points), len(shapes))
        for row, point in zip(rows, points, strict=True):
            if point.kind in ELASTIC:
                row *= stiffness * factors.get("stiffness", 1.0) * factors.get(structure.modulus_at(point), 1.0)
        vectors = forces.vectors * np.where(forces.moves_base, mass, 1.0)
        read, driven = _projected(rows, shapes), _projected(vectors.T, shapes).T

        def static(K: Array) -> Array:
            return read[:, flexible] @ np.linalg.solve(K[np.ix_(flexible, flexible)], driven[flexible]) / stiffness

        residual = np.zeros((len(points), vectors.shape[1]))
        if structure.static_correction and r < len(shapes) and flexible.all():
            residual = rows @ static_solver(structure, reshaping)(vectors) / stiffness - static(K)
        detuning = np.where(flexible, self._omega(error) / nonzero(omega), 1.0)
        K, C = K * np.outer(detuning, detuning), damping * np.sqrt(np.outer(detuning, detuning))

        acceleration = -inverse_mass @ np.hstack([stiffness * K, (1 + error.damping) * C])
        derivatives = np.stack([np.eye(r, 2 * r), np.eye(r, 2 * r, r), acceleration])
        order = np.array([point.derivative for point in points], int)
        output = (read @ derivatives)[order, np.arange(len(points))]
        direct = read @ inverse_mass @ driven
        if forces.moves_base.any():
            direct += np.outer([structure.base_motion(point) for point in points], forces.moves_base)
        direct[np.abs(direct) < NODE * np.abs(read) @ np.abs(driven) / mass] = 0.0
        feedthrough = np.where(order[:, None] == 2, direct, np.where(order[:, None] == 0, residual, 0.0))
        m = len(sensors)
        return Equations(
            Coupling(derivatives[1:].reshape(2 * r, 2 * r), output[:m], output[m:]),
            Coupling(np.vstack([0 * driven, inverse_mass @ driven]), feedthrough[:m], feedthrough[m:]),
            Shapes(read, static(K) + residual, order),
        )

    def process_covariance(self, noise: ModelNoise) -> Array:
        if not (noise.displacement or noise.velocity):
            return np.zeros((2 * len(self.modes.omega),) * 2)
        projector = assembled(self.structure, self.error.reshaping()).mass @ self.modes.shapes
        unit = np.eye(len(self.modes.omega)) if noise.modal else projector.T @ projector
        return np.asarray(block_diag(noise.displacement**2 * unit, noise.velocity**2 * unit))


def _projected(rows: Array, shapes: Array) -> Array:
    product = rows @ shapes
    return np.where(np.abs(product) < NODE * np.outer(np.abs(rows).sum(axis=1), np.abs(shapes).max(axis=0)), 0, product)
