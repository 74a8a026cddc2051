"""The Gear-Gupta-Leimkuhler equations, stepped by implicit Euler and Newton's method (Cottone 2022, eq. 1.7).

    q - q0 - h v + B' mu = 0        M (v - v0) / h + f(q, v, loads) + B' lambda = 0        B v = 0        phi = 0

The state is q, then v. By the implicit function theorem, Newton's matrix also gives the step's exact derivatives.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag
from scipy.linalg.lapack import dgetrf, dgetrs

from vsense.errors import InputError, UnworkableError
from vsense.multibody.parts import Body, Coordinates, ForceElement, Joint, Marker
from vsense.multibody.polynomials import Products, Quadratic
from vsense.statespace.arrays import Array
from vsense.statespace.nonlinear import NonlinearModel, Reading, Transition

ITERATIONS = 40
TOLERANCE = 1e-10
"""Of Newton's last change in q, against the system's size. The error that it leaves is about its square."""


class Probe(NamedTuple):
    """A weighted sum of one marker's six motions against another. As a load, it is what the load does work on."""

    first: Marker
    second: Marker
    weights: ArrayLike
    rate: bool = False


class Gauge(NamedTuple):
    """A weighted sum of a body's deformations, such as a strain."""

    body: Body
    weights: Array
    rate: bool = False


class Balance(NamedTuple):
    residual: Array
    matrix: Array
    mass: Array
    by_values: Array


class System(NonlinearModel):
    """`nominal` holds the parameters by name; those in `free` follow the loads among the values."""

    def __init__(
        self,
        bodies: Sequence[Body],
        joints: Sequence[Joint],
        elements: Sequence[ForceElement] = (),
        *,
        dt: float,
        gravity: ArrayLike = (0, 0, 0),
        loads: Sequence[Probe] = (),
        outputs: Sequence[Probe | Gauge] = (),
        nominal: Mapping[str, float] | None = None,
        free: Sequence[str] = (),
    ) -> None:
        self.dt, self.bodies, self.elements, self.nominal, self.free = dt, bodies, elements, dict(nominal or {}), free
        self.parameters = np.array([self.nominal[name] for name in free])
        self.coordinates = own = Coordinates(bodies)
        self.size = float(max(1.0, np.abs(own.initial).max()))
        pairs = [pair for body in bodies for pair in own.orthonormality(body)]
        pairs += [pair for joint in joints for pair in own.pose(joint.first, joint.second)[: joint.held]]
        self.held, self.goal = (
            len(pairs),
            np.pad(np.tile([0, 0, 0, 1, 1, 1], len(bodies)), (0, len(pairs) - 6 * len(bodies))),
        )
        pairs += [pair for element in elements for pair in own.pose(element.first, element.second)]
        probes = [*loads, *outputs]
        poses: dict[tuple[int, int], int] = {}
        for probe in probes:
            if isinstance(probe, Probe) and poses.setdefault((id(probe.first), id(probe.second)), len(pairs)) == len(
                pairs
            ):
                pairs += own.pose(probe.first, probe.second)
        on_products, self.on_shapes = np.zeros((len(probes), len(pairs))), np.zeros((len(outputs), own.size))
        for i, probe in enumerate(probes):
            if isinstance(probe, Probe):
                on_products[i, poses[id(probe.first), id(probe.second)] :][:6] = probe.weights
            else:
                self.on_shapes[i - len(loads), own.shapes(probe.body)] = probe.weights
        self.loads, self.on_products = on_products[: len(loads)], on_products[len(loads) :]
        self.rates = np.array([output.rate for output in outputs], bool)
        self.vectors = Quadratic([pair[side] for side in (0, 1) for pair in pairs])
        self.dampers = np.zeros(len(pairs))
        self.dampers[self.held :][: 6 * len(elements)] = np.ravel([element.damping for element in elements])

        self.amplitudes = Quadratic([vector for body in bodies for vector in own.amplitudes(body)])
        self.moments = np.kron(block_diag(*(body.moments for body in bodies)), np.eye(3))
        self.fall = np.concatenate(
            [np.pad(np.array(gravity, float), (0, 3 * len(body.moments) - 3)) for body in bodies]
        )
        self.damping = block_diag(*(np.pad(body.damping, (12, 0)) for body in bodies))
        self._require_consistent()

    def _require_consistent(self) -> None:
        products = Products(self.vectors, self.coordinates.initial)
        if np.abs(products.values[: self.held] - self.goal).max() > 1e-9 * self.size:
            raise InputError("the two markers of a joint must coincide at the start")
        if spare := self.held - np.linalg.matrix_rank(products.gradient[: self.held]):
            raise InputError(
                f"{spare} constraints are redundant: the joints hold some motion twice; remove or free one"
            )

    def constraints(self, state: Array) -> tuple[Array, Array]:
        """Their residuals, and their gradient B."""
        products = Products(self.vectors, state[: self.coordinates.size])
        return products.values[: self.held] - self.goal, products.gradient[: self.held]

    def balance(self, unknowns: Array, previous: Array, values: Array, h: float) -> Balance:
        """The residual of [q, v, lambda, mu], with its derivatives."""
        n, c, p = self.coordinates.size, self.held, len(self.loads)
        q, v, reactions, drift = unknowns[:n], unknowns[n : 2 * n], unknowns[2 * n : 2 * n + c], unknowns[2 * n + c :]
        parameters = self.nominal | dict(zip(self.free, values[p:].tolist(), strict=True))
        products, J, rate = Products(self.vectors, q), self.amplitudes.at(q)[1], (v - previous[n:]) / h
        G, turning, spin = products.gradient, products.along(v), self.amplitudes.along(v)
        momentum = J.T @ self.moments
        acceleration = J @ rate + spin @ v - self.fall
        weights = self.dampers * (G @ v) - values[:p] @ self.loads
        weights[:c], by_values = reactions, np.hstack([-G.T @ self.loads.T, np.zeros((n, len(self.free)))])
        stiffness = self.amplitudes.hessian(self.moments @ acceleration) + momentum @ self.amplitudes.along(rate)
        stiffness += G.T * self.dampers @ turning
        for i, element in enumerate(self.elements):
            rows = slice(c + 6 * i, c + 6 * i + 6)
            resistance = element.resist(products.values[rows], parameters, self.free)
            weights[rows] += resistance.forces
            stiffness += G[rows].T @ resistance.tangent @ G[rows]
            by_values[:, p:] += G[rows].T @ resistance.by_parameters
        force = momentum @ acceleration + self.damping @ v + weights @ G
        for body in self.bodies:
            rows, ratio = (
                self.coordinates.shapes(body),
                parameters.get(body.modulus, 1) / self.nominal.get(body.modulus, 1),
            )
            force[rows] += ratio * body.stiffness @ q[rows]
            stiffness[rows, rows] += ratio * body.stiffness
            if body.modulus in self.free:
                by_values[rows, p + self.free.index(body.modulus)] += (
                    body.stiffness @ q[rows] / self.nominal[body.modulus]
                )

        B, mass, matrix = G[:c], momentum @ J, np.zeros((2 * (n + c),) * 2)
        Q, V, L, D = slice(n), slice(n, 2 * n), slice(2 * n, 2 * n + c), slice(2 * n + c, None)
        matrix[Q, Q], matrix[Q, V] = (
            np.eye(n) + products.hessian(np.append(drift, np.zeros(len(G) - c))),
            -h * np.eye(n),
        )
        matrix[V, Q] = stiffness + products.hessian(weights)
        matrix[V, V] = mass / h + 2 * momentum @ spin + self.damping + G.T * self.dampers @ G
        matrix[Q, D] = matrix[V, L] = B.T
        matrix[L, Q], matrix[L, V], matrix[D, Q] = turning[:c], B, B
        residual = np.concatenate([q - previous[:n] - h * v + drift @ B, force, B @ v, products.values[:c] - self.goal])
        return Balance(residual, matrix, mass, by_values)

    def _solve(self, state: Array, values: Array, h: float, derive: bool = True) -> tuple[Array, Array]:
        """The next state, and its derivatives by the state and the values, side by side."""
        n = self.coordinates.size
        unknowns = np.concatenate([state[:n] + h * state[n:], state[n:], np.zeros(2 * self.held)])
        for iteration in range(ITERATIONS):
            residual, matrix, mass, by_values = self.balance(unknowns, state, values, h)
            scale = 1 / np.abs(matrix).max(axis=1, keepdims=True)
            factors, pivots, singular = dgetrf(matrix * scale)
            change = dgetrs(factors, pivots, residual * scale[:, 0])[0]
            if singular or not np.isfinite(change).all():
                break
            unknowns -= change
            # The first matrix lacks the joints' reactions, so it cannot serve for the derivatives.
            if iteration and np.abs(change[:n]).max() < TOLERANCE * self.size:
                if not derive:
                    return unknowns[: 2 * n], state
                pushed = np.zeros((len(matrix), 2 * n + len(values)))
                pushed[:n, :n], pushed[n : 2 * n, n:] = np.eye(n), np.hstack([mass / h, -by_values])
                return unknowns[: 2 * n], dgetrs(factors, pivots, pushed * scale)[0][: 2 * n]
        raise UnworkableError("Newton failure: the implicit step did not converge; shorten it or lower the loads")

    def start(self, values: Array) -> tuple[Array, Array]:
        """Ever longer steps from rest, in which the inertia carries the system across any clearance."""
        state, still = self.coordinates.initial, 0 * self.coordinates.initial
        for h in np.logspace(-3, 4, 15):
            moved, derivatives = self._solve(np.append(state, still), values, h)
            state = moved[: len(still)]
        derivatives[len(still) :] = 0.0
        return np.append(state, still), derivatives[:, 2 * len(still) :]

    def advance(self, state: Array, before: Array, after: Array) -> Array:
        return self._solve(state, after, self.dt, derive=False)[0]

    def step(self, state: Array, before: Array, after: Array) -> Transition:
        moved, derivatives = self._solve(state, after, self.dt)
        by_state, by_after = np.hsplit(derivatives, [len(state)])
        return Transition(moved, by_state, 0 * by_after, by_after)

    def read(self, state: Array, values: Array) -> Reading:
        q, v = np.split(state, 2)
        products, rates = Products(self.vectors, q), self.rates[:, None]
        slope = self.on_products @ products.gradient + self.on_shapes
        outputs = np.where(self.rates, slope @ v, self.on_products @ products.values + self.on_shapes @ q)
        by_q = np.where(rates, self.on_products @ products.along(v), slope) if rates.any() else slope
        return Reading(outputs, np.hstack([by_q, slope * rates]), np.zeros((len(outputs), len(values))))

    def project(self, state: Array) -> Array:
        q, v = np.split(state, 2)
        for _ in range(ITERATIONS):
            residual, B = self.constraints(q)
            if np.abs(residual).max() < 1e-14 * self.size:
                return np.append(q, v - B.T @ np.linalg.solve(B @ B.T, B @ v))
            q = q - B.T @ np.linalg.solve(B @ B.T, residual)
        raise UnworkableError("diverged: the estimate is too far from the constraints to be brought back")
