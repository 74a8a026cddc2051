"""The L-curve."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.text import number
from vsense.report.units import Scale, typeset
from vsense.report.words import study_of

if TYPE_CHECKING:
    import xarray as xr

PANEL_SIZE = (3.8, 3.0)


class LCurve(CaseView):
    """The misfit against the input's step, with its corner, for cases with `tuning: l_curve`."""

    needs = "curves"

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import COLOURS, axis_titles, panels

        if "l_curve_corner" not in cube:
            return
        tuned = cube.assign(status=cube["status"].where(cube["l_curve_corner"].notnull(), "no L-curve"))
        scale = Scale(1.0, typeset(_first_input_unit(cube)))
        title = self.title or "L-curve of the assumed input step"
        caption = "A larger step fits the sensors better, and lets in more of their noise. The corner is chosen."
        for case, part, note in self.chosen(tuned):
            steps = case["l_curve_step"].values
            misfits = case["l_curve_misfit"].values
            corner = int(case["l_curve_corner"])
            with panels(output, part, title, note, 1, PANEL_SIZE, caption=caption) as (figure, (ax,)):
                ax.loglog(misfits, steps, ".-", color=COLOURS[0], lw=1)
                ring = ax.plot(misfits[corner], steps[corner], "o", ms=9, mfc="none", mew=1.5, color=COLOURS[1])[0]
                axis_titles(ax, "Mean square innovation over the sensors' noise", scale.title("Assumed input step"))
                ax.grid(True)
                step = f"{number(steps[corner])} {scale.unit}".strip()
                variance = f"{number(steps[corner] ** 2)} {scale.squared().unit}".strip()
                figure.key({f"corner: a step of {step}, or a variance of {variance}": ring})


def _first_input_unit(cube: xr.Dataset) -> str:
    """The L-curve's steps are those of the first unknown input. Empty if the view's `target` leaves it out."""
    units = dict(zip(cube["target"].values.tolist(), cube["unit"].values.tolist(), strict=True))
    unknown = [name for name, load in study_of(cube).get("inputs", {}).items() if not load.get("known")]
    return str(units.get(unknown[0], "")) if unknown else ""
