"""Which axes matter."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vsense.report.base import Output, View
from vsense.report.scored import varying
from vsense.report.scores import main_score, require_score
from vsense.report.tabular import write_table
from vsense.statespace.arrays import Array
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    import xarray as xr


class Variance(View):
    """The axes ranked by their share of a score's variance, over the cases that work.

    An axis's share is the variance of the score's means along it. The rest is due to axes acting together.
    """

    score: str | None = None
    """A score of the cube; by default as for a heatmap."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        if self.score:
            require_score(self.score, outline, "score")

    def write(self, cube: xr.Dataset, output: Output) -> None:
        rows = []
        for target in cube["target"].values:
            one = cube.sel(target=target)
            if (score := self.score or main_score(one)) in one and (shares := main_effects(one[score].values)).size:
                found = [
                    (share, axis)
                    for axis, share in zip(cube.attrs["axes"], shares, strict=True)
                    if axis in varying(cube)
                ]
                rows += [[target, score, axis, share] for share, axis in sorted(found, reverse=True)]
                rows.append([target, score, "(interactions)", max(0.0, 1 - shares.sum())])
        if rows:
            write_table(output, None, self.title or "Share of the variance", ["target", "score", "axis", "share"], rows)


def main_effects(values: Array) -> Array:
    """Per axis, its first-order Sobol index on the grid. Empty if the values do not vary."""
    seen = np.isfinite(values)
    if not seen.any() or not np.ptp(values[seen]):
        return np.zeros(0)
    centred = np.where(seen, values - values[seen].mean(), 0)
    others = [tuple(j for j in range(values.ndim) if j != i) for i in range(values.ndim)]
    return np.array([np.sum(centred.sum(o) ** 2 / np.maximum(seen.sum(o), 1)) for o in others]) / np.sum(centred**2)
