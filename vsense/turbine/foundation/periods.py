"""Divide a campaign where its foundation has changed for good, and pool the files of each period.

A file is a row of three logarithms: of the `first` and the `second` frequency, and of the one `by_shapes`.
"""

import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vsense.statespace.arrays import Array
from vsense.turbine.foundation.vibration import FORE_AFT_ERROR, Frequency, Vibration

FIELDS = ("first", "second", "by_shapes")
SCATTER = np.array([0.003, 0.02, 0.0])
"""The share by which each differs from file to file beyond its own error, with the tide and the blades' pitch."""
SEASONS = np.array([0.002, 0.015, 0.002])
"""The share by which their means over many files differ without a change of the foundation."""
CHANGE = 25.0
"""The sum of their squared differences, in standard deviations, that shows a change."""
MOST_SUPPORT = np.array([np.inf, 9.0, 9.0])
"""What each may add to that sum. The first frequency itself must move, or a failing sensor would look like scour."""
NEIGHBOURS = 2
"""A file is compared with so many on each side. A change that is over sooner is not a lasting one."""
STRAY = 4.0
"""A value that is so many standard deviations from the median of those is not pooled."""


class Series(NamedTuple):
    """The files in time order, (files, 3) each."""

    values: Array
    weights: Array
    """One over the variance; zero where a value is missing."""

    @classmethod
    def of(cls, vibrations: Sequence[Vibration]) -> Self:
        values = np.zeros((len(vibrations), len(FIELDS)))
        weights = np.zeros_like(values)
        for row, vibration in enumerate(vibrations):
            scatter = SCATTER if vibration.side_to_side else np.hypot(SCATTER, FORE_AFT_ERROR)
            for column, name in enumerate(FIELDS):
                if found := getattr(vibration, name):
                    values[row, column] = np.log(found.value)
                    weights[row, column] = 1 / (found.error**2 + scatter[column] ** 2)
        return cls(values, weights)

    def part(self, files: slice) -> "Series":
        return Series(self.values[files], self.weights[files])

    def without_strays(self) -> "Series":
        """The first and the last file always stay, since nothing shows yet whether what they say will last."""
        known = np.where(self.weights > 0, self.values, np.nan)
        padded = np.pad(known, [(NEIGHBOURS, NEIGHBOURS), (0, 0)], mode="edge")
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # Of a window without any value.
            usual = np.nanmedian(sliding_window_view(padded, 2 * NEIGHBOURS + 1, axis=0), axis=2)
        is_stray = (known - usual) ** 2 * self.weights > STRAY**2
        return Series(self.values, np.where(is_stray, 0.0, self.weights))

    def running(self) -> "Series":
        """Row n pools the files up to n."""
        weights = np.cumsum(self.weights, axis=0)
        sums = np.cumsum(self.weights * self.values, axis=0)
        return Series(np.divide(sums, weights, out=np.zeros_like(sums), where=weights > 0), weights)


def periods(series: Series) -> list[slice]:
    """The runs of files between lasting changes, by binary segmentation."""
    found = []
    pending = [slice(0, len(series.values))]
    while pending:
        files = pending.pop()
        count = _files_before_change(series.part(files))
        if count:
            pending += [slice(files.start + count, files.stop), slice(files.start, files.start + count)]
        else:
            found.append(files)
    return found


def running_pools(series: Series, side_to_side: bool) -> Iterator[Vibration]:
    """What the first file shows, then the first two together, and so on."""
    pooled = series.running()
    counts = np.cumsum(series.weights > 0, axis=0)
    for values, weights, count in zip(*pooled, counts, strict=True):
        # The errors of the shapes are the sensors' and the model's, so they are the same in every file.
        shared = np.array([1, 1, count[2]])
        fields = {
            name: Frequency.rounded(np.exp(values[i]), np.sqrt(shared[i] / weights[i]))
            for i, name in enumerate(FIELDS)
            if weights[i]
        }
        yield Vibration(**fields, side_to_side=side_to_side)


def differ(one: Vibration, other: Vibration) -> bool:
    """Whether they are of different foundations."""
    return bool(_evidence(Series.of([one]), Series.of([other]))[0] > CHANGE)


def _files_before_change(series: Series) -> int:
    """How many files precede the likeliest change; 0 if there is none."""
    if len(series.values) < 2:
        return 0
    before = series.running().part(slice(-1))
    after = series.part(slice(None, None, -1)).running().part(slice(-2, None, -1))
    is_change = _evidence(before, after) > CHANGE
    if not is_change.any():
        return 0
    likelihood = _squared_differences(before, after, floor=np.zeros(len(FIELDS))).sum(axis=1)
    return 1 + int(np.argmax(np.where(is_change, likelihood, -1)))


def _evidence(one: Series, other: Series) -> Array:
    return np.asarray(np.minimum(_squared_differences(one, other, SEASONS), MOST_SUPPORT).sum(axis=1))


def _squared_differences(one: Series, other: Series, floor: Array) -> Array:
    """In standard deviations, row by row; zero where either lacks a value."""
    with np.errstate(divide="ignore"):
        variance = 1 / one.weights + 1 / other.weights + floor**2
    return np.asarray((one.values - other.values) ** 2 / variance)
