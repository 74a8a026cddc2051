"""A structure in state-space form. The state is the modal displacements, then their velocities."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from vsense.errors import InputError
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.model import Coupling, Shapes
from vsense.structures.base import Settlement, Structure
from vsense.structures.model_error import EXACT, ModelError, ModelNoise
from vsense.structures.modes import Modes, all_factors, assembled, static_solver
from vsense.structures.point import Point, Sums, as_sums
from vsense.structures.quantities import ELASTIC

NODE = 1e-10
"""A sum this small against its terms is a node of a mode, or a cancellation, and is made exactly zero."""


class Imposed(NamedTuple):
    """A load that is the displacement of a support, or a rate of it. Outputs of that order read the shape too."""

    column: int
    """Which of the loads it is."""
    derivative: int
    settlement: Settlement


class Forces(NamedTuple):
    """Where loads act."""

    vectors: Array
    """The forces per unit of each load: (degrees of freedom, loads)."""
    moves_base: Array
    """Per load, whether it is an acceleration of the base."""
    imposed: Sequence[Imposed] = ()


class Damper(NamedTuple):
    """A dashpot between a point's motion and the ground."""

    point: Point
    coefficient: float
    """In N s/m."""


class Equations(NamedTuple):
    """A continuous model: how the states and the loads enter the states' rate, the sensors and the targets."""

    states: Coupling
    loads: Coupling
    shapes: Shapes


class _ModalMatrices(NamedTuple):
    """In the coordinates of the plant's modes, (modes, modes) each."""

    inverse_mass: Array
    stiffness: Array
    """It holds every error but that of the frequencies, and serves for static deflections."""
    detuned_stiffness: Array
    damping: Array


@dataclass(frozen=True)
class Plant:
    """A structure, its modes under `error.reshaping()`, and the error that its model is given."""

    structure: Structure
    modes: Modes
    error: ModelError = EXACT

    @property
    def frequencies(self) -> Array:
        """The natural frequencies in Hz, with the error."""
        scale = np.sqrt((1 + self.error.stiffness) / (1 + self.error.mass))
        return np.asarray(scale * self._detuned_omega(self.error) / (2 * np.pi))

    def with_dampers(self, dampers: Sequence[Damper]) -> "Plant":
        """The same plant with further damping, which leaves its modes as they are."""
        damping = self.modes.damping
        for point, coefficient in dampers:
            moved = _projected(self.structure.row(point)[None], self.modes.shapes)
            damping = damping + coefficient * moved.T @ moved
        return replace(self, modes=self.modes._replace(damping=damping))

    def equations(
        self, forces: Forces, sensors: Sequence[Point], targets: Sequence[Point], further: ModelError | None = None
    ) -> Equations:
        """The state-space model from `forces` to `sensors` and `targets`.

        Args:
            forces: The loads' patterns, which become the columns of `loads`.
            sensors: The points that become the sensors' rows.
            targets: The points that become the targets' rows.
            further: One more error, applied in the same coordinates so that the two models can be subtracted.
        """
        error = self.error.then(further) if further else self.error
        points = [*sensors, *targets]
        sums = as_sums(points)
        plain = sums.plain
        order = np.array([point.derivative for point in plain], int)
        count = len(self.modes.omega)
        matrices = self._modal_matrices(error)

        rows = self._rows(plain, error)
        vectors = forces.vectors * np.where(forces.moves_base, 1 + error.mass, 1.0)
        read = _projected(rows, self.modes.shapes)
        driven = _projected(vectors.T, self.modes.shapes).T

        flexible = self.modes.omega > 0
        modal_static = read[:, flexible] @ np.linalg.solve(matrices.stiffness[flexible][:, flexible], driven[flexible])
        residual = np.zeros_like(modal_static)
        if self.structure.static_correction and count < len(self.modes.shapes) and flexible.all():
            deflection = static_solver(self.structure, error.reshaping())(vectors) / (1 + error.stiffness)
            residual = rows @ deflection - modal_static

        displacement = np.eye(count, 2 * count)
        velocity = np.eye(count, 2 * count, count)
        acceleration = -matrices.inverse_mass @ np.hstack([matrices.detuned_stiffness, matrices.damping])
        by_order = read @ np.array([displacement, velocity, acceleration])
        output = sums.of(by_order[order, np.arange(len(plain))])

        direct = read @ matrices.inverse_mass @ driven
        if forces.moves_base.any():
            direct += np.outer([self.structure.base_motion(point) for point in plain], forces.moves_base)
        direct[np.abs(direct) < NODE * np.abs(read) @ np.abs(driven) / (1 + error.mass)] = 0.0
        immediate = np.where(order[:, None] == 2, direct, np.where(order[:, None] == 0, residual, 0.0))
        for column, derivative, settlement in forces.imposed:
            for i in np.flatnonzero(order == derivative):
                immediate[i, column] += self._stiffening(plain[i], error) * settlement.reading(plain[i])
        feedthrough = sums.of(immediate)

        entry = np.vstack([np.zeros_like(driven), matrices.inverse_mass @ driven])
        split = len(sensors)
        return Equations(
            Coupling(np.concatenate([velocity, acceleration]), output[:split], output[split:]),
            Coupling(entry, feedthrough[:split], feedthrough[split:]),
            self._shapes(points, sums, Shapes(read, modal_static + residual, order)),
        )

    def modal_forces(self, sensors: Sequence[Point], targets: Sequence[Point]) -> Coupling:
        """How a force that gives one mode a unit acceleration enters the model of `equations`, for each mode."""
        sums = as_sums([*sensors, *targets])
        plain = sums.plain
        count = len(self.modes.omega)
        accelerations = np.array([point.derivative == 2 for point in plain])
        read = _projected(self._rows(plain, self.error), self.modes.shapes) * accelerations[:, None]
        return Coupling(np.eye(2 * count, count, -count), *np.split(sums.of(read), [len(sensors)]))

    def process_covariance(self, noise: ModelNoise) -> Array:
        """The covariance (states, states) that `noise` adds to the state at each step."""
        count = len(self.modes.omega)
        if not (noise.displacement or noise.velocity):
            return np.zeros((2 * count, 2 * count))
        projector = assembled(self.structure, self.error.reshaping()).mass @ self.modes.shapes
        unit = np.eye(count) if noise.modal else projector.T @ projector
        return np.asarray(block_diag(noise.displacement**2 * unit, noise.velocity**2 * unit))

    def _detuned_omega(self, error: ModelError) -> Array:
        unlisted = len(self.modes.omega) - len(error.frequencies)
        if unlisted < 0:
            raise InputError(f"the model has only {len(self.modes.omega)} modes", "model_error", "frequencies")
        return self.modes.omega * (1 + np.concatenate([error.frequencies, np.zeros(unlisted)]))

    def _modal_matrices(self, error: ModelError) -> _ModalMatrices:
        omega, shapes, damping = self.modes
        inverse_mass = np.eye(len(omega))
        stiffness = np.diag(omega**2)
        if error.reshaping() != self.error.reshaping():
            reshaped = assembled(self.structure, error.reshaping())
            inverse_mass = np.linalg.inv(shapes.T @ (reshaped.mass @ shapes))
            stiffness = shapes.T @ (reshaped.stiffness @ shapes)
        ratios = np.where(omega > 0, self._detuned_omega(error) / nonzero(omega), 1.0)
        detuning = np.outer(ratios, ratios)
        return _ModalMatrices(
            inverse_mass / (1 + error.mass),
            (1 + error.stiffness) * stiffness,
            (1 + error.stiffness) * (stiffness * detuning),
            (1 + error.damping) * (damping * np.sqrt(detuning)),
        )

    def _rows(self, plain: Sequence[Point], error: ModelError) -> Array:
        """What each point reads of each degree of freedom: (points, degrees of freedom)."""
        rows = np.zeros((len(plain), len(self.modes.shapes)))
        for row, point in zip(rows, plain, strict=True):
            self.structure.check_kind(point)
            row[:] = self.structure.row(point)
            row *= self._stiffening(point, error)
        return rows

    def _stiffening(self, point: Point, error: ModelError) -> float:
        """What the calibration and the error multiply a point's reading by, at a given deformation."""
        if point.kind not in ELASTIC:
            return 1.0
        factors = all_factors(self.structure, error.reshaping())
        overall = (1 + error.stiffness) * factors.get("stiffness", 1.0)
        return overall * factors.get(self.structure.modulus_at(point), 1.0)

    def _shapes(self, points: Sequence[Point], sums: Sums, plain: Shapes) -> Shapes:
        """The shapes of `points`, from those of the plain points that they are sums of.

        An accelerometer's tilt is not differentiated with its motion. In a mode that swings at its own frequency
        it reads as a displacement of -tilt / omega^2 would. A static shape has no frequency, and leaves it out.
        """
        order = np.array([point.derivative for point in points], int)
        is_tilt = (order[sums.owners] != plain.derivative)[:, None]
        as_motion = -1 / np.where(self.modes.omega > 0, self.modes.omega**2, np.inf)
        modes = np.where(is_tilt, plain.modes * as_motion, plain.modes)
        return Shapes(sums.of(modes), sums.of(np.where(is_tilt, 0.0, plain.static)), order)


def _projected(rows: Array, shapes: Array) -> Array:
    """`rows @ shapes`, with what is only rounding made zero."""
    product = rows @ shapes
    size = np.outer(np.abs(rows).sum(axis=1), np.abs(shapes).max(axis=0))
    return np.where(np.abs(product) < NODE * size, 0, product)
