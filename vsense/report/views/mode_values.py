"""Which modes each sensor sees, and each input drives."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.tabular import Column, write_columns
from vsense.report.text import number, sentences
from vsense.report.traces import name_and_unit
from vsense.report.words import member_title, target_title
from vsense.settings import Count
from vsense.statespace.arrays import Array, nonzero

if TYPE_CHECKING:
    import xarray as xr

CELL_SIZE = (0.5, 0.32)
"""Inches."""


class ModeValues(CaseView):
    """Each mode's value at each sensor and target, and how strongly each unknown input drives it.

    The figure scales each row to its largest value. The table's CSV file has SI values for unit modal mass.
    """

    needs = "curves"

    modes: Count = 8
    """How many of the model's first modes to show, up to 20."""

    def write(self, cube: xr.Dataset, output: Output) -> None:
        if "mode_reading" not in cube:
            return
        for case, part, note in self.chosen(cube, working=False):
            names = case["output"].values.tolist()
            titles = [member_title(cube, name_and_unit(name)[0], with_role=True) for name in names]
            values = case["mode_reading"].values
            if "mode_load" in case:
                names += [f"input {name}" for name in case["input"].values]
                titles += [f"{target_title(cube, name)} (input)" for name in case["input"].values.tolist()]
                values = np.vstack([values, case["mode_load"].values])
            rows = np.flatnonzero(np.isfinite(values).any(axis=1))
            if not rows.size:
                continue
            values = values[rows][:, np.isfinite(values).any(axis=0)][:, : self.modes]
            titles = [titles[row] for row in rows]
            title = self.title or "The modes at the sensors, targets and inputs"
            _draw(output, part, title, note, titles, values)
            columns = [Column("point", [names[row] for row in rows], "Point", titles)]
            for mode, cells in enumerate(values.T.tolist(), 1):
                columns.append(Column(f"mode {mode}", cells, f"Mode {mode}", [number(cell) for cell in cells]))
            write_columns(output, part, sentences(title, "In SI units, for unit modal mass", note), columns)


def _draw(output: Output, part: str | None, title: str, note: str, names: list[str], values: Array) -> None:
    from vsense.report.style import name_ticks, panels

    shares = values / nonzero(np.abs(values).max(axis=1, keepdims=True))
    rows, modes = shares.shape
    size = (max(CELL_SIZE[0] * modes, 1.2), CELL_SIZE[1] * max(rows, 3))
    caption = "A sensor does not see, and an input does not drive, a mode whose value is near 0."
    with panels(output, part, title, note, 1, size, caption=caption) as (figure, (ax,)):
        mesh = ax.pcolormesh(shares, cmap="RdBu_r", vmin=-1, vmax=1, edgecolors="white", linewidth=0.5)
        for (row, mode), share in np.ndenumerate(shares):
            ink = "white" if abs(share) > 0.6 else "black"
            text = f"{share:.2f}" if round(share, 2) else "0"
            ax.text(mode + 0.5, row + 0.5, text, size=7.5, color=ink, ha="center", va="center", in_layout=False)
        name_ticks(ax.xaxis, [i + 0.5 for i in range(modes)], [str(i + 1) for i in range(modes)], size[0])
        name_ticks(ax.yaxis, [i + 0.5 for i in range(rows)], names, size[1])
        ax.invert_yaxis()
        ax.set_xlabel("Mode")
        ax.tick_params(length=0)
        ax.spines[:].set_visible(False)
        figure.colour_bar(mesh, "Share of the row's largest")
