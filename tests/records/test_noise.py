"""Process noise, coloured sensor noise and rows of random forces in the truth, against closed forms."""

import numpy as np
import pytest
from helpers import assert_close, case, hold_matrices, observe, parsed, scores
from scipy import linalg, signal

STUDY = """
structure: {kind: chain, masses: [10.0], springs: [4000.0], dampers: [80.0]}
disturbances: {gusts: {kind: force, at: 1, std: 1.0}}
sensors:
  one: {kind: displacement, at: 1, noise: 1.0e-3}
  two: {kind: displacement, at: 1, noise: 2.0e-3}
targets:
  position: {kind: displacement, at: 1}
  speed: {kind: velocity, at: 1}
record: {kind: simulated, dt: 0.01, duration: 1000.0}
estimator: {kind: kalman}
"""
JUMPS = {"displacement": 3e-4, "velocity": 1e-2}
CORRELATED = {"noise_correlation": [{"sensors": ["one", "two"], "coefficient": 0.85}]}


def coloured(band):
    return CORRELATED | {"sensors.one.noise_band": band, "sensors.two.noise_band": band}


def stationary(changes):
    return {"record": {"kind": "stationary", "dt": 0.01}} | changes


def transition_and_noise():
    A, B, _ = hold_matrices(np.array([[0, 1], [-400.0, -8.0]]), np.array([[0], [0.1]]), 0.01)
    return A, B @ B.T + np.diag(list(JUMPS.values())) ** 2


def test_process_noise_gives_the_motion_of_the_lyapunov_equation():
    _, samples = observe(parsed(STUDY, **{"record.process_noise": JUMPS}))
    expected = linalg.solve_discrete_lyapunov(*transition_and_noise())
    assert samples.reference.var(axis=0) == pytest.approx(expected.diagonal(), rel=0.05)


def test_a_filter_that_knows_the_process_noise_has_the_error_of_the_riccati_equation():
    A, Q = transition_and_noise()
    G = np.array([[1.0, 0], [1.0, 0]])
    R = np.diag([1e-6, 4e-6])
    prior = linalg.solve_discrete_are(A.T, G.T, Q, R)
    posterior = np.linalg.inv(np.linalg.inv(prior) + G.T @ np.linalg.solve(R, G))
    found = scores(parsed(STUDY, **stationary({"record.process_noise": JUMPS, "model_noise": JUMPS})))
    assert list(found["rmse"].values()) == pytest.approx(np.sqrt(posterior.diagonal()), rel=1e-6)


@pytest.mark.parametrize("band", [[4.0, 7.0], [0.0, 3.0]])
def test_coloured_noise_keeps_its_size_and_correlation_and_lies_in_its_band(band):
    _, samples = observe(parsed(STUDY, **coloured(band)))
    noise = samples.sensors - samples.reference[:, :1]
    assert noise.std(axis=0) == pytest.approx([1e-3, 2e-3], rel=0.03)
    assert np.corrcoef(noise.T)[0, 1] == pytest.approx(0.85, abs=0.01)
    frequencies, power = signal.periodogram(noise[:, 1], fs=100.0)
    inside = (frequencies >= band[0]) & (frequencies <= band[1])
    assert power[inside].sum() / power.sum() == pytest.approx(0.5 + 1 / np.pi, abs=0.015)


@pytest.mark.parametrize("colours", [coloured([2.0, 4.0]), {"sensors.one.noise_band": [2.0, 4.0]}])
def test_a_stationary_record_gives_the_errors_of_a_long_simulation(colours):
    white = {"record.process_noise": JUMPS, "model_noise": JUMPS}
    exact = scores(parsed(STUDY, **stationary(white | colours)))["rmse"]
    assert scores(parsed(STUDY, **white | colours))["rmse"] == pytest.approx(exact, rel=0.03)
    assert exact["position"] > 1.2 * scores(parsed(STUDY, **stationary(white)))["rmse"]["position"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sensors.one.noise_band": [5.0, 5.0]}, "then a higher one"),
        ({"sensors.one.noise_band": [5.0, 60.0]}, "above half the sampling rate"),
        (CORRELATED | {"sensors.one.noise_band": [5.0, 6.0]}, "need the same noise_band"),
    ],
)
def test_a_colour_that_cannot_be_drawn_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        parsed(STUDY, **changes)


def test_a_multibody_truth_refuses_process_noise():
    with pytest.raises(ValueError, match="linear structures only"):
        case("bench-loads", {"record.process_noise": JUMPS})


def test_a_row_of_forces_is_its_single_forces():
    row = {"wind": {"kind": "forces", "span": [30.0, 90.0], "count": 3, "std": 500.0}}
    singles = {f"wind_{i}": {"kind": "force", "at": 30.0 * i, "std": 500.0} for i in (1, 2, 3)}
    short = {"record.duration": 0.5, "score_from": 0.0}
    (model, samples), (own_model, own_samples) = (
        observe(case("monopile-108-forces", short | {"disturbances": each})) for each in (row, singles)
    )
    assert_close(model.disturbances.stacked(), own_model.disturbances.stacked())
    assert_close(samples.sensors, own_samples.sensors)
    assert len(case("monopile-108-forces").disturbances) == 108

    with pytest.raises(ValueError, match="'wind_1' is used twice"):
        case("monopile-108-forces", {"disturbances": row | singles})
    with pytest.raises(ValueError, match="belong under `disturbances`"):
        case("monopile-108-forces", {"inputs.wind": row["wind"] | {"std": None}})


def test_the_raw_readings_of_the_fatigue_study_are_the_gauges_own():
    raw = {"sensors.accel": None, "estimator": {"kind": "modal_expansion", "bands": [{"modes": [1]}]}}
    study = case("monopile-fatigue-gain", raw | {"record.duration": 12.0})
    _, samples = observe(study)
    assert_close(scores(study, ["histories"])["estimate"][0], study.structure.youngs_modulus * samples.sensors[:, 0])
