"""A score over two axes."""

from typing import Any

import numpy as np

from vsense.errors import InputError
from vsense.report.base import Output
from vsense.report.font import text_width
from vsense.report.hints import Cube, CubeVariable, Panel
from vsense.report.scored import Scored, ScoreFigure
from vsense.report.scores import Span, cause, combinations, span
from vsense.report.style import ESTIMATE, FLAGGED, FLAGGED_WORDS, colour_cells, explain, name_ticks, panels, titles
from vsense.report.text import number
from vsense.report.views.lines import Lines
from vsense.report.words import axis_labels, axis_title, axis_words, describe, in_sentence, is_numeric
from vsense.statespace.arrays import Array
from vsense.studies.outline import Outline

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
_LOWER_IS_BETTER = (
    "rmse",
    "nrmse",
    "mse",
    "predicted_nrmse",
    "predicted_std",
    "steady_std",
    "final_error",
    "placement_error",
)
_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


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

    def write(self, cube: Cube, output: Output) -> None:
        (y, x), others, averaged = self.assign(cube, self.y, self.x)
        if x is None or y is None:
            shared = {key: getattr(self, key) for key in [*ScoreFigure.model_fields, "limit"]}
            Lines.model_validate(shared | {"x": x or y}).write(cube, output)
            return
        for scored in self.scores(cube, averaged, [x, y]):
            self._write_one(scored, x, y, combinations(cube, others), output)

    def _write_one(self, scored: Scored, x: str, y: str, indices: list[dict[str, int]], output: Output) -> None:
        cases = scored.cases.assign(is_lowest=_is_lowest(scored)).transpose(..., y, x)
        values = cases["mean"]
        ends = span(values.values, self.wants_logarithm(scored.score))
        size = _panel_size(cases, x, y)
        across = in_sentence(axis_words(cases, x))
        down = in_sentence(axis_words(cases, y))
        caption = f"{scored.title} for each {across} (across) and {down} (down the side)."
        sheet = panels(output, scored.target, scored.heading, scored.note, len(indices), size, caption=caption)
        with sheet as (figure, axes):
            for ax, index in zip(axes, indices, strict=True):
                mesh = _colour(ax, values.isel(index).values, ends)
                if is_numeric(cases, y):  # Numbers rise upwards, and names read downwards.
                    ax.invert_yaxis()
                name_ticks(ax.xaxis, axis_labels(cases, x), size[0], first=0.5)
                name_ticks(ax.yaxis, axis_labels(cases, y), size[1], first=0.5)
                titles(ax, axis_title(cases, x), axis_title(cases, y), describe(cases, index))
                self._hatch(ax, cases.isel(index), scored)
                _mark(ax, cases.isel(index), scored)
            if values.notnull().any():
                figure.colour_bar(mesh, scored.title, _ends_exceeded(values.values, ends))
            figure.label_outer()

    def _hatch(self, ax: Panel, cells: Cube, scored: Scored) -> None:
        """Hatch the cells that cannot work, in one pattern for each cause, and those above the limit."""
        values = cells["mean"].values
        causes = np.vectorize(cause, otypes=[object])(cells["status"].values)
        hatched = causes != "ok"
        all_causes = {cause(status) for status in scored.cases["status"].values.flat}
        for i, words in enumerate(sorted(all_causes - {"ok"})):
            _cover(ax, causes == words, _SQUARE, words, fc="none", ec="0.5", lw=0, hatch=_HATCHES[i % len(_HATCHES)])
        if self.limit is not None:
            limit = scored.scale(self.limit)
            words = f"above the limit of {scored.scale.amount(self.limit)}"
            _cover(ax, values > limit, _SQUARE, words, fc="none", ec=(0.6, 0, 0, 0.5), lw=0, hatch="xx")
            hatched |= values > limit

        # A number on hatching gets a patch of its cell's plain colour behind it.
        colours = ax.collections[0].get_facecolor()
        for text, cell in zip(ax.texts, np.flatnonzero(~np.isnan(values)).tolist(), strict=False):
            if hatched.flat[cell]:
                text.set_bbox({"fc": colours[cell], "ec": "none", "pad": 1.2})


def _is_lowest(scored: Scored) -> CubeVariable:
    """True for the one case that has the lowest error among those that work without a warning, if there is one."""
    cases = scored.cases
    sound = cases["mean"].where(~cases["flagged"] & (cases["status"] == "ok"))
    is_lowest = sound == sound.fillna(np.inf).min()
    return is_lowest & (is_lowest.sum() == 1) & (scored.score in _LOWER_IS_BETTER)


def _mark(ax: Panel, cells: Cube, scored: Scored) -> None:
    """Give the cells that have warnings a red corner, and the lowest a frame."""
    if cells["flagged"].any():
        top = 0 if ax.yaxis_inverted() else 1
        corner = np.array([[1, top], [0.76, top], [1, 0.36 + 0.28 * top]])
        _cover(ax, cells["flagged"].values, corner, FLAGGED_WORDS, fc=FLAGGED, ec="white", lw=0.6)
        explain(FLAGGED_WORDS, *ax.plot([], [], ls="", marker=[(1, 1), (-1, 1), (1, -1), (1, 1)], c=FLAGGED))
    words = "lowest without warnings" if scored.cases["flagged"].any() else "lowest"
    _cover(ax, cells["is_lowest"].values, _SQUARE, words, fc="none", ec=ESTIMATE, lw=2)


def _cover(ax: Panel, where: Array, shape: Array, words: str, **style: Any) -> None:
    """Draw a shape, given within the unit square, on some cells, and explain it in the key."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    if where.any():
        corners = np.argwhere(where)[:, ::-1]
        path = Path.make_compound_path_from_polys(corners[:, None, :] + shape)
        explain(words, ax.add_artist(PathPatch(path, clip_on=False, zorder=2, in_layout=False, **style)))


def _colour(ax: Panel, values: Array, ends: Span) -> Any:
    """Values beyond the scale take the colour of its end, and keep their own number."""
    from matplotlib.colors import LogNorm, Normalize

    norm = LogNorm if ends.logarithmic else Normalize
    return colour_cells(
        ax,
        np.clip(values, ends.low, ends.high),
        np.vectorize(_cell_text)(values) if max(values.shape) <= MOST_ANNOTATED else None,
        cmap="viridis",
        norm=norm(ends.low, ends.high),
        vmin=ends.low,  # Without these, seaborn looks for the least value of a panel that may have none.
        vmax=ends.high,
        rasterized=values.size > MOST_VECTOR_CELLS,
    )


def _cell_text(value: float) -> str:
    text = number(value)
    return number(value, 2) if "e" in text or len(text) > 6 else text


def _panel_size(cases: Cube, x: str, y: str) -> tuple[float, float]:
    """Cells are as wide as the longest word below them, within limits."""
    if max(cases.sizes[x], cases.sizes[y]) > MOST_ANNOTATED:
        return UNANNOTATED_SIZE
    words = " ".join(axis_labels(cases, x)).split(" ")
    cell_width = np.clip(max(map(text_width, words)) + 0.1, *CELL_WIDTHS)
    return max(cell_width * cases.sizes[x], LEAST_SIZE[0]), max(CELL_HEIGHT * cases.sizes[y], LEAST_SIZE[1])


def _ends_exceeded(values: Array, ends: Span) -> str:
    if (values < ends.low).any():
        return "both" if (values > ends.high).any() else "min"
    return "max" if (values > ends.high).any() else "neither"
