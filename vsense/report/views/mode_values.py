"""Which modes each sensor sees, and each input drives."""

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import Chosen, CurveView
from vsense.report.style import colour_cells, name_ticks, titles
from vsense.report.tabular import Column, write_columns
from vsense.report.text import sentences
from vsense.report.traces import name_and_unit
from vsense.report.words import Study, member_title, study_of
from vsense.settings import Count
from vsense.statespace.arrays import Array, nonzero

CELL_SIZE = (0.5, 0.32)
"""Inches."""
ROLES = ("sensor", "target", "input")


class ModeValues(CurveView):
    """Each mode's value at each sensor and target, and how strongly each unknown input drives it.

    The figure scales each row to its largest value. The table's CSV file has SI values for unit modal mass.
    """

    curve = "mode_reading"

    modes: Count = 8
    """How many of the model's first modes to show, up to 20."""

    def write_case(self, chosen: Chosen, output: Output) -> None:
        case = chosen.case
        names = case["output"].values.tolist()
        members = [name_and_unit(name)[0] for name in names]
        values = case["mode_reading"].values
        if "mode_load" in case:
            inputs = [f"input {name}" for name in case["input"].values]
            names += inputs
            members += inputs
            values = np.vstack([values, case["mode_load"].values])
        rows = np.flatnonzero(np.isfinite(values).any(axis=1))
        if not rows.size:
            return
        rows = np.array(sorted(rows, key=lambda row: _place(study_of(case), members[row])))
        values = values[rows][:, np.isfinite(values).any(axis=0)][:, : self.modes]
        words = [member_title(case, members[row], with_role=True) for row in rows]
        title = self.title or "The modes at the sensors, targets and inputs"
        _draw(chosen, output, title, words, values)
        columns = [Column("point", [names[row] for row in rows], "Point", words)]
        for mode, cells in enumerate(values.T.tolist(), 1):
            columns.append(Column.of(f"mode {mode}", f"Mode {mode}", cells))
        write_columns(output, chosen.part, sentences(title, "In SI units, for unit modal mass", chosen.note), columns)


def _place(study: Study, member: str) -> tuple[int, str, float]:
    """Sorts sensors before targets and inputs, and each member's points from the top down, as they stand."""
    role, _, name = member.partition(" ")
    settings = (study.get(f"{role}s") or {}).get(name) or {}
    at = settings.get("at")
    if not isinstance(at, int | float):  # A named place, such as the top.
        return ROLES.index(role), "", 0.0
    return ROLES.index(role), settings.get("member") or "", -at


def _draw(chosen: Chosen, output: Output, title: str, names: list[str], values: Array) -> None:
    shares = values / nonzero(np.abs(values).max(axis=1, keepdims=True))
    texts = np.where(shares.round(2) == 0, "0", np.char.mod("%.2f", shares))
    rows, modes = shares.shape
    width = max(CELL_SIZE[0] * modes, 1.2)
    height = CELL_SIZE[1] * max(rows, 3)
    caption = "A sensor does not see, and an input does not drive, a mode whose value is near 0."
    with chosen.panels(output, title, 1, (width, height), caption=caption) as (figure, (ax,)):
        mesh = colour_cells(ax, shares, texts, cmap="vlag", vmin=-1, vmax=1)
        name_ticks(ax.xaxis, [str(i + 1) for i in range(modes)], width, first=0.5)
        name_ticks(ax.yaxis, names, height, first=0.5)
        titles(ax, "Mode")
        figure.colour_bar(mesh, "Share of the row's largest")
