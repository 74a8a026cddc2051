"""The course and the outcome of a sensor placement."""

import json
from itertools import cycle, product
from typing import Any, Literal

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView, Chosen
from vsense.report.flags import flagged
from vsense.report.hints import Cube, CubeVariable
from vsense.report.scored import held
from vsense.report.scores import varying
from vsense.report.style import FLAGGED_WORDS, explain, palette, panels, titles
from vsense.report.tabular import Column, write_columns
from vsense.report.text import label, number
from vsense.report.units import amount
from vsense.report.words import axes_words, capital, value_words

PANEL_SIZE = (4.8, 3.0)
_LINE_STYLES = ("-", "--", ":")
_COLOURS = 7
"""After so many lines, the colours return with the next line style."""


class Placement(CaseView):
    """The error as sensors are removed, with one line per case, and a table of the chosen sensors."""

    needs = "curves"
    cases: Literal["first", "best", "all"] = "all"
    """Of the selected cases: the first, the best, or all."""
    against: Literal["count", "cost"] = "count"
    """The horizontal axis."""

    def write(self, cube: Cube, output: Output) -> None:
        if "layout" not in cube:
            return
        chosen = list(self.chosen(cube, working=False))
        _write_sensors(cube, chosen, output)
        with_path = [each for each in chosen if "path_error" in cube and each.case["path_error"].notnull().any()]
        if with_path:
            self._write_paths(cube, with_path, output)

    def _write_paths(self, cube: Cube, chosen: list[Chosen], output: Output) -> None:
        title = self.title or "Predicted error as sensors are removed"
        note = chosen[0].note if len(chosen) == 1 else held(cube, [])
        caption = "Read it from the right: each step removes the sensor that is missed least."
        axes = varying(cube)
        with panels(output, None, title, note, 1, PANEL_SIZE, caption=caption) as (figure, (ax,)):
            looks = cycle(product(_LINE_STYLES, palette(_COLOURS)))
            for (case, _, _), (line_style, colour) in zip(chosen, looks, strict=False):
                path = case[f"path_{self.against}"].values, case["path_error"].values
                (line,) = ax.loglog(*path, color=colour, ls=line_style, marker=".", ms=3)
                if len(chosen) > 1:
                    words = ", ".join(_value(case[axis]) for axis in axes)
                    explain(f"{words} ({FLAGGED_WORDS})" if flagged(case) else words, line)
            across = "Sensors that are left" if self.against == "count" else "Cost of the sensors that are left"
            titles(ax, across, "Predicted relative standard deviation")
            ax.grid(True)
            figure.key({}, axes_words(cube, axes))


def _write_sensors(cube: Cube, chosen: list[Chosen], output: Output) -> None:
    """One row for each sensor that each case chose."""
    cases = []
    notes = []
    sensors = []
    for case, _, note in chosen:
        for name, settings in json.loads(case["layout"].values.item() or "{}").items():
            cases.append(", ".join(f"{axis} = {label(case[axis].values.item())}" for axis in cube.attrs["axes"]))
            notes.append(note)
            sensors.append({"name": name, **settings})
    cells = {
        "sensor": [sensor["name"] for sensor in sensors],
        "kind": [sensor["kind"] for sensor in sensors],
        "member": [sensor.get("member") or "" for sensor in sensors],
        "at": [_cell(sensor["at"]) for sensor in sensors],
        "direction": [_direction(sensor) for sensor in sensors],
    }
    columns = [Column("case", cases, "Case", notes if any(notes) else None)]
    for name, values in cells.items():
        texts = [value_words(value) for value in values] if any(values) else None
        columns.append(Column(name, values, capital(name), texts))
    write_columns(output, None, "Chosen sensors", columns)


def _value(coordinate: CubeVariable) -> str:
    value = coordinate.values.item()
    return value_words(value) if isinstance(value, str) else amount(value, coordinate.attrs.get("units", ""))


def _direction(sensor: dict[str, Any]) -> str:
    if sensor.get("heading") is not None:
        return f"heading {number(sensor['heading'], 5)}"
    return _cell(sensor.get("direction", "x"))


def _cell(value: Any) -> str:
    """A name, a number or a vector."""
    return ", ".join(number(part, 5) for part in np.atleast_1d(value).tolist())
