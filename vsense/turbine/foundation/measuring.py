"""The survey of one file: the tower's first two frequencies, and what its mode shapes say of the foundation."""

import numpy as np
from scipy.fft import rfftfreq

from vsense.cache.physics import observed, record_stage
from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store, as_bytes
from vsense.case.scenario import Scenario
from vsense.records.base import Samples
from vsense.records.outputs import Sensor
from vsense.statespace.arrays import Array
from vsense.turbine.foundation.resonance import Peak, Spectrum, strongest_peak
from vsense.turbine.foundation.sensors import SideSensors, fourier_lines, height_of
from vsense.turbine.foundation.shapes import Lines, frequency_by_shapes
from vsense.turbine.foundation.soil import Foundations, tower_of
from vsense.turbine.foundation.vibration import Frequency, Vibration
from vsense.turbine.nacelle import Nacelle
from vsense.turbine.response import top_height

FIRST_RANGE = np.array([0.6, 1.6])
"""The first frequency is sought between these multiples of the model's."""
BEYOND_RIGID = 1.2
"""It is also sought up to this multiple of the model's on rigid soil, since a guess of the soil may be far too soft."""
SECOND_RANGE = np.array([0.7, 1.45])
"""The second is sought between these multiples of the one that the first leads to expect."""
SECOND_MODE_HEIGHTS = (0.15, 0.8)
"""The shares of the tower's height between which a sensor sees the second mode. The top is near its node."""
BEST_SECOND_HEIGHT = 0.6
FEWEST_CYCLES = 12
"""A record with fewer periods of the first mode says nothing of it."""


def vibration_stage(scenario: Scenario) -> Stage:
    """The survey of a turbine's file. `FileVibration.of` reads its arrays."""
    nacelle = scenario.analyses["turbine"]
    assert isinstance(nacelle, Nacelle)
    record = record_stage(scenario.record, scenario)

    def compute(store: Store | None) -> Arrays:
        samples = observed(scenario.record, scenario, store)
        vibration = measure(scenario, samples, nacelle.yaw_history(samples), Foundations.of(scenario, store))
        return {"start": np.array(samples.start), "vibration": as_bytes(vibration.model_dump_json())}

    readings = [record.settings, scenario.record, list(scenario.sensors.items()), nacelle.yaw, nacelle.used_yaw_offset]
    readings.append(scenario.checks.rings)
    return Stage(["vibration", readings, scenario.structure, scenario.model_error], compute, (record,))


def measure(scenario: Scenario, samples: Samples, yaw: Array, foundations: Foundations) -> Vibration:
    """What one record shows.

    Args:
        scenario: A turbine's.
        samples: Its record.
        yaw: In degrees, (samples,).
        foundations: Its model's.
    """
    if len(samples.time) * samples.dt * foundations.stated[0] < FEWEST_CYCLES:
        return Vibration()
    sensors, axis = SideSensors.of(scenario)
    lines = fourier_lines(scenario, samples, yaw)
    frequencies = rfftfreq(len(samples.time), samples.dt)[1:]
    speeds = np.abs(samples.conditions.get("rotor_speed", np.empty(0))) / (2 * np.pi)

    def peak(name: str | None, between: Array) -> Peak | None:
        if name is None:
            return None
        acceleration = Spectrum(frequencies, np.abs(lines[name] * frequencies ** (2 - sensors[name].derivative)) ** 2)
        return strongest_peak(acceleration, between.tolist(), speeds[np.isfinite(speeds)])

    between = np.maximum(FIRST_RANGE * foundations.stated[0], [0.0, BEYOND_RIGID * foundations.frequencies[-1, 0]])
    first = _frequency(peak(next(iter(lines), None), between))
    if first is None:
        return Vibration()
    expected = foundations.second_for(first.value)
    second = peak(_nearest_the_middle(scenario, {name: sensors[name] for name in lines}), SECOND_RANGE * expected)
    by_shapes = None
    if axis and len(lines) > 1:
        places = [list(sensors).index(name) for name in lines]
        working = Lines(frequencies, np.column_stack(list(lines.values())), places)
        by_shapes = frequency_by_shapes(foundations, working, first.value, second)
    return Vibration(first=first, second=_frequency(second), by_shapes=by_shapes, side_to_side=axis == "y")


def _frequency(peak: Peak | None) -> Frequency | None:
    return Frequency.rounded(*peak.resonance) if peak and peak.resonance else None


def _nearest_the_middle(scenario: Scenario, sensors: dict[str, Sensor]) -> str | None:
    """The sensor that shows the second mode best, if any does. A gauge shows the blades' modes more strongly."""
    foot = tower_of(scenario).start
    low, high = SECOND_MODE_HEIGHTS
    ranks = {}
    for name, sensor in sensors.items():
        share = (height_of(sensor) - foot) / (top_height(scenario) - foot)
        if low < share < high and sensor.field == "displacement":
            ranks[name] = (-sensor.derivative, abs(share - BEST_SECOND_HEIGHT))
    return min(ranks, key=ranks.__getitem__, default=None)
