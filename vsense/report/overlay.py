"""Views that draw the histories of several cases over each other."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field

from vsense.errors import InputError
from vsense.report.base import Names, Output, Values, require_axis
from vsense.report.cases import CaseView
from vsense.report.flags import flagged
from vsense.report.hints import Cube, Panel
from vsense.report.scores import combinations
from vsense.report.style import ESTIMATE, FLAGGED_WORDS, REFERENCE, palette, panels
from vsense.report.text import label, sentences
from vsense.report.traces import Signal, Source, Trace
from vsense.report.words import axes_words, value_with_unit
from vsense.settings import Interval, Unit
from vsense.studies.exclusion import EXCLUDED
from vsense.studies.outline import Outline

MOST_NAMED = 7
"""More cases than this are drawn alike, and share one entry of the key."""
SAME_REFERENCE = 0.05
"""References that differ by less than this share of their own size are drawn once."""
MOST_PANELS = 12
"""Further signals go into another figure."""
_DASHED = {"color": REFERENCE, "lw": 1.0, "ls": (0, (4, 2.5)), "zorder": 5}
"""The reference lies on top, and a good estimate shows through its gaps."""
_WIDTHS = (1.8, 0.8)
"""Of the first and the last of the named lines."""
_CROWD = {"color": "0.62", "lw": 0.5, "zorder": 2}


class Member(NamedTuple):
    """One of the cases in a figure."""

    case: Cube
    words: str
    """Its entry in the key, which cases that are drawn alike share. Empty if it is alone."""
    style: dict[str, Any]
    """How its lines are drawn."""


class Reference(NamedTuple):
    """A trace whose reference is drawn, with that line's entry in the key and its style."""

    trace: Trace
    words: str
    style: dict[str, Any]


class Overlay(NamedTuple):
    """The cases of one figure."""

    members: list[Member]
    part: str | None
    note: str


class OverlayView(CaseView):
    """A view with a panel for each history. A figure shows one case, or all the cases along some axes."""

    needs = "histories"
    panel_size: ClassVar[tuple[float, float]]
    across: ClassVar[str]
    """The title of the horizontal axis, which the panels share."""
    reference_words: ClassVar[str] = "reference"

    window: Annotated[Interval | None, Unit("s")] = None
    """The span of time to use; by default all."""
    overlay: Names = Field(default_factory=list)
    """One axis or a list of them, whose cases are drawn in one figure. Seeds, or over seven cases, are grey."""
    highlight: Values = Field(default_factory=list)
    """One value of the overlaid axes or a list of them. These cases are coloured, and the others are grey."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        if self.window and self.window[0] >= self.window[1]:
            raise InputError("a window must end after it starts", "window")
        for axis in self.overlay:
            require_axis(axis, outline, "overlay")
        if len(set(self.overlay)) < len(self.overlay):
            raise InputError("an axis is listed twice", "overlay")
        values = [value for axis in outline.axes if axis["name"] in self.overlay for value in axis["labels"]]
        for wanted in self.highlight:
            if not any(_matches(wanted, value) for value in values):
                choices = ", ".join(map(label, values[:30])) or "none, until `overlay` names an axis"
                raise InputError(f"no overlaid axis has the value {wanted}; choose from: {choices}", "highlight")

    @abstractmethod
    def source(self) -> Source:
        """The family of histories that is shown."""

    @abstractmethod
    def signals(self, cube: Cube) -> list[Signal]:
        """What gets a panel, if it has anything to show."""

    @abstractmethod
    def has_curve(self, trace: Trace) -> bool:
        """Whether a trace has anything to show."""

    @abstractmethod
    def wording(self, has_reference: bool) -> tuple[str, str]:
        """What the figure's title says after its signals' names, and its caption."""

    @abstractmethod
    def draw_panel(self, ax: Panel, signal: Signal, members: list[Member], traces: list[Trace]) -> None:
        """Draw and title one signal's panel, given its trace in each member."""

    def rows(self) -> list[Self]:
        """The views that each draw a panel of every signal, from the top."""
        return [self]

    def traces(self, case: Cube, signals: list[Signal]) -> list[Trace]:
        """Each signal's trace in one case."""
        return self.source().traces(case, signals, self.window)

    def write(self, cube: Cube, output: Output) -> None:
        if not self.source().kept_in(cube):
            return
        signals = self.signals(cube)
        for overlay in self.overlays(cube):
            by_member = [self.traces(member.case, signals) for member in overlay.members]
            traces = {signal: [each[i] for each in by_member] for i, signal in enumerate(signals)}
            shown = [signal for signal in signals if any(map(self.has_curve, traces[signal]))]
            for start in range(0, len(shown), MOST_PANELS):
                sheet = {signal: traces[signal] for signal in shown[start : start + MOST_PANELS]}
                # Further figures are named after their first signal.
                part = "-".join(filter(None, [overlay.part, shown[start].name])) if start else overlay.part
                self._write_one(cube, overlay._replace(part=part), sheet, output)

    def _write_one(self, cube: Cube, overlay: Overlay, sheet: dict[Signal, list[Trace]], output: Output) -> None:
        members, part, note = overlay
        has_reference = any(np.isfinite(trace.reference).any() for traces in sheet.values() for trace in traces)
        subject, caption = self.wording(has_reference)
        title = self.title or f"{self.source().heading(list(sheet))}: {subject}"
        rows = [(signal, view) for signal in sheet for view in self.rows()]
        with panels(output, part, title, note, len(rows), self.panel_size, 1, caption=caption) as (figure, axes):
            for ax, (signal, view) in zip(axes, rows, strict=True):
                ax.set_xmargin(0)
                view.draw_panel(ax, signal, members, sheet[signal])
                if view is not self:  # The panel above names the signal.
                    ax.set_title("")
                ax.set_xlabel(self.across)
            figure.share("x")
            figure.label_outer()
            if len(sheet) == 1 and not self.title:  # The figure's title names the signal.
                axes[0].set_title("")
            if self.overlay:
                figure.key({}, axes_words(cube, self.overlay))
            elif len(figure.marks) == 1:
                figure.marks.clear()

    def references(self, members: list[Member], traces: list[Trace]) -> list[Reference]:
        """One reference for all members if theirs are alike, and else each member's own, dotted."""
        shared = _shared_reference(traces)
        if shared is None:
            words = f"each case's {self.reference_words}"
            styles = [member.style | {"ls": ":", "zorder": 3} for member in members]
            return [Reference(trace, words, style) for trace, style in zip(traces, styles, strict=True)]
        if np.isnan(shared.reference).all():
            return []
        return [Reference(shared, self.reference_words, _DASHED)]

    def overlays(self, cube: Cube) -> Iterator[Overlay]:
        """The cases of each figure. Its note names those that cannot work, and are therefore missing."""
        for group, part, note in self.chosen(cube, together=self.overlay):
            if not self.overlay:
                yield Overlay([Member(group, "", {"color": ESTIMATE, "lw": 1.0, "zorder": 4})], part, note)
                continue
            indices = combinations(group, self.overlay)
            statuses = list(zip(indices, group["status"].transpose(*self.overlay).values.flat, strict=True))
            working = [index for index, status in statuses if status == "ok"]
            failed = [self._words(group, index) for index, status in statuses if status not in ("ok", EXCLUDED)]
            if failed:
                missing = "; ".join(failed) if len(failed) <= 3 else f"{len(failed)} cases"
                note = sentences(note, f"Cannot work: {missing}")
            yield Overlay(self._members(group, working), part, note)

    def _words(self, group: Cube, index: dict[str, int]) -> str:
        return ", ".join(value_with_unit(group, axis, position) for axis, position in index.items())

    def _members(self, group: Cube, indices: list[dict[str, int]]) -> list[Member]:
        def is_highlighted(index: dict[str, int]) -> bool:
            values = [group[axis].values.tolist()[position] for axis, position in index.items()]
            return any(_matches(wanted, value) for wanted in self.highlight for value in values)

        are_draws = set(self.overlay) <= set(group.attrs["random_axes"])
        if self.highlight or are_draws or len(indices) > MOST_NAMED:
            named = [index for index in indices if is_highlighted(index)]
        else:
            named = indices
        doubtful = flagged(group)
        crowd = [index for index in indices if index not in named]
        crowd_words = f"{len(crowd)} {'other ' if named else ''}{'case' if len(crowd) == 1 else 'cases'}"
        crowd_flagged = sum(bool(doubtful.isel(index)) for index in crowd)
        if crowd_flagged:
            crowd_words += f" ({crowd_flagged} with warnings)"
        members = [Member(group.isel(index), crowd_words, _CROWD) for index in crowd]
        # A seed that tells none of the named cases apart says nothing.
        idle = [axis for axis in group.attrs["random_axes"] if len({index.get(axis) for index in named}) == 1]
        # Each line is thinner than the one below it, so that none hides another.
        widths = np.linspace(*_WIDTHS, len(named))
        for index, colour, width in zip(named, palette(len(named)), widths, strict=True):
            telling = {axis: position for axis, position in index.items() if axis not in idle} or index
            words = self._words(group, telling) + (f" ({FLAGGED_WORDS})" if doubtful.isel(index) else "")
            members.append(Member(group.isel(index), words, {"color": colour, "lw": width, "zorder": 4}))
        return members


def _matches(wanted: Any, value: Any) -> bool:
    return bool(wanted == value or str(wanted) == label(value))


def _shared_reference(traces: list[Trace]) -> Trace | None:
    """The trace whose reference can stand for all, which is the most finely sampled; None if the references differ."""
    finest = max(traces, key=lambda trace: np.isfinite(trace.reference).sum())
    if np.isnan(finest.reference).all():
        return finest
    size = np.nanstd(finest.reference)
    for trace in traces:
        difference = trace.reference - np.interp(trace.time, finest.time, finest.reference)
        difference = difference[np.isfinite(difference)]
        if difference.size and np.sqrt(np.mean(difference**2)) > SAME_REFERENCE * size:
            return None
    return finest
