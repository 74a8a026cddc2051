"""The course and the outcome of a sensor placement."""

import json
from itertools import cycle, product
from typing import Any, Literal

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView, Chosen
from vsense.report.flags import flagged
from vsense.report.hints import Cube, CubeVariable
from vsense.report.layout import is_robust
from vsense.report.scored import held
from vsense.report.scores import has_values, varying
from vsense.report.style import FLAGGED_WORDS, MARKERS, REFERENCE, explain, palette, panels, titles
from vsense.report.tabular import Column, write_columns
from vsense.report.text import label, number, sentences
from vsense.report.units import amount
from vsense.report.words import axes_words, capital, value_words

PANEL_SIZE = (4.8, 3.0)
_TRIED = {"tried_error": "best set", "tried_even_error": "even spacing", "tried_random_error": "median random set"}
_LINE_STYLES = ("-", "--", ":")
_COLOURS = 7
"""After so many lines, the colours return with the next line style."""


class Placement(CaseView):
    """The error against the number of sensors, and a table of the chosen ones.

    A robust placement is shown beside even spacing and random sets, and an elimination as one line per case.
    """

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
        # Cases that differ only in what nature chooses share one placement.
        searched = [each for each in chosen if has_values(each.case, "tried_error")]
        distinct = {each.case["tried_error"].values.tobytes(): each for each in reversed(searched)}
        for each in reversed(distinct.values()):
            self._write_counts(each if len(distinct) > 1 else each._replace(part=None, note=""), output)
        with_path = [each for each in chosen if has_values(each.case, "path_error") and not is_robust(each.case)]
        if with_path:
            self._write_paths(cube, with_path, output)

    def _write_counts(self, chosen: Chosen, output: Output) -> None:
        tried = (
            chosen.case[["tried_count", "tried_cost", *_TRIED]].compute().dropna("tried_set", subset=["tried_count"])
        )
        counts = tried["tried_count"].values.astype(int)
        errors = tried["tried_error"].values
        across = tried[f"tried_{self.against}"].values
        own = {"count": len(json.loads(chosen.case["layout"].item())), "cost": float(chosen.case["layout_cost"])}
        part = "-".join(filter(None, ["counts", chosen.part]))
        title = self.title or "What each further sensor buys"
        caption = "Predicted under the placement's model error and unnamed loads. Each count has its own best set."
        with panels(output, part, title, chosen.note, 1, PANEL_SIZE, caption=caption) as (_, (ax,)):
            for (name, words), colour, marker in zip(_TRIED.items(), palette(3), MARKERS, strict=False):
                # The baselines are sets of as many sensors, which need not cost the same.
                if name == "tried_error" or self.against == "count":
                    explain(words, *ax.plot(across, tried[name].values, color=colour, marker=marker, ms=4))
            point = own[self.against], float(chosen.case["placement_error"])
            explain("chosen", *ax.plot(*point, "o", mfc="none", color=REFERENCE, ms=11))
            if self.against == "count":
                ax.set_xticks(counts)
            ax.set_ylim(0, None)
            subject = "Number of placed sensors" if self.against == "count" else "Cost of the placed sensors"
            titles(ax, subject, "Predicted normalised error")
            ax.grid(True)

        gains = np.append(np.nan, 100 * (1 - errors[1:] / errors[:-1]))
        columns = [
            Column.of("count", "Sensors", counts.tolist()),
            Column.of("cost", "Cost", tried["tried_cost"].values.tolist()),
            *(Column.of(name, capital(words), tried[name].values.tolist()) for name, words in _TRIED.items()),
        ]
        columns.insert(
            3, Column.of("gain", "Gain of the last sensor (%)", gains.tolist(), lambda gain: number(gain, 2))
        )
        write_columns(output, part, sentences("Predicted error by the number of sensors", chosen.note), columns)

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
