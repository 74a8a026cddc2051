"""How far the structure's natural frequencies lie from the model's, whatever loads it.

That hardly changes an estimate, but it shows how wrong the stiffness may be that turns a strain into a force.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from vsense.signals.periodogram import periodogram
from vsense.statespace.arrays import Array
from vsense.tuning.modes import FREQUENCY_FACTOR, TunedModes
from vsense.unnamed_loads.spectrum import Spectrum
from vsense.unnamed_loads.tuning import Bands

STEP = 1.08
"""The factor from one trial to the next, which is about the width of a peak under `least_damping`."""
MOST_STEPS = 5


def frequency_ratio(spectrum: Spectrum, y: Array, highest: float = np.inf) -> float:
    """The most probable factor on all natural frequencies, found by walking downhill from 1.

    Args:
        spectrum: The model and what is assumed.
        y: The readings (samples, m), with NaN in gaps.
        highest: The highest frequency to use, Hz.
    """
    modes = TunedModes(spectrum.model, np.inf)
    hertz = modes.omega / (2 * np.pi)
    damping_ratios = np.maximum(modes.damping / (2 * modes.omega), spectrum.settings.least_damping)
    data = periodogram(y, spectrum.model.dt, np.zeros(0, complex), highest, tonal=True)

    @cache
    def cost(steps: int) -> float:
        model = modes.model_at(np.append(STEP**steps * hertz, damping_ratios))
        prior = (steps * np.log(STEP) / np.log(FREQUENCY_FACTOR)) ** 2 / 2
        bands = Bands(replace(spectrum, model=model), data, y)
        return float(bands.fit(bands.problem()).cost + prior)

    best = 0
    direction = 1 if cost(1) < cost(0) else -1
    while cost(best + direction) < cost(best):
        best += direction
        if abs(best) == MOST_STEPS:
            return float(STEP**best)
    below, least, above = cost(best - 1), cost(best), cost(best + 1)
    vertex = (below - above) / (2 * (below - 2 * least + above))  # Of the parabola through those three.
    return float(STEP ** (best + vertex))
