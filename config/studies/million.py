"""Million's (2018) filter with the faults of his appendices, which explain numbers that a correct filter does not give.

Use these only to show those faults.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

import vsense
from vsense.errors import UnworkableError
from vsense.estimators.joint_input_state import JointInputState
from vsense.statespace.arrays import Array
from vsense.statespace.model import Model
from vsense.statespace.simulate import recur

MOST_STEPS = 3000
"""With accelerometers alone the covariance never settles, and the gain after this many steps serves."""
SETTLED = 1e-6
"""The covariance has settled when a step changes it by less than this share."""


class System(NamedTuple):
    """x[k+1] = A x + B p, with sensors G x + J p and targets E x + F p. p holds the input, then the disturbances."""

    A: Array
    B: Array
    G: Array
    J: Array
    E: Array
    F: Array


class AppendixCode(vsense.Estimator):
    """Appendices B and C at their steady gain. Both add N S' + S N' to the covariance, where eq. 1.54 subtracts it."""

    elementwise_exp: bool = False
    """Takes MATLAB's `exp` of the state matrix for `expm`, as Appendix C does."""
    extra_tip_mass: float = 0.0
    """Normalises the modes with this much more mass at the input, in kg. Appendix C has 700 t for 400 t."""
    disturbance_factors: list[float] | float = 1.0
    """Multiply the disturbances, in the study's order. Appendix C applies each force's size twice."""

    def compute(self, model: Model, measurements: Array, known_inputs: Array) -> vsense.Estimate:
        system = self._system(model)
        disturbances = np.vstack([system.B[:, 1:], system.J[:, 1:]])
        noise = disturbances @ disturbances.T
        n = len(system.A)
        noise[n:, n:] += model.measurement_covariance
        states, estimate = _filtered(system, noise, measurements)
        if not model.alternatives:
            return estimate

        # Section 2.3.2: a model error enters the noise alone, scaled by the first pass's variances.
        wrong = self._system(model.alternatives[0])
        error = np.abs(_step_matrix(wrong) - _step_matrix(system))
        spread = np.cov(np.column_stack([states, estimate.mean[:, -1]]).T)
        spread[:n, :n] = np.diag(spread.diagonal()[:n])
        return _filtered(system, noise + error @ spread @ error.T, measurements)[1]

    def _system(self, model: Model) -> System:
        """From a modal model with one unknown input. An element-wise `exp` depends on the modes' signs."""
        assert model.shapes
        count = model.states.size // 2
        at_input = model.inputs.state[count:, 0]
        signs = np.sign(at_input) * (-1) ** np.arange(count)  # Each of his shapes is positive near the clamp.
        scale = signs / np.sqrt(1 + self.extra_tip_mass * at_input**2)
        shapes = model.shapes.modes * scale
        disturbances = model.disturbances.state * self.disturbance_factors
        loads = np.hstack([model.inputs.state, disturbances]) * np.tile(scale, 2)[:, None]

        rates = model.states.state
        A = np.exp(rates * model.dt) if self.elementwise_exp else expm(rates * model.dt)
        B = (A - np.eye(2 * count)) @ np.linalg.solve(rates, loads)
        is_acceleration = (model.shapes.derivative == 2)[:, None]
        outputs = np.where(is_acceleration, shapes @ rates[count:], np.hstack([shapes, np.zeros_like(shapes)]))
        direct = is_acceleration * (shapes @ loads[count:])
        G, E = np.vsplit(outputs, [model.sensor_count])
        J, F = np.vsplit(direct, [model.sensor_count])
        return System(A, B, G, J, E, F)


def _step_matrix(system: System) -> Array:
    return np.block([[system.A, system.B[:, :1]], [system.G, system.J[:, :1]]])


def _steady_gain(system: System, noise: Array) -> tuple[Array, Array]:
    """The gain from the innovation to the corrected [state; input], and their covariance."""
    A, G = system.A, system.G
    B, J = system.B[:, :1], system.J[:, :1]
    n = len(A)
    Q, S, R = noise[:n, :n], noise[:n, n:], noise[n:, n:]
    transition = np.hstack([A, B])
    prior = np.zeros((n, n))
    for _ in range(MOST_STEPS):
        weight = np.linalg.inv(G @ prior @ G.T + R)
        Pp = np.linalg.inv(J.T @ weight @ J)
        M = Pp @ J.T @ weight
        K = prior @ G.T @ weight
        gain = np.vstack([K - K @ J @ M, M])
        kept = np.eye(n + 1, n) - gain @ G
        covariance = kept @ prior @ kept.T + gain @ R @ gain.T  # Equal to his form, which round-off spoils.
        N = transition @ gain
        last, prior = prior, transition @ covariance @ transition.T + Q + N @ S.T + S @ N.T
        if not np.isfinite(prior).all():
            raise UnworkableError("diverged: the covariance of the thesis's code grows without bound")
        if np.allclose(prior.diagonal(), last.diagonal(), rtol=SETTLED, atol=0):
            break
    return gain, covariance


def _filtered(system: System, noise: Array, measurements: Array) -> tuple[Array, vsense.Estimate]:
    """The corrected states (samples, n), and the estimate of the targets and the input."""
    n = len(system.A)
    with np.errstate(all="ignore"):
        gain, covariance = _steady_gain(system, noise)
    correction = np.hstack([np.eye(n + 1, n) - gain @ system.G, gain])
    step = np.hstack([system.A, system.B[:, :1]]) @ correction
    corrected = recur(step, np.zeros(n), measurements)[:-1] @ correction.T
    if not np.isfinite(corrected).all():
        raise UnworkableError("diverged: the estimate of the thesis's code grows without bound")
    columns = np.vstack([np.hstack([system.E, system.F[:, :1]]), np.eye(1, n + 1, n)])
    mean = corrected @ columns.T
    std = np.sqrt(np.diag(columns @ covariance @ columns.T))
    return corrected[:, :n], vsense.Estimate(mean, np.broadcast_to(std, mean.shape))


class ErrorsInTheSignal(JointInputState):
    """The exact model of one mass, with the sizes of the model errors' first-order terms added to the force."""

    mass_error: float = 0.0
    stiffness_error: float = 0.0
    """These two are relative."""

    def estimate(self, model: Model, measurements: Array, known_inputs: Array | None = None) -> vsense.Estimate:
        exact = super().estimate(model, measurements, known_inputs)
        displacement, force = exact.mean.T
        stiffness = -model.states.state[1, 0] / model.inputs.sensor.max()  # The accelerometer feels 1 / m.
        error = (self.mass_error + self.stiffness_error) * stiffness * displacement + self.mass_error * force
        return vsense.Estimate(np.column_stack([displacement, force + error]), exact.std)
