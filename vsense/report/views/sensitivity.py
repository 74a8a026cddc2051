"""Which sampled key decides a score."""

from typing import Any

import numpy as np

from vsense.diagnostics.sensitivity import USUAL_SCORES
from vsense.errors import InputError
from vsense.report.base import Output
from vsense.report.columns import axis_column
from vsense.report.hints import Cube
from vsense.report.sampled import SampleView, sample_groups, sampled_axis, warnings_note
from vsense.report.scores import main_score, score_scale, score_words
from vsense.report.style import explain, name_ticks, palette, panels, titles
from vsense.report.tabular import Column, write_columns
from vsense.report.text import number
from vsense.report.units import Scale
from vsense.report.words import axis_words, describe, in_sentence, target_title
from vsense.studies.outline import Outline
from vsense.studies.summaries import SENSITIVITY

SHOWN = {"sobol": ("sobol_total", "sobol_first"), "morris": ("morris_mean", "morris_std")}
"""The indices of each design. The keys are ranked by the first."""
CAPTIONS = {
    "sobol": "Sobol's indices: the share of the score's variance that each key explains. Bars are 95 % intervals.",
    "morris": "Morris's effects: how much the score changes over a key's whole range. Bars are 95 % intervals.",
}


class Sensitivity(SampleView):
    """Sobol's or Morris's indices of each target, with their intervals, as a figure and a table."""

    def check(self, outline: Outline) -> None:
        super().check(outline)
        axis = sampled_axis(outline)
        if not axis.get("indices"):
            raise InputError(f"give the axis '{axis['name']}' `indices: sobol` or `indices: morris`")
        if self.score and self.score not in (axis.get("scores") or USUAL_SCORES):
            raise InputError(f"add {self.score} to the `scores` of the axis '{axis['name']}'", "score")

    def write(self, cube: Cube, output: Output) -> None:
        if "index_score" not in cube.dims:
            output.say("There are no sensitivity indices, since no case has the scores that they are asked of.")
            return
        axis = sampled_axis(Outline.of(cube))
        scores = cube["index_score"].values.tolist()
        for name in cube["target"].values.tolist():
            target = cube.sel(target=name)
            score = self.score or (main_score(target) if main_score(target) in scores else scores[0])
            if score not in scores or target[score].isnull().all():
                continue
            subject = f"{in_sentence(score_words(score))} of the {in_sentence(target_title(cube, name))}"
            if target[SHOWN[axis["indices"]][0]].sel(index_score=score).isnull().all():
                output.say(f"The {subject} has no indices: it does not vary, or some cases have no score.")
            else:
                self._write_target(target.sel(index_score=score), axis, score, subject, output)

    def _write_target(self, target: Cube, axis: dict[str, Any], score: str, subject: str, output: Output) -> None:
        name = target["target"].item()
        design = axis["indices"]
        groups = sample_groups(target)
        keys = [axis_words(target, key) for key in target["sampled_key"].values.tolist()]
        shape = (len(keys), target.sizes["index_bound"])
        indices = {
            index: np.array([target[index].isel(group).values.reshape(shape) for group in groups])
            for index in SHOWN[design]
        }
        ranking = indices[SHOWN[design][0]][..., 0]
        order = np.argsort(-np.nanmean(ranking, axis=0))
        scale = Scale(1.0, "") if design == "sobol" else score_scale(score, target["unit"].item(), ranking)
        quantity = "Share of the variance" if design == "sobol" else scale.title("Change of the score")
        title = self.title or f"What decides the {subject}"
        height = 0.45 * max(len(keys), 3)

        sheet = panels(output, name, title, warnings_note(target), len(groups), (3.6, height), caption=CAPTIONS[design])
        with sheet as (_, axes):
            for i, (ax, group) in enumerate(zip(axes, groups, strict=True)):
                for (index, values), shift, colour in zip(indices.items(), (-0.13, 0.13), palette(2), strict=True):
                    estimate, low, high = scale(values[i, order].T)
                    rows = np.arange(len(keys)) + shift
                    ax.hlines(rows, low, high, color=colour, lw=1.2)
                    explain(in_sentence(SENSITIVITY[index].title), *ax.plot(estimate, rows, "o", color=colour, ms=5))
                name_ticks(ax.yaxis, [keys[k] for k in order], height)
                ax.set_ylim(len(keys) - 0.5, -0.5)
                ax.axvline(0, color="0.5", lw=0.8)
                ax.grid(True, axis="x")
                titles(ax, quantity, above=describe(target, group))

        rows_of = [(i, k) for i in range(len(groups)) for k in order]
        columns = [axis_column(target, other, [groups[i][other] for i, _ in rows_of]) for other in groups[0]]
        paths = target["sampled_key"].values.tolist()
        columns.append(Column("key", [paths[k] for _, k in rows_of], "Key", [keys[k] for _, k in rows_of]))
        for index, values in indices.items():
            columns += _index_columns(index, np.array([values[i, k] for i, k in rows_of]), scale)
        write_columns(output, name, title, columns)


def _index_columns(index: str, values: np.ndarray, scale: Scale) -> list[Column]:
    """An index with its interval: one column for people, and three in the CSV file."""
    estimate, low, high = values.T.tolist()
    texts = ["{} ({} to {})".format(*(number(scale(value), 2) for value in row)) for row in values]
    return [
        Column(index, estimate, scale.title(SENSITIVITY[index].title), texts),
        Column(f"{index}_low", low, "", None),
        Column(f"{index}_high", high, "", None),
    ]
