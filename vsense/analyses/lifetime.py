"""From the damage in a campaign's files to the life of the structure. docs/methods-lifetime.md has the method."""

from itertools import combinations, pairwise
from math import gamma
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.diagnostics.scores import BAND
from vsense.errors import InputError
from vsense.fatigue.curve import Slope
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
NEVER = 1e-9
"""A mean that a distribution exceeds so rarely, a second in 30 years, is a fault and belongs in none of its bins."""
WIND_BINS = [float(edge) for edge in range(0, 32, 2)]
USUAL_EXPONENTS = [3.0, 4.0, 5.0, 10.0]
"""Those of welded steel, and that of a blade's laminate."""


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
        return float(self.share_above(low) - self.share_above(high))

    def share_above(self, values: Array | float) -> Array:
        """The probability of a larger value than each."""
        scale = self.scale or (self.mean or 0.0) / gamma(1 + 1 / self.shape)
        return np.exp(-((np.maximum(values, 0) / scale) ** self.shape))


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
    common_std: Array | None = None
    """(files, targets): the relative standard deviation of all ranges from what the files share, such as the soil."""

    def subset(self, chosen: Array) -> "Files":
        """The files that a mask picks."""
        return Files._make(None if rows is None else rows[chosen] for rows in self)


class Bin(NamedTuple):
    """A range of the condition in one operating state, or in any if `state` is empty."""

    low: float
    high: float
    state: str

    def holds(self, files: Files, open_below: bool) -> Array:
        """Which files belong here. A bin without limits also takes those whose condition is not known."""
        unlimited = self.low == -np.inf and self.high == np.inf
        inside = unlimited | ((open_below | (files.condition >= self.low)) & (files.condition < self.high))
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
    bin_seconds: Array
    bin_samples: Array
    """How many independent samples of the weather each bin's files are worth."""
    unbinned: Array
    """Which files lie in no bin that has a share of the life."""


class _Weighting(NamedTuple):
    """Files, weighted by the share of the life in their bins. One more row, the last, holds the files in no bin."""

    members: Array
    """Which files each row holds, (rows, files)."""
    seconds: Array
    shares: Array
    """The last row's is its share of the files' time."""
    rates: Array
    """The amount per second in each row's files, or else in its donor's, (rows, targets)."""
    donors: Array
    """The row whose rate each row takes, (rows, targets)."""
    parts: Array
    """What each row adds to the long-term amount per second, (rows, targets)."""


class Lifetime(Settings):
    """How a campaign's damage is extrapolated. Without `weibull` or `table`, the life is taken to be like the files."""

    condition: str | None = None
    """The one of `record.conditions` by whose mean the files are binned, such as the wind speed."""
    bins: Annotated[list[float], Field(min_length=2)] | None = None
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
    exponents: Annotated[list[Slope], Field(min_length=1)] | None = None
    """The Woehler exponents of `lifetime_del`; by default 3, 4, 5 and 10. With these, no S-N curve is needed."""
    design_life: Annotated[Positive | None, Unit("a")] = None
    """The years for which the structure is meant to last. The page compares the life with them."""
    equivalent_cycles: Positive | None = None
    """Refers `lifetime_del` to so many cycles in `design_life`, such as 1e7, and not to `fatigue.frequency`."""

    @model_validator(mode="after")
    def _bins_are_whole(self) -> Self:
        limited = self.bins or self.weibull or any(row.between for row in self.table or ())
        if limited and not self.condition:
            raise InputError("the key 'condition' is missing: name the one of record.conditions to bin by")
        if self.bins and any(low >= high for low, high in pairwise(self.bins)):
            raise InputError("the edges must rise", "bins")
        if self.table:
            self._check_table(self.table)
        if self.equivalent_cycles and not self.design_life:
            raise InputError("give the `design_life` over which these cycles are spread", "equivalent_cycles")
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

    @property
    def has_distribution(self) -> bool:
        """Whether the bins are weighted by a long-term distribution, and not by the files' own time."""
        return bool(self.weibull or self.table)

    @property
    def del_exponents(self) -> list[float]:
        """Those of the lifetime's damage-equivalent loads."""
        return sorted(set(self.exponents or USUAL_EXPONENTS))

    def bins_for(self, states: list[str]) -> list[Bin]:
        """The bins of a campaign whose files show these operating states."""
        if self.table:
            return [Bin(row.limits[0], row.limits[1], row.state or "") for row in self.table]
        edges = [-np.inf, np.inf]
        if self.condition:
            given = self.bins or WIND_BINS
            edges = sorted({min(0.0, given[0]), *given, np.inf})
        return [Bin(low, high, state) for low, high in pairwise(edges) for state in states or [""]]

    def members(self, bins: list[Bin], files: Files) -> Array:
        """Which files each bin holds, and in one more row those that none does: (bins + 1, files).

        Without a `table`, the lowest bins are open below. A bin that has no share of the life holds no file.
        """
        lowest = min(each.low for each in bins)
        members = np.array([each.holds(files, open_below=not self.table and each.low == lowest) for each in bins])
        if self.weibull:
            members[:, self.weibull.share_above(files.condition) < NEVER] = False
        if members.any():
            members[self._shares(bins, members @ files.duration) == 0] = False
        return np.vstack([members, ~members.any(axis=0)])

    def extrapolate(self, bins: list[Bin], files: Files, long_cycle_rate: Array, slope: Array) -> Life | None:
        """The life of each target, or None if no file lies in a bin.

        Args:
            bins: As `bins_for` gives them.
            files: Those that count.
            long_cycle_rate: The damage per second of the cycles that span several files, (targets,).
            slope: The S-N curve's slope as the cycles weight it, (targets,).
        """
        members = self.members(bins, files)
        if members[-1].all():
            return None
        weighting = self._weighting(bins, members, files.duration, members @ files.damage)
        rate = weighting.parts.sum(axis=0) + long_cycle_rate
        samples = _independent_samples(weighting.members, files)
        with np.errstate(divide="ignore", invalid="ignore"):
            sampling = _sampling_variance(weighting, files, samples) / nonzero(rate) ** 2
            estimation = slope * self._range_uncertainty(files)
            spread = np.exp(BAND * np.sqrt(np.log1p(sampling) + estimation**2))
            life = 1 / (self.design_factor * YEAR * rate)
        return Life(
            annual_damage=YEAR * rate,
            life=life,
            low=life / spread,
            high=life * spread,
            unobserved_share=float(weighting.shares[weighting.seconds == 0].sum()),
            bin_share=weighting.shares[:-1],
            bin_files=weighting.members[:-1].sum(axis=1),
            bin_annual_damage=YEAR * weighting.parts[:-1],
            bin_seconds=weighting.seconds[:-1],
            bin_samples=samples[:-1],
            unbinned=weighting.members[-1],
        )

    def equivalent_loads(
        self, bins: list[Bin], files: Files, powers: Array, long_cycle_rate: Array, frequency: float
    ) -> Array:
        """The damage-equivalent loads of the whole life, (targets, exponents); NaN if no file lies in a bin.

        Args:
            bins: As `bins_for` gives them.
            files: Those that count.
            powers: The sum of range^m in each row of `members`, for each exponent: (rows, targets, exponents).
            long_cycle_rate: That sum per second over the cycles that span several files, (targets, exponents).
            frequency: The rate of the equivalent cycles in Hz, unless `equivalent_cycles` sets it.
        """
        members = self.members(bins, files)
        if members[-1].all():
            return np.full_like(long_cycle_rate, np.nan)
        weighting = self._weighting(bins, members, files.duration, powers.reshape(len(powers), -1))
        rate = weighting.parts.sum(axis=0).reshape(long_cycle_rate.shape) + long_cycle_rate
        if self.equivalent_cycles and self.design_life:
            frequency = self.equivalent_cycles / (self.design_life * YEAR)
        return (rate / frequency) ** (1 / np.array(self.del_exponents))

    def _weighting(self, bins: list[Bin], members: Array, durations: Array, amounts: Array) -> _Weighting:
        """Weight what adds up over files, such as damage, given its sum in each row of `members`: (rows, targets).

        Files in no bin stand for as much of the life as they have of the files' time. They count there at their own
        rate where that is above the bins' mean, so they can shorten a life but never lengthen it.
        """
        seconds = members @ durations
        shares = np.append(self._shares(bins, seconds[:-1]), seconds[-1] / seconds.sum())
        own_rates = amounts / nonzero(seconds)[:, None]
        donors = _donors(bins, seconds[:-1] > 0, own_rates)
        rates = np.take_along_axis(own_rates, donors, axis=0)
        parts = shares[:, None] * rates
        parts[-1] = shares[-1] * np.maximum(rates[-1] - parts[:-1].sum(axis=0), 0)
        return _Weighting(members, seconds, shares, rates, donors, parts)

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
        common = 0.0 if files.common_std is None else np.sum(weights * np.nan_to_num(files.common_std), axis=0)
        return np.sqrt(from_band**2 + common**2 + self.load_uncertainty**2)


def _donors(bins: list[Bin], filled: Array, rates: Array) -> Array:
    """The row of `rates` that each row takes, (rows, targets). The rows begin with the bins.

    An empty bin takes the worst of the nearest filled ones below and above it, in any state, since no damage
    at all would be the unsafe guess.
    """
    lows = np.array([each.low for each in bins])
    donors = np.repeat(np.arange(len(rates))[:, None], rates.shape[1], axis=1)
    for i in np.flatnonzero(~filled):
        below = lows[filled & (lows <= lows[i])].max(initial=-np.inf)
        above = lows[filled & (lows >= lows[i])].min(initial=np.inf)
        neighbours = np.flatnonzero(filled & (lows >= below) & (lows <= above))
        donors[i] = neighbours[np.argmax(rates[neighbours], axis=0)]
    return donors


def _worth(files: Files) -> Array:
    """A file that was cut short is that much less of a sample, and its rate scatters that much more."""
    return np.minimum(files.duration / np.median(files.duration), 1)


def _sampling_variance(weighting: _Weighting, files: Files, samples: Array) -> Array:
    """The variance of the damage per second that comes of seeing only so many `samples` of each bin, (targets,)."""
    members = weighting.members
    file_rates = files.damage / files.duration[:, None]
    worth = _worth(files)
    squares = np.zeros_like(weighting.rates)
    for i, (own, rate) in enumerate(zip(members, weighting.rates, strict=True)):
        squares[i] = worth[own] @ (file_rates[own] - rate) ** 2 / nonzero(rate) ** 2
    freedom = np.maximum(members.sum(axis=1) - 1, 0)
    # A bin with few files leans on the scatter of all bins, and a campaign with few files on the usual one.
    pooled = (squares[:-1].sum(axis=0) + PRIOR_FILES * USUAL_SCATTER**2) / (freedom[:-1].sum() + PRIOR_FILES)
    scatter = (squares + PRIOR_FILES * pooled) / (freedom[:, None] + PRIOR_FILES)

    variance = np.zeros(file_rates.shape[1])
    for i, own in enumerate(members):
        if own.any():
            resting_on_it = np.sum(weighting.parts * (weighting.donors == i), axis=0)
            variance += resting_on_it**2 * scatter[i] / samples[i]
        else:
            variance += weighting.parts[i] ** 2 * np.maximum(pooled, USUAL_SCATTER**2)
    return variance


def _independent_samples(members: Array, files: Files) -> Array:
    """How many samples of the weather the files of each row of `members` are worth. One without a date is its own.

    Spans count by the time that they give to the bin's rate (Kish's effective size), so many files from one span
    and a single file from another are little more than one sample.
    """
    _, spans = np.unique(files.start // WEATHER_SPAN, return_inverse=True, equal_nan=False)
    worth = _worth(files)
    samples = np.zeros(len(members))
    for i in np.flatnonzero(members.any(axis=1)):
        seconds = np.bincount(spans[members[i]], files.duration[members[i]])
        samples[i] = min(seconds.sum() ** 2 / (seconds @ seconds), worth[members[i]].sum())
    return samples
