"""A study's numbers beside printed ones."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from vsense.errors import InputError, nearest, within
from vsense.report.base import Output, View
from vsense.report.scored import describe
from vsense.report.tabular import write_table
from vsense.report.text import number
from vsense.settings import Name, Settings
from vsense.studies.outline import Outline
from vsense.studies.variables import VARIABLES

if TYPE_CHECKING:
    import xarray as xr


class Finding(Settings):
    """One row. Its value is read from the cube, averaged over seeds."""

    what: str
    """The quantity or the claim."""
    printed: Name | float
    """What the source says."""
    variable: str = "nrmse"
    """A variable of the cube, or `status`."""
    target: str | None = None
    """By default all."""
    select: dict[str, Any] = Field(default_factory=dict)
    """Restricts axes, as for any view."""
    first: Annotated[int, Field(ge=1)] = 3
    """How many entries of a curve, such as `natural_frequency`, to show."""
    power: float = 1.0
    """2 turns a standard deviation into a variance."""
    reduce: Literal["list", "mean", "max", "best", "scatter"] = "list"
    """Show every value; their mean; the largest; the lowest with its case; or their relative scatter over the seeds."""
    digits: Annotated[int, Field(ge=1, le=15)] = 3
    """Significant ones."""
    note: str = ""
    """Where the two differ, why."""

    def value(self, cube: xr.Dataset) -> str:
        if self.variable == "status":
            causes, counts = np.unique([s.partition(":")[0] for s in cube["status"].values.flat], return_counts=True)
            return ", ".join(
                f"{count} {cause}" if counts.sum() > 1 else cause for cause, count in zip(causes, counts, strict=True)
            )
        if self.variable not in cube:
            return "none"
        values, seeds = cube[self.variable].load(), cube.attrs["random_axes"]
        if self.variable == "l_curve_step":
            values = values.isel(trial=cube["l_curve_corner"].load().fillna(0).astype(int))
        if self.reduce in ("list", "scatter"):
            values = values.isel(
                {d: slice(self.first) for d in values.dims if d not in [*cube.attrs["axes"], "target"]}
            )
        values = values**self.power
        values = values.std(seeds) / values.mean(seeds) if self.reduce == "scatter" else values.mean(seeds)
        if values.isnull().all():
            return "none"
        if self.reduce == "best":
            position = np.unravel_index(np.nanargmin(values.values), values.shape)
            index = {str(d): int(i) for d, i in zip(values.dims, position, strict=True) if values.sizes[d] > 1}
            return f"{number(float(values.min()), self.digits)} at {describe(values, index)}"
        values = values.mean() if self.reduce == "mean" else values.max() if self.reduce == "max" else values
        return ", ".join(number(value, self.digits) or "none" for value in values.values.flat)


class Published(View):
    """A table of findings. Those of all studies are gathered in `published.md`."""

    source: str
    """Its author and year."""
    assumed: str = ""
    """What the source leaves open, or what stands in for it."""
    findings: Annotated[list[Finding], Field(min_length=1)]
    """The rows."""

    def _narrowed(self, finding: Finding) -> Published:
        return self.model_copy(update={"select": finding.select, "target": finding.target and [finding.target]})

    def check(self, outline: Outline) -> None:
        super().check(outline)
        for i, finding in enumerate(self.findings):
            with within("findings", i):
                View.check(self._narrowed(finding), outline)
                if finding.variable not in (names := ["status", *VARIABLES]):
                    raise InputError(
                        f"unknown variable '{finding.variable}'; {nearest(finding.variable, names)}", "variable"
                    )

    def write(self, cube: xr.Dataset, output: Output) -> None:
        rows = [
            [f.what, number(f.printed, 6), f.value(self._narrowed(f).selected(cube)), f.note] for f in self.findings
        ]
        header, title = ["finding", "published", "vsense", "remark"], self.title or f"Beside {self.source}"
        write_table(output, None, title, header, rows, source=self.source, assumed=self.assumed)
