"""The API reference and the gallery are whole, and the examples that a newcomer meets first run."""

import doctest
import inspect
import re
import runpy
from pathlib import Path

import pytest

import vsense
from vsense.studies.study import shipped_studies

ROOT = Path(__file__).parent.parent
API = runpy.run_path(str(ROOT / "docs/api.py"))


def test_the_reference_has_every_public_name_once():
    assert sorted(name for names in API["GROUPS"].values() for name in names) == sorted(vsense.__all__)


@pytest.mark.parametrize("name", vsense.__all__)
def test_a_public_name_has_an_example_and_explains_its_arguments(name):
    text = "\n".join(API["entry"](name))
    assert ">>> " in text
    thing = getattr(vsense, name)
    if inspect.isfunction(thing):
        for argument in inspect.signature(thing).parameters:
            assert f"| `{argument}` | " in text


@pytest.mark.usefixtures("forked_runs")
def test_the_examples_of_the_reference_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", API["page"](), re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(session, {}, "the API reference", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted > len(vsense.__all__)
    assert not outcome.failed


@pytest.mark.usefixtures("forked_runs")
def test_the_first_study_prints_what_its_page_shows(folder):
    page = (ROOT / "docs/first-study.md").read_text()
    printed = [folder.vsense(*command.split()) for command in re.findall(r"^\$ vsense (.*)", page, re.MULTILINE)]
    first_run = printed[1]
    assert "studies: [tower-sensors]" in (ROOT / "config/config.yaml").read_text()
    for words in "Recommended: sensors.gauge.at=10.", "tower-sensors: 16 computed, 0 cached, 0 failed, 0 flagged":
        assert words in first_run
        assert words in page
    assert len(first_run.splitlines()) <= 5


def test_the_gallery_has_every_shipped_study():
    listed = re.findall(r"^\[`(.*)`\]", (ROOT / "docs/gallery.md").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(shipped_studies()), "run docs/gallery.py"
