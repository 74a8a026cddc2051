"""The loads of a simulation."""

from typing import Annotated, Literal

import numpy as np

from vsense.errors import InputError
from vsense.report.base import Output
from vsense.report.cases import CaseView, Chosen
from vsense.report.hints import Cube
from vsense.report.style import REFERENCE, titles
from vsense.report.traces import name_and_unit
from vsense.report.units import readable
from vsense.settings import Interval, Unit
from vsense.studies.outline import Outline

DECADES = 6
"""A spectrum is drawn down to this far below its peak."""


class Loads(CaseView):
    """What the study's `applied_loads` keeps: each load against time, or the spectra of its wind and its sea."""

    needs = "curves"

    show: Literal["histories", "weather"] = "histories"
    """The loads, or the power spectral densities of the wind speed and the sea's elevation."""
    window: Annotated[Interval | None, Unit("s")] = None
    """The span of the histories to show; by default all."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        if outline.study.get("applied_loads") is None:
            raise InputError("this view needs the study's `applied_loads: {}`")
        if self.window and self.window[0] >= self.window[1]:
            raise InputError("a window must end after it starts", "window")

    def write(self, cube: Cube, output: Output) -> None:
        for chosen in self.chosen(cube, working=False):
            if self.show == "histories" and "load_history" in cube:
                self._histories(chosen, output)
            elif self.show == "weather" and "weather_density" in cube:
                self._weather(chosen, output)

    def _histories(self, chosen: Chosen, output: Output) -> None:
        time = chosen.case["load_time"].values
        start, end = self.window or (-np.inf, np.inf)
        shown = (time >= start) & (time <= end)
        loads = chosen.case["load_history"].dropna("applied_load", how="all")
        if not loads.size:
            return
        with chosen.panels(output, self.title or "Applied loads", len(loads), (6.2, 1.4), 1) as (_, axes):
            for ax, name, history in zip(axes, loads["applied_load"].values, loads.values, strict=True):
                words, unit = name_and_unit(name)
                scale = readable(unit, history[shown])
                ax.plot(time[shown], scale(history[shown]), color=REFERENCE, lw=0.9)
                ax.margins(x=0)
                titles(ax, "Time (s)" if ax is axes[-1] else "", scale.title(_in_words(words)))

    def _weather(self, chosen: Chosen, output: Output) -> None:
        spectra = chosen.case["weather_density"].dropna("weather_quantity", how="all")
        if not spectra.size:
            return
        title = self.title or "Spectra of the wind and the sea"
        with chosen.panels(output, title, len(spectra), (3.0, 2.3)) as (_, axes):
            for ax, name, density in zip(axes, spectra["weather_quantity"].values, spectra.values, strict=True):
                shown = density > density.max() / 10**DECADES
                ax.loglog(chosen.case["weather_frequency"].values[shown], density[shown], color=REFERENCE, lw=1.1)
                ax.grid(True)
                titles(ax, "Frequency (Hz)", _in_words(name))


def _in_words(label: str) -> str:
    return label[:1].upper() + label[1:].replace("_", " ")
