"""A load that wanders without bound."""

from typing import Annotated

import numpy as np

from vsense.loads.base import Signal
from vsense.settings import NonNegative, UnitOf
from vsense.statespace.arrays import Array


class RandomWalk(Signal):
    """A Gaussian random walk from zero."""

    step_std: Annotated[NonNegative, UnitOf("load")]
    """The standard deviation of the change over one sample."""

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        return np.concatenate([[0.0], np.cumsum(self.step_std * random.standard_normal(count - 1))])
