"""The L-curve."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.text import number

if TYPE_CHECKING:
    import xarray as xr


class LCurve(CaseView):
    """The misfit against the input's step, with its corner, for cases with `tuning: l_curve`."""

    needs = "curves"

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import COLOURS, panels

        if "l_curve_corner" not in cube:
            return
        tuned = cube.assign(status=cube["status"].where(cube["l_curve_corner"].notnull(), "no L-curve"))
        for case, part, note in self.chosen(tuned):
            step, misfit, corner = (
                case["l_curve_step"].values,
                case["l_curve_misfit"].values,
                int(case["l_curve_corner"]),
            )
            with panels(output, part, self.title or "L-curve", note, 1, (4.4, 3.6)) as (_, (ax,)):
                ax.loglog(misfit, step, ".-", color=COLOURS[0], lw=1)
                text = f"corner: step {number(step[corner])}, variance {number(np.square(step[corner]))}"
                ax.plot(misfit[corner], step[corner], "o", ms=9, mfc="none", mew=1.5, color=COLOURS[1], label=text)
                ax.set(
                    xlabel="Mean square innovation over the sensors' noise", ylabel="input_step_std (unit of the input)"
                )
                ax.grid(True)
                ax.legend()
