"""The model that the extended, unscented and particle filters work from."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vsense.errors import UnworkableError
from vsense.statespace.arrays import Array


class Transition(NamedTuple):
    """The next state, and its derivatives by the state and by the values at each end of the step."""

    state: Array
    by_state: Array
    by_before: Array
    by_after: Array


class Reading(NamedTuple):
    """The sensors and then the targets, and their derivatives."""

    outputs: Array
    by_state: Array
    by_values: Array


class NonlinearModel(ABC):
    """A sampled system. Its `values` are its inputs and then its parameters, in SI units.

    A method that cannot give an answer raises `UnworkableError`, with the cause.
    """

    dt: float
    parameters: Array = np.zeros(0)
    """What the parameters are thought to be. They are positive."""

    @abstractmethod
    def start(self, values: Array) -> tuple[Array, Array]:
        """The static equilibrium under these values, and its derivative by them."""

    @abstractmethod
    def step(self, state: Array, before: Array, after: Array) -> Transition:
        """The state (n,) one sample later, given the values at the step's start and at its end."""

    @abstractmethod
    def read(self, state: Array, values: Array) -> Reading:
        """What the sensors and the targets read in this state (n,), under these values."""

    def advance(self, state: Array, before: Array, after: Array) -> Array:
        """The next state alone, which may be cheaper than `step`."""
        return self.step(state, before, after).state

    def advance_all(self, states: Array, before: Array, after: Array) -> Array:
        """`advance` for each row of the arguments, from the nearest state that meets the constraints.

        A particle filter spends its time here and in `read_all`, so replace both loops by array operations if you can.
        """
        rows = zip(states, before, after, strict=True)
        return np.array([self.advance(self.project(state), old, new) for state, old, new in rows])

    def read_all(self, states: Array, values: Array) -> Array:
        """The outputs of `read` for each row of the arguments: (rows, outputs)."""
        return np.array([self.read(state, given).outputs for state, given in zip(states, values, strict=True)])

    def project(self, state: Array) -> Array:
        """The nearest state that meets the model's constraints."""
        return state

    def parameter_information(self, readings: Array, known: Array, noise: Array) -> Array | None:
        """The Fisher information that a record holds on the parameters' logarithms, if the model can tell."""
        return None

    def simulate(self, inputs: Array, first: Array) -> Array:
        """The states (samples, n) from `first`, under all inputs (samples, inputs)."""
        values = self._with_parameters(inputs)
        states = np.tile(first, (len(values), 1))
        for k in range(1, len(values)):
            with at_time(k * self.dt):
                states[k] = self.advance(states[k - 1], values[k - 1], values[k])
        return states

    def outputs(self, states: Array, inputs: Array) -> Array:
        """The sensors and then the targets (samples, outputs), for the states and inputs of `simulate`."""
        return self.read_all(states, self._with_parameters(inputs))

    def _with_parameters(self, inputs: Array) -> Array:
        return np.hstack([inputs, np.tile(self.parameters, (len(inputs), 1))])


@dataclass(frozen=True, eq=False)
class NonlinearProblem:
    """A model whose inputs are the unknown ones, then the known ones, then white disturbances."""

    model: NonlinearModel
    measurement_covariance: Array
    """R, (sensors, sensors). Its size says how many of the model's outputs are sensors."""
    input_names: tuple[str, ...] = ()
    """The names of the unknown inputs."""
    known_count: int = 0
    disturbance_std: tuple[float, ...] = ()
    parameter_names: tuple[str, ...] = ()
    process_covariance: Array | None = None
    """The covariance of white noise on the state per step, (n, n)."""


@contextmanager
def at_time(time: float) -> Iterator[None]:
    """Add the time, in s, to any `UnworkableError`."""
    try:
        yield
    except UnworkableError as reason:
        raise UnworkableError(f"{reason}, at t = {time:.4g} s") from None
