"""The comparison with published results: its cells, its page, and that the shipped one is complete."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from pydantic import ValidationError

from vsense import InputError
from vsense.report.claims.claim import Claim
from vsense.report.claims.outcome import Outcome
from vsense.report.comparison import BROKEN, MISSING, write_comparison
from vsense.report.text import markdown
from vsense.report.views.published import Finding, Item
from vsense.studies.document import Document
from vsense.studies.study import shipped_studies

PAGE = Path(__file__).parents[2] / "docs/published.md"


def numbered(word, last_by_chapter):
    return [f"{word} {chapter}{n}" for chapter, last in last_by_chapter.items() for n in range(1, last + 1)]


SOURCES = {
    "Million (2018)": [
        *numbered("Fig.", {"1.": 5, "2.": 11}),
        *["Fig. 12", "Fig. 13", "Fig. 14"],
        *numbered("Table", {"1.": 3, "2.": 2}),
    ],
    "Tatsis and Lourens (2016)": numbered("Fig.", {"": 13}) + numbered("Table", {"": 3}),
    "Petersen (2014)": numbered("Fig.", {"2.": 8, "3.": 50, "C.": 1}) + numbered("Table", {"3.": 5}),
    "Cottone (2022)": numbered("Fig.", {"1.": 8, "2.": 8, "3.": 9, "4.": 6, "5.": 1, "6.": 15})
    + numbered("Table", {"2.": 1, "3.": 2, "6.": 2}),
}
"""Every table and figure of each source, from its captions."""
WITHOUT_A_CAUSE = {
    "Million (2018)": {"Fig. 1.4", "Table 1.1", "Table 1.2", "monopile-time-step: nrmse"},
    "Tatsis and Lourens (2016)": {"Fig. 8", "Fig. 9", "Fig. 10", "Fig. 13"},
    "Petersen (2014)": {
        "Fig. 3.33",
        "Fig. 3.34",
        "Fig. 3.48",
        "beam-impacts: steady_std",
        "beam-impacts: largest_zero",
    },
    "Cottone (2022)": {"Fig. 4.6", "Fig. 6.9", "hub-placement: path_error"},
}
"""The contradicted results. One that is in the text alone is named by its study and its variable."""


@pytest.fixture(scope="module")
def shipped():
    """Each shipped `published` view, with its study's name and all that study's views."""
    found = []
    for name, path in shipped_studies().items():
        report = Document.read(path).data.get("report") or []
        found += [(name, view, report) for view in report if view["kind"] == "published" and view["source"] in SOURCES]
    return found


def items(view):
    return [Item.model_validate(item) for item in view.get("items", [])]


def claims(view):
    return [Claim.model_validate(claim) for claim in view.get("claims", [])]


@pytest.mark.parametrize("source", SOURCES)
def test_every_table_and_figure_is_accounted_for_once(shipped, source):
    listed = Counter()
    for _, view, _ in shipped:
        if view["source"] == source:
            listed.update(view.get("illustrations", []))
            listed.update(label for item in items(view) + claims(view) for label in item.labels)
    assert listed == Counter(SOURCES[source])


def test_each_comparison_says_what_its_truth_is_and_names_views_that_its_study_has(shipped):
    for name, view, report in shipped:
        assert view["truth"], name
        stems = {other.get("name") or "-".join(filter(None, [other["kind"], other.get("score")])) for other in report}
        assert {stem for item in items(view) + claims(view) for stem in item.views} <= stems, name


def test_no_shipped_verdict_is_typed_and_no_further_result_is_left_without_a_cause(shipped):
    assert not [name for name, view, _ in shipped if items(view)]
    unexplained = {source: set() for source in SOURCES}
    for name, view, _ in shipped:
        for claim in claims(view):
            if claim.unexplained:
                unexplained[view["source"]].update(claim.labels or [f"{name}: {claim.tests[0].variable}"])
    assert unexplained == WITHOUT_A_CAUSE


def test_the_page_in_the_docs_has_every_table_and_figure_with_its_outcome_and_its_files(shipped):
    page = PAGE.read_text(encoding="utf-8")
    assert MISSING not in page
    assert BROKEN not in page
    for name, view, _ in shipped:
        for claim in filter(lambda claim: claim.labels, claims(view)):
            row = re.escape(f"| {', '.join(claim.labels)} | {markdown(claim.says)} |") + rf" ({'|'.join(Outcome)}) \|"
            files = "".join(rf".*{name}/\w+/{re.escape(stem)}" for stem in claim.views)
            assert re.search(row + files, page), f"{name}: {claim.labels}; run `make docs`"
    thumbnails = re.findall(r'<img src="(.*?)"', page)
    assert len(thumbnails) >= 20
    assert all((PAGE.parent / name).is_file() for name in thumbnails)


def test_a_result_that_is_not_reproduced_needs_its_cause_and_one_that_is_needs_its_view():
    with pytest.raises((InputError, ValidationError), match="give a note"):
        Item(labels=["Fig. 1"], shows="A drift", verdict="differs", views=["history"])
    with pytest.raises((InputError, ValidationError), match="give the views"):
        Item(labels=["Fig. 1"], shows="A drift", verdict="reproduced")


def test_a_summary_cannot_hide_signs_failures_or_warnings():
    cube = xr.Dataset(
        {
            "peak_error": ("seed", [-0.2, 0.3, np.nan, 0.2]),
            "status": ("seed", ["ok", "ok", "diverged: at once", "ok"]),
            "warnings": ("seed", ["", "The band is too narrow.", "", ""]),
        },
        attrs={"axes": ["seed"], "random_axes": ["seed"]},
    )

    def cell(**keys):
        return Finding(what="", printed=0, **keys).value(cube)

    assert cell(variable="peak_error", reduce="range") == "-0.2 to 0.3 (1 of 4 unworkable, 1 of 4 flagged)"
    assert cell(variable="peak_error").startswith("0.1 (")
    assert cell(variable="status") == "1 diverged, 3 ok"


def test_a_flagged_case_is_never_the_best():
    cube = xr.Dataset(
        {"nrmse": ("gap", [0.1, 0.2, 0.3]), "status": ("gap", ["ok"] * 3), "warnings": ("gap", ["Doubtful.", "", ""])},
        coords={"gap": [1, 2, 3]},
        attrs={"axes": ["gap"], "random_axes": [], "study": "{}"},
    )
    assert Finding(what="", printed=0, reduce="best").value(cube) == "0.2 at Gap: 2 (1 of 3 flagged)"


def test_the_page_sorts_by_number_names_files_and_owns_up_to_a_missing_one(tmp_path):
    (tmp_path / "mine/figures").mkdir(parents=True)
    for name in "fig-2.1-tip.png", "fig-2.10.png":
        (tmp_path / "mine/figures" / name).touch()
    listed = [
        {"labels": [f"Fig. {n}"], "shows": "<b>", "verdict": "reproduced", "views": [f"fig-{n}"], "note": ""}
        for n in ("2.10", "2.9", "2.1")
    ]
    view = {"source": "A (2000)", "truth": "shared.", "items": listed, "table": {"header": ["x"], "rows": [["1"]]}}
    write_comparison(tmp_path, [{"name": "mine", "title": "Mine", "published": [view]}])
    page = (tmp_path / "published.md").read_text()
    assert re.findall(r"reproduced \| (.*?) \|", page) == [
        "mine/figures/fig-2.1-tip.png",
        f"{MISSING} fig-2.9 of mine",
        "mine/figures/fig-2.10.png",
    ]
    assert "Truth: shared." in page
    assert "<b>" not in (tmp_path / "published.html").read_text()
