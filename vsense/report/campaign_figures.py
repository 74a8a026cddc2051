"""The figures of a campaign: its fatigue against time and the binned condition, and its cycles."""

from collections.abc import Iterator

import numpy as np

from vsense.report.base import Output
from vsense.report.hints import Panel
from vsense.report.owner.figures import date_axis
from vsense.report.style import ESTIMATE, MARKERS, REFERENCE, explain, palette, panels, titles
from vsense.report.text import with_unit
from vsense.report.totals import Totals, binned_condition, condition_unit
from vsense.report.traces import BAND
from vsense.report.words import plain
from vsense.statespace.arrays import Array

PANEL_SIZE = (3.9, 2.5)
MOST_PANELS = 4


def write_figures(totals: Totals, output: Output) -> None:
    """Every figure that the campaign has values for."""
    if totals.measure == "damage":
        _damage_against_time(totals, output)
    else:
        _load_against_time(totals, output)
    _against_condition(totals, output)
    _cycle_histogram(totals, output)
    _excerpt(totals, output)


def _panel_for_each(
    targets: list[int], totals: Totals, output: Output, part: str, title: str, caption: str
) -> Iterator[tuple[Panel, int]]:
    """Each target with its panel, in a figure that is saved when the loop ends. Without targets there is none."""
    if targets:
        with panels(output, part, title, totals.note, len(targets), PANEL_SIZE, caption=caption) as (_, axes):
            for ax, target in zip(axes, targets, strict=True):
                ax.grid(True)
                yield ax, target


def _damage_against_time(totals: Totals, output: Output) -> None:
    order, when = _times(totals)
    caption = "The line adds up the files' own damage. The star also counts cycles that span files, and overlaps once."
    targets = totals.leading[:MOST_PANELS]
    for ax, target in _panel_for_each(targets, totals, output, "time", "Damage over time", caption):
        added_up = np.cumsum(totals.by_file(target)[order])
        whole = totals.cube["campaign_damage"].values[target]
        scale = totals.fatigue_scale(target, np.append(added_up, whole))
        ax.plot(when.max(), scale(whole), "*", color="0.1", ms=8)
        ax.step(when, scale(added_up), where="post", color=ESTIMATE, marker="o" if len(when) < 50 else "", ms=3)
        ax.set_ylim(bottom=0)
        _time_titles(ax, when, scale.title("Damage in the files"), totals.target_words(target))


def _load_against_time(totals: Totals, output: Output) -> None:
    order, when = _times(totals)
    title = "Damage-equivalent load over time"
    for ax, target in _panel_for_each(totals.leading[:MOST_PANELS], totals, output, "time", title, "A dot is a file."):
        loads = totals.by_file(target)[order]
        scale = totals.fatigue_scale(target, loads)
        ax.plot(when, scale(loads), "o", color=ESTIMATE, ms=_dot_size(len(when)))
        ax.set_ylim(bottom=0)
        _time_titles(ax, when, scale.title("Equivalent load"), totals.target_words(target))


def _times(totals: Totals) -> tuple[Array, Array]:
    """The counted files in time order, and their dates; if some have none, the hours covered by then."""
    starts = totals.starts[totals.counted]
    if np.isnat(starts).any():
        return np.arange(len(starts)), np.cumsum(totals.cube["record_duration"].values[totals.counted]) / 3600
    order = np.argsort(starts, kind="stable")
    return order, starts[order]


def _time_titles(ax: Panel, when: Array, quantity: str, above: str) -> None:
    if np.issubdtype(when.dtype, np.datetime64):
        date_axis(ax)
        titles(ax, "Date (UTC)", quantity, above)
    else:
        titles(ax, "Time covered (h)", quantity, above)


def _dot_size(count: int) -> float:
    return 5 if count < 100 else 2


def _against_condition(totals: Totals, output: Output) -> None:
    """Each file's fatigue against the mean of the binned condition, by operating state."""
    cube = totals.cube
    condition = binned_condition(cube)
    if condition is None:
        return
    means = cube["operating_mean"].sel(operating_channel=condition).values[totals.counted]
    states = np.full(len(means), "", object)
    if "operating_state" in cube:
        states = cube["operating_state"].values.astype(object)[totals.counted]
    kinds = sorted(set(states), reverse=True)
    across = with_unit(f"Mean {plain(condition)}", condition_unit(cube))
    if totals.measure == "damage":
        title, quantity = f"Damage against {plain(condition)}", "Damage in the file"
    else:
        title, quantity = f"Damage-equivalent load against {plain(condition)}", "Equivalent load"
    targets = totals.leading[:MOST_PANELS]
    for ax, target in _panel_for_each(targets, totals, output, "condition", title, "A dot is a file."):
        values = totals.by_file(target)
        scale = totals.fatigue_scale(target, values)
        for i, (state, colour) in enumerate(zip(kinds, palette(len(kinds)), strict=True)):
            own = states == state
            marker = MARKERS[i % len(MARKERS)]
            explain(state, *ax.plot(means[own], scale(values[own]), marker, color=colour, ms=_dot_size(len(means))))
        ax.set_ylim(bottom=0)
        titles(ax, across, scale.title(quantity), totals.target_words(target))


def _cycle_histogram(totals: Totals, output: Output) -> None:
    """How many rainflow cycles there are of each range."""
    import seaborn as sns

    targets = [target for target in totals.leading if totals.cube["campaign_cycles"][target].any()][:MOST_PANELS]
    caption = "Rainflow cycles in all files that count, down to a thousandth of the largest range."
    for ax, target in _panel_for_each(targets, totals, output, "cycles", "Cycles by their range", caption):
        cycles = totals.cube["campaign_cycles"].values[target, ::-1]  # The cube has the largest range first.
        upper = totals.cube["campaign_range"].values[target, ::-1]
        scale = totals.scale(target, upper)
        edges = scale(np.append(upper[0] ** 2 / upper[1], upper))
        middles = (edges[:-1] + edges[1:]) / 2
        sns.histplot(x=middles, weights=cycles, bins=edges.tolist(), element="step", color=ESTIMATE, ax=ax)
        ax.set(xscale="log", yscale="log", ylim=(0.3, 2 * cycles.max()))
        titles(ax, scale.title("Range"), "Cycles", totals.target_words(target))


def _excerpt(totals: Totals, output: Output) -> None:
    """The history about the largest swing of the file with the most fatigue."""
    cube = totals.cube
    time, mean, std, reference = cube["campaign_excerpt"].values
    matches = np.flatnonzero(cube["target"].values == cube["campaign_excerpt_target"].item())
    if not matches.size:
        return
    scale = totals.scale(matches[0], mean)
    title = f"{totals.target_words(matches[0])} in the hardest file"
    note = "; ".join(filter(None, [totals.note, f"File: {cube['campaign_excerpt_file'].item()}"]))
    caption = "The part of the file about its largest swing."
    with panels(output, "history", title, note, 1, (7, 2.2), caption=caption) as (_, (ax,)):
        if not np.isnan(reference).all():
            explain("reference", *ax.plot(time, scale(reference), color=REFERENCE, lw=1.1))
        explain("estimate", *ax.plot(time, scale(mean), color=ESTIMATE, lw=0.8))
        if not np.isnan(std).all():
            band = scale(mean - BAND * std), scale(mean + BAND * std)
            explain("95 % band", ax.fill_between(time, *band, color=ESTIMATE, alpha=0.25, lw=0))
        ax.set_xmargin(0)
        titles(ax, "Time in the file (s)", scale.title("Estimate"))
