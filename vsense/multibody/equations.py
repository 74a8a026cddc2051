"""The Gear-Gupta-Leimkuhler equations of one implicit Euler step (Cottone 2022, eq. 1.7).

    q - q0 - h v + B' mu = 0                            the coordinates follow the velocities
    M (v - v0) / h + f(q, v, loads) + B' lambda = 0     the forces balance
    B v = 0                                             the velocities keep to the constraints
    phi(q) = 0                                          and so do the coordinates

The unknowns are [q, v, lambda, mu]. B is the gradient of the constraints phi, lambda holds the joints' reactions,
and mu removes the drift from the constraints.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from vsense.errors import InputError
from vsense.multibody.parts import MOTIONS, Body, Coordinates, ForceElement, Joint, Probe
from vsense.multibody.polynomials import Products, Quadratic
from vsense.statespace.arrays import Array

ORTHONORMAL = (0.0, 0.0, 0.0, 1.0, 1.0, 1.0)
"""The values of a body's six products of axes."""


class Linearisation(NamedTuple):
    """Newton's matrix in three blocks, for n coordinates and c constraints. "The others" are [q, lambda, mu]."""

    kinematics: Array
    """The first equation's derivative by the others, (n, n + 2 c). By the velocities it is -h."""
    by_velocities: Array
    """The last three equations' derivative by the velocities, (n + 2 c, n)."""
    by_others: Array
    """Their derivative by the others, (n + 2 c, n + 2 c)."""
    mass: Array
    """Mass matrix M, (coordinates, coordinates)."""
    by_values: Array
    """The force balance's derivative by the loads and the free parameters, (coordinates, values)."""


class Equations:
    """What does not change from step to step.

    Every constraint, gap and probe is a dot product of two vectors. `vectors` lists these pairs: the constraints
    first, then six for each force element, then six for each pair of markers that a probe lies between.

    Args:
        bodies: They give the coordinates their order.
        joints: Constraints between markers.
        elements: Force elements between markers.
        gravity: The acceleration of free fall, (3,), in m/s2.
        loads: What each load does work on.
        probes: The outputs that lie between markers.
        nominal: The parameters by name, in SI units.
        free: The parameters that follow the loads among the values.
    """

    def __init__(
        self,
        bodies: Sequence[Body],
        joints: Sequence[Joint],
        elements: Sequence[ForceElement],
        gravity: ArrayLike,
        loads: Sequence[Probe],
        probes: Sequence[Probe],
        nominal: Mapping[str, float],
        free: Sequence[str],
    ) -> None:
        self.bodies = bodies
        self.elements = elements
        self.nominal = dict(nominal)
        self.free = free
        self.coordinates = coordinates = Coordinates(bodies)
        self.length = float(max(1.0, np.abs(coordinates.initial).max()))

        pairs = [pair for body in bodies for pair in coordinates.orthonormality(body)]
        for joint in joints:
            pairs += coordinates.pose(joint.first, joint.second)[: joint.constraint_count]
        self.constraint_count = len(pairs)
        self.constraint_values = np.zeros(len(pairs))
        self.constraint_values[: len(ORTHONORMAL) * len(bodies)] = ORTHONORMAL * len(bodies)

        self.element_rows = list[slice]()
        for element in elements:
            self.element_rows.append(slice(len(pairs), len(pairs) + MOTIONS))
            pairs += coordinates.pose(element.first, element.second)

        self._probe_rows = dict[tuple[int, int], slice]()
        for probe in [*loads, *probes]:
            if probe.ends not in self._probe_rows:
                self._probe_rows[probe.ends] = slice(len(pairs), len(pairs) + MOTIONS)
                pairs += coordinates.pose(probe.first, probe.second)

        self.product_count = len(pairs)
        self.vectors = Quadratic([first for first, _ in pairs] + [second for _, second in pairs])
        self.loads = np.reshape([self.weights(load) for load in loads], (len(loads), len(pairs)))
        self.dampers = np.zeros(len(pairs))
        for element, rows in zip(elements, self.element_rows, strict=True):
            self.dampers[rows] = element.damping

        self.amplitudes = Quadratic([vector for body in bodies for vector in coordinates.amplitudes(body)])
        self.moments = block_diag(*(body.moments for body in bodies))
        self.free_fall = np.concatenate([body.free_fall(gravity) for body in bodies])
        self.damping = np.zeros((coordinates.size, coordinates.size))
        for body in bodies:
            self.damping[coordinates.shapes(body), coordinates.shapes(body)] = body.damping
        self.flexible = [(body, coordinates.shapes(body)) for body in bodies if body.stiffness.size]
        self._require_consistent()

    def weights(self, probe: Probe) -> Array:
        """The probe as a weighted sum of the products, (products,)."""
        weights = np.zeros(self.product_count)
        weights[self._probe_rows[probe.ends]] = probe.weights
        return weights

    def weighted(self, amplitudes: Array) -> Array:
        """The moments of mass times these amplitudes, whose first axis runs over the vectors' three components."""
        return np.asarray(self.moments.dot(amplitudes.reshape(len(self.moments), -1)).reshape(amplitudes.shape))

    def constraints(self, q: Array) -> tuple[Array, Array]:
        """The residuals phi, and their gradient B."""
        products = Products(self.vectors, q)
        count = self.constraint_count
        return products.values[:count] - self.constraint_values, products.gradient[:count]

    def _require_consistent(self) -> None:
        residual, gradient = self.constraints(self.coordinates.initial)
        if np.abs(residual).max() > 1e-9 * self.length:
            raise InputError("the two markers of a joint must coincide at the start")
        redundant = self.constraint_count - np.linalg.matrix_rank(gradient)
        if redundant:
            raise InputError(
                f"{redundant} constraints are redundant: the joints hold some motion twice; remove or free one"
            )


class Balance:
    """The equations at one guess of the unknowns. Their `residual` costs far less than their `linearisation`.

    Args:
        equations: Those of the system.
        unknowns: [q, v, lambda, mu] at the end of the step.
        previous: [q, v] at its start.
        values: The loads, then the free parameters.
        h: The step, in s.
    """

    def __init__(self, equations: Equations, unknowns: Array, previous: Array, values: Array, h: float) -> None:
        n = equations.coordinates.size
        c = equations.constraint_count
        p = len(equations.loads)
        self.equations = equations
        self.h = h
        self.q = q = unknowns[:n]
        self.v = v = unknowns[n : 2 * n]
        self.drift = unknowns[2 * n + c :]
        self.parameters = equations.nominal | dict(zip(equations.free, values[p:].tolist(), strict=True))

        # The amplitudes a(q) carry all the inertia. Their acceleration is J dv/dt + (dJ/dt) v.
        self.jacobian = equations.amplitudes.jacobian(q)
        self.jacobian_rate = equations.amplitudes.along(v)
        self.v_rate = (v - previous[n:]) / h
        acceleration = self.jacobian.dot(self.v_rate) + self.jacobian_rate.dot(v) - equations.free_fall
        self.inertia = equations.weighted(acceleration)

        # Each product has a force that does work on it: a reaction, an element's force or a load.
        self.products = Products(equations.vectors, q)
        gaps = self.products.values
        G = self.products.gradient
        rates = G.dot(v)
        self.resistances = [
            element.resist(gaps[rows], self.parameters, equations.free)
            for element, rows in zip(equations.elements, equations.element_rows, strict=True)
        ]
        self.forces = equations.dampers * rates - values[:p].dot(equations.loads)
        self.forces[:c] = unknowns[2 * n : 2 * n + c]
        for resistance, rows in zip(self.resistances, equations.element_rows, strict=True):
            self.forces[rows] += resistance.forces

        imbalance = self.inertia.dot(self.jacobian) + equations.damping.dot(v) + self.forces.dot(G)
        for body, shapes in equations.flexible:
            imbalance[shapes] += self._stiffening(body) * body.stiffness.dot(q[shapes])

        self.residual = np.concatenate(
            [
                q - previous[:n] - h * v + self.drift.dot(G[:c]),
                imbalance,
                rates[:c],
                gaps[:c] - equations.constraint_values,
            ]
        )

    def _stiffening(self, body: Body) -> float:
        """The body's modulus over its nominal one."""
        return self.parameters.get(body.modulus, 1.0) / self.equations.nominal.get(body.modulus, 1.0)

    def linearisation(self) -> Linearisation:
        equations = self.equations
        n = equations.coordinates.size
        c = equations.constraint_count
        G = self.products.gradient
        G_rate = self.products.along(self.v)
        momentum = equations.weighted(self.jacobian).T
        mass = momentum @ self.jacobian
        damped = G.T * equations.dampers

        stiffness = equations.amplitudes.hessian(self.inertia) + momentum @ equations.amplitudes.along(self.v_rate)
        stiffness += damped @ G_rate + self.products.hessian(self.forces)
        by_parameters = np.zeros((n, len(equations.free)))
        for resistance, rows in zip(self.resistances, equations.element_rows, strict=True):
            stiffness += G[rows].T @ resistance.tangent @ G[rows]
            by_parameters += G[rows].T @ resistance.by_parameters
        for body, shapes in equations.flexible:
            stiffness[shapes, shapes] += self._stiffening(body) * body.stiffness
            if body.modulus in equations.free:
                column = equations.free.index(body.modulus)
                by_parameters[shapes, column] += body.stiffness @ self.q[shapes] / equations.nominal[body.modulus]

        drift = np.zeros(len(G))
        drift[:c] = self.drift
        B = G[:c]
        reactions = slice(n, n + c)
        drifts = slice(n + c, None)

        kinematics = np.zeros((n, n + 2 * c))
        kinematics[:, :n] = np.eye(n) + self.products.hessian(drift)
        kinematics[:, drifts] = B.T

        by_velocities = np.zeros((n + 2 * c, n))
        by_velocities[:n] = mass / self.h + 2 * (momentum @ self.jacobian_rate) + equations.damping + damped @ G
        by_velocities[reactions] = B

        by_others = np.zeros((n + 2 * c, n + 2 * c))
        by_others[:n, :n] = stiffness
        by_others[:n, reactions] = B.T
        by_others[reactions, :n] = G_rate[:c]
        by_others[drifts, :n] = B

        by_values = np.concatenate([-equations.loads.dot(G).T, by_parameters], axis=1)
        return Linearisation(kinematics, by_velocities, by_others, mass, by_values)
