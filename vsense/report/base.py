"""The interface of a table or a figure."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field

from vsense.errors import InputError, nearest
from vsense.report.hints import Cube
from vsense.report.text import label, slug
from vsense.report.words import Study, study_of, with_words
from vsense.settings import Kind
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Names = Annotated[list[str], BeforeValidator(_as_list, json_schema_input_type=str | list[str])]
"""A list of names, of which a single one needs no brackets."""
Values = Annotated[list[Any], BeforeValidator(_as_list, json_schema_input_type=Any)]
"""A list of an axis's values, of which a single one needs no brackets."""


@dataclass
class Output:
    """Hands out the file names of one view, and notes them for the page."""

    folder: Path
    """The study's folder of results."""
    stem: str
    """The start of the view's file names."""
    entries: list[dict[str, Any]] = field(default_factory=list)
    """What the page shows of the view: one mapping per table, figure or statement."""
    figures: list[Figure] | None = None
    """If this is a list, figures are put into it, and neither they nor tables are saved."""

    def add(self, subfolder: str, part: str | None, suffixes: Iterable[str], title: str, **more: Any) -> list[Path]:
        """Note one table or figure, and return the paths to write it to, one per suffix.

        Args:
            subfolder: "figures" or "tables".
            part: Tells these files from the view's others, such as a target's name.
            suffixes: The files' formats, such as "png".
            title: Its heading on the page.
            more: A `caption` to go below it, and `lead=True` to put it at the top of the page.
        """
        taken = {name.rpartition(".")[0].lower() for entry in self.entries for name in entry["files"]}
        stem = unique(f"{subfolder}/{self.stem}" + ("" if part is None else f"-{slug(part)}"), taken)
        files = [f"{stem}.{suffix}" for suffix in suffixes]
        self.entries.append({"title": title, "files": files, **more})
        return [self.folder / name for name in files]

    def say(self, statement: str) -> None:
        """Put a finding in words at the top of the page, below any warnings."""
        self.entries.append({"title": "", "files": [], "statement": statement, "lead": True})


def unique(name: str, taken: set[str]) -> str:
    """The name, with a number if it is taken. Some file systems ignore case, so `taken` is in lower case."""
    candidate = name
    number = 1
    while candidate.lower() in taken:
        number += 1
        candidate = f"{name}-{number}"
    return candidate


class View(Kind):
    """Subclass this to add a table or a figure. Import plotting libraries inside `write`, to keep planning quick.

    Example:
        class Histogram(View):
            def write(self, cube, output):
                from vsense.report.style import panels

                with panels(output, None, "Errors of all cases", "", 1, (4, 3)) as (_, (ax,)):
                    ax.hist(cube["nrmse"].values.ravel())
    """

    package = "vsense.report.views"
    kinds: ClassVar[tuple[str, ...]] = (
        "table",
        "heatmap",
        "lines",
        "history",
        "spectrum",
        "fit",
        "density",
        "states",
        "export",
        "poles",
        "transfer",
        "l_curve",
        "sketch",
        "modes",
        "mode_values",
        "peaks",
        "placement",
        "fatigue",
        "campaign",
        "variance",
        "loads",
        "sensitivity",
        "scatter",
        "distribution",
        "published",
    )
    needs: ClassVar[str | None] = None
    """What the study must `keep`."""

    name: str | None = None
    """The start of its file names; by default its kind."""
    title: str | None = None
    """Its heading."""
    select: dict[str, Any] = Field(default_factory=dict)
    """Restricts axes, each to one value or a list of them."""
    target: Names | None = None
    """One target or input, or a list of them; by default all. A ring's name stands for all its headings."""

    @classmethod
    def lookup(cls, kind: str, folder: str | None = None) -> type[Self]:
        if kind == "table":  # Its class is not named after it, since the readers of files have tables too.
            return import_module(cls.module_of(kind)).ScoreTable
        return super().lookup(kind, folder)

    @abstractmethod
    def write(self, cube: Cube, output: Output) -> None:
        """Write the files, from the cube as `selected` leaves it."""

    @property
    def stem(self) -> str:
        """The start of its file names."""
        return slug(self.name or self.kind.rpartition(":")[2])

    def check(self, outline: Outline) -> None:
        """Raise `InputError` if the view does not fit the study. This runs before any case does."""
        if self.needs and self.needs not in outline.keep:
            raise InputError(f"a {self.kind} needs stored {self.needs}: add `keep: [{self.needs}]` to the study")
        for name in self._targets(outline.study):
            if name not in outline.targets:
                raise InputError(f"unknown target '{name}'; {nearest(name, outline.targets)}", "target")
        labels = {axis["name"]: axis["labels"] for axis in outline.axes}
        for axis, wanted in self.select.items():
            require_axis(axis, outline, "select")
            positions_of(axis, wanted, labels[axis])

    def selected(self, cube: Cube) -> Cube:
        """The cube within `select` and `target`. An axis that is held at one value stays, with a length of one.

        Its scores are in memory, and its histories and curves are read as they are used, however the cube was opened.
        """
        from vsense.report.loading import loaded  # Planning needs no xarray.

        index = {axis: positions_of(axis, wanted, cube[axis].values.tolist()) for axis, wanted in self.select.items()}
        if self.target:
            cube = cube.sel(target=self._targets(study_of(cube)))
        return with_words(loaded(cube.isel(index)))

    def _targets(self, study: Study) -> list[str]:
        """The names in `target`, with each ring's replaced by its members'."""
        rings = {name: target.get("group") for name, target in study.get("targets", {}).items()}
        names = []
        for name in self.target or ():
            names += [member for member, ring in rings.items() if ring == name and name not in rings] or [name]
        return list(dict.fromkeys(names))


def require_axis(name: str, outline: Outline, key: str) -> None:
    """Raise `InputError` for the view's `key` unless the sweep has this axis."""
    names = [axis["name"] for axis in outline.axes]
    if name not in names:
        raise InputError(f"the sweep has no axis '{name}'; {nearest(name, names)}", key)


def positions_of(axis: str, wanted: Any, labels: list[Any], key: str = "select") -> list[int]:
    """Where along an axis the values lie that the view's `key` wants. A value may also be given as it is printed."""
    texts = [label(value) for value in labels]
    found = []
    for value in wanted if isinstance(wanted, list) and wanted else [wanted]:
        if value not in labels and str(value) not in texts:
            raise InputError(f"the axis has no value {value}; choose from: {', '.join(texts[:30])}", key, axis)
        found.append(labels.index(value) if value in labels else texts.index(str(value)))
    return found
