"""A linear structure whose parameters are free, which makes it a nonlinear model (Cottone 2022, chapter 5)."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import expm

from vsense.errors import UnworkableError
from vsense.signals.gaps import interpolate_gaps
from vsense.signals.spectra import windowed_spectrum
from vsense.statespace.arrays import Array
from vsense.statespace.nonlinear import NonlinearModel, Reading, Transition
from vsense.structures.base import Matrices
from vsense.structures.eigen import global_basis, lowest_modes
from vsense.structures.modes import all_factors, assembled, damping_ratios, static_solver
from vsense.structures.plant import Forces, Plant
from vsense.structures.point import Point, as_sums
from vsense.structures.quantities import ELASTIC
from vsense.structures.reduction import SPREAD, TOLERANCE

CLEAR = 25.0
"""A spectral line counts as signal if its power is this many times the noise's."""
MOST_LINES = 400
"""Of the strongest spectral lines, from which the information on the parameters is summed."""
TINY = 1e-300
"""Keeps a scale from being zero."""


class Linear(NamedTuple):
    """Rows over [state; inputs]. Along the first axis: the value, then its derivative by each parameter's ratio."""

    rates: Array
    """The state's time derivative: (1 + parameters, states, states + inputs)."""
    outputs: Array
    """(1 + parameters, outputs, states + inputs)"""


class ParametricModel(NonlinearModel):
    """K and M are affine in the parameters, on one basis: the modes, the static shapes, and how both vary.

    The state is each coordinate times its frequency, then the velocities. `mass`, `stiffness`, `loads` and `rows`
    hold the nominal matrix, and then the part that is proportional to each parameter.

    Args:
        plant: The structure with its modes and its model error, which set the nominal parameters.
        forces: The patterns of its inputs.
        points: Its outputs.
        names: The parameters that are free.
        dt: The time step in s.
        ramped: For each input, whether it is linear between samples rather than constant.
    """

    def __init__(
        self,
        plant: Plant,
        forces: Forces,
        points: Sequence[Point],
        names: Sequence[str],
        dt: float,
        ramped: Sequence[bool],
    ) -> None:
        if not plant.modes.omega.all():
            raise UnworkableError("free body: a nonlinear filter needs a supported structure")
        self.dt = dt
        self.ramped = np.array(ramped, bool)
        whole = assembled(plant.structure, plant.error.reshaping())
        factors = all_factors(plant.structure, plant.error.reshaping())

        values = []
        parts = []
        for name in names:
            parameter = plant.structure.parameters()[name]
            factor = factors.get(name, 1.0)
            stiffening = factor * factors.get("stiffness", 1.0)
            values.append(factor * parameter.value)
            mass = 0 * whole.mass if parameter.mass is None else factor * parameter.mass
            stiffness = 0 * whole.stiffness if parameter.stiffness is None else stiffening * parameter.stiffness
            parts.append(Matrices(mass, stiffness))
        self.parameters = np.array(values)

        self.omega, self.basis = _common_modes(plant, forces, whole, parts)
        self._project_matrices(plant, whole, parts)
        self._project_loads(plant, forces, parts)
        self._project_outputs(plant, forces, points, names)

        # A filter asks for the same parameters several times in a row.
        self._last_parameters: bytes | None = None
        self._last_linear: Linear
        self._last_exponential: Array | None = None

    def _projected(self, matrix: Any) -> Array:
        return np.asarray(self.basis.T @ (matrix @ self.basis))

    def _project_matrices(self, plant: Plant, whole: Matrices, parts: list[Matrices]) -> None:
        structure = plant.structure
        error = plant.error
        r = len(self.omega)
        masses = [np.eye(r), *(self._projected(part.mass) for part in parts)]
        stiffnesses = [np.diag(self.omega**2), *(self._projected(part.stiffness) for part in parts)]
        self.mass = (1 + error.mass) * np.array(masses)
        self.stiffness = (1 + error.stiffness) * np.array(stiffnesses)
        self.stiffness[0] *= (1 + np.pad(error.frequencies, (0, r))[:r]) ** 2

        damping = 1 + error.damping
        self.modal = damping * np.diag(2 * self.omega * damping_ratios(structure, r))
        self.dampers = np.zeros((r, r)) if whole.damping is None else damping * self._projected(whole.damping)
        rayleigh = np.array(structure.rayleigh.coefficients() if structure.rayleigh else (0.0, 0.0))
        self.rayleigh = damping * rayleigh / [1 + error.mass, 1 + error.stiffness]

    def _project_loads(self, plant: Plant, forces: Forces, parts: list[Matrices]) -> None:
        """A base acceleration's forces are proportional to the mass, and so depend on the parameters."""
        patterns = np.zeros((1 + len(parts), *forces.vectors.shape))
        patterns[0] = forces.vectors
        if forces.moves_base.any():
            for i, part in enumerate(parts, 1):
                patterns[i] = -np.outer(part.mass @ plant.structure.translation(), forces.moves_base)
        self.loads = self.basis.T @ patterns * np.where(forces.moves_base, 1 + plant.error.mass, 1.0)

    def _project_outputs(self, plant: Plant, forces: Forces, points: Sequence[Point], names: Sequence[str]) -> None:
        structure = plant.structure
        factors = all_factors(structure, plant.error.reshaping())
        self.sums = as_sums(points)
        plain = self.sums.plain
        self.order = np.array([point.derivative for point in plain], int)
        self.rows = np.zeros((1 + len(names), len(plain), len(self.omega)))
        self.carried = np.zeros((len(plain), len(forces.moves_base)))
        """How much of each base acceleration an absolute acceleration reads, and any point of a support's motion."""
        for i, point in enumerate(plain):
            self.rows[0, i] = structure.row(point) @ self.basis
            stiffening = 1.0
            if point.kind in ELASTIC:
                modulus = structure.modulus_at(point)
                stiffening = (1 + plant.error.stiffness) * factors.get("stiffness", 1.0) * factors.get(modulus, 1.0)
                self.rows[0, i] *= stiffening
                self.rows[1:, i] = np.outer([name == modulus for name in names], self.rows[0, i])
            if point.derivative == 2 and forces.moves_base.any():
                self.carried[i] = structure.base_motion(point) * forces.moves_base
            for column, derivative, settlement in forces.imposed:
                if point.derivative == derivative:
                    self.carried[i, column] += stiffening * settlement.reading(point)

    def linear(self, parameters: Array) -> Linear:
        """The continuous equations at these values of the parameters, with their derivatives."""
        if parameters.tobytes() != self._last_parameters:
            self._last_linear = self._linear(parameters)
            self._last_parameters = parameters.tobytes()
            self._last_exponential = None
        return self._last_linear

    def _damping(self, M: Array, K: Array) -> Array:
        """Modal damping keeps the first mode's ratio, so it grows as the root of its stiffness times its mass."""
        growth = np.append(1, (K[1:, 0, 0] / K[0, 0, 0] + M[1:, 0, 0] / M[0, 0, 0]) / 2)
        growth *= np.sqrt(K[0, 0, 0] * M[0, 0, 0] / (self.stiffness[0, 0, 0] * self.mass[0, 0, 0]))
        C = growth[:, None, None] * self.modal + self.rayleigh[0] * M + self.rayleigh[1] * K
        C[0] += self.dampers
        return np.asarray(C)

    def _linear(self, parameters: Array) -> Linear:
        r = len(self.omega)
        change = parameters / self.parameters - 1
        M, K, F, rows = (part.copy() for part in (self.mass, self.stiffness, self.loads, self.rows))
        for part in M, K, F, rows:
            part[0] += np.tensordot(change, part[1:], 1)

        inverse_mass = np.linalg.inv(M[0])
        acceleration = inverse_mass @ np.concatenate([-K / self.omega, -self._damping(M, K), F], axis=2)
        acceleration[1:] -= inverse_mass @ M[1:] @ acceleration[0]
        velocity = np.zeros_like(acceleration)
        velocity[0, :, r : 2 * r] = np.eye(r)
        rates = np.concatenate([self.omega[:, None] * velocity, acceleration], axis=1)

        outputs = np.where(self.order[:, None] == 2, rows[0] @ acceleration, rows[0] @ velocity)
        undifferentiated = self.order == 0
        outputs[:, undifferentiated] = 0.0
        outputs[:, undifferentiated, :r] = rows[:, undifferentiated] / self.omega
        outputs[0, :, 2 * r :] += self.carried
        return Linear(rates, self.sums.of(outputs))

    def _split(self, values: Array) -> tuple[Array, Array]:
        """The inputs, and the parameters."""
        return values[: len(self.ramped)], values[len(self.ramped) :]

    def start(self, values: Array) -> tuple[Array, Array]:
        inputs, parameters = self._split(values)
        rates = self.linear(parameters).rates
        A, B = np.hsplit(rates[0], [rates.shape[1]])
        by_inputs = -np.linalg.solve(A, B)
        state = by_inputs @ inputs
        imbalance = rates[1:] @ np.append(state, inputs)
        by_parameters = -np.linalg.solve(A, imbalance.T) / self.parameters
        return state, np.hstack([by_inputs, by_parameters])

    def _exponential(self, parameters: Array) -> Array:
        """The step over [state; inputs; their change], and its derivatives from the same block exponential."""
        rates = self.linear(parameters).rates
        if self._last_exponential is not None:
            return self._last_exponential
        count, n, width = rates.shape
        p = width - n
        size = n + 2 * p
        # The inputs' columns are scaled to 1, so that their units do not affect the exponential's accuracy.
        input_scale = np.abs(rates[0, :, n:]).max(axis=0, initial=TINY) * self.dt
        scale = np.concatenate([np.ones(n), input_scale, input_scale])

        block = np.zeros((count, size, count, size))
        block[0, :n, :, :width] = rates.transpose(1, 0, 2) * self.dt / scale[:width]
        block[0, n:width, 0, width:] = np.eye(p)
        block[range(1, count), :, range(1, count)] = block[0, :, 0]
        first_rows = expm(block.reshape(count * size, -1))[:n]
        self._last_exponential = np.asarray(first_rows.reshape(n, count, size).transpose(1, 0, 2) * scale)
        return self._last_exponential

    def step(self, state: Array, before: Array, after: Array) -> Transition:
        earlier, _ = self._split(before)
        inputs, parameters = self._split(after)
        exponential = self._exponential(parameters)
        moved = exponential @ np.concatenate([state, earlier, (inputs - earlier) * self.ramped])
        n = len(state)
        held = exponential[0, :, n : n + len(inputs)]
        ramp = exponential[0, :, n + len(inputs) :] * self.ramped
        by_parameters = moved[1:].T / self.parameters
        by_before = np.hstack([held - ramp, np.zeros_like(by_parameters)])
        by_after = np.hstack([ramp, by_parameters])
        return Transition(moved[0], exponential[0, :, :n], by_before, by_after)

    def read(self, state: Array, values: Array) -> Reading:
        inputs, parameters = self._split(values)
        outputs = self.linear(parameters).outputs
        read = outputs @ np.append(state, inputs)
        n = len(state)
        return Reading(read[0], outputs[0, :, :n], np.hstack([outputs[0, :, n:], read[1:].T / self.parameters]))

    def advance(self, state: Array, before: Array, after: Array) -> Array:
        earlier, _ = self._split(before)
        inputs, parameters = self._split(after)
        return self._exponential(parameters)[0] @ np.concatenate([state, earlier, (inputs - earlier) * self.ramped])

    def advance_all(self, states: Array, before: Array, after: Array) -> Array:
        if self.parameters.size:  # Each row then has its own matrices.
            return super().advance_all(states, before, after)
        return np.hstack([states, before, (after - before) * self.ramped]) @ self._exponential(self.parameters)[0].T

    def read_all(self, states: Array, values: Array) -> Array:
        if self.parameters.size:
            return super().read_all(states, values)
        return np.hstack([states, values]) @ self.linear(self.parameters).outputs[0].T

    def response(self, frequency: float) -> Array:
        """The transfer matrix at a frequency in Hz, then its derivative by each parameter's logarithm.

        Returns:
            Complex, (1 + parameters, outputs, inputs).
        """
        rates, outputs = self.linear(self.parameters)
        n = rates.shape[1]
        resolvent = np.linalg.inv(2j * np.pi * frequency * np.eye(n) - rates[0, :, :n])
        motion = np.vstack([resolvent @ rates[0, :, n:], np.eye(len(self.ramped))])
        response = outputs @ motion
        response[1:] += outputs[0, :, :n] @ resolvent @ (rates[1:] @ motion)
        return np.asarray(response)

    def parameter_information(self, readings: Array, known: Array, noise: Array) -> Array:
        """From the forced response, line by line, after the unknown inputs have explained all that they can."""
        from scipy.signal.windows import tukey

        count, sensors = readings.shape
        unknown = len(self.ramped) - known.shape[1]
        window = tukey(count, 0.5)
        tapering = np.sqrt(np.mean(window**2))  # What the window fades out carries no information.
        whitening = np.linalg.inv(np.linalg.cholesky(noise))
        y = tapering * windowed_spectrum(interpolate_gaps(readings) @ whitening.T, window)
        u = tapering * windowed_spectrum(np.nan_to_num(known), window)
        power = np.sum(np.abs(y) ** 2, axis=1)
        clear = int(np.sum(power > CLEAR * sensors))

        information = np.zeros((len(self.parameters),) * 2)
        for line in np.argsort(-power)[: min(MOST_LINES, clear)]:
            frequency = line / (count * self.dt) + 1e-12 / self.dt  # Never exactly on an undamped pole.
            response = whitening @ self.response(frequency)[:, :sensors]
            by_unknown, by_known = np.hsplit(response[0], [unknown])
            size = np.linalg.norm(by_unknown, axis=0) + TINY
            fit = np.linalg.pinv(by_unknown / size) / size[:, None]
            loads = np.append(fit @ (y[line] - by_known @ u[line]), u[line])
            sensitivity = (np.eye(sensors) - by_unknown @ fit) @ (response[1:] @ loads).T
            sides = 2 if line else 1
            information += sides * (sensitivity.conj().T @ sensitivity).real
        return information


def _common_modes(plant: Plant, forces: Forces, whole: Matrices, parts: list[Matrices]) -> tuple[Array, Array]:
    """Circular frequencies and shapes of unit modal mass that also span the modes as each parameter varies."""
    structure = plant.structure
    mass, stiffness, _ = whole
    basis = plant.modes.shapes
    freedoms, count = basis.shape
    if count < freedoms:
        static = static_solver(structure, plant.error.reshaping())(forces.vectors)
        snapshots = [static if structure.static_correction else np.zeros_like(static)]
        for part, change in product(parts, (SPREAD, -SPREAD)):
            snapshots.append(lowest_modes(mass - change * part.mass, stiffness + change * part.stiffness, count)[1])
        basis = global_basis(basis, np.hstack(snapshots), stiffness, TOLERANCE / 10)
    omega, combinations = lowest_modes(basis.T @ (mass @ basis), basis.T @ (stiffness @ basis), None)
    return omega, basis @ combinations
