"""A structure and a training record as Riccati problems.

A variance per sample becomes an intensity: a random walk's is divided by the step, a white noise's multiplied by it.
"""

from typing import NamedTuple

import numpy as np

from vsense.placement.objective import Problem
from vsense.signals.spectra import windowed_spectrum
from vsense.statespace.arrays import Array, nonzero
from vsense.structures.parametric import ParametricModel

MOST_LINES = 6
"""How many of the training record's spectral lines stand for it."""
WEAKEST_LINE = 1e-4
"""A line needs this share of the strongest one's power."""


class Training(NamedTuple):
    """A simulation without noise. The model's outputs are the sensors, then the targets."""

    model: ParametricModel
    states: Array
    """The response, (samples, states)."""
    inputs: Array
    """Every load, beginning with the unknown inputs, (samples, loads)."""
    signal: Array
    """Each sensor's root mean square, (sensors,)."""
    noise: Array
    """Each sensor's standard deviation, (sensors,)."""
    input_steps: Array
    """The standard deviation of each unknown input's change over a sample."""
    parameter_step: float
    """The standard deviation of a parameter's relative change over a sample."""
    disturbance_std: Array
    """The standard deviation of each load that is a disturbance, and zero for the others, (loads,)."""
    weights: Array
    """The weights on the error variances of the targets, the unknown inputs and the parameters' logarithms."""


class Augmented(NamedTuple):
    """A linear model over [state; unknown inputs; logarithms of the parameters]."""

    dynamics: Array
    sensors: Array
    targets: Array


class Line(NamedTuple):
    frequency: float
    """In Hz."""
    amplitudes: Array
    """Each load's complex amplitude, as a root mean square."""


def linearised(training: Training, sample: int | None) -> Augmented:
    """The model about one sample (Cottone 2022, eqs. 5.20, 5.30 and 5.32); with None, the parameters are known."""
    model = training.model
    rates, outputs = model.linear(model.parameters)
    width = rates.shape[1] + len(training.input_steps)
    F = rates[0, :, :width]
    H = outputs[0, :, :width]
    if sample is not None:
        point = np.append(training.states[sample], training.inputs[sample])
        F = np.hstack([F, (rates[1:] @ point).T])
        H = np.hstack([H, (outputs[1:] @ point).T])
    random_walks = np.zeros((F.shape[1] - len(F), F.shape[1]))
    sensors, targets = np.vsplit(H, [len(training.noise)])
    return Augmented(np.vstack([F, random_walks]), sensors, targets)


def at_instant(training: Training, sample: int | None) -> Problem:
    """The thesis's problem, linearised at one sample; with None, the parameters are known."""
    model = training.model
    dt = model.dt
    rates, outputs = model.linear(model.parameters)
    F, sensors, targets = linearised(training, sample)
    n = rates.shape[1]

    steps = np.full(len(F), training.parameter_step)
    steps[n : n + len(training.input_steps)] = training.input_steps
    Q = np.diag(steps**2 / dt)
    disturbed_rates = rates[0, :, n:] * training.disturbance_std
    Q[:n, :n] = disturbed_rates @ disturbed_rates.T * dt

    disturbed_sensors = outputs[0, : len(sensors), n:] * training.disturbance_std
    noise = np.hypot(training.noise, np.linalg.norm(disturbed_sensors, axis=1))
    whitened = sensors / (noise * np.sqrt(dt))[:, None]

    wanted = np.vstack([targets, np.eye(len(F))[n:]])
    return Problem(F, Q, whitened[:, None], wanted.T * training.weights[: len(wanted)] @ wanted)


def over_record(training: Training) -> Problem:
    """The parameters' problem, from the mean information in the whole record.

    At each strong spectral line, the sensors see the parameters through the response's exact sensitivity, and
    the unknown inputs through a complex amplitude of their own, which wanders as they do. The states are the
    parameters, then each line's real and imaginary amplitudes.
    """
    model = training.model
    m = len(training.noise)
    p = len(training.input_steps)
    k = len(model.parameters)
    lines = _strong_lines(training)
    size = k + 2 * p * len(lines)

    rows = np.zeros((m, len(lines), size), complex)
    for i, line in enumerate(lines):
        response = model.response(line.frequency + 1e-12 / model.dt)[:, :m]  # Never exactly on a pole.
        by_inputs = response[0, :, :p]
        rows[:, i, :k] = (response[1:] @ line.amplitudes).T
        rows[:, i, k + 2 * p * i : k + 2 * p * (i + 1)] = np.hstack([by_inputs, 1j * by_inputs])
    noise = nonzero(training.noise) * np.sqrt(model.dt)
    whitened = np.concatenate([rows.real, rows.imag], axis=1) / noise[:, None, None]

    steps = np.concatenate([np.full(k, training.parameter_step), np.tile(training.input_steps, 2 * len(lines))])
    weights = np.zeros(size)
    weights[:k] = training.weights[-k:]
    return Problem(np.zeros((size, size)), np.diag(steps**2 / model.dt), whitened, np.diag(weights))


def _strong_lines(training: Training) -> list[Line]:
    """The peaks of the response's spectrum, strongest first, each with the loads in the band around it."""
    count = len(training.inputs)
    loads = np.where(training.disturbance_std == 0, training.inputs, 0.0)
    spectrum = windowed_spectrum(loads) / np.sqrt(count)
    spectrum[1:] *= np.sqrt(2)
    power = np.sum(np.abs(windowed_spectrum(training.states)) ** 2, axis=1)
    weakest = WEAKEST_LINE * power.max()

    lines = list[Line]()
    for _ in range(MOST_LINES):
        peak = int(np.argmax(power))
        # The band spans the window's main lobe, and at least a major third to each side.
        band = slice(max(0, min(peak - 3, int(0.8 * peak))), max(peak + 4, int(1.25 * peak)))
        _, sizes, mixes = np.linalg.svd(spectrum[band], full_matrices=False)
        lines.append(Line(peak / (count * training.model.dt), sizes[0] * mixes[0]))
        power[band] = 0.0
        spectrum[band] = 0.0
        if power.max() <= weakest:
            break
    return lines
