"""The model's error, as the sensors of a long record show it."""

import numpy as np
import pytest
from helpers import case, observe

from vsense import Augmented
from vsense.filtering.mismatch import LEAST_MISMATCH, MOST_SAMPLES, disagreement


def test_a_long_quiet_start_does_not_hide_the_models_error():
    sensors = {f"mass{at}": {"kind": "displacement", "at": at, "noise_ratio": 0.002} for at in (1, 2, 3)}
    changes = {"sensors": sensors, "record.duration": 40.0, "model_error": {"parameters": {"spring_1": 0.3}}}
    model, samples = observe(case("example", changes))
    steady = Augmented(input_step_std=2.0, output="smoothed").steady_state(model)
    lively = np.resize(samples.sensors, (MOST_SAMPLES, 3))
    record = np.vstack([np.zeros_like(lively), lively, np.zeros_like(lively)])
    alone = disagreement(steady, lively, np.zeros((len(lively), 0)))
    assert alone.mismatch > 2 * LEAST_MISMATCH
    assert disagreement(steady, record, np.zeros((len(record), 0))) == pytest.approx(alone)
