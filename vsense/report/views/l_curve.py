"""The L-curve."""

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.hints import Cube
from vsense.report.style import explain, palette, panels, titles
from vsense.report.units import Scale, typeset
from vsense.report.words import study_of, target_units

PANEL_SIZE = (3.8, 3.0)


class LCurve(CaseView):
    """The misfit against the input's step, with its corner, for cases with `tuning: l_curve`."""

    needs = "curves"

    def write(self, cube: Cube, output: Output) -> None:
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
            step = steps[corner]
            words = f"corner: a step of {scale.amount(step)}, or a variance of {scale.squared().amount(step**2)}"
            with panels(output, part, title, note, 1, PANEL_SIZE, caption=caption) as (_, (ax,)):
                blue, vermilion = palette(2)
                ax.loglog(misfits, steps, ".-", color=blue, lw=1)
                explain(words, *ax.plot(misfits[corner], step, "o", ms=9, mfc="none", mew=1.5, color=vermilion))
                titles(ax, "Mean square innovation over the sensors' noise", scale.title("Assumed input step"))
                ax.grid(True)


def _first_input_unit(cube: Cube) -> str:
    """The L-curve's steps are those of the first unknown input. Empty if the view's `target` leaves it out."""
    unknown = [name for name, load in study_of(cube).get("inputs", {}).items() if not load.get("known")]
    return target_units(cube).get(unknown[0], "") if unknown else ""
