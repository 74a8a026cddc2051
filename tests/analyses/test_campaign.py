"""Files that overlap, lack dates or lie in no bin, against the `rainflow` package on their whole history."""

import shutil

import numpy as np
import pandas as pd
import pytest
import rainflow
import xarray as xr
from inline import run_inline

from vsense.analyses.lifetime import YEAR
from vsense.cache.store import Store
from vsense.fatigue.kept import unpacked
from vsense.pipeline.plan import plan_study
from vsense.studies.cube import campaign_totals
from vsense.studies.cube.assembly import assemble
from vsense.studies.study import Study

STUDY = """
structure: {kind: chain, masses: [10.0], springs: [4000.0], damping_ratio: 0.05}
inputs: {force: {kind: force, at: 1}}
sensors: {gauge: {kind: displacement, at: 1, noise: 1e-5, channel: gauge}}
targets: {weld: {kind: displacement, at: 1}}
record: {kind: measured, conditions: {level: level}}
estimator: {kind: modal_expansion}
fatigue: {curve: {standard: dnv, detail: D, environment: free_corrosion}, stress_factors: {weld: 1.0e10}}
sweep: {record.file: {glob: "*.csv"}}
report: []
"""
RATE = 20
MINUTE = 60 * RATE
TOTALS = ["hours_covered", "campaign_damage", "campaign_del", "campaign_cycles", "lifetime_del"]
TOTALS += ["fatigue_life", "fatigue_life_low", "campaign_gap_share", "campaign_excerpt"]


def motion(seed, minutes=1, size=1.0, mean=0.0):
    noise = np.random.default_rng(seed).standard_normal(minutes * MINUTE + 19)
    return 1e-4 * (size * np.convolve(noise, np.hanning(20), "valid") + mean)


def write(name, history, second=None, level=5.0, **more):
    time = np.arange(len(history)) / RATE
    if second is not None:
        time = pd.Timestamp("2026-03-02") + pd.to_timedelta(np.round(1e3 * (second + time)), "ms")
    pd.DataFrame({"time": time, "gauge [m]": history, "level": level, **more}).to_csv(f"{name}.csv", index=False)


def power(history, exponent):
    ranges, counts = np.transpose(rainflow.count_cycles(history))
    return counts @ ranges**exponent


def damage(history):
    return 1e12 * power(history, 3) / 10**11.687


@pytest.fixture
def run(folder):
    """The weld's part of the cube. Storing and opening it would take most of the time."""
    folder.write("site.yaml", STUDY)

    def weld(**overrides):
        computed = run_inline("site.yaml", overrides=overrides, cube=False).computed
        store = Store(folder.path / "results")
        plan = plan_study(Study.read(folder.path / "site.yaml", overrides), store)
        return assemble(plan.outline, plan.files, store).sel(target="weld").assign_attrs(computed=computed)

    return weld


@pytest.mark.parametrize(("step", "score_from"), [(15, 0.0), (40, 10.0)])
def test_files_that_overlap_count_once(run, step, score_from):
    history = motion(0, minutes=3)
    for second in range(0, 121, step):
        write(second, history[second * RATE :][:MINUTE], second)
    cube = run(score_from=score_from)
    scored = history[int(score_from * RATE) :]
    assert float(cube["hours_covered"]) == pytest.approx(len(scored) / RATE / 3600)
    assert float(cube["campaign_damage"]) == pytest.approx(damage(scored), rel=1e-3)
    assert float(cube["fatigue_life"]) == pytest.approx(len(scored) / RATE / YEAR / damage(scored), rel=1e-3)
    assert float(cube["campaign_gap_share"]) == pytest.approx(0, abs=1e-12)


def test_runs_without_dates_are_histories_of_their_own(run):
    runs = {6: motion(1, mean=50), 10: motion(2, size=2, mean=160), 14: motion(3, size=3, mean=100)}
    for level, history in runs.items():
        write(level, history, level=level)
    lifetime = {"condition": "level", "bins": [0, 8, 12], "weibull": {"scale": 10}, "exponents": [10, 4]}
    cube = run(lifetime=lifetime)
    weights = -np.diff(np.exp(-((np.array([0, 8, 12, np.inf]) / 10) ** 2))) / 60
    assert float(cube["campaign_damage"]) == pytest.approx(sum(map(damage, runs.values())))
    assert float(cube["annual_damage"]) == pytest.approx(YEAR * weights @ [damage(each) for each in runs.values()])
    for exponent in 4, 10:
        load = (weights @ [power(each, exponent) for each in runs.values()]) ** (1 / exponent)
        assert float(cube["lifetime_del"].sel(del_exponent=exponent)) == pytest.approx(load)

    referred = run(lifetime=lifetime | {"design_life": 20, "equivalent_cycles": 1e7})
    assert referred.computed == 0
    loads = referred["lifetime_del"].values
    assert loads == pytest.approx(cube["lifetime_del"].values * (20 * YEAR / 1e7) ** np.array([1 / 4, 1 / 10]))
    without_curve = run(lifetime=lifetime, fatigue={})
    assert without_curve["lifetime_del"].values == pytest.approx(cube["lifetime_del"].values)


def test_the_share_of_cycles_across_gaps_is_stated(run):
    first = motion(1, minutes=2)
    later = motion(2, mean=60)
    write("a", first[:MINUTE], 0)
    write("b", first[MINUTE:], 60)
    write("c", later, 7200)
    cube = run()
    whole = damage(np.concatenate([first, later]))
    across = whole - damage(first) - damage(later)
    annual = (whole - across) / 180 + across / 7260
    assert float(cube["campaign_gap_share"]) == pytest.approx(across / whole, rel=1e-5)
    assert float(cube["annual_damage"]) == pytest.approx(YEAR * annual)
    assert float(cube["annual_gap_share"]) == pytest.approx(across / 7260 / annual, rel=1e-5)


def test_the_names_of_the_files_change_nothing(run, folder):
    """Some are dated and some are not, two overlap, and two differ but claim the same time."""
    for i, second in enumerate([0, 0, 30, 4000, None, None, None]):
        write(i, motion(i, size=1 + i % 3, mean=40 * (i * i % 5)), second)
    first = run()
    for seed in range(2):
        paths = sorted(folder.path.glob("*.csv"))
        for path, number in zip(paths, np.random.default_rng(seed).permutation(len(paths)), strict=True):
            path.rename(path.with_name(f"{number}-{seed}.csv"))
        again = run()
        for name in TOTALS:
            np.testing.assert_array_equal(again[name], first[name], name)


def test_an_old_day_is_not_counted_again(run, folder, monkeypatch):
    history = motion(4, minutes=9)
    parts = np.split(history, 9)
    for minute in range(8):  # Midnight comes after the fourth.
        write(minute, parts[minute], 60 * (minute - 4))
    assert float(run()["campaign_damage"]) == pytest.approx(damage(history[:-MINUTE]), rel=1e-4)

    write(8, parts[8], 240)
    counted = []
    monkeypatch.setattr(campaign_totals, "unpacked", lambda arrays: counted.append(1) or unpacked(arrays))
    added = run()
    assert len(counted) == 5
    assert float(added["campaign_damage"]) == pytest.approx(damage(history), rel=1e-4)

    kept = list(folder.path.glob("results/site/.stretches/*"))
    assert len(kept) == 2
    for path in kept:
        path.write_bytes(path.read_bytes()[:-50])
    afresh = run()
    for name in TOTALS:
        np.testing.assert_array_equal(added[name], afresh[name], name)
    stiffer = run(**{"fatigue.stress_factors.weld": 2e10})
    assert float(stiffer["campaign_damage"]) == pytest.approx(8 * damage(history), rel=1e-4)


def test_a_condition_below_zero_lies_in_the_lowest_bin(run):
    histories = motion(1, size=3), motion(2), motion(3)
    for history, level in zip(histories, [-2e4, 1e6, 3e6], strict=True):
        write(level, history, level=level)
    for bins in [0, 2e6], [-1e4, 0, 2e6]:
        cube = run(lifetime={"condition": "level", "bins": bins})
        assert float(cube["annual_damage"]) == pytest.approx(YEAR * sum(map(damage, histories)) / 180)
        assert int(cube["unbinned_files"]) == 0


WEIBULL = {"bins": [0, 9], "weibull": {"mean": 9}}
TABLE = {"table": [{"between": [0, 9], "share": 0.5}, {"between": [9, 15], "share": 0.5}]}


@pytest.mark.parametrize(("level", "weights"), [(np.nan, WEIBULL), (999.0, WEIBULL), (18.0, TABLE)])
def test_a_file_in_no_bin_can_shorten_the_life_but_never_lengthens_it(run, level, weights):
    write("a", motion(1), level=6.0)
    write("b", motion(2, size=2), level=12.0)
    lifetime = {"condition": "level", **weights}
    binned = float(run(lifetime=lifetime)["annual_damage"])

    write("c", motion(3, size=0.1), level=level)
    assert float(run(lifetime=lifetime)["annual_damage"]) == pytest.approx(binned)
    storm = motion(3, size=4)
    write("c", storm, level=level)
    cube = run(lifetime=lifetime)
    assert float(cube["annual_damage"]) == pytest.approx(2 / 3 * binned + YEAR * damage(storm) / 180)
    assert int(cube["unbinned_files"]) == 1
    assert float(cube["unbinned_share"]) == pytest.approx(damage(storm) / float(cube["campaign_damage"]))


def test_stresses_that_can_only_be_megapascals_give_no_life(run):
    write("a", motion(1))
    write("b", motion(2))
    cube = run(**{"fatigue.stress_factors.weld": 1e4})
    assert np.isnan(cube["fatigue_life"])
    assert "Pa and not MPa" in cube["no_life_because"].item()


SCORED_LATER = [
    {"fatigue.curve": {"standard": "eurocode3", "detail": 71}},
    {"fatigue.exponent": 10.0, "fatigue.frequency": 2.0, "fatigue.stress_factors.weld": 3e10},
    {"fatigue": {}},
]


@pytest.mark.parametrize("changes", SCORED_LATER)
def test_other_settings_of_fatigue_compute_no_estimate_again(run, folder, changes):
    write("a", motion(1, minutes=5), 0, weld=motion(3, minutes=5))
    write("b", motion(2, size=2), 7200, weld=motion(4))
    held_out = {"targets.weld.channel": "weld", "estimator": {"kind": "augmented", "input_step_std": 1.0}}
    run(**held_out)
    rescored = run(**held_out, **changes)
    shutil.rmtree(folder.path / "results")
    fresh = run(**held_out, **changes)
    assert (rescored.computed, fresh.computed) == (0, 2)
    assert np.isfinite(fresh[["del_low", "reference_del"]].to_array()).all()
    xr.testing.assert_allclose(rescored, fresh, rtol=1e-5, atol=1e-12)


def test_a_sweep_over_fatigue_stores_one_estimate_of_each_file(run, folder):
    history = motion(1)
    write("a", history)
    cube = run(sweep={"record.file": {"glob": "*.csv"}, "fatigue.exponent": [3.0, 5.0]})
    assert len(list(folder.path.glob("results/.cache/cases/*/*.npz"))) == 1
    loads = [(power(history, exponent) / 60) ** (1 / exponent) for exponent in (3, 5)]
    assert cube["del"].values.ravel() == pytest.approx(loads)
    assert cube["campaign_del"].values == pytest.approx(loads)
