"""From readings to an estimate with its band: tune, smooth, and join the parts of a long record."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

import numpy as np

from vsense.filtering.results import ErrorBudget, Estimate
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.model import Model
from vsense.unnamed_loads.band import band, needs_stiffness
from vsense.unnamed_loads.frequency import frequency_ratio
from vsense.unnamed_loads.settings import UnnamedLoads
from vsense.unnamed_loads.smoother import smooth
from vsense.unnamed_loads.spectrum import Spectrum
from vsense.unnamed_loads.tuning import tune

LONGEST_PART = 2**17
"""Samples. A longer record is estimated in parts, which bounds the memory."""
MOST_PAIRS = 2**24
"""A part is shorter if its samples times the square of the number of sensors would exceed this."""
OVERLAP = 2**13
"""Neighbouring parts fade into each other over this many samples."""


@dataclass(frozen=True)
class UnnamedLoadSmoother:
    """The estimator for one model and one record.

    Attributes:
        model: Continuous, with its `modal_loads`, and with its modes as they were tuned.
        settings: What is assumed.
        readings: (samples, m), with NaN in gaps.
        known_response: What the known inputs alone do to the sensors and then the targets, (samples, m + q).
        named_only: Gives the estimate under the named inputs alone. It is called only if they explain the sensors.
        tune_below: The highest frequency to tune on, in Hz.
        cutoff: What is slower than this, in Hz, is left out of the estimate.
    """

    model: Model
    settings: UnnamedLoads
    readings: Array
    known_response: Array
    named_only: Callable[[], Array]
    tune_below: float = np.inf
    cutoff: float | None = None

    def estimate(self) -> Estimate:
        """The targets and the unknown inputs."""
        count, m = self.readings.shape
        longest = min(LONGEST_PART, max(MOST_PAIRS // m**2, 4 * OVERLAP))
        parts = ceil((count - OVERLAP) / (longest - OVERLAP))
        if parts <= 1:
            return self._part(slice(None))
        columns = self.model.target_count + self.model.inputs.size
        joined = np.zeros((count, 2 * columns + m))
        total = np.zeros((count, 1))
        budgets = []
        mismatches = []
        edges = np.linspace(0, count - OVERLAP, parts + 1).astype(int)
        for first, stop in zip(edges[:-1], edges[1:] + OVERLAP, strict=True):
            part = self._part(slice(first, stop))
            rising = np.minimum(np.arange(1, stop - first + 1), OVERLAP)[:, None]
            weight = np.minimum(rising, rising[::-1])
            joined[first:stop] += weight * np.hstack([part.mean, part.std, np.asarray(part.innovations)])
            total[first:stop] += weight
            budgets.append(part.budget)
            mismatches.append(part.mismatch)
        mean, std, innovations = np.hsplit(joined / total, [columns, 2 * columns])
        budget = ErrorBudget(*np.mean(np.array(budgets), axis=0))
        mismatch = float(np.mean(mismatches))
        return Estimate(mean, std, innovations, _reading_count(self.readings), mismatch=mismatch, budget=budget)

    def _part(self, rows: slice) -> Estimate:
        model = self.model
        at_sensors, at_targets = np.hsplit(self.known_response[rows], [model.sensor_count])
        y = self.readings[rows] - at_sensors
        sensor_std = np.ma.masked_invalid(y).std(axis=0).filled(0.0)
        varies = np.fmax.reduce(y) > np.fmin.reduce(y)
        sensor_std = np.where(varies, sensor_std, nonzero(model.sensor_noise))
        spectrum = Spectrum(model, self.settings, sensor_std, len(y) * model.dt)
        tuned = tune(spectrum, y, self.tune_below)
        smoothed = smooth(tuned, y, self.cutoff)

        mean = smoothed.mean
        mean[:, : model.target_count] += at_targets
        shift = np.zeros_like(mean)
        if tuned.share_of_named:
            shift = tuned.share_of_named * np.nan_to_num(self.named_only()[rows] - mean)
            mean += shift

        std, budget = band(spectrum, smoothed, mean, self._frequency_ratio(spectrum, y) ** 2)
        # The band is about the smoother's own mean.
        std = np.hypot(std, shift)
        budget = budget._replace(loads=budget.loads + shift.var(axis=0), mean=budget.mean + shift.mean(axis=0) ** 2)
        mismatch = float(np.sqrt(np.median(tuned.sizes.errors.mismatch)))
        return Estimate(mean, std, smoothed.innovations, _reading_count(y), mismatch=mismatch, budget=budget)

    def _frequency_ratio(self, spectrum: Spectrum, y: Array) -> float:
        """The first natural frequency over the given one: as tuned, or else as sought here if a target needs it."""
        assert self.model.modal_loads
        tuned = float(spectrum.modes.omega[0] / self.model.modal_loads.omega[0])
        if np.isclose(tuned, 1) and needs_stiffness(spectrum)[: self.model.target_count].any():
            return frequency_ratio(spectrum, y, self.tune_below)
        return tuned


def _reading_count(y: Array) -> int:
    return int(np.count_nonzero(~np.isnan(y)))
