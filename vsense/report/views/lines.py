"""A score along one axis."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vsense.errors import InputError
from vsense.report.base import Output
from vsense.report.scored import Scored, ScoreFigure, combinations
from vsense.report.scores import LOGARITHMIC_RATIO, Span, cause, span
from vsense.report.text import number, plot_text
from vsense.report.words import axis_labels, axis_scale, axis_title, axis_words, describe, in_sentence
from vsense.statespace.arrays import Array
from vsense.studies.exclusion import EXCLUDED
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

PANEL_SIZE = (3.9, 2.6)
ROW_HEIGHT = 0.3
"""Inches that each name takes, where names are listed downwards."""
MOST_ROWS = 40
"""The panel grows for up to this many names."""


class Layout(NamedTuple):
    """How the axis of the sweep is laid along a panel."""

    positions: Array
    named: bool
    """Its values are names. They are listed downwards, where they can be read, and the score runs across."""
    joined: bool
    """Its values have an order, which names and seeds have not, so that a line may join them."""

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

    def write(self, cube: xr.Dataset, output: Output) -> None:
        (x, hue), others, averaged = self.assign(cube, self.x, self.hue)
        if x is None:
            x = averaged.pop() if averaged else next(axis for axis in cube.attrs["axes"] if axis != hue)
        named = cube[x].dtype.kind not in "iuf"
        positions = np.arange(cube.sizes[x]) if named else axis_scale(cube, x)(cube[x].values)
        layout = Layout(positions, named, joined=not named and x not in cube.attrs["random_axes"])
        for scored in self.scores(cube, averaged, [x, hue]):
            self._write_one(scored, x, hue, others, layout, output)

    def _write_one(
        self, scored: Scored, x: str, hue: str | None, others: list[str], layout: Layout, output: Output
    ) -> None:
        from vsense.report.style import panel_title, panels

        values = scored.values
        indices = combinations(values, others)
        ends = _ends(values.values, self.wants_logarithm(scored.score))
        size = PANEL_SIZE
        if layout.named:
            size = (PANEL_SIZE[0], ROW_HEIGHT * np.clip(values.sizes[x], 4, MOST_ROWS))
        caption = f"{scored.title} for each {in_sentence(axis_words(values, x))}."
        if (scored.spread > 0).any():
            caption += " Bars reach one standard deviation from the mean."
        sheet = panels(output, scored.target, scored.heading, scored.note, len(indices), size, caption=caption)
        with sheet as (figure, axes):
            lines: dict[str, Any] = {}
            marks: dict[str, Any] = {}
            for ax, index in zip(axes, indices, strict=True):
                if ax is not axes[0]:
                    (ax.sharex if layout.named else ax.sharey)(axes[0])
                _label_axes(ax, scored, x, layout, ends, size[1])
                panel_title(ax, describe(values, index))
                names = axis_labels(values, hue) if hue else [""]
                for i, name in enumerate(names):
                    where = index | {hue: i} if hue else index
                    lines[name] = _draw_series(ax, scored, where, layout, ends, (i, len(names)), marks)
                if layout.named and not hue and values.sizes[x] <= MOST_ROWS:
                    _write_beside(ax, values.isel(index).values, scored.status.isel(index).values)
                if self.limit is not None:
                    limit = scored.scale(self.limit)
                    rule = ax.axvline if layout.named else ax.axhline
                    marks[f"limit of {number(limit)} {scored.scale.unit}".strip()] = rule(limit, c="0.4", ls="--", lw=1)
            if layout.named and not ends.logarithmic and ends.low >= 0:
                axes[0].set_xlim(left=0)
            figure.label_outer()
            if hue:
                figure.key(lines | marks, axis_title(values, hue))
            else:
                figure.key(marks)


def _ends(values: Array, logarithmic: bool | None) -> Span:
    """The largest value is always shown. Round-off below a logarithmic scale is drawn at its lower end."""
    ends = span(values, logarithmic)
    largest = values[np.isfinite(values)].max(initial=ends.high)
    if logarithmic is None and ends.low > 0 and largest > LOGARITHMIC_RATIO * ends.low:
        return Span(ends.low, largest, True)
    return ends


def _label_axes(ax: Axes, scored: Scored, x: str, layout: Layout, ends: Span, height: float) -> None:
    from matplotlib.ticker import MaxNLocator

    from vsense.report.style import axis_titles, name_ticks

    axis_titles(ax, *layout.point(axis_title(scored.values, x), scored.title))
    ax.grid(True)
    if ends.logarithmic:
        (ax.set_xscale if layout.named else ax.set_yscale)("log")
    positions = layout.positions
    if layout.named:
        name_ticks(ax.yaxis, positions.tolist(), axis_labels(scored.values, x), height)
        ax.set_ylim(len(positions) - 0.5, -0.5)
        if not ends.logarithmic:
            ax.locator_params(axis="x", nbins=6)
    elif _spaced_by_ratio(positions):
        ax.set_xscale("log")
    elif (positions % 1 == 0).all():
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def _write_beside(ax: Axes, values: Array, status: Array) -> None:
    """To the right of each name's row, its score, or why it has none."""
    for row, (value, reason) in enumerate(zip(values, status, strict=True)):
        text = number(value) or ("" if reason == "ok" else plot_text(cause(reason)))
        ax.text(1.02, row, text, transform=ax.get_yaxis_transform(), va="center", size=8, color="0.3")


def _spaced_by_ratio(positions: Array) -> bool:
    is_wide = positions.min() > 0 and positions.max() > LOGARITHMIC_RATIO * positions.min()
    return bool(is_wide and np.median(positions) < 0.3 * positions.max())


def _draw_series(
    ax: Axes,
    scored: Scored,
    where: dict[str, int],
    layout: Layout,
    ends: Span,
    series: tuple[int, int],
    marks: dict[str, Any],
) -> Any:
    """Draw one line, which is number `series[0]` of `series[1]`, and add its special points to `marks`."""
    from vsense.report.style import FLAGGED, FLAGGED_WORDS, MARKERS, series_colour

    i, count = series
    order = np.argsort(layout.positions)
    along = layout.positions[order]
    if layout.named:
        along = along + 0.6 * ((i + 0.5) / count - 0.5)  # Side by side within the name's row.
    parts = (scored.values, scored.spread, scored.status, scored.flagged)
    values, spread, status, flagged = (part.isel(where).values[order] for part in parts)
    colour = series_colour(i, count)

    if ends.logarithmic and (values < ends.low).any():
        below = values < ends.low
        values = np.where(below, ends.low / 2, values)
        spread = np.where(below, 0, spread)
        arrow: dict[str, Any] = {"marker": "<" if layout.named else "v", "ms": 9, "mfc": "none", "c": "0.3", "ls": ""}
        marks["below the scale"] = ax.plot(*layout.point(along[below], values[below]), **arrow)[0]
    style = {"color": colour, "marker": MARKERS[i % len(MARKERS)], "ms": 4.5, "ls": "-" if layout.joined else ""}
    (line,) = ax.plot(*layout.point(along, values), **style)
    if (spread > 0).any():
        bars = ax.hlines if layout.named else ax.vlines
        bars(along, values - spread, values + spread, color=colour, lw=1)
    if flagged.any():
        ring: dict[str, Any] = {"marker": "o", "ms": 10, "mfc": "none", "c": FLAGGED, "ls": ""}
        marks[FLAGGED_WORDS] = ax.plot(*layout.point(along[flagged], values[flagged]), **ring)[0]
    failed = along[(status != "ok") & (status != EXCLUDED)]
    if failed.size:
        edge = np.full(len(failed), 0.98 if layout.named else 0.98 - 0.03 * i)
        at_edge = ax.get_yaxis_transform() if layout.named else ax.get_xaxis_transform()
        marks["cannot work"] = ax.plot(*layout.point(failed, edge), "x", color=colour, transform=at_edge)[0]
    return line
