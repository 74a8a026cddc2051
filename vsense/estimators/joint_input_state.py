"""Joint input-state estimation (Million 2018, section 1.2.3)."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError
from vsense.estimators.base import PerInput, check_per_input, input_names, per_input
from vsense.estimators.recursive import Filter, Start
from vsense.filtering.delay import DelayedStream, delayed
from vsense.filtering.results import LONGEST_WAIT
from vsense.filtering.stream import KalmanStream, Stream
from vsense.settings import UnitOf
from vsense.statespace.arrays import Array, lengths
from vsense.statespace.discrete import Hold, absorb_ramp, discretise
from vsense.statespace.gain import Recursion
from vsense.statespace.model import Model

GAP_INPUT_RATIO = 1e3
"""The default `gap_input_std`, in units of the input that the sensors can just resolve."""


class JointInputState(Filter):
    """Minimum-variance unbiased estimates that assume nothing about the inputs' histories.

    With uncorrelated noise this is the Gillijns-De Moor filter. `statespace.gain` has the equations.

    Example:
        >>> from vsense import Model
        >>> lag = Model.from_arrays(0.5, 0.5, [[1], [0]], [[0], [1]], dt=0.1, measurement_covariance=1e-4 * np.eye(2))
        >>> JointInputState().estimate(lag, [[2.0, 2.0]] * 50).mean[-1].round(3).tolist()  # The state and the input.
        [2.0, 2.0]
    """

    models_offsets: ClassVar[bool] = False

    output: Literal["filtered", "smoothed"] = "filtered"
    """Which samples each estimate uses: those up to its own (plus `delay`), or the whole record."""
    hold: Hold = "zero"
    """Inputs between samples: constant (`zero`) or linear (`first`)."""
    delay: Annotated[int, Field(ge=0, le=LONGEST_WAIT)] = 0
    """Samples to wait before estimating. It lowers the error, and lets an input reach a distant sensor."""
    noise_feedback: bool = True
    """Also estimate the disturbances from the innovation, which is optimal. `false` is the published filter."""
    gap_input_std: Annotated[PerInput | None, UnitOf("input")] = None
    """An input's size while gaps hide it; by default 1,000 times what the sensors resolve."""

    @model_validator(mode="after")
    def _one_way_to_smooth(self) -> Self:
        if self.delay and self.output == "smoothed":
            raise InputError("give a delay or output: smoothed, not both", "delay")
        if not self.noise_feedback and (self.delay or self.output == "smoothed"):
            raise InputError("smoothing needs the optimal filter", "noise_feedback")
        return self

    def check(self, inputs: Sequence[str], sensors: Sequence[str]) -> None:
        check_per_input(self, inputs, "gap_input_std")

    def open(self, model: Model, start: Start) -> Stream:
        discrete, ramp, known_ramp = discretise(model.with_inputs_as_targets(), self.hold)
        if self.hold == "first":
            discrete = discrete.changed(inputs=absorb_ramp(discrete.states, discrete.inputs, ramp))
        lag = 0
        if self.delay:
            discrete, lag = delayed(discrete, self.delay)
        recursion = Recursion(discrete, noise_feedback=self.noise_feedback)
        schedule = self.schedule(recursion, start, self._gap_std(discrete) ** 2)
        stream = KalmanStream(schedule, start.mean(discrete.states.size), known_ramp)
        return DelayedStream(stream, self.delay, lag) if self.delay else stream

    def _gap_std(self, model: Model) -> Array:
        """The size of each input of a discrete model while gaps hide it."""
        if self.gap_input_std is not None:
            return per_input("gap_input_std", self.gap_input_std, input_names(model))
        with np.errstate(divide="ignore"):
            return GAP_INPUT_RATIO / lengths(model.inputs.sensor / model.sensor_noise[:, None], 0)
