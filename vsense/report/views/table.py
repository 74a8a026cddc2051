"""Scores as CSV, Markdown and LaTeX."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field

from vsense.errors import InputError
from vsense.report import text
from vsense.report.base import Output, require_axis
from vsense.report.scored import ScoreView, axis_title, first_reason, held, mean, require_score, score_title, varying
from vsense.report.tabular import write_table
from vsense.studies.outline import Outline
from vsense.studies.variables import SCORES

if TYPE_CHECKING:
    import xarray as xr


class Table(ScoreView):
    """One row per case and target, or with `columns`, one grid per target and score."""

    scores: list[str] = Field(default=["rmse", "nrmse", "predicted_std"], min_length=1)
    """Scores of the cube."""
    columns: str | None = None
    """The axis whose values become the columns."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        for score in self.scores:
            require_score(score, outline, "scores")
        if self.columns:
            require_axis(self.columns, outline, "columns")
            if self.columns in (self.average or ()):
                raise InputError("an axis cannot be both averaged and the columns", "columns")

    def write(self, cube: xr.Dataset, output: Output) -> None:
        averaged = self.averaged(cube, [self.columns])
        axes = [axis for axis in varying(cube) if axis not in [*averaged, self.columns]]
        note, targets = held(cube, averaged, [self.columns]), cube["target"].values.tolist()
        units, status = cube["unit"].values.tolist(), first_reason(cube["status"], averaged)
        keys = list(product(*(cube[axis].values.tolist() for axis in axes)))

        def flat(array: xr.DataArray, *last: str) -> Any:
            return array.transpose(*axes, ..., *last).values.reshape(len(keys), *(cube.sizes[dim] for dim in last))

        def score(name: str) -> xr.DataArray:
            return mean(
                (cube[name] if name in cube else cube["rmse"] * np.nan).broadcast_like(cube["rmse"]).compute(), averaged
            )

        if not self.columns:
            values, reasons = np.stack([flat(score(name), "target") for name in self.scores], axis=-1), flat(status)
            rows = [
                [*key, target, units[j], *values[i, j].tolist(), reasons[i]]
                for i, key in enumerate(keys)
                for j, target in enumerate(targets)
            ]
            header = [*(axis_title(cube, axis) for axis in axes), "target", "unit", *self.scores, "status"]
            return write_table(output, None, _caption(self.title or "Scores", note), header, rows, len(axes))
        header = [axis_title(cube, axis) for axis in axes]
        header += [f"{self.columns} = {text.label(value)}" for value in cube[self.columns].values.tolist()]
        for name in self.scores:
            values, reasons = flat(score(name), "target", self.columns), flat(status, self.columns)
            for j, target in enumerate(targets if SCORES[name].dims else [None]):
                cells = np.where(
                    (reasons != "ok") & np.isnan(values[:, j]), _cause(reasons), values[:, j].astype(object)
                )
                title = ": ".join(filter(None, [self.title, target, score_title(name, units[j])]))
                rows = [[*key, *row] for key, row in zip(keys, cells, strict=True)]
                write_table(
                    output, "-".join(filter(None, [name, target])), _caption(title, note), header, rows, len(axes)
                )


def _cause(reasons: Any) -> Any:
    return np.vectorize(lambda reason: reason.partition(":")[0], otypes=[object])(reasons)


def _caption(title: str, note: str) -> str:
    return f"{title}; {note}" if note else title
