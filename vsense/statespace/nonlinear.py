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
    """What `NonlinearModel.step` returns: the next state and its Jacobians, for n states and v values.

    Example:
        The step x' = x / 2 + p, from x = 2 under p = 1.

        >>> step = Transition(np.array([2.0]), np.array([[0.5]]), by_before=np.eye(1), by_after=np.zeros((1, 1)))
    """

    state: Array
    """(n,), in the model's own units."""
    by_state: Array
    """(n, n): its derivative by the previous state."""
    by_before: Array
    """(n, v): by the values at the step's start."""
    by_after: Array
    """(n, v): by the values at the step's end."""


class Reading(NamedTuple):
    """What `NonlinearModel.read` returns: the outputs and their Jacobians, for n states and v values.

    Example:
        A sensor that reads the square of the state, at x = 3.

        >>> reading = Reading(np.array([9.0]), by_state=np.array([[6.0]]), by_values=np.zeros((1, 1)))
    """

    outputs: Array
    """(outputs,): the sensors and then the targets, in SI units."""
    by_state: Array
    """(outputs, n): their derivative by the state."""
    by_values: Array
    """(outputs, v): by the inputs and parameters."""


class NonlinearModel(ABC):
    """A sampled system. Its `values` are its inputs and then its parameters, in SI units.

    A method that cannot give an answer raises `UnworkableError`, with the cause.

    Example:
        A load acts on a softening spring through a lag. A sensor reads the deflection.

        >>> class Spring(NonlinearModel):
        ...     dt = 0.1
        ...     def start(self, values):
        ...         return np.sinh(values), np.diag(np.cosh(values))
        ...     def step(self, state, before, after):
        ...         rest, slope = self.start(before)
        ...         return Transition((state + rest) / 2, np.eye(1) / 2, slope / 2, np.zeros((1, 1)))
        ...     def read(self, state, values):
        ...         return Reading(state, np.eye(1), np.zeros((1, 1)))
        >>> readings = Spring().simulate(inputs=np.ones((40, 1)), first=np.zeros(1))
        >>> readings[-1].round(3).tolist()
        [1.175]
    """

    dt: float
    """The time between samples, s."""
    parameters: Array = np.zeros(0)
    """What the parameters are thought to be. They are positive."""

    @abstractmethod
    def start(self, values: Array) -> tuple[Array, Array]:
        """The static equilibrium (n,) under these values (v,), and its derivative by them (n, v)."""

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
    """A nonlinear model with its sensors' noise and the roles of its inputs, as `Extended` and `Unscented` need it.

    The model's inputs are, in this order, the unknown ones, the known ones and white disturbances.

    Example:
        >>> problem = NonlinearProblem(Spring(), measurement_covariance=1e-4 * np.eye(1), input_names=("load",))
    """

    model: NonlinearModel
    """The equations."""
    measurement_covariance: Array
    """R, (sensors, sensors). Its size says how many of the model's outputs are sensors."""
    input_names: tuple[str, ...] = ()
    """The names of the unknown inputs."""
    known_count: int = 0
    """How many inputs are measured."""
    disturbance_std: tuple[float, ...] = ()
    """The standard deviation of each disturbance, in its own unit."""
    parameter_names: tuple[str, ...] = ()
    """The names of the model's `parameters`, which are estimated too."""
    process_covariance: Array | None = None
    """The covariance of white noise on the state per step, (n, n)."""


@contextmanager
def at_time(time: float) -> Iterator[None]:
    """Add the time, in s, to any `UnworkableError`."""
    try:
        yield
    except UnworkableError as reason:
        raise UnworkableError(f"{reason}, at t = {time:.4g} s") from None
