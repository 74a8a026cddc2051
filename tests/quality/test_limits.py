"""A study's `checks` move the warnings, and nothing is taken from the cache that other limits gave."""

import re
from pathlib import Path

import numpy as np
import pytest
from helpers import STUDIES, case, parsed

from vsense.cache.physics import record_stage
from vsense.case.prepare import new_context, prepare
from vsense.case.run import run_case
from vsense.quality import settings
from vsense.quality.screening import Trace, screen

CASES = STUDIES / "estimation"


def codes(result):
    return [finding.code for finding in result.findings]


def with_frozen_gauge(folder, **changes):
    header = (CASES / "clean.csv").read_text().partition("\n")[0]
    table = np.loadtxt(CASES / "clean.csv", delimiter=",", skiprows=1)
    table[1000:1020, 3] = table[1000, 3]
    np.savetxt(folder / "clean.csv", table, "%.6g", ",", header=header, comments="")
    return parsed((CASES / "clean.yaml").read_text(), folder, **changes)


def codes_before_the_estimate(study):
    context = new_context(study)
    list(prepare(study, context).blocks)
    return codes(context.result)


@pytest.mark.parametrize("record", [{}, {"record.block": 1000}], ids=str)
def test_a_screening_limit_changes_the_warning(tmp_path, record):
    assert "frozen" in codes_before_the_estimate(with_frozen_gauge(tmp_path, **record))
    lenient = with_frozen_gauge(tmp_path, **record, checks={"screening": {"shortest_frozen": 30}})
    assert "frozen" not in codes_before_the_estimate(lenient)


def test_the_stored_record_depends_on_the_screening_limits_alone(tmp_path):
    def key(checks):
        study = with_frozen_gauge(tmp_path, checks=checks)
        return record_stage(study.record, study).key

    assert key({"screening": {"shortest_frozen": 30}}) != key({}) == key({"estimate": {"innovations": 9.0}})


def test_a_limit_on_the_estimate_changes_the_warning():
    changes = {"estimator": {"kind": "augmented", "input_step_std": 1.0}, "record.duration": 2.0}
    changes["sensors.gauge.assumed_noise"] = 1e-4
    assert "innovations_large" in codes(run_case(case("sdof", changes)))
    lenient = changes | {"checks": {"estimate": {"innovations": 1e6}}}
    assert "innovations_large" not in codes(run_case(case("sdof", lenient)))


def test_a_stationary_record_is_judged_by_its_predicted_error():
    predicted = run_case(case("monopile-record-free")).scores["predicted_nrmse"][0]
    (finding,) = run_case(case("monopile-record-free", {"error_limit": 0.99 * predicted})).findings
    assert (finding.code, finding.values["error"]) == ("error_large", pytest.approx(predicted))
    assert run_case(case("monopile-record-free", {"error_limit": 1.01 * predicted})).findings == []


@pytest.mark.parametrize("group", settings.CheckLimits.model_fields)
def test_some_check_reads_every_limit(group):
    code = "".join(path.read_text(encoding="utf-8") for path in Path(settings.__file__).parent.rglob("*.py"))
    for name in type(getattr(settings.DEFAULT_LIMITS, group)).model_fields:
        assert re.search(rf"limits\.({group}\.)?{name}\b", code), name


def test_a_flat_peak_in_few_counts_is_not_clipped_but_a_cut_one_is():
    time = np.linspace(-1, 1, 400)
    peak = np.round(150 * np.exp(-((3 * time) ** 2)))
    assert screen([Trace("gauge", "sensor", np.minimum(peak, 147), 0.01)]).findings == []
    (finding,) = screen([Trace("gauge", "sensor", np.minimum(peak, 135), 0.01)]).findings
    assert finding.code == "clipped"
