"""A warning is data: its code is listed, it survives storage, and many cases' warnings group by code."""

import json
import re
from pathlib import Path

import pytest
from helpers import case
from hypothesis import given
from hypothesis import strategies as st
from inline import run_inline

import vsense
from vsense.case.run import run_case
from vsense.errors import HeldOut, Repaired
from vsense.quality.findings import Finding, as_finding, findings_behind
from vsense.quality.sentences import CODES
from vsense.quality.tally import Tally, flagged_lines

ROOT = Path(__file__).parents[2]
NOISY = {"estimator": {"kind": "augmented", "input_step_std": 1.0}, "record.duration": 2.0}


def test_each_code_is_raised_somewhere_and_is_in_the_manual():
    source = "".join(path.read_text() for path in (ROOT / "vsense").rglob("*.py") if path.parent.name != "sentences")
    assert set(re.findall(r'Finding\(\s*"(\w+)"', source)) <= set(CODES)
    assert len(set(CODES)) == len(CODES)
    manual = (ROOT / "docs" / "warnings.md").read_text()
    for code in CODES:
        assert f'"{code}"' in source
        assert f"`{code}`" in manual


@given(st.text(), st.floats(0, 1))
def test_a_name_stays_text_on_one_line_and_through_storage(name, share):
    finding = Finding("condition_incomplete", (name,), {"share": share}, "repaired")
    assert Finding.restored(json.loads(json.dumps(finding.stored()))) == finding
    assert len(str(finding).splitlines()) == 1
    assert all(line in str(finding) for line in name.splitlines())


def test_plain_sentences_group_whatever_their_numbers_and_names():
    tally = Tally()
    for label, text in enumerate(["Gauge 'a' is 3.5 off.", "Gauge 'b1' is -1e-3 off.", "It rains."]):
        finding = as_finding(text)
        tally.add(f"case {label}", [str(finding)], [finding.code] if label else [])
    assert flagged_lines(tally) == [
        "  2 flagged (such as case 0): Gauge 'a' is 3.5 off.",
        "  1 flagged (case 2): It rains.",
    ]


def test_an_estimate_gives_sentences_and_keeps_the_data_behind_them():
    estimate = vsense.Estimate([[0.0]], [[1.0]], warnings=("Mine.",)).with_findings(Finding("band_missing"))
    assert [type(warning) for warning in estimate.warnings] == [str, str]
    behind = findings_behind(estimate.warnings, estimate.findings)
    assert list(map(str, behind)) == list(estimate.warnings)
    assert behind[1].code == "band_missing"
    marked = findings_behind([Repaired("Mended."), HeldOut("Reference."), "Plain."], [])
    assert [finding.severity for finding in marked] == ["repaired", "reference", "doubt"]


def test_cube_terminal_and_page_group_by_code(folder):
    folder.copy("sdof.yaml")
    noises = [1e-4, 5e-5, 2e-5, 1e-5]
    status = run_inline("sdof.yaml", overrides=NOISY | {"sweep": {"sensors.gauge.assumed_noise": noises}, "report": []})
    cube = vsense.open_cube("sdof").load()
    assert len(set(cube["warnings"].values)) == len(noises)
    for codes, warnings in zip(cube["warning_codes"].values, cube["warnings"].values, strict=True):
        assert codes.split()[0] == "innovations_large"
        assert len(codes.split()) == len(warnings.splitlines())
    (line,) = [line for line in status.reasons() if "innovations" in line]
    assert line.startswith("  4 flagged (such as")
    assert line.endswith("[innovations_large]")
    assert status.page.read_text().count("innovations_large") == 1


@pytest.mark.parametrize(
    ("changes", "code", "unfit"),
    [
        ({"record.duration": 2.0, "model_error.mass": 3.0}, "error_exceeds_signal", "sign and unit"),
        (
            NOISY | {"estimator.kind": "extended", "sensors.gauge.assumed_noise": 1e-4},
            "innovations_large",
            "model_uncertainty",
        ),
    ],
)
def test_advice_fits_the_case(changes, code, unfit):
    (finding,) = [each for each in run_case(case("sdof", changes)).findings if each.code == code]
    assert unfit not in str(finding)
