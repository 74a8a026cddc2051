"""The colour of a simulated sensor's noise."""

import numpy as np

from vsense.errors import InputError
from vsense.loads.base import Signal
from vsense.loads.matern import Coloured
from vsense.loads.white import White
from vsense.records.setup import Sensor, Setup
from vsense.settings import Interval
from vsense.statespace.process import Process, band_pass, matern


class BandNoise(Coloured):
    """White noise through two equal filters whose half-power points are the ends of `band`, with unit variance."""

    band: Interval
    """The lower and the upper frequency, in Hz."""

    @property
    def process(self) -> Process:
        low, high = self.band
        if not low:
            return matern("3/2", 1.0, time_scale=np.sqrt(3) / (2 * np.pi * high))
        centre = np.sqrt(low * high)
        return band_pass(centre, (high - low) / centre, 1.0)


def unit_noise(sensor: Sensor) -> Signal:
    """A signal of unit variance with the colour of the sensor's noise."""
    if sensor.noise_band is None:
        return White(std=1.0)
    return BandNoise(band=sensor.noise_band)


def check_colours(setup: Setup, dt: float) -> None:
    """Raise `InputError` unless the sensors' noise can be drawn as stated, every `dt` seconds."""
    for name, sensor in setup.sensors.items():
        if sensor.noise_band and sensor.noise_band[1] > 0.5 / dt:
            message = f"{sensor.noise_band[1]:g} Hz is above half the sampling rate of {1 / dt:g} Hz"
            raise InputError(message, "sensors", sensor.key(name), "noise_band")
    for i, correlation in enumerate(setup.noise_correlation):
        first, *others = correlation.sensors
        for other in others:
            if setup.sensors[other].noise_band != setup.sensors[first].noise_band:
                message = f"'{first}' and '{other}' need the same noise_band, for their noise to be correlated"
                raise InputError(message, "noise_correlation", i)
