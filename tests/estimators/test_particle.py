"""The particle filter against the Kalman filter, and against the exact density on a grid."""

import numpy as np
import pytest
from helpers import assert_close, jacobian, parsed, scores

import vsense
from vsense.case.model import nonlinear_model
from vsense.studies.study import Study, find_study

DECAY = 0.9
STEP_STD = 0.5
NOISE = 0.3


class Lag(vsense.NonlinearModel):
    """x[k+1] = DECAY x[k] + noise. The sensor reads what lies beyond a dead zone, and the target is x."""

    dt = 1.0

    def __init__(self, dead_zone):
        self.dead_zone = dead_zone

    def sensor(self, x):
        return x - np.clip(x, -self.dead_zone, self.dead_zone)

    def start(self, values):
        return np.zeros(1), np.zeros((1, 0))

    def step(self, state, before, after):
        return vsense.Transition(DECAY * state, np.array([[DECAY]]), np.zeros((1, 0)), np.zeros((1, 0)))

    def read(self, state, values):
        slope = float(abs(state[0]) >= self.dead_zone)
        return vsense.Reading(np.append(self.sensor(state), state), np.array([[slope], [1.0]]), np.zeros((2, 0)))


class QuickLag(Lag):
    def advance_all(self, states, before, after):
        return DECAY * states

    def read_all(self, states, values):
        return np.hstack([self.sensor(states), states])


def problem(model):
    return vsense.NonlinearProblem(model, np.array([[NOISE**2]]), process_covariance=np.array([[STEP_STD**2]]))


def readings(model, count=150):
    random = np.random.default_rng(1)
    x = np.zeros(count)
    for k in range(1, count):
        x[k] = DECAY * x[k - 1] + STEP_STD * random.standard_normal()
    y = model.sensor(x) + NOISE * random.standard_normal(count)
    y[20:24] = np.nan
    return y[:, None]


def on_a_grid(model, y):
    """Bayes's rule by quadrature: the mean and the standard deviation of x at each sample."""
    x = np.linspace(-7, 7, 701)
    transition = np.exp(-0.5 * ((x[:, None] - DECAY * x) / STEP_STD) ** 2)
    density = np.where(np.abs(x) < 1e-9, 1.0, 0.0)
    moments = []
    for reading in y[:, 0]:
        if not np.isnan(reading):
            density = density * np.exp(-0.5 * ((reading - model.sensor(x)) / NOISE) ** 2)
        density = density / density.sum()
        mean = density @ x
        moments.append((mean, np.sqrt(density @ (x - mean) ** 2)))
        density = transition @ density
    return np.transpose(moments)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


OSCILLATOR = """
structure: {kind: chain, masses: [10.0], springs: [4000.0], damping_ratio: 0.05}
inputs:
  force: {kind: force, at: 1, signal: {kind: random_walk, step_std: 2.0}}
  push: {kind: force, at: 1, known: true, signal: {kind: sine, amplitude: 30.0, frequency: 2.0}}
disturbances: {gusts: {kind: force, at: 1, std: 3.0}}
sensors:
  gauge: {kind: displacement, at: 1, noise: 1.0e-3}
  accel: {kind: acceleration, at: 1, noise: 0.3, gaps: [[1.0, 1.1]]}
noise_correlation: [{sensors: [gauge, accel], coefficient: 0.5}]
targets: {speed: {kind: velocity, at: 1}}
record: {kind: simulated, dt: 0.02, duration: 4.0, hold: first}
estimator: {kind: particle, input_step_std: 2.0, hold: first, start: rest}
"""


def test_it_nears_the_kalman_filter_as_the_root_of_the_particles():
    exact = scores(
        parsed(OSCILLATOR, **{"estimator.kind": "augmented", "estimator.initial_input_std": 2e3}), ["histories"]
    )
    counts = [100, 400, 1600, 6400]
    errors = []
    for count in counts:
        found = scores(parsed(OSCILLATOR, **{"estimator.particles": count}), ["histories"])
        errors.append([rms((found[name] - exact[name])[:, 5:] / exact["std"][:, 5:]) for name in ("estimate", "std")])
    rates = np.polyfit(np.log(counts), np.log(errors), 1)[0]
    assert rates == pytest.approx([-0.5, -0.5], abs=0.1), errors
    assert max(errors[-1]) < 0.1  # Of the Kalman filter's deviation.
    assert found["innovation_size"] == pytest.approx(exact["innovation_size"], rel=0.02)


def test_behind_a_dead_zone_it_finds_the_exact_density_and_the_gaussian_filters_do_not():
    model = QuickLag(dead_zone=1.0)
    y = readings(model)
    mean, std = on_a_grid(model, y)
    found = vsense.Particle(particles=5000, start="rest").estimate(problem(model), y)
    assert rms(found.mean[:, 0] - mean) < 0.05 * rms(std)
    assert rms(found.std[:, 0] - std) < 0.05 * rms(std)
    for gaussian in vsense.Extended, vsense.Unscented:
        assert rms(gaussian(start="rest").estimate(problem(model), y).mean[:, 0] - mean) > 0.5 * rms(std)


def test_a_model_needs_no_array_operations_and_only_the_seed_changes_the_draws():
    y = readings(Lag(1.0), 30)
    looped, quick, reseeded = (
        vsense.Particle(particles=50, seed=seed).estimate(problem(model), y).mean
        for model, seed in ((Lag(1.0), 0), (QuickLag(1.0), 0), (QuickLag(1.0), 1))
    )
    assert_close(looped, quick)
    assert rms(reseeded - quick) > 0.01


def test_it_finds_a_stiffness_that_starts_far_off():
    changes = {
        "inputs.force": None,
        "disturbances": {},
        "parameters": ["spring_1"],
        "model_error.parameters": {"spring_1": 0.6},
        "record.duration": 0.5,
        "estimator": {"kind": "particle", "particles": 50, "hold": "first", "start": "rest"},
    }
    assert scores(parsed(OSCILLATOR, **changes))["final_error"]["spring_1"] < 0.02


def test_it_follows_the_kalman_filter_to_a_reading_beyond_all_particles():
    linear = problem(QuickLag(0.0))
    y = readings(linear.model, 15)
    y[10] += 8.0
    exact = vsense.Extended().estimate(linear, y)
    found = vsense.Particle().estimate(linear, y)
    assert abs(exact.innovations[10, 0]) > 10
    assert abs(found.mean[10, 0] - exact.mean[10, 0]) < 2 * exact.std[10, 0]
    assert found.std[10, 0] == pytest.approx(exact.std[10, 0], rel=0.3)


def test_a_reading_out_of_reach_is_a_divergence():
    y = readings(Lag(0.0), 30)
    y[10] = 1e6
    with pytest.raises(vsense.UnworkableError, match=r"diverged: no particle is near the readings.* t = 10 s"):
        vsense.Particle(particles=100).estimate(problem(QuickLag(0.0)), y)


def test_too_few_particles_are_refused():
    with pytest.raises(vsense.InputError, match="4 states need at least 40 particles"):
        scores(parsed(OSCILLATOR, **{"estimator.particles": 30}))


@pytest.mark.parametrize("state", [[0.001, 0.01], [0.004, 0.3], [-0.007, -0.1]])
def test_the_clearance_gives_the_extended_filter_its_true_derivatives(state):
    model = nonlinear_model(Study.read(find_study("clearance-filters")).case((1, 0)), 0.02, None)
    point = np.append(state, 15.0)
    moved = model.step(point[:2], point[2:], point[2:])
    expected = jacobian(lambda at: model.advance_all(at[None, :2], at[None, 2:], at[None, 2:])[0], point)
    assert_close(np.hstack([moved.by_state, moved.by_before]), expected, 1e-6)
