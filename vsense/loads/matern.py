"""Coloured noise."""

from abc import abstractmethod
from typing import Annotated

import numpy as np

from vsense.loads.base import Signal, Spectrum
from vsense.settings import Positive, Unit, UnitOf
from vsense.statespace.arrays import Array, factor
from vsense.statespace.discrete import step, step_covariance
from vsense.statespace.process import Process, Smoothness, matern
from vsense.statespace.simulate import recur


class Coloured(Signal):
    """A stationary Gaussian process, sampled exactly."""

    @property
    @abstractmethod
    def process(self) -> Process:
        """The signal in continuous state-space form."""

    def spectrum(self, dt: float) -> Spectrum:
        process = self.process
        transition = step(process.dynamics, process.output.T, dt).transition
        return Spectrum(transition, step_covariance(process.dynamics, process.intensity, dt), process.output)

    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        transition, noise, output, _ = self.spectrum(dt)
        first = np.linalg.cholesky(self.process.covariance) @ random.standard_normal(len(noise))
        root = factor(noise)
        history = recur(np.hstack([transition, root]), first, random.standard_normal((count - 1, root.shape[1])))
        return history[:, : len(first)] @ output[0]


class Matern(Coloured):
    """Stationary coloured noise with a Matern covariance."""

    std: Annotated[Positive, UnitOf("load")]
    """The standard deviation of the process."""
    time_scale: Annotated[Positive, Unit("s")]
    """The correlation time."""
    smoothness: Smoothness = "3/2"
    """The spectrum falls with frequency to the power 2, 4 or 6."""

    @property
    def process(self) -> Process:
        return matern(self.smoothness, self.std, self.time_scale)
