"""Estimates over time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from vsense.diagnostics.scores import BAND
from vsense.errors import InputError
from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.text import number, plot_text, with_unit
from vsense.settings import Interval, Unit
from vsense.statespace.arrays import Array
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    import xarray as xr

COLUMNS = 2000
"""A longer history is drawn as its extremes within each of this many spans, which looks the same."""


class History(CaseView):
    """Each target's estimate with its 95 % band, over the reference."""

    needs = "histories"

    window: Annotated[Interval | None, Unit("s")] = None
    """The span to show; by default all."""
    ratio: bool = False
    """Show the estimate over the reference instead, where that is at least a tenth of its peak."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        if self.window and self.window[0] >= self.window[1]:
            raise InputError("a window must end after it starts", "window")

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import COLOURS, panels

        for case, part, note in self.chosen(cube) if "estimate" in cube else ():
            time, (start, end) = case["time"].values, self.window or (-np.inf, np.inf)
            shown = (time >= start) & (time <= end)
            histories = [case[name].values[:, shown] for name in ("estimate", "std", "reference")]
            if not (rows := np.flatnonzero(~np.isnan(histories[0]).all(axis=1))).size:
                continue
            with panels(output, part, self.title or "Estimates", note, len(rows), (7, 1.9), 1) as (figure, axes):
                marks = dict[str, Any]()
                for ax, row in zip(axes, rows, strict=True):
                    t, (mean, std, reference) = time[shown], (history[row] for history in histories)
                    if self.ratio:
                        size = np.abs(np.nan_to_num(reference))
                        divisor = np.where(size > size.max() / 10, reference, np.nan)
                        mean, std, reference = mean / divisor, std * np.nan, reference * np.nan
                    if not np.isnan(reference).all():
                        marks["reference"] = ax.plot(*_outline(t, reference), color="0.1", lw=1.1, zorder=3)[0]
                    marks["estimate"] = ax.plot(*_outline(t, mean), color=COLOURS[1], lw=0.7, alpha=0.9, zorder=4)[0]
                    if not np.isnan(std).all():
                        (edges, low, _), (_, _, high) = _extremes(t, mean - BAND * std), _extremes(t, mean + BAND * std)
                        lower, upper = ax.get_ylim()  # A band that a gap blows up must not flatten the rest.
                        marks["95 % band"] = ax.fill_between(edges, low, high, color=COLOURS[1], alpha=0.25, lw=0)
                        ax.set_ylim(*np.clip(ax.get_ylim(), 1.5 * lower - 0.5 * upper, 1.5 * upper - 0.5 * lower))
                    name, unit, error = (case[key].values[row] for key in ("target", "unit", "nrmse"))
                    ax.set(
                        ylabel=plot_text(f"{name}: estimate / reference" if self.ratio else with_unit(name, unit)),
                        xmargin=0,
                    )
                    if np.isfinite(error) and not self.ratio:
                        ax.set_title(f"nrmse {number(error)}", loc="right")
                axes[-1].set_xlabel("Time (s)")
                figure.key(marks)


def _extremes(time: Array, values: Array) -> tuple[Array, Array, Array]:
    starts = np.arange(0, len(time), max(1, len(time) // COLUMNS))
    return time[starts], np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)


def _outline(time: Array, values: Array) -> tuple[Array, Array]:
    edges, low, high = _extremes(time, values)
    return np.repeat(edges, 2), np.column_stack([low, high]).ravel()
