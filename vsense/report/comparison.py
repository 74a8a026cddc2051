"""Gather the `published` views of a results folder's studies into one page, as Markdown and as HTML."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from vsense.files import write_text
from vsense.report.claims.outcome import MEANINGS, Outcome
from vsense.report.html import render
from vsense.report.text import markdown, markdown_table, slug

TITLE = "Published results beside vsense's"
INTRODUCTION = (
    "The workflow computes each outcome from the tests in a study's `published` view. "
    "`vsense run STUDY` regenerates a study's files, which are named here from the results folder, "
    "and `vsense claims` fails if an outcome is no longer the one that its study accounts for.",
    "Most sources state their findings in words, so most limits are our reading of those words. "
    "They were set with our numbers in view, so a pass is weaker than a prediction that came true. "
    "Where truth and estimator share a model, a small error proves the algebra only. "
    "The nrmse is the RMS error over the true signal's standard deviation. "
    "A flagged case has warnings, such as too narrow a band; its study's page quotes them.",
)
MISSING = "no file from the view"
BROKEN = "BROKEN"
MOST_FILES = 3
"""A view that wrote more is named by a pattern."""
CARDS_ACROSS = 5
"""In Markdown, which cannot adapt to the window."""


class Section(NamedTuple):
    level: int
    heading: str
    paragraphs: list[str]
    header: list[str]
    rows: list[list[str]]


class Comparison(NamedTuple):
    """One `published` view of one study."""

    study: Mapping[str, Any]
    view: Mapping[str, Any]

    @property
    def claims(self) -> list[dict[str, Any]]:
        """The report of an older release has none."""
        return list(self.view.get("claims", []))


class Card(NamedTuple):
    """A finding on the first screen."""

    headline: str
    place: str
    """Its source, and its first table or figure there."""
    outcome: str
    style: str
    """Names its colour."""
    image: str | None
    link: str
    """These two are addresses from the results folder."""


def write_comparison(root: Path, studies: Iterable[Mapping[str, Any]]) -> None:
    """Write `published.md` and `published.html` in `root`, if any of these studies' summaries names a source."""
    by_source = dict[str, list[Comparison]]()
    for study in studies:
        for view in study["published"]:
            by_source.setdefault(view["source"], []).append(Comparison(study, view))
    if not by_source:
        return
    by_source = dict(sorted(by_source.items()))
    sections = [_counts(by_source)]
    cards = []
    for source, comparisons in by_source.items():
        cards += _cards(root, source, comparisons)
        sections.append(_claims(root, source, comparisons))
        sections += _typed_verdicts(root, comparisons)
        sections += map(_set_up, comparisons)
    total = _total([comparison for comparisons in by_source.values() for comparison in comparisons])
    write_text(root / "published.md", _as_markdown(total, cards, sections))
    introduction = [paragraph.replace("`", "") for paragraph in INTRODUCTION]
    page = render("published.html", title=TITLE, total=total, cards=cards, introduction=introduction, sections=sections)
    write_text(root / "published.html", page)


def _outcomes(comparisons: list[Comparison]) -> Counter[str]:
    """A claim counts once for each table or figure that it answers for, and once if it is in the text alone."""
    counts = Counter[str]()
    for comparison in comparisons:
        for claim in comparison.claims:
            counts[claim["outcome"]] += len(claim["labels"]) or 1
    return counts


def _total(comparisons: list[Comparison]) -> str:
    counts = _outcomes(comparisons)
    if not counts:
        return "No study states a claim."
    broken = sum(claim["broken"] for comparison in comparisons for claim in comparison.claims)
    parts = "; ".join(f"{outcome}: {counts[outcome]}" for outcome in Outcome)
    return f"Outcomes of {counts.total()} results. {parts.capitalize()}." + (f" {BROKEN}: {broken}." if broken else "")


def _counts(by_source: dict[str, list[Comparison]]) -> Section:
    counts = [_outcomes(comparisons) for comparisons in by_source.values()]
    rows = [[outcome, meaning, *(str(each[outcome]) for each in counts)] for outcome, meaning in MEANINGS.items()]
    counted = "Each table and figure of results counts once, and so does each claim that has neither."
    return Section(2, "Outcomes", [counted], ["outcome", "meaning", *by_source], rows)


def _outcome_words(claim: dict[str, Any]) -> str:
    return f"{BROKEN}: {claim['outcome']}" if claim["broken"] else str(claim["outcome"])


def _in_order(comparisons: list[Comparison]) -> list[tuple[str, dict[str, Any]]]:
    """Each claim with its study's name, by the source's numbering. Those of the text alone come last."""
    claims = [(comparison.study["name"], claim) for comparison in comparisons for claim in comparison.claims]
    return sorted(claims, key=lambda pair: (not pair[1]["labels"], _numbering(", ".join(pair[1]["labels"]))))


def _cards(root: Path, source: str, comparisons: list[Comparison]) -> list[Card]:
    """The claims that have a headline, and any that is broken."""
    cards = []
    for study, claim in _in_order(comparisons):
        if not claim["headline"] and not claim["broken"]:
            continue
        figures = [name for view in claim["views"] for name in _written(root / study / "figures", view, "png")]
        image = quote(f"{study}/figures/{figures[0]}") if figures else None
        place = ", ".join([re.sub(r" \(\d+\)$", "", source), *claim["labels"][:1]])
        style = "broken" if claim["broken"] else Outcome(claim["outcome"]).name.lower()
        headline = claim["headline"] or claim["says"]
        cards.append(Card(headline, place, _outcome_words(claim), style, image, quote(f"{study}/report.html")))
    return cards


def _claims(root: Path, source: str, comparisons: list[Comparison]) -> Section:
    rows = []
    for study, claim in _in_order(comparisons):
        evidence = " ".join(map(_sentence, claim["evidence"]))
        if claim["fault_evidence"]:
            evidence += " For the cause: " + " ".join(map(_sentence, claim["fault_evidence"]))
        files = ", ".join(name for view in claim["views"] for name in _files(root, study, view)) or study
        labels = ", ".join(claim["labels"]) or ("not stated" if claim["outcome"] == Outcome.OWN else "text")
        rows.append([labels, claim["says"], _outcome_words(claim), evidence, claim["remark"], files])
    illustrations = sorted(
        (label for _, view in comparisons for label in view.get("illustrations", [])), key=_numbering
    )
    paragraphs = (
        [f"These show set-ups and input data, and no result: {', '.join(illustrations)}."] if illustrations else []
    )
    return Section(2, source, paragraphs, ["in the source", "claim", "outcome", "tests", "remark", "file"], rows)


def _sentence(evidence: dict[str, str]) -> str:
    relation = "required" if evidence["result"] == "passes" else "FAILS to be"
    return f"{evidence['what']}: {evidence['found']}; {relation} {evidence['required']}."


def _typed_verdicts(root: Path, comparisons: list[Comparison]) -> list[Section]:
    rows = []
    for study, view in comparisons:
        for item in view.get("items", []):
            files = [name for stem in item["views"] for name in _files(root, study["name"], stem)]
            rows.append([", ".join(item["labels"]), item["shows"], item["verdict"], ", ".join(files), item["note"]])
    rows.sort(key=lambda row: _numbering(row[0]))
    header = ["in the source", "shows", "typed verdict", "file", "remark"]
    return [Section(3, "Typed verdicts", ["No test checks these."], header, rows)] if rows else []


def _set_up(comparison: Comparison) -> Section:
    """What a study assumes. One without claims is represented by its numbers."""
    study, view = comparison
    parts = [f"{key.capitalize()}: {view[key].strip()}" for key in ("truth", "assumed") if view.get(key)]
    paragraph = " ".join([f"{study['name']}: {study['title']}.", *parts])
    rows = [] if comparison.claims else view["table"]["rows"]
    return Section(3, "", [paragraph], view["table"]["header"], rows)


def _written(folder: Path, view: str, suffix: str) -> list[str]:
    stem = slug(view)
    paths = sorted(folder.glob(f"*.{suffix}"), key=lambda path: path.stem)
    return [path.name for path in paths if path.stem == stem or path.stem.startswith(f"{stem}-")]


def _files(root: Path, study: str, view: str) -> list[str]:
    """What a view wrote: its figures, or else its tables."""
    for folder, suffix in ("figures", "png"), ("tables", "csv"):
        names = _written(root / study / folder, view, suffix)
        if len(names) > MOST_FILES:
            names = [f"{slug(view)}-*.{suffix}"]
        if names:
            return [f"{study}/{folder}/{name}" for name in names]
    return [f"{MISSING} {view} of {study}"]


def _numbering(labels: str) -> tuple[str, list[int]]:
    """Sorts by the first label: figures before tables, and 2.9 before 2.10."""
    first = labels.partition(",")[0]
    return re.sub(r"[\d.\s]", "", first), [int(digits) for digits in re.findall(r"\d+", first)]


def _as_markdown(total: str, cards: list[Card], sections: list[Section]) -> str:
    blocks = [f"# {TITLE}", total]
    if cards:
        cells = [_markdown_card(card) for card in cards]
        columns = [cells[i::CARDS_ACROSS] for i in range(CARDS_ACROSS)]
        rows = [[""] * CARDS_ACROSS, ["---"] * CARDS_ACROSS, *zip_longest(*columns, fillvalue="")]
        blocks.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
    blocks += INTRODUCTION
    for section in sections:
        if section.heading:
            blocks.append(f"{'#' * section.level} {markdown(section.heading)}")
        blocks += map(markdown, section.paragraphs)
        if section.rows:
            blocks.append(markdown_table(section.header, section.rows))
    return "\n\n".join(blocks) + "\n"


def _markdown_card(card: Card) -> str:
    thumbnail = f'<a href="{card.image}"><img src="{card.image}" height="70" alt=""></a><br>' if card.image else ""
    return f"{thumbnail}{markdown(card.headline)} ({markdown(card.place)}): **{card.outcome}**"
