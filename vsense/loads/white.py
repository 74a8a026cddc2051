"""White noise."""

from typing import Annotated

import numpy as np

from vsense.loads.base import Signal, Spectrum
from vsense.settings import NonNegative, UnitOf
from vsense.statespace.arrays import Array


class White(Signal):
    """Independent Gaussian samples."""

    std: Annotated[NonNegative, UnitOf("load")]
    """The standard deviation of each sample."""

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        return self.std * random.standard_normal(count)

    def spectrum(self, dt: float) -> Spectrum:
        return Spectrum(np.zeros((1, 1)), np.ones((1, 1)), np.full((1, 1), self.std))
