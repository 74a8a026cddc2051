"""From the damage in a campaign's files to the life of the structure. docs/lifetime.md gives the method."""

from itertools import combinations, pairwise
from math import gamma
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.diagnostics.scores import BAND
from vsense.errors import InputError
from vsense.settings import NonNegative, Pair, Positive, Settings, Unit
from vsense.statespace.arrays import Array, nonzero

YEAR = 365.25 * 86400
WEATHER_SPAN = 3 * 3600
"""In s. Files within one such span share their weather, so they count as one sample of their bin."""
USUAL_SCATTER = 0.75
"""The coefficient of variation of a file's damage within its bin that is assumed until the files tell otherwise.
It is that of a damage-equivalent load which scatters by 15 %, on a slope of 5."""
PRIOR_FILES = 4
"""How many files' worth of evidence the assumed scatter is given."""
WIND_BINS = [float(edge) for edge in range(0, 32, 2)]


class Weibull(Settings):
    """The long-term distribution of the binned condition. Give its `scale` or its `mean`."""

    shape: Positive = 2.0
    """The exponent k; 2 is Rayleigh's distribution."""
    scale: Positive | None = None
    """The scale A, in the condition's SI unit."""
    mean: Positive | None = None
    """The long-term mean, in the condition's SI unit."""

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if (self.scale is None) == (self.mean is None):
            raise InputError("give exactly one of scale and mean")
        return self

    def share(self, low: float, high: float) -> float:
        """The probability of a value between two limits."""
        scale = self.scale or (self.mean or 0.0) / gamma(1 + 1 / self.shape)
        return float(np.exp(-((low / scale) ** self.shape)) - np.exp(-((high / scale) ** self.shape)))


class Occurrence(Settings):
    """One row of a table of long-term conditions."""

    between: Pair | None = None
    """From which value of the condition, and up to which; by default all."""
    state: str | None = None
    """The operating state, such as `producing` or `idling`; by default all."""
    share: NonNegative
    """The share of the life that is spent so."""

    @property
    def limits(self) -> list[float]:
        return self.between or [-np.inf, np.inf]

    def overlaps(self, other: "Occurrence") -> bool:
        same_state = self.state == other.state or None in (self.state, other.state)
        return same_state and max(self.limits[0], other.limits[0]) < min(self.limits[1], other.limits[1])


class Files(NamedTuple):
    """The files that count, each array with one row per file."""

    start: Array
    """In s since 1970; NaN without a date."""
    duration: Array
    condition: Array
    """The mean of the binned condition; NaN where it is not known."""
    state: Array
    damage: Array
    """(files, targets), with each file's residual as half cycles."""
    relative_std: Array
    """(files, targets): the estimator's standard deviation over that of its estimate."""


class Bin(NamedTuple):
    """A range of the condition in one operating state, or in any if `state` is empty."""

    low: float
    high: float
    state: str

    def holds(self, files: Files) -> Array:
        """Which files belong here. A bin without limits also takes those whose condition is not known."""
        unlimited = self.low == -np.inf and self.high == np.inf
        inside = unlimited | ((files.condition >= self.low) & (files.condition < self.high))
        return inside & (files.state == self.state) if self.state else inside


class Life(NamedTuple):
    """What `Lifetime.extrapolate` finds. Lives are in years, with one entry per target."""

    annual_damage: Array
    life: Array
    low: Array
    high: Array
    unobserved_share: float
    """The share of the life in bins that have no file."""
    bin_share: Array
    bin_files: Array
    bin_annual_damage: Array
    """(bins, targets)."""


class Lifetime(Settings):
    """How a campaign's damage is extrapolated. Without `weibull` or `table`, the life is taken to be like the files."""

    condition: str | None = None
    """The one of `record.conditions` by whose mean the files are binned, such as the wind speed."""
    bins: Annotated[list[NonNegative], Field(min_length=2)] | None = None
    """The bins' edges, in its SI unit; by default 0, 2, ... 30. Open bins at the ends take the rest."""
    weibull: Weibull | None = None
    """Weights the bins. Within a bin, the operating states keep the shares that the files show."""
    table: Annotated[list[Occurrence], Field(min_length=1)] | None = None
    """The bins and their weights, row by row, instead of `bins` and `weibull`."""
    age: Annotated[NonNegative, Unit("a")] = 0.0
    """The years in service so far, which are taken to have been like the rest."""
    design_factor: Annotated[float, Field(ge=1)] = 1.0
    """The design fatigue factor: the life ends when the damage times this reaches 1."""
    load_uncertainty: NonNegative = 0.03
    """The relative standard deviation of an error in all stresses that no sensor shows, such as a gauge factor's."""

    @model_validator(mode="after")
    def _bins_are_whole(self) -> Self:
        limited = self.bins or self.weibull or any(row.between for row in self.table or ())
        if limited and not self.condition:
            raise InputError("the key 'condition' is missing: name the one of record.conditions to bin by")
        if self.bins and any(low >= high for low, high in pairwise(self.bins)):
            raise InputError("the edges must rise", "bins")
        if self.table:
            self._check_table(self.table)
        return self

    def _check_table(self, table: list[Occurrence]) -> None:
        if self.bins or self.weibull:
            raise InputError("a table gives the bins and their weights itself; remove bins and weibull", "table")
        total = sum(row.share for row in table)
        if abs(total - 1) > 0.01:
            raise InputError(f"the shares add up to {total:g}, not to 1", "table")
        for i, row in enumerate(table):
            if row.limits[0] >= row.limits[1]:
                raise InputError("a row must end above its start", "table", i, "between")
        for (i, first), (j, second) in combinations(enumerate(table), 2):
            if first.overlaps(second):
                raise InputError(f"this row overlaps row {i}", "table", j)

    def bins_for(self, states: list[str]) -> list[Bin]:
        """The bins of a campaign whose files show these operating states."""
        if self.table:
            return [Bin(row.limits[0], row.limits[1], row.state or "") for row in self.table]
        edges = sorted({0.0, *(self.bins or WIND_BINS), np.inf}) if self.condition else [-np.inf, np.inf]
        return [Bin(low, high, state) for low, high in pairwise(edges) for state in states or [""]]

    def extrapolate(self, bins: list[Bin], files: Files, long_cycle_rate: Array, slope: Array) -> Life | None:
        """The life of each target, or None if no file lies in a bin.

        Args:
            long_cycle_rate: The damage per second of the cycles that span several files, (targets,).
            slope: The S-N curve's slope as the cycles weight it, (targets,).
        """
        members = np.array([each.holds(files) for each in bins])
        seconds = members @ files.duration
        if not seconds.any():
            return None
        shares = self._shares(bins, seconds)
        observed_rates = (members @ files.damage) / nonzero(seconds)[:, None]
        donors = _donors(bins, seconds > 0, observed_rates)
        rates = np.take_along_axis(observed_rates, donors, axis=0)
        by_bin = YEAR * shares[:, None] * rates
        annual = by_bin.sum(axis=0) + YEAR * long_cycle_rate

        with np.errstate(divide="ignore", invalid="ignore"):
            sampling = _sampling_variance(members, files, rates, by_bin, donors) / nonzero(annual) ** 2
            estimation = slope * self._range_uncertainty(files)
            spread = np.exp(BAND * np.sqrt(np.log1p(sampling) + estimation**2))
            life = 1 / (self.design_factor * annual)
        unobserved = float(shares[seconds == 0].sum())
        return Life(annual, life, life / spread, life * spread, unobserved, shares, members.sum(axis=1), by_bin)

    def _shares(self, bins: list[Bin], seconds: Array) -> Array:
        """The share of the life in each bin."""
        if self.table:
            shares = np.array([row.share for row in self.table])
            return shares / shares.sum()
        if not self.weibull:
            return seconds / seconds.sum()
        shares = np.zeros(len(bins))
        for low, high in {(each.low, each.high) for each in bins}:
            states = np.array([each.low == low for each in bins])
            weights = seconds[states] if seconds[states].any() else np.ones(states.sum())
            shares[states] = self.weibull.share(low, high) * weights / weights.sum()
        return shares

    def _range_uncertainty(self, files: Files) -> Array:
        """The relative standard deviation of all stress ranges, which does not average out over files.

        An independent error of relative size e changes a signal's size by e^2 / 2. It is taken twice here, since
        the error is often quicker than the signal and so adds cycles.
        """
        weights = files.damage / nonzero(files.damage.sum(axis=0))
        from_band = np.sum(np.where(weights > 0, weights * files.relative_std**2, 0.0), axis=0)
        return np.hypot(from_band, self.load_uncertainty)


def _donors(bins: list[Bin], filled: Array, rates: Array) -> Array:
    """The bin whose damage rate each bin takes, (bins, targets).

    An empty bin takes the worst of the nearest filled ones below and above it, in any state, since no damage
    at all would be the unsafe guess.
    """
    lows = np.array([each.low for each in bins])
    donors = np.repeat(np.arange(len(bins))[:, None], rates.shape[1], axis=1)
    for i in np.flatnonzero(~filled):
        below = lows[filled & (lows <= lows[i])].max(initial=-np.inf)
        above = lows[filled & (lows >= lows[i])].min(initial=np.inf)
        neighbours = np.flatnonzero(filled & (lows >= below) & (lows <= above))
        donors[i] = neighbours[np.argmax(rates[neighbours], axis=0)]
    return donors


def _sampling_variance(members: Array, files: Files, rates: Array, by_bin: Array, donors: Array) -> Array:
    """The variance of the annual damage that comes of seeing only some files of each bin, (targets,)."""
    file_rates = files.damage / files.duration[:, None]
    # A file that was cut short is that much less of a sample, and its rate scatters that much more.
    weights = np.minimum(files.duration / np.median(files.duration), 1)
    squares = np.array(
        [
            weights[own] @ (file_rates[own] - rate) ** 2 / nonzero(rate) ** 2
            for own, rate in zip(members, rates, strict=True)
        ]
    )
    freedom = np.maximum(members.sum(axis=1) - 1, 0)
    # A bin with few files leans on the scatter of all bins, and a campaign with few files on the usual one.
    pooled = (squares.sum(axis=0) + PRIOR_FILES * USUAL_SCATTER**2) / (freedom.sum() + PRIOR_FILES)
    scatter = (squares + PRIOR_FILES * pooled) / (freedom[:, None] + PRIOR_FILES)

    variance = np.zeros(rates.shape[1])
    for i, own in enumerate(members):
        if own.any():
            resting_on_it = np.sum(by_bin * (donors == i), axis=0)
            samples = _independent_samples(files.start[own], files.duration[own], weights[own])
            variance += resting_on_it**2 * scatter[i] / samples
        else:
            variance += by_bin[i] ** 2 * np.maximum(pooled, USUAL_SCATTER**2)
    return variance


def _independent_samples(starts: Array, durations: Array, weights: Array) -> float:
    """How many samples of the weather a bin's files are worth. `weights` are the files' worth one by one.

    Spans count by the time that they give to the bin's rate (Kish's effective size), so many files from one span
    and a single file from another are little more than one sample.
    """
    spans = (
        np.arange(len(starts)) if np.isnan(starts).any() else np.unique(starts // WEATHER_SPAN, return_inverse=True)[1]
    )
    seconds = np.bincount(spans, durations)
    return float(min(seconds.sum() ** 2 / (seconds @ seconds), weights.sum()))
