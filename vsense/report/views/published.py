"""A study's results beside those that a source printed."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from vsense.case.variables import VARIABLES
from vsense.errors import InputError, nearest, within
from vsense.report.base import Output, View
from vsense.report.claims.claim import Claim
from vsense.report.claims.measure import at_corner
from vsense.report.claims.testing import OF_THE_MODEL, doubts, statuses
from vsense.report.flags import flagged
from vsense.report.hints import Cube, CubeVariable
from vsense.report.tabular import write_table
from vsense.report.text import number
from vsense.report.words import describe
from vsense.settings import Name, Settings
from vsense.studies.outline import Outline


class Item(Settings):
    """A table or a figure of the source with a typed verdict, which nothing checks. A claim is tested instead."""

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
            return statuses(cube)
        values = self._values(cube)
        text = "none" if values is None or values.isnull().all() else self._reduced(values, cube)
        warned = doubts(cube) if self.variable not in OF_THE_MODEL else ""
        return f"{text} ({warned})" if warned else text

    def _values(self, cube: Cube) -> CubeVariable | None:
        if self.variable not in cube:
            return None
        values = at_corner(cube, self.variable)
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


class Published(View):
    """A comparison with a source. Those of all studies are gathered in `published.md`."""

    source: str
    """The source's author and year."""
    truth: str = ""
    """What the truth is, and how much of its model the estimator shares."""
    assumed: str = ""
    """What the source leaves open, or what stands in for it."""
    stand_in: bool = False
    """Whether the structure or the records stand in for the source's, so that a claim holds on a stand-in at best."""
    claims: list[Claim] = Field(default_factory=list)
    """The source's findings, with the tests that decide their outcomes."""
    items: list[Item] = Field(default_factory=list)
    """Tables and figures with typed verdicts. These are listed, and count as no outcome."""
    illustrations: list[str] = Field(default_factory=list)
    """The labels of the source's tables and figures that show no result, such as photographs and input data."""
    findings: list[Finding] = Field(default_factory=list)
    """Numbers to show beside the source's, without a test."""

    @model_validator(mode="after")
    def _compares_something(self) -> Self:
        if not self.claims and not self.findings:
            raise InputError("give `claims` or `findings`")
        return self

    def _narrowed(self, finding: Finding) -> Published:
        targets = [finding.target] if isinstance(finding.target, str) else finding.target
        return self.model_copy(update={"select": finding.select, "target": targets})

    def check(self, outline: Outline) -> None:
        super().check(outline)
        for i, claim in enumerate(self.claims):
            with within("claims", i):
                claim.check(outline)
        names = ["status", *VARIABLES]
        for i, finding in enumerate(self.findings):
            with within("findings", i):
                View.check(self._narrowed(finding), outline)
                if finding.variable not in names:
                    raise InputError(
                        f"unknown variable '{finding.variable}'; {nearest(finding.variable, names)}", "variable"
                    )

    def write(self, cube: Cube, output: Output) -> None:
        first = len(output.entries)
        claims = [claim.judged(cube, self.stand_in) for claim in self.claims]
        if claims:
            self._write_claims(claims, output)
        if self.findings:
            self._write_findings(cube, output)
        about = self.model_dump(include={"source", "truth", "assumed", "items", "illustrations"})
        output.entries[first] |= about | {"claims": claims}
        if self.items:
            rows = [[", ".join(i.labels), i.shows, i.verdict, ", ".join(i.views), i.note] for i in self.items]
            header = ["in the source", "shows", "typed verdict", "views", "remark"]
            write_table(output, "items", f"Tables and figures of {self.source}", header, rows)
        for claim in claims:
            if claim["broken"]:
                output.say(f"A claim is broken: {claim['says']} ({claim['outcome']}).")

    def _write_claims(self, claims: list[dict[str, Any]], output: Output) -> None:
        rows = [[", ".join(claim["labels"]), claim["says"], claim["outcome"], claim["remark"]] for claim in claims]
        title = self.title or f"Claims of {self.source}"
        write_table(output, "claims", title, ["in the source", "claim", "outcome", "remark"], rows)
        rows = []
        for claim in claims:
            name = ", ".join(claim["labels"]) or claim["says"]
            rows += [[name, *each.values()] for each in claim["evidence"]]
            rows += [[f"{name}: the cause", *each.values()] for each in claim["fault_evidence"]]
        if rows:
            write_table(
                output, "tests", "Tests of these claims", ["claim", "test", "required", "found", "result"], rows
            )

    def _write_findings(self, cube: Cube, output: Output) -> None:
        rows = []
        for finding in self.findings:
            value = finding.value(self._narrowed(finding).selected(cube))
            rows.append([finding.what, number(finding.printed, 6), value, finding.note])
        title = self.title or f"Numbers beside {self.source}"
        write_table(output, None, title, ["finding", "published", "vsense", "remark"], rows)
