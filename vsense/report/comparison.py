"""Gather the `published` views of a results folder's studies into one page, as Markdown and as HTML."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from vsense.files import write_text
from vsense.report.html import render
from vsense.report.text import markdown, markdown_table, slug

TITLE = "Published results beside vsense's"
INTRODUCTION = (
    "The workflow writes this page from each study's `published` view. Files are named from the results folder, "
    "and `vsense run STUDY` regenerates those in the folder of that name.",
    "A result is reproduced if the study finds what the source's numbers or text say of it. It differs if the study "
    "finds something else, or has to depart from the source's method. It is impossible if it needs data that "
    "the source does not give. Where truth and estimator share a model, a small error proves the algebra only. "
    "The nrmse is the RMS error over the true signal's standard deviation. "
    "A flagged case has warnings, such as too narrow a band; its study's page quotes them.",
)
VERDICTS = {"reproduced": "reproduced", "differs": "differing", "impossible": "impossible"}
MISSING = "no file from the view"
MOST_FILES = 3
"""A view that wrote more is named by a pattern."""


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


def write_comparison(root: Path, studies: Iterable[Mapping[str, Any]]) -> None:
    """Write `published.md` and `published.html` in `root`, if any of these studies' summaries names a source."""
    by_source = dict[str, list[Comparison]]()
    for study in studies:
        for view in study["published"]:
            by_source.setdefault(view["source"], []).append(Comparison(study, view))
    if not by_source:
        return
    sections = list[Section]()
    for source, comparisons in sorted(by_source.items()):
        sections.append(_inventory(root, source, comparisons))
        sections += map(_findings, comparisons)
    write_text(root / "published.md", _as_markdown(sections))
    introduction = [paragraph.replace("`", "") for paragraph in INTRODUCTION]
    page = render("published.html", title=TITLE, introduction=introduction, sections=sections)
    write_text(root / "published.html", page)


def _inventory(root: Path, source: str, comparisons: list[Comparison]) -> Section:
    rows = []
    verdicts = Counter[str]()
    illustrations = []
    for study, view in comparisons:
        illustrations += view.get("illustrations", [])
        for item in view.get("items", []):
            verdicts[item["verdict"]] += len(item["labels"])
            files = [name for stem in item["views"] for name in _files(root, study["name"], stem)]
            rows.append([", ".join(item["labels"]), item["shows"], item["verdict"], ", ".join(files), item["note"]])
    rows.sort(key=lambda row: _numbering(row[0]))

    paragraphs = []
    if rows:
        counts = ", ".join(f"{verdicts[verdict]} {words}" for verdict, words in VERDICTS.items())
        paragraphs.append(f"Tables and figures of results: {counts}.")
    if illustrations:
        paragraphs.append(f"These show no result: {', '.join(sorted(illustrations, key=_numbering))}.")
    return Section(2, source, paragraphs, ["in the source", "shows", "verdict", "file", "remark"], rows)


def _findings(comparison: Comparison) -> Section:
    study, view = comparison
    paragraphs = [f"Study: {study['name']}."]
    for key in "truth", "assumed":
        if view.get(key):
            paragraphs.append(f"{key.capitalize()}: {view[key].strip()}")
    return Section(3, study["title"], paragraphs, view["table"]["header"], view["table"]["rows"])


def _files(root: Path, study: str, view: str) -> list[str]:
    """What a view wrote: its figures, or else its tables."""
    stem = slug(view)
    for folder, suffix in ("figures", "png"), ("tables", "csv"):
        paths = sorted((root / study / folder).glob(f"*.{suffix}"))
        names = [path.name for path in paths if path.stem == stem or path.stem.startswith(f"{stem}-")]
        if len(names) > MOST_FILES:
            names = [f"{stem}-*.{suffix}"]
        if names:
            return [f"{study}/{folder}/{name}" for name in names]
    return [f"{MISSING} {view} of {study}"]


def _numbering(labels: str) -> tuple[str, list[int]]:
    """Sorts by the first label: figures before tables, and 2.9 before 2.10."""
    first = labels.partition(",")[0]
    return re.sub(r"[\d.\s]", "", first), [int(digits) for digits in re.findall(r"\d+", first)]


def _as_markdown(sections: list[Section]) -> str:
    blocks = [f"# {TITLE}", *INTRODUCTION]
    for section in sections:
        blocks.append(f"{'#' * section.level} {markdown(section.heading)}")
        blocks += map(markdown, section.paragraphs)
        if section.rows:
            blocks.append(markdown_table(section.header, section.rows))
    return "\n\n".join(blocks) + "\n"
