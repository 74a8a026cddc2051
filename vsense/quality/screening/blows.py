"""Tell a blow from a spike. The two can look alike in an accelerometer, but a blow changes the motion that follows."""

from functools import cached_property

import numpy as np

from vsense.quality.screening.timeline import Timeline, resolution, typical
from vsense.quality.settings import ScreeningLimits
from vsense.signals.gaps import interpolate_gaps
from vsense.statespace.arrays import Array

ORDER = 8
"""How many of the latest samples a forecast uses."""
MEANS = (16, 32, 64, 128)
"""It also uses the means of this many, which carry the course of a signal that is sampled finely."""
HORIZONS = np.array([2, 3, 4, 6, 9, 13, 19, 28, 42, 63, 94, 141])
"""How many samples ahead the forecasts reach."""
PROMPT = 6
"""A failure within this many samples is due to what happened at the forecast's origin."""
GROWTH = 4.0
"""A later one only if it has grown: one that is this many times all earlier errors belongs to a later event."""
FITTED = 2000
"""At most this many samples, spread over the channel, fit the forecasts."""
CALMEST = 0.4
"""Forecasts are expected to be as good as just before, but to err by at least this share of their usual error."""
RECENT = 64
"""How many forecasts, and four more per sample of their horizon, tell how good they were just before."""


class BlowDetector:
    """Tells whether the structure was struck at some time, by whether one sensor then left its forecast course.

    The forecasts are linear in the samples before that time, and fitted to the whole channel by least squares.

    Args:
        line: The sensor's channel.
        suspect: True for the samples that may be spikes. They are no evidence either way.
        limits: They say when a forecast has failed.
    """

    def __init__(self, line: Timeline, suspect: Array, limits: ScreeningLimits) -> None:
        self.limits = limits
        values = np.where(suspect, np.nan, line.values - typical(line.values))
        self.line = line._replace(values=values)
        self._future = np.pad(values, (0, HORIZONS[-1]), constant_values=np.nan)
        self._past = np.pad(interpolate_gaps(values), (MEANS[-1], 0), mode="edge")
        self._sums = np.cumsum(self._past)
        origins = np.arange(0, len(values), 1 + len(values) // FITTED)
        self._fitted = origins[~np.isnan(values[origins])]

    def is_struck(self, begin: float, end: float, patient: bool) -> bool:
        """Whether forecasts made just before the time `begin` fail after the time `end`.

        Only if `patient` does a failure count that takes time to grow out of the noise.
        """
        origin = self.line.row(begin) - 2
        if origin < ORDER:
            return self._starts_ringing(self.line.row(end) + 1)
        if origin >= len(self.line.values) or np.isnan(self.line.values[origin]) or not self._least_errors.all():
            return False
        errors = np.nan_to_num(self._errors(np.array([origin]))[0])
        if (errors <= self.limits.blow * self._least_errors).all():
            return False
        surprises = errors / np.maximum(self._recent_errors(origin), self._least_errors)
        earlier = np.append(0.0, np.maximum.accumulate(surprises)[:-1])
        grown = surprises < GROWTH * earlier
        prompt = PROMPT + self.line.row(end) - self.line.row(begin) >= HORIZONS
        return bool(((surprises > self.limits.blow) & (prompt | (patient & grown))).any())

    def _regressors(self, origins: Array) -> Array:
        """The latest samples and the means up to each origin: (origins, ORDER + means)."""
        last = origins[:, None] + MEANS[-1]
        counts = np.array(MEANS)
        return np.hstack([self._past[last - np.arange(ORDER)], (self._sums[last] - self._sums[last - counts]) / counts])

    @cached_property
    def _weights(self) -> Array:
        outcomes = np.nan_to_num(self._future[self._fitted[:, None] + HORIZONS])
        return np.asarray(np.linalg.lstsq(self._regressors(self._fitted), outcomes)[0])

    def _errors(self, origins: Array) -> Array:
        """The magnitude of the error of each forecast from these samples: (origins, horizons)."""
        return np.abs(self._future[origins[:, None] + HORIZONS] - self._regressors(origins) @ self._weights)

    @cached_property
    def _least_errors(self) -> Array:
        """The smallest median error that can be expected at each horizon, if only from rounding."""
        medians = np.array([typical(errors) for errors in self._errors(self._fitted).T])
        return np.maximum(CALMEST * medians, resolution(np.abs(np.diff(self.line.values))) / 2)

    def _recent_errors(self, origin: int) -> list[float]:
        """At each horizon, the median error of the forecasts that ended just before `origin`."""
        errors = self._errors(np.arange(max(origin - RECENT - 5 * HORIZONS[-1], 0), origin))
        medians = []
        for horizon, column in zip(HORIZONS, errors.T, strict=True):
            ended = column[:-horizon][-RECENT - 4 * horizon :]
            medians.append(typical(ended) if ended.size else np.inf)
        return medians

    def _starts_ringing(self, row: int) -> bool:
        """At the start of a record nothing can be forecast, so the motion is compared with that of the rest."""
        steps = np.abs(np.diff(self.line.values))
        return row >= 0 and typical(steps[row : row + RECENT]) > self.limits.stands_out * typical(steps)
