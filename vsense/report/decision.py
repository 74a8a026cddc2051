"""What opens a study's page and its lines in the terminal: the recommendation, and how far to trust it."""

import io
from pathlib import Path

import numpy as np

from vsense.report.base import Output
from vsense.report.downloads import Download
from vsense.report.flags import MARK, MARK_MEANING
from vsense.report.hints import Cube
from vsense.report.layout import is_robust, layout_errors, layout_words
from vsense.report.manifest import Verdict
from vsense.report.ranking import Ranking, ranking_of
from vsense.report.recommendation import RECOMMENDED, Recommendation
from vsense.report.scores import is_wide, score_words
from vsense.report.sections import Entry, Section
from vsense.report.shared_model import shared_model_note
from vsense.report.style import ESTIMATE, explain, palette, panels, titles
from vsense.report.summary import is_campaign
from vsense.report.tabular import Column, csv_text
from vsense.report.text import number
from vsense.report.units import Scale
from vsense.report.words import axis_labels, axis_title, study_of
from vsense.statespace.arrays import Array

SHOWN_CHOICES = 10
"""The page lists so many, and any that is the best for its cost."""
MOST_CARRIED_CHOICES = 10_000


def verdict_of(cube: Cube) -> Verdict:
    """The lines for the terminal."""
    ranking = _ranking(cube)
    return _verdict(cube, Recommendation.for_terminal(ranking) if ranking else None)


def opening(cube: Cube, entries: list[Entry]) -> Section | None:
    """The section of the page."""
    ranking = _ranking(cube)
    recommendation = Recommendation.for_page(ranking) if ranking else None
    headline, remarks = _verdict(cube, recommendation)
    if not (headline or remarks):
        return None
    values: dict[str, object] = {"headline": headline, "remarks": remarks}
    has_choices = recommendation and len(recommendation.ranking.order) > 1
    values["heading"] = "Recommendation" if has_choices or headline.startswith(RECOMMENDED) else "Under uncertainty"
    values["method"] = recommendation.method() if recommendation else ""
    if recommendation and has_choices:
        values |= _table(recommendation.ranking, recommendation.scale)
        values["cost_figure"] = _cost_figure(recommendation.ranking, recommendation.scale)
    return Section("decision.html", values)


def _verdict(cube: Cube, recommendation: Recommendation | None) -> Verdict:
    """A choice among the axes leads. Without one, a placement's layout does."""
    sentences = [recommendation.headline(), *recommendation.remarks()] if recommendation else []
    if recommendation and recommendation.ranking.choice_axes:
        ranking = recommendation.ranking
        layout = _layout(cube.isel(ranking.index(ranking.order[0])))
        sentences.insert(1, layout and f"Its sensors: {layout}")
    elif cube["status"].size == 1 or recommendation:
        layout = _layout(cube)
        is_baseline = study_of(cube).get("placement", {}).get("method") not in ("elimination", "global")
        sentences.insert(0, layout and f"{'The sensors:' if is_baseline else RECOMMENDED} {layout}")
    headline, *remarks = [*filter(None, sentences)] or [""]
    return Verdict(headline, [*remarks, *filter(None, [shared_model_note(cube)])])


def _layout(draws: Cube) -> str:
    """What a robust placement chose for these cases; empty if there is none, or none of them works."""
    if not is_robust(draws):
        return ""
    works = (draws["status"] == "ok") & draws["stated_loads_error"].notnull()
    if not works.any():
        return ""
    first = draws.isel(dict(zip(works.dims, np.argwhere(works.values)[0], strict=True)))
    words = f"{layout_words(first)}. {layout_errors(first)}"
    if (works & (draws["layout"] != first["layout"].item())).any():
        words += " That is the first draw's layout, and others have their own; placement.loads gives one for all."
    return words


def _ranking(cube: Cube) -> Ranking | None:
    """None for a single case, and for a campaign that offers no choice, since its own view sums it up."""
    ranking = ranking_of(cube)
    if ranking is None:
        return None
    has_spread = ranking.filled.shape[1] > 1 and not is_campaign(cube)
    return ranking if len(ranking.order) > 1 or has_spread else None


def _best_for_their_cost(ranking: Ranking) -> Array:
    """The places in the order of the choices that cost less than every better one, and lack no more draws."""
    if ranking.cost is None:
        return np.zeros(1, int)
    order = ranking.order
    is_whole = ranking.lacking[order] == ranking.lacking[order[0]]
    costs = np.where(is_whole & ~np.isnan(ranking.cost[order]), ranking.cost[order], np.inf)
    return np.flatnonzero(costs < np.append(np.inf, np.minimum.accumulate(costs)[:-1]))


def _table(ranking: Ranking, scale: Scale) -> dict[str, object]:
    cube = ranking.cube
    places = np.union1d(np.arange(min(SHOWN_CHOICES, len(ranking.order))), _best_for_their_cost(ranking))
    choices = ranking.order[places]
    draws = ranking.filled.shape[1]

    columns = {"Rank": [str(place + 1) for place in places]}
    for axis in ranking.choice_axes:
        labels = axis_labels(cube, axis)
        columns[axis_title(cube, axis)] = [labels[ranking.index(choice)[axis]] for choice in choices]
    marks = np.where(ranking.warned > 0, f" {MARK}", "")
    typical = [number(scale(ranking.typical[choice])) + marks[choice] for choice in choices]
    columns[scale.title("Typical error" if draws > 1 else "Error")] = typical
    if draws > 1:
        columns[scale.title("Bad case")] = [number(scale(error)) for error in ranking.bad_case[choices]]
        columns["Against the first"] = ["", *(_against_first(ranking, choice) for choice in choices[1:])]
    if ranking.lacking[choices].any():
        columns["Draws without a result"] = [str(count) for count in ranking.lacking[choices]]
    if ranking.cost is not None:
        columns["Cost of the sensors"] = [number(cost) for cost in ranking.cost[choices]]

    frame = ranking.frame().head(MOST_CARRIED_CHOICES).reset_index(allow_duplicates=True)
    whole = csv_text([Column(str(name), values.tolist(), "", None) for name, values in frame.items()])
    return {
        "header": list(columns),
        "rows": list(zip(*columns.values(), strict=True)),
        "footnote": MARK_MEANING.replace("This case", "Some case") if ranking.warned[choices].any() else "",
        "file": Download.of("ranking.csv", whole.encode()),
        "file_words": f"The ranking of {len(frame)} choices, as CSV",
    }


def _against_first(ranking: Ranking, choice: int) -> str:
    if np.isnan(ranking.typical[choice]):
        return ""
    worse = f"worse in {(ranking.excess[choice] > 0).sum()} of {ranking.filled.shape[1]}"
    return worse if ranking.told_apart[choice] else f"{worse}; not told apart"


def _cost_figure(ranking: Ranking, scale: Scale) -> Download | None:
    """Each choice's error against the cost of its sensors, if those costs differ."""
    if ranking.cost is None:
        return None
    order = ranking.order
    shown = order[(ranking.lacking[order] == ranking.lacking[order[0]]) & ~np.isnan(ranking.cost[order])]
    costs = ranking.cost[shown]
    if len(set(costs)) < 2:
        return None
    typical = scale(ranking.typical)
    places = _best_for_their_cost(ranking)
    front = order[places]
    (colour,) = palette(1)

    output = Output(Path(), "cost", figures=[])
    note = "The numbers are the ranks in the table."
    with panels(output, None, "Error against the cost of the sensors", note, 1, (4.8, 2.8)) as (sheet, (ax,)):
        if ranking.filled.shape[1] > 1:
            explain("up to the bad case", ax.vlines(costs, typical[shown], scale(ranking.bad_case[shown]), "0.75"))
        explain("a choice", *ax.plot(costs, typical[shown], "o", color=colour, ms=4))
        steps = ax.plot(ranking.cost[front], typical[front], "o-", color=ESTIMATE, ms=5, drawstyle="steps-pre")
        explain("the best for its cost", *steps)
        for place, choice in zip(places, front, strict=True):
            ax.annotate(str(place + 1), (ranking.cost[choice], typical[choice]), (4, 4), textcoords="offset points")
        if is_wide(typical[shown].min(), typical[shown].max()):
            ax.set_yscale("log")
        else:
            ax.set_ylim(bottom=0)
        titles(ax, "Cost of the sensors", scale.title(score_words(ranking.score)))
        ax.grid(True)
    png = io.BytesIO()
    sheet.savefig(png, format="png", dpi=150)
    return Download.of("cost.png", png.getvalue())
