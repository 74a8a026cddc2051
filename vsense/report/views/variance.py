"""Which axes matter."""

from typing import NamedTuple

import numpy as np

from vsense.report.base import Output, View
from vsense.report.flags import flagged
from vsense.report.hints import Cube
from vsense.report.scores import main_score, require_score, score_words, varying
from vsense.report.tabular import Column, write_columns
from vsense.report.text import sentences
from vsense.report.words import axis_words, target_title
from vsense.statespace.arrays import Array
from vsense.studies.outline import Outline

INTERACTIONS = "(interactions)"


class Share(NamedTuple):
    """One row of the table."""

    target: str
    score: str
    axis: str
    share: float


class Variance(View):
    """The axes ranked by their share of a score's variance, over the cases that work.

    An axis's share is the variance of the score's means along it. The rest is due to axes acting together.
    """

    score: str | None = None
    """A score of the cube; by default as for a heatmap."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        if self.score:
            require_score(self.score, outline, "score")

    def write(self, cube: Cube, output: Output) -> None:
        rows = [row for target in cube["target"].values.tolist() for row in self._shares(cube, target)]
        if not rows:
            return
        targets, scores, axes, shares = map(list, zip(*rows, strict=True))
        axis_titles = ["Axes acting together" if axis == INTERACTIONS else axis_words(cube, axis) for axis in axes]
        columns = [
            Column("target", targets, "Target", [target_title(cube, target) for target in targets]),
            Column("score", scores, "Score", [score_words(score) for score in scores]),
            Column("axis", axes, "Axis", axis_titles),
            Column("share", shares, "Share (%)", [f"{100 * share:.1f}" for share in shares]),
        ]
        doubtful = int(flagged(cube).sum())
        caveat = f"Cases with warnings are included: {doubtful}" if doubtful else ""
        title = self.title or "Share of the variance that each axis explains"
        write_columns(output, None, sentences(title, caveat), columns)

    def _shares(self, cube: Cube, target: str) -> list[Share]:
        one = cube.sel(target=target)
        score = self.score or main_score(one)
        effects = main_effects(one[score].values) if score in one else np.zeros(0)
        if not effects.size:
            return []
        by_axis = dict(zip(cube.attrs["axes"], effects.tolist(), strict=True))
        rows = [Share(target, score, axis, by_axis[axis]) for axis in varying(cube)]
        rows.sort(key=lambda row: -row.share)
        return [*rows, Share(target, score, INTERACTIONS, max(0.0, 1 - float(effects.sum())))]


def main_effects(values: Array) -> Array:
    """Per axis, its first-order Sobol index on the grid. Empty if the values do not vary."""
    known = np.isfinite(values)
    if not known.any() or not np.ptp(values[known]):
        return np.zeros(0)
    centred = np.where(known, values - values[known].mean(), 0)
    explained = []
    for axis in range(values.ndim):
        others = tuple(other for other in range(values.ndim) if other != axis)
        counts = np.maximum(known.sum(others), 1)
        means = centred.sum(others) / counts
        explained.append(np.sum(counts * means**2))
    return np.array(explained) / np.sum(centred**2)
