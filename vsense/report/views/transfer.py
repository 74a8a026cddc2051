"""Transfer functions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.text import plot_text

if TYPE_CHECKING:
    import xarray as xr


class Transfer(CaseView):
    """The magnitude of the model's response at each sensor and target to each unknown input."""

    needs = "curves"

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import COLOURS, panel_title, panels

        for case, part, note in self.chosen(cube, working=False) if "transfer" in cube else ():
            transfer, frequency = case["transfer"].values, case["frequency"].values
            rows = np.flatnonzero((transfer > 0).any(axis=(1, 2)))
            with panels(output, part, self.title or "Transfer functions", note, len(rows) or 1, (3.4, 2.5)) as (
                figure,
                axes,
            ):
                for ax, row in zip(axes, rows, strict=False):
                    for i, name in enumerate(case["input"].values):
                        ax.loglog(
                            frequency, transfer[row, i], color=COLOURS[i % len(COLOURS)], lw=1.1, label=plot_text(name)
                        )
                    ax.set(xlabel="Frequency (Hz)", ylabel="Magnitude per unit input")
                    ax.grid(True)
                    panel_title(ax, case["output"].values[row])
                figure.legend(handles=axes[0].lines, loc="outside lower center", ncols=4, title="input")
