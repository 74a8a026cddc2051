"""The sensors that show a tower's modes, and their spectra.

The modes are taken from side to side, where the rotor adds little damping and its controller no stiffness.
"""

from typing import Literal, NamedTuple, Self

import numpy as np

from vsense.case.scenario import Scenario
from vsense.records.base import Samples
from vsense.records.outputs import Sensor
from vsense.records.rings import AXES, resolved_samples, resolved_sensors
from vsense.signals.gaps import interpolate_gaps
from vsense.signals.spectra import tukey, windowed_spectrum
from vsense.statespace.arrays import Array
from vsense.turbine.nacelle import UNTURNED_YAW
from vsense.turbine.response import rotated

MOST_MISSING = 0.2
"""A sensor that lacks a larger share of the record is not used."""
TAPERED = 0.05
"""The share of the record at each end over which the window rises."""


class SideSensors(NamedTuple):
    """With rings resolved, and in the order in which they show the first mode, from the best on."""

    sensors: dict[str, Sensor]
    axis: Literal["x", "y"] | None
    """Along which of the nacelle's axes they all read. None if each has a compass heading of its own."""

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """Those that read side to side, or failing those fore and aft, or failing those all."""
        ranked = dict(sorted(resolved_sensors(scenario.sensors).items(), key=lambda item: _rank(item[1])))
        for axis in reversed(AXES):
            along = {name: sensor for name, sensor in ranked.items() if _reads_along(sensor, AXES.index(axis))}
            if along:
                return cls(along, axis)
        return cls(ranked, None)


def height_of(sensor: Sensor) -> float:
    return sensor.number("a height, in m")


def fourier_lines(scenario: Scenario, samples: Samples, yaw: Array) -> dict[str, Array]:
    """The Fourier coefficients above 0 Hz of the `SideSensors` that work, in their order.

    Args:
        scenario: With its rings as the study wrote them.
        samples: Its record.
        yaw: In degrees, (samples,).
    """
    resolved = resolved_sensors(scenario.sensors)
    readings = {}
    columns = resolved_samples(scenario.sensors, samples, scenario.checks.rings).sensors.T
    for name, values in zip(resolved, columns, strict=True):
        if np.isnan(values).mean() < MOST_MISSING and np.nanstd(values) > 0:
            readings[name] = interpolate_gaps(values) - np.nanmean(values)
    for group in {sensor.group for sensor in resolved.values() if sensor.group}:
        pair = [f"{group}_{axis}" for axis in AXES]
        on_compass = [readings.pop(name) for name in pair if name in readings]
        if len(on_compass) == len(pair):
            turned = rotated(np.column_stack(on_compass), np.radians(yaw - UNTURNED_YAW))
            readings |= zip(pair, turned.T, strict=True)
    window = tukey(len(yaw), TAPERED * len(yaw))
    wanted = SideSensors.of(scenario).sensors
    return {name: windowed_spectrum(readings[name], window)[1:] for name in wanted if name in readings}


def _rank(sensor: Sensor) -> tuple[int, float]:
    """Accelerations come first. Motions are largest at the top, and strains at the foot."""
    height = height_of(sensor)
    return -sensor.derivative, -height if sensor.field == "displacement" else height


def _reads_along(sensor: Sensor, axis: int) -> bool:
    return sensor.heading is None and bool(np.isclose(abs(sensor.unit_vector()[axis]), 1))
