"""Estimates, their errors and their predicted variance against time."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from pydantic import Field

from vsense.errors import InputError
from vsense.quality.sentences.phrases import listed
from vsense.report.against_time import WithErrorPanel
from vsense.report.base import positions_of, require_axis
from vsense.report.hints import Cube
from vsense.report.overlay import Overlay
from vsense.report.scores import score_words
from vsense.report.text import number, sentences
from vsense.report.traces import TARGETS, Signal, Source, Trace, target_signals
from vsense.report.words import in_sentence, value_with_unit
from vsense.studies.outline import Outline


class History(WithErrorPanel):
    """Each target's estimate with its 95 % band, over the reference; or its error or variance, against time."""

    show: Literal["estimate", "reference", "error", "squared_error", "std", "variance", "ratio", "difference"] = (
        "estimate"
    )
    """`std` and `variance` are the estimator's own. `ratio` is drawn where the reference is a tenth of its peak."""
    against: dict[str, Any] = Field(default_factory=dict)
    """Show the `difference` from the case that has these values on these axes, and the same on the others."""
    ratio: bool = False
    """Short for `show: ratio`."""

    @property
    def shown(self) -> str:
        if self.against:
            return "difference"
        return "ratio" if self.ratio else self.show

    def check(self, outline: Outline) -> None:
        super().check(outline)
        if self.show == "difference" and not self.against:
            raise InputError("a difference needs `against`, such as {estimator.output: predicted}", "show")
        if self.show not in ("estimate", self.shown) or (self.ratio and self.against):
            raise InputError(f"this contradicts `{'against' if self.against else 'ratio'}`; give only one", "show")
        labels = {axis["name"]: axis["labels"] for axis in outline.axes}
        for axis, value in self.against.items():
            require_axis(axis, outline, "against")
            if len(positions_of(axis, value, labels[axis], "against")) > 1:
                raise InputError("give one value", "against", axis)

    def selected(self, cube: Cube) -> Cube:
        """With `against`, also the estimates and the times of the cases to compare with, which `select` may exclude."""
        chosen = super().selected(cube)
        if not self.against or not TARGETS.kept_in(cube):
            return chosen
        others = self.model_copy(update={"select": self.select | self.against, "against": {}}).selected(cube)
        note = listed([value_with_unit(others, axis, 0) for axis in self.against])
        others = others.isel(dict.fromkeys(self.against, 0), drop=True)
        chosen = chosen.assign(other_estimate=others["estimate"].assign_attrs(note=note))
        if "time" not in cube.dims:
            chosen = chosen.assign(other_time=others["time"])
        is_itself = True
        for axis, value in self.against.items():
            labels = cube[axis].values.tolist()
            is_itself = is_itself & (chosen[axis] == labels[positions_of(axis, value, labels, "against")[0]])
        if not set(self.against) & set(self.overlay):  # A case's difference from itself is no figure.
            chosen = chosen.assign(status=chosen["status"].where(np.logical_not(is_itself), "compared with"))
        return chosen

    def source(self) -> Source:
        return TARGETS

    def signals(self, cube: Cube) -> list[Signal]:
        return target_signals(cube)

    def traces(self, case: Cube, signals: list[Signal]) -> list[Trace]:
        traces = super().traces(case, signals)
        if not self.against:
            return traces
        time = case["other_time" if "other_time" in case else "time"].values
        sampled = np.isfinite(time)
        differences = []
        for trace, other in zip(traces, case["other_estimate"].values, strict=True):
            at_own_times = np.nan
            if sampled.any():
                at_own_times = np.interp(trace.time, time[sampled], other[sampled], left=np.nan, right=np.nan)
            differences.append(trace._replace(estimate=trace.estimate - at_own_times))
        return differences

    def overlays(self, cube: Cube) -> Iterator[Overlay]:
        minus = f"The difference from the case “{cube['other_estimate'].attrs['note']}”" if self.against else ""
        for overlay in super().overlays(cube):
            yield overlay._replace(note=sentences(minus if self.note is None else "", overlay.note))

    def remark(self, case: Cube, signal: Signal) -> str:
        if self.shown not in ("estimate", "error") or (self.error_panel and self.shown == "error"):
            return ""
        errors = {}
        for score in "nrmse", "predicted_nrmse", "final_error":
            if score in case and np.isfinite(case[score].values[signal.position]):
                errors[score] = number(case[score].values[signal.position])
        if not errors:
            return ""
        score = next(iter(errors))
        words = score_words(score)
        if self.window and score != "final_error":
            words = f"Overall {in_sentence(words)}"
        if score == "nrmse" and "predicted_nrmse" in errors:
            return f"{words}: {errors[score]} (predicted: {errors['predicted_nrmse']})"
        return f"{words}: {errors[score]}"
