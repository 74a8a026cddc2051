"""Binned life against a calculation by hand, its interval against trials, and campaigns with bad files."""

import re

import numpy as np
import pandas as pd
import pytest
import rainflow
from inline import run_inline
from pydantic import ValidationError

import vsense
from vsense.analyses.campaign import CampaignFile, select_files
from vsense.analyses.lifetime import YEAR, Files, Lifetime
from vsense.analyses.periods import life_over_periods
from vsense.report.text import number

PER_YEAR = YEAR / 600


def life_of(lifetime, wind, damage, state=None, relative_std=0.0):
    count = len(wind)
    state = np.array(state or [""] * count, object)
    damage = np.array(damage)[:, None]
    files = Files(
        np.full(count, np.nan), np.full(count, 600.0), np.array(wind), state, damage, 0 * damage + relative_std
    )
    bins = lifetime.bins_for(sorted(set(state) - {""}))
    return lifetime.extrapolate(bins, files, np.zeros(1), np.array([5.0]))


def test_a_weibull_life_agrees_with_a_calculation_by_hand():
    lifetime = Lifetime(condition="wind", bins=[0, 5, 10, 15], weibull={"shape": 2, "scale": 10}, design_factor=3)
    life = life_of(lifetime, [3, 4, 12, 20], [1e-8, 3e-8, 4e-7, 1e-7], ["idling", "producing", "producing", "idling"])
    # The shares are 1 - exp(-0.25), exp(-0.25) - exp(-1), exp(-1) - exp(-2.25) and exp(-2.25).
    # 5 to 10 m/s is empty, and takes the worse neighbour's damage.
    annual = PER_YEAR * (0.221199 * 2e-8 + 0.410921 * 4e-7 + 0.262480 * 4e-7 + 0.105399 * 1e-7)
    assert life.annual_damage == pytest.approx([annual], rel=1e-5)
    assert life.life == pytest.approx([1 / (3 * annual)], rel=1e-5)
    assert life.unobserved_share == pytest.approx(0.410921, rel=1e-5)


def test_a_table_weights_states_and_no_table_takes_the_files_as_they_are():
    table = [{"between": [0, 30], "state": "producing", "share": 0.9}, {"state": "idling", "share": 0.1}]
    files = [8, 9, 10], [1e-7, 3e-7, 9e-7], ["producing", "producing", "idling"]
    assert life_of(Lifetime(condition="wind", table=table), *files).annual_damage == pytest.approx(PER_YEAR * 2.7e-7)
    assert life_of(Lifetime(), *files).annual_damage == pytest.approx(PER_YEAR * 13e-7 / 3)


@pytest.mark.parametrize("per_bin", [1, 4, 30])
def test_the_interval_holds_the_true_life_in_about_95_of_100_campaigns(per_bin):
    random = np.random.default_rng(per_bin)
    table = [{"between": [i, i + 1], "share": 0.25} for i in range(4)]
    lifetime = Lifetime(condition="wind", table=table)
    means = np.array([1, 2, 5, 3]) * 1e-7
    wind = np.repeat(np.arange(4), per_bin)
    inside = []
    for _ in range(200):
        damage = means[wind] * random.lognormal(-(0.6**2) / 2, 0.6, len(wind)) * random.lognormal(0, 0.03) ** 5
        life = life_of(lifetime, wind + 0.5, damage)
        inside.append(life.low < 1 / (PER_YEAR * means.mean()) < life.high)
    assert 0.9 <= np.mean(inside) <= 0.995


def test_a_wide_band_widens_the_interval_and_no_band_gives_none():
    sure, unsure, unknown = (life_of(Lifetime(), [1] * 50, [1e-7] * 50, relative_std=e) for e in (0.0, 0.4, np.nan))
    assert unsure.low < 0.5 * sure.low
    assert np.isnan(unknown.low).all()
    assert unknown.life == sure.life


def dated_files(years, wind, damage, common_std=None):
    damage = np.array(damage)[:, None] / PER_YEAR
    same = np.full(len(wind), 600.0), np.array(wind), np.full(len(wind), "", object)
    return Files(YEAR * np.array(years), *same, damage, 0 * damage, common_std)


def test_an_error_that_all_files_share_does_not_average_out():
    lifetime = Lifetime(load_uncertainty=0.03)
    files = dated_files(np.arange(2000), [5.0] * 2000, [0.01] * 2000, np.full((2000, 1), 0.04))
    life = lifetime.extrapolate(lifetime.bins_for([]), files, np.zeros(1), np.array([5.0]))
    assert life.high == pytest.approx(100 * np.exp(1.96 * 5 * 0.05), rel=1e-3)


@pytest.mark.parametrize(("age", "expected"), [(12, 10 + 0.8 / 0.025), (0, 1 / 0.025), (70, 50)])
def test_after_a_change_of_the_foundation_damage_grows_at_the_new_rate(age, expected):
    """A year does 0.02 before the change. After it calm weather does twice as much, and no storm has been seen."""
    table = [{"between": [0, 10], "share": 0.5}, {"between": [10, 20], "share": 0.5}]
    lifetime = Lifetime(condition="wind", table=table, age=age)
    files = dated_files([0, 0.5, 1, 3], [5, 15, 5, 5], [0.01, 0.03, 0.02, 0.02])
    periods = np.array([1, 1, 2, 2])
    life = life_over_periods(lifetime, lifetime.bins_for([]), files, periods, np.zeros(1), np.array([5.0]))
    assert life.annual_damage == pytest.approx([0.025])
    assert life.life == pytest.approx([expected])
    assert life.low < life.life < life.high
    assert life.bin_samples.tolist() == [2, 0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"weibull": {"mean": 9.0}}, "'condition' is missing"),
        ({"table": [{"share": 0.5}]}, "add up to 0.5"),
        ({"table": [{"share": 0.5}, {"share": 0.5, "state": "idling"}]}, "overlaps row 0"),
    ],
)
def test_doubtful_weights_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        Lifetime(**keys)


def test_files_count_in_time_order_and_once():
    starts = 1200, 0, 600, 10, 5000
    files = [CampaignFile(start, 600, "flagged" if start == 600 else "") for start in starts]
    selection = select_files(files)
    assert selection.order == [1, 0, 4]
    assert [reason.partition(":")[0] for reason in selection.reasons] == ["", "", "flagged", "repeated", ""]
    assert selection.elapsed == 5600


def test_a_copy_that_was_cut_off_does_not_displace_the_whole_file():
    assert select_files([CampaignFile(0, 400, ""), CampaignFile(0, 600, "")]).order == [1]


def test_a_stub_and_a_lopsided_pair_of_spans_are_little_evidence():
    table = [{"between": [0, 10], "share": 0.01}, {"between": [10, 20], "share": 0.99}]
    lifetime = Lifetime(condition="wind", table=table)

    def width(hours, durations):
        """Of the interval, with five calm files and these in the bin that matters."""
        start = 3600 * np.array([100, 200, 300, 400, 500, *hours])
        duration = np.array([600.0] * 5 + durations)
        wind = np.array([5] * 5 + [15] * len(hours))
        damage = 1e-10 * duration[:, None]
        files = Files(start, duration, wind, np.full(len(wind), "", object), damage, 0 * damage)
        life = lifetime.extrapolate(lifetime.bins_for([]), files, np.zeros(1), np.array([5.0]))
        return float(life.high[0] / life.low[0])

    assert width([0], [60.0]) > 3 * width([0], [600.0])
    assert width([*np.arange(9) / 6, 9], [600.0] * 10) > 1.05 * width(
        [0, 0.5, 1, 1.5, 2, 9, 9.5, 10, 10.5, 11], [600.0] * 10
    )


SITE = """
structure: {kind: chain, masses: [10.0], springs: [4000.0], damping_ratio: 0.05}
inputs: {force: {kind: force, at: 1}}
sensors: {gauge: {kind: displacement, at: 1, noise: 1e-5, channel: gauge}}
targets: {weld: {kind: displacement, at: 1}}
record: {kind: measured, file: a.csv, conditions: {wind: wind}}
estimator: {kind: modal_expansion}
fatigue: {curve: {standard: dnv, detail: D, environment: free_corrosion}, stress_factors: {weld: 1.0e10}}
lifetime: {condition: wind, bins: [0, 10], weibull: {scale: 10.0}, age: 0.5}
sweep: {record.file: {glob: "*.csv"}}
"""


def write_file(path, hour, wind):
    """A minute of motion that grows with the wind. Returns the motion."""
    random = np.random.default_rng(hour)
    motion = 1e-5 * wind * (np.convolve(random.standard_normal(1219), np.hanning(20), "valid") + hour)
    time = pd.date_range(f"2026-03-02 {hour:02}:00", periods=1200, freq="50ms")
    columns = {"time": time, "gauge [m]": motion, "wind [m/s]": wind + random.uniform(-1, 1, 1200)}
    pd.DataFrame(columns).to_csv(path, index=False)
    return motion


def damage_of(motion):
    ranges, counts = np.transpose(rainflow.count_cycles(motion))
    return counts @ (1e4 * ranges) ** 3 / 10**11.687


def test_a_campaign_leaves_out_bad_files_and_leads_with_the_life(folder):
    folder.write("site.yaml", SITE)
    late = write_file("a.csv", 9, 14)
    early = write_file("b.csv", 1, 6)
    middle = write_file("c.csv", 5, 8)
    folder.write("d-copy.csv", (folder.path / "c.csv").read_text() + "\n")
    folder.write("e-empty.csv", "")
    (folder.path / "f-binary.csv").write_bytes(bytes(range(256)))
    assert run_inline("site.yaml").computed == 6

    cube = vsense.open_cube("site").sel(target="weld")
    reasons = [reason.partition(":")[0] for reason in cube["left_out_because"].values]
    assert reasons == ["", "", "", "repeated", "unreadable", "unreadable"]
    assert float(cube["hours_covered"]) == pytest.approx(3 / 60)
    assert cube["record_start"].values[1] == np.datetime64("2026-03-02T01:00")
    assert cube["operating_mean"].sel(operating_channel="wind").values[:3] == pytest.approx([14, 6, 8], abs=0.1)
    whole = damage_of(np.concatenate([early, middle, late]))
    assert float(cube["campaign_damage"]) == pytest.approx(whole)

    calm = (damage_of(early) + damage_of(middle)) / 2
    per_minute = (1 - np.exp(-1)) * calm + np.exp(-1) * damage_of(late)
    between_files = (whole - 2 * calm - damage_of(late)) / (8 * 60 + 1)
    life = 60 / YEAR / (per_minute + between_files)
    assert float(cube["fatigue_life"]) == pytest.approx(life)
    assert float(cube["remaining_life"]) == pytest.approx(life - 0.5)

    page = (folder.path / "results/site/report.html").read_text()
    assert page.index("The fatigue life is") < page.index("Files that are left out") < page.index("Damage over time")
    assert "3 of 6 files count" in page
    assert run_inline("site.yaml", overrides={"lifetime.age": 2, "report": []}).cached == 6
    assert float(vsense.open_cube("site")["remaining_life"].sel(target="weld")) == pytest.approx(life - 2)


def test_held_out_channels_and_a_patchy_condition_never_decide_which_files_count(folder):
    folder.write("site.yaml", SITE.replace("at: 1}}\nrecord", "at: 1, channel: weld}}\nrecord"))
    for hour, name in enumerate(["a.csv", "b.csv", "c.csv", "d.csv"], 1):
        motion = write_file(name, hour, 6)
        table = pd.read_csv(name)
        table["weld [m]"] = {"a.csv": -motion, "b.csv": np.nan}.get(name, motion)
        table.loc[500, "weld [m]"] += name == "c.csv"
        if name == "d.csv":
            table.loc[::4, "wind [m/s]"] = np.nan
        table.to_csv(name, index=False)
    run_inline("site.yaml", overrides={"report": []})
    cube = vsense.open_cube("site")
    for warning, words in zip(cube["warnings"].values, ["larger than", "no numbers", "spike", "75%"], strict=True):
        assert words in warning
    assert not any(cube["left_out_because"].values)


def test_the_page_leads_with_the_shortest_life_and_says_what_it_leaves_out(folder):
    """The east side has had the most damage so far, but in a wind that is rare."""
    folder.write(
        "site.yaml",
        """
structure: {kind: tower, segments: [{length: 30.0, diameter: 2.0, thickness: 0.02}], elements: 4, modes: 2}
inputs: {push: {kind: force, at: 30.0}, shove: {kind: force, at: 30.0, direction: y}}
sensors: {top: {kind: displacement, at: 30.0, headings: {east: 90, north: 0}, noise: 1e-5}}
targets: {weld: {kind: stress, at: 0.0, around: 4}}
record: {kind: measured, file: a.csv, conditions: {wind: wind}}
estimator: {kind: modal_expansion}
fatigue: {curve: {standard: dnv, detail: D, environment: free_corrosion}}
lifetime: {condition: wind, table: [{between: [0, 10], share: 0.99}, {between: [10, 20], share: 0.01}], age: 1}
sweep: {record.file: {glob: "*.csv"}}
""",
    )
    for name, hour, wind, east, north in ("a.csv", 1, 6, 0.1, 1), ("b.csv", 5, 14, 1, 0.1), ("c.csv", 9, 25, 0.1, 0.1):
        motion = 30 * write_file(name, hour, wind)
        table = pd.read_csv(name).assign(**{"east [m]": east * motion, "north [m]": north * motion[::-1]})
        table.to_csv(name, index=False)
    run_inline("site.yaml")
    cube = vsense.open_cube("site")
    assert cube["campaign_worst_heading"].sel(target="weld_000") % 180 == 90
    page = (folder.path / "results/site/report.html").read_text()
    assert re.search(f"Weld at (0|180)°: the damage .* life is {number(float(cube['fatigue_life'].min()))} years", page)
    assert re.search("did most damage at (90|270)°", page)
    assert "No bin holds 1 of the files" in page


def test_a_fault_of_the_study_or_the_wish_to_stop_is_still_an_error(folder):
    folder.write("site.yaml", SITE)
    write_file("a.csv", 1, 6)
    folder.write("b.csv", "")
    assert "no channel 'gage'" in folder.vsense("run", "site.yaml", "--set", "sensors.gauge.channel=gage", status=2)
    assert "b.csv" in folder.vsense("run", "site.yaml", "--set", "record.unreadable=stop", status=2)
    assert "did you mean 'wind'" in folder.vsense("run", "site.yaml", "--set", "lifetime.condition=wnd", status=2)
