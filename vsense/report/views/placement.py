"""The course and the outcome of a sensor placement."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Literal

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.tabular import write_table
from vsense.report.text import number, plot_text

if TYPE_CHECKING:
    import xarray as xr


class Placement(CaseView):
    """The error as sensors are removed, with one line per case, and a table of the chosen sensors."""

    needs = "curves"
    cases: Literal["first", "best", "all"] = "all"
    """Of the selected cases: the first, the best, or all."""
    against: Literal["count", "cost"] = "count"
    """The horizontal axis."""

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import COLOURS, panels

        if "layout" not in cube:
            return
        rows, curves = [], []
        for case, part, note in self.chosen(cube, working=False):
            for name, sensor in json.loads(case["layout"].values.item() or "{}").items():
                at, direction = (
                    ", ".join(number(v, 5) for v in np.atleast_1d(sensor.get(key, "x")).tolist())
                    for key in ("at", "direction")
                )
                rows.append([note, name, sensor["kind"], sensor.get("member", ""), at, direction])
            if "path_error" in case and case["path_error"].notnull().any():
                curves.append((plot_text(part or note), case))
        write_table(output, None, "Chosen sensors", ["case", "sensor", "kind", "member", "at", "direction"], rows)
        if not curves:
            return
        with panels(output, None, self.title or "Error against the sensors that are left", "", 1, (5.6, 3.4)) as (
            figure,
            (ax,),
        ):
            for i, (name, case) in enumerate(curves):
                style = {"color": COLOURS[i % len(COLOURS)], "ls": ["-", "--", ":"][i // len(COLOURS) % 3]}
                ax.loglog(
                    case[f"path_{self.against}"].values,
                    case["path_error"].values,
                    label=name,
                    marker=".",
                    ms=3,
                    **style,
                )
            ax.set(xlabel="Sensors" if self.against == "count" else "Cost", ylabel="Relative standard deviation")
            ax.grid(True, which="both")
            if len(curves) > 1:
                figure.legend(loc="outside right center")
