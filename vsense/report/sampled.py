"""What the views of a sampled axis share."""

from collections.abc import Iterator
from typing import Any

from vsense.errors import InputError
from vsense.report.base import View
from vsense.report.flags import flagged
from vsense.report.hints import Cube
from vsense.report.scores import combinations, main_score, require_score, varying
from vsense.studies.outline import Outline


class SampleView(View):
    """A view of one score over a sampled axis, or over one whose keys move together."""

    score: str | None = None
    """The score to show; by default the error, or without a reference the predicted deviation."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        if not sampled_axis(outline):
            raise InputError(f"a {self.kind} needs an axis with `sample`, `cases` or `together`")
        if self.score:
            require_score(self.score, outline, "score")

    def targets(self, cube: Cube) -> Iterator[tuple[str, str, Cube]]:
        """The name of each target that has the score, the score's name, and the target's part of the cube."""
        for name in cube["target"].values.tolist():
            target = cube.sel(target=name)
            score = self.score or main_score(target)
            if score in target and target[score].notnull().any():
                yield name, score, target


def sampled_axis(outline: Outline) -> dict[str, Any]:
    """The axis that is arranged for indices, or else the first sampled one, or else the first with several keys.

    It is empty if the sweep has none of them.
    """
    for mark in "indices", "sampled", "keys":
        for axis in outline.axes:
            if axis.get(mark):
                return axis
    return {}


def sample_groups(cube: Cube) -> list[dict[str, int]]:
    """Every combination of the axes that vary beside the sampled one. Each has a whole sample of its own."""
    sampled = sampled_axis(Outline.of(cube))["name"]
    return combinations(cube, [axis for axis in varying(cube) if axis != sampled])


def warnings_note(cube: Cube) -> str:
    """For a figure that cannot mark single cases."""
    count = int(flagged(cube).sum())
    return f"{count} of {cube['status'].size} cases have warnings." if count else ""
