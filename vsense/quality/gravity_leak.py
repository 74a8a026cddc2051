"""Notice a sensor of kind `acceleration` that is a real accelerometer, and reads gravity times the tilt too.

In a mode with the displacement x and the tilt t at the sensor, the reading is -(omega^2 x + g t). Below the frequency
at which the two terms are equal, an acceleration's spectrum falls as omega^4, and an accelerometer's stays level.
"""

import numpy as np

from vsense.errors import InputError
from vsense.quality.findings import Finding
from vsense.records.base import Samples
from vsense.records.outputs import Sensor
from vsense.signals.band_spectra import HIGHEST
from vsense.signals.gaps import interpolate_gaps
from vsense.signals.spectra import windowed_spectrum
from vsense.structures.plant import Plant

LEVEL = 0.3
"""The spectrum counts as level if, far below that frequency, it keeps this share of what it has there."""
ABOVE_NOISE = 10.0
"""It must also be this many times the noise's, which the quietest part of the spectrum shows if it is not stated."""
PARTS = 10
"""Into which the spectrum is cut to find the quietest."""
FEWEST_LINES = 4


def gravity_leak(sensors: dict[str, Sensor], plant: Plant, samples: Samples) -> list[Finding]:
    """A warning that names the sensors which seem to feel gravity, if there are any."""
    names = [
        name
        for column, (name, sensor) in enumerate(sensors.items())
        if sensor.kind == "acceleration" and _stays_level(samples, column, _crossover(sensor, plant), sensor)
    ]
    return [Finding("gravity_in_acceleration", tuple(names))] if names else []


def _crossover(sensor: Sensor, plant: Plant) -> float:
    """The frequency, in Hz, below which gravity would outweigh the motion; zero if the structure has no tilt there."""
    real = sensor.model_copy(update={"kind": "accelerometer"})
    try:
        real.check(plant.structure)
    except InputError:
        return 0.0
    by_kind = {"acceleration": np.zeros(len(plant.modes.omega)), "rotation": np.zeros(len(plant.modes.omega))}
    for weight, point, _ in real.parts():
        by_kind[point.kind] += weight * plant.structure.row(point) @ plant.modes.shapes
    motion = np.abs(by_kind["acceleration"])
    gravity = np.abs(by_kind["rotation"])
    softest = int(np.argmax(motion / np.where(plant.modes.omega > 0, plant.modes.omega, np.inf)))
    return float(np.sqrt(gravity[softest] / motion[softest]) / (2 * np.pi)) if motion[softest] else 0.0


def _stays_level(samples: Samples, column: int, crossover: float, sensor: Sensor) -> bool:
    count = len(samples.time)
    frequencies = np.fft.rfftfreq(count, samples.dt)
    # The window spreads a constant and a trend over the first lines.
    slow = (np.arange(len(frequencies)) > 2) & (frequencies < crossover / 3)
    near = (frequencies >= crossover) & (frequencies < 1.5 * crossover)
    readings = samples.sensors[:, column]
    if min(slow.sum(), near.sum()) < FEWEST_LINES or np.isnan(readings).mean() > 0.01:
        return False
    readings = interpolate_gaps(readings)
    power = np.abs(windowed_spectrum(readings - readings.mean())) ** 2
    level = power[slow].mean()
    noise = samples.noise[column] ** 2
    if sensor.noise_unknown:
        unfiltered = power[frequencies < HIGHEST / samples.dt]
        parts = np.array_split(unfiltered, min(PARTS, len(unfiltered)))
        noise = max(noise, min(part.mean() for part in parts))
    return bool(level > LEVEL * power[near].mean() and level > ABOVE_NOISE * noise)
