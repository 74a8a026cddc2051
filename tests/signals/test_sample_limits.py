"""A setting that asks for more samples than VSENSE_MAX_SAMPLES is refused before they are made."""

import numpy as np
import pytest
from helpers import case, observe

from vsense.errors import InputError

STUDY = """
structure: {kind: chain, masses: [1.0], springs: [100.0], damping_ratio: 0.02}
inputs: {push: {kind: force, at: 1}}
sensors: {sway: {kind: displacement, at: 1, channel: sway, noise: 0.01}}
record: {kind: measured, file: log.csv}
estimator: {kind: augmented, input_step_std: 1.0}
"""
TOO_MANY = "is past the limit of 100,000,000; set VSENSE_MAX_SAMPLES"


@pytest.mark.parametrize(
    ("step", "message"),
    [("1e-8", TOO_MANY), ("1e-320", TOO_MANY), ("1.2345e-7", TOO_MANY), ("1e6", "as long as the whole record")],
)
def test_resampling(folder, step, message):
    folder.write("log.csv", "time,sway\n" + "".join(f"{k / 100},{np.sin(k / 9)}\n" for k in range(500)))
    folder.write("study.yaml", STUDY)
    printed = " ".join(folder.vsense("check", "study.yaml", "--set", f"record.resample={step}", status=2).split())
    assert "record.resample" in printed
    assert message in printed


@pytest.mark.parametrize(
    "loads",
    [
        {"sea": {"kind": "waves", "significant_height": 2.0, "peak_period": 8.0, "depth": 20.0}},
        {"wind": {"kind": "force", "at": 10.0, "signal": {"kind": "thrust", "wind_speed": 10.0}}},
    ],
)
def test_a_short_record_of_weather_that_is_drawn_over_minutes(loads):
    pile = {"kind": "beam", "start": -20.0, "segments": [{"length": 30.0, "diameter": 6.0, "thickness": 0.06}]}
    changes = {
        "structure": pile | {"modes": 2, "damping_ratio": 0.01},
        "loads": loads,
        "record": {"kind": "simulated", "dt": 1e-8, "duration": 1e-6},
    }
    with pytest.raises(InputError, match=TOO_MANY):
        observe(case("sdof", changes))
