"""A simulated 5 MW turbine on a monopile, as its loggers would record it.

It is a teaching aid and a test bed, and no aeroelastic code: the rotor is a single blade element with momentum
theory, and the controller is quasi-steady. The tower moves in compass axes, so that nothing here relies on the way in
which the estimator follows the yaw.
"""

from typing import Any, NamedTuple

import numpy as np

from vsense.cache.physics import plant
from vsense.loads.force import Force
from vsense.loads.matern import Matern
from vsense.loads.moment import Moment
from vsense.loads.thrust import Thrust
from vsense.loads.waves import Waves
from vsense.records.setup import forces
from vsense.signals.resampling import low_passed
from vsense.statespace.arrays import Array
from vsense.statespace.discrete import step
from vsense.statespace.random import random_stream
from vsense.structures.base import Structure
from vsense.structures.point import Point, compass_vector

PILE = {"diameter": 6.0, "thickness": 0.06, "density": 8500.0}
TOWER: dict[str, Any] = {
    "kind": "beam",
    "start": -50.0,
    "supports": [],
    "segments": [
        *({"length": 10.0, **PILE, "soil_stiffness": stiffness} for stiffness in (2.7e9, 1.8e9, 9e8)),
        {"length": 30.0, **PILE},
        {"length": 77.6, "diameter": [6.0, 3.87], "thickness": [0.027, 0.019], "density": 8500.0},
    ],
    "masses": [{"at": 87.6, "mass": 355e3, "offset": 2.0, "rotary_inertia": 5e6}],
    "theory": "shear_flexible",
    "gravity": 9.81,
    "water": {"level": 0.0, "seabed": -20.0},
    "damping_ratio": 0.008,
    "elements": 36,
    "modes": 5,
}
"""The truth, on three layers of soil. The template's study has one layer, which is too soft, a lighter top, more
damping and fewer modes."""
TOP = 87.6
ACCELEROMETERS = {"low": 12.0, "mid": 47.0, "top": 85.0}
RING_HEIGHT = 12.0
GAUGE_HEADINGS = range(15, 360, 60)

RADIUS = 63.0
DISC = 1.225 / 2 * np.pi * RADIUS**2
"""Half the air's density times the rotor's area, in kg/m."""
INERTIA = 4.4e7
EFFICIENCY = 0.944
RATED_POWER = 5e6
SPEED_RANGE = (0.72, 1.267)
BEST_TIP_SPEED_RATIO = 7.5
CONTROL_BANDWIDTH = 0.02
"""In Hz. The speed and the pitch follow the wind below this."""
IDLING_DRAG_AREA = 65.0
WEIGHT_MOMENT = -1.4e6
HUB_OFFSET = 2.0
CHANGE_TIME = 30.0
"""In seconds. A stop or a start takes this long."""
SETTLING_TIME = 120.0
"""In seconds. It is simulated before the record begins."""

ACCELEROMETER_NOISE = 1e-3
ACCELEROMETER_BIAS = 0.03
GAUGE_NOISE = 0.3e-6
THERMAL_STRAIN = Matern(std=10e-6, time_scale=1500.0)


class Weather(NamedTuple):
    """What one record is made in. Headings are those from which the wind and the waves come, in degrees."""

    wind_speed: float
    yaw: float
    wave_height: float
    wave_period: float
    wave_heading: float
    yaw_change: float = 0.0
    """The nacelle turns by this much during the middle third of the record."""
    idling: bool = False
    changing: bool = False
    """Halfway through the record the rotor stops, or starts if it was `idling`."""
    soil: float = 1.0
    """The stiffness of the soil, over that in `TOWER`. Scour lowers it."""


class Logs(NamedTuple):
    """Columns by their headers, with one value per sample."""

    tower: dict[str, Array]
    scada: dict[str, Array]


class _Running(NamedTuple):
    """Histories of the rotor, in SI units."""

    wind: Array
    speed: Array
    pitch: Array
    power: Array
    thrust: Array
    shaft_torque: Array
    damping: Array
    demand: Array


def rotor_coefficients(ratio: Array, pitch: Array) -> tuple[Array, Array]:
    """The power and thrust coefficients at tip-speed ratios and pitches in rad.

    One element at 70 % of the radius gives Ct = lift ratio (1 - a - 0.7 ratio (pitch + twist)), and momentum
    gives Ct = 4 a (1 - a), for an axial induction a. Drag takes some of the power.
    """
    lift = 0.184 * ratio
    turned_away = lift * 0.7 * ratio * (pitch + np.radians(2.0))
    induction = (4 + lift - np.sqrt((4 - lift) ** 2 + 16 * turned_away)) / 8
    thrust = 4 * induction * (1 - induction)
    return thrust * (1 - induction) - 2.1e-4 * ratio**3, thrust


def true_tower(soil: float) -> Structure:
    """`TOWER`, with the stiffness of all its soil multiplied by `soil`."""
    segments = [{**each, "soil_stiffness": soil * each.get("soil_stiffness", 0.0)} for each in TOWER["segments"]]
    return Structure.parse({**TOWER, "segments": segments})


def simulate_turbine(weather: Weather, duration: float, dt: float, seed: int) -> Logs:
    """One record of `duration` seconds, with a sample every `dt` seconds."""
    kept = round(duration / dt)
    count = kept + round(SETTLING_TIME / dt)
    progress = (np.arange(count) - (count - kept)) / kept
    yaw = weather.yaw + weather.yaw_change * np.clip(3 * progress - 1, 0, 1)
    changed = np.clip((progress - 0.5) * duration / CHANGE_TIME, 0, 1) * weather.changing
    running = _run_rotor(weather, changed if weather.idling else 1 - changed, dt, seed)
    outputs = _shake_tower(weather, running, yaw, dt, seed)[-kept:]

    random = random_stream(seed, "sensors")
    tower = {}
    for i, level in enumerate(ACCELEROMETERS):
        for j, axis in enumerate("en"):
            error = ACCELEROMETER_BIAS * random.uniform(-1, 1) + ACCELEROMETER_NOISE * random.standard_normal(kept)
            tower[f"acc_{level}_{axis} [m/s2]"] = outputs[:, i, j] + error
    thermal = THERMAL_STRAIN.sample(kept, dt, random)
    for heading in GAUGE_HEADINGS:
        bending = -outputs[:, -2] @ compass_vector(heading)[:2]
        tower[f"strain_{heading:03} [um/m]"] = 1e6 * (bending + thermal + GAUGE_NOISE * random.standard_normal(kept))
    for j, axis in enumerate("en"):
        tower[f"mudline_{axis} [kN m]"] = outputs[:, -1, j] / 1e3

    scada = {
        "wind_speed [m/s]": running.wind,
        "rotor_speed [rpm]": running.speed * 30 / np.pi,
        "pitch [deg]": np.degrees(running.pitch),
        "power [kW]": running.power / 1e3,
        "yaw [deg]": yaw,
    }
    return Logs(tower, {name: values[-kept:] for name, values in scada.items()})


def _run_rotor(weather: Weather, demand: Array, dt: float, seed: int) -> _Running:
    """`demand` is 1 while the rotor is to run and 0 while it is to idle, with a ramp between: (samples,)."""
    count = len(demand)

    def speed_in(wind: Array | float) -> Array:
        return np.clip(BEST_TIP_SPEED_RATIO * wind / RADIUS, *SPEED_RANGE)

    # A disc with a thrust coefficient of one gives the square of the wind that the rotating blades see.
    revolutions = float(speed_in(weather.wind_speed)) / (2 * np.pi) if demand.any() else 0.0
    disc = Thrust(
        wind_speed=weather.wind_speed,
        turbulence_intensity=0.14 * (0.75 + 5.6 / weather.wind_speed),
        rotor_frequency=revolutions,
        thrust_coefficient=1.0,
        rings=3,
    )
    wind = np.sqrt(np.maximum(disc.sample(count, dt, random_stream(seed, "wind")) / DISC, 1.0))

    slow_wind = low_passed(wind, dt, CONTROL_BANDWIDTH)
    speed = low_passed(speed_in(slow_wind), dt, 2 * CONTROL_BANDWIDTH)
    pitches = np.radians(np.arange(0.0, 30.0, 0.25))
    offered, _ = rotor_coefficients((speed * RADIUS / slow_wind)[:, None], pitches)
    excess = EFFICIENCY * DISC * slow_wind[:, None] ** 3 * offered > RATED_POWER
    pitch = low_passed(pitches[np.argmin(excess, axis=1)], dt, 5 * CONTROL_BANDWIDTH)

    def thrust_in(wind: Array) -> Array:
        return np.asarray(DISC * wind**2 * rotor_coefficients(speed * RADIUS / wind, pitch)[1])

    torque = DISC * wind**3 * rotor_coefficients(speed * RADIUS / wind, pitch)[0] / speed
    shaft_torque = low_passed(torque - INERTIA * np.gradient(speed, dt), dt, 10 * CONTROL_BANDWIDTH)
    damping = np.mean(thrust_in(wind + 0.5) - thrust_in(wind - 0.5))

    # A stop is no more than a blend of the two states, so that during it the logs do not fit the rotor's tables.
    drag = 1.225 / 2 * IDLING_DRAG_AREA * wind**2
    return _Running(
        wind,
        speed=demand * speed,
        pitch=demand * pitch + (1 - demand) * np.pi / 2,
        power=demand**2 * EFFICIENCY * shaft_torque * speed,
        thrust=demand * thrust_in(wind) + (1 - demand) * drag,
        shaft_torque=demand * shaft_torque,
        damping=demand * damping,
        demand=demand,
    )


def _shake_tower(weather: Weather, running: _Running, yaw: Array, dt: float, seed: int) -> Array:
    """The accelerometers, the ring's strain and the mudline moment, towards east and north: (samples, 5, 2)."""
    count = len(yaw)
    tower = true_tower(weather.soil)
    sea = Waves(depth=20.0, significant_height=weather.wave_height, peak_period=weather.wave_period)
    points = [Point(kind="accelerometer", at=height) for height in ACCELEROMETERS.values()]
    points += [Point(kind="strain", at=RING_HEIGHT), Point(kind="moment", at=-20.0)]
    patterns = forces(tower, [Force(at=TOP), Moment(at=TOP), sea])
    states, entry, _ = plant(tower, None).equations(patterns, points, [Point(kind="velocity", at=TOP)])

    def gusts(name: str, std: float, time_scale: float) -> Array:
        """What uneven wind over the disc adds, in proportion to the wind speed."""
        signal = Matern(std=std * weather.wind_speed, time_scale=time_scale, smoothness="1/2")
        return low_passed(signal.sample(count, dt, random_stream(seed, name)), dt, 1.0)

    downwind = -np.column_stack([np.sin(np.radians(yaw)), np.cos(np.radians(yaw))])
    leftwards = downwind @ [[0, 1], [-1, 0]]
    uneven = (1e4 + 6e4 * running.demand) * gusts("tilting", 1.0, 5.0)
    tilting = WEIGHT_MOMENT + HUB_OFFSET * running.thrust + uneven
    force = running.thrust[:, None] * downwind + gusts("side force", 700.0, 3.0)[:, None] * leftwards
    moment = tilting[:, None] * downwind - running.shaft_torque[:, None] * leftwards
    waves = sea.histories(tower, count, dt, random_stream(seed, "waves"))
    loads = np.concatenate(
        [force[:, None], moment[:, None], -waves[:, :, None] * compass_vector(weather.wave_heading)[:2]], axis=1
    )

    exact = step(states.state, entry.state, dt)
    motion = np.zeros((count, states.size, 2))
    motion[0] = -np.linalg.solve(states.state, entry.state @ loads[0])
    top_velocity = states.target[0]
    for k in range(count - 1):
        ahead = exact.transition @ motion[k] + exact.held @ loads[k] + exact.ramp @ (loads[k + 1] - loads[k])
        # The rotor resists the top's motion along the wind, whichever way that is now.
        drag = -running.damping[k + 1] * (top_velocity @ ahead @ downwind[k + 1]) * downwind[k + 1]
        loads[k + 1, 0] += drag
        motion[k + 1] = ahead + np.outer(exact.ramp[:, 0], drag)
    return np.asarray(states.sensor @ motion + entry.sensor @ loads)
