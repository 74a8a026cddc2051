"""Sampled axes and their indices, keys that move together, cases from a file, and excluded combinations."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import STUDIES
from hypothesis import given
from hypothesis import strategies as st
from inline import run_inline
from scipy import stats

import vsense
from vsense.diagnostics.sensitivity import morris_indices, sobol_indices
from vsense.studies.document import Document
from vsense.studies.sampling import design
from vsense.studies.study import Study

BASE = Document.read(STUDIES / "sdof.yaml").data | {"record": {"kind": "simulated", "dt": 0.01, "duration": 0.2}}
METHODS = st.sampled_from(["sobol", "latin_hypercube", "random"])

# The closed form of the Ishigami function with a = 7 and b = 0.1.
ALONE = np.array([(1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0])
TOGETHER = 0.01 * np.pi**8 * (1 / 18 - 1 / 50)
FIRST_ORDER = ALONE / (ALONE.sum() + TOGETHER)
TOTAL_ORDER = (ALONE + np.array([TOGETHER, 0, TOGETHER])) / (ALONE.sum() + TOGETHER)


def study(sweep, **keys):
    return Study.of(BASE | {"sweep": sweep} | keys)


@given(METHODS, st.sampled_from([None, "sobol", "morris"]), st.integers(1, 40), st.integers(1, 40), st.integers(0, 9))
def test_a_larger_count_starts_with_the_smaller_one(method, indices, count, more, seed):
    smaller = design(method, indices, count, 3, seed)
    np.testing.assert_array_equal(design(method, indices, count + more, 3, seed)[: len(smaller)], smaller)


@given(st.integers(0, 7), st.integers(0, 99))
def test_a_latin_hypercube_has_one_draw_in_each_stratum(doublings, seed):
    strata = np.floor(design("latin_hypercube", None, 2**doublings, 4, seed) * 2**doublings)
    assert (np.arange(2**doublings) == np.sort(strata, axis=0).T).all()


@pytest.mark.parametrize("method", ["sobol", "latin_hypercube", "random"])
def test_keys_follow_their_distributions_independently(method):
    sample = {
        "a": {"uniform": [1, 3]},
        "b": {"log_uniform": [1, 100]},
        "c": {"normal": [5, 2]},
        "d": {"log_normal": [3, 0.5]},
        "e": {"triangular": [0, 1, 4]},
    }
    columns = study({"draw": {"sample": sample, "count": 1024, "method": method}}).axes[0].columns
    a, b, c, d, e = (np.array(values) for values in columns.values())
    normal = stats.norm.cdf
    shares = [(a - 1) / 2, np.log10(b) / 2, normal((c - 5) / 2), normal(np.log(d / 3) / 0.5)]
    shares.append(np.where(e < 1, e**2 / 4, 1 - (4 - e) ** 2 / 12))
    assert min(stats.kstest(share, "uniform").pvalue for share in shares) > 0.01
    assert np.abs(np.corrcoef(shares) - np.eye(5)).max() < 0.1


def test_sobols_indices_converge_and_lack_where_a_case_does():
    x1, x2, x3 = np.pi * (2 * design("sobol", "sobol", 2048, 3, 0).T - 1)
    ishigami = np.sin(x1) + 7 * np.sin(x2) ** 2 + 0.1 * x3**4 * np.sin(x1)
    found = sobol_indices(np.array([ishigami, np.ones_like(x1), np.append(ishigami[1:], np.nan)]), 3)
    np.testing.assert_allclose(found.first_order[0, :, 0], FIRST_ORDER, atol=0.02)
    np.testing.assert_allclose(found.total_order[0, :, 0], TOTAL_ORDER, atol=0.02)
    assert np.isnan(found.total_order[1:]).all()


def test_morris_effects_of_a_line_are_its_slopes():
    quantiles = design("sobol", "morris", 12, 3, 0)
    outputs = np.array([quantiles @ [2, -5, 0], quantiles[:, 0] * quantiles[:, 1]])
    found = morris_indices(outputs, quantiles)
    np.testing.assert_allclose(found.mean_size[0, :, 0], [2, 5, 0], atol=1e-12)
    np.testing.assert_allclose(found.std[0], 0, atol=1e-12)
    assert (found.std[1, :2, 0] > 0.1).all()


def test_morris_agrees_with_salib_on_ishigamis_function():
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample
    from SALib.test_functions.Ishigami import evaluate

    problem = {"num_vars": 3, "names": ["x1", "x2", "x3"], "bounds": [[-np.pi, np.pi]] * 3}
    keys = {name: {"uniform": [-np.pi, np.pi]} for name in problem["names"]}
    (axis,) = study({"draw": {"sample": keys, "count": 1000, "indices": "morris"}}).axes
    points = np.transpose(list(axis.columns.values()))
    found = morris_indices(evaluate(points)[None], np.array(axis.notes["quantiles"]))

    on_our_design = analyze(problem, points, evaluate(points), num_resamples=2)
    np.testing.assert_allclose(found.mean_size[0, :, 0], on_our_design["mu_star"], rtol=1e-9)
    np.testing.assert_allclose(found.std[0, :, 0], on_our_design["sigma"], rtol=1e-9)
    theirs = sample(problem, 1000, seed=0)
    on_their_design = analyze(problem, theirs, evaluate(theirs), num_resamples=2)
    np.testing.assert_allclose(found.mean_size[0, :, 0], on_their_design["mu_star"], rtol=0.1)
    assert found.mean_size[0, 1, 0] == pytest.approx(7.875)


def test_morris_reaches_the_ends_of_a_range_and_the_tails_of_a_normal_distribution():
    keys = {"a": {"triangular": [0, 1, 4]}, "b": {"normal": [5, 2]}, "c": {"log_normal": [1, 1]}}
    columns = study({"draw": {"sample": keys, "count": 20, "indices": "morris"}}).axes[0].columns
    ends = {name: [min(values), max(values)] for name, values in columns.items()}
    assert ends["a"] == [0, 4]
    assert ends["b"] == pytest.approx(stats.norm(5, 2).interval(0.99))
    assert np.log(ends["c"]) == pytest.approx(stats.norm.interval(0.99))


def test_morris_ranks_a_loads_heading_first(folder):
    run_inline(STUDIES / "decisions/morris-heading.yaml", overrides={"report": []})
    effects = vsense.open_cube("morris-heading")["morris_mean"].sel(index_score="del", target="foot")
    heading, damping = effects.sel(sampled_key=["inputs.push.heading", "structure.damping_ratio"]).values[:, 0]
    assert heading == pytest.approx(2e7, rel=0.15)
    assert heading > 10 * damping


def test_a_plug_in_gives_the_ishigami_indices_and_doubling_computes_the_new_half(folder):
    folder.copy("ishigami.py")
    sample = {f"estimator.x{i}": {"uniform": [-np.pi, np.pi]} for i in (1, 2, 3)}
    axis = {"sample": sample, "count": 64, "indices": "sobol", "scores": ["predicted_std"]}
    settings = {"estimator": {"kind": "ishigami:Ishigami"}, "inputs": {}, "sweep": {"draw": axis}}
    folder.write("study.yaml", json.dumps(BASE | settings))
    assert run_inline("study.yaml", cube=False).computed == 320
    doubled = run_inline("study.yaml", overrides={"sweep.draw.count": 128})
    assert (doubled.computed, doubled.cached) == (320, 320)
    cube = vsense.open_cube("study")
    for name, exact in ("sobol_first", FIRST_ORDER), ("sobol_total", TOTAL_ORDER):
        _, low, high = cube[name].sel(index_score="predicted_std", target="tip").values.T
        assert (low <= exact).all()
        assert (exact <= high).all()
        assert (high - low < 0.5).all()
    assert cube["estimator.x1"].dims == ("draw",)
    assert Path("results/study/figures/scatter-tip.png").exists()
    assert len(vsense.draw(cube, "sensitivity", target="tip", score="predicted_std").axes) == 1


@pytest.mark.usefixtures("forked_runs")
def test_rows_and_exclusions_reach_the_cube_from_python(folder, capsys):
    folder.copy("toy.py")
    folder.write("cases.csv", "\ufeffname;estimator.tens;estimator.ones\r\nlow;1;2\r\n\r\nhigh; 3 ;4\r\n")
    together = {"structure.masses.0": np.array([10.0, 20.0]), "structure.springs.0": (1e3, 2e3)}
    sweep = {"row": {"cases": Path("cases.csv")}, "size": {"together": together}}
    settings = {"estimator": {"kind": "toy:Toy"}, "sweep": sweep, "exclude": [{"row": "low", "size": np.int64(10)}]}
    cube = vsense.run(BASE | settings, name="rows")
    assert "3 computed, 0 cached, 0 failed" in capsys.readouterr().out
    np.testing.assert_array_equal(cube["predicted_std"].sel(target="tip"), [[np.nan, 12], [34, 34]])
    assert cube["status"].values[0, 0].startswith("excluded")
    assert cube["structure.springs.0"].values.tolist() == [1e3, 2e3]
    assert cube["structure.springs.0"].attrs["units"] == "N/m"
    assert len(pd.read_csv("results/rows/tables/table.csv")) == 8
    assert "<strong>rows: 3 cached" in vsense.status(BASE | settings, name="rows")._repr_html_()

    cube.to_netcdf("rows.nc")
    with xr.open_dataset("rows.nc") as saved:
        xr.testing.assert_equal(saved["predicted_std"], cube["predicted_std"])
        assert saved["status"].values.tolist() == cube["status"].values.tolist()


def test_a_check_takes_a_mapping_and_shows_users_text_as_text():
    shown = vsense.check(BASE | {"sweep": {"<b>": {"variants": {"one": {}}}}})._repr_html_()
    assert "valid, 1 case" in shown
    assert "&lt;b&gt;" in shown


def test_a_mapping_takes_estimators_and_is_left_as_it_is():
    mapping = BASE | {"estimator": vsense.Augmented(input_step_std=2.0), "sweep": {"record.seed": range(2)}}
    found = Study.of(mapping, overrides={"record.dt": np.float32(0.0625)})
    assert found.case((1,)).estimator.kind == "augmented"
    assert found.case((1,)).record.dt == 0.0625
    assert mapping["record"]["dt"] == 0.01
    with pytest.raises(vsense.InputError, match=r"study: record\.dt: .* not a complex"):
        Study.of(BASE | {"record": {"dt": 1j}})


@pytest.mark.parametrize(
    ("axis", "message"),
    [
        ({"sample": {"a": {"uniform": [2, 1]}}, "count": 4}, "sample.a.uniform: its values must rise"),
        ({"sample": {"a": {"normal": [2, 0]}}, "count": 4}, "standard deviation must be positive"),
        ({"sample": {"a": {"uniform": [1, 2]}}}, "a sample takes count"),
        ({"sample": {"a": {"uniform": [1, 2]}}, "count": 100, "indices": "sobol"}, "power of two, such as 128"),
        ({"values": [1], "method": "random"}, "applies to a `sample` only"),
        ({"together": {"a": [1, 2], "b": [1]}}, "together.b: it has 1 values, and a has 2"),
        ({"cases": "a,b\n1\n"}, "line 2: it has 1 cells, and the header has 2"),
        ({"cases": "a,b\n1,\n"}, "line 2: b: the cell is empty"),
        ({"cases": "a;b\n1;1,500\n"}, "line 2: the mark in 1,500 may set apart decimals or thousands"),
        ({"cases": "a,a\n1,2\n"}, "line 1: each column needs a dotted path of its own"),
    ],
)
def test_a_bad_axis_is_refused(axis, message, folder):
    if "cases" in axis:
        axis = {"cases": folder.write("cases.csv", axis["cases"])}
    with pytest.raises(vsense.InputError, match=message):
        study({"draw": axis})


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"record.sed": 0}, "did you mean 'record.seed'"),
        ({"record.seed": 5}, "no value 5"),
        ({"record.seed": [0, 1]}, "no case"),
    ],
)
def test_a_bad_exclusion_is_refused(rule, message):
    with pytest.raises(vsense.InputError, match=message):
        study({"record.seed": [0, 1]}, exclude=[rule])
