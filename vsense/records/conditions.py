"""Operating conditions, such as the wind speed or the yaw, and their statistics. Angles lie on a circle."""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from vsense.errors import InputError
from vsense.records.base import Statistics
from vsense.settings import Pair, Settings, UnitOf
from vsense.statespace.arrays import Array

ANGLE = "rad"
TURN = 2 * np.pi


class Quantity(NamedTuple):
    """What a condition may measure."""

    unit: str
    low: float
    high: float
    """The range in that unit, outside which a value is no measurement."""
    names: str
    """A pattern for what studies and files call it, in small letters and without marks between the words."""
    is_a_turbines: bool = False
    """The range is a wind turbine's, which another machine may pass."""


QUANTITIES = {
    # A cup's calibration may read a calm as a little below zero.
    "wind_speed": Quantity("m/s", -0.5, 60.0, r"(v|hub|nacelle|mean)?wind(speed|spd|velocity|geschwindigkeit)?|ws"),
    "power": Quantity("W", -2e6, 5e7, r"(active)?power", is_a_turbines=True),
    "rotor_speed": Quantity("rad/s", -1.0, 50.0, r"rot(or)?(speed|rpm)", is_a_turbines=True),
    "pitch": Quantity(ANGLE, -np.pi, TURN, r"(blade)?pitch(angle)?"),
    # A nacelle may count its turns until its cables are untwisted.
    "direction": Quantity(ANGLE, -2.5 * TURN, 2.5 * TURN, r"yaw(angle)?|(wind|wave|nacelle)(dir(ection)?|position)"),
    "wave_height": Quantity("m", 0.0, 35.0, r"(significant)?waveheight|hs|hm0"),
}


class Condition(Settings):
    """A channel that describes how the structure is operated. The channel's name alone will do for the mapping."""

    text_stands_for = "channel"

    channel: str
    """Its column in the record's file or in a source."""
    scale: float | None = None
    """Multiplies the channel, once it is in SI units. It also converts from a unit such as volts."""
    offset: Annotated[float, UnitOf("channel")] = 0.0
    """Added last, in the SI unit: in rad for an angle."""
    quantity: Literal["wind_speed", "power", "rotor_speed", "pitch", "direction", "wave_height", "other"] | None = None
    """What it measures, which gives its unit and its plausible range. By default it follows from its name."""
    range: Annotated[Pair | None, UnitOf("channel")] = None
    """Its lowest and highest plausible value, in the SI unit, in place of its quantity's. Other values become gaps."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.range and self.range[0] >= self.range[1]:
            raise InputError("a range needs its lower limit first", "range")
        return self

    @property
    def required_unit(self) -> str | None:
        """The SI unit of the quantity that the study states, if it does."""
        return QUANTITIES[self.quantity].unit if self.quantity in QUANTITIES else None


def unwrapped(angles: Array) -> Array:
    """Angles in rad without their jumps of a whole turn, so that they can be interpolated. Gaps stay gaps."""
    seen = ~np.isnan(angles)
    result = angles.copy()
    result[seen] = np.unwrap(angles[seen])
    return result


class RunningStatistics:
    """Statistics of a condition that arrives in blocks, without its gaps. The mean of 359 and 1 degrees is 0."""

    def __init__(self, unit: str) -> None:
        self.unit = unit
        self._values: list[Array] = []
        self._counts: list[Array] = []
        self._signed = False

    def add(self, values: Array) -> None:
        # A slow channel that is held between its rows has few different values, however long the record.
        distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
        self._values.append(distinct)
        self._counts.append(counts)
        self._signed |= bool((distinct < 0).any())

    def wrapped(self, values: Array) -> Array:
        """Angles in the turn from 0, or in the one around 0 if any was negative. Other values stay as they are."""
        return _wrapped(values, self._signed) if self.unit == ANGLE else values

    def result(self) -> Statistics:
        values = np.concatenate(self._values)
        weights = np.concatenate(self._counts)
        if not values.size:
            return Statistics(np.nan, np.nan, np.nan, np.nan, self.unit)
        if self.unit == ANGLE:
            mean = float(self.wrapped(np.angle(weights @ np.exp(1j * values))))
            values = mean + _wrapped(values - mean, signed=True)
        else:
            mean = float(np.average(values, weights=weights))
        std = float(np.sqrt(np.average((values - mean) ** 2, weights=weights)))
        return Statistics(mean, std, float(values.min()), float(values.max()), self.unit)


def _wrapped(angles: Array, signed: bool) -> Array:
    lowest = -np.pi if signed else 0.0
    turns = np.floor((angles - lowest) / TURN + 1e-12)  # Rounding must not turn 0 into 2 pi.
    return np.maximum(angles - TURN * turns, lowest)
