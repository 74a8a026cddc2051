"""Tables, figures and pages, with names that try to be markup."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from explorer_page import ExplorerPage
from inline import cube_inline
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from vsense.report.selection import checked_views
from vsense.report.views.variance import main_effects
from vsense.studies.document import Document
from vsense.studies.outline import Outline

NAME, TARGET = "it's a $(study) #1", '=1+<b>"a"/_$x$%&\\'
TITLE = "</script><img src=x onerror=\"document.title='hit'\">"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    home = tmp_path_factory.mktemp("a folder")
    study = Document.read(Path(__file__).parents[1] / "inputs/sdof.yaml").data
    study |= {"title": TITLE, "question": "<i>why?</i>", "targets": {TARGET: study["targets"]["tip"]}}
    study["record"]["duration"] = 1.0
    study["sweep"]["set"] = {"variants": {TITLE: {}, "@blind": {"sensors.accel.kind": "velocity"}}}
    study["keep"] = ["histories"]
    finding = {"what": "|best|", "printed": 1, "target": "force", "reduce": "best"}
    study["report"] = [{"kind": k} for k in ("heatmap", "export", "table")]
    study["report"].append({"kind": "published", "source": "Nobody (2000)", "findings": [finding]})
    (home / f"{NAME}.yaml").write_text(json.dumps(study))
    return home / "results", cube_inline(home / f"{NAME}.yaml", results=home / "results")


def test_variance_shares_of_a_known_function():
    a, b, c = np.meshgrid([-1, 1], [-1, 1], [-1, 0, 1], indexing="ij")
    assert main_effects(5 + 3 * a + 2 * b + a * b + 0.0 * c) == pytest.approx([9 / 14, 4 / 14, 0])


def test_text_stays_text_in_files(results):
    root, cube = results
    tables = root / NAME / "tables"
    for path in tables.glob("*.csv"):
        cells = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    assert "'" + TARGET in (cell for row in csv.reader((tables / "table.csv").read_text().splitlines()) for cell in row)
    assert r"\$x\$\%\&\textbackslash{}" in (tables / "table.tex").read_text()
    assert r"\<b\>" in (tables / "table.md").read_text()
    assert len(list((root / NAME / "figures").glob("heatmap-*.png"))) == 2
    assert (
        f"| \\|best\\| | 1 | {float(cube['nrmse'].sel(target='force').min()):.3g} at "
        in (root / "published.md").read_text()
    )


def test_the_page_in_a_browser(results, browser):
    root, cube = results
    browser.get((root / "index.html").as_uri())
    browser.find_element(By.LINK_TEXT, TITLE).click()
    assert browser.title == browser.find_element(By.TAG_NAME, "h1").text == TITLE
    assert not browser.find_elements(By.CSS_SELECTOR, "b, i")
    text = browser.find_element(By.TAG_NAME, "body").text
    for part in "<i>why?</i>", "Recommend", "not directly invertible", "Share of the variance", "numpy":
        assert part in text

    page = ExplorerPage(browser)
    choices = {
        "x": "Set",
        "y": "Relative error in stiffness",
        "axis-0": "0.1",
        "score": "RMS error",
        "target": "Force",
    }
    page.choose(choices)
    assert page.read("heatmap", "plot.data[0].z") == [[None, 1]] * 3  # The second column cannot work.
    page.pointer("#heatmap .nsewdrag", 0.25, 0.5).perform()
    readout = page.find("#readout").text
    assert readout.startswith(f"Relative error in stiffness = 0.05, Set = {TITLE}")
    assert float(readout.split()[-1]) == pytest.approx(float(cube["rmse"].sel(target="force")[2, 1, 0]), rel=1e-4)
    page.choose({"score": "Observable"})  # The cases that cannot work have this score too.
    assert page.read("heatmap", "plot.layout.shapes.at(-1).path") == "M0.5,-0.5L1.5,0.5M0.5,0.5L1.5,1.5M0.5,1.5L1.5,2.5"
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert not page.errors()


def test_the_index_groups_by_source_and_links_the_comparison(results, browser):
    root, _ = results
    browser.get((root / "index.html").as_uri())
    assert [heading.text for heading in browser.find_elements(By.TAG_NAME, "h2")] == ["Nobody (2000)"]
    assert "<i>why?</i>" in browser.find_element(By.TAG_NAME, "article").text
    thumbnail = browser.find_element(By.TAG_NAME, "img")
    WebDriverWait(browser, 20).until(lambda _: thumbnail.get_property("naturalWidth"))
    browser.find_element(By.PARTIAL_LINK_TEXT, "Published results").click()
    assert "|best|" in browser.find_element(By.TAG_NAME, "body").text


def test_the_default_report_shows_all_that_is_kept():
    study = {"record": {"kind": "measured"}}
    outline = Outline("one", [], ["tip"], ["curves", "fits", "histories", "states"], study)
    kinds = {view.kind for _, view in checked_views(None, outline, None)}
    assert kinds >= {"history", "spectrum", "fit", "states", "sketch", "modes", "placement", "peaks", "table"}
