"""What an estimate lacks: a likely history of its own error.

An estimate is the mean of all the histories that the sensors allow, so it has fewer and smaller cycles than any of
them, and than the truth. One such history is that mean plus the error which the same estimator makes on a record that
is simulated from its own model.
"""

import numpy as np

from vsense.estimators.recursive import Filter, Start
from vsense.filtering.offsets import ConstantsStream
from vsense.filtering.results import Fitted
from vsense.filtering.stream import KalmanStream
from vsense.statespace.arrays import Array, deviations, nonzero, spectral_radius
from vsense.statespace.lyapunov import lyapunov
from vsense.statespace.model import Model
from vsense.statespace.simulate import recur

STABLE = 1 - 1e-9
"""The largest pole of a model that has a stationary state."""


def unseen_part(fitted: Fitted | None, readings: Array, random: np.random.Generator) -> Array | None:
    """A draw of the estimate's error, less its mean: (samples, estimated).

    None if the estimator has no stationary model of the loads to simulate, as a random walk has not.

    Args:
        fitted: The tuned estimator and its model.
        readings: The real record's (samples, sensors). The simulated one gets the same gaps.
    """
    if fitted is None or not isinstance(fitted.estimator, Filter) or fitted.estimator.open_keys():
        return None
    stream = fitted.estimator.open(fitted.model, Start())
    if isinstance(stream, ConstantsStream):
        stream = stream.plain
    if not isinstance(stream, KalmanStream):
        return None
    prior = stream.model
    if prior.inputs.size or spectral_radius(prior.states.state) > STABLE:
        return None
    sensors, truth = _simulate(prior, len(readings), random)
    sensors[np.isnan(readings)] = np.nan
    no_loads = np.zeros((len(readings), fitted.model.known.size))
    without_band = fitted.estimator.model_copy(update={"mismatch": 0.0})  # The mean is the same, and comes sooner.
    error = truth - without_band.estimate(fitted.model, sensors, no_loads).mean
    return np.asarray(error - error.mean(axis=0))


def _simulate(model: Model, count: int, random: np.random.Generator) -> tuple[Array, Array]:
    """The noisy sensors and the targets of a stable discrete model under its own noise, from a stationary start."""
    entry = np.hstack([_root(model.process_covariance), model.disturbances.state])
    spread = _root(lyapunov(model.states.state, entry @ entry.T))
    first = spread @ random.standard_normal(spread.shape[1])
    draws = random.standard_normal((count, entry.shape[1]))
    states = recur(np.hstack([model.states.state, entry]), first, draws)[:count, : model.states.size]
    disturbances = draws[:, entry.shape[1] - model.disturbances.size :]

    noise = _root(model.measurement_covariance)
    sensors = states @ model.states.sensor.T + disturbances @ model.disturbances.sensor.T
    sensors += random.standard_normal((count, noise.shape[1])) @ noise.T
    return sensors, states @ model.states.target.T + disturbances @ model.disturbances.target.T


def _root(covariance: Array) -> Array:
    """A square root that changes smoothly with the covariance, so that rounding cannot lead to another draw."""
    scale = nonzero(deviations(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    return np.asarray(scale[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T)
