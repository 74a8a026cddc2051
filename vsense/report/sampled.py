"""What the views of a sampled axis share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from vsense.errors import InputError
from vsense.report.base import View
from vsense.report.scores import main_score, require_score
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    import xarray as xr


class SampleView(View):
    """A view of one score over a sampled axis, or over one whose keys move together."""

    score: str | None = None
    """The score to show; by default the error, or without a reference the predicted deviation."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        if sampled_axis(outline) is None:
            raise InputError(f"a {self.kind} needs an axis with `sample`, `cases` or `together`")
        if self.score:
            require_score(self.score, outline, "score")

    def targets(self, cube: xr.Dataset) -> Iterator[tuple[str, str, xr.Dataset]]:
        """The name of each target that has the score, the score's name, and the target's part of the cube."""
        for name in cube["target"].values.tolist():
            target = cube.sel(target=name)
            score = self.score or main_score(target)
            if score in target and target[score].notnull().any():
                yield name, score, target


def sampled_axis(outline: Outline) -> dict[str, Any] | None:
    """The axis that is arranged for indices, or else the first sampled one, or else the first with several keys."""
    return next((axis for mark in ("indices", "sampled", "keys") for axis in outline.axes if axis.get(mark)), None)


def other_cases(cube: xr.Dataset, axis: str) -> list[dict[str, int]]:
    """Every combination of the axes but one, as positions along those that vary."""
    others = [name for name in cube.attrs["axes"] if name != axis and cube.sizes[name] > 1]
    return [dict(zip(others, index, strict=True)) for index in np.ndindex(*(cube.sizes[name] for name in others))]
