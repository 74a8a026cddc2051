"""The interface of a record."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple

import numpy as np

from vsense.quality.findings import Finding
from vsense.records.setup import Setup
from vsense.settings import Kind
from vsense.statespace.arrays import Array, nonzero
from vsense.structures.plant import Plant

NOISELESS = 1e-6
"""A filter needs some noise: a sensor without any is assumed to have this share of its signal."""
UNKNOWN_NOISE = 0.02
"""The first guess of a noise that the study does not give, as a share of the signal."""


class Statistics(NamedTuple):
    """One operating condition over a record, in SI units. All are NaN if it has no value there.

    An angle's mean is taken on the circle. It lies in [0, 2 pi) unless the file holds negative angles, and the
    other figures are those of the deviations from it, so `least` and `most` may lie outside that range.
    """

    mean: float
    std: float
    least: float
    most: float
    unit: str
    """The SI unit; `rad` marks an angle. Empty if the file states none."""


class Share(NamedTuple):
    """What one channel of a sensor with `headings` adds to the two readings that stand for that sensor."""

    group: str
    readings: Array
    """(samples, 2), for `GROUP_x` and `GROUP_y`."""


class Samples(NamedTuple):
    """Histories in SI units, one row per sample. NaN marks gaps and missing references."""

    time: Array
    """Seconds from the record's first sample: (samples,)."""
    dt: float
    """The sampling step, in seconds."""
    sensors: Array
    """The readings: (samples, sensors)."""
    known: Array
    """The known inputs: (samples, known inputs)."""
    reference: Array
    """The true values of the targets, the unknown inputs and the parameters: (samples, estimated)."""
    noise: Array
    """The standard deviation that the estimator assumes for each sensor."""
    warnings: tuple[str, ...] = ()
    """What was found wrong with the channels, as sentences."""
    start: float = np.nan
    """The date of the first sample, in seconds since 1970 (UTC). NaN if the record has none."""
    conditions: Mapping[str, Array] = MappingProxyType({})
    """Operating conditions such as the yaw, by name: each (samples,), never filtered or detrended."""
    statistics: Mapping[str, Statistics] = MappingProxyType({})
    """Each condition's mean and spread over the whole record."""
    shares: Mapping[str, Share] = MappingProxyType({})
    """By channel, for the sensors with `headings` that have no channel to spare, and so cannot check themselves."""
    findings: tuple[Finding, ...] = ()
    """The data behind those of the `warnings` that vsense itself has added."""

    def with_findings(self, *findings: Finding) -> "Samples":
        """A copy with further warnings."""
        return self._replace(findings=(*self.findings, *findings), warnings=(*self.warnings, *map(str, findings)))


class Record(Kind):
    """Subclass this to add a source of data. `acquire` is cached and shared; `observe` runs in every case."""

    package = "vsense.records"
    kinds: ClassVar[tuple[str, ...]] = ("simulated", "measured", "stationary")
    sampled: ClassVar[bool] = True
    """Whether it has samples, and not only a spectrum."""

    def check(self, setup: Setup) -> None:
        """Raise `InputError`, with a key from the top of the study, if the set-up does not fit. Must be quick."""

    def check_data(self, setup: Setup) -> None:
        """As `check`, for what needs files to be read. It is skipped for cached cases."""

    @property
    def long(self) -> bool:
        """Whether it is too long for memory, and comes in `blocks`."""
        return False

    def size(self) -> float:
        """Roughly how many samples it has, to size cluster jobs by."""
        return 0

    def source(self, setup: Setup) -> Any:
        """All the settings that `acquire` depends on."""
        return self

    def acquire(self, setup: Setup, truth: Plant) -> dict[str, Array]:
        """Do the heavy work of reading or simulating. Cases with the same `source` share the arrays."""
        return {}

    @abstractmethod
    def observe(self, setup: Setup, truth: Plant, acquired: Mapping[str, Array]) -> Any:
        """What the set-up's sensors read, from the arrays of `acquire`: `Samples`, if the record is `sampled`."""

    def blocks(self, setup: Setup) -> Iterator[tuple[Samples, slice]]:
        """Overlapping parts of a `long` record, each with the rows that are its own."""
        raise NotImplementedError


class NoiseLevels(NamedTuple):
    """Standard deviations, (sensors,) each, in the sensors' units."""

    true: Array
    assumed: Array
    """What the estimator is told."""


def noise_levels(setup: Setup, signal_std: Array) -> NoiseLevels:
    """Each sensor's noise, given the standard deviation of its signal: (sensors,)."""
    sensors = setup.sensors.values()
    absolute = np.array([sensor.noise or 0.0 for sensor in sensors])
    relative = np.array([sensor.noise_ratio or 0.0 for sensor in sensors])
    true = np.hypot(absolute, signal_std * relative)
    assumed = np.array([sensor.assumed_noise or level for sensor, level in zip(sensors, true, strict=True)])
    fallback = np.array([UNKNOWN_NOISE if sensor.noise_unknown else NOISELESS for sensor in sensors])
    return NoiseLevels(true, np.where(assumed > 0, assumed, fallback * nonzero(signal_std)))


def with_gaps(setup: Setup, time: Array, readings: Array) -> Array:
    """Write NaN into `readings` (samples, sensors) during each sensor's `gaps`, and return it."""
    for column, sensor in zip(readings.T, setup.sensors.values(), strict=True):
        for start, end in sensor.gaps:
            column[(time >= start) & (time < end)] = np.nan
    return readings
