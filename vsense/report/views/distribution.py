"""How a score is distributed over a sample."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from vsense.report.base import Output
from vsense.report.columns import axis_column, score_column, target_columns
from vsense.report.flags import flagged
from vsense.report.sampled import SampleView, other_cases, sampled_axis
from vsense.report.scores import score_scale, score_words, span
from vsense.report.tabular import Column, write_columns
from vsense.report.words import describe, in_sentence, target_title
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    import xarray as xr

QUANTILES = {"5 % quantile": 0.05, "Median": 0.5, "95 % quantile": 0.95}


class Distribution(SampleView):
    """For each target, the share of the cases below each value of a score, and a table of its quantiles."""

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import axis_titles, panels, series_colour

        groups = other_cases(cube, (sampled_axis(Outline.of(cube)) or {})["name"])
        for name, score, target in self.targets(cube):
            samples = [target[score].isel(group).values.ravel() for group in groups]
            scale = score_scale(score, target["unit"].item(), target[score].values)
            title = self.title or f"{target_title(cube, name)}: distribution of the {in_sentence(score_words(score))}"
            doubtful = int(flagged(target).sum())
            note = f"{doubtful} of {target[score].size} cases have warnings." if doubtful else ""
            caption = "A curve that ends below 1 has cases without a score."
            with panels(output, name, title, note, 1, (4.2, 2.6), caption=caption) as (figure, (ax,)):
                curves: dict[str, Any] = {}
                for i, (group, sample) in enumerate(zip(groups, samples, strict=True)):
                    ordered = scale(np.sort(sample[~np.isnan(sample)]))
                    shares = np.arange(1, len(ordered) + 1) / len(sample)
                    colour = series_colour(i, len(groups))
                    (curves[describe(cube, group)],) = ax.step(ordered, shares, where="post", color=colour)
                if span(target[score].values).logarithmic:
                    ax.set_xscale("log")
                else:
                    ax.locator_params(axis="x", nbins=5)
                ax.set_ylim(0, 1.02)
                ax.grid(True)
                axis_titles(ax, scale.title(score_words(score)), "Share of the cases below")
                figure.key({words: curve for words, curve in curves.items() if words})
            write_columns(output, name, title, _quantile_columns(cube.sel(target=[name]), score, groups, samples))


def _quantile_columns(
    cube: xr.Dataset, score: str, groups: list[dict[str, int]], samples: list[np.ndarray]
) -> list[Column]:
    only_target = np.zeros(len(groups), int)
    doubtful = np.array([flagged(cube).isel(group).any() for group in groups])
    scored = [sample[~np.isnan(sample)] for sample in samples]
    counts = [len(sample) for sample in scored]
    columns = [axis_column(cube, axis, [group[axis] for group in groups]) for axis in groups[0]]
    columns += target_columns(cube, only_target.tolist())
    columns.append(Column("cases", counts, "Cases with a score", [str(count) for count in counts]))
    for words, quantile in QUANTILES.items():
        values = np.array([np.quantile(sample, quantile) if sample.size else np.nan for sample in scored])
        column = score_column(score, values, only_target, cube["unit"].values.tolist(), doubtful)
        title = column.title.replace(score_words(score), words)
        columns.append(column._replace(name=f"{score}_q{round(100 * quantile):02}", title=title))
    return columns
