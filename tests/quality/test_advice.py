"""The main warning says which sensor would help, and where."""

import pytest
from helpers import case

from vsense.case.run import run_case
from vsense.quality.advice import sensor_advice
from vsense.records.setup import Setup

MAST = {"kind": "beam", "segments": [{"length": 40.0, "mass_per_length": 450.0, "bending_stiffness": 3e9}]}
STRESS = {"kind": "stress", "at": 4.0, "fibre": 1.0}
TOP = {"kind": "acceleration", "at": 40.0}
TILT = {"kind": "tilt", "at": 4.0}


def gauge(at):
    return {"kind": "strain", "at": at, "fibre": 1.0}


def advice(sensors, target=STRESS, lacking=()):
    setup = Setup.model_validate({"structure": MAST, "sensors": sensors, "targets": {"weld": target}})
    return sensor_advice(setup, "weld", lacking)


@pytest.mark.parametrize(
    ("sensors", "remedy", "nearest"),
    [
        ({"top": TOP}, "add_near", None),
        ({"far": gauge(30.0), "near": gauge(12.0), "a": TOP | {"at": 5.0}}, "add_between", "near"),
        ({"far": gauge(30.0), "own": gauge(4.0)}, "improve", "own"),
        ({"inclinometer": TILT}, "add_beside", "inclinometer"),
        ({"inclinometer": TILT, "own": gauge(4.0)}, "improve", "own"),
    ],
)
def test_the_remedy_follows_the_layout(sensors, remedy, nearest):
    found = advice(sensors)
    assert (found["remedy"], found.get("nearest"), found["place"]) == (remedy, nearest, "{at: 4}")


def test_an_acceleration_asks_for_an_accelerometer():
    found = advice({"top": TOP, "own": gauge(20.0)}, TOP | {"at": 20.0})
    assert (found["sensor"], found["nearest"], found["nearest_place"]) == ("accelerometer", "top", "{at: 40}")


def warning(changes):
    findings = run_case(case("monopile-layout", changes | {"record.duration": 20.0, "error_limit": 1e-4})).findings
    return next(str(finding) for finding in findings if finding.code == "error_large")


def test_the_sentence_gives_both_places():
    assert "between 'gauge' and it, that is from {at: 9} towards {at: " in warning({"sensors.gauge.at": 9.0})


def test_a_gauge_that_is_missing_is_asked_for():
    second = {"sensors.second": {"kind": "strain", "at": 1.0, "noise": 1e-6}, "sensors.gauge.at": 9.0}
    assert "restore the gauge 'gauge'" in warning(second | {"sensors.gauge.gaps": [[5.0, 20.0]]})
