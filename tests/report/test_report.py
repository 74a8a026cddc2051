"""Tables, figures and pages, with names that try to be markup."""

import csv
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

import vsense
from vsense.report.views.variance import main_effects
from vsense.studies.document import Document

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
    return home / "results", vsense.run(home / f"{NAME}.yaml", results=home / "results", quiet=True)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("Chromium is absent: install chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = ["headless", "no-first-run", f"user-data-dir={tmp_path_factory.mktemp('profile')}", "window-size=1200,1400"]
    flags += [f"disable-{part}" for part in ("gpu", "quic", "background-networking", "component-update", "sync")]
    for flag in flags + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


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
    for part in "<i>why?</i>", "Best cases", "not directly invertible", "Share of the variance", "numpy":
        assert part in text

    for menu, choice in {
        "x": "Set",
        "y": "Relative error in stiffness",
        "axis-0": "0.1",
        "score": "RMS error",
        "target": "Force",
    }.items():
        Select(browser.find_element(By.ID, menu)).select_by_visible_text(choice)
    cells = browser.find_elements(By.CSS_SELECTOR, "#heatmap td")
    assert [cell.get_attribute("class") for cell in cells] == ["", "failed"] * 3
    webdriver.ActionChains(browser).move_to_element(cells[2]).perform()
    readout = browser.find_element(By.ID, "readout").text
    assert readout.startswith(f"Relative error in stiffness = 0.05, Set = {TITLE}")
    assert float(readout.split()[-1]) == pytest.approx(float(cube["rmse"].sel(target="force")[2, 1, 0]), rel=1e-4)
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert not browser.get_log("browser")


@pytest.mark.parametrize(
    ("study", "changes", "figures"),
    [
        ("monopile-placement", {"record.duration": 20.0}, {"sketch", "modes", "placement", "transfer"}),
        ("cantilever-placement", {"structure.divisions": [1, 1, 6], "record.duration": 0.2}, {"sketch", "placement"}),
        (
            "example",
            {
                "record.duration": 100.0,
                "record.dt": 0.02,
                "inputs.force.signal": {"kind": "white", "std": 5.0},
                "identification": {},
            },
            {"peaks"},
        ),
    ],
)
def test_default_figures(tmp_path, study, changes, figures):
    vsense.run(
        study, results=tmp_path, overrides=changes | {"sweep": {}, "report": None, "keep": ["curves"]}, quiet=True
    )
    assert {path.stem for path in (tmp_path / study / "figures").glob("*.png")} >= figures
