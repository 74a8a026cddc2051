"""Views that draw the histories of several cases over each other."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypeVar

import numpy as np
from pydantic import Field

from vsense.errors import InputError
from vsense.report.base import Names, Values, require_axis
from vsense.report.cases import CaseView
from vsense.report.flags import flagged
from vsense.report.scored import combinations
from vsense.report.text import label, listed, sentences
from vsense.report.traces import Signal, Trace
from vsense.report.words import axis_words, capital, in_sentence, value_with_unit
from vsense.settings import Interval, Unit
from vsense.studies.exclusion import EXCLUDED
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    import xarray as xr

MOST_NAMED = 7
"""More cases than this are drawn alike, and share one entry of the key."""
SAME_REFERENCE = 0.05
"""References that differ by less than this share of their own size are drawn once."""
MOST_PANELS = 12
"""Further signals go into another figure."""
_Drawn = TypeVar("_Drawn")
_CROWD = {"color": "0.62", "lw": 0.5, "zorder": 2}


class Member(NamedTuple):
    """One of the cases in a figure."""

    case: xr.Dataset
    words: str
    """Its entry in the key, which cases that are drawn alike share. Empty if it is alone."""
    style: dict[str, Any]
    """How its lines are drawn."""


class Overlay(NamedTuple):
    """The cases of one figure."""

    members: list[Member]
    part: str | None
    note: str
    key_title: str | None


class OverlayView(CaseView):
    """A view of histories. Each figure shows one case, or all the cases along some axes."""

    needs = "histories"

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

    def overlays(self, cube: xr.Dataset) -> Iterator[Overlay]:
        """The cases of each figure. Its note names those that cannot work, and are therefore missing."""
        from vsense.report.style import ESTIMATE

        for group, part, note in self.chosen(cube, together=self.overlay):
            if not self.overlay:
                yield Overlay([Member(group, "", {"color": ESTIMATE, "lw": 0.8, "zorder": 4})], part, note, None)
                continue
            indices = combinations(group, self.overlay)
            statuses = list(zip(indices, group["status"].transpose(*self.overlay).values.flat, strict=True))
            working = [index for index, status in statuses if status == "ok"]
            failed = [self._words(group, index) for index, status in statuses if status not in ("ok", EXCLUDED)]
            if failed:
                missing = "; ".join(failed) if len(failed) <= 3 else f"{len(failed)} cases"
                note = sentences(note, f"Cannot work: {missing}")
            title = capital(listed([in_sentence(axis_words(cube, axis)) for axis in self.overlay]))
            yield Overlay(self._members(group, working), part, note, title)

    def _words(self, group: xr.Dataset, index: dict[str, int]) -> str:
        return ", ".join(value_with_unit(group, axis, position) for axis, position in index.items())

    def _members(self, group: xr.Dataset, indices: list[dict[str, int]]) -> list[Member]:
        from vsense.report.style import FLAGGED_WORDS, series_colour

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
        for i, index in enumerate(named):
            words = self._words(group, index) + (f" ({FLAGGED_WORDS})" if doubtful.isel(index) else "")
            colour = series_colour(i, len(named), spare_black=True)
            members.append(Member(group.isel(index), words, {"color": colour, "lw": 0.9, "zorder": 4}))
        return members


def in_sheets(by_signal: dict[Signal, _Drawn], part: str | None) -> Iterator[tuple[dict[Signal, _Drawn], str | None]]:
    """The signals of each figure, with its files' `part`. Further figures are named after their first signal."""
    signals = list(by_signal)
    for start in range(0, len(signals), MOST_PANELS):
        sheet = {signal: by_signal[signal] for signal in signals[start : start + MOST_PANELS]}
        yield sheet, "-".join(filter(None, [part, signals[start].name])) if start else part


def _matches(wanted: Any, value: Any) -> bool:
    return bool(wanted == value or str(wanted) == label(value))


def shared_reference(traces: list[Trace]) -> Trace | None:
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
