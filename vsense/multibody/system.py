"""A constrained multibody system as a nonlinear model, stepped by implicit Euler and Newton's method.

The state is the coordinates q, then their velocities v. By the implicit function theorem, Newton's matrix also
gives the step's exact derivatives.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dposv

from vsense.errors import UnworkableError
from vsense.multibody.equations import Balance, Equations
from vsense.multibody.newton import Factorisation, Solution
from vsense.multibody.parts import Body, ForceElement, Gauge, Joint, Probe
from vsense.multibody.polynomials import Products
from vsense.statespace.arrays import Array
from vsense.statespace.nonlinear import NonlinearModel, Reading, Transition

ITERATIONS = 40
TOLERANCE = 1e-10
"""Newton's method stops at a change in q of this share of the system's length. It leaves about its square."""
CHORD_TOLERANCE = 1e-15
"""The chord method stops when the error that it leaves in q is this share of the system's length."""
HANDOVER_TOLERANCE = 1e-13
"""It stops at this share if Newton's method follows. That mends the state, but takes its derivatives here."""
CHORD_RATE = 0.03
"""An earlier step's matrix is renewed once a change is more than this share of the one before."""
SETTLING_STEPS = np.logspace(-3, 4, 15)
"""In s. The last is so long that it leaves a static equilibrium."""
SETTLED = 1e-7
"""Once a step of a second or more moves q by less than this share of the system's length, the last one follows."""


class Guess(NamedTuple):
    unknowns: Array
    converged: bool


class System(NonlinearModel):
    """Bodies, joints and force elements. Its values are the loads, then the free parameters.

    Args:
        bodies: Rigid or flexible ones.
        joints: Constraints between markers.
        elements: Force elements between markers.
        dt: The step, in s.
        gravity: The acceleration of free fall, (3,), in m/s2.
        loads: What each load does work on.
        outputs: What `read` gives.
        nominal: The parameters by name, in SI units.
        free: The parameters that are among the values.

    Example:
        A pendulum that swings about the z axis::

            bob = Body.rigid(centre=[1, 0, 0], mass=2.0, inertia=[0.1, 0.1, 0.1])
            hinge = Joint("revolute", Marker(None, [0, 0, 0]), Marker(bob, [0, 0, 0]))
            pendulum = System([bob], [hinge], dt=0.01, gravity=[0, -9.81, 0])
    """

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
        probes = [output for output in outputs if isinstance(output, Probe)]
        self.dt = dt
        self.equations = Equations(bodies, joints, elements, gravity, loads, probes, nominal or {}, free)
        self.coordinates = self.equations.coordinates
        self.parameters = np.array([self.equations.nominal[name] for name in free])
        self._is_rate = np.array([output.rate for output in outputs], bool)
        self._on_products = np.zeros((len(outputs), self.equations.product_count))
        self._on_coordinates = np.zeros((len(outputs), self.coordinates.size))
        for i, output in enumerate(outputs):
            if isinstance(output, Probe):
                self._on_products[i] = self.equations.weights(output)
            else:
                self._on_coordinates[i, self.coordinates.shapes(output.body)] = output.weights
        self._recent: Solution | None = None

    def constraints(self, state: Array) -> tuple[Array, Array]:
        """The constraints' residuals, and their gradient B."""
        return self.equations.constraints(state[: self.coordinates.size])

    def _coasting(self, state: Array, h: float) -> Guess:
        """The unknowns if nothing accelerates and the joints carry nothing."""
        n = self.coordinates.size
        multipliers = np.zeros(2 * self.equations.constraint_count)
        return Guess(np.concatenate([state[:n] + h * state[n:], state[n:], multipliers]), False)

    @np.errstate(all="ignore")  # A change that is not finite ends the iteration.
    def _chord(self, state: Array, values: Array, tolerance: float, extrapolate: bool = False) -> Guess:
        """Iterate with an earlier step's matrix for as long as that converges fast.

        Args:
            state: At the step's start.
            values: At its end.
            tolerance: The error to leave in q, as a share of the system's length.
            extrapolate: Start from that earlier step's solution, which saves an iteration if it is recent.
        """
        guess = self._coasting(state, self.dt)
        if self._recent is None:
            return guess
        tolerance *= self.equations.length
        factorisation = self._recent.factorisation
        unknowns = self._recent.extrapolated(state, values) if extrapolate else guess.unknowns
        last_size = None
        for _ in range(ITERATIONS):
            change = factorisation.solve(Balance(self.equations, unknowns, state, values, self.dt).residual)
            size = np.abs(change[: self.coordinates.size]).max()
            if not np.isfinite(size):
                break
            unknowns = unknowns - change
            if last_size is not None:
                if size <= tolerance:
                    return Guess(unknowns, True)
                rate = size / max(last_size, tolerance)
                if rate < 1:
                    guess = Guess(unknowns, rate <= CHORD_RATE and size * rate <= tolerance)
                if rate > CHORD_RATE or guess.converged:
                    break
            last_size = size
        return guess

    @np.errstate(all="ignore")
    def _newton(self, guess: Guess, state: Array, values: Array, h: float, rough: bool = False) -> Solution:
        """A step of h seconds from this state. A `rough` one is only good as a start for another."""
        n = self.coordinates.size
        unknowns = guess.unknowns
        for iteration in range(ITERATIONS):
            balance = Balance(self.equations, unknowns, state, values, h)
            factorisation = Factorisation(balance.linearisation(), h)
            change = factorisation.solve(balance.residual)
            if factorisation.singular or not np.isfinite(change).all():
                break
            unknowns = unknowns - change
            # A first guess lacks the joints' reactions, so its matrix cannot serve for the derivatives.
            has_reactions = iteration > 0 or guess.converged
            size = np.abs(change[:n]).max() / self.equations.length
            if (has_reactions and size < TOLERANCE) or (rough and size < SETTLED):
                return Solution(unknowns, state.copy(), values.copy(), factorisation)
        raise UnworkableError("Newton failure: the implicit step did not converge; shorten it or lower the loads")

    def start(self, values: Array) -> tuple[Array, Array]:
        """Ever longer steps from rest, in which the inertia carries the system across any clearance."""
        n = self.coordinates.size
        state = np.append(self.coordinates.initial, np.zeros(n))
        steps = list(SETTLING_STEPS)
        while steps:
            h = steps.pop(0)
            solution = self._newton(self._coasting(state, h), state, values, h, rough=h < 1)
            moved = np.abs(solution.state[:n] - state[:n]).max()
            if h >= 1 and moved < SETTLED * self.equations.length:
                del steps[:-1]
            state = np.append(solution.state[:n], np.zeros(n))
        _, by_values = solution.factorisation.derivatives()
        by_values[n:] = 0.0
        return state, by_values

    def advance(self, state: Array, before: Array, after: Array) -> Array:
        guess = self._chord(state, after, CHORD_TOLERANCE)
        if guess.converged:
            return guess.unknowns[: len(state)]
        self._recent = self._newton(guess, state, after, self.dt)
        return self._recent.state.copy()

    def step(self, state: Array, before: Array, after: Array) -> Transition:
        guess = self._chord(state, after, HANDOVER_TOLERANCE, extrapolate=True)
        self._recent = self._newton(guess, state, after, self.dt)
        by_state, by_after = self._recent.factorisation.derivatives()
        return Transition(self._recent.state.copy(), by_state, np.zeros_like(by_after), by_after)

    def read(self, state: Array, values: Array) -> Reading:
        n = self.coordinates.size
        q = state[:n]
        v = state[n:]
        positions = self._on_coordinates @ q
        slope = self._on_coordinates
        slope_rate = np.zeros_like(slope)
        if self._on_products.any():
            products = Products(self.equations.vectors, q)
            positions = positions + self._on_products @ products.values
            slope = slope + self._on_products @ products.gradient
            if self._is_rate.any():
                slope_rate = self._on_products @ products.along(v)
        outputs = np.where(self._is_rate, slope @ v, positions)
        by_q = np.where(self._is_rate[:, None], slope_rate, slope)
        by_v = np.where(self._is_rate[:, None], slope, 0.0)
        return Reading(outputs, np.concatenate([by_q, by_v], axis=1), np.zeros((len(outputs), len(values))))

    def project(self, state: Array) -> Array:
        q, v = state.reshape(2, -1)
        for _ in range(ITERATIONS):
            residual, B = self.equations.constraints(q)
            if np.abs(residual).max() < 1e-14 * self.equations.length:
                return np.concatenate([q, v - _shortest(B, B.dot(v))])
            q = q - _shortest(B, residual)
        raise UnworkableError("diverged: the estimate is too far from the constraints to be brought back")

    def linearised(self, state: Array) -> tuple[Array, Array, Array]:
        """The mass, stiffness and damping matrices about a state at rest without loads, over all coordinates."""
        n = self.coordinates.size
        h = 1.0
        unknowns = self._coasting(state, h).unknowns
        found = Balance(self.equations, unknowns, state, self.parameters, h).linearisation()
        return found.mass, found.by_others[:n, :n], found.by_velocities[:n] - found.mass / h


def _shortest(B: Array, right: Array) -> Array:
    """The shortest x with B x = right."""
    _, multipliers, failed = dposv(B.dot(B.T), right)
    if failed:
        raise UnworkableError("diverged: the estimate has reached a pose in which the constraints are redundant")
    return np.asarray(multipliers.dot(B))
