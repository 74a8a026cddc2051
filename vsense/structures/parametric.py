"""A linear structure whose parameters are free, which makes it a nonlinear model (Cottone 2022, chapter 5)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from vsense.errors import UnworkableError
from vsense.statespace.arrays import Array, bridged
from vsense.statespace.nonlinear import NonlinearModel, Reading, Transition
from vsense.structures.eigen import global_basis, lowest_modes
from vsense.structures.modes import all_factors, assembled, damping_ratios, static_solver
from vsense.structures.plant import Forces, Plant
from vsense.structures.point import ELASTIC, Point, as_sums
from vsense.structures.reduction import SPREAD, TOLERANCE

CLEAR = 25.0
"""A spectral line counts as signal if its power is this many times the noise's."""


class Linear(NamedTuple):
    """Rows over [state; inputs]. Along the first axis: the value, then its derivative by each parameter's ratio."""

    rates: Array
    outputs: Array


class ParametricModel(NonlinearModel):
    """K and M are affine in the parameters, on one basis: the modes, the static shapes, and how both vary.

    The state is each coordinate times its frequency, then the velocities. `ramped` marks the inputs that are
    linear between samples.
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
        structure, error, self.dt, self.ramped = plant.structure, plant.error, dt, np.array(ramped, bool)
        mass, stiffness, dampers = assembled(structure, error.reshaping())
        factors, free = all_factors(structure, error.reshaping()), [structure.parameters()[name] for name in names]
        now = np.array([factors.get(name, 1.0) for name in names])
        self.parameters = now * [parameter.value for parameter in free]
        masses = [0 * mass if p.mass is None else f * p.mass for f, p in zip(now, free, strict=True)]
        stiffening = now * factors.get("stiffness", 1.0)
        stiffnesses = [
            0 * stiffness if p.stiffness is None else f * p.stiffness for f, p in zip(stiffening, free, strict=True)
        ]
        if not plant.modes.omega.all():
            raise UnworkableError("free body: the extended and unscented filters need a supported structure")

        basis, count = plant.modes.shapes, len(plant.modes.omega)
        if count < len(basis):
            snapshots = [static_solver(structure, error.reshaping())(forces.vectors) * structure.static_correction]
            for M, K in zip(masses, stiffnesses, strict=True):
                snapshots += [lowest_modes(mass - s * M, stiffness + s * K, count)[1] for s in (SPREAD, -SPREAD)]
            basis = global_basis(basis, np.hstack(snapshots), stiffness, TOLERANCE / 10)
        omega, mixes = lowest_modes(basis.T @ (mass @ basis), basis.T @ (stiffness @ basis), None)
        self.basis = basis = basis @ mixes
        self.omega, r = omega, len(omega)
        self.mass = (1 + error.mass) * np.array([np.eye(r), *(basis.T @ (M @ basis) for M in masses)])
        self.stiffness = (1 + error.stiffness) * np.array(
            [np.diag(omega**2), *(basis.T @ (K @ basis) for K in stiffnesses)]
        )
        self.stiffness[0] *= (1 + np.pad(error.frequencies, (0, r))[:r]) ** 2
        self.modal = (1 + error.damping) * np.diag(2 * omega * damping_ratios(structure, r))
        self.dampers = (1 + error.damping) * (np.zeros((r, r)) if dampers is None else basis.T @ (dampers @ basis))
        rayleigh = np.array(structure.rayleigh.coefficients() if structure.rayleigh else (0.0, 0.0))
        self.rayleigh = (1 + error.damping) * rayleigh / [1 + error.mass, 1 + error.stiffness]

        shaken = forces.moves_base.any()
        inertia = [
            -np.outer(M @ structure.translation(), forces.moves_base) if shaken else 0 * forces.vectors for M in masses
        ]
        self.loads = basis.T @ np.array([forces.vectors, *inertia]) * np.where(forces.moves_base, 1 + error.mass, 1.0)
        points, self.weights = as_sums(points)
        self.rows = np.zeros((1 + len(names), len(points), r))
        for i, point in enumerate(points):
            self.rows[0, i] = structure.row(point) @ basis
            if point.kind in ELASTIC:
                modulus = structure.modulus_at(point)
                self.rows[0, i] *= (1 + error.stiffness) * factors.get("stiffness", 1.0) * factors.get(modulus, 1.0)
                self.rows[1:, i] = np.outer([name == modulus for name in names], self.rows[0, i])
        self.order = np.array([point.derivative for point in points], int)
        carried = [structure.base_motion(point) * (point.derivative == 2) if shaken else 0.0 for point in points]
        self.carried = np.outer(carried, forces.moves_base)
        self._last: tuple[bytes, Linear, Array | None] | None = None

    def linear(self, parameters: Array) -> Linear:
        if self._last and self._last[0] == parameters.tobytes():
            return self._last[1]
        change, r = parameters / self.parameters - 1, len(self.omega)
        M, K, F, rows = (part.copy() for part in (self.mass, self.stiffness, self.loads, self.rows))
        for part in M, K, F, rows:
            part[0] += np.tensordot(change, part[1:], 1)
        # Modal damping keeps the first mode's ratio, so it grows as the root of its stiffness times its mass.
        growth = np.append(1, (K[1:, 0, 0] / K[0, 0, 0] + M[1:, 0, 0] / M[0, 0, 0]) / 2)
        growth *= np.sqrt(K[0, 0, 0] * M[0, 0, 0] / (self.stiffness[0, 0, 0] * self.mass[0, 0, 0]))
        C = growth[:, None, None] * self.modal + self.rayleigh[0] * M + self.rayleigh[1] * K
        C[0] += self.dampers
        inverse = np.linalg.inv(M[0])
        acceleration = inverse @ np.concatenate([-K / self.omega, -C, F], axis=2)
        acceleration[1:] -= inverse @ M[1:] @ acceleration[0]
        velocity = np.zeros_like(acceleration)
        velocity[0, :, r : 2 * r] = np.eye(r)
        outputs = np.where(self.order[:, None] == 2, rows[0] @ acceleration, rows[0] @ velocity)
        outputs[:, self.order == 0] = 0.0
        outputs[:, self.order == 0, :r] = rows[:, self.order == 0] / self.omega
        outputs[0, :, 2 * r :] += self.carried
        outputs = self.weights @ outputs
        self._last = (
            parameters.tobytes(),
            Linear(np.concatenate([self.omega[:, None] * velocity, acceleration], axis=1), outputs),
            None,
        )
        return self._last[1]

    def _split(self, values: Array) -> tuple[Array, Array]:
        return values[: len(self.ramped)], values[len(self.ramped) :]

    def start(self, values: Array) -> tuple[Array, Array]:
        (inputs, parameters), n = self._split(values), 2 * len(self.omega)
        rates = self.linear(parameters).rates
        by_inputs = -np.linalg.solve(rates[0, :, :n], rates[0, :, n:])
        drift = rates[1:] @ np.append(by_inputs @ inputs, inputs)
        return by_inputs @ inputs, np.hstack([by_inputs, -np.linalg.solve(rates[0, :, :n], drift.T) / self.parameters])

    def _exponential(self, parameters: Array) -> Array:
        """The step over [state; inputs; their change], and its derivatives from the same block exponential."""
        linear = self.linear(parameters)
        assert self._last
        if (found := self._last[2]) is None:
            count, n, width = linear.rates.shape
            size, p = 2 * width - n, width - n
            scale = np.append(
                np.ones(n), np.tile(np.abs(linear.rates[0, :, n:]).max(axis=0, initial=1e-300) * self.dt, 2)
            )
            block = np.zeros((count, size, count, size))
            block[0, :n, :, :width] = linear.rates.transpose(1, 0, 2) * self.dt / scale[:width]
            block[0, n:width, 0, width:] = np.eye(p)
            block[range(1, count), :, range(1, count)] = block[0, :, 0]
            found = expm(block.reshape(count * size, -1))[:n].reshape(n, count, size).transpose(1, 0, 2) * scale
            self._last = self._last[0], linear, found
        return found

    def step(self, state: Array, before: Array, after: Array) -> Transition:
        (inputs, parameters), earlier = self._split(after), self._split(before)[0]
        exponential, n = self._exponential(parameters), len(state)
        moved = exponential @ np.concatenate([state, earlier, (inputs - earlier) * self.ramped])
        held, ramp = np.hsplit(exponential[0, :, n:], 2) if inputs.size else (np.zeros((n, 0)),) * 2
        ramp, by_parameters = ramp * self.ramped, moved[1:].T / self.parameters
        return Transition(
            moved[0],
            exponential[0, :, :n],
            np.hstack([held - ramp, 0 * by_parameters]),
            np.hstack([ramp, by_parameters]),
        )

    def read(self, state: Array, values: Array) -> Reading:
        inputs, parameters = self._split(values)
        outputs = self.linear(parameters).outputs
        read = outputs @ np.append(state, inputs)
        return Reading(
            read[0], outputs[0, :, : len(state)], np.hstack([outputs[0, :, len(state) :], read[1:].T / self.parameters])
        )

    def response(self, frequency: float) -> Array:
        """The transfer matrix, then its derivative by each parameter's logarithm: (1 + k, outputs, inputs)."""
        rates, outputs = self.linear(self.parameters)
        n, p = rates.shape[1], len(self.ramped)
        inverse = np.linalg.inv(2j * np.pi * frequency * np.eye(n) - rates[0, :, :n])
        motion = np.vstack([inverse @ rates[0, :, n:], np.eye(p)])
        response = outputs @ motion
        response[1:] += outputs[0, :, :n] @ inverse @ (rates[1:] @ motion)
        return np.asarray(response)

    def parameter_information(self, readings: Array, known: Array, noise: Array) -> Array:
        """From the forced response, line by line, after the unknown inputs have explained all that they can."""
        from scipy.signal.windows import tukey

        (count, m), window = readings.shape, tukey(len(readings), 0.5)[:, None]
        whitening, unknown = np.linalg.inv(np.linalg.cholesky(noise)), len(self.ramped) - known.shape[1]
        filled = np.column_stack([bridged(column) for column in readings.T])
        y, u = (
            np.fft.rfft(part * window, axis=0) / np.sqrt(count) for part in (filled @ whitening.T, np.nan_to_num(known))
        )
        information, power = np.zeros((len(self.parameters),) * 2), np.sum(np.abs(y) ** 2, axis=1)
        for line in np.argsort(-power)[: min(400, int((power > CLEAR * m).sum()))]:
            response = whitening @ self.response(line / (count * self.dt) + 1e-12 / self.dt)[:, :m]
            loose = response[0, :, :unknown]
            size = np.linalg.norm(loose, axis=0) + 1e-300
            fit = np.linalg.pinv(loose / size) / size[:, None]
            loads = np.append(fit @ (y[line] - response[0, :, unknown:] @ u[line]), u[line])
            sensitivity = (np.eye(m) - loose @ fit) @ (response[1:] @ loads).T
            information += (2 if line else 1) * (sensitivity.conj().T @ sensitivity).real
        return information
