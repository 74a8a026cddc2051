"""What filters and smoothers return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from vsense.quality.findings import Finding
from vsense.statespace.arrays import Array
from vsense.statespace.model import Model

LONGEST_WAIT = 200
"""Samples. No estimator waits longer for later readings."""


class LCurve(NamedTuple):
    """The sensors' misfit against the step of a random-walk filter."""

    step_std: Array
    """The step of the first input at each point; the other inputs keep their ratio to it."""
    residual: Array
    """The mean square of the innovations at each point, in units of the sensors' noise."""
    corner: int
    """The point that tuning chose."""


class SteadyState(NamedTuple):
    """An estimator once its gain has converged: [next state; estimate; innovation] = step [state; sensors; known].

    A smoother adds `cross` r[k] to the estimate, where r[k-1] = `backward` [r[k]; innovation[k]].
    """

    step: Array
    states: int
    """The size of the estimator's state."""
    std: Array
    """The standard deviation of each of the estimate's columns."""
    delay: int = 0
    """How many samples each estimate comes late."""
    cross: Array | None = None
    backward: Array | None = None


class ErrorBudget(NamedTuple):
    """The variance of an estimate's error by its cause, as means over time: (columns,) each."""

    loads: Array
    """Fluctuating loads that the sensors do not determine, and the sensors' noise."""
    mean: Array
    """Constant loads and biases. They make no cycles."""
    misfit: Array
    """The model's error in the shape of the motion."""
    stiffness: Array
    """Its error in the stiffness, which turns motions into forces."""


class Fitted(NamedTuple):
    """What tuning arrived at. `estimator.estimate(model, ...)` repeats the estimate.

    It tunes nothing, but for the sizes of any unnamed loads, which belong to one record.
    """

    estimator: Any
    """The `Estimator`, with every setting that was left open filled in."""
    model: Model
    """The model, with the sensors' noise and biases and the modes as tuned."""


class _Repeatable:
    """A field of a dataclass that may be given one row, broadcast to all samples, and copies it out when first read.

    A converged filter's deviations are one row, and writing it to every sample takes a third of the filter's time.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type) -> Array:
        if instance is None:
            raise AttributeError(self.name)  # This tells the dataclass that the field has no default.
        values: Array = vars(instance)[self.name]
        if isinstance(values, np.ndarray) and values.ndim == 2 and values.strides[0] == 0:
            values = vars(instance)[self.name] = np.repeat(values[:1], len(values), axis=0)
        return values

    def __set__(self, instance: object, values: Array) -> None:
        vars(instance)[self.name] = values


@dataclass(frozen=True)
class Estimate:
    """Histories with one row per sample, and one column per target and then per unknown input.

    Example:
        >>> estimate = Estimate(mean=np.zeros((100, 2)), std=np.ones((100, 2)))
        >>> upper = estimate.mean + 1.96 * estimate.std  # The edge of the 95 % band.
    """

    mean: Array
    """(samples, columns), in each column's unit."""
    std: _Repeatable = _Repeatable()
    """The standard deviation of the error, (samples, columns); NaN where the estimator has no bounded error."""
    innovations: Array | None = None
    """(samples, sensors): whitened one-step prediction errors, NaN in gaps."""
    innovation_count: int = 0
    """The number of independent values among the innovations."""
    log_likelihood: float = np.nan
    """The log-probability of the readings under the model; NaN if an input has no prior."""
    covariance: Array | None = None
    """(samples, columns, columns), if asked for."""
    tuned: Mapping[str, Array] = field(default_factory=dict)
    """The settings that the estimator chose itself, per input."""
    l_curve: LCurve | None = None
    """The curve that `tuning: l_curve` chose from."""
    steady: SteadyState | None = None
    """The estimator as a fixed linear filter, if its gain converged."""
    warnings: tuple[str, ...] = ()
    """The estimator's own warnings about the estimate, as sentences."""
    fitted: Fitted | None = None
    """The estimator and the model after tuning, if the estimator is a filter."""
    mismatch: float = 0.0
    """The model's error that `std` includes, as a share of each signal."""
    unseen: Array | None = None
    """A likely history of the error of `mean`, if a study asked for one. Fatigue is counted on their sum."""
    sensor_fit: tuple[Array, Array] | None = None
    """The mean and the standard deviation of what each sensor should read, if the estimator had them at hand."""
    budget: ErrorBudget | None = None
    """What `std` is made of, if the estimator knows that."""
    findings: tuple[Finding, ...] = ()
    """The data behind those of the `warnings` that vsense itself has added."""

    def with_findings(self, *findings: Finding) -> Self:
        """A copy with further warnings."""
        return self.changed(findings=(*self.findings, *findings), warnings=(*self.warnings, *map(str, findings)))

    def changed(self, **fields: Any) -> Self:
        """A copy with other values in some fields, which shares the arrays of the rest."""
        return type(self)(**(vars(self) | fields))


def estimated_length(mean: Array) -> int:
    """The length of a history (samples,) without the end that an estimator leaves open while it waits."""
    return len(mean) - int(np.argmax(~np.isnan(mean[: -LONGEST_WAIT - 2 : -1])))
