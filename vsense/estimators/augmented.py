"""The augmented Kalman filter (Petersen 2014, sections 2.2 to 2.4), and the variants of sections 3.2.3 and 4.2."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from vsense.errors import InputError
from vsense.estimators.base import PerInput, check_per_input, input_names, per_input
from vsense.estimators.random_walk import RandomWalkFilter
from vsense.estimators.recursive import Start, Tuning
from vsense.filtering.results import SteadyState
from vsense.filtering.stream import Stream, Switch
from vsense.settings import UnitOf
from vsense.statespace.arrays import Array
from vsense.statespace.discrete import Hold, discretise
from vsense.statespace.model import Coupling, Model

HELD_GAIN = 0.1
"""Inputs are taken as constant over each step if that raises the log-likelihood by this much per reading."""


class Augmented(RandomWalkFilter):
    """Each unknown input joins the state as a random walk: p[k+1] = p[k] + a step of `input_step_std`.

    Example:
        >>> from vsense import Model
        >>> lag = Model.from_arrays(0.5, 0.5, 1.0, dt=0.1, measurement_covariance=1e-4)
        >>> estimate = Augmented(input_step_std=0.1).estimate(lag, [2.0] * 50)
        >>> estimate.mean[-1].round(3).tolist()  # The state, and then the input.
        [2.0, 2.0]
    """

    hold: Hold | None = None
    """Inputs between samples: constant (`zero`) or linear (`first`). By default a filter that tunes its step takes
    `first` unless the readings clearly favour `zero`, or the simulation's under `exact_model`. Others take `zero`."""
    impact_threshold: Annotated[PerInput | None, UnitOf("input")] = None
    """While an input's prediction is larger than this, `impact_step_std` adds to its step."""
    impact_step_std: Annotated[PerInput | None, UnitOf("input")] = None
    """The further standard deviation of an input's step during an impact."""
    initial_input: Annotated[float | dict[str, float] | None, UnitOf("input")] = None
    """The first prediction of each unknown input; zero by default."""
    initial_input_std: Annotated[PerInput | None, UnitOf("input")] = None
    """The standard deviation of that prediction. The structure is then at rest at first, whatever `start` says."""
    double: bool = False
    """Carry the input at both ends of a step as two random walks. Needs `hold: first` and twice the sensors."""

    @model_validator(mode="after")
    def _variants(self) -> Self:
        if (self.impact_threshold is None) != (self.impact_step_std is None):
            raise InputError("impact_threshold and impact_step_std go together", "impact_threshold")
        if self.double and self.hold != "first":
            raise InputError("double augmentation needs hold: first", "double")
        return self

    def check(self, inputs: Sequence[str], sensors: Sequence[str]) -> None:
        super().check(inputs, sensors)
        check_per_input(self, inputs, "impact_threshold", "impact_step_std", "initial_input", "initial_input_std")

    def needs_record(self) -> str | None:
        return super().needs_record() or ("impact_threshold" if self.impact_threshold else None)

    def first_guess(self, model: Model, y: Array) -> Self:
        first = super().first_guess(model, y)
        return self if first is self else first.model_copy(update={"hold": self.hold or self.tuning_hold(model)})

    def tune(self, model: Model, y: Array, u: Array) -> Tuning:
        tuning = super().tune(model, y, u)
        if self.hold or not tuning.values or not self._allows_model_error(model):
            return tuning
        smooth = tuning.estimator
        held = smooth.model_copy(update={"hold": "zero"})
        gain = held.log_likelihood(model, y, u) - smooth.log_likelihood(model, y, u)
        if gain > HELD_GAIN * np.isfinite(y).sum():
            return self.model_copy(update={"hold": "zero"}).tune(model, y, u)
        return tuning

    def open(self, model: Model, start: Start) -> Stream:
        discrete, ramp, known_ramp = discretise(model.with_inputs_as_targets(), self.hold or "zero")
        n, p = ramp.shape
        entry = discrete.inputs
        # How a step of each input enters the longer state, for each copy of the inputs that it holds.
        copies = [np.vstack([ramp, np.eye(p)])]
        if self.double:
            at_end = Coupling(ramp, np.zeros_like(entry.sensor), np.zeros_like(entry.target))
            entry = replace(entry, state=entry.state - ramp).hstack(at_end)
            copies = np.hsplit(np.eye(n + 2 * p, 2 * p, -n), 2)

        def per_state(key: str) -> Array:
            return np.tile(per_input(key, getattr(self, key), input_names(model)), len(copies))

        augmented = discrete.with_input_states(np.eye(entry.size), entry)
        walk = np.hstack([copy * self.step_std(model) for copy in copies])
        augmented = replace(augmented, process_covariance=augmented.process_covariance + walk @ walk.T)
        if self.initial_input is not None and start.state is None:
            start = replace(start, state=np.append(np.zeros(n), per_state("initial_input")))
        if self.initial_input_std is not None and start.covariance is None:
            start = replace(start, covariance=np.diag(np.append(np.zeros(n), per_state("initial_input_std") ** 2)))
        if self.impact_threshold is None:
            return self.kalman(augmented, known_ramp, start)
        impact = np.hstack(copies) * per_state("impact_step_std")
        switch = Switch(n + np.arange(entry.size), per_state("impact_threshold"))
        return self.kalman(augmented, known_ramp, start, (impact, switch))

    def steady_state(self, model: Model) -> SteadyState:
        return super(Augmented, self.model_copy(update={"initial_input_std": None})).steady_state(model)
