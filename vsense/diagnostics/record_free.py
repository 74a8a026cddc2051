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
    """One per load."""
    noise: Array
    """A factor of the sensors' noise covariance."""
    has_reference: Array
    """True for each of the estimate's columns that has a true value."""
    dt: float


class _System(NamedTuple):
    """Rows over [state; white noise; tone in each load]."""

    step: Array
    """Gives the next state."""
    noises: int
    """How many white noises there are."""
    sensors: Array
    targets: Array
    known: Array

    def split(self, rows: Array) -> list[Array]:
        """The columns for the state, for the noise and for the tones."""
        return np.split(rows, np.cumsum([len(self.step), self.noises]), axis=1)


def signal_moments(truth: Truth) -> tuple[Array, Array]:
    """The standard deviations of the sensors and of the targets."""
    system = _plant(truth)
    outputs = np.vstack([system.sensors, system.targets])
    variance = _random_variance(system, outputs)
    for z, amplitudes in _tones(truth):
        if z != 1:  # A constant is no variation.
            variance += np.abs(_phasor(system, outputs, z, amplitudes)) ** 2 / 2
    of_sensors, of_targets = np.split(np.sqrt(variance), [len(system.sensors)])
    return of_sensors, of_targets


def steady_error(truth: Truth, estimator: SteadyState) -> Array:
    """The root-mean-square error of each estimate."""
    n = estimator.states
    system, error, innovation = _with_estimator(truth, estimator)
    if spectral_radius(estimator.step[:n, :n]) > 1 - MARGIN / 100:
        raise UnworkableError("no steady state: the estimator's error does not decay")

    C, F, H = _backward_pass(estimator, len(error), len(innovation))

    # r[k] is X s[k+1], plus a sum over the noise still to come.
    A, B, _ = system.split(system.step)
    innovation_by_state, innovation_by_noise, _ = system.split(innovation)
    X = stein(F, H @ innovation_by_state, A)
    to_come = F @ X @ B + H @ innovation_by_noise
    mean_square = _random_variance(system, error + C @ X @ system.step)
    mean_square += np.diag(C @ lyapunov(F, to_come @ to_come.T) @ C.T)

    for z, amplitudes in _tones(truth):
        backward = np.linalg.solve(np.eye(len(F)) - z * F, z * H @ _phasor(system, innovation, z, amplitudes))
        amplitude = np.abs(_phasor(system, error, z, amplitudes) + C @ backward)
        mean_square += amplitude**2 if z == 1 else amplitude**2 / 2
    is_estimated = np.isfinite(estimator.step[n : n + len(error)]).all(axis=1)
    return np.where(is_estimated & truth.has_reference, np.sqrt(mean_square), np.nan)


def _backward_pass(estimator: SteadyState, columns: int, sensors: int) -> tuple[Array, Array, Array]:
    """C, F and H: a smoother adds C r[k] to the error, where r[k-1] = F r[k] + H innovation[k]. A filter has no r."""
    if estimator.cross is None or estimator.backward is None:
        return np.zeros((columns, 0)), np.zeros((0, 0)), np.zeros((0, sensors))
    F, H = np.hsplit(estimator.backward, [estimator.states])
    return estimator.cross, F, H


class Spectra(NamedTuple):
    """One-sided power spectral densities, (lines, columns), at `frequencies` in Hz."""

    frequencies: Array
    estimate: Array
    truth: Array


def steady_spectra(truth: Truth, estimator: SteadyState) -> Spectra:
    """The spectra of each estimate and of its truth. They are NaN under a tone, which has no density."""
    system, error, innovation = _with_estimator(truth, estimator)
    A, B, _ = system.split(system.step)
    frequencies = _lines_through_peaks(np.linalg.eigvals(A), truth.dt)
    z = np.exp(2j * np.pi * frequencies * truth.dt)
    states = resolvent(A, B, z)
    z = z[:, None, None]

    def response(rows: Array) -> Array:
        by_state, by_noise, _ = system.split(rows)
        return np.asarray(by_state @ states + by_noise)

    C, F, H = _backward_pass(estimator, len(error), len(innovation))
    backward = np.linalg.solve(np.eye(len(F)) - z * F, z * (H @ response(innovation)))
    true = response(system.targets) * z**-estimator.delay
    estimated = true + response(error) + C @ backward

    is_estimated = np.isfinite(estimator.step[estimator.states : estimator.states + len(error)]).all(axis=1)
    has_tone = any(frequency and amplitude for spectrum in truth.spectra for frequency, amplitude in spectrum.tones)
    valid = is_estimated & truth.has_reference & (not has_tone)
    densities = (2 * truth.dt * np.sum(np.abs(each) ** 2, axis=2) for each in (estimated, true))
    return Spectra(frequencies, *(np.where(valid, density, np.nan) for density in densities))


def _lines_through_peaks(poles: Array, dt: float) -> Array:
    """Frequencies up to half the sampling rate, close enough together about each lightly damped pole."""
    nyquist = 0.5 / dt
    continuous = np.log(poles[(poles.imag >= 0) & (np.abs(poles) > 0.01)].astype(complex)) / (2 * np.pi * dt)
    lowest = np.abs(continuous).min(initial=nyquist) / 100
    lines = [np.geomspace(lowest, nyquist, 150)]
    for pole in continuous[np.abs(continuous.real) < 0.2 * continuous.imag]:
        lines.append(pole.imag + pole.real * np.sinh(np.linspace(-4, 4, 33)))
    return np.unique(np.clip(np.concatenate(lines), 0, nyquist))


def _with_estimator(truth: Truth, estimator: SteadyState) -> tuple[_System, Array, Array]:
    """The plant and the estimator's forward pass as one system, with the rows of its error and of its innovation."""
    columns = len(truth.has_reference)
    added = estimator.states + columns * estimator.delay
    system = _plant(truth, extra=added)
    first_added = len(system.step) - added
    unit = np.eye(*system.step.shape)
    own_states, delayed = np.split(unit[first_added:], [estimator.states])

    rows = np.nan_to_num(estimator.step) @ np.vstack([own_states, system.sensors, system.known])
    next_state, estimate, innovation = np.split(rows, [estimator.states, estimator.states + columns])
    register = np.vstack([system.targets, delayed])  # The truth, delayed as the estimate is.
    system.step[first_added:] = np.vstack([next_state, register[:-columns]])
    return system, estimate - register[-columns:], innovation


def _plant(truth: Truth, extra: int = 0) -> _System:
    """The loads and the structure, with `extra` states left at zero for the estimator."""
    if spectral_radius(truth.states.state) > 1 - MARGIN / 100:
        raise UnworkableError("no steady state: the true structure has an undamped mode; give it some damping")
    shaping = block_diag(*(spectrum.transition for spectrum in truth.spectra))
    output = block_diag(*(spectrum.output for spectrum in truth.spectra))
    entry = block_diag(*(factor(spectrum.noise) for spectrum in truth.spectra))

    # Each of these picks its part from [state; white noise; tones].
    sizes = [len(shaping), truth.states.size, extra, entry.shape[1], len(truth.noise), truth.loads.size]
    parts = np.split(np.eye(sum(sizes)), np.cumsum(sizes[:-1]))
    load_states, structure_states, spare, load_noise, sensor_noise, tones = parts

    loads = output @ load_states + tones
    response = truth.states.split((truth.states @ structure_states).stacked() + (truth.loads @ loads).stacked())
    return _System(
        step=np.vstack([shaping @ load_states + entry @ load_noise, response.state, np.zeros_like(spare)]),
        noises=len(load_noise) + len(sensor_noise),
        sensors=response.sensor + truth.noise @ sensor_noise,
        targets=response.target,
        known=truth.known @ loads,
    )


def _random_variance(system: _System, rows: Array) -> Array:
    """The variance that the white noise causes in each row's output."""
    A, B, _ = system.split(system.step)
    C, D, _ = system.split(rows)
    # Where an error is nearly zero, rounding leaves a variance that is as often just below zero as just above.
    through_state = np.maximum(np.einsum("ij,jk,ik->i", C, lyapunov(A, B @ B.T), C), 0.0)
    return np.asarray(through_state + (D**2).sum(axis=1))


def _tones(truth: Truth) -> list[tuple[complex, Array]]:
    """Each frequency as a point on the unit circle, with its amplitude in every load."""
    amplitudes: dict[float, Array] = defaultdict(lambda: np.zeros(len(truth.spectra), complex))
    for i, spectrum in enumerate(truth.spectra):
        for frequency, amplitude in spectrum.tones:
            amplitudes[frequency][i] += amplitude
    return [(np.exp(2j * np.pi * frequency * truth.dt), values) for frequency, values in amplitudes.items()]


def _phasor(system: _System, rows: Array, z: complex, amplitudes: Array) -> Array:
    """The complex amplitude of each row's output, under tones of these `amplitudes` at the point `z`."""
    A, _, B = system.split(system.step)
    C, _, D = system.split(rows)
    return np.asarray((C @ resolvent(A, B, np.array([z]))[0] + D) @ amplitudes)
