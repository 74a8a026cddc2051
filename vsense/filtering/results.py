"""What filters and smoothers return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vsense.statespace.arrays import Array
from vsense.statespace.model import Model


class LCurve(NamedTuple):
    step_std: Array
    """Of the first input; the others keep their ratio to it."""
    residual: Array
    corner: int


class SteadyState(NamedTuple):
    """An estimator once its gain has converged: [next state; estimate; innovation] = step [state; sensors; known].

    A smoother adds `cross` r[k] to the estimate, where r[k-1] = `backward` [r[k]; innovation[k]].
    """

    step: Array
    states: int
    std: Array
    delay: int = 0
    cross: Array | None = None
    backward: Array | None = None


class Fitted(NamedTuple):
    """What tuning arrived at. `estimator.estimate(model, ...)` repeats the estimate, and tunes nothing."""

    estimator: Any
    """The `Estimator`, with every setting that was left open filled in."""
    model: Model
    """The model, with the sensors' noise and biases as tuned."""


@dataclass(frozen=True)
class Estimate:
    """Histories with one row per sample, and one column per target and then per unknown input."""

    mean: Array
    std: Array
    """NaN where the estimator has no bounded error."""
    innovations: Array | None = None
    """(samples, sensors): whitened one-step prediction errors, NaN in gaps."""
    innovation_count: int = 0
    """The number of independent values among the innovations."""
    log_likelihood: float = np.nan
    covariance: Array | None = None
    """(samples, columns, columns), if asked for."""
    tuned: Mapping[str, Array] = field(default_factory=dict)
    """The settings that the estimator chose itself, per input."""
    l_curve: LCurve | None = None
    steady: SteadyState | None = None
    """If the estimator had it at hand."""
    warnings: tuple[str, ...] = ()
    """The estimator's own reasons to doubt the estimate."""
    fitted: Fitted | None = None
    """The estimator and the model after tuning, if the estimator is a filter."""
    mismatch: float = 0.0
    """The model's error that `std` includes, as a share of each signal."""
    unseen: Array | None = None
    """A likely history of the error of `mean`, if a study asked for one. Fatigue is counted on their sum."""
