"""The interfaces of a load, which has a place, and of its signal, which has a history."""

from abc import abstractmethod
from typing import Annotated, ClassVar, NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.settings import Kind, Member, NonNegative, Settings, UnitOf, any_kind
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure
from vsense.structures.point import Point


class Spectrum(NamedTuple):
    """A stationary signal at its samples: `output` s, with s[k+1] = transition s[k] + noise, plus tones."""

    transition: Array = np.zeros((0, 0))
    noise: Array = np.zeros((0, 0))
    output: Array = np.zeros((1, 0))
    tones: tuple[tuple[float, complex], ...] = ()
    """Frequencies in Hz with their complex amplitudes: the signal is the real part."""


class Signal(Kind):
    """Subclass this to add a load history."""

    package = "vsense.loads"
    kinds: ClassVar[tuple[str, ...]] = (
        "sine",
        "pulse",
        "hammer",
        "triangle",
        "white",
        "random_walk",
        "matern",
        "thrust",
        "ice",
        "file",
        "sum",
    )

    @abstractmethod
    def sample(self, count: int, dt: float, random: np.random.Generator) -> Array:
        """The values at times 0, dt, ...: (count,)."""

    def check(self, dt: float) -> None:
        """Raise `InputError` if this step cannot represent the signal."""

    def spectrum(self, dt: float) -> Spectrum:
        raise InputError(f"a stationary record needs a sine, white or matern signal, not {self.kind}", "kind")


class Channelled(Settings):
    channel: str | None = None
    """Its column in a measured record. That of a target or an unknown input is held out and scored."""
    scale: float | None = None
    """Multiplies the channel, once it is in SI units; -1 flips it. It also converts from a unit such as volts."""
    offset: Annotated[float, UnitOf("channel")] = 0.0
    """Added last."""


class Load(Channelled, Kind):
    """Subclass this to add a way of loading a structure."""

    package = "vsense.loads"
    kinds: ClassVar[tuple[str, ...]] = ("force", "moment", "distributed", "base_acceleration", "waves")
    unit: ClassVar[str]
    moves_base: ClassVar[bool] = False
    self_driven: ClassVar[bool] = False
    """It has several `patterns`, and draws their `histories` itself."""

    signal: Annotated[Member[Signal], any_kind(Signal)] | None = None
    """Its true history, in a simulated or stationary record."""
    known: bool = False
    """Inputs only. The estimator is given this input."""
    std: Annotated[NonNegative | None, UnitOf("load")] = None
    """Disturbances only: the standard deviation of each sample."""

    @abstractmethod
    def vector(self, structure: Structure) -> Array:
        """The forces on the degrees of freedom per unit of the load."""

    def check(self, structure: Structure) -> None:
        if point := self.conjugate():
            structure.check_point(point)
        else:
            self.patterns(structure)

    def conjugate(self) -> Point | None:
        """The motion that the load does work on, if it acts at one place."""
        return None

    def patterns(self, structure: Structure) -> Array:
        """(degrees of freedom, patterns)"""
        return self.vector(structure)[:, None]

    def histories(self, structure: Structure, count: int, dt: float, random: np.random.Generator) -> Array:
        """Of a load that is `self_driven`: (count, patterns)."""
        raise NotImplementedError
