"""The accuracy that docs/validation.md states."""

import numpy as np
import pytest
from helpers import case, scores


def test_the_oc3_mudline_moment(data):
    found = scores(case("oc3-monopile"))
    assert found["nrmse"]["mudline"] <= 0.06
    assert abs(found["del_error"]["mudline"]) <= 0.02
    expansion = scores(case("oc3-monopile", {"estimator": {"kind": "modal_expansion", "modes": [1, 2]}}))
    assert (expansion["nrmse"]["mudline"], expansion["del_error"]["mudline"]) == pytest.approx((0.47, -0.26), abs=0.015)


def test_the_held_out_channel_changes_no_estimate(data):
    short = {"record.window": [0, 20], "estimator": {"kind": "augmented"}}
    first, second = (
        scores(case("oc3-monopile", short | {"targets.mudline.scale": s}), ["histories"]) for s in (1.0, 3.0)
    )
    np.testing.assert_array_equal(first["estimate"], second["estimate"])
    assert second["nrmse"]["mudline"] > 1


@pytest.mark.parametrize("method", ["subspace", "decomposition"])
def test_the_offshore_turbine(data, method):
    found = scores(case("owi-turbine", {"identification.method": method}), ["curves"])
    for frequency, harmonic in (0.38, 0), (0.80, 1):
        nearest = np.abs(found["peak_frequency"] - frequency).argmin()
        assert found["peak_frequency"][nearest] == pytest.approx(frequency, abs=0.01)
        assert found["peak_harmonic"][nearest] == harmonic
    assert found["nrmse"]["y41"] < 0.069


def test_identifying_on_the_scored_samples_is_refused(folder, data):
    printed = folder.vsense("check", "owi-turbine", "--set", "identification.record.window=[0, 400]", status=2)
    assert "identify on another file or window" in printed


def test_updating_the_shake_table_model(data):
    nominal, updated = (
        scores(case("shake-table-updated", {"identification.update": keys}))["nrmse"]["floor2"]
        for keys in ([], ["frequencies", "damping"])
    )
    assert updated < min(0.10, nominal)


def test_the_hold_out_studies(data):
    assert scores(case("land-tower-gauges", {"leave_out": "gauge1"}))["nrmse"]["left_out"] < 0.02
    assert scores(case("oc4-jacket"))["correlation"]["lower_leg"] > 0.9


def test_absent_data_says_where_to_get_it(folder, monkeypatch):
    monkeypatch.setenv("VSENSE_DATA", str(folder.path))
    assert "github.com/OpenFAST/r-test" in folder.vsense("run", "oc3-monopile", status=2)
