"""What both methods find, and how a mode is told from a harmonic."""

from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array

HARMONIC_KURTOSIS = 2.25
"""Halfway between a sine's 1.5 and the 3 of a mode's Gaussian response."""
SURROUNDINGS = 0.1
"""The band around a peak whose amplitudes are examined, as a share of its frequency to each side."""


class Peak(NamedTuple):
    """A mode or a harmonic."""

    frequency: float
    """In Hz."""
    damping_ratio: float
    shape: Array
    """Complex, of unit length, one entry per channel."""


def assurance(first: Array, second: Array) -> Array:
    """The modal assurance criterion of shapes of unit length, along their last axis."""
    return np.asarray(np.abs(first.conj() @ second.T) ** 2)


def real_shape(shape: Array) -> Array:
    """The real shape that is nearest, with its largest entry positive."""
    turned = (shape * np.exp(-0.5j * np.angle(shape @ shape))).real
    return np.asarray(turned * np.sign(turned[np.argmax(np.abs(turned))]))


def narrow_band(signals: Array, dt: float, peak: Peak) -> Array:
    """The history of the peak's shape, near its frequency."""
    frequency = np.fft.rfftfreq(len(signals), dt)
    window = 1 / (1 + ((frequency / peak.frequency - 1) / SURROUNDINGS) ** 8)
    return np.fft.irfft(np.fft.rfft(signals, axis=0) @ peak.shape.conj() * window, len(signals))


def kurtosis(history: Array) -> float:
    """The fourth moment of a history without a mean, over its squared variance."""
    return float(np.mean(history**4) / np.mean(history**2) ** 2)


def stands_out(signals: Array, dt: float, peak: Peak) -> bool:
    """Whether the spectrum in the peak's shape is twice as high there as to its sides. If not, it is a ripple."""
    power = np.abs(np.fft.rfft(signals, axis=0) @ peak.shape.conj()) ** 2
    offset = np.fft.rfftfreq(len(signals), dt) / peak.frequency - 1
    width = max(peak.damping_ratio, SURROUNDINGS / 4, 2 * (offset[1] - offset[0]))
    centre, *sides = (power[np.abs(offset - shift * width) <= width] for shift in (0, -4, 4))
    levels = [side.mean() for side in sides if side.size]
    surroundings = np.exp(np.mean(np.log(levels))) if levels else 0.0
    return bool(centre.mean() > 2 * surroundings)
