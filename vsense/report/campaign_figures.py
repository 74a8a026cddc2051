"""The figures of a campaign: its fatigue against time, the binned condition and the heading, and its cycles."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from vsense.diagnostics.scores import BAND
from vsense.report.base import Output
from vsense.report.text import label
from vsense.report.units import Scale, readable, typeset
from vsense.report.words import capital, name_words, plain, study_of, target_title
from vsense.statespace.arrays import Array

if TYPE_CHECKING:
    import xarray as xr

PANEL = (4.2, 2.5)
MOST_PANELS = 4


@dataclass
class Totals:
    """A cube at one value of every axis but that of the files."""

    cube: xr.Dataset
    files: str
    """The name of the files' axis."""
    note: str
    """Says which values the other axes have."""

    @property
    def counted(self) -> Array:
        """Which files are in the totals."""
        return np.asarray(self.cube["left_out_because"].values == "")

    @cached_property
    def measure(self) -> str:
        """`damage` if there is an S-N curve, and else `del`."""
        return "damage" if self.cube["campaign_damage"].notnull().any() else "del"

    @property
    def has_life(self) -> bool:
        return "annual_damage" in self.cube and bool(self.cube["annual_damage"].notnull().any())

    @property
    def sections(self) -> Array:
        """The section that each target goes round; empty for the others."""
        if "target_section" in self.cube.coords:
            return np.asarray(self.cube["target_section"].values, object)
        return np.full(self.cube.sizes["target"], "", object)

    @cached_property
    def leading(self) -> list[int]:
        """The targets that answer for the campaign, the shortest life first. A section has its worst heading here."""
        totals = self.cube[f"campaign_{self.measure}"].values
        if self.has_life:  # The weighted bins may put the worst heading elsewhere than the files do.
            totals = self.cube["annual_damage"].values
        shown = ~np.isnan(totals)
        is_input = np.isin(self.cube["target"].values.astype(object), list(study_of(self.cube).get("inputs") or {}))
        if self.measure == "del" and (shown & ~is_input).any():
            shown &= ~is_input
        for section in set(self.sections[shown]) - {""}:
            members = shown & (self.sections == section)
            shown[members] = np.arange(members.sum()) == np.argmax(totals[members])
        targets = np.flatnonzero(shown).tolist()
        return sorted(targets, key=lambda i: -totals[i]) if self.measure == "damage" else targets

    def target_words(self, target: int) -> str:
        """Such as "Mudline moment", or "Weld at 210°" for a section."""
        if not self.sections[target]:
            return target_title(self.cube, str(self.cube["target"].values[target]))
        section = capital(name_words(study_of(self.cube), self.sections[target]))
        return f"{section} at {self.cube['target_heading'].values[target]:g}°"

    def by_file(self, target: int) -> tuple[Array, str]:
        """The counted files' damage, or their equivalent load in a readable unit, with its title."""
        values = self.cube[self.measure].isel(target=target).values[self.counted]
        if self.measure == "damage":
            return values, "Damage in the file"
        scale = self.scale(target, values)
        return scale(values), scale.title("Equivalent load")

    def scale(self, target: int, values: Array) -> Scale:
        """A readable unit for values of a target."""
        return readable(str(self.cube["unit"].values[target]), values)


def _binned_condition(cube: xr.Dataset) -> str | None:
    """The condition that `lifetime` bins by, or else the first one that is a speed."""
    if "operating_channel" not in cube.dims:
        return None
    named = (study_of(cube).get("lifetime") or {}).get("condition")
    speeds = cube["operating_channel"].values[cube["operating_unit"].values == "m/s"]
    return named or next(map(str, speeds), None)


def _condition_unit(cube: xr.Dataset) -> str:
    condition = _binned_condition(cube)
    return typeset(cube["operating_unit"].sel(operating_channel=condition).item()) if condition else ""


def bin_words(cube: xr.Dataset, position: int, with_state: bool = True) -> str:
    """Such as "4 to 6 m/s, producing"."""
    low = float(cube["life_bin_low"][position])
    high = float(cube["life_bin_high"][position])
    unit = _condition_unit(cube)
    limits = f"{label(low)} to {label(high)} {unit}"
    if np.isinf(high):
        limits = "" if np.isinf(low) else f"above {label(low)} {unit}"
    state = str(cube["life_bin_state"].values[position]) if with_state else ""
    return ", ".join(filter(None, [limits.strip(), state])) or "all"


def against_time(totals: Totals, output: Output) -> None:
    """The damage as it adds up, or each file's equivalent load."""
    from vsense.report.style import ESTIMATE, axis_titles, panel_title, panels

    when, title = _times(totals)
    order = np.argsort(when, kind="stable")
    adds_up = totals.measure == "damage"
    heading = "Damage over time" if adds_up else "Damage-equivalent load over time"
    caption = (
        "The line adds up the files' own damage. The star also counts the cycles that span files."
        if adds_up
        else "A dot is a file."
    )
    targets = totals.leading[:MOST_PANELS]
    with panels(output, "time", heading, totals.note, len(targets), PANEL, caption=caption) as (_, axes):
        for ax, target in zip(axes, targets, strict=True):
            values, quantity = totals.by_file(target)
            if adds_up:
                whole = totals.cube["campaign_damage"].values[target]
                values, quantity = readable_damage(np.append(np.cumsum(values[order]), whole), "Damage in the files")
                ax.plot(when.max(), values[-1], "*", color="0.1", ms=8)
                ax.step(
                    when[order], values[:-1], where="post", color=ESTIMATE, marker="o" if len(order) < 50 else "", ms=3
                )
            else:
                ax.plot(when, values, "o", color=ESTIMATE, ms=_dot_size(len(when)))
            ax.set_ylim(bottom=0)
            ax.grid(True)
            axis_titles(ax, title, quantity)
            panel_title(ax, totals.target_words(target))


def _times(totals: Totals) -> tuple[Array, str]:
    """Where the counted files lie along the time axis, and its title."""
    if "record_start" in totals.cube:
        starts = totals.cube["record_start"].values[totals.counted]
        if not np.isnat(starts).any():
            midnight = starts.min().astype("datetime64[D]")
            return (starts - midnight) / np.timedelta64(1, "D"), f"Days from {midnight} (UTC)"
    return np.cumsum(totals.cube["record_duration"].values[totals.counted]) / 3600, "Time covered (h)"


def readable_damage(damage: Array, title: str) -> tuple[Array, str]:
    """Damage in the power of a thousand that suits it, with the title that says so."""
    largest = np.nanmax(damage, initial=0)
    for factor, words in (1e-9, "billionths"), (1e-6, "millionths"), (1e-3, "thousandths"):
        if 0 < largest < 100 * factor:
            return damage / factor, f"{title} ({words})"
    return damage, title


def _dot_size(count: int) -> float:
    return 5 if count < 100 else 2


def against_condition(totals: Totals, output: Output) -> None:
    """Each file's fatigue against the mean of the binned condition, by operating state."""
    from vsense.report.style import MARKERS, axis_titles, panel_title, panels, series_colour

    cube = totals.cube
    condition = _binned_condition(cube)
    if condition is None:
        return
    means = cube["operating_mean"].sel(operating_channel=condition).values[totals.counted]
    states = np.full(len(means), "", object)
    if "operating_state" in cube:
        states = cube["operating_state"].values.astype(object)[totals.counted]
    kinds = sorted(set(states), reverse=True)
    across = Scale(1.0, _condition_unit(cube)).title(f"Mean {plain(condition)}")
    heading = f"{'Damage' if totals.measure == 'damage' else 'Damage-equivalent load'} against {plain(condition)}"
    targets = totals.leading[:MOST_PANELS]
    sheet = panels(output, "condition", heading, totals.note, len(targets), PANEL, caption="A dot is a file.")
    with sheet as (figure, axes):
        dots: dict[str, Any] = {}
        for ax, target in zip(axes, targets, strict=True):
            values, quantity = totals.by_file(target)
            if totals.measure == "damage":
                values, quantity = readable_damage(values, quantity)
            for i, state in enumerate(kinds):
                own = states == state
                style = {"color": series_colour(i, len(kinds)), "ms": _dot_size(len(means)), "ls": ""}
                (dots[state],) = ax.plot(means[own], values[own], marker=MARKERS[i % len(MARKERS)], **style)
            ax.set_ylim(bottom=0)
            ax.grid(True)
            axis_titles(ax, across, quantity)
            panel_title(ax, totals.target_words(target))
        figure.key({state: dot for state, dot in dots.items() if state})


def against_heading(totals: Totals, output: Output) -> None:
    """The fatigue all round each section."""
    from vsense.report.style import ESTIMATE, axis_titles, panel_title, panels

    worst = [target for target in totals.leading if totals.sections[target]][:MOST_PANELS]
    if not worst:
        return
    quantity = "Damage" if totals.measure == "damage" else "Equivalent load"
    caption = "Over all files that count. The ring marks the worst heading."
    variables = {f"campaign_{totals.measure}": "Damage in the files"}
    if totals.has_life:
        caption = "In all files that count, and in a year of the weighted bins. The ring marks the shortest life."
        variables["annual_damage"] = "Damage per year"
    shown = [(target, variable) for target in worst for variable in variables]
    sheet = panels(output, "heading", f"{quantity} round the section", totals.note, len(shown), PANEL, caption=caption)
    with sheet as (_, axes):
        for ax, (target, variable) in zip(axes, shown, strict=True):
            members = np.flatnonzero(totals.sections == totals.sections[target])
            headings = totals.cube["target_heading"].values[members]
            values = totals.cube[variable].values[members]
            if totals.measure == "damage":
                values, title = readable_damage(values, variables[variable])
            else:
                scale = totals.scale(target, values)
                values = scale(values)
                title = scale.title(quantity)
            order = np.argsort(headings)
            closed = np.append(order, order[0])
            ax.plot(np.append(headings[order], headings[order[0]] + 360), values[closed], "o-", color=ESTIMATE, ms=3)
            ax.plot(headings[members == target], values[members == target], "o", ms=10, mfc="none", color="0.1")
            ax.set_xticks([0, 90, 180, 270, 360], ["0° N", "90° E", "180° S", "270° W", "360° N"])
            ax.set_ylim(0, 1.1 * values.max() or 1)
            ax.grid(True)
            axis_titles(ax, "Compass heading", title)
            panel_title(ax, totals.target_words(target))


def cycle_histogram(totals: Totals, output: Output) -> None:
    """How many rainflow cycles there are of each range."""
    from vsense.report.style import ESTIMATE, axis_titles, panel_title, panels

    targets = [target for target in totals.leading if totals.cube["campaign_cycles"][target].any()][:MOST_PANELS]
    if not targets:
        return
    caption = "Rainflow cycles in all files that count, down to a thousandth of the largest range."
    sheet = panels(output, "cycles", "Cycles by their range", totals.note, len(targets), PANEL, caption=caption)
    with sheet as (_, axes):
        for ax, target in zip(axes, targets, strict=True):
            upper = totals.cube["campaign_range"].values[target]
            edges = np.append(upper, upper[-1] ** 2 / upper[-2])
            scale = totals.scale(target, edges)
            cycles = totals.cube["campaign_cycles"].values[target]
            ax.stairs(cycles[::-1], scale(edges[::-1]), fill=True, color=ESTIMATE)
            ax.set(xscale="log", yscale="log", ylim=(0.3, 2 * cycles.max()))
            ax.grid(True)
            axis_titles(ax, scale.title("Range"), "Cycles")
            panel_title(ax, totals.target_words(target))


def excerpt(totals: Totals, output: Output) -> None:
    """The history about the largest swing of the file with the most fatigue."""
    from vsense.report.style import ESTIMATE, REFERENCE, axis_titles, panels

    cube = totals.cube
    time, mean, std, reference = cube["campaign_excerpt"].values
    matches = np.flatnonzero(cube["target"].values == cube["campaign_excerpt_target"].item())
    if not matches.size:
        return
    file = cube["campaign_excerpt_file"].item()
    scale = totals.scale(matches[0], mean)
    heading = f"{totals.target_words(matches[0])} in the hardest file"
    note = "; ".join(filter(None, [totals.note, f"File: {file}"]))
    caption = "The part of the file about its largest swing."
    with panels(output, "history", heading, note, 1, (7, 2.2), caption=caption) as (figure, (ax,)):
        marks: dict[str, Any] = {}
        if not np.isnan(reference).all():
            (marks["reference"],) = ax.plot(time, scale(reference), color=REFERENCE, lw=1.1)
        (marks["estimate"],) = ax.plot(time, scale(mean), color=ESTIMATE, lw=0.8)
        if not np.isnan(std).all():
            band = scale(mean - BAND * std), scale(mean + BAND * std)
            marks["95 % band"] = ax.fill_between(time, *band, color=ESTIMATE, alpha=0.25, lw=0)
        ax.set_xmargin(0)
        axis_titles(ax, "Time in the file (s)", scale.title("Estimate"))
        figure.key(marks)
