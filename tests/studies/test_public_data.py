"""The figures of docs/validation.md, each to within a tenth."""

import numpy as np
import pytest
from helpers import case, scores

NAMED_ONLY = {"estimator.unnamed_loads": False}
CAUTIOUS = pytest.approx(1.0, abs=0.015)
COVERED = pytest.approx(0.945, abs=0.045)
"""What a 95 % band should hold of a real record."""


def near(figure, digit=0.0):
    """Within a tenth, or within the rounding of a figure whose last `digit` is larger than that."""
    return pytest.approx(figure, rel=0.1, abs=digit / 2)


def static_shapes(*inputs, **keys):
    return {"kind": "modal_expansion", "bands": [{"static": list(inputs), **keys}]}


@pytest.mark.parametrize(
    ("estimator", "nrmse", "load_error", "coverage"),
    [
        ({"kind": "latent_force"}, 0.058, 0.014, CAUTIOUS),
        ({"kind": "latent_force", "unnamed_loads": False}, 0.058, 0.014, COVERED),
        ({"kind": "augmented", "output": "smoothed", "start": "unknown"}, 0.064, 0.012, COVERED),
        ({"kind": "modal_expansion"}, 0.114, 0.032, CAUTIOUS),
        (static_shapes("thrust", "top_moment", "waves"), 0.114, 0.071, COVERED),
        ({"kind": "modal_expansion", "modes": [1, 2]}, 0.471, -0.253, CAUTIOUS),
    ],
)
def test_the_oc3_mudline_moment(data, estimator, nrmse, load_error, coverage):
    found = scores(case("oc3-monopile", {"estimator": estimator}))
    assert found["nrmse"]["mudline"] == near(nrmse)
    assert found["del_error"]["mudline"] == near(load_error)
    assert found["coverage"]["mudline"] == coverage


def test_the_held_out_channel_changes_no_estimate(data):
    short = {"record.window": [0, 20], "estimator": {"kind": "latent_force"}}
    first, second = (
        scores(case("oc3-monopile", short | {"targets.mudline.scale": s}), ["histories"]) for s in (1.0, 3.0)
    )
    np.testing.assert_array_equal(first["estimate"], second["estimate"])
    assert second["nrmse"]["mudline"] > 1


@pytest.mark.parametrize(("method", "nrmse"), [("subspace", 0.034), ("decomposition", 0.039)])
def test_the_offshore_turbine(data, method, nrmse):
    found = scores(case("owi-turbine", {"identification.method": method}), ["curves"])
    for frequency, harmonic in (0.38, 0), (0.80, 1):
        nearest = np.abs(found["peak_frequency"] - frequency).argmin()
        assert found["peak_frequency"][nearest] == pytest.approx(frequency, abs=0.01)
        assert found["peak_harmonic"][nearest] == harmonic
    assert found["nrmse"]["y41"] == near(nrmse)
    assert found["coverage"]["y41"] == COVERED


@pytest.mark.parametrize(("taps", "nrmse"), [(None, 0.016), (1, 0.053)])
def test_the_offshore_turbine_by_regression(data, taps, nrmse):
    assert scores(case("owi-regression", {"estimator.taps": taps}))["nrmse"]["y41"] == near(nrmse)


def test_identifying_on_the_scored_samples_is_refused(folder, data):
    printed = folder.vsense("check", "owi-turbine", "--set", "identification.record.window=[0, 400]", status=2)
    assert "identify on another file, window or seed" in printed


@pytest.mark.parametrize(
    ("study", "changes", "nrmse", "coverage"),
    [
        ("shake-table-frame", {"estimator": {"kind": "modal_expansion"}}, 0.268, CAUTIOUS),
        ("shake-table-frame", {}, 0.170, COVERED),
        ("shake-table-updated", {"estimator.tune_modes": False}, 0.080, CAUTIOUS),
        ("shake-table-updated", {}, 0.043, CAUTIOUS),
        ("shake-table-updated", NAMED_ONLY | {"estimator.tune_modes": False}, 0.167, near(0.90)),
        ("shake-table-updated", NAMED_ONLY, 0.049, COVERED),
        ("shake-table-updated", NAMED_ONLY | {"identification.update": ["frequencies", "damping"]}, 0.051, COVERED),
    ],
)
def test_the_northridge_run(data, study, changes, nrmse, coverage):
    found = scores(case(study, changes))
    assert found["nrmse"]["floor2"] == near(nrmse)
    assert found["coverage"]["floor2"] == coverage


@pytest.mark.parametrize(
    ("run", "nrmse", "baseline"), [("1.0", 0.093, 0.96), ("1.5", 0.091, 1.06), ("2.0", 0.039, 0.28)]
)
def test_the_sine_runs(data, run, nrmse, baseline):
    file = {"record.file": f"$VSENSE_DATA/shake-table-3storey/flexible_sine_{run}.csv"}
    for kind, figure in ("latent_force", nrmse), ("modal_expansion", baseline):
        found = scores(case("shake-table-frame", file | {"estimator": {"kind": kind}}))
        assert found["nrmse"]["floor2"] == near(figure)


@pytest.mark.parametrize(("gauge", "nrmse", "baseline"), [(1, 0.008, 0.040), (9, 0.047, 0.32)])
def test_the_land_tower(data, gauge, nrmse, baseline):
    left_out = {"leave_out": f"gauge{gauge}"}
    others = [f"gauge{other}" for other in range(1, 10) if other != gauge]
    expansion = {"estimator": static_shapes("thrust", "top_moment", sensors=others)}
    assert scores(case("land-tower-gauges", left_out))["nrmse"]["left_out"] == near(nrmse, 0.001)
    assert scores(case("land-tower-gauges", left_out | expansion))["nrmse"]["left_out"] == near(baseline)


@pytest.mark.parametrize(
    ("estimator", "nrmse"),
    [({"kind": "latent_force"}, [0.34, 0.32]), (static_shapes("thrust", "top_moment", "waves"), [0.35, 0.32])],
)
def test_the_jacket(data, estimator, nrmse):
    found = scores(case("oc4-jacket", {"estimator": estimator}))["nrmse"]
    assert [found["upper_leg"], found["lower_leg"]] == near(nrmse)


def test_absent_data_says_where_to_get_it(folder, monkeypatch):
    monkeypatch.setenv("VSENSE_DATA", str(folder.path))
    assert "github.com/OpenFAST/r-test" in folder.vsense("run", "oc3-monopile", status=2)
