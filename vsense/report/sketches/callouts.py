"""The marks of sensors, targets and inputs on a sketch, and their names, which are set apart so that none overlap."""

from typing import Any, NamedTuple

import numpy as np

from vsense.report.font import text_width, wrapped
from vsense.report.hints import Panel
from vsense.report.sketches.geometry import Marker
from vsense.report.style import ESTIMATE, LINE_HEIGHT, explain
from vsense.report.text import plot_text
from vsense.statespace.arrays import Array

ROLE_COLOURS = {"sensor": "#0173B2", "target": ESTIMATE, "input": "#007A59"}
"""The palette's blue, vermilion and green, the last darkened so that names in it can be read."""
PART_COLOUR = "0.35"
"""Of the names of masses and other parts."""
ARROW_LENGTH = 0.42
"""Inches."""
FONT_SIZE = 8
MOST_AT_ONE_POINT = 4
"""More names of one colour at one point are counted, not listed."""

_SYMBOLS: dict[str, dict[str, Any]] = {
    "sensor": {"marker": "o", "ms": 6, "zorder": 8},
    "target": {"marker": "*", "ms": 15, "zorder": 7},
    "input": {"marker": "X", "ms": 9, "zorder": 6},
}


class Callout(NamedTuple):
    """A name, and the point in the panel's coordinates that it belongs to."""

    words: str
    point: Array
    colour: str


def draw_marker(ax: Panel, marker: Marker, point: Array, direction: Array) -> Callout:
    """Mark a point, and explain the symbol in the key. An input is an arrow, unless it points at the viewer.

    Args:
        point: (2,), in the panel's coordinates.
        direction: (2,), the marker's unit direction as it is seen.
    """
    colour = ROLE_COLOURS[marker.role]
    seen_length = np.linalg.norm(direction)
    if marker.role == "input" and (marker.is_moment or seen_length > 0.2):
        _draw_arrow(ax, point, None if marker.is_moment else direction / seen_length)
        explain("input", *ax.plot([], [], ">-", color=colour, ms=5))
    else:
        line = ax.plot(*point, ls="", color=colour, mec="white", mew=0.6, clip_on=False, **_SYMBOLS[marker.role])[0]
        explain(marker.role, line)
    return Callout(marker.title, point, colour)


def _draw_arrow(ax: Panel, point: Array, direction: Array | None) -> None:
    """An arrow that ends at the point; without a direction, one that curves over it."""
    from matplotlib.transforms import offset_copy

    style = {"arrowstyle": "-|>", "color": ROLE_COLOURS["input"], "lw": 1.4, "shrinkA": 0, "shrinkB": 3}
    if direction is None:
        beyond = offset_copy(ax.transData, ax.figure, x=15, y=3, units="points")  # type: ignore[arg-type]
        style |= {"connectionstyle": "arc3,rad=-0.9", "shrinkB": 0}
        ax.annotate("", tuple(point), (-30, 0), beyond, "offset points", style, zorder=6, annotation_clip=False)
    else:
        tail = tuple(-72 * ARROW_LENGTH * direction)
        ax.annotate("", tuple(point), tail, "data", "offset points", style, zorder=6, annotation_clip=False)


def write_callouts(ax: Panel, callouts: list[Callout], inch: float, above: bool = False) -> None:
    """Write the names in a column to the right of the panel, or in a row above it, each with a line to its point.

    Args:
        inch: The length of an inch in the panel's coordinates. The panel's limits must be final.
    """
    along = 0 if above else 1
    callouts = sorted(_shortened(callouts, inch), key=lambda callout: callout.point[along])
    if not callouts:
        return
    texts = [wrapped(plot_text(callout.words), 0.8 if above else 2.2, FONT_SIZE) for callout in callouts]
    if above:
        room = [text_width(text, FONT_SIZE) + 0.1 for text in texts]
    else:
        room = [LINE_HEIGHT * (text.count("\n") + 1) for text in texts]
    places = spread_out(np.array([callout.point[along] for callout in callouts]), inch * np.array(room))
    edge = (ax.get_ylim() if above else ax.get_xlim())[1]
    for callout, text, place in zip(callouts, texts, places, strict=True):
        end = np.array([place, edge] if above else [edge, place])
        ax.plot(*np.transpose([callout.point, end]), color=callout.colour, lw=0.5, alpha=0.7, clip_on=False, zorder=5)
        end[1 - along] += 0.04 * inch
        alignment: dict[str, Any] = {"ha": "center", "va": "bottom"} if above else {"ha": "left", "va": "center"}
        ax.text(end[0], end[1], text, size=FONT_SIZE, color=callout.colour, **alignment)


def spread_out(wanted: Array, room: Array) -> Array:
    """Centres near the `wanted` ones, which rise, such that spans of the lengths `room` do not overlap."""
    packed = np.cumsum(room) - room / 2
    slack = wanted - packed
    pushed_up = np.maximum.accumulate(slack)
    pushed_down = np.minimum.accumulate(slack[::-1])[::-1]
    return np.asarray(packed + (pushed_up + pushed_down) / 2)


def _shortened(callouts: list[Callout], inch: float) -> list[Callout]:
    by_point: dict[tuple[Any, ...], list[Callout]] = {}
    for callout in callouts:
        by_point.setdefault((callout.colour, *np.round(20 * callout.point / inch)), []).append(callout)
    kept = []
    for first, *others in by_point.values():
        if len(others) < MOST_AT_ONE_POINT:
            kept += [first, *others]
        else:
            kept.append(first._replace(words=f"{first.words} and {len(others)} more"))
    return kept
