"""A score over two axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from vsense.errors import InputError
from vsense.report.base import Output
from vsense.report.scored import Scored, ScoreFigure, axis_title, combinations, describe
from vsense.report.text import label, number, plot_text
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    import xarray as xr

MOST_ANNOTATED = 14
_HATCHES = ["///", "\\\\\\", "xxx", "...", "|||", "---"]
_LOWER_IS_BETTER = ("rmse", "nrmse", "mse", "predicted_std", "steady_std", "final_error", "placement_error")


class Heatmap(ScoreFigure):
    """One figure per target. Cases that cannot work are hatched, and the lowest error is framed."""

    y: str | None = None
    """The vertical axis."""

    limit: float | None = None
    """Cross out the cells whose score is above this."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        self.check_axes(outline, x=self.x, y=self.y)
        if not outline.axes:
            raise InputError("a heatmap needs a sweep")

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import panel_title, panels

        (y, x), others, averaged = self.assign(cube, self.y, self.x)
        if x is None:
            x, y = y or cube.attrs["axes"][0], None
        size = tuple(np.clip(0.52 * cube.sizes.get(axis, 1) + 1.1, low, 8) for axis, low in ((x, 3.4), (y, 1.6)))
        for scored in self.scores(cube, averaged, [x, y]):
            title = ": ".join(filter(None, [scored.target, self.title or scored.title]))
            cells = combinations(cube, others)
            with panels(output, scored.target, title, scored.note, len(cells), (size[0], size[1])) as (figure, axes):
                norm, marks = self._norm(scored), dict[str, Any]()
                for ax, index in zip(axes, cells, strict=True):
                    _draw(ax, scored, index, x, y, norm, marks)
                    if self.limit is not None:
                        _cross_out(ax, scored.values.isel(index).transpose(*filter(None, [y, x])), self.limit, marks)
                    panel_title(ax, describe(cube, index))
                if scored.values.notnull().any():
                    figure.colorbar(axes[0].collections[0], ax=axes, label=plot_text(scored.title), aspect=30)
                if marks:
                    figure.legend(marks.values(), marks.keys(), loc="outside lower center", ncols=min(len(marks), 3))

    def _norm(self, scored: Scored) -> Any:
        from matplotlib.colors import LogNorm, Normalize

        values = scored.values.values[np.isfinite(scored.values.values)]
        if self.logarithmic(scored.values):
            return LogNorm(values[values > 0].min(), values.max(), clip=True)
        return Normalize(*((values.min(), values.max()) if values.size else (0, 1)))


def _cross_out(ax: Any, values: xr.DataArray, limit: float, marks: dict[str, Any]) -> None:
    from matplotlib.patches import Rectangle

    for row, column in np.argwhere(np.atleast_2d(values.values) > limit):
        patch = Rectangle((column, row), 1, 1, fill=False, hatch="xx", ec=(0.6, 0, 0, 0.35), lw=0)
        marks[f"unworkable: above {number(limit)}"] = ax.add_patch(patch)


def _draw(
    ax: Any, scored: Scored, index: dict[str, int], x: str, y: str | None, norm: Any, marks: dict[str, Any]
) -> None:
    import pandas as pd
    import seaborn as sns
    from matplotlib.patches import Rectangle

    def grid(array: xr.DataArray) -> Any:
        return np.atleast_2d(array.isel(index).transpose(*filter(None, [y, x])).values)

    def ticks(axis: str | None) -> list[str]:
        return [plot_text(label(value)) for value in scored.values[axis].values.tolist()] if axis else [""]

    values, status = grid(scored.values), grid(scored.status)
    small = max(values.shape) <= MOST_ANNOTATED
    annotations = [
        [number(v, 2 if "e" in number(v) or len(number(v)) > 6 else 3) for v in row] for row in values if small
    ]
    shown = np.where(values == 0, norm.vmin, values) if norm.vmin > 0 else values
    sns.heatmap(
        pd.DataFrame(shown, ticks(y), ticks(x)),
        ax=ax,
        norm=norm,
        vmin=norm.vmin,
        vmax=norm.vmax,
        cmap="viridis",
        cbar=False,
        annot=np.array(annotations) if small else False,
        fmt="",
        annot_kws={"size": 7.5},
        linewidths=0.5 * small,
        rasterized=values.size > 2000,
        xticklabels=1 + values.shape[1] // 25,
        yticklabels=1 + values.shape[0] // 25,
    )
    ax.set(xlabel=plot_text(axis_title(scored.values, x)), ylabel=plot_text(axis_title(scored.values, y)) if y else "")
    ax.tick_params(length=0, labelrotation=0)
    if max(map(len, ticks(x))) > (6 if small else 2):
        ax.set_xticklabels(ax.get_xticklabels(), rotation=35, ha="right", rotation_mode="anchor")
    if y and not isinstance(scored.values[y].values.tolist()[0], str):
        ax.invert_yaxis()
    reasons = sorted({reason.partition(":")[0] for reason in scored.status.values.flat} - {"ok"})
    for row, column in np.argwhere(status != "ok"):
        reason = status[row, column].partition(":")[0]
        hatch = _HATCHES[reasons.index(reason) % len(_HATCHES)]
        marks[plot_text(reason)] = ax.add_patch(Rectangle((column, row), 1, 1, fill=False, hatch=hatch, ec="0.5", lw=0))
    if scored.score in _LOWER_IS_BETTER and (lowest := np.argwhere(values == float(scored.values.min()))).size == 2:
        frame = Rectangle(tuple(lowest[0, ::-1]), 1, 1, fill=False, ec="#D55E00", lw=2, clip_on=False, zorder=3)
        marks["lowest"] = ax.add_patch(frame)
