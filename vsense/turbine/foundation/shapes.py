"""Which foundation gives a tower the mode shapes that its sensors show.

Five minutes give the first frequency to half a per cent at best, and that can move a fatigue load by 4 %. The shapes
are sharper evidence: a low sensor moves mostly by the soil's give, and a ratio of two sensors has no random scatter.
"""

from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array
from vsense.turbine.foundation.resonance import Peak
from vsense.turbine.foundation.soil import Foundations
from vsense.turbine.foundation.vibration import Frequency

PEAK_REACH = 0.04
"""A shape is read from the lines within this share of its frequency."""
FEWEST_LINES = 5
GAIN_ERROR = 0.012
"""The share by which a sensor's reading of a mode may be off, by its gain or its place."""
SECOND_MODEL_ERROR = 0.05
"""The share by which a beam on the right foundation may miss the second frequency, since the blades take part in it."""
SOIL_FORM_ERROR = 0.005
"""One stiffness cannot suit both modes of a real soil. The one that suits the second misses the first frequency by
about this share."""
FREEDOM = 4
"""Of Student's distribution for all these errors, so that one faulty sensor or false peak cannot lead the fit."""


class Lines(NamedTuple):
    """The Fourier coefficients of the m sensors that work."""

    frequencies: Array
    """In Hz, (lines,)."""
    values: Array
    """(lines, m)"""
    sensors: list[int]
    """Where each is among the sensors of the `Foundations`."""

    def about(self, frequency: float) -> "Lines":
        """Those of one peak."""
        distances = np.abs(self.frequencies - frequency)
        near = distances <= max(PEAK_REACH * frequency, np.sort(distances)[FEWEST_LINES - 1])
        return self._replace(frequencies=self.frequencies[near], values=self.values[near])


def frequency_by_shapes(foundations: Foundations, lines: Lines, first: float, second: Peak | None) -> Frequency:
    """The first frequency of the model on the foundation that suits the shapes and the second frequency.

    Args:
        foundations: The model's choices.
        lines: Of two sensors or more, with the one first that shows the first mode best.
        first: The measured first frequency in Hz, which only says where to read the shape.
        second: The second mode's peak, if a sensor shows it.
    """
    tried = foundations.tried
    likelihood = _first_shape_likelihood(foundations, lines.about(first))
    if second:
        # A harmonic that hides the mode stands out only because it lies near it.
        frequency, error = second.resonance or (second.at, SECOND_MODEL_ERROR)
        offsets = foundations.between(np.log(foundations.frequencies[:, 1] / frequency))
        of_second = _student((offsets / np.hypot(error, SECOND_MODEL_ERROR)) ** 2)
        of_second += _second_shape_likelihood(foundations, lines.about(frequency), frequency)
        mean, spread = _moments(tried, of_second)
        likelihood += _student((tried - mean) ** 2 / (spread**2 + SOIL_FORM_ERROR**2))
    mean, spread = _moments(tried, likelihood)
    return Frequency.rounded(np.exp(mean), spread)


def _first_shape_likelihood(foundations: Foundations, peak: Lines) -> Array:
    """Of each sensor's regression on the best one. They share that one's gain error, which is integrated out."""
    best, *others = peak.values.T
    readings = np.log(np.maximum(foundations.readings[:, peak.sensors], np.finfo(float).tiny))
    expected = foundations.between(readings[:, 1:] - readings[:, :1])
    shared = np.linspace(-5, 5, 21)
    likelihood = np.tile(_student(shared**2), (len(expected), 1))
    energy = np.vdot(best, best).real
    for values, model in zip(others, expected.T, strict=True):
        ratio = np.vdot(best, values).real / energy
        variance = np.sum(np.abs(values - ratio * best) ** 2) / (2 * len(best) - 1) / (energy * ratio**2)
        misfit = model[:, None] + GAIN_ERROR * shared - np.log(abs(ratio))
        likelihood += _student(misfit**2 / (variance + GAIN_ERROR**2))
    return np.asarray(np.logaddexp.reduce(likelihood, axis=1))


def _second_shape_likelihood(foundations: Foundations, peak: Lines, frequency: float) -> Array | float:
    """Of the part of the motion at this frequency that no force and moment at the top can cause.

    The waves are too slow to act here, and whatever the blades do reaches the tower as such a force and moment. So
    this holds however wrong the model's top is. It takes three sensors.
    """
    constraints = len(peak.sensors) - 2
    if constraints < 1:
        return 0.0
    sizes = np.linalg.norm(peak.values, axis=0)
    scaled = peak.values / sizes
    # The shape changes across the peak, so fit it as a straight line in the frequency.
    swing = np.linalg.svd(scaled, full_matrices=False)[0][:, 0]
    design = np.column_stack([swing, swing * (peak.frequencies / frequency - 1)])
    coefficients = np.linalg.lstsq(design, scaled)[0]
    scatter = np.linalg.norm(scaled - design @ coefficients, axis=0) / np.sqrt(2 * len(swing))
    errors = np.hypot(GAIN_ERROR, scatter)

    possible = np.linalg.qr(foundations.responses(frequency)[:, peak.sensors] / (sizes * errors)[:, None])[0]
    shape = coefficients[0] / errors
    rest = shape - possible @ possible.conj().swapaxes(1, 2) @ shape
    squares = np.sum(foundations.between(np.hstack([rest.real, rest.imag])) ** 2, axis=1)
    return _student(squares, constraints)


def _student(squares: Array, count: int = 1) -> Array:
    """The log-likelihood of `count` errors, from the sum of their squares in standard deviations."""
    return np.asarray(-(FREEDOM + count) / 2 * np.log1p(squares / FREEDOM))


def _moments(tried: Array, likelihood: Array) -> tuple[float, float]:
    """The posterior's mean and standard deviation, from a flat prior."""
    weights = np.exp(likelihood - likelihood.max())
    mean = np.average(tried, weights=weights)
    spread = np.sqrt(np.average((tried - mean) ** 2, weights=weights))
    return float(mean), float(np.hypot(spread, tried[1] - tried[0]))
