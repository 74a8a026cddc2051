"""The estimate as a probability density."""

from typing import Annotated

import numpy as np
from pydantic import Field

from vsense.report.base import Names, Output, require_axis
from vsense.report.cases import CaseView, Chosen
from vsense.report.hints import Cube, Panel
from vsense.report.style import REFERENCE, explain, palette, titles
from vsense.report.traces import TARGETS, Signal, Trace, target_signals
from vsense.report.units import Scale, amount, readable
from vsense.report.words import describe
from vsense.settings import NonNegative, Unit
from vsense.studies.outline import Outline

PANEL_SIZE = (2.0, 1.8)
REACH = np.linspace(-4, 4, 161)
"""Where a density is drawn, in standard deviations from its mean."""
DASHES = ("--", "-", ":", "-.")
CAPTION = "Each curve is the normal density with the estimate's mean and standard deviation. A line marks its mean."


class Density(CaseView):
    """Each estimate as a normal density at chosen times. Overlay `estimator.output` for prior and posterior."""

    needs = "histories"

    times: Annotated[list[NonNegative], Field(min_length=1, max_length=12), Unit("s")]
    """Each has a panel, which shows the nearest sample."""
    overlay: Names = Field(default_factory=list)
    """Axes whose cases share each panel."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        for axis in self.overlay:
            require_axis(axis, outline, "overlay")

    def write(self, cube: Cube, output: Output) -> None:
        if not TARGETS.kept_in(cube):
            return
        for chosen in self.chosen(cube, together=self.overlay):
            for signal in target_signals(cube):
                self._write_target(chosen, signal, output)

    def _write_target(self, chosen: Chosen, signal: Signal, output: Output) -> None:
        traces = self._traces(chosen.case, signal)
        if not traces:
            return
        scale = readable(signal.unit, np.concatenate([trace.estimate for trace in traces.values()]))
        title = self.title or f"{signal.title}: density of the estimate"
        figure = chosen._replace(part="-".join(filter(None, [chosen.part, signal.name])))
        with figure.panels(output, title, len(self.times), PANEL_SIZE, caption=CAPTION) as (_, axes):
            for ax, time in zip(axes, self.times, strict=True):
                _draw(ax, traces, time, scale)
                per_unit = f"Density (per {scale.unit})" if scale.unit else "Density"
                titles(ax, scale.title(signal.title), per_unit, f"At {amount(_nearest_time(traces, time), 's')}")
            highest = max(ax.get_ylim()[1] for ax in axes)
            for ax in axes:
                ax.set_ylim(0, highest)

    def _traces(self, cases: Cube, signal: Signal) -> dict[str, Trace]:
        """Those of the overlaid cases that have a band, by the words that tell them apart."""
        traces = {}
        for position in np.ndindex(*(cases.sizes[axis] for axis in self.overlay)):
            index = dict(zip(self.overlay, position, strict=True))
            (trace,) = TARGETS.traces(cases.isel(index), [signal], None)
            if (trace.std > 0).any():
                traces[describe(cases, index) or "estimate"] = trace
        return traces


def _sample(trace: Trace, time: float) -> int:
    return int(np.argmin(np.abs(trace.time - time)))


def _nearest_time(traces: dict[str, Trace], time: float) -> float:
    """The time that is shown, which differs from the one asked for if that lies beyond the record."""
    first = next(iter(traces.values()))
    return float(first.time[_sample(first, time)])


def _draw(ax: Panel, traces: dict[str, Trace], time: float, scale: Scale) -> None:
    for i, ((words, trace), colour) in enumerate(zip(traces.items(), palette(len(traces)), strict=True)):
        sample = _sample(trace, time)
        mean = scale(trace.estimate[sample])
        std = scale(trace.std[sample])
        if not std > 0:
            continue
        dashes = DASHES[i % len(DASHES)]
        density = np.exp(-(REACH**2) / 2) / (std * np.sqrt(2 * np.pi))
        explain(words, *ax.plot(mean + std * REACH, density, dashes, color=colour, lw=1.2))
        ax.plot([mean, mean], [0, density.max()], dashes, color=colour, lw=0.6)
    first = next(iter(traces.values()))
    truth = first.reference[_sample(first, time)]
    if np.isfinite(truth):
        explain("reference", ax.axvline(scale(truth), color=REFERENCE, lw=1))
