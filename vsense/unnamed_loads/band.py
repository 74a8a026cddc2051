"""The standard deviation of an estimate's error through time. Independent errors add as variances."""

from typing import NamedTuple

import numpy as np

from vsense.filtering.results import ErrorBudget
from vsense.statespace.arrays import Array, nonzero
from vsense.unnamed_loads.smoother import Smoothed
from vsense.unnamed_loads.spectrum import Spectrum

ENVELOPE_PERIODS = 8
"""The motion's size is taken over this many periods of the first mode, or a tenth of the record if that is less."""


class Band(NamedTuple):
    std: Array
    """(samples, columns)"""
    budget: ErrorBudget


def band(spectrum: Spectrum, smoothed: Smoothed, mean: Array, stiffness_ratio: float) -> Band:
    """The band of an estimate.

    Args:
        spectrum: What it was made under.
        smoothed: What the smoother found.
        mean: The whole estimate, with the response to any known inputs: (samples, columns).
        stiffness_ratio: The square of the structure's first natural frequency over the model's.
    """
    settings = spectrum.settings
    lines = smoothed.lines
    static = mean.mean(axis=0)
    variance = mean.var(axis=0)

    # What the loads and the sensors' errors leave open, and the mismatch that the sensors show.
    offset = smoothed.weights[0] * lines.error[0]
    loads = smoothed.weights[1:] @ lines.error[1:]
    # The model is as wrong on the target as on a sensor, and on the sensors that lead to it.
    misfit = 2 * smoothed.weights[1:] @ (lines.explained * lines.mismatch[:, None])[1:]

    # What no sensor can show: the model's error at the target itself, and a bias that all gauges share.
    misfit += (settings.misfit_share * _like_misfit(spectrum, smoothed.misfit) + settings.shape_error**2) * variance
    misfit += _from_accelerations(spectrum) * settings.conversion_error**2 * variance
    offset += _shared_bias(static, settings.shared_bias**2 * variance)
    shift = settings.stiffness_share * (stiffness_ratio - 1)
    stiffness = needs_stiffness(spectrum) * (settings.stiffness_error**2 + shift**2)

    total = (loads + misfit) * _envelope(spectrum, mean - static) + offset + stiffness * mean**2 + smoothed.in_gaps
    loads += smoothed.in_gaps.mean(axis=0)
    return Band(np.sqrt(total), ErrorBudget(loads, offset + stiffness * static**2, misfit, stiffness * variance))


def _shared_bias(static: Array, largest: Array) -> Array:
    """A bias of all gauges looks like a steady load. It may be half of a small mean, and up to a `largest` variance."""
    half = (static / 2) ** 2
    return np.asarray(half * largest / nonzero(half + largest))


def _like_misfit(spectrum: Spectrum, misfit: Array) -> Array:
    """For each column, the accelerometers' mean misfit if it is an acceleration, and else the other sensors'."""
    sensors, columns = np.split(spectrum.accelerates, [len(misfit)])
    like = columns[:, None] == sensors
    like[~like.any(axis=1)] = True
    return np.asarray(like @ misfit / like.sum(axis=1))


def _from_accelerations(spectrum: Spectrum) -> Array:
    """Whether each column is no acceleration, although every sensor reads one."""
    sensors, columns = np.split(spectrum.accelerates, [spectrum.model.sensor_count])
    return np.asarray(sensors.all() & ~columns)


def needs_stiffness(spectrum: Spectrum) -> Array:
    """Whether each column is a force where no sensor reads one, or the reverse."""
    is_force = np.append(spectrum.modes.is_force, np.ones(spectrum.model.inputs.size, bool))
    sensors, columns = np.split(is_force, [spectrum.model.sensor_count])
    return ~np.isin(columns, sensors)


def _envelope(spectrum: Spectrum, motion: Array) -> Array:
    """The variance of the motion about each sample over that of the whole record, with a part that stays: mean 1."""
    from scipy.ndimage import uniform_filter1d

    period = 2 * np.pi / spectrum.modes.omega[0] / spectrum.model.dt
    window = max(1, int(min(ENVELOPE_PERIODS * period, len(motion) / 10)))
    local = np.maximum(uniform_filter1d(motion**2, window, axis=0), 0)
    relative = np.where(local.any(axis=0), local / nonzero(local.mean(axis=0)), 1.0)
    quiet = spectrum.settings.quiet_share
    return np.asarray(quiet + (1 - quiet) * relative)
