"""Draw histories against time: one panel for each signal."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from vsense.report.base import Output
from vsense.report.overlay import Member, Overlay, OverlayView, in_sheets, shared_reference
from vsense.report.scores import LOGARITHMIC_RATIO
from vsense.report.traces import Signal, Source, Trace
from vsense.report.units import Scale, readable
from vsense.statespace.arrays import Array

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

BAND = NormalDist().inv_cdf(0.975)
"""Standard deviations to either side that hold 95 %. Importing the scores' own would bring scipy into planning."""
PANEL_SIZE = (6.2, 1.55)
COLUMNS = 1500
"""A longer history is drawn as its extremes within each of this many spans, which looks the same."""
LEAST_DIVISOR = 0.1
"""A ratio is drawn only where the reference is at least this share of its peak."""
NOISY = 0.1
"""An estimate is noisy if its error changes from sample to sample by this share of the reference's spread."""
MOST_DECADES = 10
"""A squared quantity is drawn down to this many decades below its peak."""


class Quantity(NamedTuple):
    """What is drawn of a trace."""

    words: str
    """For the figure's title."""
    axis_words: str
    """For a panel's vertical axis; empty if the signal's own title serves."""
    of: Callable[[Trace], Array]
    caption: str
    power: int = 1
    """It has the signal's unit to this power."""


def _error(trace: Trace) -> Array:
    return trace.estimate - trace.reference


def _ratio(trace: Trace) -> Array:
    size = np.abs(np.nan_to_num(trace.reference))
    return trace.estimate / np.where(size > LEAST_DIVISOR * size.max(initial=0), trace.reference, np.nan)


_BAND = "The band is the estimator's own, and holds the truth 95 % of the time if its model is right."
_OWN = "The estimator's own prediction of its error, which needs no reference."
QUANTITIES = {
    "estimate": Quantity("estimate", "", lambda trace: trace.estimate, f"Against time. {_BAND}"),
    "reference": Quantity("true history", "", lambda trace: trace.reference, "The truth, or the held-out channel."),
    "error": Quantity("error of the estimate", "Error", _error, f"The estimate minus the reference. {_BAND}"),
    "squared_error": Quantity(
        "squared error", "Squared error", lambda trace: _error(trace) ** 2, "Against the reference.", power=2
    ),
    "std": Quantity("predicted standard deviation", "Standard deviation", lambda trace: trace.std, _OWN),
    "variance": Quantity("predicted variance", "Variance", lambda trace: trace.std**2, _OWN, power=2),
    "ratio": Quantity(
        "ratio of the estimate to the reference", "Ratio", _ratio, "Left out where the reference is small.", power=0
    ),
    "difference": Quantity(
        "difference between two estimates", "Difference", lambda trace: trace.estimate, "At equal times."
    ),
    "fit": Quantity(
        "readings and the estimator's fit",
        "",
        lambda trace: trace.estimate,
        "The estimator has used these readings, so a close fit does not show that its targets are right.",
    ),
    "residual": Quantity(
        "readings minus the estimator's fit",
        "Residual",
        lambda trace: trace.reading - trace.estimate,
        "It looks like noise if the model explains the sensor.",
    ),
    "noise": Quantity(
        "noise in the readings",
        "Noise",
        lambda trace: trace.reading - trace.reference,
        "The simulated readings minus their noise-free signals.",
    ),
}
_WITH_REFERENCE = ("estimate", "fit")


class AgainstTime(OverlayView):
    """The base of the views that draw a family of histories against time."""

    source: ClassVar[Source]
    reference_words: ClassVar[str] = "reference"

    @property
    @abstractmethod
    def shown(self) -> str:
        """The key in `QUANTITIES` of what is drawn."""

    @abstractmethod
    def signals(self, cube: xr.Dataset) -> list[Signal]:
        """What gets a panel, if it has anything to show."""

    def traces(self, case: xr.Dataset, signals: list[Signal]) -> list[Trace]:
        """Each signal's trace in one case."""
        return self.source.traces(case, signals, self.window)

    def remark(self, case: xr.Dataset, signal: Signal) -> str:
        """Words above the right end of a panel that shows one case."""
        return ""

    def note(self, cube: xr.Dataset, overlay: Overlay) -> str:
        """The line below the title."""
        return overlay.note

    def write(self, cube: xr.Dataset, output: Output) -> None:
        if not self.source.kept_in(cube):
            return
        signals = self.signals(cube)
        quantity = QUANTITIES[self.shown]
        for overlay in self.overlays(cube):
            by_member = [self.traces(member.case, signals) for member in overlay.members]
            by_signal = dict(zip(signals, map(list, zip(*by_member, strict=True)), strict=True))
            drawable = {
                signal: traces
                for signal, traces in by_signal.items()
                if any(np.isfinite(quantity.of(trace)).any() for trace in traces)
            }
            for sheet, part in in_sheets(drawable, overlay.part):
                self._write_one(cube, overlay._replace(part=part), sheet, output)

    def _write_one(
        self, cube: xr.Dataset, overlay: Overlay, by_signal: dict[Signal, list[Trace]], output: Output
    ) -> None:
        from vsense.report.style import axis_titles, panel_title, panels, stack

        quantity = QUANTITIES[self.shown]
        title = self.title or self._title(by_signal)
        count = len(by_signal)
        note = self.note(cube, overlay)
        caption = quantity.caption.replace(_BAND, "") if self.overlay else quantity.caption
        with panels(output, overlay.part, title, note, count, PANEL_SIZE, 1, caption=caption) as (figure, axes):
            marks: dict[str, Any] = {}
            for ax, (signal, traces) in zip(axes, by_signal.items(), strict=True):
                scale = self._draw(ax, signal, overlay.members, traces, marks)
                axis_titles(ax, y=scale.title(quantity.axis_words or signal.title))
                if quantity.axis_words and (count > 1 or self.title):
                    panel_title(ax, signal.title)
                if not self.overlay:
                    ax.set_title(self.remark(overlay.members[0].case, signal), loc="right", size=8, color="0.3")
                ax.set_xmargin(0)
            stack(axes, "Time (s)")
            if len(marks) > 1 or self.overlay:
                figure.key(marks, overlay.key_title)

    def _title(self, by_signal: dict[Signal, list[Trace]]) -> str:
        words = QUANTITIES[self.shown].words
        has_reference = any(np.isfinite(trace.reference).any() for traces in by_signal.values() for trace in traces)
        if self.shown == "estimate" and has_reference:
            words += f" and {self.reference_words}"
        return f"{self.source.heading(list(by_signal))}: {words}"

    def _draw(
        self, ax: Axes, signal: Signal, members: list[Member], traces: list[Trace], marks: dict[str, Any]
    ) -> Scale:
        """Draw one panel, add what it shows to `marks`, and return the unit that it is drawn in."""
        from vsense.report.style import REFERENCE

        quantity = QUANTITIES[self.shown]
        curves = [quantity.of(trace) for trace in traces]
        is_alone = not self.overlay
        beside = [trace.reference for trace in traces] if self.shown in _WITH_REFERENCE else []
        scale = _scale(signal.unit, quantity.power, curves + beside)

        if self.shown == "fit" and is_alone:
            marks["readings"] = _plot(ax, traces[0].time, scale(traces[0].reading), color="0.72", lw=0.6, zorder=1)
        if self.shown in _WITH_REFERENCE:
            self._draw_references(ax, members, traces, scale, marks)
        for member, trace, curve in zip(members, traces, curves, strict=True):
            style = member.style | {"color": REFERENCE} if is_alone and self.shown == "reference" else member.style
            marks[member.words or self.shown] = _plot(ax, trace.time, scale(curve), **style)
        if is_alone and self.shown in (*_WITH_REFERENCE, "error") and np.isfinite(traces[0].std).any():
            centre = np.zeros_like(curves[0]) if self.shown == "error" else curves[0]
            half_width = BAND * traces[0].std
            marks["95 % band"] = _band(ax, traces[0].time, scale(centre), scale(half_width), members[0].style["color"])
        if quantity.power == 2 or self.shown == "std":
            _logarithmic_if_wide(ax, scale(np.concatenate(curves)))
        return scale

    def _draw_references(
        self, ax: Axes, members: list[Member], traces: list[Trace], scale: Scale, marks: dict[str, Any]
    ) -> None:
        from vsense.report.style import REFERENCE

        shared = shared_reference(traces)
        if shared is None:
            for member, trace in zip(members, traces, strict=True):
                style = member.style | {"ls": ":", "zorder": 3}
                marks[f"each case's {self.reference_words}"] = _plot(ax, trace.time, scale(trace.reference), **style)
        elif np.isfinite(shared.reference).any():
            layer = 5 if any(map(_hides_reference, traces)) else 3
            line = _plot(ax, shared.time, scale(shared.reference), color=REFERENCE, lw=1.1, zorder=layer)
            marks[self.reference_words] = line


def _hides_reference(trace: Trace) -> bool:
    """Whether the estimate is so noisy that its line is a broad band, which the reference must be drawn over."""
    steps = np.abs(np.diff(_error(trace)))
    steps = steps[np.isfinite(steps)]
    return bool(steps.size and np.median(steps) > NOISY * np.nanstd(trace.reference) > 0)


def _scale(unit: str, power: int, curves: list[Array]) -> Scale:
    """A unit that suits the peak of the typical case, so that one that diverges does not choose it."""
    if power == 0:
        return Scale(1.0, "")
    peaks = [np.abs(curve[np.isfinite(curve)]).max() for curve in curves if np.isfinite(curve).any()]
    scale = readable(unit, np.median(peaks) ** (1 / power))
    return scale.squared() if power == 2 else scale


def _logarithmic_if_wide(ax: Axes, values: Array) -> None:
    positive = values[np.isfinite(values) & (values > 0)]
    if not positive.size:
        return
    # A squared error passes through zero, so its very lowest values say nothing.
    low = max(np.quantile(positive, 0.02), positive.max() / 10**MOST_DECADES)
    if positive.max() > LOGARITHMIC_RATIO * low:
        ax.set_yscale("log")
        ax.set_ylim(low / 2, positive.max() * 2)
    else:
        ax.set_ylim(0, 1.08 * positive.max())


def _spans(count: int) -> Array:
    """The first sample of each span that is drawn as one column."""
    return np.arange(0, count, max(1, count // COLUMNS))


def _plot(ax: Axes, time: Array, values: Array, **style: Any) -> Any:
    starts = _spans(len(time))
    if len(starts) < len(time):
        time = np.repeat(time[starts], 2)
        values = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]).ravel()
    return ax.plot(time, values, **style)[0]


def _band(ax: Axes, time: Array, centre: Array, half_width: Array, colour: Any) -> Any:
    """A band that a gap blows up must not flatten the rest, so it may double the panel's range at most."""
    starts = _spans(len(time))
    lower = np.fmin.reduceat(centre - half_width, starts)
    upper = np.fmax.reduceat(centre + half_width, starts)
    bottom, top = ax.get_ylim()
    room = (top - bottom) / 2
    band = ax.fill_between(time[starts], lower, upper, color=colour, alpha=0.22, lw=0)
    ax.set_ylim(*np.clip(ax.get_ylim(), bottom - room, top + room))
    return band
