"""Two measured bridges, whose loads act where their studies name none."""

import pytest
from helpers import case

from vsense.case.run import run_case

MODAL_EXPANSION = [("meloland-bridge", "north_span", 0.052), ("almere-footbridge", "g3", 0.25)]
"""The nrmse of plain modal expansion at the held-out channels ch9 and B-N-03."""


def score(result, name, target):
    return result.scores[name][list(result.labels["target"]).index(target)]


@pytest.mark.parametrize(("study", "target", "plain_nrmse"), MODAL_EXPANSION)
def test_the_default_matches_modal_expansion_with_an_honest_band_and_no_alarm(data, study, target, plain_nrmse):
    result = run_case(case(study), ())
    assert result.status == "ok"
    assert score(result, "nrmse", target) <= 1.1 * plain_nrmse
    assert score(result, "coverage", target) >= 0.85
    # Almere's fatigue loads come out a fifth too low, and it says that they may.
    assert [finding.code for finding in result.findings] == (["error_large"] if study == "almere-footbridge" else [])
    assert score(result, "del_low", target) < score(result, "reference_del", target) < score(result, "del_high", target)


def test_one_ground_motion_alone_misses_how_the_supports_move(data):
    result = run_case(case("meloland-bridge", {"estimator.unnamed_loads": False}), ())
    assert score(result, "nrmse", "north_span") > 0.3
    assert "innovations_large" in [finding.code for finding in result.findings]
