"""Fatigue of a stationary Gaussian signal, from its spectrum."""

from math import gamma

import numpy as np

from vsense.statespace.arrays import Array


def equivalent_ranges(frequencies: Array, density: Array, exponent: float, rate: float) -> Array:
    """Damage-equivalent loads by the single-moment approximation, which is exact for a narrow band.

    The sum of range^m per second is taken as (2 sqrt 2)^m Gamma(1 + m/2) (integral of f^(2/m) G(f) df)^(m/2).

    Args:
        frequencies: (lines,), in Hz.
        density: The one-sided power spectral densities G, (lines, signals).
        exponent: The Woehler exponent m.
        rate: The rate of the equivalent cycles, in Hz.
    """
    moment = np.trapezoid(frequencies[:, None] ** (2 / exponent) * density, frequencies, axis=0)
    return np.asarray(np.sqrt(8 * moment) * (gamma(1 + exponent / 2) / rate) ** (1 / exponent))
