"""The dual Kalman filter (Tatsis and Lourens 2016, Table 1)."""

from collections.abc import Sequence
from typing import ClassVar, Literal

import numpy as np

from vsense.errors import InputError, UnworkableError
from vsense.estimators.random_walk import RandomWalkFilter
from vsense.estimators.recursive import Start
from vsense.filtering.dual_stream import DualStream
from vsense.filtering.schedule import Schedule
from vsense.filtering.stream import Stream
from vsense.statespace.arrays import Array, spectral_radius
from vsense.statespace.detectability import MARGIN, NO_FEEDTHROUGH, directly_invertible, require_detectable
from vsense.statespace.discrete import discretise
from vsense.statespace.gain import Recursion
from vsense.statespace.model import Coupling, Model


class Dual(RandomWalkFilter):
    """One Kalman filter for the inputs and another for the state, each taking the other's estimate as exact.

    Its standard deviations ignore that coupling, so they are too small.

    Example:
        >>> Dual(input_step_std={"thrust": 1e3}).check(inputs=["thrust"], sensors=["accelerometer", "gauge"])
    """

    models_offsets: ClassVar[bool] = False

    output: Literal["filtered"] = "filtered"
    """Each estimate uses the samples up to its own."""

    def check(self, inputs: Sequence[str], sensors: Sequence[str]) -> None:
        super().check(inputs, sensors)
        if not inputs:
            raise InputError("the dual filter needs an unknown input; use kind: kalman")

    def open(self, model: Model, start: Start) -> Stream:
        if not model.inputs.size:
            self.check((), ())
        begins_steady = self.start == "steady" and start.covariance is None
        if not begins_steady:  # Stability shows in the steady state.
            self.model_copy(update={"start": "steady"}).open(model, Start())
        model = discretise(model.with_inputs_as_targets()).model
        if not directly_invertible(model):
            raise UnworkableError(NO_FEEDTHROUGH.replace("set a delay, ", ""))
        n = model.states.size
        p = model.inputs.size
        require_detectable(model.with_input_states(np.eye(p), model.inputs), self.drift_cutoff is not None)

        input_start = Start()
        state_start = Start()
        if start.covariance is not None:
            given = start.spread(n + p)
            input_start = Start(covariance=given[n:, n:])
            state_start = Start(covariance=given[:n, :n])
        walk = np.diag(self.step_std(model) ** 2)
        noise = model.process_covariance + model.disturbances.state @ model.disturbances.state.T
        inputs = self._one_filter(model, np.eye(p), model.inputs.sensor, walk, input_start)
        states = self._one_filter(model, model.states.state, model.states.sensor, noise, state_start)
        stream = DualStream(model, inputs, states, start.mean(n + p))

        if begins_steady:
            radius = spectral_radius(stream.steady_state().step[: n + p, : n + p])
            if radius > 1 + MARGIN:
                raise UnworkableError(f"unstable: the dual filter grows by {radius:.6g} a step; lower input_step_std")
        return stream

    def _one_filter(self, model: Model, A: Array, G: Array, Q: Array, start: Start) -> Schedule:
        """The recursion of a filter whose targets are its own state, so that its gain for them is the update's."""
        R = model.measurement_covariance + model.disturbances.sensor @ model.disturbances.sensor.T
        states = Coupling(A, G, np.eye(len(A)))
        none = states.columns([])
        recursion = Recursion(Model(states, none, none, none, Q, R, model.dt, continuous=False))
        return self.schedule(recursion, start, np.zeros(0))
