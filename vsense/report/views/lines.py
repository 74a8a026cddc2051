"""A score along one axis."""

from typing import Any, NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.report.base import Output
from vsense.report.hints import Cube, Panel
from vsense.report.scored import Scored, ScoreFigure
from vsense.report.scores import Span, cause, combinations, is_wide, span
from vsense.report.style import (
    FLAGGED,
    FLAGGED_WORDS,
    MARKERS,
    REFERENCE,
    explain,
    name_ticks,
    palette,
    panels,
    titles,
)
from vsense.report.text import number, plot_text
from vsense.report.words import axis_labels, axis_scale, axis_title, axis_words, describe, in_sentence, is_numeric
from vsense.signals.runs import stretches
from vsense.statespace.arrays import Array
from vsense.studies.exclusion import EXCLUDED
from vsense.studies.outline import Outline

PANEL_SIZE = (3.9, 2.6)
ROW_HEIGHT = 0.3
"""Inches that each name takes, where names are listed downwards."""
MOST_ROWS = 40
"""The panel grows for up to this many names."""


class Layout(NamedTuple):
    """How an axis of the sweep is laid along a panel."""

    axis: str
    positions: Array
    named: bool
    """Its values are names. They are listed downwards, where they can be read, and the score runs across."""
    joined: bool
    """Its values have an order, which names and seeds have not, so that a line may join them."""
    size: tuple[float, float]
    """The panel's, in inches."""

    @classmethod
    def of(cls, cube: Cube, axis: str) -> "Layout":
        if is_numeric(cube, axis):
            positions = axis_scale(cube, axis)(cube[axis].values)
            return cls(axis, positions, named=False, joined=axis not in cube.attrs["random_axes"], size=PANEL_SIZE)
        height = ROW_HEIGHT * np.clip(cube.sizes[axis], 4, MOST_ROWS)
        return cls(axis, np.arange(cube.sizes[axis]), named=True, joined=False, size=(PANEL_SIZE[0], height))

    def point(self, along: Any, score: Any) -> tuple[Any, Any]:
        """The horizontal and the vertical one of two coordinates."""
        return (score, along) if self.named else (along, score)


class Lines(ScoreFigure):
    """One figure per target. Bars show one standard deviation over the averaged axes.

    Only numbers are joined by a line: seeds are not, and names are listed down the side.
    """

    hue: str | None = None
    """The axis that has one line per value."""
    limit: float | None = None
    """Draw a line at this score."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        self.check_axes(outline, x=self.x, hue=self.hue)
        if len(outline.axes) < 1 + bool(self.hue):
            raise InputError("a line plot needs an axis for x")

    def write(self, cube: Cube, output: Output) -> None:
        (x, hue), others, averaged = self.assign(cube, self.x, self.hue)
        if x is None:
            x = averaged.pop() if averaged else next(axis for axis in cube.attrs["axes"] if axis != hue)
        for scored in self.scores(cube, averaged, [x, hue]):
            self._write_one(scored, Layout.of(cube, x), hue, combinations(cube, others), output)

    def _write_one(
        self, scored: Scored, layout: Layout, hue: str | None, indices: list[dict[str, int]], output: Output
    ) -> None:
        from matplotlib.lines import Line2D

        cases = scored.cases
        ends = _ends(cases["mean"].values, self.wants_logarithm(scored.score))
        caption = f"{scored.title} for each {in_sentence(axis_words(cases, layout.axis))}."
        if cases["each"].size > cases["mean"].size:
            caption += " Bars reach one standard deviation from the mean."
        count = cases.sizes[hue] if hue else 1
        sheet = panels(output, scored.target, scored.heading, scored.note, len(indices), layout.size, caption=caption)
        with sheet as (figure, axes):
            if hue:
                lines = [Line2D([], [], **_style(layout, i, count)) for i in range(count)]
                figure.key(dict(zip(axis_labels(cases, hue), lines, strict=True)), axis_title(cases, hue))
            for ax, index in zip(axes, indices, strict=True):
                for i in range(count):
                    _draw_series(ax, cases.isel(index | {hue: i} if hue else index), layout, ends, i, count)
                if layout.named and not hue and len(layout.positions) <= MOST_ROWS:
                    _write_beside(ax, cases.isel(index))
                if self.limit is not None:
                    rule = ax.axvline if layout.named else ax.axhline
                    line = rule(scored.scale(self.limit), c="0.4", ls="--", lw=1)
                    explain(f"limit of {scored.scale.amount(self.limit)}", line)
                titles(ax, *layout.point(axis_title(cases, layout.axis), scored.title), describe(cases, index))
                _scale_axes(ax, cases, layout, ends)  # Last, since seaborn averages logarithms on a logarithmic axis.
            figure.share("x" if layout.named else "y")
            if layout.named and not ends.logarithmic and ends.low >= 0:
                axes[0].set_xlim(left=0)
            figure.label_outer()


def _ends(values: Array, logarithmic: bool | None) -> Span:
    """The largest value is always shown. Round-off below a logarithmic scale is drawn at its lower end."""
    ends = span(values, logarithmic)
    largest = values[np.isfinite(values)].max(initial=ends.high)
    if logarithmic is None and is_wide(ends.low, largest):
        return Span(ends.low, largest, True)
    return ends


def _style(layout: Layout, i: int, count: int) -> dict[str, Any]:
    """Of line number `i` among `count`."""
    line_style = "-" if layout.joined else ""
    return {"color": palette(count)[i], "marker": MARKERS[i % len(MARKERS)], "ms": 5.5, "mew": 0, "ls": line_style}


def _draw_series(ax: Panel, series: Cube, layout: Layout, ends: Span, i: int, count: int) -> None:
    """Draw line number `i` among `count`, and mark its cases that lie below the scale, have warnings or cannot work."""
    series = series.isel({layout.axis: np.argsort(layout.positions)}).transpose(layout.axis, ...)
    along = np.sort(layout.positions)
    if layout.named:
        along = along + 0.6 * ((i + 0.5) / count - 0.5)  # Side by side within the name's row.
    is_below = ends.logarithmic & (series["mean"].values < ends.low)
    means = np.where(is_below, ends.low / 2, series["mean"].values)
    each = np.where(is_below[:, None], ends.low / 2, series["each"].values.reshape(len(along), -1))
    style = _style(layout, i, count)
    # seaborn would join the means on either side of one that is missing, so each stretch is drawn by itself.
    for first, stop in stretches(np.isfinite(means)):
        _draw_means(ax, along[first:stop], each[first:stop], layout, style)

    if "reference" in series and layout.joined and series["reference"].notnull().any():
        explain("reference", *ax.plot(along, series["reference"].values, c=REFERENCE, ls="--", lw=1))

    def mark(words: str, where: Array, scores: Array, **look: Any) -> None:
        if where.any():
            explain(words, *ax.plot(*layout.point(along[where], scores[where]), ls="", mfc="none", **look))

    mark("below the scale", is_below, means, marker="<" if layout.named else "v", ms=9, c="0.3")
    mark(FLAGGED_WORDS, series["flagged"].values, means, marker="o", ms=10, c=FLAGGED)
    status = series["status"].values
    edge = np.full(len(along), 0.98 if layout.named else 0.98 - 0.03 * i)
    at_edge = ax.get_yaxis_transform() if layout.named else ax.get_xaxis_transform()
    mark("cannot work", (status != "ok") & (status != EXCLUDED), edge, marker="x", c=style["color"], transform=at_edge)


def _draw_means(ax: Panel, along: Array, scores: Array, layout: Layout, style: dict[str, Any]) -> None:
    """Draw the mean and the standard deviation of `scores`, which are (positions, averaged cases)."""
    import seaborn as sns

    averaged = scores.shape[1]
    x, y = layout.point(np.repeat(along, averaged), scores.ravel())
    errorbar = "sd" if averaged > 1 else None
    sns.lineplot(x=x, y=y, orient="y" if layout.named else "x", errorbar=errorbar, err_style="bars", ax=ax, **style)


def _scale_axes(ax: Panel, cases: Cube, layout: Layout, ends: Span) -> None:
    from matplotlib.ticker import MaxNLocator

    ax.grid(True)
    positions = layout.positions
    if ends.logarithmic:
        set_scale = ax.set_xscale if layout.named else ax.set_yscale
        set_scale("log")
    if layout.named:
        name_ticks(ax.yaxis, axis_labels(cases, layout.axis), layout.size[1])
        ax.set_ylim(len(positions) - 0.5, -0.5)
        if not ends.logarithmic:
            ax.locator_params(axis="x", nbins=6)
    elif is_wide(positions.min(), positions.max()) and np.median(positions) < 0.3 * positions.max():
        ax.set_xscale("log")
    elif (positions % 1 == 0).all():
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def _write_beside(ax: Panel, series: Cube) -> None:
    """To the right of each name's row, its score, or why it has none."""
    for row, (value, status) in enumerate(zip(series["mean"].values, series["status"].values, strict=True)):
        text = number(value) or ("" if status == "ok" else plot_text(cause(status)))
        ax.text(1.02, row, text, transform=ax.get_yaxis_transform(), va="center", size=8, color="0.3")
