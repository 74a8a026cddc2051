"""The course and the outcome of a sensor placement."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView, Chosen
from vsense.report.flags import flagged
from vsense.report.scored import held, varying
from vsense.report.tabular import Column, write_columns
from vsense.report.text import label, listed, number
from vsense.report.units import amount
from vsense.report.words import axis_words, capital, in_sentence, value_words

if TYPE_CHECKING:
    import xarray as xr

PANEL_SIZE = (4.8, 3.0)
_LINE_STYLES = ("-", "--", ":")


class Placement(CaseView):
    """The error as sensors are removed, with one line per case, and a table of the chosen sensors."""

    needs = "curves"
    cases: Literal["first", "best", "all"] = "all"
    """Of the selected cases: the first, the best, or all."""
    against: Literal["count", "cost"] = "count"
    """The horizontal axis."""

    def write(self, cube: xr.Dataset, output: Output) -> None:
        if "layout" not in cube:
            return
        chosen = list(self.chosen(cube, working=False))
        _write_sensors(cube, chosen, output)
        with_path = [each for each in chosen if "path_error" in cube and each.case["path_error"].notnull().any()]
        if with_path:
            self._write_paths(cube, with_path, output)

    def _write_paths(self, cube: xr.Dataset, chosen: list[Chosen], output: Output) -> None:
        from vsense.report.style import COLOURS, FLAGGED_WORDS, axis_titles, panels

        title = self.title or "Predicted error as sensors are removed"
        note = chosen[0].note if len(chosen) == 1 else held(cube, [])
        caption = "Read it from the right: each step removes the sensor that is missed least."
        axes = varying(cube)
        with panels(output, None, title, note, 1, PANEL_SIZE, caption=caption) as (figure, (ax,)):
            marks = {}
            for i, (case, _, _) in enumerate(chosen):
                cycle, colour = divmod(i, len(COLOURS))
                style = {
                    "color": COLOURS[colour],
                    "ls": _LINE_STYLES[cycle % len(_LINE_STYLES)],
                    "marker": ".",
                    "ms": 3,
                }
                words = ", ".join(_value(case[axis]) for axis in axes)
                if flagged(case):
                    words += f" ({FLAGGED_WORDS})"
                marks[words] = ax.loglog(case[f"path_{self.against}"].values, case["path_error"].values, **style)[0]
            across = "Sensors that are left" if self.against == "count" else "Cost of the sensors that are left"
            axis_titles(ax, across, "Predicted relative standard deviation")
            ax.grid(True)
            if len(chosen) > 1:
                figure.key(marks, capital(listed([in_sentence(axis_words(cube, axis)) for axis in axes])))


def _write_sensors(cube: xr.Dataset, chosen: list[Chosen], output: Output) -> None:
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


def _value(coordinate: xr.DataArray) -> str:
    value = coordinate.values.item()
    return value_words(value) if isinstance(value, str) else amount(value, coordinate.attrs.get("units", ""))


def _direction(sensor: dict[str, Any]) -> str:
    if sensor.get("heading") is not None:
        return f"heading {number(sensor['heading'], 5)}"
    return _cell(sensor.get("direction", "x"))


def _cell(value: Any) -> str:
    """A name, a number or a vector."""
    return ", ".join(number(part, 5) for part in np.atleast_1d(value).tolist())
