"""Fatigue by case, and over a campaign."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vsense.report.base import Output, View
from vsense.report.scored import axis_title, varying
from vsense.report.tabular import write_table
from vsense.report.views.table import Table

if TYPE_CHECKING:
    import xarray as xr


class Fatigue(View):
    """Damage-equivalent loads and damage; with an axis of record files, also their totals."""

    def write(self, cube: xr.Dataset, output: Output) -> None:
        wanted = "del", "reference_del", "del_error", "damage", "reference_damage"
        if scores := [name for name in wanted if name in cube and cube[name].notnull().any()]:
            Table(scores=scores, title=f"{self.title or 'Fatigue'} ({cube['del'].attrs['conventions']})").write(
                cube, output
            )
        if "campaign_del" not in cube:
            return
        totals = cube[["campaign_del", "campaign_damage"]].load()
        axes, rows = [axis for axis in varying(cube) if axis in totals.dims], []
        for index in np.ndindex(totals["campaign_del"].shape):
            one = totals.isel(dict(zip(totals["campaign_del"].dims, index, strict=True)))
            rows.append([one[name].values.item() for name in [*axes, "target", "unit", *totals]])
        header = [*(axis_title(cube, axis) for axis in axes), "target", "unit", "del", "damage"]
        write_table(output, "campaign", "Fatigue over all files", header, rows, len(axes))
