"""Natural frequencies and mode shapes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.tabular import write_table
from vsense.report.text import number
from vsense.report.views.sketch import drawn_pieces

if TYPE_CHECKING:
    import xarray as xr


class Modes(CaseView):
    """A table of the model's frequencies, and the first shapes of a chain, a beam or a frame."""

    needs = "curves"

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from matplotlib.collections import LineCollection

        from vsense.report.style import COLOURS, panels

        for case, part, note in self.chosen(cube, working=False) if "natural_frequency" in cube else ():
            frequencies, title = case["natural_frequency"].dropna("mode").values.tolist(), self.title or "Modes"
            rows = [[i, number(frequency, 5)] for i, frequency in enumerate(frequencies, 1)]
            write_table(output, part, "; ".join(filter(None, [title, note])), ["mode", "frequency (Hz)"], rows, 1)
            if "mode_shape" not in case or not (
                shapes := [s for s in map(drawn_pieces, case["mode_shape"].values) if s.size]
            ):
                continue
            outline = drawn_pieces(case["outline"].values)[..., ::2]
            with panels(output, part, title, note, len(shapes), (1.7, 3.8), len(shapes)) as (_, axes):
                for ax, shape, frequency in zip(axes, shapes, frequencies, strict=False):
                    moved = (
                        shape[..., ::2] * np.ptp(outline, axis=(0, 1)).max() / 8 / shape.flat[np.abs(shape).argmax()]
                    )
                    ax.add_collection(LineCollection(list(outline), color="0.75", lw=0.8))
                    ax.add_collection(LineCollection(list(outline + moved), color=COLOURS[0], lw=1.2))
                    ax.autoscale_view()
                    ax.set_aspect("equal", adjustable="datalim")
                    ax.set(title=f"{number(frequency, 4)} Hz", xlabel="x (m)")
                axes[0].set_ylabel("z (m)")
