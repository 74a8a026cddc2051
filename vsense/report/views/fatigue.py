"""Fatigue by case, and over a campaign."""

import numpy as np

from vsense.report.base import Output, View
from vsense.report.columns import axis_column, score_column, target_columns
from vsense.report.flags import flagged
from vsense.report.hints import Cube
from vsense.report.scores import LOAD_WITH_INTERVAL, has_values, varying
from vsense.report.tabular import write_columns
from vsense.report.views.table import ScoreTable

_SCORES = (*LOAD_WITH_INTERVAL, "reference_del", "del_error", "damage", "reference_damage")


class Fatigue(View):
    """Damage-equivalent loads with their intervals, and damage; with an axis of record files, also their totals."""

    def write(self, cube: Cube, output: Output) -> None:
        scores = [name for name in _SCORES if has_values(cube, name)]
        if scores:
            title = f"{self.title or 'Fatigue'} ({cube['del'].attrs['conventions']})"
            ScoreTable(scores=scores, title=title).write(cube, output)
        if "campaign_del" in cube:
            _write_totals(cube, output)


def _write_totals(cube: Cube, output: Output) -> None:
    """A total is flagged if any of its files is."""
    loads = cube["campaign_del"]
    positions = dict(zip(loads.dims, np.indices(loads.shape).reshape(loads.ndim, -1), strict=True))
    targets = positions["target"]
    files_axes = [axis for axis in cube.attrs["axes"] if axis not in loads.dims]
    doubtful = flagged(cube, files_axes).broadcast_like(loads).transpose(*loads.dims).values.ravel()
    columns = [axis_column(cube, axis, positions[axis]) for axis in varying(cube) if axis in loads.dims]
    columns += target_columns(cube, targets)
    for score in "del", "damage":
        totals = cube[f"campaign_{score}"].values.ravel()
        columns.append(score_column(score, totals, targets, cube["unit"].values.tolist(), doubtful))
    write_columns(output, "campaign", "Fatigue over all files", columns)
