"""What a measurement file holds: for `vsense inspect`, and for use from Python."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from vsense import limits
from vsense.diagnostics.moments import Moments
from vsense.errors import InputError
from vsense.files import is_data, size_of
from vsense.formats.records.base import CellError, Clock, FileOptions, Reader, open_reader, relative_starts
from vsense.formats.units import is_blank, parse_unit
from vsense.quality.screening import likely_markers
from vsense.statespace.arrays import Array

UNCLEAR_DATE = "its dates may have the day or the month first, so it has no start date; record.day_first settles that"


@dataclass(frozen=True)
class Channel:
    """One evenly sampled channel of a file."""

    values: Array
    """(samples,), with NaN in its gaps."""
    unit: str
    """The SI unit of `values`. A unit that does not convert, such as volts, is kept; it is empty if none is stated."""
    dt: float
    """The sampling step, in s."""
    start: float
    """The time of the first sample, in s after that of the earliest channel read."""
    date: np.datetime64 | None
    """The date of the first sample, if the file gives it: in UTC if its zone is known, else as it is written."""
    warnings: tuple[str, ...]
    """What is doubtful about it."""

    @property
    def time(self) -> Array:
        """The time of each sample in s, on the clock that `start` is on: (samples,)."""
        return self.start + self.dt * np.arange(len(self.values))


class Contents(NamedTuple):
    channels: list[dict[str, Any]]
    unreadable: list[dict[str, str]]
    """The name of each column that cannot be used, and the reason."""
    date: str | None
    """That of the earliest sample, if the file gives it. It ends in Z if its zone is known."""


def read_channels(
    file: str | PathLike[str], channels: Iterable[str] | None = None, **options: Any
) -> dict[str, Channel]:
    r"""Read a measurement file of any format that a study can use, in SI units.

    Args:
        file: The file's path.
        channels: The names to read; by default all that `vsense inspect` lists as channels.
        options: Keys of a measured record that describe the file, such as `dt`, `missing` or `lost_samples`.

    Returns:
        By name, each channel's `values`, `unit`, `time`, `dt`, `start`, `date` and `warnings`.

    Raises:
        InputError: If the file, or a channel that is asked for, cannot be read without a guess.

    Example:
        >>> with open("logger.csv", "w") as file:
        ...     print("time [s],sway [mm]", "0.0,2.0", "0.1,-9999", "0.2,4.0", sep="\n", file=file)
        >>> sway = read_channels("logger.csv", missing=[-9999])["sway"]
        >>> sway.values.tolist(), sway.unit
        ([0.002, nan, 0.004], 'm')
    """
    try:
        reader = _open(Path(file), FileOptions.model_validate(options))
    except ValidationError as error:
        first = error.errors()[0]
        cause = first.get("ctx", {}).get("error", first["msg"])
        raise InputError(": ".join([*map(str, first["loc"][:1]), str(cause)])) from None
    if channels is None:
        channels = reader.units
    labels = [channels] if isinstance(channels, str) else list(channels)
    names = [reader.require(label) for label in labels]
    series = reader.read(names)
    starts = dict(zip(series, relative_starts([each.clock for each in series.values()]), strict=True))
    found = {}
    for label, name in zip(labels, names, strict=True):
        values, written, clock = series[name]
        unit, factor = parse_unit(written) or ("" if is_blank(written) else written, 1.0)
        warnings = (*_doubts(reader, name, clock), *likely_markers(values))
        found[label] = Channel(values * factor, unit, clock.dt, starts[name], _date(clock), warnings)
    return found


def describe_file(path: Path, options: FileOptions) -> Contents:
    """Each channel in the file's own unit. One that cannot be read is listed apart, unless none can."""
    reader = _open(path, options)
    surveys: dict[str, _Survey] = {}
    errors: dict[str, InputError] = {}
    for group in reader.grouped(reader.units):
        while group:
            try:
                surveys |= _surveyed(reader, group)
                break
            except InputError as error:
                # A bad cell names its column. Any other fault, such as the clock's, is that of the whole group.
                failed = [error.column] if isinstance(error, CellError) and error.column in group else group
                errors |= dict.fromkeys(failed, error)
                group = [name for name in group if name not in failed]
    if not surveys:
        raise next(iter(errors.values()))
    names = [name for name in reader.units if name in surveys]
    starts = relative_starts([surveys[name].clock for name in names])
    channels = [_entry(reader, name, surveys[name], start) for name, start in zip(names, starts, strict=True)]
    reasons = reader.unreadable | {
        name: str(error).removeprefix(str(path)).lstrip(",: ").splitlines()[0] for name, error in errors.items()
    }
    earliest = surveys[names[starts.index(0)]].clock
    unreadable = [{"name": name, "reason": reason} for name, reason in reasons.items()]
    return Contents(channels, unreadable, _written_date(earliest))


class _Survey(NamedTuple):
    clock: Clock
    seen: int
    std: float
    markers: list[str]


def _open(path: Path, options: FileOptions) -> Reader:
    if not is_data(path):
        raise InputError(f"{path}: {'this is a folder' if path.exists() else 'no such file'}")
    limits.require("file_bytes", size_of(path))
    return open_reader(path, options)


def _surveyed(reader: Reader, names: list[str]) -> dict[str, _Survey]:
    moments = Moments(len(names))
    markers: list[list[str]] = [[] for _ in names]

    def take(block: Array) -> None:
        moments.add(block)
        for found, column in zip(markers, block.T, strict=True):
            found += [sentence for sentence in likely_markers(column) if sentence not in found]

    clock = reader.stream(names, take)
    return {
        name: _Survey(clock, int(moments.count[i]), float(moments.std[i]), markers[i]) for i, name in enumerate(names)
    }


def _entry(reader: Reader, name: str, survey: _Survey, start: float) -> dict[str, Any]:
    unit = reader.units[name]
    warnings = _doubts(reader, name, survey.clock)
    if not is_blank(unit) and parse_unit(unit) is None:
        warnings.append(f"'{unit}' does not convert to SI units, so a study must give this channel a `scale`")
    return {
        "name": name,
        "unit": unit,
        "samples": survey.clock.count,
        "dt": survey.clock.dt,
        "std": None if np.isnan(survey.std) else survey.std,
        "gaps": survey.clock.count - survey.seen,
        "start": start,
        "warnings": [*(f"{warning}." for warning in warnings), *survey.markers],
    }


def _doubts(reader: Reader, name: str, clock: Clock) -> list[str]:
    doubts = [str(finding) for finding in [*reader.findings(name), *reader.suffix_doubt(name)]]
    if clock.origin == "unclear":
        doubts.append(UNCLEAR_DATE)
    return doubts


def _written_date(clock: Clock) -> str | None:
    date = _date(clock)
    if date is None:
        return None
    zone = "Z" if clock.origin == "utc" else ""
    return str(date).removesuffix(".000000") + zone


def _date(clock: Clock) -> np.datetime64 | None:
    return np.datetime64(round(clock.start * 1e6), "us") if clock.origin in ("local", "utc") else None
