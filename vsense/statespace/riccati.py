"""The steady state of the covariance recursion."""

import numpy as np

from vsense.errors import UnworkableError
from vsense.statespace.arrays import Array, settled, spectral_radius
from vsense.statespace.detectability import state_scale
from vsense.statespace.gain import Gains, Recursion
from vsense.statespace.lyapunov import DOUBLINGS, lyapunov

STABILITY_MARGIN = 1e-11
NO_STEADY_STATE = (
    "no steady state: the filter's error does not decay; add or move a sensor, "
    "or give an undamped model some damping, a disturbance or model_noise"
)


def closed_loop(recursion: Recursion, gains: Gains) -> Array:
    states = recursion.model.states
    return np.asarray(states.state - gains.gain[: states.size] @ states.sensor)


def steady_covariance(recursion: Recursion, variances: Array | None = None) -> Array:
    """The stabilising prediction covariance, or `UnworkableError`. Check detectability first.

    Structure-preserving doubling finds it, and Newton steps on the recursion itself polish it, so that it is
    a fixed point of the very arithmetic that the filter runs.
    """
    scale = state_scale(recursion.model)
    units = np.outer(scale, scale)
    gains, first = recursion.once(np.zeros_like(units), variances)
    seen = gains.whitening @ recursion.model.states.sensor * scale
    with np.errstate(all="ignore"):
        try:
            P = units * _double(closed_loop(recursion, gains) * scale / scale[:, None], seen.T @ seen, first / units)
            for _ in range(8 if recursion.noise_feedback else 200):
                gains, following = recursion.once(P, variances)
                loop = closed_loop(recursion, gains)
                if not spectral_radius(loop * scale / scale[:, None]) < 1 - STABILITY_MARGIN:
                    break
                if settled(following, P, 1e-14):
                    return P
                P = P + lyapunov(loop, following - P)
            else:
                if settled(recursion.once(P, variances)[1], P, 1e-6):
                    return P
        except np.linalg.LinAlgError:
            pass
    raise UnworkableError(NO_STEADY_STATE)


def _double(A: Array, information: Array, P: Array) -> Array:
    """The limit of X <- A X (I + information X)^-1 A' + P from X = 0; each pass doubles the number of steps."""
    n, identity = len(A), np.eye(len(A))
    for _ in range(DOUBLINGS):
        solved = np.linalg.solve(identity + P @ information, np.concatenate([A, P], axis=1))
        following = P + A @ solved[:, n:] @ A.T
        information = information + A.T @ information @ solved[:, :n]
        A, information = A @ solved[:, :n], (information + information.T) / 2
        previous, P = P, (following + following.T) / 2
        # Convergence is quadratic, so the next change would be below rounding.
        if settled(P, previous, 1e-9):
            break
    return P
