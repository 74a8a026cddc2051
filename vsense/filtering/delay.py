"""Fixed-lag smoothing of joint input-state estimates, as a filter of a longer state.

The targets pass through a shift register, where later samples keep correcting them. An input that does not
show in the sensors at once is renamed to the step at which it does (Silverman's structure algorithm).
"""

from typing import NamedTuple

import numpy as np

from vsense.errors import UnworkableError
from vsense.filtering.results import Estimate, SteadyState
from vsense.filtering.stream import KalmanStream, Stream
from vsense.statespace.arrays import Array, column_rank, nonzero
from vsense.statespace.detectability import directly_invertible, state_scale
from vsense.statespace.model import Coupling, Model


class Delayed(NamedTuple):
    """The result of `delayed`."""

    model: Model
    lag: int
    """The steps that the slowest input needs to reach the sensors."""


def delayed(model: Model, delay: int) -> Delayed:
    """The discrete model whose targets are those of `delay` steps ago."""
    n = model.states.size
    q = model.target_count
    longer = model.padded(states=delay * q)

    def into_register(coupling: Coupling) -> Coupling:
        state = coupling.state.copy()
        state[n : n + q] = coupling.target
        return Coupling(state, coupling.sensor, np.zeros_like(coupling.target))

    states = into_register(longer.states)
    states.state[n + q :, n:-q] = np.eye((delay - 1) * q)
    states.target[:, -q:] = np.eye(q)
    longer = longer.changed(
        states=states,
        inputs=into_register(longer.inputs),
        known=into_register(longer.known),
        disturbances=into_register(longer.disturbances),
    )
    for lag in range(delay + 1):
        if directly_invertible(longer):
            return Delayed(longer, lag)
        longer = longer.changed(inputs=_postponed(longer))
    raise UnworkableError(
        f"not invertible: the sensors do not determine every input within {delay} steps; lengthen the delay or add one"
    )


def _postponed(model: Model) -> Coupling:
    """Recombine the inputs, and let the combinations that no sensor feels yet act one step later."""
    inputs = model.inputs
    felt = inputs.sensor / model.sensor_noise[:, None]
    size = np.linalg.norm(felt, axis=0)
    moved = np.linalg.norm(inputs.state / state_scale(model)[:, None], axis=0)
    size = nonzero(np.where(size > 0, size, moved))
    rank = column_rank(felt)
    if rank < np.count_nonzero(felt.any(axis=0)):
        inputs = inputs @ (np.linalg.svd(felt / size)[2].T / size[:, None])
        unfelt = np.arange(inputs.size) >= rank
    else:
        unfelt = np.count_nonzero(felt, axis=0) == 0
    return inputs.split(np.where(unfelt, (model.states @ inputs.state).stacked(), inputs.stacked()))


class DelayedStream(Stream):
    """Aligns delayed estimates with their own samples. The last `lag` of a record cannot be known, and are NaN."""

    def __init__(self, inner: KalmanStream, delay: int, lag: int) -> None:
        self.inner = inner
        self.model = inner.model
        self.delay = delay
        self.lag = lag

    def process(self, y: Array, u: Array) -> Estimate:
        self.inner.keep_covariance = self.keep_covariance
        early = max(0, self.delay - self.inner.samples)
        estimate = self.inner.process(y, u)
        covariance = None if estimate.covariance is None else estimate.covariance[early:]
        return estimate.changed(mean=estimate.mean[early:], std=estimate.std[early:], covariance=covariance)

    def finish(self) -> Estimate:
        gap = np.full((self.delay, self.model.sensor_count), np.nan)
        tail = self.process(gap, np.zeros((self.delay, self.model.known.size)))
        for history in tail.mean, tail.std, tail.covariance:
            if history is not None and self.lag:
                history[-self.lag :] = np.nan
        return tail.changed(innovations=gap[:0])

    def whole(self, y: Array, u: Array) -> Estimate:
        body = self.process(y, u)
        tail = self.finish()
        names = ["mean", "std", "covariance"] if self.keep_covariance else ["mean", "std"]
        return body.changed(**{name: np.concatenate([getattr(body, name), getattr(tail, name)]) for name in names})

    def steady_state(self) -> SteadyState:
        return self.inner.steady_state()._replace(delay=self.delay)
