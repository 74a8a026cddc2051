"""Bring channels that start at different times, or run at different rates, onto one clock."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from vsense import limits
from vsense.errors import InputError, within
from vsense.formats.records.base import Clock, Origin, relative_starts
from vsense.quality.findings import Finding
from vsense.quality.screening import Role
from vsense.records.sources.excerpt import SPLINE_DEGREE
from vsense.signals.gaps import interpolate_gaps
from vsense.signals.resampling import rate_ratio
from vsense.statespace.arrays import Array

ON_SAMPLE = 1e-3
"""A shift of less than this share of a step is left out."""
SPLINE_REACH = 32
"""Samples beyond a block's ends that still bear on a spline within it."""
SKEW = 1.5
"""Samples. A channel that starts so little later is waited for, which spares it a gap."""
MOST_UNUSED = 0.1
"""A channel of which a larger share lies outside the time that all have in common draws a warning."""


class Track(NamedTuple):
    """A channel in memory or on disk."""

    clock: Clock
    read: Callable[[int, int], Array]
    """The samples from one index up to another."""


class Cut(NamedTuple):
    """The part of a track that a record uses."""

    track: Track
    first: float
    """Where in the track it starts, in samples. That may be between two, or before the first."""
    count: int  # type: ignore[assignment]
    ratio: Fraction
    """Samples of the record per sample of the track."""

    def rows(self, low: int, high: int) -> range:
        """The track's samples that bear on those of the record from `low`, which must fall on one, up to `high`."""
        steps = self._steps(low, high)
        reach = 0 if self._is_on_samples() else SPLINE_REACH
        end = min(round(self.first + steps[-1]) + 1 + reach, self.track.clock.count)
        return range(max(round(self.first + steps[0]) - reach, 0), max(end, 0))

    def shifted(self, values: Array, low: int, high: int) -> Array:
        """The values of `rows`, moved so that they start with the record's sample `low`. They keep their rate."""
        steps = self._steps(low, high)
        if self._is_on_samples() and self.first + steps.start >= 0:
            return values
        positions = self.first + np.arange(steps.start, steps.stop)
        late = np.count_nonzero(positions < -ON_SAMPLE)
        if not self._is_on_samples() and late < len(positions):
            values = _between_samples(values, positions[late:] - self.rows(low, high).start)
        return np.concatenate([np.full(late, np.nan), values[: len(positions) - late]]) if late else values

    def _steps(self, low: int, high: int) -> range:
        """Those samples of the record, counted in the track's steps from `first`."""
        return range(int(low / self.ratio), min(ceil(high / self.ratio), self.count))

    def _is_on_samples(self) -> bool:
        return abs(self.first - round(self.first)) < ON_SAMPLE


class Span(NamedTuple):
    """The clock of a record, and where each of its channels lies on it."""

    cuts: dict[str, Cut]
    count: int  # type: ignore[assignment]
    dt: float
    start: float
    """Seconds after the earliest channel's first sample."""
    date: float
    """The same moment on the file's clock, which counts from `origin`."""
    origin: Origin
    duration: float
    """In s, up to the end of the last sample's step, or of the file if that comes sooner."""
    findings: list[Finding]


def common_span(
    tracks: Mapping[str, Track],
    roles: Mapping[str, Role],
    window: list[float] | None,
    resample: float | None,
    file: str,
) -> Span:
    """The record's clock: within `window`, and at the step `resample` or else at the tracks' own.

    It starts with the first sensor, once every known input runs; a later channel begins with a gap. It ends with the
    first channel that ends.
    """
    clocks = {name: track.clock for name, track in tracks.items()}
    starts = dict(zip(clocks, relative_starts(list(clocks.values())), strict=True))
    if resample is None:
        _require_one_rate(clocks, file)
    first_sensor = min((starts[name] for name in clocks if roles.get(name) == "sensor"), default=0.0)
    waited_for = [
        name
        for name, clock in clocks.items()
        if roles.get(name) == "input" or starts[name] <= first_sensor + SKEW * clock.dt
    ]
    # The record's samples fall on those of the last of these to start; of several, on those of the slowest.
    lead = max(waited_for, key=lambda name: (starts[name], clocks[name].dt))
    low, high = window or (0.0, np.inf)
    start = starts[lead] + clocks[lead].dt * max(ceil((low - starts[lead]) / clocks[lead].dt - 1e-6), 0)

    cuts = {}
    for name, clock in clocks.items():
        first = (start - starts[name]) / clock.dt
        count = floor(clock.count - first + ON_SAMPLE)
        if window:
            count = min(count, ceil((high - start) / clock.dt - 1e-6))
        if count + min(first, 0) < 2 <= count:
            raise InputError(f"{file}: '{name}' starts only at {starts[name]:g} s, after the part that is used")
        if count < 2:
            end = starts[name] + clock.count * clock.dt
            if window:
                raise InputError(f"{file} ends at {end:g} s, so this holds no record", "record", "window")
            raise InputError(
                f"{file}: '{name}' ends at {end:g} s, but the record's channels all run only from {start:g} s"
            )
        cuts[name] = Cut(tracks[name], first, count, _ratio(clock.dt, count, resample))

    lengths = {name: ceil(cut.count * cut.ratio) for name, cut in cuts.items()}
    count = min(lengths.values())
    steps = {name: clocks[name].dt / float(cut.ratio) for name, cut in cuts.items()}
    _require_one_rate({name: Clock(count, step) for name, step in steps.items()}, file)
    dt = steps[lead]
    covered = max(min(starts[name] + clock.count * clock.dt, high) for name, clock in clocks.items()) - low
    findings = []
    if (count + 1) * dt < (1 - MOST_UNUSED) * covered:
        findings.append(Finding("short_overlap", values={"common": count * dt, "covered": covered, "start": start}))
    for name in clocks:
        if roles.get(name) == "sensor" and starts[name] - start > MOST_UNUSED * count * dt:
            findings.append(Finding("late_channel", (name,), {"start": starts[name]}))
    date = clocks[lead].start + start - starts[lead]
    end = max(starts[name] + clock.count * clock.dt for name, clock in clocks.items())
    duration = min(count * dt, end - start)
    return Span(cuts, count, dt, start, date, clocks[lead].origin, duration, findings)


def _ratio(dt: float, count: int, resample: float | None) -> Fraction:
    """Samples of the record per sample of a track that gives it `count` samples `dt` apart."""
    if resample is None:
        return Fraction(1)
    with within("record", "resample"):
        if resample >= count * dt:
            raise InputError(f"this step is as long as the whole record, which lasts {count * dt:g} s")
        if resample < dt:  # Samples that the file holds are not limited.
            limits.require("samples", count * dt / resample)
        return rate_ratio(dt, resample)


def _require_one_rate(clocks: Mapping[str, Clock], file: str) -> None:
    (first_name, first), *others = clocks.items()
    for name, clock in others:
        if abs(clock.dt / first.dt - 1) * min(clock.count, first.count) > 0.5:
            raise InputError(
                f"{file}: '{first_name}' has {first.count} samples {first.dt:.9g} s apart, and '{name}' {clock.count} "
                f"at {clock.dt:.9g} s; set record.resample to a step for both, to bring them together"
            )


def _between_samples(values: Array, positions: Array) -> Array:
    """By a spline, since straight lines would flatten the higher modes. A value next to a gap is a gap."""
    from scipy.interpolate import make_interp_spline

    rows = np.arange(len(values))
    spline = make_interp_spline(rows, interpolate_gaps(values), min(SPLINE_DEGREE, len(values) - 1))
    return np.where(np.interp(positions, rows, np.isnan(values)) > 0, np.nan, spline(positions))
