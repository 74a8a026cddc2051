"""A structure and a training record as Riccati problems."""

from typing import NamedTuple

import numpy as np

from vsense.placement.objective import Problem
from vsense.statespace.arrays import Array, nonzero
from vsense.structures.parametric import ParametricModel

LINES = 6
"""How many of the training record's spectral lines stand for it."""


class Training(NamedTuple):
    """The model's outputs are the candidates, then the targets. Its inputs begin with the unknown ones."""

    model: ParametricModel
    states: Array
    inputs: Array
    noise: Array
    """Of the candidates."""
    steps: Array
    """Of the unknown inputs, per sample."""
    parameter_step: float
    white: Array
    """The standard deviation of each input that is a disturbance; zero for the others."""
    weights: Array
    """On the error variances of the targets, the unknown inputs and the parameters' logarithms."""


def at_instant(training: Training, sample: int | None) -> Problem:
    """The thesis's problem, linearised at one sample (eqs. 5.20, 5.30 and 5.32); with None, the parameters are known.

    A variance per sample becomes an intensity: a random walk's over the step, and a white noise's times it.
    """
    model, dt = training.model, training.model.dt
    (rates, outputs), m, p = model.linear(model.parameters), len(training.noise), len(training.steps)
    n, k = rates.shape[1], 0 if sample is None else len(model.parameters)
    point = np.append(training.states[sample or 0], training.inputs[sample or 0])
    F = np.pad(np.hstack([rates[0, :, : n + p], (rates[1 : 1 + k] @ point).T]), ((0, p + k), (0, 0)))
    H = np.hstack([outputs[0, :, : n + p], (outputs[1 : 1 + k] @ point).T])
    Q = np.diag(np.concatenate([np.zeros(n), training.steps, np.full(k, training.parameter_step)]) ** 2 / dt)
    Q[:n, :n] = (pushed := rates[0, :, n:] * training.white) @ pushed.T * dt
    noise = np.hypot(training.noise, np.linalg.norm(outputs[0, :m, n:] * training.white, axis=1))
    wanted = np.vstack([H[m:], np.eye(n + p + k)[n:]])
    return Problem(
        F, Q, (H[:m] / (noise * np.sqrt(dt))[:, None])[:, None], wanted.T * training.weights[: len(wanted)] @ wanted
    )


def over_record(training: Training) -> Problem:
    """The parameters' problem, from the mean information in the whole record.

    At each strong spectral line, the sensors see the parameters through the response's exact sensitivity, and
    the unknown inputs through a complex amplitude of their own, which wanders as they do.
    """
    model, m, p, k = training.model, len(training.noise), len(training.steps), len(training.model.parameters)
    count, window = len(training.inputs), np.hanning(len(training.inputs))[:, None]
    loads = training.inputs * (training.white == 0)
    spectrum = np.fft.rfft(loads * window, axis=0) / np.sqrt(count * np.sum(window**2))
    spectrum[1:] *= np.sqrt(2)
    power = np.sum(np.abs(np.fft.rfft(training.states * window, axis=0)) ** 2, axis=1)
    lines = list[tuple[float, Array, float]]()
    while len(lines) < LINES and (not lines or power.max() > 1e-4 * lines[0][2]):
        top = int(np.argmax(power))
        band = slice(max(0, min(top - 3, int(0.8 * top))), max(top + 4, int(1.25 * top)))
        _, sizes, mixes = np.linalg.svd(spectrum[band], full_matrices=False)
        lines.append((top / (count * model.dt), sizes[0] * mixes[0], power[top]))
        power[band], spectrum[band] = 0.0, 0.0
    rows = np.zeros((m, len(lines), k + 2 * p * len(lines)), complex)
    for i, (frequency, amplitudes, _) in enumerate(lines):
        response = model.response(frequency + 1e-12 / model.dt)[:, :m]
        rows[:, i, :k] = (response[1:] @ amplitudes).T
        rows[:, i, k + 2 * p * i :][:, : 2 * p] = np.hstack([response[0, :, :p], 1j * response[0, :, :p]])
    steps = np.concatenate([np.full(k, training.parameter_step), np.tile(training.steps, 2 * len(lines))])
    whitened = (
        np.concatenate([rows.real, rows.imag], axis=1) / (nonzero(training.noise) * np.sqrt(model.dt))[:, None, None]
    )
    weights = np.pad(training.weights[len(training.weights) - k :], (0, len(steps) - k))
    return Problem(np.zeros((len(steps),) * 2), np.diag(steps**2 / model.dt), whitened, np.diag(weights))
