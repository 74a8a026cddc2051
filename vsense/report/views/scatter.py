"""A score against each sampled key."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from vsense.report.base import Output
from vsense.report.flags import flagged
from vsense.report.sampled import SampleView, other_cases, sampled_axis
from vsense.report.scores import LOGARITHMIC_RATIO, score_scale, score_words, span
from vsense.report.text import plot_text
from vsense.report.words import axis_labels, axis_scale, axis_title, describe, in_sentence, target_title
from vsense.studies.outline import Outline

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes


class Scatter(SampleView):
    """One figure per target, with a panel per key and a dot per case. Other axes are told apart by colour."""

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import FLAGGED, FLAGGED_WORDS, axis_titles, panels, series_colour

        axis = sampled_axis(Outline.of(cube)) or {}
        groups = other_cases(cube, axis["name"])
        for name, score, target in self.targets(cube):
            scale = score_scale(score, target["unit"].item(), target[score].values)
            title = self.title or f"{target_title(cube, name)}: {in_sentence(score_words(score))} against each key"
            missing = int(target[score].isnull().sum())
            note = f"{missing} of {target[score].size} cases have no score." if missing else ""
            caption = "A dot is a case. The other keys vary too, which makes the scatter."
            sheet = panels(output, name, title, note, len(axis["keys"]), (2.6, 2.1), caption=caption)
            with sheet as (figure, axes):
                marks: dict[str, Any] = {}
                for ax, key in zip(axes, axis["keys"], strict=True):
                    across = _key_values(ax, cube, key)
                    for i, group in enumerate(groups):
                        values = scale(target[score].isel(group).values.ravel())
                        style = {"color": series_colour(i, len(groups)), "ms": 3, "alpha": 0.6, "mew": 0}
                        (marks[describe(cube, group)],) = ax.plot(across, values, "o", **style)
                        doubtful = flagged(target).isel(group).values.ravel()
                        if doubtful.any():
                            ring: dict[str, Any] = {"ms": 6, "mfc": "none", "color": FLAGGED}
                            (marks[FLAGGED_WORDS],) = ax.plot(across[doubtful], values[doubtful], "o", **ring)
                    if span(target[score].values).logarithmic:
                        ax.set_yscale("log")
                    ax.grid(True)
                    axis_titles(ax, axis_title(cube, key), scale.title(score_words(score)))
                figure.key({words: mark for words, mark in marks.items() if words})


def _key_values(ax: Axes, cube: xr.Dataset, key: str) -> np.ndarray:
    """Where each case lies along a panel, whose axis is set up to suit."""
    if cube[key].dtype.kind not in "iuf":
        return np.array([plot_text(text) for text in axis_labels(cube, key)])
    values: np.ndarray = axis_scale(cube, key)(cube[key].values)
    if values.min() > 0 and values.max() > LOGARITHMIC_RATIO * values.min():
        ax.set_xscale("log")
    else:
        ax.locator_params(axis="x", nbins=4)
    return values
