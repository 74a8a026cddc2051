"""Draw histories against time: one panel for each signal."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from vsense.errors import InputError
from vsense.report.hints import Cube, Panel
from vsense.report.overlay import Member, OverlayView
from vsense.report.scores import is_wide
from vsense.report.style import REFERENCE, explain, titles
from vsense.report.text import sentences
from vsense.report.traces import BAND, Signal, Trace
from vsense.report.units import Scale, readable
from vsense.statespace.arrays import Array
from vsense.studies.outline import Outline

COLUMNS = 1500
"""A longer history is drawn as its extremes within each of this many spans, which looks the same."""
LEAST_DIVISOR = 0.1
"""A ratio is drawn only where the reference is at least this share of its peak."""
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


def _ratio(trace: Trace) -> Array:
    size = np.abs(np.nan_to_num(trace.reference))
    return trace.estimate / np.where(size > LEAST_DIVISOR * size.max(initial=0), trace.reference, np.nan)


_BAND = "The band is the estimator's own, and holds the truth 95 % of the time if its model is right."
_OWN = "The estimator's own prediction of its error, which needs no reference."
QUANTITIES = {
    "estimate": Quantity("estimate", "", lambda trace: trace.estimate, f"Against time. {_BAND}"),
    "reference": Quantity("true history", "", lambda trace: trace.reference, "The truth, or the held-out channel."),
    "error": Quantity(
        "error of the estimate", "Error", lambda trace: trace.error, f"The estimate minus the reference. {_BAND}"
    ),
    "squared_error": Quantity(
        "squared error", "Squared error", lambda trace: trace.error**2, "Against the reference.", power=2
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
        lambda trace: trace.noise,
        "The simulated readings minus their noise-free signals.",
    ),
}
_WITH_REFERENCE = ("estimate", "fit")


class AgainstTime(OverlayView):
    """The base of the views that draw a family of histories against time."""

    panel_size = (6.2, 1.55)
    across = "Time (s)"

    @property
    @abstractmethod
    def shown(self) -> str:
        """The key in `QUANTITIES` of what is drawn."""

    @property
    def shows_estimate(self) -> bool:
        return self.shown not in ("reference", "noise")

    def remark(self, case: Cube, signal: Signal) -> str:
        """Words above a panel that shows one case."""
        return ""

    def has_curve(self, trace: Trace) -> bool:
        return bool(np.isfinite(QUANTITIES[self.shown].of(trace)).any())

    def wording(self, has_reference: bool) -> tuple[str, str]:
        quantity = QUANTITIES[self.shown]
        subject = quantity.words
        if self.shown == "estimate" and has_reference:
            subject += f" and {self.reference_words}"
        return subject, quantity.caption.replace(_BAND, "") if self.overlay else quantity.caption

    def draw_panel(self, ax: Panel, signal: Signal, members: list[Member], traces: list[Trace]) -> None:
        quantity = QUANTITIES[self.shown]
        curves = [quantity.of(trace) for trace in traces]
        is_alone = not self.overlay
        beside = [trace.reference for trace in traces] if self.shown in _WITH_REFERENCE else []
        has_reference = any(np.isfinite(curve).any() for curve in beside)
        scale = _scale(signal.unit, quantity.power, beside if has_reference else curves)
        remark = self.remark(members[0].case, signal) if is_alone else ""
        if quantity.axis_words:
            titles(ax, y=scale.title(quantity.axis_words), above=sentences(signal.title, remark))
        else:
            titles(ax, y=scale.title(signal.title))
            ax.set_title(remark, loc="right", size=8, color="0.3")

        if self.shown == "fit" and is_alone:
            _plot(ax, "readings", traces[0].time, scale(traces[0].reading), color="0.72", lw=0.6, zorder=1)
        if self.shown in _WITH_REFERENCE:
            for trace, words, style in self.references(members, traces):
                _plot(ax, words, trace.time, scale(trace.reference), **style)
        for member, trace, curve in zip(members, traces, curves, strict=True):
            style = member.style | {"color": REFERENCE} if is_alone and self.shown == "reference" else member.style
            _plot(ax, member.words or self.shown, trace.time, scale(curve), **style)
        if is_alone and self.shown in (*_WITH_REFERENCE, "error") and np.isfinite(traces[0].std).any():
            centre = np.zeros_like(curves[0]) if self.shown == "error" else curves[0]
            _band(ax, traces[0].time, scale(centre), scale(BAND * traces[0].std), members[0].style["color"])
        if quantity.power == 2 or self.shown == "std":
            _logarithmic_if_wide(ax, scale(np.concatenate(curves)))


class WithErrorPanel(AgainstTime):
    """The base of the views whose `show` may be `error`."""

    error_panel: bool = False
    """Draw each estimate's error below it, where estimates that lie close together can be told apart."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        if self.error_panel and self.shown != "estimate":
            raise InputError("this goes with `show: estimate` only", "error_panel")

    def rows(self) -> list[Self]:
        return [self, self.model_copy(update={"show": "error"})] if self.error_panel else [self]


def _scale(unit: str, power: int, curves: list[Array]) -> Scale:
    """A unit that suits the peak of the typical case, so that one that diverges does not choose it.

    The peak is rounded, or a load of 1 kN would be in N wherever the samples just miss its top.
    """
    if power == 0:
        return Scale(1.0, "")
    peaks = [np.abs(curve[np.isfinite(curve)]).max() for curve in curves if np.isfinite(curve).any()]
    scale = readable(unit, float(f"{np.median(peaks) ** (1 / power):.0e}"))
    return scale.squared() if power == 2 else scale


def _logarithmic_if_wide(ax: Panel, values: Array) -> None:
    positive = values[np.isfinite(values) & (values > 0)]
    if not positive.size:
        return
    # A squared error passes through zero, so its very lowest values say nothing.
    low = max(np.quantile(positive, 0.02), positive.max() / 10**MOST_DECADES)
    if is_wide(low, positive.max()):
        ax.set_yscale("log")
        ax.set_ylim(low / 2, positive.max() * 2)
    else:
        ax.set_ylim(0, 1.08 * positive.max())


def _spans(count: int) -> Array:
    """The first sample of each span that is drawn as one column."""
    return np.arange(0, count, max(1, count // COLUMNS))


def _plot(ax: Panel, words: str, time: Array, values: Array, **style: Any) -> None:
    starts = _spans(len(time))
    if len(starts) < len(time):
        time = np.repeat(time[starts], 2)
        values = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]).ravel()
    explain(words, *ax.plot(time, values, **style))


def _band(ax: Panel, time: Array, centre: Array, half_width: Array, colour: str) -> None:
    """A band that a gap blows up must not flatten the rest, so it may double the panel's range at most."""
    starts = _spans(len(time))
    lower = np.fmin.reduceat(centre - half_width, starts)
    upper = np.fmax.reduceat(centre + half_width, starts)
    bottom, top = ax.get_ylim()
    room = (top - bottom) / 2
    explain("95 % band", ax.fill_between(time[starts], lower, upper, color=colour, alpha=0.22, lw=0))
    ax.set_ylim(*np.clip(ax.get_ylim(), bottom - room, top + room))
