"""The settings of the filters that take each unknown input for a random walk."""

from collections.abc import Sequence
from typing import Annotated, Self

from vsense.estimators.base import PerInput, check_per_input, input_names, per_input
from vsense.estimators.recursive import Filter, Start, Tuning
from vsense.filtering.stream import Stream
from vsense.settings import Positive, Unit, UnitOf
from vsense.statespace.arrays import Array
from vsense.statespace.model import Model
from vsense.tuning import random_walk as tuning
from vsense.tuning.random_walk import Method


class RandomWalkFilter(Filter):
    """A filter in which each unknown input changes by an independent Gaussian step at every sample."""

    input_step_std: Annotated[PerInput | None, UnitOf("input")] = None
    """The standard deviation of an input's change over one sample. Tuned if left out."""
    tuning: Method = "likelihood"
    """How `input_step_std` is chosen, from the sensors alone, if it is left out."""
    coefficient_error: Positive = 0.1
    """For `tuning: total_least_squares`: how wrong each of the model's coefficients may be, as a share of it."""
    input_amplitude: Annotated[PerInput | None, UnitOf("input")] = None
    """An input's rough size for the rule of thumb; by default read off the sensors."""
    input_frequency: Annotated[PerInput | None, Unit("Hz")] = None
    """An input's rough frequency for the rule of thumb; by default the sensors' strongest."""

    def check(self, inputs: Sequence[str], sensors: Sequence[str]) -> None:
        check_per_input(self, inputs, "input_step_std", "input_amplitude", "input_frequency")

    def open_keys(self) -> list[str]:
        return ["input_step_std"] if self.input_step_std is None else []

    def step_std(self, model: Model) -> Array:
        """The standard deviation of each input's step, (inputs,)."""
        return per_input("input_step_std", self.input_step_std or 1.0, input_names(model))

    def first_guess(self, model: Model, y: Array) -> Self:
        if self.input_step_std is not None or not model.inputs.size:
            return self
        guess = tuning.guess(model, y)
        names = input_names(model)
        amplitude = per_input("input_amplitude", self.input_amplitude or list(guess.amplitude), names)
        frequency = per_input("input_frequency", self.input_frequency or guess.frequency, names)
        return self._with_step(tuning.rule_of_thumb(amplitude, frequency, model.dt))

    def tune(self, model: Model, y: Array, u: Array) -> Tuning:
        first = self.first_guess(model, y)
        if first is self:
            return Tuning(self, model)

        def open_filter(step: Array, steady: bool) -> Stream:
            start = "steady" if steady else self.start
            return first._with_step(step).model_copy(update={"start": start}).open(model, Start())

        trials = tuning.Trials(open_filter, model.sensor_noise, y, u)
        step, curve = tuning.tune_step(self.tuning, trials, first.step_std(model), self.coefficient_error)
        return Tuning(first._with_step(step), model, {"input_step_std": step}, curve)

    def with_larger_inputs(self, model: Model, factor: float) -> Self:
        return self._with_step(factor * self.step_std(model))

    def _with_step(self, step: Array) -> Self:
        return self.model_copy(update={"input_step_std": step.tolist()})
