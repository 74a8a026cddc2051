"""A study's results beside those that a source printed."""

from __future__ import annotations

from collections import Counter
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from vsense.case.variables import VARIABLES
from vsense.errors import InputError, nearest, within
from vsense.report.base import Output, View
from vsense.report.flags import flagged
from vsense.report.hints import Cube, CubeVariable
from vsense.report.tabular import write_table
from vsense.report.text import number
from vsense.report.words import describe
from vsense.settings import Name, Settings
from vsense.studies.exclusion import EXCLUDED
from vsense.studies.outline import Outline

OF_THE_MODEL = ("natural_frequency", "feedthrough", "largest_zero", "pbh_condition", "pbh_condition_unscaled")
"""Variables that hold whatever becomes of a case's estimate."""


class Item(Settings):
    """A table or a figure of the source, or several that show the same."""

    labels: Annotated[list[str], Field(min_length=1)]
    """As the source numbers them, such as `Fig. 2.10`."""
    shows: str
    """What the source shows there."""
    verdict: Literal["reproduced", "differs", "impossible"]
    """Whether the study finds the same, finds something else, or cannot be run."""
    views: list[str] = Field(default_factory=list)
    """The names of this study's views that regenerate it."""
    note: str = ""
    """If it differs, how and why. If it is impossible, what is lacking."""

    @field_validator("labels", "views", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _is_accounted_for(self) -> Self:
        if self.verdict != "reproduced" and not self.note:
            raise InputError("give a note that says why this is not reproduced")
        if self.verdict != "impossible" and not self.views:
            raise InputError("give the views that regenerate this")
        return self


class Finding(Settings):
    """A number or a claim of the source, beside a value from the cube. Cases that fail or are flagged are counted."""

    what: str
    """The quantity or the claim."""
    printed: Name | float
    """What the source says."""
    variable: str = "nrmse"
    """A variable of the cube, or `status`."""
    target: str | list[str] | None = None
    """One target or input, or a list of them; by default all."""
    select: dict[str, Any] = Field(default_factory=dict)
    """Restricts axes, as for any view."""
    first: Annotated[int, Field(ge=1)] = 3
    """How many entries of a curve, such as `natural_frequency`, to show."""
    power: float = 1.0
    """2 turns a standard deviation into a variance."""
    reduce: Literal["list", "mean", "max", "best", "range", "scatter"] = "list"
    """After averaging over seeds: show every value, their mean, the largest, or the lowest that has no warnings,
    with its case. Without averaging: show the lowest and the highest, or the relative scatter over the seeds."""
    digits: Annotated[int, Field(ge=1, le=15)] = 3
    """How many significant digits to show."""
    note: str = ""
    """Where the two differ, why."""

    def value(self, cube: Cube) -> str:
        """The table's cell, from the cases that this finding selects."""
        if self.variable == "status":
            return _statuses(cube)
        values = self._values(cube)
        text = "none" if values is None or values.isnull().all() else self._reduced(values, cube)
        doubts = _doubts(cube) if self.variable not in OF_THE_MODEL else ""
        return f"{text} ({doubts})" if doubts else text

    def _values(self, cube: Cube) -> CubeVariable | None:
        if self.variable not in cube:
            return None
        values = cube[self.variable]
        if self.variable == "l_curve_step":
            values = values.isel(trial=cube["l_curve_corner"].fillna(0).astype(int))
        if self.reduce in ("list", "scatter"):
            along_curves = [dim for dim in values.dims if dim not in [*cube.attrs["axes"], "target"]]
            values = values.isel(dict.fromkeys(along_curves, slice(self.first)))
        return values**self.power

    def _reduced(self, values: CubeVariable, cube: Cube) -> str:
        seeds = cube.attrs["random_axes"]

        def shown(value: Any) -> str:
            return number(float(value), self.digits) or "none"

        if self.reduce == "range":
            return f"{shown(values.min())} to {shown(values.max())}"
        values = values.std(seeds) / values.mean(seeds) if self.reduce == "scatter" else values.mean(seeds)
        if self.reduce == "mean":
            return shown(values.mean())
        if self.reduce == "max":
            return shown(values.max())
        if self.reduce == "best":
            values = values.where(~flagged(cube, seeds))
            if values.isnull().all():
                return "none"
            position = np.unravel_index(np.nanargmin(values.values), values.shape)
            index = {str(dim): int(i) for dim, i in zip(values.dims, position, strict=True) if values.sizes[dim] > 1}
            return f"{shown(values.min())} at {describe(cube, index)}"
        return ", ".join(map(shown, values.values.flat))


def _statuses(cube: Cube) -> str:
    causes = Counter(status.partition(":")[0] for status in cube["status"].values.flat)
    if causes.total() == 1:
        return str(next(iter(causes)))
    return ", ".join(f"{count} {cause}" for cause, count in sorted(causes.items()))


def _doubts(cube: Cube) -> str:
    """How many cases gave no value or a doubtful one, so that no summary passes over them."""
    statuses = [status for status in cube["status"].values.flat if status != EXCLUDED]
    total = len(statuses)
    failed = total - statuses.count("ok")
    counts = {"unworkable": failed, "flagged": int((flagged(cube) & (cube["status"] == "ok")).sum())}
    return ", ".join(kind if total == 1 else f"{count} of {total} {kind}" for kind, count in counts.items() if count)


class Published(View):
    """A comparison with a source. Those of all studies are gathered in `published.md`."""

    source: str
    """The source's author and year."""
    truth: str = ""
    """What the truth is, and how much of its model the estimator shares."""
    assumed: str = ""
    """What the source leaves open, or what stands in for it."""
    items: list[Item] = Field(default_factory=list)
    """The source's tables and figures of results that this study answers for."""
    illustrations: list[str] = Field(default_factory=list)
    """The labels of the source's tables and figures that show no result, such as photographs and input data."""
    findings: Annotated[list[Finding], Field(min_length=1)]
    """The source's numbers and claims."""

    def _narrowed(self, finding: Finding) -> Published:
        targets = [finding.target] if isinstance(finding.target, str) else finding.target
        return self.model_copy(update={"select": finding.select, "target": targets})

    def check(self, outline: Outline) -> None:
        super().check(outline)
        names = ["status", *VARIABLES]
        for i, finding in enumerate(self.findings):
            with within("findings", i):
                View.check(self._narrowed(finding), outline)
                if finding.variable not in names:
                    raise InputError(
                        f"unknown variable '{finding.variable}'; {nearest(finding.variable, names)}", "variable"
                    )

    def write(self, cube: Cube, output: Output) -> None:
        rows = []
        for finding in self.findings:
            value = finding.value(self._narrowed(finding).selected(cube))
            rows.append([finding.what, number(finding.printed, 6), value, finding.note])
        title = self.title or f"Numbers beside {self.source}"
        write_table(output, None, title, ["finding", "published", "vsense", "remark"], rows)
        output.entries[-1] |= self.model_dump(include={"source", "truth", "assumed", "items", "illustrations"})
        if self.items:
            rows = [[", ".join(i.labels), i.shows, i.verdict, ", ".join(i.views), i.note] for i in self.items]
            header = ["in the source", "shows", "verdict", "views", "remark"]
            write_table(output, "items", f"Tables and figures of {self.source}", header, rows)
