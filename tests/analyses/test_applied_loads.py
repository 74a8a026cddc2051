"""The loads that a simulation keeps."""

import numpy as np
import pytest
from helpers import case, scores

from vsense.loads.thrust import Thrust


def test_the_winds_spectrum_holds_its_variance():
    frequency = np.geomspace(1e-7, 1e5, 20_000)
    density = Thrust(wind_speed=12.0).weather(frequency).density
    assert np.trapezoid(density, frequency) == pytest.approx(1.2**2, rel=0.002)


def test_the_kept_loads_are_those_that_act_and_the_waves_total_is_a_stiff_piles_shear():
    changes = {
        "applied_loads": {},
        "structure": {"kind": "beam", "segments": [{"length": 30.0, "diameter": 6.0}], "youngs_modulus": 2e14},
        "structure.modes": 2,
        "inputs": {
            "push": {"kind": "force", "at": 30.0, "signal": {"kind": "sine", "amplitude": 1e5, "frequency": 0.1}}
        },
        "loads": {"sea": {"kind": "waves", "depth": 20.0, "level": 20.0, "wind_speed": 12.0}},
        "disturbances": {},
        "sensors.*.at": 30.0,
        "targets": {"shear": {"kind": "shear_force", "at": 0.0}},
        "record": {"kind": "simulated", "dt": 0.1, "duration": 30.0, "hold": "first", "start": "static"},
    }
    found = scores(case("sdof", changes), ["histories", "curves"])
    push, sea = found["load_history"]
    shear, true_push = found["reference"]
    np.testing.assert_array_equal(push, true_push)
    assert np.abs(np.abs(shear) - np.abs(push + sea)).max() < 0.03 * np.abs(sea).max()
