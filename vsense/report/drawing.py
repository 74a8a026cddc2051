"""Draw one view of a cube as a matplotlib figure, for a notebook or a script."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import ValidationError

from vsense.case.variables import VARIABLES
from vsense.errors import InputError
from vsense.report.base import Output, View
from vsense.report.font import text_width, wrapped
from vsense.report.hints import Cube
from vsense.report.style import LINE_HEIGHT, panels
from vsense.report.text import plot_text
from vsense.studies.document import cause
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_TABLE_ROWS = 40
"""A table that is drawn as a figure shows this many rows at most."""


def draw(cube: Cube, kind: str, **keys: Any) -> Figure:
    """Draw a view of a cube, and write no files.

    Args:
        cube: What `run` or `open_cube` returned, or a part of it from `sel` or `isel`.
        kind: Any kind of a study's `report`, such as "heatmap" or "history", or `module:Class`.
        keys: That kind's keys, such as `target`, `score` and `select`.

    Returns:
        A matplotlib figure, which a notebook shows and `savefig` saves. Of a view that has one figure for each target
        or case, this is the first; `target` and `select` choose another. A view that has only tables gives its first.

    Example:
        >>> cube = vsense.open_cube("monopile-record-free")
        >>> vsense.draw(cube, "heatmap", target="mudline", score="rmse").savefig("errors.png")
    """
    cube = _with_all_axes(cube)
    try:
        view = View.parse({"kind": kind, **_plain(keys)}, {"folder": "."})
        view.check(Outline.of(cube))
    except (InputError, ValidationError) as error:
        key, message = cause(error)
        raise InputError(f"{'.'.join(map(str, key))}: {message}" if key else message) from None
    figures: list[Figure] = []
    with TemporaryDirectory() as folder:  # For a user's view that writes files of its own.
        output = Output(Path(folder), view.stem, figures=figures)
        view.write(view.selected(cube), output)
    tables = [entry for entry in output.entries if "table" in entry]
    if tables and not figures:
        _draw_table(tables[0]["title"], tables[0]["table"], output)
    if not figures:
        raise InputError(f"the view '{kind}' finds nothing to draw in these cases")
    return figures[0]


def _with_all_axes(cube: Cube) -> Cube:
    """Selecting one value of an axis drops its dimension, which the views need."""
    if "axes" not in getattr(cube, "attrs", {}):
        raise InputError("expected a cube, as vsense.run and vsense.open_cube return it")
    axes = cube.attrs["axes"]
    for name in [*axes, "target"]:
        if name not in cube.coords:
            raise InputError(f"the cube has lost its axis '{name}'; pass it whole, and use `select` or `average`")
    cube = cube.expand_dims([axis for axis in axes if axis not in cube.dims])
    if "target" not in cube.dims:
        cube = _with_target_axis(cube)
    return cube.transpose(*axes, "target", ...)


def _with_target_axis(cube: Cube) -> Cube:
    of_case = [name for name in cube.data_vars if name not in VARIABLES or "target" not in VARIABLES[str(name)].dims]
    whole = cube.drop_vars(of_case).expand_dims("target")
    whole = whole.assign({name: cube[name].variable for name in of_case})
    return whole.assign_coords(unit=("target", [str(cube["unit"].values)]))


def _plain(value: Any) -> Any:
    """With numpy's numbers, arrays and tuples as the numbers and lists that a study file would hold."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    return value


def _draw_table(title: str, table: dict[str, Any], output: Output) -> None:
    rows = [table["header"], *table["rows"][:MOST_TABLE_ROWS]]
    rows = [[wrapped(plot_text(cell), 1.8) for cell in row] for row in rows]
    widths = [max(map(text_width, column)) + 0.2 for column in zip(*rows, strict=True)]
    heights = [LINE_HEIGHT * (1.4 + max(cell.count("\n") for cell in row)) for row in rows]
    lefts = np.cumsum([0, *widths])
    tops = np.cumsum([0, *heights])
    left_out = max(0, len(table["rows"]) - MOST_TABLE_ROWS) + table["more"]
    note = f"{left_out} more rows are not shown" if left_out else ""
    with panels(output, None, title, note, 1, (lefts[-1], tops[-1])) as (_, (ax,)):
        ax.set(xlim=(0, lefts[-1]), ylim=(tops[-1], 0))
        ax.set_axis_off()
        ax.hlines(tops[[0, 1, -1]], 0, lefts[-1], color="0.2", lw=0.8, clip_on=False)
        for top, row in zip(tops, rows, strict=False):
            for left, cell in zip(lefts, row, strict=False):
                ax.text(left + 0.05, top + 0.04, cell, va="top")
