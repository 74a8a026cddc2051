"""Transfer functions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.traces import name_and_unit
from vsense.report.units import typeset
from vsense.report.words import member_title, target_title

if TYPE_CHECKING:
    import xarray as xr

PANEL_SIZE = (2.7, 1.9)


class Transfer(CaseView):
    """The magnitude of the model's response at each sensor and target to each unknown input."""

    needs = "curves"

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import axis_titles, panel_title, panels, series_colour

        if "transfer" not in cube:
            return
        inputs = cube["input"].values.tolist()
        units = dict(zip(cube["target"].values.tolist(), cube["unit"].values.tolist(), strict=True))
        input_units = {units.get(name) for name in inputs}
        per = input_units.pop() if len(input_units) == 1 else None
        title = self.title or "The model's response to each unknown input"
        caption = "The steady amplitude under a sine of unit size. Peaks are modes, and dips are zeros."
        for case, part, note in self.chosen(cube, working=False):
            magnitudes = case["transfer"].values
            frequencies = case["frequency"].values
            responding = np.flatnonzero((magnitudes > 0).any(axis=(1, 2)))
            if not responding.size:
                continue
            with panels(output, part, title, note, len(responding), PANEL_SIZE, caption=caption) as (figure, axes):
                marks: dict[str, Any] = {}
                for ax, row in zip(axes, responding, strict=True):
                    for i, name in enumerate(inputs):
                        colour = series_colour(i, len(inputs))
                        marks[target_title(cube, name)] = ax.loglog(frequencies, magnitudes[row, i], c=colour, lw=1.1)[
                            0
                        ]
                    member, unit = name_and_unit(str(case["output"].values[row]))
                    axis_titles(ax, "Frequency (Hz)", f"Magnitude ({typeset(unit)} per {typeset(per or 'unit')})")
                    panel_title(ax, member_title(cube, member, with_role=True))
                    ax.grid(True)
                figure.key(marks, "Input")
