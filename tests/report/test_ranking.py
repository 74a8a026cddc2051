"""The ranking of the user's choices over nature's draws, and what the page and the terminal say of it."""

import html
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import STUDIES, case, scores
from hypothesis import given, settings
from hypothesis import strategies as st
from inline import run_inline
from made_up import made_up_cube
from scipy import stats

import vsense
from vsense.pipeline.run import summary
from vsense.report.decision import opening, verdict_of
from vsense.report.page import write_page
from vsense.studies.document import Document
from vsense.studies.exclusion import EXCLUDED

MASS = "model_error.mass"
SEED = "record.seed"


def cube_of(nrmse, draws=SEED, **keys):
    """The layouts a, b and so on, by one uncertain axis."""
    layouts, count = np.shape(nrmse)
    return made_up_cube({"layout": list("abcdef"[:layouts]), draws: range(count)}, nrmse, random=[SEED], **keys)


def test_the_building_with_five_axes_is_ranked_as_by_hand(folder):
    study = Document.read(STUDIES / "decisions/building-five-axes.yaml")
    folder.write("five.yaml", (STUDIES / "decisions/building-five-axes.yaml").read_text() + "\nreport: []\n")
    status = run_inline("five.yaml", overrides={"keep": []})
    cube = vsense.open_cube("five")
    errors = cube["nrmse"].sel(target=list(study.data["targets"])).mean("target").to_series()
    by_choice = errors.groupby(["floors", "noise", "estimator.output"])
    by_hand = by_choice.mean().sort_values()

    found = vsense.rank(cube)
    assert list(found.index) == list(by_hand.index)
    np.testing.assert_allclose(found["typical"], by_hand)
    np.testing.assert_allclose(found["bad_case"], by_choice.max()[by_hand.index])
    best, second = (by_choice.get_group(choice) for choice in by_hand.index[:2])
    assert found["told_apart"].iloc[1] == (stats.ttest_rel(second.values, best.values).pvalue < 0.05)

    floors, noise, output = by_hand.index[0]
    assert floors != "chosen_1234"
    counts, first, *rest = summary([status]).splitlines()
    assert first.startswith(f"  Recommended: floors={floors}, noise={noise}, estimator.output={output}. ")
    assert f"typically {best.mean():.3g}, and {best.max():.3g} in a bad case" in first
    assert counts.startswith("five: 72 computed, 0 cached, 0 failed")
    assert all(line.startswith("  ") for line in rest)
    assert any("matters most is model_error.stiffness" in line for line in rest)
    assert any("share a model in 12 of 72 cases" in line for line in rest)
    page = Path("results/five/report.html").read_text()
    assert re.findall("<h2>(.*)</h2>", page)[0] == "Recommendation"
    assert f"Recommended: floors: {floors.replace('_', ' ')};" in page

    folder.write("five.yaml", Path("five.yaml").read_text() + "uncertain: {noise: true}\n")
    assert f"Recommended: floors={floors}, estimator.output={output}. " in folder.vsense("report", "five.yaml")


@pytest.mark.parametrize(
    ("name", "axis", "is_uncertain"),
    [
        (MASS, [0, 1], True),
        ("model_error.seed", {"seeds": 2}, True),
        ("truth.modes", [4, 8], True),
        ("both", {"keys": [MASS, "model_error.stiffness"], "values": [0, 1]}, True),
        ("model", {"variants": {"exact": None, "soft": {"model_error": {"stiffness": -0.1}}}}, True),
        ("mesh", {"keys": ["structure.file"], "glob": "*.inp"}, True),
        ("known", {"keys": [MASS, "model_uncertainty.mass"], "values": [0, 1]}, True),
        ("record.file", ["a", "b"], True),
        ("filter", {"variants": {"plain": {}, "other": {"estimator.kind": "dual", MASS: 0.1}}}, False),
        ("noise", {"keys": ["sensors.*.noise"], "values": [0, 1]}, False),
        ("model_uncertainty.stiffness", [0, 1], False),
        ("placement.model_error.stiffness", [0, 1], False),
    ],
)
def test_what_nature_chooses_by_default(name, axis, is_uncertain):
    cube = made_up_cube({name: [0, 1]}, [0.1, 0.2], study={"sweep": {name: axis}})
    assert vsense.rank(cube).attrs["uncertain"] == [name] * is_uncertain


@pytest.mark.parametrize(
    ("stated", "expected"),
    [([], []), (["layout"], ["layout"]), ({"layout": True}, ["layout", MASS]), ({MASS: False}, [])],
)
def test_the_study_or_the_caller_overrides_that(stated, expected):
    errors = [[0.1, 0.2], [0.3, 0.4]]
    cube = cube_of(errors, MASS, study={"uncertain": stated})
    assert vsense.rank(cube).attrs["uncertain"] == expected
    assert vsense.rank(cube_of(errors, MASS), uncertain=stated).attrs["uncertain"] == expected
    assert any("counts as your choice" in line for line in verdict_of(cube).remarks) == isinstance(stated, list)


def test_an_unknown_uncertain_axis_is_refused(folder):
    printed = folder.vsense("check", STUDIES / "sdof.yaml", "--set", "uncertain=[model_error.mas]", status=2)
    assert "did you mean 'model_error.mass'" in printed


@settings(max_examples=10)
@given(st.integers(0, 999), st.sampled_from(["diverged", EXCLUDED, "ok"]))
def test_losing_its_worst_cases_never_helps_a_choice(seed, status):
    random = np.random.default_rng(seed)
    errors = random.lognormal(size=(4, 5))
    before = vsense.rank(cube_of(errors))
    is_lost = np.zeros(errors.shape, bool)
    is_lost[0, np.argsort(-errors[0])[: random.integers(1, 5)]] = True
    after = vsense.rank(cube_of(np.where(is_lost, np.nan, errors), status=np.where(is_lost, status, "ok")))
    assert list(after.index) == [*before.index.drop("a"), "a"]
    assert after.loc["a", "lacking"] == is_lost.sum()


def test_a_choice_that_lacks_a_target_is_not_judged_on_the_others():
    cube = cube_of([[0.1], [0.2]], targets={"easy": "m", "hard": "m"}).copy(deep=True)
    cube["nrmse"].loc[{"target": "hard"}] = [[np.nan], [0.9]]
    assert list(vsense.rank(cube).index) == ["b", "a"]


def without(cube, target, **where):
    """The cube of a study whose cases at these values are not asked for the target."""
    cube = cube.copy(deep=True)
    for score in "nrmse", "rmse", "predicted_std":
        cube[score].loc[{"target": target, **where}] = np.nan
    return cube


def test_a_choice_does_not_win_by_estimating_one_thing_more():
    cube = without(cube_of([[0.1], [0.5]], targets={"tip": "m", "extra": "m"}), "extra", layout="a")
    assert vsense.rank(cube)["typical"].to_dict() == {"a": 0.1, "b": 0.5}
    assert "leave out the extra, which not every choice estimates" in " ".join(verdict_of(cube).remarks)
    assert verdict_of(without(cube, "tip", layout="b")).recommendation == ""


@pytest.mark.parametrize("variant", [{"inputs.wind": {}}, {"inputs": {"wind": {}}}])
def test_an_input_that_a_variant_brings_is_no_target(variant):
    study = {"sweep": {"hazard": {"variants": {"quake": {}, "storm": variant}}}, "uncertain": {"hazard": True}}
    axes = {"layout": ["a", "b"], "hazard": ["quake", "storm"]}
    cube = made_up_cube(axes, [[0.9, 0.1], [0.2, 0.2]], targets={"tip": "m", "wind": "N"}, study=study)
    assert vsense.rank(without(cube, "wind", hazard="quake"))["typical"].to_dict() == {"b": 0.2, "a": 0.5}


def test_an_error_above_the_signal_is_not_recommended_and_a_better_choice_with_a_gap_is_named():
    recommendation, remarks = verdict_of(cube_of([[3.0, 3.0, 3.0], [0.1, 0.1, np.nan]]))
    assert recommendation.startswith("No choice is recommended")
    assert "layout=b does better, with a typical error of 0.1. It has no result in 1 of 3 draws." in remarks[-1]


@pytest.mark.parametrize(
    ("changes", "stated", "is_said"),
    [
        ({"estimator.kind": "dual", MASS: 0.1}, {}, True),
        ({"inputs.force.signal.std": 2}, {}, True),
        ({"inputs.force.signal.std": 2}, {"layout": False}, False),
        ({"inputs.force.known": True}, {}, False),
    ],
)
def test_a_choice_that_changes_what_nature_does_is_pointed_out(changes, stated, is_said):
    study = {"sweep": {"layout": {"variants": {"a": {}, "b": changes}}}, "uncertain": stated}
    assert any("easiest case" in line for line in verdict_of(cube_of([[0.1], [0.2]], study=study)).remarks) == is_said


def test_where_all_choices_lack_a_draw_the_gaps_count_as_the_worst_errors():
    errors = np.array([[0.2, 0.2, np.nan, np.nan], [np.nan, 0.2, 0.9, np.nan], [0.1, np.nan, 0.7, np.nan]])
    cube = cube_of(errors, status=np.where(np.isnan(errors), "diverged", "ok"))
    assert vsense.rank(cube)["typical"].to_dict() == pytest.approx({"a": 1.3 / 3, "c": 0.5, "b": 2 / 3})
    remarks = " ".join(verdict_of(cube).remarks)
    assert "No choice has a result in 1 of 4 draws" in remarks
    assert "Every choice lacks a result" in remarks


@given(st.integers(0, 999), st.integers(2, 30))
def test_choices_are_told_apart_as_by_scipys_paired_test(seed, count):
    random = np.random.default_rng(seed)
    errors = random.uniform(1, 9, count) + 0.1 * random.standard_normal((2, count)) + [[0], [0.05]]
    assert vsense.rank(cube_of(errors))["told_apart"].iloc[1] == (stats.ttest_rel(*errors).pvalue < 0.05)


def test_a_grid_does_not_multiply_the_evidence_of_three_seeds():
    errors = np.broadcast_to(np.array([[0.2, 0.2, 0.2], [0.3, 0.25, 0.18]])[..., None], (2, 3, 50))
    cube = made_up_cube({"layout": ["a", "b"], SEED: range(3), MASS: range(50)}, errors, random=[SEED])
    assert "worse in 100 of 150 paired draws, which cannot tell the two apart" in verdict_of(cube).recommendation


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        ([[0.1], [0.2]], "one draw cannot tell the two apart"),
        ([[0.1, 0.2], [0.1, 0.2]], "is just as good"),
        ([[0.1, 0.2], [np.nan, 0.01]], "no result in 1 of 2 draws"),
        ([[0.1, 0.2], [np.nan, np.nan]], "No other choice gives a result"),
        (
            [[0.1, 0.3]],
            "Over the uncertain axes, the normalised RMS error is typically 0.2",
        ),
    ],
)
def test_what_is_said_of_the_runner_up(errors, words, tmp_path):
    cube = cube_of(errors)
    write_page(cube, tmp_path, {}, [], "")
    assert words in verdict_of(cube).recommendation
    assert words in (tmp_path / "report.html").read_text()


def test_warnings_are_told_and_outrank_a_predicted_error_only():
    errors = [[0.1, 0.1], [0.3, 0.5]]
    warnings = [["", "odd"], ["", ""]]
    recommendation, remarks = verdict_of(cube_of(errors, warnings=warnings))
    assert recommendation.startswith("Recommended: layout=a.")
    assert "has warnings in 1 of its cases. The best without any (layout=b) has typically 0.4" in remarks[-1]
    predicted = cube_of(np.full((2, 2), np.nan), predicted_nrmse=errors, warnings=warnings)
    assert list(vsense.rank(predicted).index) == ["b", "a"]


def test_the_key_of_a_sample_that_matters_most_may_act_to_both_sides():
    mass, damping = np.random.default_rng(0).uniform(-1, 1, (2, 32))
    cube = made_up_cube({"draw": range(32)}, 0.2 + np.abs(mass) + 0.1 * damping)
    cube = cube.assign_coords({MASS: ("draw", mass), "damping": ("draw", damping)})
    cube.attrs["axis_notes"] = f'{{"draw": {{"sampled": true, "keys": {{"damping": {{}}, "{MASS}": {{}}}}}}}}'
    assert f"is draw, and of its keys {MASS}:" in verdict_of(cube).remarks[0]


def test_cost_is_shown_against_error_and_users_text_stays_text(tmp_path):
    names = ["<b>dear</b>", "=1+1", "cheap"]
    cube = made_up_cube({"layout": names}, [0.1, 0.3, 0.2])
    assert opening(cube, []).values["cost_figure"] is None
    cube["layout_cost"] = ("layout", [9.0, 5.0, 2.0])
    assert vsense.rank(cube)["cost"].tolist() == [9, 2, 5]
    assert "cost 9. The best cheaper one (layout=cheap) costs 2, and has 0.2." in verdict_of(cube).remarks[0]
    write_page(cube, tmp_path, {}, [], "")
    page = (tmp_path / "report.html").read_text()
    assert '<img alt="Error against the cost of the sensors" src="data:image/png' in page
    assert f"Recommended: layout: {html.escape(names[0])}" in page


def test_a_part_of_a_cube_and_other_scores_can_be_ranked():
    cube = cube_of([[0.1, 0.9], [0.2, 0.3]], del_error=[[-0.5, -0.5], [0.1, -0.1]], targets={"a": "m", "b": "N"})
    assert list(vsense.rank(cube.sel({SEED: 0, "target": "b"})).index) == ["a", "b"]
    expected = pd.Series({"b": 0.1, "a": 0.5})
    assert vsense.rank(cube, score="del_error")["typical"].equals(expected)
    with pytest.raises(vsense.InputError, match="another unit"):
        vsense.rank(cube, score="rmse", target=["a", "b"])
    with pytest.raises(vsense.InputError, match="no error to rank by"):
        vsense.rank(cube, score="coverage")


@pytest.mark.parametrize(
    ("changes", "shared"),
    [
        ({}, 1),
        ({"model_error": {"seed": 3, "frequencies": [0.0]}, "truth": {"masses": [10.0]}}, 1),
        ({"model_error.damping": 0.1}, 0),
        ({"truth": {"masses": [11.0]}}, 0),
    ],
)
def test_a_case_says_whether_it_shares_its_model_and_what_its_sensors_cost(changes, shared):
    settings = case("sdof", {"record.duration": 0.2, "sensors.*.cost": 2.5} | changes)
    found = scores(settings)
    assert found["shared_model"] == shared
    assert found["layout_cost"] == 2.5 * len(settings.sensors)


@pytest.mark.parametrize(("axis", "is_said"), [("gain", True), (MASS, False)])
def test_an_older_cube_tells_of_a_shared_model_by_its_settings(axis, is_said):
    cube = made_up_cube({axis: [0, 1]}, 0.1, study={"record": {"kind": "simulated"}, "model_error": {"mass": 0.0}})
    assert any("share a model" in line for line in verdict_of(cube).remarks) == is_said
