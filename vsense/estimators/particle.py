"""The particle filter."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from vsense.errors import InputError
from vsense.estimators.nonlinear import NonlinearFilter, Posterior
from vsense.filtering.joint import Gaussian, Joint
from vsense.filtering.particles import Particles, silverman
from vsense.settings import Seed
from vsense.statespace.arrays import Array
from vsense.statespace.random import random_stream

PARTICLES_PER_STATE = 10
"""With fewer, their covariance shrinks by chance at every resampling, and the band with it."""


class Particle(NonlinearFilter):
    """A regularised particle filter. It linearises nothing, and its own error falls as the root of `particles`.

    Example:
        >>> estimate = Particle(input_step_std=0.1).estimate(problem, readings)
        >>> estimate.mean[-1].round(1).tolist()  # The load.
        [1.0]
    """

    particles: Annotated[int, Field(ge=10, le=1_000_000)] = 1000
    """How many states it follows. Quadruple them, and see whether the estimate changes."""
    bandwidth: Annotated[float | None, Field(gt=0, le=1)] = None
    """How far resampled particles are scattered, as a share of their spread; by default by Silverman's rule. Less keeps
    separate peaks of the density apart, and more keeps the particles from collapsing."""
    seed: Seed = 0
    """The seed of its draws."""

    def seconds_per_sample(self) -> float:
        return max(super().seconds_per_sample(), 2e-5 * self.particles)

    def posteriors(self, joint: Joint, first: Gaussian, y: Array, u: Array) -> Iterator[Posterior]:
        size = len(first.mean)
        if self.particles < PARTICLES_PER_STATE * size:
            raise InputError(f"{size} states need at least {PARTICLES_PER_STATE * size} particles", "particles")
        bandwidth = self.bandwidth or silverman(self.particles, size)
        particles = Particles(joint, first, self.particles, bandwidth, random_stream(self.seed, "particles"))
        for k, readings in enumerate(y):
            if k:
                particles.predict(u[k - 1], u[k])
            outputs, innovations = particles.correct(readings, u[k])
            joint.require_bounded(particles.weights @ particles.points)
            mean, std = particles.mean_and_std(outputs)
            parameters = particles.mean_and_std(particles.points[:, joint.parameter_rows])
            yield Posterior(mean, std, innovations, *parameters)
