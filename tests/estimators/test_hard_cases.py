"""Studies that once gave a wrong answer or none. The monopile's records are simulated."""

import numpy as np
import pytest
from helpers import STUDIES, case, observe, parsed, scores

from vsense.case.run import run_case

FOLDER = STUDIES / "estimation"
NAMED_ONLY = {"estimator.unnamed_loads": False}


def hard(name, **changes):
    return parsed((FOLDER / f"{name}.yaml").read_text(), str(FOLDER), **changes)


@pytest.mark.parametrize(
    ("name", "target", "nrmse", "coverage"),
    [
        ("ring-and-accelerometers", "mudline", 0.11, 0.9),
        ("quiet-start", "t", 0.017, 0.0),
        ("example-latent-force", "middle", 0.004, 0.9),
        ("augmented-default-hold", "mudline", 0.07, 0.72),
        ("undamped-chain", "t", 0.0016, 0.9),
        ("noise-free", "t", 1e-6, 0.9),
    ],
)
def test_the_error_and_the_band(name, target, nrmse, coverage):
    found = scores(hard(name))
    assert found["status"] == "ok"
    assert found["nrmse"][target] <= nrmse
    assert found["coverage"][target] >= coverage
    assert abs(found["del_error"][target]) < 0.15


@pytest.mark.parametrize(("seed", "nrmse"), [(0, 0.27), (2, 0.25), (3, 0.25)])
def test_no_far_fetched_modes_explain_a_load_that_is_hardly_seen(seed, nrmse):
    found = scores(hard("ring-and-accelerometers-oc3", **{"record.seed": seed}, **NAMED_ONLY))
    assert found["nrmse"]["mudline"] < nrmse
    assert found["coverage"]["mudline"] >= 0.9


def test_a_ring_that_leaves_the_waves_unseen_says_that_the_error_is_large():
    result = run_case(hard("ring-and-accelerometers-oc3"))
    assert [finding.code for finding in result.findings] == ["error_large"]
    assert result.scores["nrmse"][0] < 0.3
    assert result.scores["coverage"][0] >= 0.9


def test_sensors_without_noise_serve_a_filter_too():
    found = scores(hard("noise-free", **{"estimator.output": "filtered"}))
    assert found["nrmse"]["t"] < 1e-3
    assert found["coverage"]["t"] > 0.9


@pytest.mark.parametrize(("changes", "most_covered"), [({}, 1.0), (NAMED_ONLY, 0.99)])
def test_a_clean_record_draws_no_warning(changes, most_covered):
    result = run_case(hard("clean", **changes))
    assert not result.warnings
    assert result.scores["nrmse"][0] <= 0.027
    assert 0.9 <= result.scores["coverage"][0] <= most_covered


def test_a_declared_bias_is_covered_and_an_undeclared_one_only_with_unnamed_loads():
    biased = {"sensors.gauge.offset": 20e-6}
    assert scores(hard("clean", **biased))["coverage"]["mudline"] >= 0.95
    assert scores(hard("clean", **biased, **{"estimator.unnamed_loads": False}))["coverage"]["mudline"] < 0.1
    declared = scores(hard("clean", **biased, **{"sensors.gauge.bias_std": 20e-6}))
    assert declared["coverage"]["mudline"] >= 0.95
    assert declared["nrmse"]["mudline"] < 0.1


def test_an_estimator_that_cannot_carry_a_bias_says_so():
    assert not run_case(case("example", {"record.duration": 2.0})).warnings
    warnings = run_case(case("example", {"record.duration": 2.0, "sensors.gauge.bias_std": 1e-3})).warnings
    assert any("bias_std" in warning for warning in warnings)


@pytest.mark.parametrize("estimator", [{"kind": "latent_force"}, {"kind": "augmented", "input_step_std": 5e3}])
def test_noise_that_is_not_given_is_estimated(estimator):
    """The file's noise is 2 % of each signal, which is also the first guess, so more is added to the gauge."""
    unknown = {f"sensors.{name}.noise_ratio": None for name in ("gauge", "mid", "tilt", "top")}
    study = hard("clean", estimator=estimator, **unknown)
    model, samples = observe(study)
    size = samples.sensors.std(axis=0)
    readings = samples.sensors.copy()
    readings[:, 0] += 0.1 * size[0] * np.random.default_rng(0).standard_normal(len(readings))
    fitted = study.estimator.estimate(model, readings).fitted
    assert fitted.model.sensor_noise / size == pytest.approx([np.hypot(0.1, 0.02), 0.02, 0.02, 0.02], rel=0.2)


def test_a_long_record_is_tuned_anew_when_it_changes(tmp_path):
    quiet_start = {"record.duration": 130.0, "score_from": 100.0}
    study = hard("quiet-start", **quiet_start)
    loud = study.inputs["f"].signal.model_dump(exclude_unset=True)
    loud["terms"][1]["start"] = 110.0
    _, samples = observe(hard("quiet-start", **quiet_start, **{"inputs.f.signal": loud}))
    table = np.column_stack([samples.time, samples.sensors, samples.reference[:, 0]])
    np.savetxt(tmp_path / "day.csv", table, delimiter=",", header="time,a,d,t", comments="")
    channels = {"sensors.a.channel": "a", "sensors.d.channel": "d", "targets.t.channel": "t", "inputs.f.signal": None}
    record = {"kind": "measured", "file": str(tmp_path / "day.csv"), "block": 4000}
    found = scores(hard("quiet-start", record=record, score_from=100.0, **channels))
    assert found["nrmse"]["t"] < 0.03
