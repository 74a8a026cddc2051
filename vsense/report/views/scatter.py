"""A score against each sampled key."""

import numpy as np

from vsense.report.base import Output
from vsense.report.flags import flagged
from vsense.report.hints import Cube, Panel
from vsense.report.sampled import SampleView, sample_groups, sampled_axis
from vsense.report.scores import is_wide, score_scale, score_words, span
from vsense.report.style import FLAGGED, FLAGGED_WORDS, explain, palette, panels, titles
from vsense.report.text import plot_text
from vsense.report.words import axis_labels, axis_scale, axis_title, describe, in_sentence, is_numeric, target_title
from vsense.statespace.arrays import Array
from vsense.studies.outline import Outline


class Scatter(SampleView):
    """One figure per target, with a panel per key and a dot per case. Other axes are told apart by colour."""

    def write(self, cube: Cube, output: Output) -> None:
        keys = sampled_axis(Outline.of(cube))["keys"]
        groups = sample_groups(cube)
        caption = "A dot is a case. The other keys vary too, which makes the scatter."
        for name, score, target in self.targets(cube):
            scale = score_scale(score, target["unit"].item(), target[score].values)
            title = self.title or f"{target_title(cube, name)}: {in_sentence(score_words(score))} against each key"
            missing = int(target[score].isnull().sum())
            note = f"{missing} of {target[score].size} cases have no score." if missing else ""
            with panels(output, name, title, note, len(keys), (2.6, 2.1), caption=caption) as (_, axes):
                for ax, key in zip(axes, keys, strict=True):
                    across = _key_values(ax, cube, key)
                    for group, colour in zip(groups, palette(len(groups)), strict=True):
                        values = scale(target[score].isel(group).values.ravel())
                        explain(describe(cube, group), *ax.plot(across, values, "o", c=colour, ms=3, alpha=0.6, mew=0))
                        doubtful = flagged(target).isel(group).values.ravel()
                        if doubtful.any():
                            rings = ax.plot(across[doubtful], values[doubtful], "o", c=FLAGGED, ms=6, mfc="none")
                            explain(FLAGGED_WORDS, *rings)
                    if span(target[score].values).logarithmic:
                        ax.set_yscale("log")
                    ax.grid(True)
                    titles(ax, axis_title(cube, key), scale.title(score_words(score)))


def _key_values(ax: Panel, cube: Cube, key: str) -> Array:
    """Where each case lies along a panel, whose axis is set up to suit."""
    if not is_numeric(cube, key):
        return np.array([plot_text(text) for text in axis_labels(cube, key)])
    values = axis_scale(cube, key)(cube[key].values)
    if is_wide(values.min(), values.max()):
        ax.set_xscale("log")
    else:
        ax.locator_params(axis="x", nbins=4)
    return values
