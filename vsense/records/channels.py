"""Which channels of which files a study uses."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from vsense.errors import InputError, nearest, within
from vsense.formats.records.conversion import Conversion, conversion
from vsense.quality.screening import Role
from vsense.records.setup import Setup
from vsense.records.sources.table import SourceTable

MAIN = ""
"""The record's own file, among its sources."""


class Use(NamedTuple):
    """What one sensor, target, input or condition asks of a channel."""

    key: tuple[str, ...]
    """Where it is in the study, such as ('sensors', 'gauge')."""
    role: Role
    label: str
    """The channel as the study names it."""
    unit: str | None
    """The SI unit that it needs; None for any."""
    scale: float | None

    @property
    def name(self) -> str:
        return self.key[-1]


class Channel(NamedTuple):
    """A `Use` that has been found in a file."""

    use: Use
    source: str
    name: str
    """Its name in that file."""
    conversion: Conversion


def uses_of(setup: Setup, conditions: Mapping[str, Any]) -> tuple[Use, ...]:
    """All that a set-up and a record's conditions ask for, in a fixed order."""
    members = [Use(key, role, each.channel, each.unit, each.scale) for key, role, each in _members(setup)]
    operating = [
        Use(("record", "conditions", name), "operating", each.channel, each.required_unit, each.scale)
        for name, each in sorted(conditions.items())
    ]
    return (*members, *operating)


def locate(use: Use, tables: Mapping[str, SourceTable]) -> Channel:
    """Find a channel in the record's own file, or else in its one source that has it. `source.channel` names both."""
    with within(*use.key, "channel"):
        source, label = _place(use.label, tables)
        reader = tables[source].reader_of(label)
        if reader is None:
            raise InputError(
                f"{tables[source].name} has no channel '{label}'; {nearest(label, tables[source].channels)}"
            )
        name = reader.require(label)
        return Channel(use, source, name, conversion(reader, name, use.unit, use.scale))


def _place(label: str, tables: Mapping[str, SourceTable]) -> tuple[str, str]:
    source, _, bare = label.partition(".")
    holders = [name for name, table in tables.items() if table.reader_of(label)]
    if MAIN in holders or len(tables) == 1:
        return MAIN, label
    if source in tables and bare and not holders:
        return source, bare
    if len(holders) > 1:
        choices = " or ".join(f"{holder}.{label}" for holder in holders)
        raise InputError(f"several sources have a channel '{label}'; write {choices}")
    if not holders:
        names = [name for table in tables.values() for name in table.channels]
        raise InputError(f"{tables[MAIN].name} has no channel '{label}', nor has a source; {nearest(label, names)}")
    return holders[0], label


def _members(setup: Setup) -> Iterator[tuple[tuple[str, str], Role, Any]]:
    for group in "sensors", "targets", "inputs":
        for name, member in getattr(setup, group).items():
            if member.channel is not None:
                yield (group, name), _role(group, member), member


def _role(group: str, member: Any) -> Role:
    if group == "sensors":
        return "sensor"
    return "input" if group == "inputs" and member.known else "reference"
