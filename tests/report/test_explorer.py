"""The page's explorer: in a browser without a network, and the data that it is given."""

import base64
import json
import shutil
import zlib

import numpy as np
import pytest
from explorer_page import ExplorerPage
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from inline import cube_inline
from matplotlib import colormaps
from matplotlib.colors import to_rgb

import vsense
from vsense.report import explorer, explorer_histories
from vsense.report.packing import Numbers
from vsense.report.traces import Trace
from vsense.studies.document import Document

MARKUP = '<a href="x">a</a> <b>&amp;'
CELLS = "#heatmap .nsewdrag"
TICK_HEIGHTS = """[...[...plot.querySelectorAll('.y-axis')].at(-1).querySelectorAll('.tick')].map(
    (tick) => [tick.textContent.replaceAll('\u200b', '').trim(), tick.transform.baseVal[0].matrix.f])"""
PRINTED = {"x": "model_error.mass", "y": "model_error.stiffness", "log": True}


@pytest.fixture(scope="module")
def study(tmp_path_factory, request):
    """Its cube, and its page where that lies alone."""
    home = tmp_path_factory.mktemp("study")
    study = Document.read(request.config.rootpath / "tests/inputs/sdof.yaml").data
    study["record"]["duration"] = 1.0
    study["sweep"]["model_error.mass"] = [0.0, 3.0]
    study["sweep"]["noise"] = {"variants": {MARKUP: {}, "loud": {"sensors.gauge.noise": 0.01}}, "label": MARKUP}
    study |= {"keep": ["histories"], "report": [{"kind": "heatmap", "target": "tip", **PRINTED}]}
    (home / "grid.yaml").write_text(json.dumps(study))
    cube = cube_inline(home / "grid.yaml", results=home / "results")
    return cube, shutil.copy(home / "results/grid/report.html", tmp_path_factory.mktemp("sent") / "alone.html")


@pytest.fixture(scope="module")
def opened(study, browser):
    browser.get(study[1].as_uri())
    return ExplorerPage(browser)


@pytest.fixture
def page(opened):
    yield opened
    assert not opened.errors()
    assert opened.browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_a_click_leads_from_a_cell_to_its_history_which_zooms(study, page):
    page.pointer(CELLS, 0.75, 0.15).click().perform()  # Numbers rise upwards, so this is the greatest of both axes.
    page.wait(lambda: page.find("#history-note").text.startswith("Drag to zoom"))
    case = study[0].sel({"model_error.mass": 3.0, "model_error.stiffness": 0.1, "noise": MARKUP, "target": "tip"})
    assert "model_error.mass=3.0 model_error.stiffness=0.1 'noise=<a" in page.find("#command").text
    assert [MARKUP, MARKUP] in page.rows("case-settings")
    header, *rows = page.rows("case-scores")
    shown = dict(zip(header, next(row for row in rows if row[0] == "Tip displacement"), strict=True))
    assert shown["Predicted normalised error"] == f"{case['predicted_nrmse'].item():.3g}"
    assert shown["Damage-equivalent load, at least"] == f"{1e3 * case['del_low'].item():.3g} mm"
    assert shown["Damage-equivalent load, at most"] == f"{1e3 * case['del_high'].item():.3g} mm"
    warnings = [f"Warning: {line}" for line in case["warnings"].item().splitlines()]
    assert warnings
    assert page.find("#case-warnings").text.splitlines() == [*warnings, f"Codes: {case['warning_codes'].item()}"]

    curves = page.read("history", "Object.fromEntries(plot.data.map((each) => [each.name, Array.from(each.y)]))")
    assert page.find("#history .ytitle").text == "Tip displacement (mm)"
    for name in "estimate", "reference":
        assert curves[name] == pytest.approx(1e3 * case[name].values, rel=1e-4)
    upper = 1e3 * (case["estimate"] + 1.96 * case["std"]).values
    assert curves["95 % band"][: len(upper)] == pytest.approx(upper, abs=1e-4 * upper.max())
    page.pointer("#history .nsewdrag", 0.5, 0.5).click_and_hold().move_by_offset(100, 0).release().perform()
    page.wait(lambda: page.read("history", "plot.layout.xaxis.range[0]") > 0.4)
    assert page.read("history", "plot.layout.xaxis.range[1]") < 0.7


def test_the_heatmap_has_the_orientation_and_the_colours_of_the_printed_one(study, page):
    panel = vsense.draw(study[0], "heatmap", target="tip", **PRINTED).axes[0]
    mesh = panel.collections[0]
    assert page.find("#heatmap .xtitle").text == panel.get_xlabel()
    bottom, top = page.read("heatmap", "plot.layout.yaxis.range")
    assert (bottom > top) == panel.yaxis_inverted()
    z, low, high = page.read("heatmap", "['z', 'zmin', 'zmax'].map((key) => plot.data[1][key])")
    assert (np.array(z) - low) / (high - low) == pytest.approx(np.asarray(mesh.norm(mesh.get_array())), abs=1e-5)
    assert mesh.cmap.name == "viridis"
    for share, colour in page.read("heatmap", "plot._fullData[1].colorscale"):
        assert to_rgb(colour) == pytest.approx(colormaps["viridis"](float(share))[:3], abs=0.02)


def test_filters_and_parallel_coordinates_narrow_the_cases(study, page):
    errors = study[0]["nrmse"].sel(target="tip")
    page.wait(lambda: page.find("#parallel-note").text.startswith("Each line is a case"))
    assert not page.read("explorer", "plot.querySelectorAll('svg a, b').length")
    assert MARKUP[:6] in page.find("#parallel").text

    ticks = page.read("parallel", TICK_HEIGHTS)  # Those of the score, which is on a logarithmic scale.
    values, heights = np.array([(float(text), height) for text, height in ticks if text]).T
    low, high = np.log([errors.min(), errors.max()])
    assert 1 - heights / ticks[0][1] == pytest.approx((np.log(values) - low) / (high - low), abs=0.01)

    def passing(count):
        page.wait(lambda: page.read("passing", "plot.textContent") == f"{count} of 12 cases pass")

    # Along the first axis, the mass's, from its middle to its top.
    page.pointer("#parallel .axis-brush .background", 0.5, 0.4).click_and_hold().move_by_offset(0, -60).move_by_offset(
        0, -70
    ).release().perform()
    passing(6)
    assert [row[0] for row in page.read("heatmap", "plot.data[1].z")] == [None] * 3
    page.find("#filter-box summary").click()
    page.find("#filter-1-0").click()
    passing(4)
    page.find("#reset").click()
    passing(12)
    page.find("#most").send_keys(f"{errors.median().item()}\n")
    passing(6)
    page.find("#extremes-box summary").click()
    assert page.wait(lambda: page.rows("extremes"))[1][0].removesuffix(" †") == f"{errors.min().item():.3g}"
    page.find("#reset").click()
    passing(12)


def test_the_links_work_in_the_page_alone(study, page):
    links = page.read("explorer", "[...document.links].map((link) => [link.download, link.getAttribute('href')])")
    files = {name: base64.b64decode(address.partition(",")[2]) for name, address in links if name}
    assert files["heatmap-tip.png"].startswith(b"\x89PNG")
    assert files["heatmap-tip.pdf"].startswith(b"%PDF")
    assert [address for name, address in links if not name] == ["#settings"]


def unpacked(text):
    return zlib.decompress(base64.b64decode(text))


def numbers_of(text):
    return np.frombuffer(unpacked(text), np.uint8).reshape(4, -1).T.copy().view("<f4").ravel()


def test_a_page_without_room_keeps_the_main_scores_and_the_extreme_cases(study, monkeypatch):
    cube = study[0]
    monkeypatch.setattr(explorer, "EMBEDDED_VALUES", 5 * cube["nrmse"].size)
    monkeypatch.setattr(explorer_histories, "CARRIED_SAMPLES", 4 * 2 * 1000)
    monkeypatch.setattr(explorer_histories, "READ_AT_ONCE", 5 * 2 * 1000)
    made = explorer.explorer_of(cube)
    data = json.loads(unpacked(made.description))
    assert {score["name"] for score in data["scores"]} == {"nrmse", "predicted_nrmse", "del", "del_low", "del_high"}
    assert "rmse" in data["scoresLeftOut"]
    ranked = np.argsort(cube["nrmse"].mean("target").values.ravel())
    assert set(map(int, data["histories"])) == {*ranked[:2], *ranked[-2:]}
    for case, histories in data["histories"].items():
        expected = cube["estimate"].values.reshape(12, 2, -1)[int(case), histories[0]["target"]]
        carried = numbers_of(made.numbers)[slice(*histories[0]["estimate"])]
        assert carried / carried.max() == pytest.approx(expected / expected.max(), rel=1e-4)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(arrays(float, st.integers(21, 300), elements=st.integers(-99, 99)))
def test_a_thinned_history_keeps_its_peaks_and_their_times(values):
    time = 5 + 0.1 * np.arange(len(values))
    numbers = Numbers()
    history = explorer_histories._history(Trace(time, values, *np.full((3, len(values)), np.nan)), "1", 20, numbers)
    thinned = numbers_of(numbers.packed())
    assert len(thinned) <= 20
    assert (thinned.min(), thinned.max()) == (values.min(), values.max())
    peak_time = history["start"] + history["step"] * thinned.argmax()
    assert abs(peak_time - time[values.argmax()]) <= 0.1 * history["span"]


def test_a_sample_is_explored_by_its_keys(tmp_path, request):
    sweep = {"draw": {"sample": {"model_error.mass": {"uniform": [-0.1, 0.1]}}, "count": 18}}
    overrides = {"record.duration": 0.2, "sweep": sweep, "report": []}
    cube = cube_inline(request.config.rootpath / "tests/inputs/sdof.yaml", overrides, tmp_path)
    made = explorer.explorer_of(cube)
    (key,) = json.loads(unpacked(made.description))["dimensions"]
    levels = numbers_of(made.numbers)[slice(*key["levels"])]
    assert levels[np.argsort(cube["model_error.mass"].values)].tolist() == np.repeat(range(6), 3).tolist()
