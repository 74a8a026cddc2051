"""The settings and tuning of the filters that take each unknown input for a random walk."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np

from vsense.estimators.base import PerInput, check_per_input, input_names, per_input
from vsense.estimators.recursive import Filter, Start
from vsense.filtering import tuning
from vsense.filtering.results import Estimate
from vsense.settings import Unit, UnitOf
from vsense.statespace.arrays import Array
from vsense.statespace.model import Model


class RandomWalkFilter(Filter):
    input_step_std: Annotated[PerInput | None, UnitOf("input")] = None
    """The standard deviation of its change over one sample. Tuned if left out."""
    tuning: Literal["likelihood", "l_curve", "rule_of_thumb"] = "likelihood"
    """How `input_step_std` is chosen, from the sensors alone, if it is left out."""
    input_amplitude: Annotated[PerInput | None, UnitOf("input")] = None
    """Its rough size for the rule of thumb; by default read off the sensors."""
    input_frequency: Annotated[PerInput | None, Unit("Hz")] = None
    """Its rough frequency for the rule of thumb; by default the sensors' strongest."""

    def check(self, inputs: Sequence[str], sensors: Sequence[str]) -> None:
        check_per_input(self, inputs, "input_step_std", "input_amplitude", "input_frequency")

    def open_keys(self) -> list[str]:
        return ["input_step_std"] if self.input_step_std is None else []

    def step_std(self, model: Model) -> Array:
        return per_input("input_step_std", self.input_step_std or 1.0, input_names(model))

    def first_guess(self, model: Model, y: Array) -> Self:
        if self.input_step_std is not None or not model.inputs.size:
            return self
        guess, names = tuning.guess(model, y[: tuning.TUNING_SAMPLES]), input_names(model)
        amplitude = per_input("input_amplitude", self.input_amplitude or list(guess.amplitude), names)
        frequency = per_input("input_frequency", self.input_frequency or guess.frequency, names)
        return self.model_copy(update={"input_step_std": tuning.rule_of_thumb(amplitude, frequency, model.dt).tolist()})

    def tune(self, model: Model, y: Array, u: Array) -> tuple[Self, dict[str, object]]:
        if (first := self.first_guess(model, y)) is self:
            return self, {}
        y, u = y[: tuning.TUNING_SAMPLES], u[: tuning.TUNING_SAMPLES]
        step, notes = first.step_std(model), dict[str, object]()

        def trial(step: Array) -> Estimate:
            return self.model_copy(update={"input_step_std": list(step)}).open(model, Start()).process(y, u)

        def residual(step: Array) -> float:
            """The mean square of the innovations before whitening, in units of the sensors' noise."""
            stream = self.model_copy(update={"input_step_std": list(step), "start": "steady"}).open(model, Start())
            steady = stream.steady_state()
            whitening = steady.step[-y.shape[1] :, steady.states : steady.states + y.shape[1]]
            white = np.nan_to_num(stream.process(y, u).innovations)  # type: ignore[arg-type]
            return float(np.mean(np.linalg.solve(whitening * model.sensor_noise, white.T) ** 2))

        if self.tuning == "likelihood":
            step = tuning.maximise_likelihood(trial, step, np.ones(len(step)))
        elif self.tuning == "l_curve":
            step, notes["l_curve"] = tuning.l_curve(residual, step)
        return self.model_copy(update={"input_step_std": step.tolist()}), {"tuned": {"input_step_std": step}, **notes}
