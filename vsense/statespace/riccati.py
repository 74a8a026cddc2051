"""The steady state of the covariance recursion."""

import numpy as np

from vsense.errors import UnworkableError
from vsense.statespace.arrays import Array, dense, settled, spectral_radius
from vsense.statespace.compiled import kernel
from vsense.statespace.detectability import state_scale
from vsense.statespace.gain import Gains, Recursion
from vsense.statespace.lyapunov import DOUBLINGS, lyapunov

STABILITY_MARGIN = 1e-11
"""A closed-loop pole this close to the unit circle neither decays nor grows."""
EXACT = 1e-14
ACCEPTABLE = 1e-6
"""The relative change over one step of a covariance that is final, and of one that will do if no better comes."""
CLOSE = 1e-9
"""From an error of this size, one Newton step reaches rounding."""
NEWTON_STEPS = 8
SLOW_STEPS = 200
"""The most steps of the polish where it starts far off, or where the gain is not the optimal one."""
NO_STEADY_STATE = (
    "no steady state: the filter's error does not decay; add or move a sensor, "
    "or give an undamped model some damping, a disturbance or model_noise"
)


def closed_loop(recursion: Recursion, gains: Gains) -> Array:
    """A - L G, which carries the state's prediction error from one step to the next."""
    states = recursion.model.states
    return np.asarray(states.state - gains.gain[: states.size] @ states.sensor)


def steady_covariance(recursion: Recursion, variances: Array | None = None) -> Array:
    """The prediction covariance (n, n) that the filter converges to, or `UnworkableError`. Check detectability first.

    Structure-preserving doubling finds it, and Newton steps on the recursion itself polish it, so that it is
    a fixed point of the very arithmetic that the filter runs. The closed loop is stable, but for undamped modes
    that the noise hardly reaches, which keep the error that they start with.
    """
    scale = state_scale(recursion.model)
    units = np.outer(scale, scale)
    gains, noise = recursion.once(np.zeros_like(units), variances)
    seen = gains.whitening @ recursion.model.states.sensor * scale
    transition = dense(closed_loop(recursion, gains) * scale / scale[:, None])
    # Doubling from zero misses a growing mode that no noise drives. With noise on every state its gain is stable, and
    # from any stable gain Newton's method reaches the solution.
    attempts = [
        (noise / units, NEWTON_STEPS if recursion.noise_feedback else SLOW_STEPS),
        (noise / units + np.eye(len(scale)), SLOW_STEPS),
    ]
    for scaled_noise, steps in attempts:
        with np.errstate(all="ignore"):
            try:
                first = units * _double(transition, seen.T @ seen, scaled_noise)
                found = _polished(recursion, variances, first, scale, steps)
            except np.linalg.LinAlgError:
                continue
        if found is not None:
            return found
    raise UnworkableError(NO_STEADY_STATE)


def _polished(recursion: Recursion, variances: Array | None, P: Array, scale: Array, steps: int) -> Array | None:
    """Hewer's Newton iteration from P. None if a gain is unstable, or if the iteration does not settle."""
    for _ in range(steps):
        gains, following = recursion.once(P, variances)
        loop = closed_loop(recursion, gains)
        radius = spectral_radius(loop * scale / scale[:, None])
        if not radius < 1 + STABILITY_MARGIN:
            return None
        if radius > 1 - STABILITY_MARGIN:
            if not P.any():  # With no noise at all, the filter would ignore its sensors.
                raise UnworkableError(NO_STEADY_STATE)
            break
        if settled(following, P, EXACT):
            return P
        close = recursion.noise_feedback and settled(following, P, CLOSE * (1 - radius))
        P = P + lyapunov(loop, following - P)
        if close:
            return P
    return P if settled(recursion.once(P, variances)[1], P, ACCEPTABLE) else None


@kernel
def _double(A: Array, information: Array, P: Array) -> Array:
    """The limit of X <- A X (I + information X)^-1 A' + P from X = 0; each pass doubles the number of steps."""
    n = len(A)
    for _ in range(DOUBLINGS):
        system = P @ information
        for i in range(n):
            system[i, i] += 1.0
        inverse = np.linalg.inv(system).copy()
        advanced = inverse @ A
        added = A @ (inverse @ P) @ A.T
        learnt = A.T @ information @ advanced
        A = A @ advanced
        P = P.copy()
        information = information.copy()
        converged = True
        for i in range(n):
            for j in range(n):
                P[i, j] += 0.5 * (added[i, j] + added[j, i])
                information[i, j] += 0.5 * (learnt[i, j] + learnt[j, i])
            # Convergence is quadratic, so the next change would be below rounding.
            converged = converged and abs(added[i, i]) <= 1e-9 * P[i, i]
        if converged:
            break
    return P
