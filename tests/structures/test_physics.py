"""Chains, loads and simulation against closed forms and scipy."""

import numpy as np
import pytest
from helpers import assert_close, case, observe
from scipy import signal

from vsense.loads.base import Signal
from vsense.statespace.random import random_stream
from vsense.statespace.response import frequency_response
from vsense.structures.modes import solve_modes

M = np.diag([10.0, 10.0, 8.0])
K = np.array([[17e3, -8e3, 0], [-8e3, 15e3, -7e3], [0, -7e3, 7e3]])
C = np.array([[35.0, -5, 0], [-5, 5, 0], [0, 0, 0]])
DAMPED = {"structure.damping_ratio": 0.0, "structure.dampers": [30.0, 5.0, 0.0], "disturbances": None}
TARGETS = {"targets": {kind: {"kind": kind, "at": 2} for kind in ("acceleration", "displacement", "velocity")}}


def test_a_uniform_chain_has_its_closed_form_frequencies():
    chain = case("sdof", {"structure": {"kind": "chain", "masses": [2.0] * 6, "springs": [50.0] * 6}}).structure
    np.testing.assert_allclose(solve_modes(chain).omega, 10 * np.sin((2 * np.arange(1, 7) - 1) * np.pi / 26))


@pytest.mark.parametrize("hold", ["zero", "first"])
@pytest.mark.parametrize("base", [False, True])
def test_simulation_matches_scipy_in_physical_coordinates(hold, base):
    load = {"kind": "base_acceleration"} if base else {"kind": "force", "at": 2}
    changes = {"inputs.force": {**load, "signal": {"kind": "white", "std": 3.0}}, "record.hold": hold}
    _, samples = observe(case("example", DAMPED | TARGETS | changes))
    A = np.block([[np.zeros((3, 3)), np.eye(3)], [-np.linalg.solve(M, K), -np.linalg.solve(M, C)]])
    B = np.append(np.zeros(3), -np.ones(3) if base else [0, 0.1, 0])[:, None]
    system = A, B, np.array([A[4], np.eye(6)[1], np.eye(6)[4]]), [[0 if base else 0.1], [0], [0]]
    expected = signal.lsim(system, samples.reference[:, 3], samples.time, interp=hold == "first")[1]
    assert_close(samples.reference[:, :3], expected, 1e-9)


def test_model_errors_scale_their_matrices():
    errors = {"model_error": {"mass": 0.1, "stiffness": -0.2, "damping": 0.5}}
    model, _ = observe(case("example", DAMPED | errors))
    s = 2j * np.pi * 2.0
    expected = np.linalg.inv(1.1 * M * s**2 + 1.5 * C * s + 0.8 * K)[:, 2]
    np.testing.assert_allclose(frequency_response(model, np.array([2.0]))[0, :, 0], [s**2 * expected[2], *expected[:2]])


@pytest.mark.parametrize(("correction", "exact"), [(True, True), (False, False)])
def test_static_correction_restores_the_static_response(correction, exact):
    model, _ = observe(case("example", {"structure.modes": 1, "structure.static_correction": correction}))
    assert np.allclose(frequency_response(model, np.zeros(1))[0, 1:, 0], np.linalg.inv(K)[:2, 2], atol=0) == exact


@pytest.mark.parametrize(
    ("settings", "values"),
    [
        ({"kind": "pulse", "amplitude": 2, "start": 0.1, "duration": 0.2}, [0, 2, 2, 0, 0]),
        ({"kind": "pulse", "amplitude": 2, "duration": 0.4, "shape": "half_sine"}, [0, 2**0.5, 2, 2**0.5, 0]),
        ({"kind": "triangle", "amplitude": 4, "period": 0.4}, [0, 2, 4, 2, 0]),
        ({"kind": "sine", "amplitude": 2, "frequency": 2.5, "mean": 1}, [1, 3, 1, -1, 1]),
    ],
)
def test_shapes(settings, values):
    np.testing.assert_allclose(Signal.parse(settings).sample(5, 0.1, random_stream(0, "")), values, atol=1e-12)


def test_random_signals_have_their_size():
    def drawn(**settings):
        return Signal.parse(settings).sample(200_000, 0.1, random_stream(0, "load"))

    assert drawn(kind="white", std=3).std() == pytest.approx(3, rel=0.01)
    assert np.diff(drawn(kind="random_walk", step_std=3)).std() == pytest.approx(3, rel=0.01)
    coloured = drawn(kind="matern", std=3, time_scale=0.5, smoothness="1/2")
    assert np.mean(coloured[5:] * coloured[:-5]) == pytest.approx(9 / np.e, rel=0.04)


def test_noise_is_absolute_relative_and_correlated():
    long = {"record.duration": 200.0, "noise_correlation": [{"sensors": ["gauge", "accel"], "coefficient": 0.85}]}
    noisy, clean = (
        observe(case("example", long | more))[1].sensors
        for more in ({}, {"sensors.*.noise": 0.0, "sensors.*.noise_ratio": 0.0})
    )
    assert (noisy - clean).std(axis=0) == pytest.approx([0.02 * clean[:, 0].std(), 1e-4], rel=0.02)
    assert np.corrcoef((noisy - clean).T)[0, 1] == pytest.approx(0.85, abs=0.01)
