"""The interface that every estimator shares."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vsense.errors import InputError, UnworkableError, nearest
from vsense.settings import AsList, AsMapping, AsNumber, Kind, Positive, by_form
from vsense.statespace.arrays import Array, dense
from vsense.statespace.model import Model

PerInput = Annotated[
    AsNumber[Positive] | AsMapping[dict[str, Positive]] | AsList[list[Positive]], by_form("a number, or one per input")
]
"""One number for all unknown inputs, or one each: by name in a study, as a list on plain arrays."""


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


class Estimator(Kind):
    """Subclass this and implement `compute` to add an estimator."""

    package = "vsense.estimators"
    kinds: ClassVar[tuple[str, ...]] = (
        "joint_input_state",
        "augmented",
        "latent_force",
        "dual",
        "kalman",
        "modal_expansion",
        "extended",
        "unscented",
    )

    def estimate(self, model: Model, measurements: ArrayLike, known_inputs: ArrayLike | None = None) -> Estimate:
        """Estimate from `measurements` (samples, sensors), with NaN in gaps, and `known_inputs` (samples, known)."""
        return self.compute(model, *as_samples(model, measurements, known_inputs))

    @abstractmethod
    def compute(self, model: Model, measurements: Array, known_inputs: Array) -> Estimate:
        """As `estimate`, on checked arrays. Raise `UnworkableError` where the physics rules the case out."""

    def check(self, inputs: Sequence[str], sensors: Sequence[str]) -> None:
        """Raise `InputError` if the settings do not fit a study's unknown inputs and sensors."""

    def needs_record(self) -> str | None:
        """What makes this estimator depend on the data, if anything does."""
        return None

    def steady_state(self, model: Model) -> SteadyState:
        raise UnworkableError("no steady-state form: this estimator needs a record")


def as_samples(model: Model, measurements: ArrayLike, known_inputs: ArrayLike | None) -> tuple[Array, Array]:
    return checked_samples(measurements, known_inputs, model.sensor_count, model.known.size)


def checked_samples(
    measurements: ArrayLike, known_inputs: ArrayLike | None, sensors: int, known: int
) -> tuple[Array, Array]:
    y = _columns("measurements", measurements, sensors)
    u = _columns("known_inputs", np.empty((len(y), 0)) if known_inputs is None else known_inputs, known)
    if len(u) != len(y):
        raise InputError(f"known_inputs has {len(u)} samples and measurements has {len(y)}")
    if np.isinf(y).any() or not np.isfinite(u).all():
        raise InputError("measurements must be finite or NaN, and known_inputs finite")
    return y, u


def _columns(name: str, values: ArrayLike, count: int) -> Array:
    array = dense(values.filled(np.nan) if isinstance(values, np.ma.MaskedArray) else values)
    array = array[:, None] if array.ndim == 1 and count == 1 else array
    if array.ndim != 2 or array.shape[1] != count:
        raise InputError(f"{name} has shape {array.shape}, expected (samples, {count})")
    return array


def per_input(key: str, value: float | Mapping[str, float] | Sequence[float], names: Sequence[str]) -> Array:
    if isinstance(value, Mapping):
        for name in value:
            if name not in names:
                raise InputError(f"'{name}' is not an unknown input; {nearest(name, names)}", key, name)
        if missing := [name for name in names if name not in value]:
            raise InputError(f"{key} has no value for the input '{missing[0]}'", key)
        return np.array([value[name] for name in names])
    if isinstance(value, Sequence) and len(value) != len(names):
        raise InputError(f"{key} has {len(value)} values for {len(names)} unknown inputs", key)
    return np.broadcast_to(value, len(names)).astype(float)


def check_per_input(estimator: Estimator, inputs: Sequence[str], *keys: str) -> None:
    for key in keys:
        value = getattr(estimator, key)
        if isinstance(value, list):  # A study's inputs have no order.
            raise InputError("give one number, or a mapping from input names to numbers", key)
        if value is not None:
            per_input(key, value, inputs)


def input_names(model: Model) -> tuple[str, ...]:
    return model.input_names or tuple(str(i) for i in range(model.inputs.size))
