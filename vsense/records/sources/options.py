"""What a study may say about the rows of a source."""

from pydantic import Field

from vsense.formats.records.base import FileOptions
from vsense.records.sources.timeline import Stamps

Label = str | bool | int | float


class TableOptions(FileOptions):
    """How to read each file of a source."""

    stamps: Stamps | None = None
    """Whether each row is an `instant`, a mean stamped at the `start`, `middle` or `end` of its interval, or a
    `change`, which holds until the next. It must be given if the rows are a minute or more apart, unless the table has
    a start and an end column; else the default is `instant`."""
    where: dict[str, Label | list[Label]] = Field(default_factory=dict)
    """Use only the rows that have these values in these columns, such as `{turbine: T07}`. A list allows several."""
    tag_column: str | None = None
    """In a table of tags and values, the column that names each row's channel; by default found by its name."""
    value_column: str | None = None
    """In such a table, the column of the values; by default found by its name."""
