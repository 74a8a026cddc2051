"""The interface that every estimator shares."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from vsense.errors import InputError, UnworkableError, nearest
from vsense.filtering.results import Estimate, SteadyState
from vsense.filtering.samples import as_samples
from vsense.settings import AsList, AsMapping, AsNumber, Kind, Positive, by_form
from vsense.statespace.arrays import Array
from vsense.statespace.model import Model

PerInput = Annotated[
    AsNumber[Positive] | AsMapping[dict[str, Positive]] | AsList[list[Positive]], by_form("a number, or one per input")
]
"""One number for all unknown inputs, or one each: by name in a study, as a list on plain arrays."""


class Estimator(Kind):
    """Turns a model and its sensors' readings into estimates. Subclass this and implement `compute` to add one.

    The fields of a subclass are its keys in a study.

    Example:
        >>> class Unloaded(Estimator):
        ...     def compute(self, model, measurements, known_inputs):
        ...         mean = np.zeros((len(measurements), model.target_count + model.inputs.size))
        ...         return Estimate(mean, std=np.full_like(mean, np.nan))
    """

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
        "particle",
        "regression",
    )
    nonlinear: ClassVar[bool] = False
    """It takes a `NonlinearProblem` in place of a `Model`, and can estimate parameters."""
    needs_model: ClassVar[bool] = True
    """If not, it learns from the study's `training`, and `compute` is given no model."""

    exact_model: bool = False
    """Take the model and the sensors' noise to be exactly right, as they may be in a simulation. Otherwise tuning and
    the band allow for the model's error, whether the record is simulated or measured."""

    def _allows_model_error(self, model: Model) -> bool:
        """Whether to allow for errors of this model. One from plain arrays is taken at its word."""
        return not self.exact_model and (model.shapes is not None or model.measured)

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

    def seconds_per_sample(self) -> float:
        """A generous guess of its speed, which sizes cluster jobs."""
        return 1e-4 if self.needs_record() else 3e-6

    def allows_unnamed_loads(self) -> bool:
        """Whether it needs the model's `modal_loads`."""
        return False

    def try_out(self, model: Any, measurements: Array, known_inputs: Array) -> None:
        """Raise the `UnworkableError` that an estimate would, with as little work as it can."""
        self.estimate(model, measurements, known_inputs)

    def steady_state(self, model: Model) -> SteadyState:
        """The estimator as a fixed linear filter, or `UnworkableError` if it has no such form."""
        raise UnworkableError("no steady-state form: this estimator needs a record")


def per_input(key: str, value: float | Mapping[str, float] | Sequence[float], names: Sequence[str]) -> Array:
    """The setting `key` as one value for each of the named inputs, in their order."""
    if isinstance(value, Mapping):
        for name in value:
            if name not in names:
                raise InputError(f"'{name}' is not an unknown input; {nearest(name, names)}", key, name)
        for name in names:
            if name not in value:
                raise InputError(f"{key} has no value for the input '{name}'", key)
        return np.array([value[name] for name in names])
    if isinstance(value, Sequence) and len(value) != len(names):
        raise InputError(f"{key} has {len(value)} values for {len(names)} unknown inputs", key)
    return np.broadcast_to(value, len(names)).astype(float)


def check_per_input(estimator: Estimator, inputs: Sequence[str], *keys: str) -> None:
    """Raise `InputError` unless each of these settings is left out, or gives every input of a study a value."""
    for key in keys:
        value = getattr(estimator, key)
        if isinstance(value, list):  # A study's inputs have no order.
            raise InputError("give one number, or a mapping from input names to numbers", key)
        if value is not None:
            per_input(key, value, inputs)


def input_names(model: Model) -> tuple[str, ...]:
    """The names of the unknown inputs; on plain arrays, their numbers from 0."""
    return model.input_names or tuple(str(i) for i in range(model.inputs.size))
