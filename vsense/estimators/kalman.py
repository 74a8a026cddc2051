"""The Kalman filter with known inputs."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np

from vsense.errors import InputError
from vsense.estimators.base import PerInput, check_per_input, input_names, per_input
from vsense.estimators.recursive import Filter, Start
from vsense.filtering.stream import Stream
from vsense.settings import UnitOf
from vsense.statespace.discrete import Hold, discretise
from vsense.statespace.model import Model

_UNKNOWN = "the Kalman filter estimates no input: mark each one known, or give input_std to treat it as white noise"


class Kalman(Filter):
    """The Kalman filter with known inputs and correlated process and measurement noise.

    Example:
        A random walk, read with noise.

        >>> from vsense import Model
        >>> walk = Model.from_arrays(1, None, 1, dt=1.0, measurement_covariance=2.0, process_covariance=1.0)
        >>> Kalman().estimate(walk, [4.0, 4.0]).mean.round(3).tolist()
        [[2.0], [3.0]]
    """

    hold: Hold = "zero"
    """Known inputs between samples: constant (`zero`) or linear (`first`)."""
    input_std: Annotated[PerInput | None, UnitOf("input")] = None
    """Treat each unknown input as white noise of this size."""

    def check(self, inputs: Sequence[str], sensors: Sequence[str]) -> None:
        check_per_input(self, inputs, "input_std")
        if inputs and self.input_std is None:
            raise InputError(_UNKNOWN)

    def with_larger_inputs(self, model: Model, factor: float) -> Self:
        std = per_input("input_std", self.input_std or 1.0, input_names(model))
        return self.model_copy(update={"input_std": (factor * std).tolist()})

    def open(self, model: Model, start: Start) -> Stream:
        if model.inputs.size and self.input_std is None:
            raise InputError(_UNKNOWN)
        std = per_input("input_std", self.input_std or 1.0, input_names(model))
        discrete, _, known_ramp = discretise(model.with_inputs_as_targets(), self.hold)
        white = discrete.disturbances.hstack(discrete.inputs @ np.diag(std))
        return self.kalman(discrete.changed(inputs=discrete.inputs.columns([]), disturbances=white), known_ramp, start)
