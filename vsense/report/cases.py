"""What the views of single cases share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np

from vsense.report.base import View
from vsense.report.text import label
from vsense.report.words import describe

if TYPE_CHECKING:
    import xarray as xr


class CaseView(View):
    cases: Literal["first", "best", "all"] = "first"
    """Of the selected cases that work: the first, the one with the lowest mean `nrmse`, or all."""

    def chosen(self, cube: xr.Dataset, working: bool = True) -> Iterator[tuple[xr.Dataset, str | None, str]]:
        """Each case, with what tells its files apart and a line that describes it."""
        axes = cube.attrs["axes"]
        found = [tuple(index) for index in np.argwhere((cube["status"].values == "ok") | (not working))]
        if self.cases == "best":
            errors = cube["nrmse"].values
            found.sort(key=lambda index: np.nanmean(errors[index]) if np.isfinite(errors[index]).any() else np.inf)
        for position in found if self.cases == "all" else found[:1]:
            index = dict(zip(axes, position, strict=True))
            part = "-".join(label(cube[axis].values.tolist()[i]) for axis, i in index.items() if cube.sizes[axis] > 1)
            yield cube.isel(index), part if self.cases == "all" and part else None, describe(cube, index)
