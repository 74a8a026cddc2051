"""Transfer functions."""

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import Chosen, CurveView
from vsense.report.style import explain, palette, titles
from vsense.report.traces import name_and_unit
from vsense.report.units import typeset
from vsense.report.words import member_title, target_title, target_units

PANEL_SIZE = (2.7, 1.9)


class Transfer(CurveView):
    """The magnitude of the model's response at each sensor and target to each unknown input."""

    curve = "transfer"

    def write_case(self, chosen: Chosen, output: Output) -> None:
        case = chosen.case
        magnitudes = case["transfer"].values
        responding = np.flatnonzero((magnitudes > 0).any(axis=(1, 2)))
        if not responding.size:
            return
        inputs = case["input"].values.tolist()
        input_units = {target_units(case).get(name) for name in inputs}
        per = input_units.pop() if len(input_units) == 1 else None
        title = self.title or "The model's response to each unknown input"
        caption = "The steady amplitude under a sine of unit size. Peaks are modes, and dips are zeros."
        with chosen.panels(output, title, len(responding), PANEL_SIZE, caption=caption) as (figure, axes):
            figure.key({}, "Input")
            for ax, row in zip(axes, responding, strict=True):
                for name, magnitude, colour in zip(inputs, magnitudes[row], palette(len(inputs)), strict=True):
                    explain(target_title(case, name), *ax.loglog(case["frequency"].values, magnitude, c=colour, lw=1.1))
                member, unit = name_and_unit(str(case["output"].values[row]))
                quantity = f"Magnitude ({typeset(unit)} per {typeset(per or 'unit')})"
                titles(ax, "Frequency (Hz)", quantity, member_title(case, member, with_role=True))
                ax.grid(True)
