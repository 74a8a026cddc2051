"""The interfaces of a load, which has a place, and of its signal, which has a history."""

from abc import abstractmethod
from typing import Annotated, ClassVar, NamedTuple

import numpy as np

from vsense.errors import InputError, within
from vsense.settings import Kind, Member, NonNegative, Settings, UnitOf, any_kind
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure
from vsense.structures.plant import Imposed
from vsense.structures.point import Point


class Spectrum(NamedTuple):
    """A stationary signal at its samples: `output` s, with s[k+1] = transition s[k] + noise, plus tones."""

    transition: Array = np.zeros((0, 0))
    """(states, states)"""
    noise: Array = np.zeros((0, 0))
    """The covariance of the noise that each step adds: (states, states)."""
    output: Array = np.zeros((1, 0))
    """(1, states)"""
    tones: tuple[tuple[float, complex], ...] = ()
    """Frequencies in Hz with their complex amplitudes: the signal is the real part."""


class Weather(NamedTuple):
    """The one-sided power spectral density of what causes a load."""

    quantity: str
    unit: str
    density: Array


class Signal(Kind):
    """A load's history. Subclass this and implement `sample` to add one.

    Example:
        class Ramp(Signal):
            rate: float

            def sample(self, count, dt, random):
                return self.rate * dt * np.arange(count)
    """

    package = "vsense.loads"
    kinds: ClassVar[tuple[str, ...]] = (
        "sine",
        "pulse",
        "hammer",
        "triangle",
        "white",
        "random_walk",
        "matern",
        "earthquake",
        "thrust",
        "ice",
        "file",
        "sum",
    )

    @abstractmethod
    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        """The values (count,) at the times 0, dt, 2 dt and so on, in the unit of the load.

        Args:
            count: How many samples.
            dt: The time between them, in s.
            random: The only source of randomness that it may use, so that a seed fixes the result.
        """

    def check(self, dt: float) -> None:
        """Raise `InputError` if this step cannot represent the signal."""

    def weather(self, frequency: Array) -> Weather | None:
        """The spectrum of the wind behind the signal, if it has one, at these frequencies in Hz."""
        return None

    def spectrum(self, dt: float) -> Spectrum:
        """The signal as a stationary process that is sampled every `dt` seconds, if it is one."""
        raise InputError(f"a stationary record needs a sine, white or matern signal, not {self.kind}", "kind")


def require_resolved(frequency: float, dt: float) -> None:
    """Raise `InputError` about the key `frequency` unless samples `dt` seconds apart can hold it."""
    if frequency >= 0.5 / dt:
        raise InputError(f"{frequency:g} Hz is not below half the sampling rate of {1 / dt:g} Hz", "frequency")


class Channelled(Settings):
    """The keys that tie a sensor, a target or a load to a channel of a measured record."""

    channel: str | None = None
    """Its column in a measured record. That of a target or an unknown input is held out and scored."""
    scale: float | None = None
    """Multiplies the channel, once it is in SI units; -1 flips it. It also converts from a unit such as volts."""
    offset: Annotated[float, UnitOf("channel")] = 0.0
    """Added to the channel after `scale`."""


class Load(Channelled, Kind):
    """Where and how a structure is loaded. Subclass this, set `unit` and implement `vector` to add a way.

    Example:
        class Pinch(Load):
            unit = "N"

            def vector(self, structure):
                return structure.row(Point(kind="displacement", at=1)) - structure.row(Point(kind="displacement", at=2))
    """

    package = "vsense.loads"
    kinds: ClassVar[tuple[str, ...]] = (
        *("force", "forces", "moment", "distributed", "base_acceleration", "support_motion"),
        *("waves", "wind", "moving", "traffic", "walkers"),
    )
    unit: ClassVar[str]
    """The SI unit of its size."""
    moves_base: ClassVar[bool] = False
    """Whether it is an acceleration of the base, which absolute accelerations then include."""
    self_driven: ClassVar[bool] = False
    """Whether it has several `patterns`, and draws their `histories` itself."""
    takes_signal: ClassVar[bool] = False
    """Whether a `self_driven` load may make those from its `signal`."""

    signal: Annotated[Member[Signal], any_kind(Signal)] | None = None
    """Its true history, in a simulated or stationary record."""
    known: bool = False
    """Inputs only. The estimator is given this input."""
    std: Annotated[NonNegative | None, UnitOf("load")] = None
    """Disturbances only: the standard deviation of each sample."""

    @abstractmethod
    def vector(self, structure: Structure) -> Array:
        """The forces on the degrees of freedom per unit of the load: (degrees of freedom,)."""

    def check(self, structure: Structure) -> None:
        """Raise `InputError` if it cannot act on this structure."""
        point = self.conjugate()
        if point:
            structure.check_point(point)
        else:
            self.patterns(structure)

    def check_step(self, dt: float) -> None:
        """Raise `InputError` if samples `dt` seconds apart cannot represent it."""
        if self.signal:
            with within("signal"):
                self.signal.check(dt)

    def weather(self, frequency: Array) -> Weather | None:
        """The spectrum of the wind or the sea behind the load, if it has one, at these frequencies in Hz."""
        return self.signal.weather(frequency) if self.signal else None

    def conjugate(self) -> Point | None:
        """The motion that the load does work on, if it acts at one place."""
        return None

    def patterns(self, structure: Structure) -> Array:
        """The forces per unit of each of its independent parts: (degrees of freedom, patterns)."""
        return self.vector(structure)[:, None]

    def imposed_motions(self, structure: Structure) -> list[Imposed]:
        """Those of its patterns that are motions of a support."""
        return []

    def total_weights(self, structure: Structure) -> Array:
        """The weights (patterns,) that sum its histories into the one that stands for it."""
        if self.self_driven:
            return np.asarray(structure.translation() @ self.patterns(structure))
        return np.ones(1)

    def histories(self, structure: Structure, count: int, dt: float, random: np.random.Generator) -> Array:
        """The size of each pattern of a `self_driven` load at `count` times, `dt` seconds apart: (count, patterns)."""
        raise NotImplementedError
