"""Rainflow counting, damage, campaigns and long records."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
import rainflow
from helpers import assert_close, case, observe, parsed, scores
from hypothesis import given
from hypothesis import strategies as st

import vsense
from vsense.fatigue.curve import Curve
from vsense.fatigue.damage import Fatigue, FatigueCounter, gaps_spoil_count

HISTORIES = st.lists(st.integers(-6, 6).map(float), min_size=3, max_size=60)
STUDY = """
structure: {kind: chain, masses: [10.0, 10.0, 8.0], springs: [9000.0, 8000.0, 7000.0], damping_ratio: 0.02}
inputs: {force: {kind: force, at: 3}}
sensors:
  gauge: {kind: displacement, at: 1, noise: 1e-4, channel: gauge}
  accel: {kind: acceleration, at: 3, noise: 0.05, channel: accel}
targets: {middle: {kind: displacement, at: 2, channel: middle}}
record: {kind: measured, file: day-0.csv}
estimator: {kind: augmented, input_step_std: 2.0, output: smoothed, mismatch: 0.0}
fatigue: {curve: {stress_range: 9.0e7}, stress_factors: {middle: 1.0e9}}
"""


def counted(history):
    found = Counter()
    for size, count in zip(*vsense.count_cycles(history).with_half_cycles(), strict=True):
        found[size] += count
    return dict(found)


def write_record(path, seed, duration=10.0):
    _, samples = observe(case("example", {"record.seed": seed, "record.duration": duration}))
    columns = np.column_stack([samples.time, samples.sensors, samples.reference[:, 0]])
    pd.DataFrame(columns, columns=["time", "accel", "gauge", "middle"]).to_csv(path, index=False)


def test_the_astm_example():
    assert counted([-2, 1, -3, 5, -1, 3, -4, 4, -2]) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


@given(HISTORIES)
def test_counts_match_the_rainflow_package(history):
    assert counted(history) == {size: count for size, count in rainflow.count_cycles(history) if size}


@given(HISTORIES, HISTORIES)
def test_records_in_turn_count_as_one(first, second):
    fatigue = Fatigue(curve=Curve(stress_range=5.0))
    whole, early, late = (FatigueCounter(fatigue, 1.0) for _ in range(3))
    for tally, history in (whole, first + second), (early, first), (late, second):
        tally.add(np.array(history), len(history))
    early.follow_with(late)
    assert early.totals() == pytest.approx(whole.totals())


def test_a_sine_a_constant_and_a_gap():
    def totals(history):
        tally = FatigueCounter(Fatigue(curve=Curve(stress_range=3.0)), 1.0)
        tally.add(np.array(history), 50.0)
        return tally.totals()[:2]

    assert totals(3 * np.cos(np.pi * np.arange(2001) / 10)) == pytest.approx((6 * 2**0.25, 100 * 2**3 / 2e6))
    assert totals([7.0] * 9) == (0, 0)
    assert np.isnan(totals([1, 2, np.nan, 1])).all()
    with pytest.raises(vsense.InputError, match="through nan at sample 3"):
        vsense.count_cycles([1, 2, np.nan, 1])


def test_two_slopes_follow_eurocode_3():
    curve = Curve(stress_range=90e6, knee_cycles=5e6, second_slope=5)
    damage, _ = curve.damage_and_slope(np.array([90e6, 66.31e6, 36.42e6]))
    assert 1 / damage == pytest.approx([2e6, 5e6, 1e8], rel=1e-3)


@pytest.mark.usefixtures("forked_runs")
def test_a_campaign_adds_up_and_a_new_file_computes_only_itself(folder):
    folder.write(
        "site.yaml", STUDY + "sweep: {record.file: {glob: day-*.csv}}\nkeep: [histories]\nreport: [{kind: fatigue}]"
    )
    for day in range(3):
        write_record(folder.path / f"day-{day}.csv", day)
        if day:
            assert ["2 computed, 0 cached", "1 computed, 2 cached"][day - 1] in folder.vsense("run", "site.yaml")
    cube = vsense.open_cube("site").sel(target="middle")
    cycles = np.vstack([rainflow.count_cycles(day) for day in cube["estimate"].values])  # The files have no dates.
    assert float(cube["campaign_damage"]) == pytest.approx(cycles[:, 1] @ (cycles[:, 0] * 1e9 / 9e7) ** 3 / 2e6)
    assert float(cube["campaign_del"]) == pytest.approx((cycles[:, 1] @ cycles[:, 0] ** 4 / 30) ** 0.25)
    assert "half cycles" in cube["del"].attrs["conventions"]
    assert pd.read_csv("results/site/tables/fatigue-campaign.csv")["damage"][0] == pytest.approx(
        float(cube["campaign_damage"])
    )


def test_blocks_give_what_the_whole_record_gives(tmp_path):
    write_record(tmp_path / "day-0.csv", 0, 200.0)
    whole, parts = (
        scores(parsed(STUDY, str(tmp_path), **{"record.block": block, "score_from": 1.0}), ["histories"])
        for block in (None, 9000)
    )
    assert_close(parts["estimate"].T, whole["estimate"].T, 1e-4)
    for name in "nrmse", "del", "reference_del", "damage", "coverage", "correlation", "peak_error", "predicted_std":
        assert parts[name]["middle"] == pytest.approx(whole[name]["middle"], rel=1e-5), name


@pytest.mark.parametrize("parts", [1, 40])
@pytest.mark.parametrize(("missing", "counted"), [(30, True), (300, False)])
def test_cycles_are_counted_across_a_gap_that_is_a_small_part_of_the_whole(parts, missing, counted):
    history = np.sin(2 * np.pi * np.arange(4000) / 20)
    history[1000 : 1000 + missing] = np.nan
    counter = FatigueCounter(Fatigue())
    for part in np.split(history, parts):
        counter.add(part, len(part) / 20)
    assert counter.totals().equivalent_range == pytest.approx(2.0 if counted else np.nan, rel=0.01, nan_ok=True)


@pytest.mark.parametrize(("first", "spoilt"), [(500, False), (1985, True)])
def test_a_small_gap_spoils_the_count_if_it_hides_the_main_event(first, spoilt):
    time = np.arange(4000)
    history = np.sin(0.3 * time) * (1 + 20 * np.exp(-(((time - 2000) / 50) ** 2)))
    history[first : first + 30] = np.nan
    assert gaps_spoil_count(history) == spoilt
