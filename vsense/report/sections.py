"""The sections with which other modules open a study's page."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from vsense.report.hints import Cube

Part = Literal["tally", "warnings", "leading", "summary", "failed", "explorer", "tables"]
"""The standard parts of a page that a section can replace.

`tally` counts the cases, and `summary` is the table of targets. Without `leading`, what views put on top goes among
their other figures. Without `tables`, a view's table is only offered as a download.
"""
Entry = dict[str, Any]
"""A view's figure, table or statement, as `Output.add` noted it, with its `image` and its `downloads`."""


@dataclass(frozen=True)
class Section:
    """A part of the page, between the title and the warnings."""

    template: str
    """A file in `templates/`. It reads its values from `section`, and may import the macros of `parts.html`."""
    values: Mapping[str, Any] = field(default_factory=dict)
    replaces: Collection[Part] = ()
    shows: Collection[Entry] = ()
    """The entries that the template shows itself, which the rest of the page therefore leaves out."""


Opening = Callable[[Cube, list[Entry]], Section | None]
"""Makes a section from the whole cube and all the views' entries, or None if the study has no use for it."""
