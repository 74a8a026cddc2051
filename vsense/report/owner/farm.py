"""A farm's turbines, ranked by their remaining life."""

from typing import NamedTuple

import numpy as np

from vsense.quality.sentences.phrases import listed
from vsense.report.base import Output
from vsense.report.hints import Cube
from vsense.report.owner.answer import why_no_life
from vsense.report.owner.figures import WIDTH
from vsense.report.owner.verdict import GRADES, Grade, verdict_on
from vsense.report.sections import Entry
from vsense.report.style import FLAGGED, REFERENCE, explain, name_ticks, panels, titles
from vsense.report.tabular import Column, write_columns
from vsense.report.text import number
from vsense.report.totals import Totals, date_words, lifetime_of
from vsense.report.words import study_of

_SUFFICE = {"met": "yes", "reservation": "with reservations", "failed": "no"}


class Turbine(NamedTuple):
    """One turbine's campaign, with the years that remain where its life is shortest; NaN if it has no life."""

    name: str
    campaign: Totals
    remaining: float
    low: float
    high: float
    grade: Grade
    """The verdict on its data."""


def farm_axis(cube: Cube) -> str | None:
    """The axis of the turbines, if the study is a farm."""
    return "turbine" if study_of(cube).get("farm") and "turbine" in cube.dims else None


def ranked(campaigns: dict[str, Totals]) -> list[Turbine]:
    """The turbines with the shortest remaining life first, and those without a life last."""
    turbines = []
    for name, campaign in campaigns.items():
        years = np.full(3, np.nan)
        if campaign.has_life:
            target = campaign.cube.isel(target=campaign.leading[0])
            age = lifetime_of(target).age
            years[:] = [float(target[f"fatigue_life{end}"]) - age for end in ("", "_low", "_high")]
        remaining, low, high = years.tolist()
        turbines.append(Turbine(name, campaign, remaining, low, high, verdict_on(campaign).grade))
    return sorted(turbines, key=lambda turbine: (np.isnan(turbine.remaining), np.nan_to_num(turbine.remaining)))


def farm_sentences(turbines: list[Turbine]) -> list[str]:
    """What the owner must know beside the life of the first of the ranked turbines."""
    first, *others = turbines
    sentences = []
    if not np.isnan(first.remaining):
        sentences.append(f"Of {len(turbines)} turbines, {first.name} has the shortest remaining life.")
        close = [each.name for each in others if each.low <= first.high]
        if close:
            sentences.append(f"Its interval overlaps that of {len(close)} of the others, so the order is not certain.")
    unknown = [each.name for each in turbines if np.isnan(each.remaining)]
    if unknown:
        sentences.append(f"No life can be stated for {listed(unknown)}; the ranking below says why.")
    changed = [each.name for each in others if each.campaign.changes]
    if changed:
        sentences.append(f"The foundation of {listed(changed)} has changed.")
    enough = sum(each.grade != "failed" for each in turbines)
    sentences.append(f"The data suffice for {enough} of the {len(turbines)} turbines.")
    sentences.append(f"Apart from the ranking, this page is about {first.name}.")
    return sentences


def write_ranking(turbines: list[Turbine], note: str, output: Output) -> None:
    """The ranking as a figure and as a table."""
    title = "Turbines by remaining life"
    drawn = [each for each in turbines if np.isfinite(each.remaining)]
    if drawn:
        _draw_ranking(drawn, title, note, output)
    intervals = [_interval(each) for each in turbines]
    ages = [lifetime_of(each.campaign.cube).age for each in turbines]
    columns = [
        Column.of("turbine", "Turbine", [each.name for each in turbines]),
        Column("age", ages, "Age", [number(age) for age in ages] if len(set(ages)) > 1 else None),
        Column.of("remaining_life", "Years left", [each.remaining for each in turbines], _years_left),
        Column("remaining_life_low", [each.low for each in turbines], "95 % interval", intervals),
        Column("remaining_life_high", [each.high for each in turbines], "", None),
        Column("hours_covered", [float(each.campaign.cube["hours_covered"]) for each in turbines], "", None),
        Column.of("data_suffice", "Data suffice", [_SUFFICE[each.grade] for each in turbines]),
    ]
    remarks = [_remark(each.campaign) for each in turbines]
    columns.append(Column("remark", remarks, "", None))
    noted = [f"{each.name}: {remark}" for each, remark in zip(turbines, remarks, strict=True) if remark]
    write_columns(output, "turbines", title, columns, for_owner=True, caption=" ".join(noted))


def _years_left(years: float) -> str:
    if np.isnan(years):
        return "not known"
    if np.isinf(years):
        return "unlimited"
    return number(years) if years > 0 else "used up"


def _interval(turbine: Turbine) -> str:
    if not np.isfinite(turbine.low):
        return ""
    return f"{number(max(turbine.low, 0))} to {number(max(turbine.high, 0))}"


def _remark(campaign: Totals) -> str:
    if not campaign.has_life:
        return why_no_life(campaign.cube)
    if campaign.changes:
        return f"The foundation had changed by {date_words(campaign.changes[-1])}."
    return ""


def _draw_ranking(turbines: list[Turbine], title: str, note: str, output: Output) -> None:
    height = max(0.22 * len(turbines), 0.9)
    entry: Entry = {"caption": "A line is the 95 % interval.", "for_owner": True}
    with panels(output, "ranking", title, note, 1, (WIDTH, height), **entry) as (_, (ax,)):
        marks = dict(zip(GRADES, [(FLAGGED, "white"), (REFERENCE, "white"), (REFERENCE, REFERENCE)], strict=True))
        for row, turbine in enumerate(turbines):
            edge, face = marks[turbine.grade]
            ax.plot(np.maximum([turbine.low, turbine.high], 0), [row, row], color="0.6", lw=2)
            dot = ax.plot(max(turbine.remaining, 0), row, "o", color=edge, mfc=face, clip_on=False, zorder=3)
            explain(f"data suffice: {_SUFFICE[turbine.grade]}", *dot)
        name_ticks(ax.yaxis, [turbine.name for turbine in turbines], height)
        ax.set(xlim=(0, None), ylim=(len(turbines) - 0.5, -0.5))
        ax.grid(True, axis="x")
        titles(ax, "Remaining life (years)")
