"""What the views of a score over the sweep's axes share."""

from collections.abc import Iterator, Sequence
from math import prod
from typing import Literal, NamedTuple

import numpy as np

from vsense.case.variables import SCORES
from vsense.errors import InputError
from vsense.report.base import View, require_axis
from vsense.report.flags import flagged
from vsense.report.hints import Cube
from vsense.report.scores import first_reason, main_score, mean, require_score, score_scale, score_words, varying
from vsense.report.units import Scale
from vsense.report.words import axis_words, capital, describe, in_sentence, target_title
from vsense.studies.outline import Outline

MOST_PANELS = 16
_SHARES = ("coverage", "correlation")
"""Scores whose differences matter most near 1."""


class Scored(NamedTuple):
    """One score of one target."""

    target: str | None
    """None for a score of the whole case."""
    score: str
    heading: str
    """A figure's title, such as "Mudline moment: RMS error"."""
    note: str
    """Says which axes are fixed and which are averaged."""
    title: str
    """The title of the score's axis or colour bar, such as "RMS error (MN m)"."""
    scale: Scale
    """What has turned the cube's SI values into the unit that `title` names."""
    cases: Cube
    """`each` case's score in that unit, and over the averaged axes: its `mean`, the first `status` that is not ok,
    and whether any case is `flagged`. A damage or a load has the `reference`'s mean too."""


class Roles(NamedTuple):
    """What a figure does with each axis of the sweep."""

    shown: list[str | None]
    """One axis for each role that the figure has, such as across and down; None where no axis is left."""
    panels: list[str]
    """These have a panel for each combination of their values."""
    averaged: list[str]


class ScoreView(View):
    """A view of scores, which may average over some axes."""

    average: list[str] | None = None
    """The axes to average over, leaving out cases that cannot work; by default those of seeds."""
    power: Literal[1, 2] = 1
    """2 shows the score's square, which turns a standard deviation into a variance."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        for axis in self.average or ():
            require_axis(axis, outline, "average")

    def averaged(self, cube: Cube, shown: Sequence[str | None] = ()) -> list[str]:
        """The axes to average over, which those that are `shown` never are."""
        wanted = cube.attrs["random_axes"] if self.average is None else self.average
        return [axis for axis in varying(cube) if axis in wanted and axis not in shown]


class ScoreFigure(ScoreView):
    """A view with one figure of one score for each target."""

    score: str | None = None
    """By default `nrmse`; `final_error` for a parameter; or `predicted_nrmse` for a target without a reference."""
    x: str | None = None
    """The horizontal axis. Axes that have no other role become panels."""
    log: bool | None = None
    """Whether the score's scale is logarithmic; by default if it spans more than a factor of 30."""

    @property
    def stem(self) -> str:
        return super().stem + (f"-{self.score}" if self.score and not self.name else "")

    def check_axes(self, outline: Outline, **roles: str | None) -> None:
        """Check the score, and the axes that the view's keys, such as `x`, name."""
        if self.score is not None:
            require_score(self.score, outline, "score")
        named = {key: axis for key, axis in roles.items() if axis}
        for key, axis in named.items():
            require_axis(axis, outline, key)
        if len(set(named.values())) < len(named):
            raise InputError(f"{' and '.join(named)} must be different axes", "x")

    def assign(self, cube: Cube, *roles: str | None) -> Roles:
        """Give each role that is None the next axis that varies. The rest become panels, or else are averaged."""
        averaged = self.averaged(cube, roles)
        free = [axis for axis in varying(cube) if axis not in [*roles, *averaged]]
        shown = [role or (free.pop(0) if free else None) for role in roles]
        while prod(cube.sizes[axis] for axis in free) > MOST_PANELS:
            averaged.append(free.pop())
        return Roles(shown, free, averaged)

    def scores(self, cube: Cube, averaged: list[str], shown: Sequence[str | None]) -> Iterator[Scored]:
        """The score of each target that has it."""
        note = held(cube, averaged, shown)
        cube = cube.squeeze([axis for axis in cube.attrs["axes"] if cube.sizes[axis] == 1 and axis not in shown])
        status = first_reason(cube["status"], averaged)
        doubtful = flagged(cube, averaged)
        nothing_works = bool((status != "ok").all())
        per_target = self.score is None or SCORES[self.score].dims
        for target in cube["target"].values.tolist() if per_target else [None]:
            one = cube if target is None else cube.sel(target=target)
            score = self.score or ("nrmse" if nothing_works else main_score(one))
            if score in one:
                values = one[score] ** self.power
            else:
                values = one["status"].copy(data=np.full(one["status"].shape, np.nan))
            if not (nothing_works or self.target or values.notnull().any()):
                continue
            unit = "" if target is None else str(one["unit"].values)
            scale = score_scale(score, unit, values.values, self.power)
            cases = status.to_dataset(name="status").assign(flagged=doubtful, each=scale(values))
            if f"reference_{score}" in one:
                cases["reference"] = mean(scale(one[f"reference_{score}"] ** self.power), averaged)
            yield Scored(
                target=target,
                score=score,
                heading=self._heading(cube, target, score),
                note=note,
                title=scale.title(score_words(score, self.power)),
                scale=scale,
                cases=cases.assign(mean=mean(cases["each"], averaged)),
            )

    def wants_logarithm(self, score: str) -> bool | None:
        """What the view or the score itself says of a logarithmic scale; None leaves it to the values."""
        return False if self.log is None and score in _SHARES else self.log

    def _heading(self, cube: Cube, target: str | None, score: str) -> str:
        if target is None:
            return self.title or score_words(score, self.power)
        if self.title and self.target and cube.sizes["target"] == 1:
            return self.title
        return f"{target_title(cube, target)}: {in_sentence(self.title or score_words(score, self.power))}"


def held(cube: Cube, averaged: Sequence[str], shown: Sequence[str | None] = ()) -> str:
    """Says which axes are fixed and which are averaged."""
    fixed = {axis: 0 for axis in cube.attrs["axes"] if cube.sizes[axis] == 1 and axis not in shown}
    parts = [describe(cube, fixed)] if fixed else []
    for axis in averaged:
        is_random = axis in cube.attrs["random_axes"]
        what = "random draws" if is_random else f"values of {in_sentence(axis_words(cube, axis))}"
        parts.append(f"mean over {cube.sizes[axis]} {what}")
    return capital("; ".join(parts))
