"""The interface of a record."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple

import numpy as np

from vsense.records.setup import Setup
from vsense.settings import Kind
from vsense.statespace.arrays import Array, nonzero
from vsense.structures.plant import Plant

NOISELESS = 1e-6
"""A filter needs some noise: a sensor without any is assumed to have this share of its signal."""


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


class Samples(NamedTuple):
    """Histories in SI units, one row per sample. NaN marks gaps and missing references."""

    time: Array
    dt: float
    sensors: Array
    known: Array
    reference: Array
    """Of the targets, the unknown inputs and the parameters."""
    noise: Array
    """The standard deviation that the estimator assumes for each sensor."""
    warnings: tuple[str, ...] = ()
    """What was found wrong with the channels."""
    start: float = np.nan
    """The date of the first sample, in seconds since 1970 (UTC). NaN if the record has none."""
    conditions: Mapping[str, Array] = MappingProxyType({})
    """Operating conditions such as the yaw, by name: each (samples,), never filtered or detrended."""
    statistics: Mapping[str, Statistics] = MappingProxyType({})
    """Each condition's mean and spread over the whole record."""


class Record(Kind):
    """Subclass this to add a source of data. `acquire` is cached and shared; `observe` runs in every case."""

    package = "vsense.records"
    kinds: ClassVar[tuple[str, ...]] = ("simulated", "measured", "stationary")
    sampled: ClassVar[bool] = True

    def check(self, setup: Setup) -> None:
        """Raise `InputError`, with a key from the top of the study, if the set-up does not fit. Must be quick."""

    def check_data(self, setup: Setup) -> None:
        """As `check`, for what needs files to be read. It is skipped for cached cases."""

    @property
    def long(self) -> bool:
        """It is too long for memory, and comes in `blocks`."""
        return False

    def size(self) -> float:
        """Roughly how many samples it has, to size cluster jobs by."""
        return 0

    def source(self, setup: Setup) -> Any:
        """All the settings that `acquire` depends on."""
        return self

    def acquire(self, setup: Setup, truth: Plant) -> dict[str, Array]:
        return {}

    @abstractmethod
    def observe(self, setup: Setup, truth: Plant, acquired: Mapping[str, Array]) -> Any:
        """`Samples`, if the record is `sampled`."""

    def blocks(self, setup: Setup) -> Iterator[tuple[Samples, slice]]:
        """Overlapping parts of a `long` record, each with the rows that are its own."""
        raise NotImplementedError


def noise_levels(setup: Setup, signal_std: Array) -> tuple[Array, Array]:
    """Each sensor's true noise, and the noise that the estimator assumes."""
    sensors = setup.sensors.values()
    true = np.hypot([s.noise or 0.0 for s in sensors], signal_std * [s.noise_ratio or 0.0 for s in sensors])
    assumed = np.array([sensor.assumed_noise or level for sensor, level in zip(sensors, true, strict=True)])
    return true, np.where(assumed > 0, assumed, NOISELESS * nonzero(signal_std))


def with_gaps(setup: Setup, time: Array, readings: Array) -> Array:
    for column, sensor in zip(readings.T, setup.sensors.values(), strict=True):
        for start, end in sensor.gaps:
            column[(time >= start) & (time < end)] = np.nan
    return readings
