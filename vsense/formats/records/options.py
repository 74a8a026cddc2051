"""What a study may say about a measurement file."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, SerializationInfo, ValidationInfo, field_serializer, field_validator

from vsense.errors import InputError
from vsense.formats.records.stamps import has_date
from vsense.formats.records.zones import is_zone
from vsense.settings import Count, Name, Positive, Settings, Unit

LAYOUT_KEYS = ("header_row", "unit_row", "skip_rows", "columns")
"""The keys that say where a table's names, units and samples are."""


class FileOptions(Settings):
    """What a file may leave unsaid."""

    time: str | Literal[False] | None = None
    """The clock's column; by default found by its name. `false` ignores any clock in favour of `dt`."""
    time_unit: Literal["s", "ms", "us", "ns", "min", "h", "d"] | None = None
    """The clock's unit, if the file does not say and it is not seconds."""
    dt: Annotated[Positive | None, Unit("s")] = None
    """The sampling step of a file without a clock. It is checked against a clock."""
    lost_samples: Literal["refuse", "gaps"] = "refuse"
    """What to do where the clock jumps by a whole number of steps."""
    timezone: str | None = None
    """The zone of dates that name none, such as `Europe/Berlin` or `UTC+01:00`. By default it is that which the file
    states, or else they are taken as they are written."""
    day_first: bool | None = None
    """Whether 01/02/2024 is in February. By default it follows from the dates, where it can."""
    start: str | None = None
    """The date of the first sample, if the file has none, such as `2024-03-05 10:00Z`. A pattern such as
    `%Y%m%d_%H%M` finds it in the file's name."""
    missing: list[float | str] = Field(default_factory=list)
    """Values that mark a gap, such as -9999, as the file writes them."""
    header_row: Count | None = None
    """The line of a table that names its columns, counted from 1; by default detected."""
    unit_row: Count | None = None
    """The line that gives their units; by default detected."""
    skip_rows: Annotated[int, Field(ge=0)] | list[Count] = 0
    """Lines that are neither header nor samples: so many at the top, or a list of their numbers."""
    columns: list[Name] | None = None
    """A name for each column of a table, the clock's included, in place of the file's own."""
    units: dict[str, str] = Field(default_factory=dict)
    """Units by column, where the file states none or a wrong one. `-` says that a channel is in SI units.
    With `columns` it may be a list in their order."""
    sheet: Name | None = None
    """The sheet of a workbook, or the table of a database, that has several with numbers."""
    member: str | None = None
    """The file to read from a zip archive that holds several."""
    separator: str | None = None
    """What stands between the cells of a text file; by default detected. A space stands for any white space."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of a text file; by default detected."""
    encoding: str | None = None
    """The encoding of a text file that is not in UTF-8, UTF-16 or Windows-1252."""

    @field_validator("missing", mode="before")
    @classmethod
    def _one_or_several(cls, markers: Any) -> Any:
        return [markers] if isinstance(markers, int | float | str) else markers

    @field_validator("units", mode="before", json_schema_input_type=dict[str, str] | list[str])
    @classmethod
    def _by_column(cls, units: Any, info: ValidationInfo) -> Any:
        if not isinstance(units, list):
            return units
        columns = info.data.get("columns") or []
        if len(columns) != len(units):
            raise InputError("a list of units needs `columns` of the same length; or give them by name, as {acc: g}")
        return dict(zip(columns, units, strict=True))

    @field_validator("start", mode="before")
    @classmethod
    def _date_or_pattern(cls, start: Any) -> Any:
        if isinstance(start, date):
            return start.isoformat()
        if isinstance(start, str) and "%" not in start and not has_date(start):
            raise InputError(f"'{start}' is neither a date such as 2024-03-05 10:00 nor a pattern such as %Y%m%d_%H%M")
        return start

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name and not is_zone(name):
            raise InputError(f"unknown time zone '{name}'; use a name such as UTC, UTC+01:00 or Europe/Berlin")
        return name

    @field_serializer("start")
    def _with_the_name(self, start: str | None, info: SerializationInfo) -> str | None:
        """A case's key holds a file's content only, but a pattern makes its name count too."""
        if start and "%" in start and (info.context or {}).get("contents"):
            return f"{start} in {Path(getattr(self, 'file', '')).name}"
        return start
