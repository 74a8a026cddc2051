"""Claims: their tests on a cube, their outcomes, and that a broken estimator breaks one."""

import numpy as np
import pytest
import xarray as xr
from pydantic import ValidationError

import vsense
from tests.inline import run_inline
from vsense import InputError
from vsense.cli.main import main
from vsense.estimators.augmented import Augmented
from vsense.report.claims.claim import Claim
from vsense.report.claims.testing import ClaimTest
from vsense.studies.document import Document
from vsense.studies.exclusion import EXCLUDED
from vsense.studies.outline import Outline
from vsense.studies.study import Study, shipped_studies

TIME = np.arange(1000) / 100
SLOW = np.sin(2 * np.pi * TIME)
FAST = np.sin(2 * np.pi * 20 * TIME)


def cube(nrmse=(0.1, 0.2, 0.4), status=("ok", "ok", "ok")):
    return xr.Dataset(
        {
            "nrmse": ("gap", list(nrmse)),
            "status": ("gap", list(status)),
            "reference": (("gap", "time"), [SLOW] * 3),
            "estimate": (("gap", "time"), [SLOW + size * FAST for size in (0.1, 0.2, 0.4)]),
        },
        coords={"gap": [1, 2, 3], "time": TIME},
        attrs={"axes": ["gap"], "random_axes": []},
    )


def result(data=None, **keys):
    return ClaimTest(what="", **keys).evidence(cube() if data is None else data).result


ERROR = {"variable": "error", "statistic": "rms", "over": {"variable": "reference", "band": None}}


@pytest.mark.parametrize(
    ("keys", "true", "false"),
    [
        ({"within": 0.05}, {"near": [0.1, 0.205, 0.4]}, {"near": [0.1, 0.22, 0.4]}),
        ({"within": 0.05, "reduce": "max"}, {"near": 0.4}, {"near": [0.4, 0.4]}),
        ({}, {"above": 0.05, "below": 0.5}, {"above": 0.15, "below": 0.5}),
        ({}, {"trend": "rising"}, {"trend": "falling"}),
        ({"trend": "falling"}, {"select": {"gap": [3, 1]}}, {"select": {"gap": 3}}),
        ({"select": {"gap": 2}, "below": 1.0}, {"over": {"select": {"gap": 3}}}, {"over": {"select": {"gap": 1}}}),
        (
            {"over": {"select": {"gap": None}, "reduce": "min"}, "below": 1.01},
            {"select": {"gap": 1}},
            {"select": {"gap": 2}},
        ),
        (ERROR | {"near": [0.1, 0.2, 0.4], "within": 1e-6}, {"band": [15, 25]}, {"band": [0, 10]}),
        ({"variable": "reference", "statistic": "mean", "above": 0.6}, {"window": [0, 0.5]}, {"window": [0.5, 1]}),
        ({"select": {"gap": 3}, "near": 0.3, "within": 1e-9}, {"minus": {"gap": 1}}, {"minus": {"gap": 2}}),
        ({"variable": "status"}, {"equals": "ok"}, {"equals": "unstable"}),
    ],
)
def test_each_kind_of_test_can_pass_and_can_fail(keys, true, false):
    assert result(**keys, **true) == "passes"
    assert result(**keys, **false) == "fails"


def test_a_case_that_cannot_work_is_never_passed_over_but_an_excluded_one_is():
    values = (0.1, np.nan, 0.4)
    for reduce in "each", "mean", "min":
        assert result(cube(values, ["ok", "diverged: at once", "ok"]), below=1.0, reduce=reduce) == "has no value"
        assert result(cube(values, ["ok", EXCLUDED, "ok"]), below=1.0, reduce=reduce) == "passes"
    assert result(variable="lag", below=1.0) == "has no value"


PASSES = [{"what": "", "below": 1.0}]
FAILS = [{"what": "", "above": 1.0}]
LACKS = [{"what": "", "variable": "lag", "above": 1.0}]


@pytest.mark.parametrize(
    ("keys", "outcome", "broken"),
    [
        ({"tests": PASSES}, "holds", False),
        ({"tests": PASSES, "stand_in": True}, "holds on a stand-in", False),
        ({"views": "history"}, "shown, not tested", False),
        ({"tests": PASSES, "own": True}, "our own finding", False),
        ({"tests": FAILS, "own": True}, "contradicted, cause unknown", True),
        ({"tests": PASSES + FAILS}, "contradicted, cause unknown", True),
        ({"tests": FAILS, "unexplained": "Tried."}, "contradicted, cause unknown", False),
        ({"tests": LACKS, "unexplained": "Tried."}, "contradicted, cause unknown", True),
        ({"tests": PASSES, "unexplained": "Tried."}, "holds", True),
        ({"tests": FAILS, "fault": {"why": "A sign.", "tests": PASSES}}, "source in error", False),
        ({"tests": FAILS, "fault": {"why": "A sign.", "tests": FAILS}}, "contradicted, cause unknown", True),
        ({"tests": LACKS, "fault": {"why": "A sign.", "tests": PASSES}}, "contradicted, cause unknown", True),
    ],
)
def test_the_outcome_follows_from_the_tests(keys, outcome, broken):
    judged = Claim.model_validate({"says": "It is so.", **keys}).judged(cube(), stand_in=False)
    assert (judged["outcome"], judged["broken"]) == (outcome, broken)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "a test needs"),
        ({"near": 1.0}, "together"),
        ({"equals": "ok"}, "status"),
        ({"below": 1.0, "variable": "nrms"}, "unknown variable"),
        ({"below": 1.0, "variable": "error"}, "keep"),
        ({"below": 1.0, "statistic": "rms"}, "neither a history"),
        ({"below": 1.0, "window": [0, 1]}, "needs a history"),
        ({"below": 1.0, "over": {"select": {"gap": 9}}}, "no value 9"),
        ({"below": 1.0, "over": {"selct": {}}}, "unknown key"),
        ({"trend": "rising", "along": "gaps"}, "no axis"),
    ],
)
def test_a_test_that_cannot_work_is_refused_before_any_case_runs(keys, message):
    outline = Outline("one", [{"name": "gap", "labels": [1, 2, 3]}], ["tip"], [], {})
    with pytest.raises((InputError, ValidationError), match=message):
        ClaimTest.model_validate({"what": "", **keys}).check(outline)


def test_an_estimator_that_is_broken_on_purpose_breaks_a_shipped_claim(tmp_path, monkeypatch, capsys):
    report = Document.read(shipped_studies()["scalar-example"]).data["report"]

    def check(results):
        run_inline("scalar-example", overrides={"report": report[-1:]}, results=results)
        return main(["claims", "--results", str(results)])

    assert check(tmp_path / "sound") == 0
    assert "0 broken" in capsys.readouterr().out

    step_std = Augmented.step_std
    monkeypatch.setattr(Augmented, "step_std", lambda self, model: 1.1 * step_std(self, model))
    assert check(tmp_path / "broken") == 1
    assert "The posterior variance falls to 0.0841. (contradicted" in capsys.readouterr().out
    assert "BROKEN" in (tmp_path / "broken/published.html").read_text()
    assert main(["claims", "--results", str(tmp_path / "none")]) == 2


def test_a_copy_of_a_study_has_the_plug_in_that_shows_its_sources_fault(tmp_path):
    copy = vsense.init(tmp_path, study="one-mass-loads")
    assert copy.with_name("million.py").is_file()
    assert Study.read(copy).case((1, 5)).estimator.kind == "million:AppendixCode"
