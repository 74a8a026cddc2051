"""Which sampled key decides a score."""

import numpy as np

from vsense.diagnostics.sensitivity import USUAL_SCORES
from vsense.errors import InputError
from vsense.report.base import Output
from vsense.report.columns import axis_column
from vsense.report.hints import Cube, Panel
from vsense.report.sampled import SampleView, sample_groups, sampled_axis, warnings_note
from vsense.report.scores import main_score, mean, score_scale, score_words
from vsense.report.style import explain, name_ticks, palette, panels, titles
from vsense.report.tabular import Column, write_columns
from vsense.report.text import number
from vsense.report.units import Scale
from vsense.report.words import axis_words, describe, in_sentence, target_title
from vsense.statespace.arrays import Array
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
        design = sampled_axis(Outline.of(cube))["indices"]
        scores = cube["index_score"].values.tolist()
        for name in cube["target"].values.tolist():
            target = cube.sel(target=name)
            main = main_score(target[scores])
            score = self.score or (main if main in scores else scores[0])
            if score not in scores or target[score].isnull().all():
                continue
            subject = f"{in_sentence(score_words(score))} of the {in_sentence(target_title(cube, name))}"
            if target[SHOWN[design][0]].sel(index_score=score).isnull().all():
                output.say(f"The {subject} has no indices: it does not vary, or some cases have no score.")
            else:
                self._write_target(target.sel(index_score=score), design, score, subject, output)

    def _write_target(self, target: Cube, design: str, score: str, subject: str, output: Output) -> None:
        ranking = target[SHOWN[design][0]].isel(index_bound=0)
        mean_ranking = mean(ranking, [str(dim) for dim in ranking.dims if dim != "sampled_key"])
        target = target.isel(sampled_key=np.argsort(-mean_ranking.values))
        if design == "sobol":
            scale = Scale(1.0, "")
            quantity = "Share of the variance"
        else:
            scale = score_scale(score, target["unit"].item(), ranking.values)
            quantity = scale.title("Change of the score")
        name = target["target"].item()
        title = self.title or f"What decides the {subject}"
        keys = [axis_words(target, key) for key in target["sampled_key"].values.tolist()]
        groups = sample_groups(target)
        size = (3.6, 0.45 * max(len(keys), 3))
        sheet = panels(output, name, title, warnings_note(target), len(groups), size, caption=CAPTIONS[design])
        with sheet as (_, axes):
            for ax, group in zip(axes, groups, strict=True):
                _draw_indices(ax, target.isel(group), design, scale)
                name_ticks(ax.yaxis, keys, size[1])
                titles(ax, quantity, above=describe(target, group))

        columns = []
        for axis in groups[0]:
            columns.append(axis_column(target, axis, np.repeat([group[axis] for group in groups], len(keys))))
        columns.append(Column("key", target["sampled_key"].values.tolist() * len(groups), "Key", keys * len(groups)))
        for index in SHOWN[design]:
            values = np.concatenate([_with_bounds(target.isel(group), index) for group in groups])
            columns += _index_columns(index, values, scale)
        write_columns(output, name, title, columns)


def _with_bounds(sample: Cube, index: str) -> Array:
    """(keys, 3): an index of one sample, and the lower and the upper end of its interval."""
    return sample[index].values.reshape(sample.sizes["sampled_key"], 3)


def _draw_indices(ax: Panel, sample: Cube, design: str, scale: Scale) -> None:
    """A row for each key, with the design's two indices side by side."""
    rows = np.arange(sample.sizes["sampled_key"])
    for index, shift, colour in zip(SHOWN[design], (-0.13, 0.13), palette(2), strict=True):
        estimate, low, high = scale(_with_bounds(sample, index).T)
        ax.hlines(rows + shift, low, high, color=colour, lw=1.2)
        explain(in_sentence(SENSITIVITY[index].title), *ax.plot(estimate, rows + shift, "o", color=colour, ms=5))
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.axvline(0, color="0.5", lw=0.8)
    ax.grid(True, axis="x")


def _index_columns(index: str, values: Array, scale: Scale) -> list[Column]:
    """An index with its interval: one column for people, and three in the CSV file."""
    estimate, low, high = values.T.tolist()
    texts = ["{} ({} to {})".format(*(number(scale(value), 2) for value in row)) for row in values]
    return [
        Column(index, estimate, scale.title(SENSITIVITY[index].title), texts),
        Column(f"{index}_low", low, "", None),
        Column(f"{index}_high", high, "", None),
    ]
