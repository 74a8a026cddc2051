"""A score over two axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.report.base import Output
from vsense.report.scored import Scored, ScoreFigure, combinations
from vsense.report.scores import Span, cause, span
from vsense.report.text import number
from vsense.report.views.lines import Lines
from vsense.report.words import axis_labels, axis_title, axis_words, describe, in_sentence
from vsense.statespace.arrays import Array
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

MOST_ANNOTATED = 14
"""A heatmap with more cells than this along an axis has no numbers in them."""
CELL_WIDTHS = (0.52, 1.1)
"""The least and the greatest width in inches of a cell that holds a number."""
CELL_HEIGHT = 0.36
LEAST_SIZE = (2.0, 1.2)
UNANNOTATED_SIZE = (4.8, 3.8)
"""Inches, of a panel whose cells hold no numbers."""
MOST_VECTOR_CELLS = 2000
"""More cells than this go into the PDF as an image."""

_HATCHES = ["///", "\\\\\\", "...", "|||", "---", "+++"]
_LOWER_IS_BETTER = ("rmse", "nrmse", "mse", "predicted_std", "steady_std", "final_error", "placement_error")
_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


class Cells(NamedTuple):
    """One panel's cells. Each field is (rows, columns)."""

    values: Array
    status: Array
    flagged: Array


class Heatmap(ScoreFigure):
    """One figure per target. Cases that cannot work are hatched, and those with warnings have a red corner.

    The lowest error without a warning is framed. Where only one axis varies, the figure is that of `lines`.
    """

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
        (y, x), others, averaged = self.assign(cube, self.y, self.x)
        if x is None or y is None:
            shared = {key: getattr(self, key) for key in [*ScoreFigure.model_fields, "limit"]}
            Lines.model_validate(shared | {"x": x or y}).write(cube, output)
            return
        for scored in self.scores(cube, averaged, [x, y]):
            self._write_one(scored, x, y, others, output)

    def _write_one(self, scored: Scored, x: str, y: str, others: list[str], output: Output) -> None:
        from vsense.report.style import panel_title, panels

        values = scored.values
        indices = combinations(values, others)
        ends = span(values.values, self.wants_logarithm(scored.score))
        size = _panel_size(values, x, y)
        across, down = (in_sentence(axis_words(values, axis)) for axis in (x, y))
        caption = f"{scored.title} for each {across} (across) and {down} (down the side)."
        sheet = panels(output, scored.target, scored.heading, scored.note, len(indices), size, caption=caption)
        with sheet as (figure, axes):
            marks: dict[str, Any] = {}
            for ax, index in zip(axes, indices, strict=True):
                parts = (scored.values, scored.status, scored.flagged)
                cells = Cells(*(part.isel(index).transpose(y, x).values for part in parts))
                mesh = _colour(ax, cells.values, ends)
                _label_axes(ax, values, x, y, size)
                panel_title(ax, describe(values, index))
                hatched = self._mark(ax, cells, scored, marks)
                if max(cells.values.shape) <= MOST_ANNOTATED:
                    _write_numbers(ax, cells.values, mesh.to_rgba(_on_scale(cells.values, ends)), hatched)
            if values.notnull().any():
                figure.colour_bar(mesh, scored.title, _ends_exceeded(values.values, ends))
            figure.label_outer()
            figure.key(marks)

    def _mark(self, ax: Axes, cells: Cells, scored: Scored, marks: dict[str, Any]) -> Array:
        """Mark the cells that fail, exceed the limit, are flagged or are best. Returns which are hatched."""
        from vsense.report.style import ESTIMATE, FLAGGED, FLAGGED_WORDS

        causes = np.vectorize(cause, otypes=[object])(cells.status)
        hatched = causes != "ok"
        reasons = sorted({cause(status) for status in scored.status.values.flat} - {"ok"})
        for i, reason in enumerate(reasons):
            hatch = _HATCHES[i % len(_HATCHES)]
            _cover(ax, causes == reason, _SQUARE, marks, reason, fc="none", ec="0.5", lw=0, hatch=hatch)
        if self.limit is not None:
            limit = scored.scale(self.limit)
            words = f"above the limit of {number(limit)} {scored.scale.unit}".strip()
            _cover(ax, cells.values > limit, _SQUARE, marks, words, fc="none", ec=(0.6, 0, 0, 0.5), lw=0, hatch="xx")
            hatched |= cells.values > limit
        top = 0 if ax.yaxis_inverted() else 1
        corner = np.array([[1, top], [0.76, top], [1, 0.36 + 0.28 * top]])
        if _cover(ax, cells.flagged, corner, marks, FLAGGED_WORDS, fc=FLAGGED, ec="white", lw=0.6):
            marks[FLAGGED_WORDS] = ax.plot([], [], ls="", marker=[(1, 1), (-1, 1), (1, -1), (1, 1)], c=FLAGGED)[0]

        is_sound = ~scored.flagged & (scored.status == "ok")
        candidates = scored.values.where(is_sound)
        if scored.score in _LOWER_IS_BETTER and candidates.notnull().any():
            lowest = float(candidates.min())
            if (candidates == lowest).sum() == 1:
                words = "lowest without warnings" if scored.flagged.any() else "lowest"
                is_lowest = (cells.values == lowest) & ~cells.flagged & (causes == "ok")
                _cover(ax, is_lowest, _SQUARE, marks, words, fc="none", ec=ESTIMATE, lw=2)
        return hatched


def _panel_size(values: xr.DataArray, x: str, y: str) -> tuple[float, float]:
    """Cells are as wide as the longest word below them, within limits."""
    from vsense.report.font import text_width

    if max(values.sizes[x], values.sizes[y]) > MOST_ANNOTATED:
        return UNANNOTATED_SIZE
    longest_word = max(text_width(word) for name in axis_labels(values, x) for word in name.split(" "))
    cell_width = np.clip(longest_word + 0.1, *CELL_WIDTHS)
    return max(cell_width * values.sizes[x], LEAST_SIZE[0]), max(CELL_HEIGHT * values.sizes[y], LEAST_SIZE[1])


def _on_scale(values: Array, ends: Span) -> Array:
    """Values beyond the scale take the colour of its end."""
    return np.clip(values, ends.low, ends.high)


def _ends_exceeded(values: Array, ends: Span) -> str:
    if (values < ends.low).any():
        return "both" if (values > ends.high).any() else "min"
    return "max" if (values > ends.high).any() else "neither"


def _colour(ax: Axes, values: Array, ends: Span) -> Any:
    from matplotlib.colors import LogNorm, Normalize

    return ax.pcolormesh(
        np.ma.masked_invalid(_on_scale(values, ends)),
        norm=(LogNorm if ends.logarithmic else Normalize)(ends.low, ends.high),
        cmap="viridis",
        edgecolors="white" if max(values.shape) <= MOST_ANNOTATED else "none",
        linewidth=0.5,
        rasterized=values.size > MOST_VECTOR_CELLS,
    )


def _label_axes(ax: Axes, values: xr.DataArray, x: str, y: str, size: tuple[float, float]) -> None:
    """Numbers rise upwards, and names read downwards."""
    from vsense.report.style import axis_titles, name_ticks

    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    for axis, name, inches in zip((ax.xaxis, ax.yaxis), (x, y), size, strict=True):
        name_ticks(axis, [i + 0.5 for i in range(values.sizes[name])], axis_labels(values, name), inches)
    axis_titles(ax, axis_title(values, x), axis_title(values, y))
    if values[y].dtype.kind not in "iuf":
        ax.invert_yaxis()


def _cover(ax: Axes, where: Array, shape: Array, marks: dict[str, Any], words: str, **style: Any) -> bool:
    """Draw a shape, given within the unit square, on some cells, and add it to the key. Returns whether any."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    if not where.any():
        return False
    corners = np.argwhere(where)[:, ::-1]
    path = Path.make_compound_path_from_polys(corners[:, None, :] + shape)
    marks[words] = ax.add_artist(PathPatch(path, clip_on=False, zorder=2, in_layout=False, **style))
    return True


def _write_numbers(ax: Axes, values: Array, colours: Array, hatched: Array) -> None:
    """A number on hatching gets a patch of its cell's plain colour behind it."""
    brightness = colours[..., :3] @ [0.299, 0.587, 0.114]
    for row, column in np.argwhere(~np.isnan(values)):
        text = number(values[row, column])
        if "e" in text or len(text) > 6:
            text = number(values[row, column], 2)
        backing = {"fc": colours[row, column], "ec": "none", "pad": 1.2} if hatched[row, column] else None
        ink = "black" if brightness[row, column] > 0.55 else "white"
        ax.text(column + 0.5, row + 0.5, text, size=7.5, c=ink, bbox=backing, ha="center", va="center", in_layout=False)
