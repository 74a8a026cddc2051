"""A random ground acceleration that swells and dies away."""

from typing import Annotated

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq

from vsense.errors import InputError
from vsense.loads.base import Signal, require_resolved
from vsense.settings import NonNegative, Positive, Unit, UnitOf
from vsense.statespace.arrays import Array

HIGH_PASS = 0.1
"""The ground has next to no motion below this share of its own frequency."""
RISE = 0.3
DECAY = 0.4
"""The time in which the shaking builds up, and that in which it falls by a factor of e, over the strong part's."""


class Earthquake(Signal):
    """White noise through a layer of soil (the Kanai-Tajimi spectrum), which builds up, stays strong and dies away."""

    peak: Annotated[Positive, UnitOf("load")]
    """The peak ground acceleration."""
    start: Annotated[NonNegative, Unit("s")] = 0.0
    """When it begins."""
    duration: Annotated[Positive, Unit("s")] = 10.0
    """Of the strong part. It builds up over 0.3 times this, and then falls to a tenth in about as long as this."""
    frequency: Annotated[Positive, Unit("Hz")] = 2.5
    """The soil's natural frequency: lower for soft soil, higher for rock."""
    damping_ratio: Positive = 0.6
    """The soil's damping ratio, which sets the width of the spectrum."""

    def check(self, dt: float) -> None:
        require_resolved(self.frequency, dt)
        if self.duration * self.frequency < 1:
            raise InputError(f"{self.duration:g} s is less than one period of the soil", "duration")

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        # The whole event is made, so that a record that ends early does not change its size.
        length = self.duration * (RISE + 1 + 15 * DECAY)
        size = next_fast_len(int(length / dt) + 1, real=True)
        time = dt * np.arange(size)
        phase = time / self.duration
        envelope = np.minimum((phase / RISE) ** 2, 1) * np.exp(-np.maximum(phase - RISE - 1, 0) / DECAY)

        s = 1j * rfftfreq(size, dt) / self.frequency
        soil = (1 + 2 * self.damping_ratio * s) / (1 + 2 * self.damping_ratio * s + s**2)
        high_pass = s**2 / (s**2 + np.sqrt(2) * HIGH_PASS * s + HIGH_PASS**2)
        shaking = irfft(soil * high_pass * rfft(envelope * random.standard_normal(size)), size)
        shaking *= self.peak / np.abs(shaking).max()

        history = np.zeros(count)
        during = history[round(self.start / dt) :][:size]
        during[:] = shaking[: len(during)]
        return history
