"""The true steady-state error of any fixed estimator, whatever model it was built on, without a record.

The loads' shaping filters, the true structure and the estimator form one linear system driven by white
noise, s[k+1] = A s + B w. Its covariance solves a Lyapunov equation, and tones follow from its transfer
function. A smoother's backward pass splits into a function of the next state and the noise still to come.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from vsense.errors import UnworkableError
from vsense.filtering.results import SteadyState
from vsense.loads.base import Spectrum
from vsense.statespace.arrays import Array, factor, spectral_radius
from vsense.statespace.detectability import MARGIN
from vsense.statespace.lyapunov import lyapunov, stein
from vsense.statespace.model import Coupling
from vsense.statespace.response import resolvent


class Truth(NamedTuple):
    """A discrete system whose targets are the estimate's columns."""

    states: Coupling
    loads: Coupling
    known: Array
    """Picks the known inputs from the loads."""
    spectra: list[Spectrum]
    noise: Array
    """A factor of the sensors' noise covariance."""
    has_reference: Array
    dt: float


class _System(NamedTuple):
    """Rows over [state; white noise; tone in each load]."""

    step: Array
    noises: int
    sensors: Array
    targets: Array
    known: Array

    def split(self, rows: Array) -> list[Array]:
        return np.split(rows, np.cumsum([len(self.step), self.noises]), axis=1)


def signal_moments(truth: Truth) -> tuple[Array, Array]:
    """The standard deviations of the sensors and of the targets."""
    system = _plant(truth)
    outputs = np.vstack([system.sensors, system.targets])
    variance = _random_variance(system, outputs)
    for z, amplitudes in _tones(truth):
        variance += np.abs(_phasor(system, outputs, z, amplitudes)) ** 2 / 2 * (z != 1)
    return np.sqrt(variance[: len(system.sensors)]), np.sqrt(variance[len(system.sensors) :])


def steady_error(truth: Truth, estimator: SteadyState) -> Array:
    """The root-mean-square error of each estimate."""
    n, q = estimator.states, len(truth.has_reference)
    valid = np.isfinite(estimator.step[n : n + q]).all(axis=1) & truth.has_reference
    system = _plant(truth, extra=n + q * estimator.delay)
    own = len(system.step) - n - q * estimator.delay
    unit = np.eye(len(system.step), system.step.shape[1])
    rows = np.nan_to_num(estimator.step) @ np.vstack([unit[own : own + n], system.sensors, system.known])
    register = np.vstack([system.targets, unit[own + n :]])  # The truth, delayed as the estimate is.
    system.step[own:] = np.vstack([rows[:n], register[:-q]])
    error, innovation = rows[n : n + q] - register[-q:], rows[n + q :]
    if spectral_radius(estimator.step[:n, :n]) > 1 - MARGIN / 100:
        raise UnworkableError("no steady state: the estimator's error does not decay")

    if estimator.cross is None or estimator.backward is None:
        C, F, H = np.zeros((q, 0)), np.zeros((0, 0)), np.zeros((0, len(innovation)))
    else:
        C, F, H = estimator.cross, estimator.backward[:, :n], estimator.backward[:, n:]
    (A, B, _), (seen_state, seen_noise, _) = system.split(system.step), system.split(innovation)
    X = stein(F, H @ seen_state, A)
    to_come = F @ X @ B + H @ seen_noise
    square = _random_variance(system, error + C @ X @ system.step) + np.diag(C @ lyapunov(F, to_come @ to_come.T) @ C.T)
    for z, amplitudes in _tones(truth):
        backward = np.linalg.solve(np.eye(len(F)) - z * F, z * H @ _phasor(system, innovation, z, amplitudes))
        square += np.abs(_phasor(system, error, z, amplitudes) + C @ backward) ** 2 * (1.0 if z == 1 else 0.5)
    return np.where(valid, np.sqrt(square), np.nan)


def _plant(truth: Truth, extra: int = 0) -> _System:
    """The loads and the structure, with `extra` states left at zero for the estimator."""
    if spectral_radius(truth.states.state) > 1 - MARGIN / 100:
        raise UnworkableError("no steady state: the true structure has an undamped mode; give it some damping")
    shaping, output = (block_diag(*(getattr(s, part) for s in truth.spectra)) for part in ("transition", "output"))
    entry = block_diag(*(factor(spectrum.noise) for spectrum in truth.spectra))
    sizes = [len(shaping), truth.states.size, extra, entry.shape[1], len(truth.noise), truth.loads.size]
    s, x, spare, w, v, tone = np.split(np.eye(sum(sizes)), np.cumsum(sizes[:-1]))
    loads = output @ s + tone
    response = truth.states.split((truth.states @ x).stacked() + (truth.loads @ loads).stacked())
    step = np.vstack([shaping @ s + entry @ w, response.state, 0 * spare])
    return _System(step, len(w) + len(v), response.sensor + truth.noise @ v, response.target, truth.known @ loads)


def _random_variance(system: _System, rows: Array) -> Array:
    (A, B, _), (C, D, _) = system.split(system.step), system.split(rows)
    return np.asarray(np.abs(np.einsum("ij,jk,ik->i", C, lyapunov(A, B @ B.T), C)) + (D**2).sum(axis=1))


def _tones(truth: Truth) -> list[tuple[complex, Array]]:
    """Each frequency as a point on the unit circle, with its amplitude in every load."""
    amplitudes: dict[float, Array] = defaultdict(lambda: np.zeros(len(truth.spectra), complex))
    for i, spectrum in enumerate(truth.spectra):
        for frequency, amplitude in spectrum.tones:
            amplitudes[frequency][i] += amplitude
    return [(np.exp(2j * np.pi * frequency * truth.dt), values) for frequency, values in amplitudes.items()]


def _phasor(system: _System, rows: Array, z: complex, amplitudes: Array) -> Array:
    (A, _, B), (C, _, D) = system.split(system.step), system.split(rows)
    return np.asarray((C @ resolvent(A, B, np.array([z]))[0] + D) @ amplitudes)
