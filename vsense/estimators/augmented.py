"""The augmented Kalman filter (Petersen 2014, sections 2.2 to 2.4), and the variants of sections 3.2.3 and 4.2."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from vsense.errors import InputError
from vsense.estimators.base import PerInput, check_per_input, input_names, per_input
from vsense.estimators.random_walk import RandomWalkFilter
from vsense.estimators.recursive import Start
from vsense.filtering.stream import Stream, Switch
from vsense.settings import UnitOf
from vsense.statespace.discrete import Hold, discretise
from vsense.statespace.model import Coupling, Model


class Augmented(RandomWalkFilter):
    """Each unknown input joins the state as a random walk."""

    hold: Hold = "zero"
    """Inputs between samples: constant (`zero`) or linear (`first`)."""
    impact_threshold: Annotated[PerInput | None, UnitOf("input")] = None
    """While its prediction is larger than this, `impact_step_std` adds to its step."""
    impact_step_std: Annotated[PerInput | None, UnitOf("input")] = None
    """The further standard deviation of its step during an impact."""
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
        check_per_input(self, inputs, "impact_threshold", "impact_step_std")

    def needs_record(self) -> str | None:
        return super().needs_record() or ("impact_threshold" if self.impact_threshold else None)

    def open(self, model: Model, start: Start) -> Stream:
        discrete, ramp, known_ramp = discretise(model.with_inputs_as_targets(), self.hold)
        entry, (n, p) = discrete.inputs, ramp.shape
        steps = [np.vstack([ramp, np.eye(p)])]
        if self.double:
            entry = replace(entry, state=entry.state - ramp).hstack(Coupling(ramp, 0 * entry.sensor, 0 * entry.target))
            steps = np.hsplit(np.eye(n + 2 * p, 2 * p, -n), 2)
        augmented = discrete.with_input_states(np.eye(entry.size), entry)
        walk = np.hstack([step * self.step_std(model) for step in steps])
        augmented = replace(augmented, process_covariance=augmented.process_covariance + walk @ walk.T)
        if self.impact_threshold is None or self.impact_step_std is None:
            return self.kalman(augmented, known_ramp, start)
        names = input_names(model)
        impact = np.hstack([step * per_input("impact_step_std", self.impact_step_std, names) for step in steps])
        threshold = np.tile(per_input("impact_threshold", self.impact_threshold, names), len(steps))
        return self.kalman(augmented, known_ramp, start, (impact, Switch(n + np.arange(entry.size), threshold)))
