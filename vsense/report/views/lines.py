"""A score along one axis."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from vsense.errors import InputError
from vsense.report.base import Output
from vsense.report.scored import Scored, ScoreFigure, axis_title, combinations, describe
from vsense.report.text import label, plot_text
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    import xarray as xr


class Lines(ScoreFigure):
    """One figure per target. Bars show one standard deviation over the averaged axes."""

    hue: str | None = None
    """The axis that has one line per value."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        self.check_axes(outline, x=self.x, hue=self.hue)
        if len(outline.axes) < 1 + bool(self.hue):
            raise InputError("a line plot needs an axis for x")

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import panel_title, panels

        (x, hue), others, averaged = self.assign(cube, self.x, self.hue)
        x = x or (averaged.pop() if averaged else next(axis for axis in cube.attrs["axes"] if axis != hue))
        for scored in self.scores(cube, averaged, [x, hue]):
            title = ": ".join(filter(None, [scored.target, self.title or scored.title]))
            cells = combinations(cube, others)
            with panels(output, scored.target, title, scored.note, len(cells), (4.8, 3.2)) as (figure, axes):
                marks = dict[str, Any]()
                for ax, index in zip(axes, cells, strict=True):
                    ax.sharey(axes[0])
                    ax.set(
                        yscale="log" if self.logarithmic(scored.values) else "linear", ylabel=plot_text(scored.title)
                    )
                    _draw(ax, scored, index, x, hue, marks)
                    panel_title(ax, describe(cube, index))
                if marks:
                    heading = plot_text(axis_title(cube, hue)) if hue else None
                    figure.legend(marks.values(), marks.keys(), loc="outside right center", title=heading)


def _draw(ax: Any, scored: Scored, index: dict[str, int], x: str, hue: str | None, marks: dict[str, Any]) -> None:
    from matplotlib import colormaps

    from vsense.report.style import COLOURS, MARKERS

    labels = scored.values[x].values.tolist()
    named = isinstance(labels[0], str)
    position = np.arange(len(labels)) if named else np.array(labels)
    order, lines = np.argsort(position), combinations(scored.values, [hue] if hue else [])
    for i, line in enumerate(lines):
        values, spread, status = (
            a.isel(index | line).values[order] for a in (scored.values, scored.spread, scored.status)
        )
        colour = COLOURS[i] if len(lines) <= len(COLOURS) else colormaps["viridis"](i / len(lines))
        style = {"color": colour, "marker": MARKERS[i % len(MARKERS)], "ms": 4, "ls": "" if named else "-"}
        drawn = ax.plot(position[order], values, **style)[0]
        ax.vlines(position[order], values - spread, values + spread, color=colour, lw=1)
        if hue:
            marks[plot_text(label(scored.values[hue].values.tolist()[i]))] = drawn
        if (failed := position[order][status != "ok"]).size:
            edge = np.full(len(failed), 0.98 - 0.03 * i)
            marks["cannot work"] = ax.plot(failed, edge, "x", color=colour, transform=ax.get_xaxis_transform())[0]
    if named:
        ax.set_xticks(position, map(plot_text, labels), rotation=35, ha="right", rotation_mode="anchor")
    elif position.min() > 0 and position.max() > 30 * position.min() and np.median(position) < 0.3 * position.max():
        ax.set_xscale("log")
    ax.set_xlabel(plot_text(axis_title(scored.values, x)))
    ax.grid(True)
