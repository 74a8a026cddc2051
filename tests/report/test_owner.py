"""The page for a structure's owner: what it opens with, its verdict, its figures, and how it looks in a browser."""

import base64
import html
import io
import re

import numpy as np
import pandas as pd
import pytest
from made_up_farm import CLIMATE, CURVE, made_up_farm, made_up_file
from selenium.webdriver.common.by import By

from vsense.quality.findings import Finding
from vsense.report.base import Output, View
from vsense.report.owner.answer import answer_of
from vsense.report.owner.assumptions import assumptions_of, change_words
from vsense.report.owner.farm import ranked
from vsense.report.owner.figures import time_covered
from vsense.report.owner.verdict import verdict_on
from vsense.report.page import write_page
from vsense.report.proof import recorded_faults
from vsense.report.text import number
from vsense.report.totals import Totals

WINDS = 6.0, 10.0, 14.0
MISMATCH = "frequency_mismatch", "The first frequency is 13 % below the model's. Add soil."
MARKUP = "<b>T3</b>"


def year(size=1.0, days=360, count=24, **more):
    """Files of six hours, spread over so many days."""
    return [made_up_file(i * days / count, WINDS[i % 3], size, hours=6, **more) for i in range(count)]


def campaign_of(files, lifetime=CLIMATE):
    return Totals(made_up_farm({"T1": files}, lifetime).isel(turbine=0))


def weak_points(campaign):
    return {check.subject: check.grade for check in verdict_on(campaign).checks if check.grade != "met"}


def test_a_year_of_files_suffices_and_an_hour_in_every_bin_does_not():
    assert verdict_on(campaign_of(year())).headline == "The data suffice."
    hour = campaign_of([made_up_file(i / 6, WINDS[i % 3], hours=1 / 6) for i in range(6)])
    assert verdict_on(hour).headline.startswith("The data do not suffice")
    assert weak_points(hour).items() >= {"Time": "failed", "Weather": "failed"}.items()


def test_each_weak_point_is_named():
    assert weak_points(campaign_of(year(days=30))) == {"Seasons": "reservation"}
    assert weak_points(campaign_of(year(), lifetime={})) == {"Time": "failed"}
    flagged = year(count=4, doubt=("stuck", "A sensor is stuck."))
    assert weak_points(campaign_of(year() + flagged)) == {"Files": "reservation"}
    storms_unseen = campaign_of(year(), CLIMATE | {"bins": [0, 8, 12, 16]})
    assert weak_points(storms_unseen) == {"Weather": "failed"}
    assert "without a file (above 16 m/s)" in verdict_on(storms_unseen).checks[0].finding
    assert weak_points(campaign_of(year(), CLIMATE | {"load_uncertainty": 0.1})) == {"Precision": "failed"}
    assert "Single events" in weak_points(campaign_of([*year(), made_up_file(100, 14.0, size=3, hours=6)]))
    guessed = year(doubt=("nothing_learnt", "Nothing was learnt."))
    for header, _ in guessed:
        header["findings"] = [Finding("nothing_learnt", severity="uncertain").stored()]
    assert weak_points(campaign_of(guessed)) == {"Loads": "reservation"}


def test_each_turbine_has_its_own_age_and_wind():
    own = {"old": {"lifetime.age": 20}, "windy": {"lifetime": {"weibull.mean": 12}}}
    cube = made_up_farm(dict.fromkeys(["usual", "old", "windy"], year(count=3)), own=own).sel(target=["weld_090"])
    alone = campaign_of(year(count=3), CLIMATE | {"weibull": {"mean": 12}}).cube.sel(target="weld_090")
    usual, old, windy = cube["fatigue_life"].values.ravel()
    assert usual == old > windy == alone["fatigue_life"]
    assert cube["remaining_life"].values.ravel() == pytest.approx([usual - 8, old - 20, windy - 8])
    turbines = {each.name: each for each in ranked({name: Totals(cube.sel(turbine=name)) for name in own})}
    assert turbines["old"].remaining == pytest.approx(old - 20)
    assert dict(assumptions_of(turbines["old"].campaign))["Age"].startswith("20 years")


@pytest.mark.parametrize(
    ("winds", "doubt", "words"),
    [
        (WINDS, None, "that on the foundation as it is now"),
        (WINDS[:1], None, "92 % is still taken from files before that"),
        (WINDS, ("stuck", "A sensor is stuck."), "that on the old foundation"),
    ],
)
def test_the_page_says_how_far_a_life_is_of_the_changed_foundation(winds, doubt, words):
    later = [made_up_file(400 + i, wind, doubt=doubt) for i, wind in enumerate(winds)]
    files = [*year(count=3), *later]
    for i, (header, _) in enumerate(files):
        header["scores"]["foundation_period"] = 1 if i < 3 else 2
    assert words in change_words(campaign_of(files))


def test_one_file_that_shows_a_wrong_model_rules_out_the_life():
    campaign = campaign_of([*year(), made_up_file(400, 10.0, doubt=MISMATCH)])
    assert campaign.cube["fatigue_life"].isnull().all()
    assert campaign.cube["lifetime_del"].isnull().all()
    assert answer_of(campaign) == ([], [MISMATCH[1]])


def test_the_assumptions_are_those_of_this_turbine():
    tubular = CURVE | {"detail": "T", "thickness": 0.04}
    cube = made_up_farm({"T1": year(count=3)}, CLIMATE | {"design_factor": 3}, tubular).isel(turbine=0)
    cube.attrs["study"] = cube.attrs["study"].replace('"T"', '"F"')  # As if another turbine came first.
    words = dict(assumptions_of(Totals(cube)))
    assert re.match("Curve T .* cathodic protection. In a wall of 40 mm, ranges count 1.26 times", words["S-N curve"])
    assert "a mean of 10 m/s" in words["Wind climate"]
    assert words["Age"].startswith("8 years")
    assert "factor of 3" in words["Safety"]
    assert "not checked" in words["Soil"]


def test_the_calendar_splits_a_file_at_midnight_and_counts_an_overlap_once():
    starts = np.array(["2026-03-04T06", "2026-03-01T18", "2026-03-01T21", "2026-03-01T22"], "datetime64[ms]")
    days, shares = time_covered(starts, 3600 * np.array([18, 6, 6, 1]), np.timedelta64(1, "D"))
    assert days[[0, -1]].astype(str).tolist() == ["2026-03-01", "2026-03-04"]
    assert 24 * shares == pytest.approx([6, 3, 0, 18])


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """Its cube and its folder. T2 has the largest stresses, and its foundation softens on 28 October."""
    folder = tmp_path_factory.mktemp("farm")
    cube = made_up_farm({"T1": year(2), "T2": year(3), MARKUP: year(2.5, days=20), "T4": year(doubt=MISMATCH)})
    period = np.where((cube["turbine"] == "T2") & (cube["record.file"] >= 20), 2.0, 1.0)
    pooled = np.array([0.241, 1.3]) * np.where(period == 2, 0.93, 1)[..., None]
    scatter = 1 + 0.005 * np.random.default_rng(0).standard_normal(pooled.shape)
    by_file = "turbine", "record.file"
    cube = cube.assign(foundation_period=(by_file, period), soil_factor=(by_file, 0.8 / period))
    cube.coords["tower_mode"] = ["1", "2"]
    frequencies = {"measured": pooled * scatter, "pooled": pooled, "model": pooled, "stated": 0 * pooled + [0.25, 1.35]}
    for name, values in frequencies.items():
        cube[f"{name}_frequency"] = (*by_file, "tower_mode"), values
    view = View.parse({"kind": "campaign"})
    output = Output(folder, view.stem)
    view.write(view.selected(cube), output)
    write_page(cube, folder, {"title": "A farm"}, output.entries, "")
    return cube, folder


def test_a_farms_page_opens_with_its_shortest_life_and_carries_the_ranking(farm):
    cube, folder = farm
    page = html.unescape((folder / "report.html").read_text())
    in_order = [
        f"{number(float(cube['fatigue_life'].min()))} years",
        "The data do not suffice",
        "T2 has the shortest remaining life",
        "No life can be stated for T4",
        "24 h of that since the foundation changed",
        "0.4 times as stiff",
        "had changed by 28 October 2026",
        *("Damage round the section", "The hours covered", "frequencies through time", "Turbines by remaining life"),
    ]
    assert re.search(".*".join(map(re.escape, in_order)), page, re.DOTALL)
    assert page.count("<tr") == 5
    assert not [fault for png in folder.glob("figures/*.png") for fault in recorded_faults(png)]

    (content,) = re.findall('download="campaign-turbines.csv" href="data:text/csv;base64,(.*?)"', page)
    ranking = pd.read_csv(io.BytesIO(base64.b64decode(content)), index_col="turbine")
    assert ranking.index.tolist() == ["T2", MARKUP, "T1", "T4"]
    assert ranking["data_suffice"].tolist() == ["no", "with reservations", "yes", "no"]
    remaining = cube["remaining_life"].sel(target="weld_090", turbine=ranking.index.values).values
    assert ranking["remaining_life"].values == pytest.approx(remaining, nan_ok=True)


@pytest.mark.parametrize(("width", "height"), [(1280, 800), (375, 812)])
def test_the_verdict_is_on_the_first_screen_of_a_desk_and_a_phone(farm, browser, width, height):
    screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.get((farm[1] / "report.html").as_uri())
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    verdict = browser.find_element(By.CLASS_NAME, "verdict").rect
    assert verdict["y"] + verdict["height"] < height
    assert not browser.find_elements(By.TAG_NAME, "b")
    assert browser.execute_script("return [...document.links].every(link => link.href.startsWith('data:'))")
    assert not browser.get_log("browser")
