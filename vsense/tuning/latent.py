"""Tune a latent force model: what its estimator calls, and the choices that depend on whether the model is exact."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.statespace.arrays import Array, spectral_radius
from vsense.statespace.detectability import MARGIN
from vsense.statespace.discrete import Hold, discretise
from vsense.statespace.model import Model
from vsense.statespace.simulate import recur
from vsense.tuning.load_process import LoadProcess
from vsense.tuning.posterior import LoadTuner, TunedLoads
from vsense.tuning.priors import Prior, Uncertain
from vsense.tuning.refinement import refined
from vsense.tuning.settings import DefaultPriors

LONGEST_REFINED = 50_000
"""In a record of more samples than this the ends hardly count, so the exact likelihood is not consulted."""


class Problem(NamedTuple):
    """What is to be tuned. From `exact_model` on, the fields are the keys of `LatentForce`."""

    model: Model
    priors: Sequence[Prior]
    """What is stated of each unknown input."""
    exact_model: bool
    hold: Hold
    stepped_inputs: bool
    tune_noise: bool | None
    tune_modes: bool | None
    tune_below: float | None
    mismatch: float | None
    default_priors: DefaultPriors


def with_rough_part(prior: Prior) -> Prior:
    """A Matern process of open size and smoothness becomes 5/2, with a rough part that takes up a model's errors."""
    if prior.process != "matern" or prior.smoothness or "std" not in prior.open_keys():
        return prior
    rough = Uncertain() if prior.rough_std is None else prior.rough_std
    return prior.model_copy(update={"smoothness": "5/2", "rough_std": rough})


def first_guess(problem: Problem, y: Array) -> list[LoadProcess]:
    """The loads from which the search begins, given the readings (samples, m)."""
    return _tuner(problem, y).first_guess()


def tune(
    problem: Problem, y: Array, u: Array, log_likelihood: Callable[[Model, list[LoadProcess]], float]
) -> TunedLoads:
    """The most probable loads, and the model with its noise, biases and modes as tuned.

    Args:
        problem: The model and what is stated of its inputs.
        y: The readings (samples, m), with NaN in gaps.
        u: The known inputs (samples, known).
        log_likelihood: The filter's exact one of this record, under a model and loads.
    """
    model = problem.model
    tuner = _tuner(problem, y - known_response(model, problem.hold, u)[:, : model.sensor_count])
    raise_noise = not problem.exact_model if problem.tune_noise is None else problem.tune_noise
    loads, tuned = tuner.tune(problem.mismatch, raise_noise)
    model = replace(model, measurement_covariance=tuned.measurement_covariance, sensor_errors=tuned.errors)
    if tuner.modes:  # The tuner's model is then the continuous one.
        model = replace(model, states=tuned.states)
    # The exact likelihood of a wrong model would undo the priors.
    if problem.exact_model and len(y) <= LONGEST_REFINED:
        loads = refined(loads, tuner.hyperpriors, lambda trial: log_likelihood(model, trial))
    return TunedLoads(loads, model)


def tuned_values(loads: Sequence[LoadProcess], keys: Collection[str]) -> dict[str, Array]:
    """By key, each load's value; NaN for one whose process has no such key."""
    values = {key: np.full(len(loads), np.nan) for key in sorted(keys)}
    for i, load in enumerate(loads):
        for key in values.keys() & {*load.spectral_keys, "mean_std"}:
            values[key][i] = getattr(load, key)
    return values


def known_response(model: Model, hold: Hold, u: Array) -> Array:
    """What the known inputs (samples, known) alone would make the sensors and then the targets read."""
    if not u.size:
        return np.zeros((len(u), model.sensor_count + model.target_count))
    discrete = discretise(model, hold).model
    A = discrete.states.state
    first = np.zeros(len(A))
    if spectral_radius(A) < 1 - MARGIN:
        first = np.linalg.solve(np.eye(len(A)) - A, discrete.known.state @ u[0])
    driven = discrete.states.hstack(discrete.known)
    return np.asarray(recur(driven.state, first, u)[:-1] @ driven.stacked()[len(A) :].T)


def _tuner(problem: Problem, y: Array) -> LoadTuner:
    sampled = discretise(problem.model).model if problem.stepped_inputs else problem.model
    highest = problem.tune_below or np.inf
    return LoadTuner(
        sampled, problem.priors, y, highest, _tunes_modes(problem), problem.exact_model, problem.default_priors
    )


def _tunes_modes(problem: Problem) -> bool:
    model = problem.model
    others = model.known.size or model.disturbances.size or model.process_covariance.any() or model.alternatives
    possible = model.modal_forces is not None and not (problem.exact_model or others or problem.stepped_inputs)
    if problem.tune_modes and not possible:
        raise InputError("this needs a model that is not exact, and no loads besides the unknown inputs", "tune_modes")
    if problem.tune_modes is None:  # With no sensor to spare, any modes would fit.
        return possible and model.sensor_count > model.inputs.size
    return problem.tune_modes
