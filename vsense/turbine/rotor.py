"""What a wind turbine's power, speed and pitch say of the loads that its rotor puts on the tower."""

from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError, within
from vsense.files import DataFile
from vsense.formats.operating_curve import OperatingCurve, read_operating_curve
from vsense.formats.rotor_tables import RotorTables, read_rotor_tables
from vsense.settings import NonNegative, Positive, Settings, Unit, remembered
from vsense.statespace.arrays import Array
from vsense.turbine.blade_element import fitted_tables

FINE_GRID = 200
"""The tables are resampled by cubic splines to this many entries a side, and read linearly from there."""
SLOWEST_TIP_SPEED = 15.0
"""In m/s. A slower rotor is idling, and the tables say nothing of it."""
BETZ_LIMIT = 16 / 27
CURVE_FACTOR = 1.5
"""A curve whose usual thrust or wind differs from the tables' by more than this factor is not that of this rotor."""


class Operation(NamedTuple):
    """What the turbine's controller logs: (samples,) each."""

    power: Array
    """Electrical, in W."""
    speed: Array
    """The rotor's, in rad/s."""
    pitch: Array
    """The blades', in rad."""
    wind_speed: Array
    """The anemometer's, in m/s. It serves only while the rotor idles."""


class RotorLoads(NamedTuple):
    """On the tower's top, (samples,) each, with x downwind and y to its left. A moment tilts the top that way."""

    force_x: Array
    force_y: Array
    moment_x: Array
    moment_y: Array
    damping: Array
    """How much the thrust falls as the top moves downwind, in N s/m."""
    outside: Array
    """Whether the rotor turns, but at a point that the tables do not hold."""
    wind_speed: Array
    """The wind in which the tables give its torque, in m/s; the anemometer's while it idles."""

    @property
    def on_top(self) -> Array:
        """The forces along x and y, and then the moments: (samples, 4)."""
        return np.column_stack([self.force_x, self.force_y, self.moment_x, self.moment_y])


class _Aerodynamics(NamedTuple):
    wind_speed: Array
    thrust: Array
    thrust_slope: Array
    """By the wind speed, at constant speed and pitch."""
    torque_slope: Array
    outside: Array


class _Correction(NamedTuple):
    """What makes the tables give the steady operating curve: (states,) each."""

    felt_wind: Array
    """Rising: the wind in which the tables give each state's torque."""
    thrust: Array
    """The curve's over the tables'."""
    wind_speed: Array
    """Likewise."""

    def applied(self, air: _Aerodynamics) -> _Aerodynamics:
        thrust = np.interp(air.wind_speed, self.felt_wind, self.thrust)
        wind = np.interp(air.wind_speed, self.felt_wind, self.wind_speed)
        return air._replace(
            wind_speed=air.wind_speed * wind, thrust=air.thrust * thrust, thrust_slope=air.thrust_slope * thrust
        )


class Rotor(Settings):
    """A rotor upwind of the tower. Its torque gives the wind that it feels, and that wind its steady loads."""

    tables: DataFile | None = None
    """The power and thrust coefficients against pitch and tip-speed ratio, in ROSCO's format."""
    curve: DataFile | None = None
    """The steady operating curve: a CSV file with `wind_speed`, `rotor_speed`, `pitch`, `power`, and `thrust` or
    `thrust_coefficient`, with their units. It corrects the `tables`, or stands in for them."""
    radius: Annotated[Positive, Unit("m")]
    """From the shaft to a blade's tip."""
    hub_height: Annotated[Positive, Unit("m")]
    """Above the ground or the sea."""
    hub_offset: Annotated[float, Unit("m")] = 0.0
    """How far above the tower's top the shaft crosses the tower's axis."""
    inertia: Annotated[NonNegative, Unit("kg m2")] = 0.0
    """Of the rotor and the generator, about the rotor's shaft."""
    efficiency: Annotated[float, Field(gt=0, le=1)] = 1.0
    """The electrical power over the shaft's."""
    clockwise: bool = True
    """Whether it turns clockwise, seen from upwind."""
    weight_moment: Annotated[float, Unit("N m")] = 0.0
    """Of the rotor's and the nacelle's weight about the tower's axis; negative if their centre lies upwind."""
    shear_exponent: float = 0.14
    """Of the power law by which the wind grows with height. Shear tilts the rotor back and pushes it sideways."""
    thrust_factor: Positive = 1.0
    """Multiplies the tables' thrust, where a turbine with gauges has shown them to be off."""
    thrust_offset: Annotated[float, Unit("N")] = 0.0
    """Added to that thrust while the rotor runs."""
    idling_drag_area: Annotated[NonNegative, Unit("m2")] = 0.0
    """The drag coefficient times the area of the idling rotor and the nacelle. It needs a logged wind speed."""
    air_density: Annotated[Positive, Unit("kg/m3")] = 1.225
    """The air's density."""

    @model_validator(mode="after")
    def _has_aerodynamics(self) -> Self:
        if not (self.tables or self.curve):
            raise InputError("give the rotor's `tables`, its steady operating `curve`, or both")
        return self

    @property
    def disc(self) -> float:
        """Half the air's density times the rotor's area, in kg/m."""
        return float(self.air_density / 2 * np.pi * self.radius**2)

    def check_files(self) -> None:
        """Raise `InputError` if the tables or the curve cannot be read, or do not suit each other and the radius."""
        if self.tables:
            with within("tables"):
                read_rotor_tables(self.tables)
        if self.curve:
            with within("curve"):
                _correction(self)

    def turning(self, speed: Array) -> Array:
        """Whether it runs at these speeds (rad/s), rather than idles."""
        return speed * self.radius > SLOWEST_TIP_SPEED

    def running(self, power: Array, speed: Array, pitch: Array) -> Array:
        """Whether its loads come from the tables: it is `turning`, and its blades are not feathered."""
        feathered = (pitch > _tables(self).pitch[-1]) & (power <= 0)
        return self.turning(speed) & ~feathered

    def loads(self, operation: Operation, dt: float) -> RotorLoads:
        """The quasi-steady loads under `operation`, whose samples are `dt` seconds apart and have no gaps.

        The wind is the one in which the tables give the aerodynamic torque, P / (efficiency speed) + inertia speed'.
        Shear adds a wind of g z at the height z above the hub, where g = exponent wind / hub_height. With the
        thrust T and the torque Q spread evenly over the disc, that gives the moment g (dT/dU) radius^2 / 4 and
        the side force g (dQ/dU) / 2.
        """
        turning = self.running(operation.power, operation.speed, operation.pitch)
        speed = np.where(turning, operation.speed, SLOWEST_TIP_SPEED / self.radius)
        shaft_torque = turning * np.maximum(operation.power, 0) / (self.efficiency * speed)
        torque = shaft_torque + self.inertia * np.gradient(operation.speed, dt)
        air = _aerodynamics(self, torque, speed, operation.pitch)
        if self.curve:
            air = _correction(self).applied(air)

        drag = self.air_density / 2 * self.idling_drag_area * operation.wind_speed**2
        thrust = np.where(turning, air.thrust * self.thrust_factor + self.thrust_offset, drag)
        gradient = turning * self.shear_exponent * air.wind_speed / self.hub_height
        towards_y = -1 if self.clockwise else 1
        side_force = towards_y * gradient * air.torque_slope / 2
        tilting = gradient * air.thrust_slope * self.radius**2 / 4
        return RotorLoads(
            force_x=thrust,
            force_y=side_force,
            moment_x=self.weight_moment + tilting + thrust * self.hub_offset,
            moment_y=towards_y * shaft_torque + side_force * self.hub_offset,
            damping=turning * np.maximum(air.thrust_slope, 0),
            outside=turning & air.outside,
            wind_speed=np.where(turning, air.wind_speed, operation.wind_speed),
        )


def _aerodynamics(rotor: Rotor, torque: Array, speed: Array, pitch: Array) -> _Aerodynamics:
    """Find the tip-speed ratio at which the tables give `torque`, and read the thrust there."""
    tables = _tables(rotor)
    ratios = tables.tip_speed_ratio
    # With the tip's speed as the reference, the coefficients are loads at a given rotor speed.
    pressure = rotor.disc * (speed * rotor.radius) ** 2
    column, share_of_next = _pitch_position(tables, pitch)
    by_pitch = tables.power_coefficient.T / ratios**3
    torques = by_pitch[column] + share_of_next[:, None] * np.diff(by_pitch, axis=0)[column]
    torques *= (pressure * rotor.radius)[:, None]

    # A stalled rotor gives the same torque in a stronger wind, so take the weakest wind that is enough.
    enough = torques >= torque[:, None]
    last_enough = len(ratios) - 1 - np.argmax(enough[:, ::-1], axis=1)
    index = np.where(enough.any(axis=1), last_enough, np.argmax(torques, axis=1))
    index = np.minimum(index, len(ratios) - 2)

    # From here on, each quantity is taken at the two ratios about the torque: (2, samples).
    about = np.array([index, index + 1])
    torques = torques[np.arange(len(torque)), about]
    at_column = tables.thrust_coefficient[about, column]
    at_next = tables.thrust_coefficient[about, column + 1]
    thrusts = (at_column + share_of_next * (at_next - at_column)) / ratios[about] ** 2 * pressure
    winds = speed * rotor.radius / ratios[about]

    def change(values: Array) -> Array:
        return np.asarray(values[1] - values[0])

    share = np.clip((torque - torques[0]) / np.minimum(change(torques), -1e-12 * pressure), 0, 1)
    off_pitch = (pitch < tables.pitch[0]) | (pitch > tables.pitch[-1])
    return _Aerodynamics(
        wind_speed=winds[0] + share * change(winds),
        thrust=thrusts[0] + share * change(thrusts),
        thrust_slope=change(thrusts) / change(winds),
        torque_slope=change(torques) / change(winds),
        outside=off_pitch | enough[:, -1] | ~enough.any(axis=1),
    )


def _pitch_position(tables: RotorTables, pitch: Array) -> tuple[Array, Array]:
    """For each pitch, the tables' column below it, and how far it is from there to the next, from 0 to 1."""
    position = np.interp(pitch, tables.pitch, np.arange(len(tables.pitch)))
    column = np.minimum(position.astype(int), len(tables.pitch) - 2)
    return column, position - column


def _curve(rotor: Rotor) -> OperatingCurve:
    assert rotor.curve
    curve = read_operating_curve(rotor.curve, rotor.disc)
    best = np.median(np.sort(curve.power / (rotor.efficiency * rotor.disc * curve.wind_speed**3))[-3:])
    if not BETZ_LIMIT / 3 < best < BETZ_LIMIT:
        raise InputError(
            f"{rotor.curve}: its power coefficient reaches {best:.2g}, where a rotor's reaches 0.4 to 0.5; check its "
            "units and the rotor's radius"
        )
    return curve


@remembered
def _correction(rotor: Rotor) -> _Correction:
    curve = _curve(rotor)
    torque = curve.power / (rotor.efficiency * curve.rotor_speed)
    air = _aerodynamics(rotor, torque, curve.rotor_speed, curve.pitch)
    held = np.flatnonzero(~air.outside & (air.thrust > 0))
    held = held[np.argsort(air.wind_speed[held])]
    ratios = np.array([curve.thrust[held] / air.thrust[held], curve.wind_speed[held] / air.wind_speed[held]])
    if len(held) < len(torque) / 2 or np.abs(np.median(np.log(ratios), axis=1)).max() > np.log(CURVE_FACTOR):
        other = "the rotor's tables" if rotor.tables else "any rotor of this radius"
        raise InputError(f"{rotor.curve}: its states do not fit {other}; check its units and the rotor's radius")
    return _Correction(air.wind_speed[held], *ratios)


@remembered
def _tables(rotor: Rotor) -> RotorTables:
    """On the fine grid: those that are given, or else those that the curve suggests."""
    from scipy.interpolate import RectBivariateSpline

    if rotor.tables:
        coarse = read_rotor_tables(rotor.tables)
    else:
        coarse = fitted_tables(_curve(rotor), rotor.radius, rotor.disc, rotor.efficiency)
    pitch = np.linspace(coarse.pitch[0], coarse.pitch[-1], FINE_GRID)
    ratios = np.geomspace(coarse.tip_speed_ratio[0], coarse.tip_speed_ratio[-1], FINE_GRID)

    def resampled(coefficient: Array) -> Array:
        return np.asarray(RectBivariateSpline(coarse.tip_speed_ratio, coarse.pitch, coefficient)(ratios, pitch))

    return RotorTables(pitch, ratios, resampled(coarse.power_coefficient), resampled(coarse.thrust_coefficient))
