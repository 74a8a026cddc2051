"""The page's frame: the sections that open it, and the files that it carries."""

import base64
import re

import pytest
from inline import cube_inline
from jinja2 import ChoiceLoader, DictLoader

from vsense.report import downloads, html, page
from vsense.report.sections import Section

OPENING = '{% from "parts.html" import show %}<h2>{{ section.words }}</h2>{{ show(section.entry) }}'


@pytest.fixture(scope="module")
def cube(tmp_path_factory, request):
    study = request.config.rootpath / "tests/inputs/sdof.yaml"
    return cube_inline(
        study, results=tmp_path_factory.mktemp("results"), overrides={"record.duration": 1.0, "report": []}
    )


def table_entry(folder, name, content):
    (folder / name).write_bytes(content)
    return {"title": name, "files": [name], "table": {"header": ["a"], "rows": [[f"row of {name}"]], "more": 0}}


def test_a_section_opens_the_page_and_replaces_parts(cube, tmp_path, monkeypatch):
    def opening(cube, entries):
        return Section("mine.html", {"words": "<Mine>", "entry": entries[0]}, ["summary", "tables"], entries[:1])

    monkeypatch.setattr(
        html._TEMPLATES, "loader", ChoiceLoader([html._TEMPLATES.loader, DictLoader({"mine.html": OPENING})])
    )
    monkeypatch.setattr(page, "OPENINGS", [lambda cube, entries: None, opening])
    page.write_page(cube, tmp_path, {}, [table_entry(tmp_path, name, b"1") for name in ("a.csv", "b.csv")], "")
    text = (tmp_path / "report.html").read_text()
    headings = re.findall("<h2>(.*?)</h2>", text)
    assert headings[0] == "&lt;Mine&gt;"
    assert "Summary" not in headings
    assert text.count("row of a.csv") == 1
    assert "row of b.csv" not in text
    assert 'download="b.csv"' in text


def test_links_hold_their_files_and_a_file_too_large_has_no_link(cube, tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "CARRIED_BYTES", 10)
    entries = [table_entry(tmp_path, "large.csv", bytes(8)), table_entry(tmp_path, "small.csv", b"1,2\n")]
    page.write_page(cube, tmp_path, {}, entries, "")
    text = (tmp_path / "report.html").read_text()
    (address,) = re.findall('<a [^<>]*href="(data:.*?)"', text)
    assert base64.b64decode(address.partition(",")[2]) == b"1,2\n"
    assert "large.csv (too large for this page" in text
