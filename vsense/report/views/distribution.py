"""How a score is distributed over a sample."""

import numpy as np

from vsense.report.base import Output
from vsense.report.columns import axis_column, score_column, target_columns
from vsense.report.flags import flagged
from vsense.report.hints import Cube, Panel
from vsense.report.sampled import SampleView, sample_groups, warnings_note
from vsense.report.scores import score_scale, score_words, span
from vsense.report.style import explain, palette, panels, titles
from vsense.report.tabular import Column, write_columns
from vsense.report.words import describe, in_sentence, target_title
from vsense.statespace.arrays import Array

QUANTILES = {"5 % quantile": 0.05, "Median": 0.5, "95 % quantile": 0.95}


class Distribution(SampleView):
    """For each target, the share of the cases below each value of a score, and a table of its quantiles."""

    def write(self, cube: Cube, output: Output) -> None:
        groups = sample_groups(cube)
        caption = "A curve that ends below 1 has cases without a score."
        for name, score, target in self.targets(cube):
            samples = [target[score].isel(group).values.ravel() for group in groups]
            scale = score_scale(score, target["unit"].item(), target[score].values)
            title = self.title or f"{target_title(cube, name)}: distribution of the {in_sentence(score_words(score))}"
            with panels(output, name, title, warnings_note(target), 1, (4.2, 2.6), caption=caption) as (_, (ax,)):
                for group, sample, colour in zip(groups, samples, palette(len(groups)), strict=True):
                    _draw_curve(ax, scale(sample), describe(cube, group), colour)
                if span(target[score].values).logarithmic:
                    ax.set_xscale("log")
                else:
                    ax.locator_params(axis="x", nbins=6)
                ax.set_ylim(0, 1.02)
                ax.grid(True)
                titles(ax, scale.title(score_words(score)), "Share of the cases below")
            write_columns(output, name, title, _quantile_columns(cube.sel(target=[name]), score, groups, samples))


def _draw_curve(ax: Panel, sample: Array, words: str, colour: str) -> None:
    """The shares are of all cases. seaborn's own proportions would be of those that have a score."""
    import seaborn as sns

    sns.ecdfplot(x=sample, weights=np.full(len(sample), 1 / len(sample)), stat="count", color=colour, ax=ax)
    explain(words, *ax.plot([], [], color=colour))


def _quantile_columns(cube: Cube, score: str, groups: list[dict[str, int]], samples: list[Array]) -> list[Column]:
    only_target = np.zeros(len(groups), int)
    doubtful = np.array([flagged(cube).isel(group).any() for group in groups])
    scored = [sample[~np.isnan(sample)] for sample in samples]
    columns = [axis_column(cube, axis, [group[axis] for group in groups]) for axis in groups[0]]
    columns += target_columns(cube, only_target)
    columns.append(Column.of("cases", "Cases with a score", [len(sample) for sample in scored], str))
    for words, quantile in QUANTILES.items():
        values = np.array([np.quantile(sample, quantile) if sample.size else np.nan for sample in scored])
        column = score_column(score, values, only_target, cube["unit"].values.tolist(), doubtful)
        title = column.title.replace(score_words(score), words)
        columns.append(column._replace(name=f"{score}_q{round(100 * quantile):02}", title=title))
    return columns
