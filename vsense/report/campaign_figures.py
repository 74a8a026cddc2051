"""The figures of a campaign: its fatigue against time, the binned condition and the heading, and its cycles."""

from collections.abc import Iterator

import numpy as np

from vsense.report.base import Output
from vsense.report.hints import Panel
from vsense.report.style import ESTIMATE, MARKERS, REFERENCE, explain, palette, panels, titles
from vsense.report.text import with_unit
from vsense.report.totals import Totals, binned_condition, condition_unit
from vsense.report.traces import BAND
from vsense.report.words import plain
from vsense.statespace.arrays import Array

PANEL_SIZE = (4.2, 2.5)
MOST_PANELS = 4


def write_figures(totals: Totals, output: Output) -> None:
    """Every figure that the campaign has values for."""
    if totals.measure == "damage":
        _damage_against_time(totals, output)
    else:
        _load_against_time(totals, output)
    _against_condition(totals, output)
    _against_heading(totals, output)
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
    when, across = _times(totals)
    order = np.argsort(when, kind="stable")
    caption = "The line adds up the files' own damage. The star also counts the cycles that span files."
    targets = totals.leading[:MOST_PANELS]
    for ax, target in _panel_for_each(targets, totals, output, "time", "Damage over time", caption):
        added_up = np.cumsum(totals.by_file(target)[order])
        whole = totals.cube["campaign_damage"].values[target]
        scale = totals.fatigue_scale(target, np.append(added_up, whole))
        ax.plot(when.max(), scale(whole), "*", color="0.1", ms=8)
        ax.step(when[order], scale(added_up), where="post", color=ESTIMATE, marker="o" if len(when) < 50 else "", ms=3)
        ax.set_ylim(bottom=0)
        titles(ax, across, scale.title("Damage in the files"), totals.target_words(target))


def _load_against_time(totals: Totals, output: Output) -> None:
    when, across = _times(totals)
    title = "Damage-equivalent load over time"
    for ax, target in _panel_for_each(totals.leading[:MOST_PANELS], totals, output, "time", title, "A dot is a file."):
        loads = totals.by_file(target)
        scale = totals.fatigue_scale(target, loads)
        ax.plot(when, scale(loads), "o", color=ESTIMATE, ms=_dot_size(len(when)))
        ax.set_ylim(bottom=0)
        titles(ax, across, scale.title("Equivalent load"), totals.target_words(target))


def _times(totals: Totals) -> tuple[Array, str]:
    """Where the counted files lie along the time axis, and its title."""
    if "record_start" in totals.cube:
        starts = totals.cube["record_start"].values[totals.counted]
        if not np.isnat(starts).any():
            midnight = starts.min().astype("datetime64[D]")
            return (starts - midnight) / np.timedelta64(1, "D"), f"Days from {midnight} (UTC)"
    return np.cumsum(totals.cube["record_duration"].values[totals.counted]) / 3600, "Time covered (h)"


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


def _against_heading(totals: Totals, output: Output) -> None:
    """The fatigue all round each section."""
    if totals.measure == "damage":
        title, quantities = "Damage round the section", {"campaign_damage": "Damage in the files"}
    else:
        title, quantities = "Equivalent load round the section", {"campaign_del": "Equivalent load"}
    caption = "Over all files that count. The ring marks the worst heading."
    if totals.has_life:
        caption = "In all files that count, and in a year of the weighted bins. The ring marks the shortest life."
        quantities["annual_damage"] = "Damage per year"
    worst = [target for target in totals.leading if totals.sections[target]][:MOST_PANELS]
    targets = np.repeat(worst, len(quantities)).tolist()
    variables = [*quantities] * len(worst)
    for i, (ax, target) in enumerate(_panel_for_each(targets, totals, output, "heading", title, caption)):
        members = np.flatnonzero(totals.sections == totals.sections[target])
        headings = totals.cube["target_heading"].values[members]
        values = totals.cube[variables[i]].values[members]
        scale = totals.fatigue_scale(target, values)
        values = scale(values)
        order = np.argsort(headings)
        closed = np.append(order, order[0])
        ax.plot(np.append(headings[order], headings[order[0]] + 360), values[closed], "o-", color=ESTIMATE, ms=3)
        ax.plot(headings[members == target], values[members == target], "o", ms=10, mfc="none", color="0.1")
        ax.set_xticks([0, 90, 180, 270, 360], ["0° N", "90° E", "180° S", "270° W", "360° N"])
        ax.set_ylim(0, 1.1 * values.max() or 1)
        titles(ax, "Compass heading", scale.title(quantities[variables[i]]), totals.target_words(target))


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
