"""A measured record."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vsense.errors import InputError, UnworkableError, within
from vsense.formats.records.suffixes import unpacked_size
from vsense.formats.units import split_unit
from vsense.quality.findings import Finding
from vsense.quality.settings import ScreeningLimits
from vsense.records.base import Samples, Statistics, noise_levels, with_gaps
from vsense.records.channels import MAIN, Use, locate, uses_of
from vsense.records.plausibility import require_wind_unit
from vsense.records.reading import Part, Reading
from vsense.records.record_files import RecordFiles
from vsense.records.setup import Setup
from vsense.settings import Seed
from vsense.statespace.arrays import Array
from vsense.statespace.random import random_stream
from vsense.structures.plant import Plant

BYTES_PER_SAMPLE = 30
"""The rough size of a file's row."""
NOISE_CHUNK = 2**16


class _Summary(NamedTuple):
    """What holds for all samples of a record."""

    start: float
    dt: float
    date: float
    statistics: dict[str, Statistics]


class Measured(RecordFiles):
    """Channels from a file. A target or an unknown input with a `channel` is held out and scored.

    The steps are, in this order: alignment and window, screening, units, detrending, band, resampling, and each
    channel's scale and offset.
    """

    add_noise: bool = False
    """Add each sensor's noise to its channel, for a file that a simulator wrote."""
    seed: Seed = 0
    """The seed of the noise that `add_noise` adds."""

    def size(self) -> float:
        return unpacked_size(self.file) / BYTES_PER_SAMPLE

    def check(self, setup: Setup) -> None:
        if setup.loads or setup.truth:
            raise InputError("this applies to simulated records only", "loads" if setup.loads else "truth")
        groups: dict[str, Mapping[str, Any]] = {"sensors": setup.sensors, "inputs": setup.known_inputs}
        for group, members in groups.items():
            for name, member in members.items():
                if member.channel is None:
                    raise InputError("a measured record needs its channel", group, name)
        uses = self._uses(setup)
        given = {split_unit(use.label)[0] for use in uses if use.role in ("sensor", "input")}
        for use in uses:
            bare = split_unit(use.label)[0]
            if use.role == "reference" and bare in given:
                cause = f"'{bare}' is given to the estimator, so it cannot be held out as well"
                raise InputError(cause, *use.key, "channel")

    def check_data(self, setup: Setup) -> None:
        uses = self._uses(setup)
        tables = self.tables()
        channels = [locate(use, tables) for use in uses]
        if not self.long:
            _require_readable(_Known(self._as_read()), uses, setup.checks.screening)
        for use, source, name, conversion in channels:
            if use.role == "operating" and source != MAIN and not conversion.unit:
                with within("record", "sources", source):
                    require_wind_unit(use.name, self.conditions[use.name], tables[source], name)

    def source(self, setup: Setup) -> Any:
        return [self._as_read(), self._uses(setup), setup.checks.screening]

    def acquire(self, setup: Setup, truth: Plant | None) -> dict[str, Array]:
        if self.long:
            return {}
        with self._tolerating():
            part, summary = _whole(_Known(self._as_read()), self._uses(setup), setup.checks.screening)
        # A stage holds arrays only, so the rest goes as the bytes of a JSON text.
        notes = [summary, [finding.stored() for finding in part.findings]]
        return {"values": part.values, "notes": np.frombuffer(json.dumps(notes).encode(), np.uint8)}

    def observe(self, setup: Setup, truth: Plant | None, acquired: Mapping[str, Array]) -> Samples:
        """The record's samples; of a long record, its first block."""
        if self.long:
            return next(self.blocks(setup))[0]
        (start, dt, date, statistics), noted = json.loads(acquired["notes"].tobytes())
        summary = _Summary(start, dt, date, {name: Statistics(*figures) for name, figures in statistics.items()})
        part = Part(acquired["values"], 0, slice(None), [Finding.restored(each) for each in noted])
        with self._tolerating():
            return self._samples(setup, part, summary, self._sizes(setup, part))

    def blocks(self, setup: Setup) -> Iterator[tuple[Samples, slice]]:
        """Blocks that overlap by an eighth at each end, where filters settle, each with the rows that are its own."""
        sizes = None
        with self._tolerating(), Reading(self, self._uses(setup), setup.checks.screening) as reading:
            for part in reading.parts():
                if sizes is None:
                    summary = _summary(reading)
                    sizes = self._sizes(setup, part)
                yield self._samples(setup, part, summary, sizes), part.own

    def _uses(self, setup: Setup) -> tuple[Use, ...]:
        return uses_of(setup, self.conditions)

    def _as_read(self) -> "Measured":
        """Without the settings that act after reading, so that cases which differ only in those share the work."""
        return self.model_copy(update={"add_noise": False, "seed": 0})

    @contextmanager
    def _tolerating(self) -> Iterator[None]:
        """With `leave_out`, a fault of the record's own file is a result. One of a source concerns all, and stops."""
        try:
            yield
        except InputError as error:
            of_source = error.key[:2] == ("record", "sources") and self.file not in str(error)
            if self.unreadable == "stop" or of_source:
                raise
            cause = str(error).splitlines()[0].replace(self.file, "the file")
            raise UnworkableError(f"unreadable: {cause}") from None

    def _columns(self, setup: Setup, part: Part, members: Mapping[str, Any]) -> Array:
        """The members' channels after their scales and offsets, (samples, members). NaN for those that have none."""
        keys = [use.key for use in self._uses(setup)]
        groups = ("sensors",) if members is setup.sensors else ("targets", "inputs")
        columns = np.full((len(part.values), len(members)), np.nan, order="F")
        for i, (name, member) in enumerate(members.items()):
            for group in groups:
                if (group, name) in keys:
                    scale = 1.0 if member.scale is None else member.scale
                    columns[:, i] = part.values[:, keys.index((group, name))] * scale + member.offset
        return columns

    def _sizes(self, setup: Setup, part: Part) -> Array:
        """The sensors' standard deviations, from which relative noise is sized. The first block sets them for all."""
        readings = self._columns(setup, part, setup.sensors)
        return np.nanstd(np.where(np.isnan(readings).all(axis=0), 0.0, readings), axis=0)

    def _samples(self, setup: Setup, part: Part, summary: _Summary, sizes: Array) -> Samples:
        elapsed = summary.dt * part.first
        time = summary.start + elapsed + summary.dt * np.arange(len(part.values))
        readings = self._columns(setup, part, setup.sensors)
        known = self._columns(setup, part, setup.known_inputs)
        if np.isnan(known).any():
            raise InputError(f"{self.file}: a known input has a gap at {time[np.isnan(known).any(axis=1)][0]:g} s")
        noise = noise_levels(setup, sizes)
        if self.add_noise:
            draws = [self._noise(name, part.first, len(time)) for name in setup.sensors]
            readings = readings + (np.linalg.cholesky(setup.correlation()) @ draws).T * noise.true
        uses = self._uses(setup)
        return Samples(
            time,
            summary.dt,
            sensors=with_gaps(setup, time, readings),
            known=known,
            reference=self._columns(setup, part, setup.estimated),
            noise=noise.assumed,
            start=summary.date + elapsed,
            conditions={use.name: part.values[:, i] for i, use in enumerate(uses) if use.role == "operating"},
            statistics=summary.statistics,
        ).with_findings(*part.findings)

    def _noise(self, name: str, start: int, count: int) -> Array:
        """Drawn in fixed chunks, so that overlapping blocks see the same."""
        chunks = range(start // NOISE_CHUNK, (start + count) // NOISE_CHUNK + 1)
        draws = [random_stream(self.seed, f"sensors.{name}.{chunk}").standard_normal(NOISE_CHUNK) for chunk in chunks]
        return np.concatenate(draws)[start % NOISE_CHUNK :][:count]


def _summary(reading: Reading) -> _Summary:
    return _Summary(reading.span.start, reading.span.dt, reading.date, reading.statistics())


class _Known:
    """A record as the key of a memo: equal to another if their settings, their files' names and contents are."""

    def __init__(self, record: Measured) -> None:
        self.record = record
        self.key = record.file, record.model_dump_json(context={"contents": True})

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Known) and self.key == other.key


@lru_cache(maxsize=1)
def _whole(known: _Known, uses: tuple[Use, ...], limits: ScreeningLimits) -> tuple[Part, _Summary]:
    """The last is kept, since a case is often checked just before it runs."""
    with Reading(known.record, uses, limits) as reading:
        part = next(reading.parts())
        return part, _summary(reading)


@lru_cache(maxsize=4096)
def _require_readable(known: _Known, uses: tuple[Use, ...], limits: ScreeningLimits) -> None:
    _whole(known, uses, limits)
